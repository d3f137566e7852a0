package planner

import "time"

// DefaultBudget is how long a search runs when Options set no bound.
const DefaultBudget = time.Second

// Objective is what a plan makes as small as it can, once it serves as many
// tasks as it can.
type Objective string

// The objectives.
const (
	// Distance is the total flown by all vehicles. It is the default.
	Distance Objective = "distance"
	// Makespan is the time until the last vehicle has ended its last route,
	// with the total distance as the tie-break, or under a cost model the total cost.
	Makespan Objective = "makespan"
	// Time is the flying time of all vehicles together, which is what batteries
	// pay for. Launch prices count as metres at the highest SpeedMPS.
	Time Objective = "time"
)

// Search chooses how the engine is driven.
type Search string

// The searches.
const (
	// Tuned is the default: the method extended for short budgets.
	Tuned Search = "default"
	// Paper is AILS-VND-SOCP with its published parameters.
	Paper Search = "paper"
)

// Options bound and steer a search. The zero value gives the shortest routes
// that all cores find in DefaultBudget.
type Options struct {
	// Budget bounds the time of Solve, as the context's deadline also does.
	// 0 means DefaultBudget, or no bound when Iterations is set.
	Budget time.Duration
	// Iterations bounds the steps of each thread; a step takes some
	// microseconds. The same problem and options then give the same plan every
	// time, unless half of a Budget or of the context's time goes by first.
	// Where lines may be split, trying cuts takes about as many steps again.
	Iterations int
	Seed       uint64
	// Threads is how many searches run side by side. 0 means one for each core,
	// or just one when Iterations is set, so that the plan does not depend on
	// the number of cores.
	Threads   int
	Objective Objective
	Search    Search
	// From is an earlier plan to start from, matched to the problem by the ids
	// of its vehicles and tasks. What no longer fits is planned anew, and the
	// result is never worse than From while From is valid.
	From *Plan
	// PlaceAll lets the budget and the context's deadline be overrun until every
	// task has been tried once. Only a cancel then leaves any as OutOfTime.
	PlaceAll bool

	// steadyThreshold repeats the paper's experiment without the re-increase.
	steadyThreshold bool
}
