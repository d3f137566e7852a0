// Package engine is what the two searches share: routes over jobs that are disks or
// lines, limited by range and capacity, with their prices, their first construction and
// the moves on them.
//
// One mutable solution is changed in transactions (journal.go) by a few edits (edit.go,
// chain.go). Run hands it to a search: that of package anneal, or of package paper.
package engine

import "gonum.org/v1/gonum/spatial/r2"

// ToleranceM is how far a route may be over its range, and its load over its
// capacity, so that rounding does not refuse a limit that is met exactly.
const ToleranceM = 1e-7

// Job is a disk to touch, or a line or piece of one to fly from end to end.
type Job struct {
	// A and B are the ends of a line, and both the centre of a disk.
	A, B             r2.Vec
	RadiusM, LengthM float64
	DwellM, Demand   float64
	// Line tells a line from a point even when its ends coincide.
	Line, OneWay bool
	// Level is the rank of its priority, 0 for the highest. Weight is what
	// serving it is worth within its level.
	Level  int
	Weight int64
	// Joins is set when it continues the line of the job before it. Flown one
	// after the other the two are one visit, which saves JointDwellM and
	// JointDemand.
	Joins                    bool
	JointDwellM, JointDemand float64
}

// Slot is a route that may be flown. Equal slots should be adjacent.
type Slot struct {
	Vehicle    int
	Start, End r2.Vec
	// RangeM limits distance, dwell and OverheadM together.
	RangeM, OverheadM, Capacity float64
	// LaunchM is added to the objective when the route has a job, and StepM more
	// for each equal slot before it.
	LaunchM, StepM float64
	// Closed slots take no job.
	Closed bool

	// Under a cost model: its pricer, the tasks that it may not do, and whether it
	// begins at its vehicle's start.
	Pricer *Pricer
	Barred *TaskSet
	First  bool
}

// Model is a problem as the engine sees it.
type Model struct {
	Jobs  []Job
	Slots []Slot
	// SpeedsMPS has one entry for each vehicle.
	SpeedsMPS []float64
	// Makespan asks for the earliest finish before the least distance, and Time for
	// the least time in all instead of it.
	Makespan, Time bool
	// CutM is the price of not flying two pieces of a line that join as one.
	// It keeps lines whole where cutting them gains nothing.
	CutM float64

	// Pricers are the cost model, if there is one. Every slot then has one of them,
	// and every job a course.
	Pricers []*Pricer
	Courses []Course
	// interiors holds each job's for each pricer.
	interiors [][]interior
}

// Stop is a job in a route.
type Stop struct {
	Job int
	// Reversed flies a line from B to A.
	Reversed bool
	// Touch is where a disk is touched.
	Touch r2.Vec
}

// Tours holds the stops of each slot. A job in none of them is unassigned.
type Tours [][]Stop
