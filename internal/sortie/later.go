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

// tally counts each copter's missions.
func tally(routes []route) map[*copter]int {
	flown := map[*copter]int{}
	for i := range routes {
		if routes[i].flies() {
			flown[routes[i].copter]++
		}
	}
	return flown
}

// later plans as many sorties as work takes, after the earlier ones, and leaves
// what none can do. Each copter's first of them has the number sortie.
func (p *planning) later(earlier []route, work []visit, sortie int) []route {
	if len(work) == 0 {
		return nil
	}
	slots := p.slots(sortie, func(c *copter) bool { return c.launches })
	each := p.ampleSorties(slots, work)
	for i := range slots {
		slots[i].count = each
	}
	// The first round shows how many sorties it takes. Once they are dealt evenly,
	// the next ones fit the routes to the copters that will fly them.
	var best []route
	var left []leftover
	for round, share := range [...]float64{0.25, 0.7, 1} {
		var routes []route
		misjudged := false
		if len(slots) > 0 {
			out := p.solve(slots, work, best, p.after(share))
			routes, misjudged = out.routes, out.misjudged
		}
		for i := range routes {
			routes[i].trim()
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
		flown := tally(best)
		for i := range slots {
			slots[i].count = flown[slots[i].copter]
		}
		slots = slices.DeleteFunc(slots, func(s slot) bool { return s.count == 0 })
	}
	p.left = append(p.left, left...)
	return best
}

// ampleSorties is a number of sorties for each slot that should leave nothing out.
func (p *planning) ampleSorties(slots []slot, work []visit) int {
	sorties := 0.0
	for _, w := range work {
		roomM, items := 2.0*shortestPieceM, 1
		for _, s := range slots {
			c := s.copter
			outM := (distanceM(c.home, w.in) + distanceM(c.home, w.out)) / 2
			roomM, items = max(roomM, c.limitM(1)-c.overheadM(c.upM(w.job.height), false)-2*outM), max(items, c.MaxItems)
		}
		const betweenM = 300
		share := max((w.span.LengthM()+betweenM+w.job.holdS*mission.DefaultSpeedMPS)/roomM, float64(w.items())/float64(items))
		if !w.job.split {
			share = min(share, 1)
		}
		sorties += share
	}
	return int(math.Ceil(min(1.5*sorties, maxSorties)/float64(max(1, len(slots))))) + 1
}

// balance moves later sorties from the copters that have most to those that
// have fewest, and drops the empty ones. With fromStart, each copter's first is
// flown on its present battery.
func (p *planning) balance(earlier, routes []route, fromStart bool) []route {
	routes = slices.DeleteFunc(routes, func(r route) bool { return !r.flies() })
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(a.costM, b.costM) })
	flown := tally(slices.Concat(earlier, routes))
	takers := slices.DeleteFunc(slices.Clone(p.workers), func(c *copter) bool { return !c.launches })
	for len(takers) > 0 {
		taker := slices.MinFunc(takers, func(a, b *copter) int { return cmp.Compare(flown[a], flown[b]) })
		i, moved := takeOver(taker, routes, flown)
		if i < 0 {
			takers = slices.DeleteFunc(takers, func(c *copter) bool { return c == taker })
			continue
		}
		flown[routes[i].copter]--
		flown[taker]++
		routes[i] = moved
	}
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(b.costM, a.costM) })
	if fromStart {
		for _, c := range p.workers {
			c.putFirst(routes)
		}
	}
	return routes
}

// putFirst makes the longest of a copter's routes that fits its present battery
// its sortie 0, or else what fits of the shortest. Routes are longest first.
func (c *copter) putFirst(routes []route) {
	var first *route
	for i := range routes {
		if r := &routes[i]; r.copter == c {
			if r.sortie = 1; first == nil || first.costM > c.limitM(0) {
				first = r
			}
		}
	}
	if first != nil {
		if moved := first.movedTo(c, 0); moved.flies() {
			*first = moved
		}
	}
}

// takeOver finds the route of a busier copter that loses least by going to
// taker, and returns its index and its new form. The index is -1 if there is none.
func takeOver(taker *copter, routes []route, flown map[*copter]int) (int, route) {
	const mostTried = 8
	index, best, bestShare, tried := -1, route{}, 0.0, 0
	if flown[taker] > 0 {
		bestShare = 0.5 // it is not worth more sorties to even out the rest
	}
	for i := range routes {
		r := &routes[i]
		if r.sortie == 0 || flown[r.copter] < flown[taker]+2 {
			continue
		}
		moved := r.movedTo(taker, 1)
		if share := amount(moved.visits) / amount(r.visits); share > bestShare {
			index, best, bestShare = i, moved, share
		}
		if tried++; bestShare == 1 || tried >= mostTried && (index >= 0 || flown[taker] > 0) {
			break
		}
	}
	return index, best
}

// movedTo returns as much of a route as fits another sortie.
func (r *route) movedTo(c *copter, sortie int) route {
	moved := route{copter: c, sortie: sortie}
	moved = moved.with(r.visits)
	if moved.fits() {
		return moved
	}
	moved.trim()
	one := []route{moved}
	for _, w := range remaining(workOf(*r), one) {
		if w.job.split && one[0].roomM(w) > 0 {
			insertPart([]*route{&one[0]}, w)
		}
	}
	return one[0]
}

// numbered drops the routes that are no mission, and numbers each copter's later
// sorties, the most urgent first.
func numbered(routes []route) []route {
	routes = slices.DeleteFunc(routes, func(r route) bool { return !r.flies() })
	urgency := func(r route) int {
		if r.sortie == 0 {
			return -1
		}
		return slices.MinFunc(r.visits, func(a, b visit) int { return cmp.Compare(a.job.rank, b.job.rank) }).job.rank
	}
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(urgency(a), urgency(b)) })
	last := map[*copter]int{}
	for i := range routes {
		if r := &routes[i]; r.sortie > 0 {
			last[r.copter]++
			r.sortie = last[r.copter]
		}
	}
	return routes
}
