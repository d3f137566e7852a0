package sortie

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// report warns of whatever could still bring two copters close.
func (s *separation) report() {
	const mostPairs = 5
	var pairs [][2]*copter
	var others []*copter
	for _, c := range s.conflicts {
		a, b := &s.routes[c.routes[0]], &s.routes[c.routes[1]]
		pair := [2]*copter{a.copter, b.copter}
		switch {
		case slices.Contains(pairs, pair) || slices.Contains(pairs, [2]*copter{b.copter, a.copter}):
		case len(pairs) == mostPairs:
			others = append(others, a.copter, b.copter)
		default:
			pairs = append(pairs, pair)
			s.warn("%s may come within %g m %s", copterNames(pair[:]), apartM, s.where(c))
		}
	}
	if len(others) > 0 {
		s.warn("%s may also come within %g m of another", copterNames(others), apartM)
	}
	s.reportPadsAndTerrain()
}

func (s *separation) where(c conflict) string {
	place := "on the way home"
	for side, l := range c.legs {
		r := &s.routes[c.routes[side]]
		if l.column {
			place = fmt.Sprintf("over the pad of copter %d", r.copter.ID)
			break
		}
		if l.visit < len(r.visits) {
			place = "on the way to " + cmp.Or(r.visits[l.visit].job.target.Name, "a task")
		}
	}
	if sortie := s.routes[c.routes[0]].sortie; sortie > 0 {
		return fmt.Sprintf("%s, in sortie %d", place, sortie+1)
	}
	return place
}

func (s *separation) reportPadsAndTerrain() {
	var flying, crowded, onTerrain, offTerrain []*copter
	for i := range s.routes {
		r := &s.routes[i]
		if (r.flies() || r.copter.Role == mission.Reserved) && !slices.Contains(flying, r.copter) {
			flying = append(flying, r.copter)
		}
		if slices.ContainsFunc(r.visits, func(v visit) bool { return v.job.height.terrain }) {
			onTerrain = append(onTerrain, r.copter)
		}
		if slices.ContainsFunc(r.visits, func(v visit) bool { return !v.job.height.terrain }) {
			offTerrain = append(offTerrain, r.copter)
		}
	}
	for _, c := range flying {
		if slices.ContainsFunc(flying, func(o *copter) bool {
			return o != c && c.sharesPad(o) && (c.Role != mission.Reserved || o.Role != mission.Reserved)
		}) {
			crowded = append(crowded, c)
		}
	}
	if len(crowded) > 0 {
		s.warn("%s share a pad: set them down about 10 m apart", copterNames(crowded))
	}
	if mixed := slices.Concat(onTerrain, offTerrain); len(onTerrain) > 0 && len(offTerrain) > 0 &&
		slices.ContainsFunc(mixed, func(c *copter) bool { return c != mixed[0] }) {
		s.warn("%s mix heights above terrain and above home: their layers hold only over level ground", copterNames(mixed))
	}
}
