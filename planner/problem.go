package planner

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// MaxTasks is the most tasks that a problem may have.
const MaxTasks = 20000

// Problem is the work to do and the fleet to do it with, in planar metres.
type Problem struct {
	Vehicles []Vehicle
	Tasks    []Task
	// Allowed, if set, reports whether a vehicle may do a task in its first route,
	// or else in its later ones. Both are given by index.
	Allowed func(vehicle, task int, first bool) bool
}

// Limit is an upper bound. The zero Limit is not set, which differs from
// AtMost(0): an empty battery is never mistaken for an endless one.
type Limit struct {
	most float64
	set  bool
}

// AtMost returns the limit x. A negative limit allows nothing.
func AtMost(x float64) Limit { return Limit{most: x, set: true} }

// Value returns the bound, or +Inf when none is set.
func (l Limit) Value() float64 {
	if !l.set {
		return math.Inf(1)
	}
	return l.most
}

// Vehicle flies one route from Start to End, and then perhaps more from End.
// A route's cost, which the range limits, is its time in flight at SpeedMPS, the
// dwell of its tasks and the overhead. With no Airspace, Airframe or Hover the
// first of these is just its distance.
type Vehicle struct {
	// ID names it in the plan. It must be unique and not empty.
	ID    string
	Start r2.Vec
	// End is where every route ends and later ones begin; nil means Start.
	End *r2.Vec
	// RangeM limits the cost of the first route.
	RangeM Limit
	// FullRangeM limits the cost of each later route; not set, it is RangeM.
	FullRangeM Limit
	// Capacity limits the demand of each route.
	Capacity Limit
	// Sorties is how many routes it may fly; 0 means 1.
	Sorties int
	// SpeedMPS turns cost into time, and time into cost; 0 means 1.
	SpeedMPS float64
	// Airspace gives its detours and climbs. nil makes every transit straight and level.
	Airspace Airspace
	// Airframe gives the time of its legs and corners. nil flies all at SpeedMPS.
	Airframe Airframe
	// Downwind is the direction in which a steady wind blows, of any length; zero is calm.
	// The Airframe says what the wind does to each leg. A route that ends where it began
	// does its upwind work first, where that costs nothing.
	Downwind r2.Vec
	// OverheadM is the range that the first route spends on taking off and
	// landing, and FullOverheadM the same for each later route.
	OverheadM, FullOverheadM float64
	// LaunchM is the price of giving the first route any task, and RelaunchM
	// that of each later route. They count in any objective as metres flown
	// do, but not against the range. A high price keeps a vehicle, or its later
	// sorties, for the work that cannot be done otherwise.
	LaunchM, RelaunchM float64
	// RelaunchStepM makes each later route dearer than the one before by so much,
	// which deals the sorties evenly among vehicles.
	RelaunchStepM float64
}

func (v *Vehicle) end() r2.Vec {
	if v.End == nil {
		return v.Start
	}
	return *v.End
}

// Task is a point to pass near or a line to fly along.
type Task struct {
	// ID names it in the plan. It must be unique and not empty.
	ID string
	// Path is one position for a point, and two or more for a line.
	Path []r2.Vec
	// RadiusM is how far from a point it may be done.
	RadiusM float64
	// Hover, if above 0, has the vehicle stop at a point and wait so long.
	Hover time.Duration
	// OneWay has a line flown only from its first vertex to its last.
	OneWay bool
	// Split lets a line be flown in pieces, by several vehicles and sorties.
	Split bool
	// Partial lets a Split line be flown in part when the whole cannot be.
	// Without it a line is flown all or not at all.
	Partial bool
	// Demand is the capacity that a visit uses, and VertexDemand what each
	// position of the visit's path adds. Every piece of a line is a visit.
	Demand, VertexDemand float64
	// DwellM is the range that a visit uses without flying it, and VertexDwellM
	// what each position of the visit's path adds.
	DwellM, VertexDwellM float64
	// StretchDwellM, if set, gives the range that a stretch of a line uses besides, as for
	// its climbs, by the distances of its ends along Path. It may be called from several threads.
	StretchDwellM func(fromM, toM float64) float64
	// InReach vouches that some vehicle can do it whole as a route's only task, which
	// spares pricing a round trip to it. If that is untrue it is left as FleetFull.
	InReach bool
	// Priority decides who is served when not all fit: one task outweighs any
	// number of a lower priority.
	Priority int
}
