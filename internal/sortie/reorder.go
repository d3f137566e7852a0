package sortie

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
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
func (r *route) detoured(i int) bool {
	from, to := r.gap(i)
	return r.copter.way(from, to).lengthM > distanceM(from, to)+longDetourM
}

func (r *route) anyDetour() bool {
	for i := range len(r.visits) + 1 {
		if r.detoured(i) {
			return true
		}
	}
	return false
}

// untangle reorders a route that goes a long way around the fence.
func (p *planning) untangle(r *route, deadline time.Time) {
	if len(r.copter.fence.zones) > 0 && finite(r.costM) && r.anyDetour() {
		p.reorder(r, deadline)
	}
}

// reorder shortens a route by 2-opt and by moving single visits, on the lengths
// around the fence.
func (p *planning) reorder(r *route, deadline time.Time) {
	draft := *r
	draft.visits = slices.Clone(r.visits)
	for pass, improved := 0, true; improved && pass < reorderPasses; pass++ {
		improved = false
		for i := 0; i < len(draft.visits) && !p.past(deadline); i++ {
			improved = draft.reverseFrom(i) || improved
			improved = draft.move(i) || improved
		}
	}
	draft.retouch()
	if draft.distanceM < r.distanceM {
		*r = draft
	}
}

// shorter reports whether legs add up to less than limitM. It finds the ways
// around the fence only while the straight lines leave that open.
func (c *copter) shorter(limitM float64, legs ...geo.Segment) bool {
	for _, leg := range legs {
		limitM -= leg.LengthM()
	}
	for _, leg := range legs {
		if limitM < gainM {
			return false
		}
		limitM -= c.way(leg.A, leg.B).lengthM - leg.LengthM()
	}
	return limitM >= gainM
}

// reverseFrom reverses, in place, the first run from visit i that is shorter so.
func (r *route) reverseFrom(i int) bool {
	c := r.copter
	before, in := r.gap(i)
	intoM := c.way(before, in).lengthM
	for k := i; k < len(r.visits) && r.visits[k].reversible(); k++ {
		out, after := r.gap(k + 1)
		if c.shorter(intoM+c.way(out, after).lengthM, geo.Segment{A: before, B: out}, geo.Segment{A: in, B: after}) {
			reverse(r.visits[i : k+1])
			return true
		}
	}
	return false
}

func allReversible(visits []visit) bool {
	return !slices.ContainsFunc(visits, func(v visit) bool { return !v.reversible() })
}

func reverse(visits []visit) {
	slices.Reverse(visits)
	for i, v := range visits {
		visits[i] = v.reversed()
	}
}

// aroundM is the transit that visit i adds, by the ways around the fence.
func (r *route) aroundM(i int) float64 {
	from, in := r.gap(i)
	out, to := r.gap(i + 1)
	return r.copter.way(from, in).lengthM + r.copter.way(out, to).lengthM - r.copter.way(from, to).lengthM
}

// move puts visit i, in place, where it adds least.
func (r *route) move(i int) bool {
	v, addsM := r.visits[i], r.aroundM(i)
	if addsM < longDetourM {
		return false
	}
	r.visits = slices.Delete(r.visits, i, i+1)
	at := r.place(v.loose())
	moved := at.detourM < addsM-gainM
	if moved {
		i, v = at.index, at.visit
	}
	r.visits = slices.Insert(r.visits, i, v)
	return moved
}

// retouch moves each point's waypoint to suit its neighbours, and measures the route.
func (r *route) retouch() {
	c := r.copter
	r.visits, r.intact = slices.Clone(r.visits), false
	for i, v := range r.visits {
		if !v.job.isPoint() || v.job.radiusM == 0 {
			continue
		}
		from, _ := r.gap(i)
		_, to := r.gap(i + 1)
		in, out := c.way(from, v.in), c.way(v.out, to)
		path := slices.Concat([]r2.Vec{from}, in.corners, out.corners, []r2.Vec{to})
		touch := v.job.touch(path[len(in.corners)], path[len(in.corners)+1])
		if c.shorter(in.lengthM+out.lengthM, geo.Segment{A: from, B: touch}, geo.Segment{A: touch, B: to}) {
			r.visits[i] = v.job.from(touch)
		}
	}
	r.measure()
}
