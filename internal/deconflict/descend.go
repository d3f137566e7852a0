package deconflict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// Where layers are used only in transit, routes are first kept apart on their layers. Then, from
// the lowest copter up, all work is lowered whose shafts are clear.

const (
	// spareM is how much wider a berth work needs to be lowered than to stay so, since a copter
	// is never quite where it was foreseen.
	spareM = 1.5
	// finestM is the shortest stretch of a line that is looked at alone.
	finestM = 5
	// worthM is the least of a line that is worth leaving a layer for, and what a point counts as.
	worthM = 30
)

// descent is the lowering of one route's work.
type descent struct {
	// layered is the route with nothing lowered.
	layered mission.Route
	// others are flown at the same time. Those from planned on are missions that are about to be replaced.
	others  []*volume
	planned int
	// why says what keeps work on the layer. With settles, some is kept there only by a mission that is about to be replaced.
	why       string
	byReturn  bool
	settles   bool
	crowdedBy int // the index in others that was last in the way
}

func (s *separation) newDescent(i int, held []volume) *descent {
	r := &s.routes[i]
	d := &descent{layered: *r}
	if r.Kept() {
		d.layered = r.With(r.Visits)
	}
	for k := range s.routes {
		if k != i && s.routes[k].Sortie == r.Sortie {
			d.others = append(d.others, &s.volumes[k])
		}
	}
	d.planned = len(d.others)
	for k := range held {
		if r.Sortie == 0 && held[k].copter != r.Copter {
			d.others = append(d.others, &held[k])
		}
	}
	return d
}

// clear reports whether a leg on the layer may be flown lowered.
func (d *descent) clear(a, b r3.Vector) bool {
	c := d.layered.Copter
	down := r3.Vector{Z: c.OffsetM()}
	shafts := shaftsOver(c, a.Sub(down), b.Sub(down), down.Z, down.Z, 0)
	for k := range shafts {
		for n := range d.others {
			if i := (d.crowdedBy + n) % len(d.others); !crowding(c, shafts[k:k+1], d.others[i], spareM, func(_, _ *prism) bool { return false }) {
				d.crowdedBy, d.byReturn = i, shafts[k].lowReturn
				return false
			}
		}
	}
	return true
}

// blame notes that what was last in the way keeps work on the layer, at a height.
func (d *descent) blame(layerM float64) {
	c, other := d.layered.Copter, d.others[d.crowdedBy].copter
	if d.settles = d.settles || d.crowdedBy >= d.planned; d.byReturn {
		topM := max(layerM-c.BaseM(), highestM(&d.layered))
		d.why = fmt.Sprintf("since its own RTL from there could meet copter %d: set its RTL altitude to %.0f m", other.ID, math.Ceil(topM-0.1))
	} else {
		d.why = cmp.Or(d.why, fmt.Sprintf("to keep apart from copter %d", other.ID))
	}
}

// highestM is the greatest altitude of a route's layer where it works.
func highestM(r *mission.Route) (upM float64) {
	for _, w := range r.Track.Points {
		if len(w.Work) > 0 {
			upM = max(upM, w.Up.M+w.DropM())
		}
	}
	return upM
}

// crowdedOf appends the parts of a straight stretch of a line that may not be lowered.
func (d *descent) crowdedOf(spans []mission.Span, s mission.Span, a, b r3.Vector) []mission.Span {
	switch middle := a.Add(b).Mul(0.5); {
	case d.clear(a, b):
		return spans
	case s.LengthM() > finestM:
		return d.crowdedOf(d.crowdedOf(spans, s.Part(0, 0.5), a, middle), s.Part(0.5, 1), middle, b)
	}
	d.blame(a.Z)
	return append(spans, s)
}

// visits returns those of the route, cut and lowered as far as their shafts are clear.
func (d *descent) visits() (visits []mission.Visit) {
	r := &d.layered
	c, t := r.Copter, r.Track
	next := 1 // the first point of the track that is not yet looked at
	for k, v := range r.Visits {
		var crowded []mission.Span
		wayClear := k > 0 || c.Flying(r.Sortie) && c.BelowLayerM() > 0
		for ; next < len(t.Points) && t.Points[next].Visit <= k; next++ {
			from, to := &t.Points[next-1], &t.Points[next]
			if to.LayerM != 0 {
				continue // the climb back from where it is lowered now
			}
			a, b := place(c, *from), place(c, *to)
			inLine := from.FollowsLine() && from.Visit == k
			turns := next == 1 || !wayClear && !inLine || d.clear(a, overrun(c, t, next-1))
			if !inLine {
				wayClear = wayClear && turns && (to.FollowsLine() || d.clear(a, b))
			}
			if to.FollowsLine() {
				s := to.Work[slices.IndexFunc(to.Work, mission.Work.IsStretch)].Span
				if inLine && !turns {
					d.blame(a.Z)
					crowded = append(crowded, s.Part(0, min(1, finestM/s.LengthM())))
				}
				crowded = d.crowdedOf(crowded, s, a, b)
			}
		}
		parts := []mission.Visit{v}
		switch at := place(c, t.Points[next-1]); {
		case !c.MayLower(v.Piece, r.Sortie):
			d.why = cmp.Or(d.why, "since it may not fly so low")
		case !v.Piece.IsPoint():
			parts = cut(v, crowded)
		case d.clear(at, at):
			parts[0].Lowered = true
		default:
			d.blame(at.Z)
		}
		parts[0].WayLowered = wayClear
		visits = append(visits, parts...)
	}
	return joined(visits)
}

// cut parts the visit to a line, so that all of it is lowered that is not crowded and is worth that.
func cut(v mission.Visit, crowded []mission.Span) (parts []mission.Visit) {
	whole := v.Span.Forward()
	open := slices.DeleteFunc(whole.Without(crowded), func(s mission.Span) bool { return s != whole && s.LengthM() < worthM })
	for _, s := range slices.Concat(open, whole.Without(open)) {
		flown, _ := v.Span.Within(s)
		part := v.Part(flown)
		part.Lowered = slices.Contains(open, s)
		parts = append(parts, part)
	}
	slices.SortFunc(parts, func(a, b mission.Visit) int {
		return cmp.Compare(math.Abs(a.Span.FromM-v.Span.FromM), math.Abs(b.Span.FromM-v.Span.FromM))
	})
	if len(parts) == 0 {
		return []mission.Visit{v}
	}
	return parts
}

// joined returns visits of which a transit is lowered only between two that are.
func joined(visits []mission.Visit) []mission.Visit {
	visits = slices.Clone(visits)
	for i := range visits {
		visits[i].WayLowered = visits[i].WayLowered && visits[i].Lowered && (i == 0 || visits[i-1].Lowered)
	}
	return visits
}

func worth(v mission.Visit) float64 {
	if v.Piece.IsPoint() {
		return worthM
	}
	return v.Span.LengthM()
}

// liftLeast puts the least of the runs of lowered visits back on the layer, and reports whether there was one.
func liftLeast(visits []mission.Visit) bool {
	var least []mission.Visit
	leastM := math.Inf(1)
	for first, end := 0, 1; first < len(visits); first, end = end, end+1 {
		sumM := worth(visits[first])
		for ; end < len(visits) && visits[end].WayLowered; end++ {
			sumM += worth(visits[end])
		}
		if visits[first].Lowered && sumM < leastM {
			least, leastM = visits[first:end], sumM
		}
	}
	for i := range least {
		least[i].Lowered, least[i].WayLowered = false, false
	}
	return least != nil
}

// onLayer returns how much work a route flies on a layer above the lowest, and the targets of that.
func onLayer(r *mission.Route) (workM float64, targets []string) {
	for _, w := range r.Track.Points {
		for _, work := range w.Work {
			if w.DropM() == 0 && r.Copter.PlannedLayer > 0 {
				workM, targets = workM+cmp.Or(work.Span.LengthM(), worthM), append(targets, work.Target)
			}
		}
	}
	return workM, targets
}

// lowerWork lowers what it can of one route. A route that is kept stays so, unless that gains much.
func (s *separation) lowerWork(i int, d *descent) {
	beforeM, _ := onLayer(&s.routes[i])
	for visits := d.visits(); !s.cancelled(); visits = joined(visits) {
		r := d.layered.With(slices.Clone(visits))
		if afterM, _ := onLayer(&r); afterM >= beforeM || s.routes[i].Kept() && afterM > beforeM-worthM {
			return
		}
		if !r.Fits() || r.CutOff() {
			d.why = cmp.Or(d.why, "for lack of range or of mission storage")
			for over := max(1, -r.SlackM()/r.Copter.LoweringM()); over > 0 && liftLeast(visits) && !r.CutOff(); {
				over--
			}
			continue
		}
		routes := slices.Clone(s.routes)
		routes[i] = r
		drafted, lifted := s.survey(routes, []int{i}), false
		lift := func(l *leg, other *mission.Copter) {
			for _, k := range l.ends(&r) {
				if visits[k].Lowered {
					visits[k].Lowered, lifted, d.why = false, true, cmp.Or(d.why, fmt.Sprintf("to keep apart from copter %d", other.ID))
					return
				}
			}
		}
		for _, c := range drafted.conflicts {
			if k := slices.IndexFunc(c[:], func(o side) bool { return o.route == i }); k >= 0 {
				lift(c[k].leg, routes[c[1-k].route].Copter)
			}
		}
		for _, held := range d.others[d.planned:] {
			crowding(r.Copter, drafted.volumes[i].footprint().shafts, held, 0, func(shaft, _ *prism) bool {
				lift(&shaft.leg, held.copter)
				return true
			})
		}
		if !lifted {
			s.adopt(drafted, true)
			return
		}
	}
}

// byLayer returns the indices of the routes that have work on a layer above the lowest, the lower first.
func (s *separation) byLayer() (indices []int) {
	for i := range s.routes {
		if m, _ := onLayer(&s.routes[i]); m > 0 {
			indices = append(indices, i)
		}
	}
	slices.SortStableFunc(indices, func(a, b int) int { return s.routes[a].Copter.PlannedLayer - s.routes[b].Copter.PlannedLayer })
	return indices
}

// descend lowers all the work that it can, and says where it cannot. It reports whether more could be
// lowered once the copters in the air have their new missions.
func (s *separation) descend() (warnings []string, settles bool) {
	var held []volume
	var rallying Fleet
	disputed := s.fleet.Only(func(c *mission.Copter) bool { return c.Disputed })
	for i := range s.routes {
		r := &s.routes[i]
		if r.Copter.Flying(r.Sortie) && !r.Kept() {
			held = append(held, heldVolume(r.Copter))
		}
		if r.Copter.MayRally && (r.Flies() || r.Copter.Role == mission.Reserved) {
			rallying = append(rallying, r.Copter)
		}
	}
	causes := map[*mission.Copter]string{}
	for _, i := range s.byLayer() {
		c := s.routes[i].Copter
		if len(disputed) > 0 {
			causes[c] = fmt.Sprintf("since another planner may be flying %s", mission.Names(disputed))
			continue
		}
		if rallying != nil {
			causes[c] = fmt.Sprintf("since an RTL could take %s to a rally point", mission.Names(rallying))
			continue
		}
		d, wasKept := s.newDescent(i, held), s.routes[i].Kept()
		if s.lowerWork(i, d); wasKept && !s.routes[i].Kept() && c.Flying(0) {
			held = append(held, heldVolume(c))
		}
		causes[c], settles = cmp.Or(causes[c], d.why), settles || d.settles
	}
	return s.heightWarnings(causes), settles
}

// heightWarnings name the work that stays on a layer, and the RTL altitudes that should be set.
func (s *separation) heightWarnings(causes map[*mission.Copter]string) (warnings []string) {
	var returns, overshoots string
	for _, c := range s.fleet {
		var names []string
		lengthM, topM, layerM := 0.0, 0.0, 0.0
		for i := range s.routes {
			r := &s.routes[i]
			if r.Copter != c {
				continue
			}
			layerM = max(layerM, highestM(r))
			_, targets := onLayer(r)
			for _, v := range r.Visits {
				if name := cmp.Or(v.Piece.Target.Name, "a task"); slices.Contains(targets, v.Piece.Target.ID) && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
			for _, w := range r.Track.Points {
				if w.DropM() > 0 {
					topM = max(topM, w.LayerM)
				} else if w.FollowsLine() {
					lengthM += w.Work[0].Span.LengthM()
				}
			}
		}
		if c.ReturnsOnLayer && topM > 0 {
			returns += fmt.Sprintf(", copter %d to %.0f m", c.ID, math.Ceil(topM-0.1))
		}
		if layerM > 0 && c.ReturnM > layerM+strayM && c.Site.Ground == nil && c.OnGround() && !c.ReturnsOnLayer && len(mission.Tally(s.routes)) > 1 {
			overshoots += fmt.Sprintf(", copter %d to %.0f m", c.ID, math.Ceil(layerM-0.1))
		}
		if names == nil {
			continue
		}
		what := fmt.Sprintf("%q", names[0])
		if len(names) > 1 {
			what += " and " + task.Count(len(names)-1, "other task")
		}
		if lengthM > 0 {
			what += fmt.Sprintf(" (%.0f m of line)", math.Ceil(lengthM))
		}
		warnings = append(warnings, fmt.Sprintf("copter %d flies %s %g m higher than asked, %s", c.ID, what, c.OffsetM(),
			cmp.Or(causes[c], "as its mission has it")))
	}
	if returns != "" {
		warnings = append(warnings, "set the RTL altitude of "+returns[2:]+", or an RTL may cross another's work at its height")
	}
	if overshoots != "" {
		warnings = append(warnings, "lower the RTL altitude of "+overshoots[2:]+", or an RTL climbs through the layers above")
	}
	return warnings
}

// ShareOnLayers returns about the share of the work of some measured routes that could not be lowered.
func (f Fleet) ShareOnLayers(routes []mission.Route) float64 {
	s := &separation{fleet: f}
	s.routes = slices.DeleteFunc(f.withReserved(routes), func(r mission.Route) bool { return !r.Flies() && r.Copter.Role != mission.Reserved })
	allM, leftM := 0.0, 0.0
	for i := range s.routes {
		s.volumes = append(s.volumes, routeVolume(&s.routes[i]))
	}
	for i, r := range s.routes {
		visits := r.Visits
		if r.Copter.PlannedLayer > 0 && len(visits) > 0 {
			visits = s.newDescent(i, nil).visits()
		}
		for _, v := range visits {
			if allM += worth(v); !v.Lowered && r.Copter.PlannedLayer > 0 {
				leftM += worth(v)
			}
		}
	}
	return leftM / max(allM, 1)
}
