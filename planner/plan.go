package planner

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// Plan says who flies what, in which order, and what is left.
type Plan struct {
	// Routes are in order of vehicle, then of sortie. A route without visits
	// is listed only as a first route: that of a vehicle whose Start is not its
	// End, or of one that has work only for its later sorties.
	Routes []Route
	// Unassigned is the work that no route does, in order of task.
	Unassigned []Unassigned
	// Stranded names the vehicles whose range does not take them from Start to
	// End. They get no task, and their route leads straight to End.
	Stranded []string
	// DistanceM is the sum of the routes' distances.
	DistanceM float64
	// Makespan is when the last vehicle has flown its last route.
	Makespan time.Duration
	// Stop is why the search ended, and Iterations how many steps all its
	// threads had made by then.
	Stop       Stop
	Iterations int
	// FirstPlan is how long it took to place every task for the first time.
	FirstPlan time.Duration
}

// Route is one sortie of one vehicle.
type Route struct {
	Vehicle string
	// Sortie is 0 for the route from the vehicle's Start, and counts up.
	Sortie int
	Visits []Visit
	// DistanceM is the length flown. CostM is the range that it uses.
	DistanceM, CostM float64
	Demand           float64
}

// Visit does a point, a line, or one piece of a line.
type Visit struct {
	Task string
	// Path is the touch point of a point, or the vertices of a line as flown.
	Path []r2.Vec
	// FromM and ToM say where along a line the visit begins and ends, in
	// metres from its first vertex. FromM is the greater when flown backwards.
	FromM, ToM float64
}

// Unassigned is a task, or a stretch of a Partial line, that no route does.
type Unassigned struct {
	Task   string
	Reason Reason
	// NeedsRangeM is the least range with which a vehicle could do it. It is
	// set when Reason is OutOfRange.
	NeedsRangeM float64
	// FromM and ToM bound the stretch of a line, as in Visit; FromM is the less.
	FromM, ToM float64
}

// Explain puts the reason into a short phrase for an operator.
func (u Unassigned) Explain() string {
	switch u.Reason {
	case NoVehicle:
		return "no vehicle can fly"
	case OutOfRange:
		if u.NeedsRangeM >= 1000 {
			return fmt.Sprintf("needs a range of %.1f km", math.Ceil(u.NeedsRangeM/100)/10)
		}
		return fmt.Sprintf("needs a range of %.0f m", math.Ceil(u.NeedsRangeM))
	case OverCapacity:
		return "its demand is over the capacity of every vehicle in reach"
	case NotAllowed:
		return "no vehicle may do it"
	case FleetFull:
		return "the fleet has no range or capacity left for it"
	case OutOfTime:
		return "the search was stopped before it was placed"
	}
	return string(u.Reason)
}

// Reason says why work is left.
type Reason string

// The reasons.
const (
	// NoVehicle means that there is no vehicle, or only stranded ones.
	NoVehicle Reason = "no-vehicle"
	// OutOfRange means that no vehicle could do it even as its only task.
	OutOfRange Reason = "out-of-range"
	// OverCapacity means that no vehicle in reach has the capacity.
	OverCapacity Reason = "over-capacity"
	// NotAllowed means that Problem.Allowed bars every vehicle that can fly.
	NotAllowed Reason = "not-allowed"
	// FleetFull means that it could be done, but not along with the rest.
	FleetFull Reason = "fleet-full"
	// OutOfTime means that the search was stopped before it had tried it.
	OutOfTime Reason = "out-of-time"
)

// Stop says why a search ended.
type Stop string

// The ends of a search.
const (
	// Converged means that more search had stopped paying.
	Converged Stop = "converged"
	// TimeLimit means that the budget or the context's deadline was reached.
	TimeLimit Stop = "time"
	// IterationLimit means that the iterations were used up.
	IterationLimit Stop = "iterations"
	// Cancelled means that the context was cancelled.
	Cancelled Stop = "cancelled"
)
