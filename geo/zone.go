package geo

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Zone is a polygon or a circle to stay out of, or inside.
type Zone struct {
	// Outline is a polygon's vertices, wound either way, or a circle's centre.
	Outline []r2.Vec
	// RadiusM is a circle's radius.
	RadiusM float64
	KeepIn  bool
	// MarginM is how far to stay from its edge; at least 1 cm is kept.
	MarginM float64
}

const (
	leastMarginM = 0.01
	// edgesPerRun is how many of a polygon's edges share one bounding box.
	edgesPerRun = 16
)

// shape is a Zone prepared for queries.
type shape struct {
	Zone          // a polygon's Outline is closed, with the allowed side on its right
	box  r2.Box   // around the zone without its margin
	runs []r2.Box // around each run of edges
}

func newShape(z Zone) *shape {
	z.MarginM = max(z.MarginM, leastMarginM)
	z.Outline = slices.Compact(slices.Clone(z.Outline))
	s := &shape{Zone: z, box: bounds(z.Outline...)}
	if s.isCircle() {
		s.box = grown(s.box, z.RadiusM)
		return s
	}
	if s.Outline[0] != s.Outline[len(s.Outline)-1] {
		s.Outline = append(s.Outline, s.Outline[0])
	}
	area := 0.0
	for i, p := range s.Outline[1:] {
		area += r2.Cross(s.Outline[i], p)
	}
	if (area > 0) == s.KeepIn {
		slices.Reverse(s.Outline)
	}
	for i := 0; i+1 < len(s.Outline); i += edgesPerRun {
		s.runs = append(s.runs, bounds(s.Outline[i:min(i+edgesPerRun+1, len(s.Outline))]...))
	}
	return s
}

func (s *shape) isCircle() bool { return len(s.Outline) == 1 }

// edgesNear yields a polygon's edges, leaving out only some that are further
// than withinM from a leg.
func (s *shape) edgesNear(leg Segment, withinM float64) iter.Seq[Segment] {
	return func(yield func(Segment) bool) {
		for run, box := range s.runs {
			if !leg.mayPass(box, withinM) {
				continue
			}
			for i := run * edgesPerRun; i < min((run+1)*edgesPerRun, len(s.Outline)-1); i++ {
				if !yield(Segment{s.Outline[i], s.Outline[i+1]}) {
					return
				}
			}
		}
	}
}

// forbids reports whether p is on the wrong side of the edge itself.
func (s *shape) forbids(p r2.Vec) bool {
	if s.isCircle() {
		return (Segment{p, s.Outline[0]}.LengthM() < s.RadiusM) != s.KeepIn
	}
	inside := false
	for e := range s.edgesNear(Segment{p, r2.Vec{X: s.box.Max.X + 1, Y: p.Y}}, leastMarginM) {
		if (e.A.Y > p.Y) != (e.B.Y > p.Y) && (e.side(p) > 0) == (e.B.Y > e.A.Y) {
			inside = !inside
		}
	}
	return inside != s.KeepIn
}

// edgeM is the distance from p to the edge, or limitM if that is less. It is
// negative on the wrong side.
func (s *shape) edgeM(p r2.Vec, limitM float64) float64 {
	distanceM := limitM
	if s.isCircle() {
		distanceM = min(limitM, math.Abs(Segment{p, s.Outline[0]}.LengthM()-s.RadiusM))
	}
	for e := range s.edgesNear(Segment{p, p}, limitM) {
		distanceM = min(distanceM, e.DistanceM(p))
	}
	if s.forbids(p) {
		return -distanceM
	}
	return distanceM
}

// blocks reports whether a leg that begins on the allowed side comes within
// gapM of the edge.
func (s *shape) blocks(leg Segment, gapM float64) bool {
	switch {
	case s.isCircle() && s.KeepIn:
		centre := s.Outline[0]
		return max(Segment{centre, leg.A}.LengthM(), Segment{centre, leg.B}.LengthM()) > s.RadiusM-gapM
	case s.isCircle():
		return leg.DistanceM(s.Outline[0]) < s.RadiusM+gapM
	}
	for e := range s.edgesNear(leg, gapM) {
		if leg.within(e, gapM) {
			return true
		}
	}
	return false
}

// cuts appends every share of the way at which a leg may be gapM from the edge.
func (s *shape) cuts(shares []float64, leg Segment, gapM float64) []float64 {
	disk := func(centre r2.Vec, radiusM float64) {
		if from, to, ok := leg.InDisk(centre, radiusM); ok {
			shares = append(shares, from, to)
		}
	}
	switch {
	case s.isCircle() && s.KeepIn:
		disk(s.Outline[0], s.RadiusM-gapM)
	case s.isCircle():
		disk(s.Outline[0], s.RadiusM+gapM)
	}
	for e := range s.edgesNear(leg, gapM) {
		if !leg.within(e, gapM) {
			continue
		}
		disk(e.A, gapM)
		fromM, toM := e.side(leg.A)/e.LengthM(), e.side(leg.B)/e.LengthM()
		for _, offsetM := range [2]float64{-gapM, gapM} {
			if t := (offsetM - fromM) / (toM - fromM); t > 0 && t < 1 {
				shares = append(shares, t)
			}
		}
	}
	return shares
}

// exits appends the points gapM off the edge that are straight across from p.
func (s *shape) exits(points []r2.Vec, p r2.Vec, gapM, withinM float64) []r2.Vec {
	if s.isCircle() {
		out := r2.Vec{X: 1}
		if p != s.Outline[0] {
			out = r2.Unit(r2.Sub(p, s.Outline[0]))
		}
		if s.KeepIn {
			gapM = -gapM
		}
		return append(points, r2.Add(s.Outline[0], r2.Scale(s.RadiusM+gapM, out)))
	}
	for e := range s.edgesNear(Segment{p, p}, withinM+gapM) {
		foot := e.At(e.Nearest(p))
		points = append(points, r2.Add(foot, r2.Scale(gapM, outward(e))))
		if foot != p {
			points = append(points, r2.Add(foot, r2.Scale(gapM, r2.Unit(r2.Sub(p, foot)))))
		}
	}
	return points
}

// outward is the unit normal of an edge on its allowed side.
func outward(e Segment) r2.Vec {
	return r2.Unit(r2.Vec{X: e.B.Y - e.A.Y, Y: e.A.X - e.B.X})
}
