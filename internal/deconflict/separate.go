package deconflict

import (
	"context"
	"errors"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// effortLegs bounds the search for a plan without conflicts, as the legs that it traces.
const effortLegs = 200_000

// Outcome is a plan whose copters are kept apart.
type Outcome struct {
	// Routes all fly and fit.
	Routes []mission.Route
	// Unplaced is the work that would bring two copters too close in any sortie.
	Unplaced []mission.Visit
	// Warnings name the copters that may still come too close.
	Warnings []string
	// Settles is set if more work may be lowered once the copters in the air fly these routes.
	Settles bool
}

// Separate settles the layers for measured routes that fit, resolves the conflicts that
// it can, and puts off the work at the others. Routes with the same Sortie are taken to be
// flown at the same time.
//
// The deadline of ctx ends the search for remedies, and the conflicts that are left then
// are dealt with by putting work off. A cancel ends that too, and spoils the outcome.
func (f Fleet) Separate(ctx context.Context, routes []mission.Route) Outcome {
	s := &separation{ctx: ctx, fleet: f, workers: f.Workers()}
	flown := mission.Tally(routes)
	s.ground = s.workers.Only(func(c *mission.Copter) bool { return c.OnGround() && flown[c] > 0 })
	s.draft = s.survey(f.withReserved(routes), nil)
	s.relayer(true, s.workers.Only(func(c *mission.Copter) bool { return flown[c] == 0 }).unset)
	s.lower()
	var unplaced []mission.Visit
	if len(s.conflicts) > 0 {
		s.resolve()
		if work := s.postpone(); len(work) > 0 {
			s.resolve()
			unplaced = s.flyAfterwards(work)
		}
		s.lower()
	}
	out := Outcome{Unplaced: unplaced}
	if len(f) > 0 && f[0].Site.TransitLayers {
		out.Warnings, out.Settles = s.descend()
	}
	out.Warnings = append(s.warnings(), out.Warnings...)
	out.Routes = slices.DeleteFunc(s.routes, func(r mission.Route) bool { return !r.Flies() })
	return out
}

// withReserved returns a copy of some routes, with an empty one for each reserved copter.
func (f Fleet) withReserved(routes []mission.Route) []mission.Route {
	routes = slices.Clone(routes)
	for _, c := range f {
		if c.Role == mission.Reserved {
			routes = append(routes, mission.Route{Copter: c})
		}
	}
	return routes
}

// separation is the search for layers and routes that keep copters apart. A
// change is made only if every route still fits.
type separation struct {
	draft
	ctx            context.Context
	fleet, workers Fleet
	// ground are the copters that will take off, whose layers may be chosen.
	ground Fleet
	effort int
}

// draft is a set of routes, with one for each reserved copter, and where they meet.
type draft struct {
	routes    []mission.Route
	volumes   []volume
	conflicts []conflict
}

// conflict is a leg of one route too near a leg of another.
type conflict [2]side

// side is one route's part in a conflict.
type side struct {
	route int
	*leg
}

// ends returns the visits of a route that a leg lies between, the later first. A transit may
// be wrong because of either.
func (l *leg) ends(r *mission.Route) []int {
	at := min(l.visit, len(r.Visits))
	return slices.DeleteFunc([]int{at, at - 1}, func(i int) bool { return i < 0 || i == len(r.Visits) })
}

func (s *separation) spent() bool {
	return s.effort > effortLegs || s.ctx.Err() != nil
}

// survey returns the draft of routes that differ from the present ones only at the
// indices changed; nil stands for all.
func (s *separation) survey(routes []mission.Route, changed []int) draft {
	isChanged := func(i int) bool { return changed == nil || slices.Contains(changed, i) }
	d := draft{routes: routes, volumes: make([]volume, len(routes))}
	copy(d.volumes, s.volumes)
	for _, c := range s.conflicts {
		if !isChanged(c[0].route) && !isChanged(c[1].route) {
			d.conflicts = append(d.conflicts, c)
		}
	}
	waves := map[int][]int{} // the routes that may be flown at the same time
	for i := range routes {
		r := &routes[i]
		if isChanged(i) {
			d.volumes[i] = routeVolume(r)
			s.effort += len(d.volumes[i].legs) + len(routes)
		}
		for _, k := range waves[r.Sortie] {
			if (isChanged(i) || isChanged(k)) && (routes[k].Copter.Role != mission.Reserved || r.Copter.Role != mission.Reserved) {
				found := func(a, b *leg) { d.conflicts = append(d.conflicts, conflict{{k, a}, {i, b}}) }
				d.volumes[k].meetings(&d.volumes[i], found)
				d.volumes[k].shaftMeetings(&d.volumes[i], found)
				d.volumes[i].shaftMeetings(&d.volumes[k], func(b, a *leg) { found(a, b) })
			}
		}
		waves[r.Sortie] = append(waves[r.Sortie], i)
	}
	return d
}

// adopt takes a draft if it has fewer conflicts, or with tie as many.
func (s *separation) adopt(d draft, tie bool) bool {
	better := len(d.conflicts) < len(s.conflicts) || tie && len(d.conflicts) == len(s.conflicts)
	if better {
		s.draft = d
	}
	return better
}

// replace tries other routes at some indices.
func (s *separation) replace(indices []int, with ...mission.Route) bool {
	s.effort += len(with[0].Visits) + 1
	routes := slices.Clone(s.routes)
	for i, r := range with {
		if !r.Fits() || r.CutOff() {
			return false
		}
		routes[indices[i]] = r
	}
	return s.adopt(s.survey(routes, indices), false)
}

// relayer tries the layers that change sets.
func (s *separation) relayer(tie bool, change func()) bool {
	before := make([]int, len(s.fleet))
	for i, c := range s.fleet {
		before[i] = c.PlannedLayer
	}
	change()
	same, fit := true, true
	for i, c := range s.fleet {
		if c.PlannedLayer != before[i] {
			same, fit = false, fit && (c.PlannedLayer == mission.NoLayer || s.fleet.mayTake(c, c.PlannedLayer))
		}
	}
	if same {
		return tie
	}
	s.fleet.MarkPads()
	routes := slices.Clone(s.routes)
	for i := 0; i < len(routes) && fit; i++ {
		routes[i].Measure()
		fit = routes[i].Fits() && !s.cancelled()
		s.effort += routes[i].Items
	}
	if fit && s.adopt(s.survey(routes, nil), tie) {
		return true
	}
	for i, c := range s.fleet {
		c.PlannedLayer = before[i]
	}
	s.fleet.MarkPads()
	return false
}

// lower brings the copters on the ground down to the lowest free layers, as far
// as that makes no conflict.
func (s *separation) lower() {
	if s.relayer(true, func() { s.fleet.deal(s.ground, false) }) {
		return
	}
	for _, c := range s.ground {
		for layer := 0; layer < c.PlannedLayer && !s.spent(); layer++ {
			if s.fleet.mayTake(c, layer) {
				s.relayer(true, func() { c.PlannedLayer = layer })
			}
		}
	}
}

// cancelled reports whether nobody waits for the plan any more.
func (s *separation) cancelled() bool { return errors.Is(s.ctx.Err(), context.Canceled) }
