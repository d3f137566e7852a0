package sortie

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
)

const (
	// maxSorties bounds a plan's later sorties, and mostWaves those planned a wave at a time.
	maxSorties = 2000
	mostWaves  = 12
	// waveShare of the budget that is left goes to a wave that others may follow.
	waveShare = 0.7
)

// share deals work out as routes that fit. Where all sorties are alike that is one
// call of the planner. Otherwise each wave gets what those before it cannot do: the
// present batteries, the copters standing by, and fresh batteries in order of priority.
func (p *planning) share(work []mission.Visit) []mission.Route {
	if p.sortiesAreAlike() {
		return numbered(p.planFollowOnSorties(nil, work, 0))
	}
	routes := p.planWave(p.workers.Only(func(c *mission.Copter) bool { return c.Role != mission.Standby }), 0, work)
	work = mission.Remaining(work, routes...)
	routes = append(routes, p.planWave(p.workers.Only(func(c *mission.Copter) bool { return c.Role == mission.Standby }), 0, work)...)
	work = mission.Remaining(work, routes...)
	byRank := func(a, b mission.Visit) int { return a.Piece.Rank - b.Piece.Rank }
	for wave := 0; wave < mostWaves && len(work) > 0 && byRank(slices.MinFunc(work, byRank), slices.MaxFunc(work, byRank)) != 0; wave++ {
		flown := mission.Tally(routes)
		routes = append(routes, p.planWave(p.workers.Only(func(c *mission.Copter) bool { return c.Launches && flown[c] <= wave }), 1, work)...)
		work = mission.Remaining(work, routes...)
	}
	return numbered(p.planFollowOnSorties(routes, work, 1))
}

// sortiesAreAlike reports whether no sortie is to be preferred to another: none is
// held or under way, none is more urgent, and all batteries last about as long.
func (p *planning) sortiesAreAlike() bool {
	longestS := 0.0
	for _, c := range p.workers {
		longestS = max(longestS, c.FullRangeM/c.SpeedMPS)
	}
	return p.lowestRank == 0 && !slices.ContainsFunc(p.workers, func(c *mission.Copter) bool {
		return c.Role != mission.Ready || len(c.Current) > 0 || c.RangeM/c.SpeedMPS < 0.9*longestS
	})
}

// emptyRoutes returns one for a sortie of each of some copters.
func emptyRoutes(copters []*mission.Copter, sortie int) (routes []mission.Route) {
	for _, c := range copters {
		routes = append(routes, mission.Route{Copter: c, Sortie: sortie})
	}
	return routes
}

func airborne(c *mission.Copter) bool { return c.Role == mission.Airborne }
func launches(c *mission.Copter) bool { return c.Launches }

// planWave returns a route for a sortie of each of some copters. A copter keeps the
// mission that it holds unless the change is worth it.
func (p *planning) planWave(copters []*mission.Copter, sortie int, work []mission.Visit) []mission.Route {
	incumbents := emptyRoutes(copters, sortie)
	held := p.fillIncumbents(incumbents, work)
	if len(copters) == 0 || len(work) == 0 || p.cancelled() {
		return incumbents
	}
	budget := time.Duration(waveShare * float64(p.unspent))
	p.unspent -= budget
	searched, _ := p.solve(p.newProblem(incumbents, mission.Remaining(work, incumbents...)), budget)
	if held {
		return p.choose(incumbents, searched, work)
	}
	return searched
}

// planFollowOnSorties adds as many sorties as work takes to routes, and leaves what none
// can do. Each copter's first of them has the number sortie. The planner is called again
// only for what was trimmed, or found no sortie.
func (p *planning) planFollowOnSorties(routes []mission.Route, work []mission.Visit, sortie int) []mission.Route {
	for again := false; len(work) > 0 && len(routes) < maxSorties && p.err == nil && !p.cancelled(); again, sortie = true, 1 {
		q := p.followOnProblem(routes, work, sortie)
		for i := range q.Tasks {
			q.Tasks[i].InReach = q.Tasks[i].InReach && !again // the detour to it may be very long
		}
		planned, unassigned := p.solve(q, p.Budget)
		planned = slices.DeleteFunc(planned, func(r mission.Route) bool { return !r.Flies() })
		routes, work = append(routes, planned...), p.leaveUnreachable(mission.Remaining(work, planned...), q, unassigned)
		if again && len(planned) == 0 {
			break
		}
	}
	for _, w := range work {
		why := p.farCause(w.Piece, p.site.Plane.Unproject(w.In))
		if len(routes) >= maxSorties {
			why = because(OverLimit, "is past the limit of %d sorties", maxSorties)
		}
		p.leave(w.Piece.Target, w.Span, why)
	}
	return routes
}

// followOnProblem offers every copter that may take off ample sorties. Its earlier routes
// make them dearer, so that the work goes to those that have flown least.
func (p *planning) followOnProblem(earlier []mission.Route, work []mission.Visit, sortie int) *problem {
	routes := emptyRoutes(p.workers.Only(launches), sortie)
	q, count := p.newProblem(routes, work), min(ampleSorties(routes, work), 1+(maxSorties-len(earlier))/max(len(routes), 1))
	for i := range routes {
		v := &q.Vehicles[i]
		v.Sorties = count
		for _, r := range earlier {
			switch {
			case r.Copter != routes[i].Copter || !r.Flies() || r.CutOff():
			case p.Objective == Makespan:
				v.LaunchM += r.CostM
			default:
				v.LaunchM, v.RelaunchM = v.LaunchM+relaunchM, v.RelaunchM+relaunchM
			}
		}
	}
	return q
}

// numbered drops the routes that are no mission, and numbers each copter's later
// sorties, the most urgent first. Until then they are all sortie 1.
func numbered(routes []mission.Route) []mission.Route {
	routes = slices.DeleteFunc(routes, func(r mission.Route) bool { return !r.Flies() })
	urgency := func(r mission.Route) int {
		if r.Sortie == 0 {
			return -1
		}
		return slices.MinFunc(r.Visits, func(a, b mission.Visit) int { return a.Piece.Rank - b.Piece.Rank }).Piece.Rank
	}
	slices.SortStableFunc(routes, func(a, b mission.Route) int { return urgency(a) - urgency(b) })
	last := map[*mission.Copter]int{}
	for i := range routes {
		if r := &routes[i]; r.Sortie > 0 {
			last[r.Copter]++
			r.Sortie = last[r.Copter]
		}
	}
	return routes
}
