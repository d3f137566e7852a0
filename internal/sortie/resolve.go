package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// resolve removes conflicts one at a time, each by the mildest change that helps.
func (s *separation) resolve() {
	const many = 30
	if len(s.conflicts) > many {
		s.spread()
	}
	for improved := true; improved; {
		improved = s.sweep(s.retrace, s.recruise, s.swapLayers, s.turnAround, s.exchange, s.handOver, s.handOverPart, s.raise) ||
			len(s.conflicts) > 0 && s.spread()
	}
}

// sweep tries remedies on each conflict, and reports whether any helped.
func (s *separation) sweep(remedies ...func(c conflict, side int) bool) (improved bool) {
	for i := 0; i < len(s.conflicts) && !s.spent(); i++ {
		if s.remedy(s.conflicts[i], remedies) {
			improved, i = true, i-1
		}
	}
	return improved
}

// remedy tries each remedy on both routes, sparing one that is kept if it can.
func (s *separation) remedy(c conflict, remedies []func(conflict, int) bool) bool {
	for _, kept := range [...]bool{false, true} {
		for _, remedy := range remedies {
			for side, i := range c.routes {
				if r := &s.routes[i]; r.copter.Role != mission.Reserved && r.kept() == kept && !s.spent() && remedy(c, side) {
					return true
				}
			}
		}
	}
	return false
}

// retrace gives a kept route new waypoints, which go around the pads as they now are.
func (s *separation) retrace(c conflict, side int) bool {
	r := &s.routes[c.routes[side]]
	return r.kept() && s.replace(c.routes[side:side+1], r.with(r.visits))
}

// recruise flies a transit level at another height, or the transits on both
// sides of the visit.
func (s *separation) recruise(c conflict, side int) bool {
	r, mine, theirs := &s.routes[c.routes[side]], c.legs[side], c.legs[1-side]
	if mine.work {
		return false
	}
	offsetM, stepM := r.copter.offsetM(), max(s.LayerGapM, apartM)+r.copter.doubtM(s.routes[c.routes[1-side]].copter)
	heights := []float64{
		mine.box.Max.Z - offsetM, mine.box.Min.Z - offsetM,
		theirs.box.Max.Z + stepM - offsetM, theirs.box.Min.Z - stepM - offsetM,
		s.lowM, s.highM, s.flights[c.routes[1-side]].box.Max.Z + stepM - offsetM,
	}
	for i, m := range heights {
		if m < s.lowM || m > s.CeilingM || slices.Contains(heights[:i], m) {
			continue
		}
		changed := route{copter: r.copter, sortie: r.sortie, visits: slices.Clone(r.visits), homeward: r.homeward}
		if mine.visit < len(r.visits) {
			changed.visits[mine.visit].cruise = cruise{m, true}
		} else {
			changed.homeward = cruise{m, true}
		}
		if changed.measure(); s.replace(c.routes[side:side+1], changed) {
			return true
		}
	}
	return false
}

func (s *separation) swapLayers(c conflict, side int) bool {
	a, b := s.routes[c.routes[side]].copter, s.routes[c.routes[1-side]].copter
	return side == 0 && a.OnGround() && b.OnGround() && s.relayer(false, func() { a.layer, b.layer = b.layer, a.layer })
}

// turnAround flies a route the other way round.
func (s *separation) turnAround(c conflict, side int) bool {
	r := &s.routes[c.routes[side]]
	if len(r.visits) == 0 || !allReversible(r.visits) {
		return false
	}
	visits := slices.Clone(r.visits)
	reverse(visits)
	return s.replace(c.routes[side:side+1], r.with(visits))
}

// handOver gives a visit at the conflict to another copter of the same wave, the
// one that it conflicts with first, or else moves it within its own route.
func (s *separation) handOver(c conflict, side int) bool {
	from := c.routes[side]
	r := &s.routes[from]
	for _, i := range [...]int{c.legs[side].visit, c.legs[side].visit - 1} {
		if i < 0 || i >= len(r.visits) {
			continue
		}
		shorter := r.removed(i)
		if !shorter.flies() && tally(s.routes)[r.copter] > 1 {
			continue // it would leave a gap in the copter's sorties
		}
		if s.give(c, side, r.visits[i].loose(), shorter) {
			return true
		}
		for _, k := range [...]int{i - 1, i + 1} {
			if k >= 0 && k <= len(shorter.visits) && s.replace([]int{from}, shorter.inserted(k, r.visits[i])) {
				return true
			}
		}
	}
	return false
}

// exchange gives a route to another copter of the same wave, in return for its own.
func (s *separation) exchange(c conflict, side int) bool {
	from := c.routes[side]
	r := &s.routes[from]
	for _, to := range s.takers(c, side) {
		other := &s.routes[to]
		if len(other.visits) > 0 && len(r.visits) > 0 && !r.copter.flying(r.sortie) && !other.copter.flying(r.sortie) &&
			!s.spent() && s.replace([]int{from, to}, r.with(other.visits), other.with(r.visits)) {
			return true
		}
	}
	return false
}

// takers are the other routes of a conflict's wave, the one that it is with first.
func (s *separation) takers(c conflict, side int) []int {
	var takers []int
	for i := range s.routes {
		switch r := &s.routes[i]; {
		case r.sortie != s.routes[c.routes[side]].sortie || i == c.routes[side] || !r.flies():
		case i == c.routes[1-side]:
			takers = slices.Insert(takers, 0, i)
		default:
			takers = append(takers, i)
		}
	}
	return takers
}

// give tries work in each of the other routes, with shorter in place of the one that had it.
func (s *separation) give(c conflict, side int, w visit, shorter route) bool {
	for _, to := range s.takers(c, side) {
		taker := &s.routes[to]
		if taker.roomM(w) < 0 || s.spent() {
			continue
		}
		if at := taker.place(w); finite(at.detourM) && s.replace([]int{c.routes[side], to}, shorter, taker.inserted(at.index, at.visit)) {
			return true
		}
	}
	return false
}

// handOverPart gives away only the stretch of a line that passes over another's pad.
func (s *separation) handOverPart(c conflict, side int) bool {
	r, mine, theirs := &s.routes[c.routes[side]], c.legs[side], c.legs[1-side]
	if !mine.work || !theirs.column || mine.visit >= len(r.visits) || !r.visits[mine.visit].job.split {
		return false
	}
	v, pad := r.visits[mine.visit], r2.Vec{X: theirs.a.X, Y: theirs.a.Y}
	j, whole := v.job, v.span.Forward()
	for i, end := range j.path[1:] {
		from, to, ok := geo.Segment{A: j.path[i], B: end}.InDisk(pad, padBerthM+3)
		if !ok {
			continue
		}
		lengthM := j.atM[i+1] - j.atM[i]
		over, ok := mission.Span{FromM: j.cut(j.atM[i]+from*lengthM, whole), ToM: j.cut(j.atM[i]+to*lengthM, whole)}.Within(whole)
		if !ok {
			continue
		}
		var rest []visit
		for _, part := range whole.Without([]mission.Span{over}) {
			rest = append(rest, j.along(part))
		}
		if v.span.Backward() {
			reverse(rest)
		}
		if s.give(c, side, j.along(over), r.with(slices.Concat(r.visits[:mine.visit], rest, r.visits[mine.visit+1:]))) {
			return true
		}
	}
	return false
}

// apartLayers is how many layers apart two copters never meet, but at a pad.
func (s *separation) apartLayers(a, b *copter) int {
	return int(math.Ceil((max(s.highM, cruiseFloorM) - s.lowM + apartM + a.doubtM(b)) / s.LayerGapM))
}

// raise tries a copter on the ground on other free layers.
func (s *separation) raise(c conflict, side int) bool {
	mine, other := s.routes[c.routes[side]].copter, s.routes[c.routes[1-side]].copter
	if !mine.OnGround() {
		return false
	}
	for layer := 0; layer <= other.layer+s.apartLayers(mine, other)+len(s.copters) && mine.hasRoom(s.lowM, layer) && !s.spent(); layer++ {
		if layer != mine.layer && mine.mayTake(layer) && s.relayer(false, func() { mine.layer = layer }) {
			return true
		}
	}
	return false
}

// spread puts the copters on the ground so far apart that their heights never overlap.
func (s *separation) spread() bool {
	before := len(s.conflicts)
	s.relayer(false, func() {
		for _, c := range s.ground {
			c.layer = mission.NoLayer
		}
		for _, c := range s.ground {
			layer := 0
			for slices.ContainsFunc(s.copters, func(o *copter) bool {
				return o.layer != mission.NoLayer && max(o.layer-layer, layer-o.layer) < max(s.apartLayers(c, o), c.leastLayersFrom(o))
			}) {
				layer++
			}
			c.layer = layer
		}
	})
	return len(s.conflicts) < before
}
