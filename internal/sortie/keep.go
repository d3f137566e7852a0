package sortie

import (
	"cmp"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// A copter is given a new route only if that gains both of these.
const (
	worthM     = 50
	worthShare = 0.03
)

// fillIncumbents makes empty routes into the plan that changes least: each copter's Current,
// mended, with new work put where it costs least. held is false if no copter holds any of work.
func (p *planning) fillIncumbents(routes []mission.Route, work []mission.Visit) (held bool) {
	mission.Resume(routes, work)
	held = slices.ContainsFunc(trimmed(routes), func(r mission.Route) bool { return len(r.Visits) > 0 || r.Kept() })
	rest := mission.Remaining(work, routes...)
	if !held || len(rest) == 0 {
		return held
	}
	filled := p.insert(routes, rest)
	complete := len(mission.Remaining(work, filled...)) == 0
	for i := range routes {
		// The planner moves work out of a route that has used up its margin, which is
		// a change for choose to judge.
		r, added := &routes[i], mission.Remaining(mission.WorkOf(filled[i]), routes[i])
		if len(added) == 0 || !covers(filled[i:i+1], routes[i:i+1]) || len(mission.Remaining(added, mission.Route{Visits: rest})) > 0 {
			continue
		}
		// If there will be later sorties anyway, a well-filled route is not reopened
		// for work that is no more urgent than its own.
		urgent := slices.ContainsFunc(added, func(w mission.Visit) bool { return w.Piece.Rank < p.lowestRank })
		if complete || urgent || !r.Kept() || r.SlackM() > r.Copter.UsableM(1)/4 {
			*r = filled[i]
		}
	}
	return true
}

// choose takes the searched routes where they are worth the change, and the
// incumbent ones elsewhere. It decides for each group of copters that trade work.
func (p *planning) choose(incumbents, searched []mission.Route, work []mission.Visit) []mission.Route {
	lastRank := p.lowestRank
	if len(mission.Remaining(work, searched...)) > 0 {
		lastRank-- // doing a little more of the least urgent work saves no sortie
	}
	chosen := slices.Clone(incumbents)
	for _, group := range tradingGroups(incumbents, searched) {
		var old, fresh []mission.Route
		disturbs := false
		for _, i := range group {
			if a, b := incumbents[i:i+1], searched[i:i+1]; a[0].Kept() && covers(a, b) && covers(b, a) && !gains(p.valueM(a), p.valueM(b)) {
				searched[i] = incumbents[i]
			}
			old, fresh = append(old, incumbents[i]), append(fresh, searched[i])
			disturbs = disturbs || incumbents[i].Kept() && !searched[i].Kept()
		}
		take := cmp.Or(p.compareServed(fresh, old, p.lowestRank), cmp.Compare(p.valueM(old), p.valueM(fresh))) > 0
		if take && disturbs {
			// A shorter route that leaves other work to later sorties has gained nothing,
			// nor has a quicker one if other copters finish later anyway.
			matters := covers(fresh, old) && (p.Objective != Makespan || !gains(p.valueM(incumbents), p.valueM(old)))
			take = p.compareServed(fresh, old, lastRank) > 0 || matters && gains(p.valueM(old), p.valueM(fresh))
		}
		if take {
			for _, i := range group {
				chosen[i] = searched[i]
			}
		}
	}
	// A group on its own may have passed over work that another has let go.
	if len(mission.Remaining(work, chosen...)) > 0 && len(mission.Remaining(work, searched...)) == 0 {
		return searched
	}
	return chosen
}

func gains(oldM, newM float64) bool { return oldM-newM > max(worthM, worthShare*oldM) }

// covers reports whether routes do all that others do, in whatever order.
func covers(routes, others []mission.Route) bool {
	return len(mission.Remaining(mission.WorkOf(others...), routes...)) == 0
}

// tradingGroups parts the indices of two plans for the same sorties so that no piece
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

// compareServed orders two plans by the work that they do, from the highest
// priority down to rank lastRank.
func (p *planning) compareServed(a, b []mission.Route, lastRank int) int {
	more := make([]float64, p.lowestRank+1)
	for side, routes := range [...][]mission.Route{a, b} {
		for _, v := range mission.WorkOf(routes...) {
			more[v.Piece.Rank] += float64(1-2*side) * mission.Amount(v)
		}
	}
	for _, m := range more[:lastRank+1] {
		if m > 1e-7 || m < -1e-7 {
			return cmp.Compare(m, 0)
		}
	}
	return 0
}

// valueM is what the objective makes of one wave's routes, in metres.
func (p *planning) valueM(routes []mission.Route) float64 {
	var launchesM, distanceM, totalS, longestS, speedMPS float64
	for i := range routes {
		r := &routes[i]
		if p.TransitLayers && r.Kept() {
			r = new(r.With(r.Visits)) // on its layer, as new routes are until the end
		}
		if r.Flies() && !r.Copter.Flying(r.Sortie) {
			launchesM += launchM
		}
		distanceM, totalS = distanceM+r.DistanceM, totalS+r.Seconds
		longestS, speedMPS = max(longestS, r.Seconds), max(speedMPS, r.Copter.SpeedMPS)
	}
	switch p.Objective {
	case Makespan:
		return longestS*speedMPS + (distanceM+launchesM)/1000
	case Time:
		return totalS*speedMPS + launchesM
	case Distance:
	}
	return distanceM + launchesM
}
