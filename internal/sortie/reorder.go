package sortie

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// The planner measures straight lines. These searches mend the order where the
// fence makes some of them much longer.

const (
	// longDetourM is the least detour that may be worth another order.
	longDetourM = 10
	// gainM is the least improvement that is taken.
	gainM = 0.5
	// reorderPasses bounds the sweeps over a route.
	reorderPasses = 8
)

// detoured reports whether the fence lengthens the transit to visit i.
func detoured(r *mission.Route, i int) bool {
	from, to := r.Transit(i)
	return r.Copter.Way(from, to).LengthM > distanceM(from, to)+longDetourM
}

func anyDetour(r *mission.Route) bool {
	for i := range len(r.Visits) + 1 {
		if detoured(r, i) {
			return true
		}
	}
	return false
}

// untangle reorders a route that goes a long way around the fence.
func (p *planning) untangle(r *mission.Route, deadline time.Time) {
	if r.Copter.Airspace().Zones() > 0 && finite(r.CostM) && anyDetour(r) {
		p.reorder(r, deadline)
	}
}

// reorder shortens a route by 2-opt and by moving single visits, on the lengths
// around the fence.
func (p *planning) reorder(r *mission.Route, deadline time.Time) {
	draft := *r
	draft.Visits = slices.Clone(r.Visits)
	for pass, improved := 0, true; improved && pass < reorderPasses; pass++ {
		improved = false
		for i := 0; i < len(draft.Visits) && !p.past(deadline); i++ {
			improved = reverseFrom(&draft, i) || improved
			improved = moveVisit(&draft, i) || improved
		}
	}
	retouch(&draft)
	if draft.DistanceM < r.DistanceM {
		*r = draft
	}
}

// isShorter reports whether legs add up to less than limitM. It finds the ways
// around the fence only while the straight lines leave that open.
func isShorter(c *mission.Copter, limitM float64, legs ...geo.Segment) bool {
	for _, leg := range legs {
		limitM -= leg.LengthM()
	}
	for _, leg := range legs {
		if limitM < gainM {
			return false
		}
		limitM -= c.Way(leg.A, leg.B).LengthM - leg.LengthM()
	}
	return limitM >= gainM
}

// reverseFrom reverses, in place, the first run from visit i that is shorter so.
func reverseFrom(r *mission.Route, i int) bool {
	c := r.Copter
	before, in := r.Transit(i)
	intoM := c.Way(before, in).LengthM
	for k := i; k < len(r.Visits) && r.Visits[k].Reversible(); k++ {
		out, after := r.Transit(k + 1)
		if isShorter(c, intoM+c.Way(out, after).LengthM, geo.Segment{A: before, B: out}, geo.Segment{A: in, B: after}) {
			mission.Reverse(r.Visits[i : k+1])
			return true
		}
	}
	return false
}

func allReversible(visits []mission.Visit) bool {
	return !slices.ContainsFunc(visits, func(v mission.Visit) bool { return !v.Reversible() })
}

// aroundM is the transit that visit i adds, by the ways around the fence.
func aroundM(r *mission.Route, i int) float64 {
	from, in := r.Transit(i)
	out, to := r.Transit(i + 1)
	return r.Copter.Way(from, in).LengthM + r.Copter.Way(out, to).LengthM - r.Copter.Way(from, to).LengthM
}

// moveVisit puts visit i, in place, where it adds least.
func moveVisit(r *mission.Route, i int) bool {
	v, addsM := r.Visits[i], aroundM(r, i)
	if addsM < longDetourM {
		return false
	}
	r.Visits = slices.Delete(r.Visits, i, i+1)
	at := place(r, v.Loose())
	moved := at.detourM < addsM-gainM
	if moved {
		i, v = at.index, at.visit
	}
	r.Visits = slices.Insert(r.Visits, i, v)
	return moved
}

// retouch moves each point's waypoint to suit its neighbours, and measures the route.
func retouch(r *mission.Route) {
	c := r.Copter
	r.Visits = slices.Clone(r.Visits)
	for i, v := range r.Visits {
		if !v.Piece.IsPoint() || v.Piece.RadiusM == 0 {
			continue
		}
		from, _ := r.Transit(i)
		_, to := r.Transit(i + 1)
		in, out := c.Way(from, v.In), c.Way(v.Out, to)
		path := slices.Concat([]r2.Vec{from}, in.Corners, out.Corners, []r2.Vec{to})
		touch := touchPoint(v.Piece, path[len(in.Corners)], path[len(in.Corners)+1])
		if isShorter(c, in.LengthM+out.LengthM, geo.Segment{A: from, B: touch}, geo.Segment{A: touch, B: to}) {
			r.Visits[i] = v.Piece.SeenFrom(touch)
		}
	}
	*r = r.With(r.Visits)
}
