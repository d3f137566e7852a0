package sortie

import (
	"math"
	"slices"
	"time"
)

// relocate mends the sharing of work among routes, which follow the earlier
// ones, for the detours that the planner cannot see.
func (p *planning) relocate(earlier, routes []route, deadline time.Time) {
	const mostRoutes = 40
	switch {
	case !p.anyZones() || len(routes) > mostRoutes:
	case p.Objective == Distance:
		p.shorten(routes, deadline)
	case slices.ContainsFunc(routes, func(r route) bool { return r.anyDetour() }):
		p.evenOut(earlier, routes, deadline)
	}
}

// shorten moves visits that a route goes a long way around for to routes that
// pass nearer.
func (p *planning) shorten(routes []route, deadline time.Time) {
	for a := range routes {
		from := &routes[a]
		for i := 0; i < len(from.visits) && !p.past(deadline); i++ {
			if !from.detoured(i) && !from.detoured(i+1) {
				continue
			}
			w, addsM := from.visits[i].loose(), from.aroundM(i)
			for b := range routes {
				to := &routes[b]
				if a == b || !to.flies() || to.roomM(w) < 0 {
					continue
				}
				if at := to.place(w); at.detourM < addsM-longDetourM {
					if longer, shorter := to.inserted(at.index, at.visit), from.removed(i); longer.fits() && shorter.fits() {
						*to, *from, i = longer, shorter, max(0, i-1)-1
						break
					}
				}
			}
		}
	}
}

// workload is the seconds that each copter flies.
type workload map[*copter]float64

// eases reports whether two copters are better off with so many seconds more. The
// power makes the busier one count most, yet lets a shorter way count too.
func (w workload) eases(a, b *copter, moreAS, moreBS float64) bool {
	const power, leastS = 8, 0.5
	strain := func(aS, bS float64) float64 { return math.Pow(aS, power) + math.Pow(bS, power) }
	return strain(w[a]+moreAS+leastS, w[b]+moreBS+leastS) < strain(w[a], w[b])
}

// evenOut trades work between copters so that they finish sooner.
func (p *planning) evenOut(earlier, routes []route, deadline time.Time) {
	busy := workload{}
	for _, r := range slices.Concat(earlier, routes) {
		busy[r.copter] += r.seconds()
	}
	before := slices.Clone(routes)
	for pass, improved := 0, true; improved && pass < reorderPasses; pass++ {
		improved = false
		for a := range routes {
			for b := range routes {
				if routes[a].copter != routes[b].copter && p.trade(busy, &routes[a], &routes[b], deadline) {
					p.retangle(busy, &routes[a], deadline)
					p.retangle(busy, &routes[b], deadline)
					improved = true
				}
			}
		}
	}
	if p.valueM(slices.Concat(earlier, routes)) > p.valueM(slices.Concat(earlier, before)) {
		copy(routes, before)
	}
}

func (p *planning) retangle(busy workload, r *route, deadline time.Time) {
	tidy := *r
	if p.untangle(&tidy, deadline); tidy.fits() && tidy.costM < r.costM {
		busy[r.copter] += tidy.seconds() - r.seconds()
		*r = tidy
	}
}

// trade moves runs of visits from one route to another wherever that eases their
// copters, and reports whether it did. Only a run can take a detour with it.
func (p *planning) trade(busy workload, from, to *route, deadline time.Time) (traded bool) {
	const longestRun = 6
	a, b := from.copter, to.copter
	for i := 0; i < len(from.visits) && !p.past(deadline); i++ {
		if to.roomM(from.visits[i]) < 0 {
			continue
		}
		at := to.place(from.visits[i].loose())
		before, in := from.gap(i)
		runM := 0.0
		for end := i + 1; end <= min(i+longestRun, len(from.visits)) && end-i < len(from.visits); end++ {
			out, after := from.gap(end)
			runM += from.visits[end-1].span.LengthM()
			onM := a.way(out, after).lengthM
			savedM := a.way(before, in).lengthM + runM + onM - a.way(before, after).lengthM
			run, addsM := to.placeRun(at.index, from.visits[i:end])
			turnsS := float64(end-i) * a.Limits.CutS()
			if busy.eases(a, b, -savedM/a.SpeedMPS-turnsS, (addsM+runM)/b.SpeedMPS) {
				shorter := from.with(slices.Concat(from.visits[:i], from.visits[end:]))
				longer := to.with(slices.Concat(to.visits[:at.index], run, to.visits[at.index:]))
				moreAS, moreBS := shorter.seconds()-from.seconds(), longer.seconds()-to.seconds()
				if shorter.fits() && longer.fits() && busy.eases(a, b, moreAS, moreBS) {
					busy[a], busy[b] = busy[a]+moreAS, busy[b]+moreBS
					*from, *to, traded = shorter, longer, true
					i--
					break
				}
			}
			runM += onM
		}
	}
	return traded
}

// placeRun returns a run of visits the way round that suits the transit to visit
// i, and what the ways to and from it add there.
func (r *route) placeRun(i int, run []visit) ([]visit, float64) {
	c, in, out := r.copter, run[0].in, run[len(run)-1].out
	from, to := r.gap(i)
	addsM := c.way(from, in).lengthM + c.way(out, to).lengthM
	if backM := c.way(from, out).lengthM + c.way(in, to).lengthM; backM < addsM && allReversible(run) {
		run, addsM = slices.Clone(run), backM
		reverse(run)
	}
	return run, addsM - c.way(from, to).lengthM
}
