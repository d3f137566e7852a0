package planner

import (
	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"
)

// Airspace says how a vehicle gets from one place to the next: around what is in
// the way, and up or down to the next task's height.
//
// The search asks only for the transits that their straight lines make promising,
// and remembers a bounded number of the answers. Calls never overlap, and the same
// question must always get the same answer. Vehicles share the answers if their
// Airspace, Airframe, SpeedMPS and Downwind are equal.
type Airspace interface {
	// Transit returns the way from one place to another. That between two tasks is
	// asked for in one direction only, and is flown in either. For a disk it is
	// asked at the centre, and keeps its turning points wherever the disk is touched,
	// but for those straight above or below the centre, which move along.
	Transit(from, to Place) Transit
}

// Place is where a transit begins or ends.
type Place struct {
	At r2.Vec
	// Task is an index of Problem.Tasks, or else AtStart or AtEnd, and Vehicle then
	// an index of Problem.Vehicles.
	Task, Vehicle int
}

// The places that are no task.
const (
	// AtStart is where a vehicle's first route begins.
	AtStart = -1
	// AtEnd is where its routes end and its later ones begin.
	AtEnd = -2
)

// Transit is a way between two places. The zero value is straight and level.
type Transit struct {
	// Via are its turning points, with Z the height above where it begins, and
	// RiseM is that of where it ends. The planner keeps Via and does not change it.
	Via   []r3.Vector
	RiseM float64
	// ExtraM is range that it uses besides, such as for a takeoff. +Inf stands for
	// no way at all, and is beyond any range under 10,000 km.
	ExtraM float64
	// Demand is the capacity that it uses. It is negative where two visits that
	// meet use less than they would apart.
	Demand float64
}

// Airframe says how long a vehicle takes over its legs and corners. A second of
// flight uses SpeedMPS metres of range. Its methods are called from several
// threads at once, and in the search's innermost loop.
//
// A level leg must take the same time in both directions, unless the vehicle has a
// Downwind. A route is then priced at no less than its legs take: exactly along and
// across the wind, and a little high between. Its corners are priced with the mean
// of each leg's ramps in both directions.
type Airframe interface {
	// Leg returns how a length is flown along a unit vector, which has Z up.
	Leg(lengthM float64, direction r3.Vector) Leg
	// CornerS is the time lost between two legs, with no stop between them. It must
	// be the same when they are flown back.
	CornerS(in, out Leg) float64
}

// Leg is a straight flight, which takes its length divided by TopMPS.
type Leg struct {
	Direction r3.Vector
	// TopMPS is taken to be at least a thousandth of the vehicle's SpeedMPS. Over the
	// ground it is at most that speed, or else the search may overlook good moves.
	TopMPS float64
	// RampS is the time lost by starting from rest and stopping again, half by each.
	RampS float64
}
