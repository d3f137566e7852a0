package geo

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Segment is the straight line from A to B in a Plane.
type Segment struct {
	A, B r2.Vec
}

// LengthM is the distance from A to B.
func (s Segment) LengthM() float64 {
	return math.Sqrt(r2.Norm2(r2.Sub(s.B, s.A)))
}

// At returns the point a share t of the way from A to B.
func (s Segment) At(t float64) r2.Vec {
	return r2.Add(s.A, r2.Scale(t, r2.Sub(s.B, s.A)))
}

// Nearest returns the share of the way, from 0 to 1, at which s is nearest to p.
func (s Segment) Nearest(p r2.Vec) float64 {
	along := r2.Sub(s.B, s.A)
	length2 := r2.Norm2(along)
	if length2 == 0 {
		return 0
	}
	return min(1, max(0, r2.Dot(r2.Sub(p, s.A), along)/length2))
}

// DistanceM is the distance from p to the nearest point of s.
func (s Segment) DistanceM(p r2.Vec) float64 {
	return Segment{p, s.At(s.Nearest(p))}.LengthM()
}

// InDisk returns the shares of the way between which s is inside a disk, and
// whether it ever is.
func (s Segment) InDisk(centre r2.Vec, radiusM float64) (from, to float64, ok bool) {
	along, offset := r2.Sub(s.B, s.A), r2.Sub(centre, s.A)
	length2 := r2.Norm2(along)
	if length2 == 0 {
		return 0, 1, s.DistanceM(centre) <= radiusM
	}
	aside := r2.Cross(along, offset)
	half2 := radiusM*radiusM*length2 - aside*aside
	if radiusM < 0 || half2 < 0 {
		return 0, 0, false
	}
	middle, half := r2.Dot(offset, along)/length2, math.Sqrt(half2)/length2
	from, to = max(0, middle-half), min(1, middle+half)
	return from, to, from <= to
}

// side is positive for a point to the left of s and negative to its right.
func (s Segment) side(p r2.Vec) float64 {
	return r2.Cross(r2.Sub(s.B, s.A), r2.Sub(p, s.A))
}

// within reports whether two segments come nearer than gapM.
func (s Segment) within(o Segment, gapM float64) bool {
	a, b := s.side(o.A), s.side(o.B)
	if limit := gapM * gapM * r2.Norm2(r2.Sub(s.B, s.A)); a*b > 0 && a*a > limit && b*b > limit {
		return false
	}
	return a*b < 0 && o.side(s.A)*o.side(s.B) < 0 ||
		s.DistanceM(o.A) < gapM || s.DistanceM(o.B) < gapM || o.DistanceM(s.A) < gapM || o.DistanceM(s.B) < gapM
}

// bridge returns the shortest segment from s to another.
func (s Segment) bridge(o Segment) Segment {
	if a, b := o.side(s.A), o.side(s.B); a*b < 0 && s.side(o.A)*s.side(o.B) < 0 {
		return Segment{s.At(a / (a - b)), s.At(a / (a - b))}
	}
	return slices.MinFunc([]Segment{
		{s.A, o.At(o.Nearest(s.A))}, {s.B, o.At(o.Nearest(s.B))}, {s.At(s.Nearest(o.A)), o.A}, {s.At(s.Nearest(o.B)), o.B},
	}, func(a, b Segment) int { return cmp.Compare(a.LengthM(), b.LengthM()) })
}

// mayPass is a quick test that is false only if s stays further than withinM
// from a box.
func (s Segment) mayPass(b r2.Box, withinM float64) bool {
	x0, x1, y0, y1 := b.Min.X-withinM, b.Max.X+withinM, b.Min.Y-withinM, b.Max.Y+withinM
	if s.A.X < x0 && s.B.X < x0 || s.A.X > x1 && s.B.X > x1 || s.A.Y < y0 && s.B.Y < y0 || s.A.Y > y1 && s.B.Y > y1 {
		return false
	}
	reach := math.Abs(s.B.X-s.A.X)*(y1-y0) + math.Abs(s.B.Y-s.A.Y)*(x1-x0)
	return !(2*math.Abs(s.side(r2.Vec{X: (x0 + x1) / 2, Y: (y0 + y1) / 2})) > reach)
}

func heading(angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: cos, Y: sin}
}
