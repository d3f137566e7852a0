package planner

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// Where disks overlap, a short route crosses most of them on its way. In straight lines
// those ride, and the search moves only the few turns. Under a cost model each has a
// waypoint, and the same gain takes many times the steps.
const (
	// A draft is made of at least draftDisks disks whose areas add up to draftCover of the
	// rectangle around them.
	draftDisks, draftCover = 50, 0.5
	// A first draft has trialShare of the budget. If the cost model makes it at most
	// mostDetour times as long, a second has draftShare of what is left.
	trialShare, draftShare = 0.05, 0.8
	mostDetour             = 1.01
	// draftHeat is that of the search which goes on from it.
	draftHeat = 0.1
)

// suitsDraft reports whether a problem asks for the least distance, under a cost model
// that bars nothing, through disks that overlap much.
func (s *solver) suitsDraft() bool {
	barred := func(slot engine.Slot) bool { return slot.Barred != nil }
	if s.pricers == nil || s.makespan || s.time || s.paper != nil || slices.ContainsFunc(s.kinds, barred) {
		return false
	}
	low, high := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	disks, areaM2 := 0, 0.0
	for i := range s.Tasks {
		if t := &s.Tasks[i]; len(t.Path) == 1 && t.RadiusM > 0 {
			at := t.Path[0]
			low, high = r2.Vec{X: min(low.X, at.X), Y: min(low.Y, at.Y)}, r2.Vec{X: max(high.X, at.X), Y: max(high.Y, at.Y)}
			disks, areaM2 = disks+1, areaM2+math.Pi*t.RadiusM*t.RadiusM
		}
	}
	return disks >= draftDisks && areaM2 >= draftCover*(high.X-low.X)*(high.Y-low.Y)
}

// draft plans in straight lines, for the search to start from, and lowers that search's
// heat. It returns nil if straight lines prove a poor guide. What the cost model adds
// to a first draft's range and demand is spread over the tasks of the second.
func (s *solver) draft(ctx context.Context, options Options) flights {
	straight := Problem{Vehicles: slices.Clone(s.Vehicles), Tasks: slices.Clone(s.Tasks)}
	for i := range straight.Vehicles {
		straight.Vehicles[i].Airspace, straight.Vehicles[i].Airframe = nil, nil
	}
	for i := range straight.Tasks {
		straight.Tasks[i].Hover, straight.Tasks[i].Split = 0, false
	}
	solve := func(share float64) Plan {
		o := options
		o.PlaceAll, o.Iterations = false, int(math.Ceil(share*float64(o.Iterations)))
		if deadline := s.options.Deadline; !deadline.IsZero() && o.Iterations == 0 {
			o.Budget = max(time.Duration(share*float64(time.Until(deadline))), 1)
		}
		plan, _ := Solve(ctx, straight, o) // an error leaves it empty, and so is no draft
		s.iterations += plan.Iterations
		return plan
	}

	first := solve(trialShare)
	var more Route
	visits := 0.0
	for _, route := range first.Routes {
		more.CostM, more.Demand, visits = more.CostM-route.CostM, more.Demand-route.Demand, visits+float64(len(route.Visits))
	}
	for r, passes := range s.flightsOf(&first) {
		if s.stopped() {
			return nil
		}
		route := s.measure(&s.slots[r], passes)
		more.DistanceM, more.CostM, more.Demand = more.DistanceM+route.DistanceM, more.CostM+route.CostM, more.Demand+route.Demand
	}
	if visits == 0 || more.DistanceM > mostDetour*first.DistanceM {
		return nil
	}
	for i := range straight.Tasks {
		straight.Tasks[i].DwellM += max(0, more.CostM/visits)
		straight.Tasks[i].Demand += max(0, more.Demand/visits)
	}
	second := solve(draftShare)
	s.options.heat = draftHeat
	return s.flightsOf(&second)
}
