package sortie

import (
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// effortLegs bounds the search for a plan without conflicts, as the legs that it traces.
const effortLegs = 200_000

// separation is the search for layers and routes that keep copters apart. A
// change is made only if every route still fits.
type separation struct {
	*planning
	routes    []route // with one for each reserved copter
	flights   []flight
	conflicts []conflict
	// ground are the copters that will take off and whose layers may be chosen.
	ground []*copter
	effort int
}

// keepApart settles the layers, resolves the conflicts that it can, puts off the
// work at the others, and warns of those that remain, which it counts.
func (p *planning) keepApart(routes []route) (flown []route, conflicts int) {
	s := &separation{planning: p, routes: routes}
	sorties := tally(routes)
	for _, c := range p.copters {
		if c.Role == mission.Reserved {
			s.routes = append(s.routes, route{copter: c})
		}
	}
	for _, c := range p.workers {
		if c.OnGround() && sorties[c] > 0 {
			s.ground = append(s.ground, c)
		}
	}
	s.flights, s.conflicts = s.survey(s.routes, nil)
	s.relayer(true, func() {
		for _, c := range p.workers {
			if sorties[c] == 0 {
				c.layer = mission.NoLayer
			}
		}
	})
	s.lower()
	if len(s.conflicts) > 0 {
		s.resolve()
		if work := s.postpone(); len(work) > 0 {
			s.resolve()
			s.flyAfterwards(work)
		}
		s.lower()
	}
	s.report()
	return slices.DeleteFunc(s.routes, func(r route) bool { return !r.flies() }), len(s.conflicts)
}

// survey finds the flights and conflicts of routes that differ from the present
// ones only at the indices changed; nil stands for all.
func (s *separation) survey(routes []route, changed []int) ([]flight, []conflict) {
	isChanged := func(i int) bool { return changed == nil || slices.Contains(changed, i) }
	flights := make([]flight, len(routes))
	copy(flights, s.flights)
	var conflicts []conflict
	for _, c := range s.conflicts {
		if !isChanged(c.routes[0]) && !isChanged(c.routes[1]) {
			conflicts = append(conflicts, c)
		}
	}
	var waves [][]int // the routes that may be flown at the same time
	for i := range routes {
		r := &routes[i]
		if isChanged(i) {
			if flights[i] = (flight{}); r.flies() || r.copter.Role == mission.Reserved {
				flights[i] = r.flight()
			}
			s.effort += len(flights[i].legs) + len(routes)
		}
		for len(waves) <= r.sortie {
			waves = append(waves, nil)
		}
		for _, k := range waves[r.sortie] {
			other := routes[k].copter
			if (isChanged(i) || isChanged(k)) && (other.Role != mission.Reserved || r.copter.Role != mission.Reserved) {
				flights[k].meetings(&flights[i], other.sharesPad(r.copter), other.doubtM(r.copter), func(a, b *leg) {
					conflicts = append(conflicts, conflict{[2]int{k, i}, [2]*leg{a, b}})
				})
			}
		}
		waves[r.sortie] = append(waves[r.sortie], i)
	}
	return flights, conflicts
}

// adopt takes routes if they have fewer conflicts, or with tie as many.
func (s *separation) adopt(routes []route, changed []int, tie bool) bool {
	flights, conflicts := s.survey(routes, changed)
	if len(conflicts) > len(s.conflicts) || len(conflicts) == len(s.conflicts) && !tie {
		return false
	}
	s.routes, s.flights, s.conflicts = routes, flights, conflicts
	return true
}

// replace tries other routes at some indices.
func (s *separation) replace(indices []int, with ...route) bool {
	s.effort += len(with[0].visits) + 1
	if slices.ContainsFunc(with, func(r route) bool { return !r.fits() || !finite(r.costM) }) {
		return false
	}
	routes := slices.Clone(s.routes)
	for i, r := range with {
		routes[indices[i]] = r
	}
	return s.adopt(routes, indices, false)
}

// relayer tries the layers that change sets.
func (s *separation) relayer(tie bool, change func()) bool {
	layers := func() (all []int) {
		for _, c := range s.copters {
			all = append(all, c.layer)
		}
		return all
	}
	before := layers()
	if change(); slices.Equal(before, layers()) {
		return true
	}
	s.markPads()
	routes, fit := slices.Clone(s.routes), true
	for i, c := range s.copters {
		fit = fit && (c.layer == before[i] || c.layer == mission.NoLayer || c.mayTake(c.layer))
	}
	for i := 0; i < len(routes) && fit; i++ {
		routes[i].measure()
		fit = routes[i].fits()
		s.effort += routes[i].items
	}
	if fit && s.adopt(routes, nil, tie) {
		return true
	}
	for i, c := range s.copters {
		c.layer = before[i]
	}
	s.markPads()
	return false
}

// lower brings the copters on the ground down to the lowest free layers, as far
// as that makes no conflict.
func (s *separation) lower() {
	if s.relayer(true, func() { s.dealLayers(s.ground, false) }) {
		return
	}
	for _, c := range s.ground {
		for layer := 0; layer < c.layer && !s.spent(); layer++ {
			if c.mayTake(layer) {
				s.relayer(true, func() { c.layer = layer })
			}
		}
	}
}

func (s *separation) spent() bool { return s.effort > effortLegs || s.past(s.end) }
