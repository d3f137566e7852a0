package sortie

import (
	"cmp"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// groundCause says how the ground keeps all of some copters from work, if it does.
func groundCause(copters []*mission.Copter, w mission.Visit) (why Unassigned, found bool) {
	var capped []*mission.Copter
	for _, c := range copters {
		switch tooHigh, unknown := c.Obstacle(w.In); {
		case unknown != nil:
			return because(Refused, "has no elevation data on the way to it: %v", unknown), true
		case tooHigh:
			capped = append(capped, c)
		}
	}
	if len(capped) == 0 {
		return why, false
	}
	return because(FencedOff, "lies behind ground that is too high for %s", own(capped, "ceiling")), true
}

// warnOfGround says where work is flown higher than asked, and which copters' own returns
// would meet the ground.
func (p *planning) warnOfGround(routes []mission.Route) {
	const notableM, places, roundM = 5, 600, 10
	var raised []string
	var hitting []*mission.Copter
	raisedM, needsM := 0.0, 0.0
	for i := range routes {
		r := &routes[i]
		for _, v := range r.Visits {
			if m := v.Piece.RaisedM(); m > notableM {
				raised, raisedM = append(raised, v.Piece.Target.Name), max(raisedM, m)
			}
		}
		if m := r.ReturnNeedsM(max(places/len(routes), 4)); m > 0 {
			hitting, needsM = append(hitting, r.Copter), max(needsM, m)
		}
	}
	slices.Sort(raised)
	if raised = slices.Compact(raised); len(raised) == 1 {
		p.warn("%s is flown up to %.0f m higher than asked, to clear the ground", cmp.Or(raised[0], "a task"), raisedM)
	} else if len(raised) > 1 {
		p.warn("%d tasks are flown up to %.0f m higher than asked, to clear the ground", len(raised), raisedM)
	}
	if len(hitting) > 0 {
		p.warn("an RTL by the pilot or a failsafe could fly %s into the ground: set the RTL altitude to %.0f m, or make RTL follow the terrain",
			mission.Names(hitting), roundM*math.Ceil(needsM/roundM))
	}
}
