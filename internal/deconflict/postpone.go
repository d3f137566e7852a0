package deconflict

import (
	"cmp"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// postpone takes out of their routes the visits at the conflicts that no remedy
// removed, and returns them. Copters that share a pad are only warned of.
func (s *separation) postpone() (work []mission.Visit) {
	for progress := true; progress; {
		progress = false
		for i := 0; i < len(s.conflicts) && !s.cancelled(); i++ {
			c := s.conflicts[i]
			pair := func() []mission.Route { return []mission.Route{s.routes[c[0].route], s.routes[c[1].route]} }
			before := pair()
			if sharePad(before[0].Copter, before[1].Copter) || !s.withdraw(c) {
				continue
			}
			work = append(work, mission.Remaining(mission.WorkOf(before...), pair()...)...)
			s.closeGap(c[0].route)
			s.closeGap(c[1].route)
			progress, i = true, i-1
		}
	}
	return work
}

// withdraw lessens the conflicts by the least work that does so: some of either
// route, or all of both. If not even that helps, they may as well do it.
func (s *separation) withdraw(c conflict) bool {
	var best draft
	leastLost := 0.0
	for _, mine := range c {
		d, ok := s.shortened(mine)
		if !ok {
			continue
		}
		r := &s.routes[mine.route]
		lost := mission.Amount(r.Visits...) - mission.Amount(d.routes[mine.route].Visits...)
		if best.routes == nil || lost < leastLost || lost == leastLost && !r.Kept() {
			best, leastLost = d, lost
		}
	}
	both := []int{c[0].route, c[1].route}
	if best.routes != nil {
		return s.adopt(s.survey(best.routes, both), false)
	}
	before, bare := s.draft, slices.Clone(s.routes)
	for _, i := range both {
		if len(bare[i].Visits) > 0 {
			bare[i] = bare[i].With(nil)
		}
	}
	s.draft = s.survey(bare, both)
	s.tryOnAll(s.recruise) // the ways home may meet others
	return !s.adopt(before, true)
}

// shortened makes one side of a conflict give up visits, from where it meets others,
// until there are fewer conflicts. It reports whether there ever are.
func (s *separation) shortened(mine side) (draft, bool) {
	for r := s.routes[mine.route]; len(r.Visits) > 0 && !s.cancelled(); {
		var best draft
		for _, i := range mine.ends(&r) {
			routes := slices.Clone(s.routes)
			routes[mine.route] = r.Replaced(i, i+1)
			routes[mine.route].Trim()
			if d := s.survey(routes, []int{mine.route}); best.routes == nil || len(d.conflicts) < len(best.conflicts) {
				best = d
			}
		}
		if len(best.conflicts) < len(s.conflicts) {
			return best, true
		}
		r = best.routes[mine.route]
		isMine := func(o side) bool { return o.route == mine.route }
		next := best.conflicts[slices.IndexFunc(best.conflicts, func(c conflict) bool { return slices.ContainsFunc(c[:], isMine) })]
		mine = next[slices.IndexFunc(next[:], isMine)]
	}
	return draft{}, false
}

// closeGap moves a copter's sorties up if the later one at an index has been emptied.
func (s *separation) closeGap(emptied int) {
	gap := s.routes[emptied]
	if gap.Flies() || gap.Sortie == 0 {
		return
	}
	var moved []int
	for i := range s.routes {
		if r := &s.routes[i]; r.Copter == gap.Copter && r.Sortie > gap.Sortie {
			r.Sortie, moved = r.Sortie-1, append(moved, i)
		}
	}
	if moved != nil {
		s.draft = s.survey(s.routes, moved)
	}
}

// flyAfterwards puts work into further sorties that meet no other, and returns the
// rest, which must wait for a plan made when copters have landed.
func (s *separation) flyAfterwards(work []mission.Visit) []mission.Visit {
	slices.SortStableFunc(work, func(a, b mission.Visit) int { return cmp.Compare(a.Piece.Rank, b.Piece.Rank) })
	last := map[*mission.Copter]int{}
	for i := range s.routes {
		if r := &s.routes[i]; r.Flies() {
			last[r.Copter] = max(last[r.Copter], r.Sortie)
		}
	}
	takes := func(c *mission.Copter) bool {
		r := mission.Route{Copter: c, Sortie: last[c] + 1}
		for i := 0; i < len(work) && c.Launches && !s.cancelled(); i++ {
			if longer := r.Inserted(work[i]); longer.Fits() {
				r = longer
			}
		}
		if !r.Flies() || !s.adopt(s.survey(append(slices.Clip(s.routes), r), []int{len(s.routes)}), true) {
			return false
		}
		work, last[c] = mission.Remaining(work, r), last[c]+1
		return true
	}
	for more := true; more && len(work) > 0 && !s.cancelled(); {
		byTurn := slices.SortedStableFunc(slices.Values(s.workers), func(a, b *mission.Copter) int { return cmp.Compare(last[a], last[b]) })
		more = slices.ContainsFunc(byTurn, takes)
	}
	return work
}
