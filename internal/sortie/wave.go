package sortie

import (
	"cmp"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// share deals work out as routes that fit, numbered by sortie. Each wave of
// sorties gets only what the waves before it cannot do.
func (p *planning) share(work []mission.Visit) []mission.Route {
	first := p.slots(0, func(c *mission.Copter) bool { return c.Role == mission.Airborne || c.Role == mission.Ready })
	regroup := p.mayRegroup()
	routes := p.wave(first, work, regroup)
	rest := mission.Remaining(work, routes)
	if regroup && len(rest) > 0 && !slices.ContainsFunc(routes, func(r mission.Route) bool { return r.Kept() }) {
		return numbered(p.later(nil, work, 0))
	}
	standby := p.slots(0, func(c *mission.Copter) bool { return c.Role == mission.Standby })
	routes = append(routes, p.wave(standby, rest, false)...)
	rest = mission.Remaining(work, routes)

	// While priorities differ, each wave takes the most urgent of what is left.
	const mostWaves = 12
	for wave := 0; wave < mostWaves && len(rest) > 0 && rest[0].Piece.Rank != rest[len(rest)-1].Piece.Rank; wave++ {
		flown := mission.Tally(routes)
		next := p.slots(1, func(c *mission.Copter) bool { return c.Launches && flown[c] <= wave })
		routes = append(routes, p.wave(next, rest, false)...)
		rest = mission.Remaining(work, routes)
	}
	return numbered(append(routes, p.later(routes, rest, 1)...))
}

// mayRegroup reports whether all sorties are alike: none is under way or more
// urgent, no copter is restricted, and every battery is about full. Work beyond one
// charge is then better planned all at once than first sorties first.
func (p *planning) mayRegroup() bool {
	return p.lowestRank == 0 && !p.restricted() && !slices.ContainsFunc(p.workers, func(c *mission.Copter) bool {
		return c.Role != mission.Ready || c.RangeM < 0.9*c.FullRangeM
	})
}

func (p *planning) slots(sortie int, include func(*mission.Copter) bool) []slot {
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
func (p *planning) wave(slots []slot, work []mission.Visit, giveUp bool) []mission.Route {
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
		rest := mission.Remaining(work, best)
		exhausted := out.settled || p.Iterations > 0 || round > 0
		if exhausted && !out.misjudged || p.past(p.searchEnd) || giveUp && !warm && mission.Amount(rest...) > 0.15*mission.Amount(work...) {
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
func (p *planning) repair(routes []mission.Route, work []mission.Visit) {
	permitted := true
	for i := range routes {
		permitted = permitted && routes[i].Permitted()
		routes[i].Trim()
	}
	p.relocate(nil, routes, p.mendBy())
	p.fill(routes, mission.Remaining(work, routes), nil)
	if permitted {
		return
	}
	// The planner does not know who may do what. It may have filled a copter with
	// work that any could do, so try again with the least choice placed first.
	if p.tidy(routes, work); len(mission.Remaining(work, routes)) == 0 {
		return
	}
	fresh, choice := make([]mission.Route, len(routes)), make(map[*mission.Piece]int, len(work))
	for i := range routes {
		fresh[i] = routes[i].With(nil)
	}
	for _, w := range work {
		choice[w.Piece] = len(p.able(w.Piece))
	}
	p.fill(fresh, slices.SortedStableFunc(slices.Values(work), func(a, b mission.Visit) int {
		return cmp.Or(cmp.Compare(a.Piece.Rank, b.Piece.Rank), cmp.Compare(choice[a.Piece], choice[b.Piece]), cmp.Compare(b.Piece.Height.M, a.Piece.Height.M))
	}), nil)
	if p.tidy(fresh, work); p.prefers(fresh, routes) {
		copy(routes, fresh)
	}
}

// tidy mends routes that restrictions have left mostly to fill, and fills the
// room that this makes.
func (p *planning) tidy(routes []mission.Route, work []mission.Visit) {
	if !p.restricted() {
		return
	}
	deadline := p.mendBy()
	for i := range routes {
		shorter := routes[i]
		if p.reorder(&shorter, deadline); shorter.Fits() {
			routes[i] = shorter
		}
	}
	p.fill(routes, mission.Remaining(work, routes), nil)
	if p.Objective == Makespan {
		p.evenOut(nil, routes, deadline)
	}
}

func (p *planning) restricted() bool { return slices.ContainsFunc(p.workers, restricted) }

// compareServed orders two plans by the work that they do, from the highest
// priority down to rank lastRank.
func (p *planning) compareServed(a, b []mission.Route, lastRank int) int {
	more := make([]float64, p.lowestRank+1)
	for sign, routes := range [...][]mission.Route{a, b} {
		for i := range routes {
			for _, v := range routes[i].Visits {
				more[v.Piece.Rank] += float64(1-2*sign) * mission.Amount(v)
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
func (p *planning) valueM(routes []mission.Route) float64 {
	totalM, longestS, speedMPS := 0.0, 0.0, 0.0
	busyS := map[*mission.Copter]float64{}
	for i := range routes {
		r := &routes[i]
		totalM += r.DistanceM
		if r.Flies() && !r.Copter.Flying(r.Sortie) {
			totalM += launchM
		}
		busyS[r.Copter] += r.Seconds()
		longestS, speedMPS = max(longestS, busyS[r.Copter]), max(speedMPS, r.Copter.SpeedMPS)
	}
	if p.Objective == Makespan {
		return longestS*speedMPS + totalM/1000
	}
	return totalM
}

// prefers reports whether a does more than b, or as much for less.
func (p *planning) prefers(a, b []mission.Route) bool {
	return cmp.Or(p.compareServed(a, b, p.lowestRank), cmp.Compare(p.valueM(b), p.valueM(a))) > 0
}
