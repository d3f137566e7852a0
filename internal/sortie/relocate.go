package sortie

import (
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
)

// relocate mends the sharing of work among routes, which follow the earlier
// ones, for the detours that the planner cannot see.
func (p *planning) relocate(earlier, routes []mission.Route, deadline time.Time) {
	const mostRoutes = 40
	switch {
	case !p.anyZones() || len(routes) > mostRoutes:
	case p.Objective == Distance:
		p.shorten(routes, deadline)
	case slices.ContainsFunc(routes, func(r mission.Route) bool { return anyDetour(&r) }):
		p.evenOut(earlier, routes, deadline)
	}
}

// shorten moves visits that a route goes a long way around for to routes that
// pass nearer.
func (p *planning) shorten(routes []mission.Route, deadline time.Time) {
	for a := range routes {
		from := &routes[a]
		for i := 0; i < len(from.Visits) && !p.past(deadline); i++ {
			if !detoured(from, i) && !detoured(from, i+1) {
				continue
			}
			w, addsM := from.Visits[i].Loose(), aroundM(from, i)
			for b := range routes {
				to := &routes[b]
				if a == b || !to.Flies() || roomFor(to, w) < 0 {
					continue
				}
				if at := place(to, w); at.detourM < addsM-longDetourM {
					if longer, shorter := to.Replaced(at.index, at.index, at.visit), from.Replaced(i, i+1); longer.Fits() && shorter.Fits() {
						*to, *from, i = longer, shorter, max(0, i-1)-1
						break
					}
				}
			}
		}
	}
}

// workload is the seconds that each copter flies.
type workload map[*mission.Copter]float64

// eases reports whether two copters are better off with so many seconds more. The
// power makes the busier one count most, yet lets a shorter way count too.
func (w workload) eases(a, b *mission.Copter, moreAS, moreBS float64) bool {
	const power, leastS = 8, 0.5
	strain := func(aS, bS float64) float64 { return math.Pow(aS, power) + math.Pow(bS, power) }
	return strain(w[a]+moreAS+leastS, w[b]+moreBS+leastS) < strain(w[a], w[b])
}

// evenOut trades work between copters so that they finish sooner.
func (p *planning) evenOut(earlier, routes []mission.Route, deadline time.Time) {
	busy := workload{}
	for _, r := range slices.Concat(earlier, routes) {
		busy[r.Copter] += r.Seconds()
	}
	before := slices.Clone(routes)
	for pass, improved := 0, true; improved && pass < reorderPasses; pass++ {
		improved = false
		for a := range routes {
			for b := range routes {
				if routes[a].Copter != routes[b].Copter && p.trade(busy, &routes[a], &routes[b], deadline) {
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

func (p *planning) retangle(busy workload, r *mission.Route, deadline time.Time) {
	tidy := *r
	if p.untangle(&tidy, deadline); tidy.Fits() && tidy.CostM < r.CostM {
		busy[r.Copter] += tidy.Seconds() - r.Seconds()
		*r = tidy
	}
}

// trade moves runs of visits from one route to another wherever that eases their
// copters, and reports whether it did. Only a run can take a detour with it.
func (p *planning) trade(busy workload, from, to *mission.Route, deadline time.Time) (traded bool) {
	const longestRun = 6
	a, b := from.Copter, to.Copter
	for i := 0; i < len(from.Visits) && !p.past(deadline); i++ {
		if roomFor(to, from.Visits[i]) < 0 {
			continue
		}
		at := place(to, from.Visits[i].Loose())
		before, in := from.Transit(i)
		runM := 0.0
		for end := i + 1; end <= min(i+longestRun, len(from.Visits)) && end-i < len(from.Visits); end++ {
			out, after := from.Transit(end)
			runM += from.Visits[end-1].Span.LengthM()
			onM := a.Way(out, after).LengthM
			savedM := a.Way(before, in).LengthM + runM + onM - a.Way(before, after).LengthM
			run, addsM := placeRun(to, at.index, from.Visits[i:end])
			turnsS := float64(end-i) * a.Limits.CutS()
			if busy.eases(a, b, -savedM/a.SpeedMPS-turnsS, (addsM+runM)/b.SpeedMPS) {
				shorter := from.With(slices.Concat(from.Visits[:i], from.Visits[end:]))
				longer := to.With(slices.Concat(to.Visits[:at.index], run, to.Visits[at.index:]))
				moreAS, moreBS := shorter.Seconds()-from.Seconds(), longer.Seconds()-to.Seconds()
				if shorter.Fits() && longer.Fits() && busy.eases(a, b, moreAS, moreBS) {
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
func placeRun(r *mission.Route, i int, run []mission.Visit) ([]mission.Visit, float64) {
	c, in, out := r.Copter, run[0].In, run[len(run)-1].Out
	from, to := r.Transit(i)
	addsM := c.Way(from, in).LengthM + c.Way(out, to).LengthM
	if backM := c.Way(from, out).LengthM + c.Way(in, to).LengthM; backM < addsM && allReversible(run) {
		run, addsM = slices.Clone(run), backM
		mission.Reverse(run)
	}
	return run, addsM - c.Way(from, to).LengthM
}
