package sortie

import (
	"cmp"
	"slices"
)

// postpone takes out of their routes the visits at the conflicts that no remedy
// removed, and returns them. Copters that share a pad are only warned of.
func (s *separation) postpone() (work []visit) {
	for progress := true; progress; {
		progress = false
		for i := 0; i < len(s.conflicts) && !s.cancelled(); i++ {
			c := s.conflicts[i]
			pair := []route{s.routes[c.routes[0]], s.routes[c.routes[1]]}
			if pair[0].copter.sharesPad(pair[1].copter) || !s.withdraw(c) {
				continue
			}
			work = append(work, remaining(workOf(pair...), []route{s.routes[c.routes[0]], s.routes[c.routes[1]]})...)
			s.closeGap(c.routes[0])
			s.closeGap(c.routes[1])
			progress, i = true, i-1
		}
	}
	return work
}

// withdraw lessens the conflicts by the least work that does so: some of either
// route, or all of both. If not even that helps, they may as well do it.
func (s *separation) withdraw(c conflict) bool {
	var best []route
	leastLost := 0.0
	for side, i := range c.routes {
		routes := s.shortened(c, side)
		if routes == nil {
			continue
		}
		lost := amount(s.routes[i].visits) - amount(routes[i].visits)
		if best == nil || lost < leastLost || lost == leastLost && !s.routes[i].kept() {
			best, leastLost = routes, lost
		}
	}
	if best != nil {
		return s.adopt(best, c.routes[:], false)
	}
	bare := *s
	bare.routes = slices.Clone(s.routes)
	for _, i := range c.routes {
		if r := &s.routes[i]; len(r.visits) > 0 {
			bare.routes[i] = r.with(nil)
		}
	}
	bare.flights, bare.conflicts = s.survey(bare.routes, c.routes[:])
	bare.sweep(bare.recruise) // the ways home may meet others
	if s.effort = bare.effort; len(bare.conflicts) >= len(s.conflicts) {
		return false
	}
	*s = bare
	return true
}

// shortened returns the routes with one side of a conflict giving up visits, from
// where it meets others, until there are fewer conflicts; or nil if it never does.
func (s *separation) shortened(c conflict, side int) []route {
	routes, from, at := slices.Clone(s.routes), c.routes[side], c.legs[side].visit
	for r := routes[from]; len(r.visits) > 0; {
		// A transit may be wrong because of either of its ends.
		var best route
		var fewest []conflict
		for i := min(at, len(r.visits)-1); i >= max(0, min(at, len(r.visits))-1); i-- {
			routes[from] = r.removed(i)
			routes[from].trim()
			if _, conflicts := s.survey(routes, []int{from}); best.copter == nil || len(conflicts) < len(fewest) {
				best, fewest = routes[from], conflicts
			}
		}
		if r, routes[from] = best, best; len(fewest) < len(s.conflicts) {
			return routes
		}
		next := fewest[slices.IndexFunc(fewest, func(c conflict) bool { return slices.Contains(c.routes[:], from) })]
		at = next.legs[slices.Index(next.routes[:], from)].visit
	}
	return nil
}

// closeGap moves a copter's sorties up if the later one at an index has been emptied.
func (s *separation) closeGap(emptied int) {
	gap := s.routes[emptied]
	if gap.flies() || gap.sortie == 0 {
		return
	}
	var moved []int
	for i := range s.routes {
		if r := &s.routes[i]; r.copter == gap.copter && r.sortie > gap.sortie {
			r.sortie, moved = r.sortie-1, append(moved, i)
		}
	}
	if moved != nil {
		s.flights, s.conflicts = s.survey(s.routes, moved)
	}
}

// flyAfterwards puts work into further sorties that meet no other, and leaves the
// rest to a plan made when copters have landed.
func (s *separation) flyAfterwards(work []visit) {
	slices.SortStableFunc(work, func(a, b visit) int { return cmp.Compare(a.job.rank, b.job.rank) })
	last := map[*copter]int{}
	for i := range s.routes {
		if r := &s.routes[i]; r.flies() {
			last[r.copter] = max(last[r.copter], r.sortie)
		}
	}
	takes := func(c *copter) bool {
		one := []route{{copter: c, sortie: last[c] + 1}}
		if !c.launches {
			return false
		}
		s.fill(one, work, nil)
		if !one[0].flies() || !s.adopt(slices.Concat(s.routes, one), []int{len(s.routes)}, true) {
			return false
		}
		work, last[c] = remaining(work, one), last[c]+1
		return true
	}
	for more := true; more && len(work) > 0; {
		byTurn := slices.SortedStableFunc(slices.Values(s.workers), func(a, b *copter) int { return cmp.Compare(last[a], last[b]) })
		more = slices.ContainsFunc(byTurn, takes)
	}
	for _, w := range work {
		s.leave(w.job.target, w.span, cause{kind: TooClose, text: "would bring two copters too close"})
	}
}
