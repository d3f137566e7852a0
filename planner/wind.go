package planner

import (
	"slices"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// windward is an Airframe in a steady wind, less the part of each leg's time that is
// linear in its ground vector. That part sums, over any route, to a term of the route's
// two ends. What is left is nearly the same in both directions, and a level leg is priced
// at the greater, so that turning a chain round stays free.
type windward struct {
	airframe
	// driftSPerM is the linear part. It points upwind.
	driftSPerM r2.Vec
}

// inWind takes the linear part from a long leg with the wind and one against it.
func inWind(a airframe, downwind r2.Vec) windward {
	const longM = 1e4
	along := r2.Unit(downwind)
	with, against := a.Leg(longM, r3.Vector{X: along.X, Y: along.Y}), a.Leg(longM, r3.Vector{X: -along.X, Y: -along.Y})
	return windward{a, r2.Scale((1/with.TopMPS-1/against.TopMPS)/2, along)}
}

func (w windward) Leg(lengthM float64, direction r3.Vector) engine.Leg {
	leg, driftSPerM := w.airframe.Leg(lengthM, direction), w.driftSPerM.X*direction.X+w.driftSPerM.Y*direction.Y
	paceSPerM := 1/leg.TopMPS - driftSPerM
	if direction.Z == 0 {
		back := w.airframe.Leg(lengthM, r3.Vector{X: -direction.X, Y: -direction.Y})
		paceSPerM, leg.RampS = max(paceSPerM, 1/back.TopMPS+driftSPerM), (leg.RampS+back.RampS)/2
	}
	leg.TopMPS = 1 / max(paceSPerM, 1/w.speedMPS)
	return leg
}

// driftM is the range that the wind adds to any route between two places, beyond what
// the pricer charges for its legs. It is negative if the route ends downwind.
func driftM(p *engine.Pricer, from, to r2.Vec) float64 {
	if p != nil {
		if w, windy := p.Airframe.(windward); windy {
			return r2.Dot(w.driftSPerM, r2.Sub(to, from)) * p.SpeedMPS
		}
	}
	return 0
}

// upwindFirst turns a route round if it then does its upwind work earlier, and is no worse.
func (s *solver) upwindFirst(slot *engine.Slot, passes []pass) []pass {
	downwind := s.Vehicles[slot.Vehicle].Downwind
	oneWay := func(p pass) bool { return s.job(p.piece).OneWay }
	if downwind == (r2.Vec{}) || slot.Start != slot.End || slices.ContainsFunc(passes, oneWay) {
		return passes
	}
	track := []r2.Vec{slot.Start}
	for _, visit := range s.visits(passes) {
		track = append(track, visit.Path...)
	}
	track = append(track, slot.End)
	// trend is the covariance of how far it has flown and how far downwind it is.
	trend, flownM := 0.0, -engine.PathLength(track)/2
	for i, to := range track[1:] {
		legM := engine.Distance(track[i], to)
		trend += legM * (flownM + legM/2) * r2.Dot(r2.Add(track[i], to), downwind) / 2
		trend += legM * legM * r2.Dot(r2.Sub(to, track[i]), downwind) / 12
		flownM += legM
	}
	if trend >= 0 {
		return passes
	}
	turned := slices.Clone(passes)
	slices.Reverse(turned)
	for i := range turned {
		turned[i].reversed = !turned[i].reversed && len(s.Tasks[turned[i].task].Path) > 1
	}
	was, now := s.measure(slot, passes), s.measure(slot, turned)
	if max(now.DistanceM-was.DistanceM, now.CostM-was.CostM) > engine.ToleranceM || !fits(now, slot) {
		return passes
	}
	return turned
}
