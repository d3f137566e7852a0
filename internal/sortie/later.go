package sortie

import (
	"cmp"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// maxSorties bounds a plan's later sorties.
const maxSorties = 2000

// Until they are numbered, all routes on a fresh battery are sortie 1.

// later plans as many sorties as work takes, after the earlier ones, and leaves
// what none can do. Each copter's first of them has the number sortie.
func (p *planning) later(earlier []mission.Route, work []mission.Visit, sortie int) []mission.Route {
	if len(work) == 0 {
		return nil
	}
	slots := p.slots(sortie, func(c *mission.Copter) bool { return c.Launches })
	each := p.ampleSorties(slots, work)
	for i := range slots {
		slots[i].count = each
	}
	// The first round shows how many sorties it takes. Once they are dealt evenly,
	// the next ones fit the routes to the copters that will fly them.
	var best []mission.Route
	var left []leftover
	for round, share := range [...]float64{0.25, 0.7, 1} {
		var routes []mission.Route
		misjudged := false
		if len(slots) > 0 {
			out := p.solve(slots, work, best, p.after(share))
			routes, misjudged = out.routes, out.misjudged
		}
		for i := range routes {
			routes[i].Trim()
		}
		routes = p.balance(earlier, routes, sortie == 0)
		p.relocate(earlier, routes, p.mendBy())
		routes, unflyable := p.mopUp(earlier, routes, work, sortie)
		p.allowForLag()
		if round == 0 || p.prefers(routes, best) {
			best, left = routes, unflyable
		}
		if len(best) == 0 || p.past(p.searchEnd) || round > 0 && p.Iterations > 0 && !misjudged {
			break
		}
		flown := mission.Tally(best)
		for i := range slots {
			slots[i].count = flown[slots[i].copter]
		}
		slots = slices.DeleteFunc(slots, func(s slot) bool { return s.count == 0 })
	}
	p.left = append(p.left, left...)
	return best
}

// ampleSorties is a number of sorties for each slot that should leave nothing out.
func (p *planning) ampleSorties(slots []slot, work []mission.Visit) int {
	sorties := 0.0
	for _, w := range work {
		roomM, items := 2.0*shortestPieceM, 1
		for _, s := range slots {
			c := s.copter
			outM := (distanceM(c.Pad, w.In) + distanceM(c.Pad, w.Out)) / 2
			roomM, items = max(roomM, c.LimitM(1)-overheadM(c, c.UpM(w.Piece.Height), false)-2*outM), max(items, c.MaxItems)
		}
		const betweenM = 300
		share := max((w.Span.LengthM()+betweenM+w.Piece.HoldS*mission.DefaultSpeedMPS)/roomM, float64(w.Items())/float64(items))
		if !w.Piece.Split {
			share = min(share, 1)
		}
		sorties += share
	}
	return int(math.Ceil(min(1.5*sorties, maxSorties)/float64(max(1, len(slots))))) + 1
}

// balance moves later sorties from the copters that have most to those that
// have fewest, and drops the empty ones. With fromStart, each copter's first is
// flown on its present battery.
func (p *planning) balance(earlier, routes []mission.Route, fromStart bool) []mission.Route {
	routes = slices.DeleteFunc(routes, func(r mission.Route) bool { return !r.Flies() })
	slices.SortStableFunc(routes, func(a, b mission.Route) int { return cmp.Compare(a.CostM, b.CostM) })
	flown := mission.Tally(slices.Concat(earlier, routes))
	takers := slices.DeleteFunc(slices.Clone(p.workers), func(c *mission.Copter) bool { return !c.Launches })
	for len(takers) > 0 {
		taker := slices.MinFunc(takers, func(a, b *mission.Copter) int { return cmp.Compare(flown[a], flown[b]) })
		i, moved := takeOver(taker, routes, flown)
		if i < 0 {
			takers = slices.DeleteFunc(takers, func(c *mission.Copter) bool { return c == taker })
			continue
		}
		flown[routes[i].Copter]--
		flown[taker]++
		routes[i] = moved
	}
	slices.SortStableFunc(routes, func(a, b mission.Route) int { return cmp.Compare(b.CostM, a.CostM) })
	if fromStart {
		for _, c := range p.workers {
			putFirst(c, routes)
		}
	}
	return routes
}

// putFirst makes the longest of a copter's routes that fits its present battery
// its sortie 0, or else what fits of the shortest. Routes are longest first.
func putFirst(c *mission.Copter, routes []mission.Route) {
	var first *mission.Route
	for i := range routes {
		if r := &routes[i]; r.Copter == c {
			if r.Sortie = 1; first == nil || first.CostM > c.LimitM(0) {
				first = r
			}
		}
	}
	if first != nil {
		if moved := movedTo(first, c, 0); moved.Flies() {
			*first = moved
		}
	}
}

// takeOver finds the route of a busier copter that loses least by going to
// taker, and returns its index and its new form. The index is -1 if there is none.
func takeOver(taker *mission.Copter, routes []mission.Route, flown map[*mission.Copter]int) (int, mission.Route) {
	const mostTried = 8
	index, best, bestShare, tried := -1, mission.Route{}, 0.0, 0
	if flown[taker] > 0 {
		bestShare = 0.5 // it is not worth more sorties to even out the rest
	}
	for i := range routes {
		r := &routes[i]
		if r.Sortie == 0 || flown[r.Copter] < flown[taker]+2 {
			continue
		}
		moved := movedTo(r, taker, 1)
		if share := mission.Amount(moved.Visits...) / mission.Amount(r.Visits...); share > bestShare {
			index, best, bestShare = i, moved, share
		}
		if tried++; bestShare == 1 || tried >= mostTried && (index >= 0 || flown[taker] > 0) {
			break
		}
	}
	return index, best
}

// movedTo returns as much of a route as fits another sortie.
func movedTo(r *mission.Route, c *mission.Copter, sortie int) mission.Route {
	moved := mission.Route{Copter: c, Sortie: sortie}
	moved = moved.With(r.Visits)
	if moved.Fits() {
		return moved
	}
	moved.Trim()
	one := []mission.Route{moved}
	for _, w := range mission.Remaining(mission.WorkOf(*r), one) {
		if w.Piece.Split && roomFor(&one[0], w) > 0 {
			insertPart([]*mission.Route{&one[0]}, w)
		}
	}
	return one[0]
}

// numbered drops the routes that are no mission, and numbers each copter's later
// sorties, the most urgent first.
func numbered(routes []mission.Route) []mission.Route {
	routes = slices.DeleteFunc(routes, func(r mission.Route) bool { return !r.Flies() })
	urgency := func(r mission.Route) int {
		if r.Sortie == 0 {
			return -1
		}
		return slices.MinFunc(r.Visits, func(a, b mission.Visit) int { return cmp.Compare(a.Piece.Rank, b.Piece.Rank) }).Piece.Rank
	}
	slices.SortStableFunc(routes, func(a, b mission.Route) int { return cmp.Compare(urgency(a), urgency(b)) })
	last := map[*mission.Copter]int{}
	for i := range routes {
		if r := &routes[i]; r.Sortie > 0 {
			last[r.Copter]++
			r.Sortie = last[r.Copter]
		}
	}
	return routes
}
