package deconflict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// mostLifts is by how many gaps a transit over known ground is raised at most.
const mostLifts = 3

// remedy tries to lessen the conflicts by a change on one side of one of them, and
// reports whether it did.
type remedy func(mine, theirs side) bool

// resolve removes conflicts one at a time, each by the mildest change that helps.
func (s *separation) resolve() {
	const many = 30
	s.liftKept()
	if len(s.conflicts) > many {
		s.spread()
	}
	for improved := true; improved; {
		improved = s.tryOnAll(s.recruise, s.swapLayers, s.exchange, s.handOver, s.handOverPart, s.raise) ||
			len(s.conflicts) > 0 && s.spread()
	}
}

// liftKept puts back on its layer each kept route that has a conflict and lowered work. What can be is lowered again later.
func (s *separation) liftKept() {
	for i := range s.routes {
		involved := func(c conflict) bool { return c[0].route == i || c[1].route == i }
		if r := &s.routes[i]; r.Kept() && s.volumes[i].leavesLayer() && slices.ContainsFunc(s.conflicts, involved) {
			s.replace([]int{i}, r.With(r.Visits))
		}
	}
}

// tryOnAll tries remedies on each conflict, and reports whether any helped.
func (s *separation) tryOnAll(remedies ...remedy) (improved bool) {
	for i := 0; i < len(s.conflicts) && !s.spent(); i++ {
		if s.try(s.conflicts[i], remedies) {
			improved, i = true, i-1
		}
	}
	return improved
}

// try tries each remedy on both sides, sparing a route that is kept if it can.
func (s *separation) try(c conflict, remedies []remedy) bool {
	for _, kept := range [...]bool{false, true} {
		for _, remedy := range remedies {
			for i, mine := range c {
				if r := &s.routes[mine.route]; r.Copter.Role != mission.Reserved && r.Kept() == kept && !s.spent() && remedy(mine, c[1-i]) {
					return true
				}
			}
		}
	}
	return false
}

// recruise flies a transit level at another height, or higher over known ground. A kept route
// thereby also gets new waypoints, which go around the pads as they now are.
func (s *separation) recruise(mine, theirs side) bool {
	if mine.work {
		return false
	}
	r, other := &s.routes[mine.route], &s.volumes[theirs.route]
	site, offsetM := r.Copter.Site, r.Copter.OffsetM()
	stepM := max(site.LayerGapM, apartM) + r.Copter.Level.DoubtToM(other.copter.Level)
	heights := []float64{
		mine.box.max.Z - offsetM, mine.box.min.Z - offsetM,
		theirs.box.max.Z + stepM - offsetM, theirs.box.min.Z - stepM - offsetM,
		site.LowM, site.HighM, other.box.max.Z + stepM - offsetM,
	}
	transit := min(mine.visit, len(r.Visits))
	if site.Ground != nil {
		for steps := 1.0; steps <= mostLifts; steps++ {
			if s.replace([]int{mine.route}, r.WithLift(transit, steps*stepM)) {
				return true
			}
		}
		heights = append(heights, math.Inf(-1)) // which keeps to the ground
	}
	for i, m := range heights {
		if (m >= site.LowM && m <= site.CeilingM || site.Ground != nil) && !slices.Contains(heights[:i], m) &&
			s.replace([]int{mine.route}, r.WithCruise(transit, m)) {
			return true
		}
	}
	return false
}

func (s *separation) swapLayers(mine, theirs side) bool {
	a, b := s.routes[mine.route].Copter, s.routes[theirs.route].Copter
	return mine.route < theirs.route && a.OnGround() && b.OnGround() &&
		s.relayer(false, func() { a.PlannedLayer, b.PlannedLayer = b.PlannedLayer, a.PlannedLayer })
}

// takers are the other routes of a conflict's wave, the one that it is with first.
func (s *separation) takers(mine, theirs side) []int {
	var takers []int
	for i := range s.routes {
		switch r := &s.routes[i]; {
		case r.Sortie != s.routes[mine.route].Sortie || i == mine.route || !r.Flies():
		case i == theirs.route:
			takers = slices.Insert(takers, 0, i)
		default:
			takers = append(takers, i)
		}
	}
	return takers
}

// exchange gives a route to another copter of the same wave, in return for its own.
func (s *separation) exchange(mine, theirs side) bool {
	movable := func(r *mission.Route) bool { return len(r.Visits) > 0 && !r.Copter.Flying(r.Sortie) }
	r := &s.routes[mine.route]
	return movable(r) && slices.ContainsFunc(s.takers(mine, theirs), func(to int) bool {
		other := &s.routes[to]
		return movable(other) && !s.spent() && s.replace([]int{mine.route, to}, r.With(other.Visits), other.With(r.Visits))
	})
}

// give tries work in each of the other routes, with shorter in place of the one that had it.
func (s *separation) give(mine, theirs side, work mission.Visit, shorter mission.Route) bool {
	return slices.ContainsFunc(s.takers(mine, theirs), func(to int) bool {
		taker := &s.routes[to]
		return !s.spent() && taker.Copter.MayDo(work.Piece, taker.Sortie) && s.replace([]int{mine.route, to}, shorter, taker.Inserted(work))
	})
}

// handOver gives a visit at the conflict to another copter of the same wave.
func (s *separation) handOver(mine, theirs side) bool {
	r := &s.routes[mine.route]
	for _, i := range mine.ends(r) {
		shorter := r.Replaced(i, i+1)
		leavesGap := !shorter.Flies() && mission.Tally(s.routes)[r.Copter] > 1 // in the copter's sorties
		if !leavesGap && s.give(mine, theirs, r.Visits[i].Loose(), shorter) {
			return true
		}
	}
	return false
}

// handOverPart gives away only the stretch of a line that passes over another's pad.
func (s *separation) handOverPart(mine, theirs side) bool {
	r := &s.routes[mine.route]
	if !mine.work || !theirs.column || mine.visit >= len(r.Visits) || !r.Visits[mine.visit].Piece.Split {
		return false
	}
	v, pad := r.Visits[mine.visit], r2.Vec{X: theirs.a.X, Y: theirs.a.Y}
	p, whole := v.Piece, v.Span.Forward()
	for i, end := range p.Path[1:] {
		from, to, near := geo.Segment{A: p.Path[i], B: end}.InDisk(pad, mission.PadBerthM+3)
		over := mission.Span{FromM: p.AtM[i], ToM: p.AtM[i+1]}.Part(from, to)
		over, ok := v.Span.Within(mission.Span{FromM: p.Snap(over.FromM, whole), ToM: p.Snap(over.ToM, whole)})
		if !near || !ok {
			continue
		}
		rest := []mission.Visit{p.Along(mission.Span{FromM: v.Span.FromM, ToM: over.FromM}), p.Along(mission.Span{FromM: over.ToM, ToM: v.Span.ToM})}
		rest = slices.DeleteFunc(rest, func(part mission.Visit) bool { return part.Span.LengthM() <= mission.EpsilonM })
		if s.give(mine, theirs, p.Along(over.Forward()), r.Replaced(mine.visit, mine.visit+1, rest...)) {
			return true
		}
	}
	return false
}

// raise tries a copter on the ground on other free layers.
func (s *separation) raise(mine, theirs side) bool {
	c, other := s.routes[mine.route].Copter, s.routes[theirs.route].Copter
	highest := other.PlannedLayer + bandLayers(c, other) + len(s.fleet)
	for layer := 0; c.OnGround() && layer <= highest && hasRoom(c, layer) && !s.spent(); layer++ {
		if s.fleet.mayTake(c, layer) && s.relayer(false, func() { c.PlannedLayer = layer }) {
			return true
		}
	}
	return false
}

// spread puts the copters on the ground so far apart that their heights never overlap.
func (s *separation) spread() bool {
	return s.relayer(false, func() {
		s.ground.unset()
		for _, c := range s.ground {
			c.PlannedLayer = s.fleet.lowestLayer(c, func(a, b *mission.Copter) int { return max(bandLayers(a, b), gapLayers(a, b)) })
		}
	})
}
