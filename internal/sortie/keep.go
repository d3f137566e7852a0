package sortie

import (
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// A copter is given a new route only if that gains both of these.
const (
	worthM     = 50
	worthShare = 0.03
)

// standing returns the plan that changes least: each slot's Current, mended, with
// new work put where it costs least. warm is false if no copter holds any of work.
func (p *planning) standing(slots []slot, work []mission.Visit) (routes []mission.Route, warm bool) {
	resumer := mission.NewResumer(work)
	for _, s := range slots {
		r := mission.Route{Copter: s.copter, Sortie: s.sortie}
		if s.sortie == 0 {
			r = resumer.Resume(s.copter)
		}
		if !r.Kept() {
			retouch(&r)
		}
		r.Trim()
		routes, warm = append(routes, r), warm || len(r.Visits) > 0 || r.Kept()
	}
	rest := mission.Remaining(work, routes)
	if !warm || len(rest) == 0 {
		return routes, warm
	}
	filled := slices.Clone(routes)
	if p.fill(filled, rest, nil); len(mission.Remaining(work, filled)) == 0 {
		return filled, true
	}
	// There will be later sorties anyway, so a well-filled route is not reopened
	// for work that is no more urgent than its own.
	p.fill(routes, rest, func(r *mission.Route, w mission.Visit) bool {
		return !r.Kept() || w.Piece.Rank < p.lowestRank || r.SlackM() > r.Copter.UsableM(1)/4
	})
	return routes, true
}

// choose takes the searched routes where they are worth the change, and the
// standing ones elsewhere. It decides for each group of copters that trade work.
func (p *planning) choose(standing, searched []mission.Route, work []mission.Visit) []mission.Route {
	lastRank := p.lowestRank
	if len(mission.Remaining(work, searched)) > 0 {
		lastRank-- // doing a little more of the least urgent work saves no sortie
	}
	chosen := slices.Clone(standing)
	for _, group := range tradingGroups(standing, searched) {
		var old, fresh []mission.Route
		disturbs := false
		for _, i := range group {
			if a, b := standing[i:i+1], searched[i:i+1]; a[0].Kept() && covers(a, b) && covers(b, a) && !gains(p.valueM(a), p.valueM(b)) {
				searched[i] = standing[i]
			}
			old, fresh = append(old, standing[i]), append(fresh, searched[i])
			disturbs = disturbs || standing[i].Kept() && !searched[i].Kept()
		}
		take := p.prefers(fresh, old)
		if take && disturbs {
			// A shorter route that leaves other work to later sorties has gained nothing,
			// nor has a quicker one if other copters finish later anyway.
			matters := covers(fresh, old) && (p.Objective == Distance || !gains(p.valueM(standing), p.valueM(old)))
			take = p.compareServed(fresh, old, lastRank) > 0 || matters && gains(p.valueM(old), p.valueM(fresh))
		}
		if take {
			for _, i := range group {
				chosen[i] = searched[i]
			}
		}
	}
	// A group on its own may have passed over work that another has let go.
	if len(mission.Remaining(work, chosen)) > 0 && len(mission.Remaining(work, searched)) == 0 {
		return searched
	}
	return chosen
}

func gains(oldM, newM float64) bool { return oldM-newM > max(worthM, worthShare*oldM) }

// covers reports whether routes do all that others do, in whatever order.
func covers(routes, others []mission.Route) bool {
	return len(mission.Remaining(mission.WorkOf(others...), routes)) == 0
}

// tradingGroups parts the indices of two plans for the same slots so that no job
// is in two groups.
func tradingGroups(a, b []mission.Route) [][]int {
	label := make([]int, len(a))
	holder := map[*mission.Piece]int{}
	for i := range a {
		label[i] = i
		for _, v := range slices.Concat(a[i].Visits, b[i].Visits) {
			other, held := holder[v.Piece]
			if holder[v.Piece] = i; !held || label[other] == i {
				continue
			}
			merged := label[other]
			for k := range i {
				if label[k] == merged {
					label[k] = i
				}
			}
		}
	}
	groups := make([][]int, len(a))
	for i, l := range label {
		groups[l] = append(groups[l], i)
	}
	return slices.DeleteFunc(groups, func(g []int) bool { return g == nil })
}
