package sortie

import (
	"cmp"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// share deals work out as routes that fit, numbered by sortie. Each wave of
// sorties gets only what the waves before it cannot do.
func (p *planning) share(work []visit) []route {
	first := p.slots(0, func(c *copter) bool { return c.Role == mission.Airborne || c.Role == mission.Ready })
	regroup := p.mayRegroup()
	routes := p.wave(first, work, regroup)
	rest := remaining(work, routes)
	if regroup && len(rest) > 0 && !slices.ContainsFunc(routes, func(r route) bool { return r.kept() }) {
		return numbered(p.later(nil, work, 0))
	}
	standby := p.slots(0, func(c *copter) bool { return c.Role == mission.Standby })
	routes = append(routes, p.wave(standby, rest, false)...)
	rest = remaining(work, routes)

	// While priorities differ, each wave takes the most urgent of what is left.
	const mostWaves = 12
	for wave := 0; wave < mostWaves && len(rest) > 0 && rest[0].job.rank != rest[len(rest)-1].job.rank; wave++ {
		flown := tally(routes)
		next := p.slots(1, func(c *copter) bool { return c.launches && flown[c] <= wave })
		routes = append(routes, p.wave(next, rest, false)...)
		rest = remaining(work, routes)
	}
	return numbered(append(routes, p.later(routes, rest, 1)...))
}

// mayRegroup reports whether all sorties are alike: none is under way or more
// urgent, no copter is restricted, and every battery is about full. Work beyond one
// charge is then better planned all at once than first sorties first.
func (p *planning) mayRegroup() bool {
	return p.lowestRank == 0 && !p.restricted() && !slices.ContainsFunc(p.workers, func(c *copter) bool {
		return c.Role != mission.Ready || c.RangeM < 0.9*c.FullRangeM
	})
}

func (p *planning) slots(sortie int, include func(*copter) bool) []slot {
	var slots []slot
	for _, c := range p.workers {
		if include(c) {
			slots = append(slots, slot{c, sortie, 1})
		}
	}
	return slots
}

// wave plans one sortie for each slot, and returns a route for each. With
// giveUp it stops early if much of the work does not fit.
func (p *planning) wave(slots []slot, work []visit, giveUp bool) []route {
	standing, warm := p.standing(slots, work)
	if len(slots) == 0 || len(work) == 0 {
		return standing
	}
	// A short first round shows how the planner's estimates err, and whether
	// time must be kept for further waves.
	best, share := standing, 0.15
	for round := range 3 {
		out := p.solve(slots, work, best, p.after(share))
		p.repair(out.routes, work)
		p.allowForLag()
		if round == 0 || p.prefers(out.routes, best) {
			best = out.routes
		}
		rest := remaining(work, best)
		exhausted := out.settled || p.Iterations > 0 || round > 0
		if exhausted && !out.misjudged || p.past(p.searchEnd) || giveUp && !warm && amount(rest) > 0.15*amount(work) {
			break
		}
		switch {
		case len(rest) > 0:
			share = 0.35
		case out.misjudged && round == 0:
			share = 0.75
		default:
			share = 1
		}
	}
	if warm {
		return p.choose(standing, best, work)
	}
	return best
}

// repair makes proposed routes fit, and fills them up with the rest of work.
func (p *planning) repair(routes []route, work []visit) {
	permitted := true
	for i := range routes {
		permitted = permitted && routes[i].permitted()
		routes[i].trim()
	}
	p.relocate(nil, routes, p.mendBy())
	p.fill(routes, remaining(work, routes), nil)
	if permitted {
		return
	}
	// The planner does not know who may do what. It may have filled a copter with
	// work that any could do, so try again with the least choice placed first.
	if p.tidy(routes, work); len(remaining(work, routes)) == 0 {
		return
	}
	fresh, choice := make([]route, len(routes)), make(map[*job]int, len(work))
	for i := range routes {
		fresh[i] = routes[i].with(nil)
	}
	for _, w := range work {
		choice[w.job] = len(p.able(w.job))
	}
	p.fill(fresh, slices.SortedStableFunc(slices.Values(work), func(a, b visit) int {
		return cmp.Or(cmp.Compare(a.job.rank, b.job.rank), cmp.Compare(choice[a.job], choice[b.job]), cmp.Compare(b.job.height.m, a.job.height.m))
	}), nil)
	if p.tidy(fresh, work); p.prefers(fresh, routes) {
		copy(routes, fresh)
	}
}

// tidy mends routes that restrictions have left mostly to fill, and fills the
// room that this makes.
func (p *planning) tidy(routes []route, work []visit) {
	if !p.restricted() {
		return
	}
	deadline := p.mendBy()
	for i := range routes {
		shorter := routes[i]
		if p.reorder(&shorter, deadline); shorter.fits() {
			routes[i] = shorter
		}
	}
	p.fill(routes, remaining(work, routes), nil)
	if p.Objective == Makespan {
		p.evenOut(nil, routes, deadline)
	}
}

func (p *planning) restricted() bool { return slices.ContainsFunc(p.workers, (*copter).restricted) }

func amount(work []visit) float64 {
	total := 0.0
	for _, w := range work {
		total += w.share()
	}
	return total
}

// compareServed orders two plans by the work that they do, from the highest
// priority down to rank lastRank.
func (p *planning) compareServed(a, b []route, lastRank int) int {
	more := make([]float64, p.lowestRank+1)
	for sign, routes := range [...][]route{a, b} {
		for i := range routes {
			for _, v := range routes[i].visits {
				more[v.job.rank] += float64(1-2*sign) * v.share()
			}
		}
	}
	for _, m := range more[:lastRank+1] {
		if m > 1e-7 || m < -1e-7 {
			return cmp.Compare(m, 0)
		}
	}
	return 0
}

// valueM is what the objective makes of routes, in metres.
func (p *planning) valueM(routes []route) float64 {
	totalM, longestS, speedMPS := 0.0, 0.0, 0.0
	busyS := map[*copter]float64{}
	for i := range routes {
		r := &routes[i]
		totalM += r.distanceM
		if r.flies() && !r.copter.flying(r.sortie) {
			totalM += launchM
		}
		busyS[r.copter] += r.seconds()
		longestS, speedMPS = max(longestS, busyS[r.copter]), max(speedMPS, r.copter.SpeedMPS)
	}
	if p.Objective == Makespan {
		return longestS*speedMPS + totalM/1000
	}
	return totalM
}

// prefers reports whether a does more than b, or as much for less.
func (p *planning) prefers(a, b []route) bool {
	return cmp.Or(p.compareServed(a, b, p.lowestRank), cmp.Compare(p.valueM(b), p.valueM(a))) > 0
}
