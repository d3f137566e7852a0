package mission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

const (
	// LeadInM is how early a partly flown line is taken up again.
	LeadInM = 4
	// snapM is how far a cut moves to fall on a vertex.
	snapM = 2.5
)

// Piece is a point, or an unbroken stretch of a line, that is still to be flown
// and that the fence allows.
type Piece struct {
	Target *Target
	// Height is that of the highest vertex of a sloping line.
	Height task.Altitude
	// Rank orders priorities: 0 is the highest in the plan.
	Rank int
	// FencedOut are the copters whose own fences keep them from it.
	FencedOut []*Copter

	// A point is seen from any waypoint in this disk, held for HoldS.
	Centre  r2.Vec
	RadiusM float64
	HoldS   float64

	// Path is a line's vertices, and AtM where along the target each lies. They
	// reach a little beyond Span where it borders on what has been flown.
	Path []r2.Vec
	AtM  []float64
	Span Span
	// SagsM, until a sloping line is draped, is how far below Height each vertex is asked for.
	SagsM []float64
	// Split is set if several visits may share the line.
	Split bool

	// drape is nil unless it has been fitted to known ground, or to heights of its own.
	drape  *drape
	extent extent
}

// IsPoint is false for a line.
func (p *Piece) IsPoint() bool { return p.Path == nil }

// Whole returns the visit that does all of p: forward, or from the centre of its disk.
func (p *Piece) Whole() Visit {
	if p.IsPoint() {
		return p.SeenFrom(p.Centre)
	}
	return p.Along(p.Span)
}

// SeenFrom returns the visit to a point by a waypoint in its disk.
func (p *Piece) SeenFrom(at r2.Vec) Visit { return Visit{Piece: p, In: at, Out: at} }

// Along returns the visit that flies a stretch of a line.
func (p *Piece) Along(s Span) Visit {
	return Visit{Piece: p, Span: s, In: p.pointAt(s.FromM), Out: p.pointAt(s.ToM)}
}

func (p *Piece) pointAt(m float64) r2.Vec {
	i, exact := slices.BinarySearch(p.AtM, m)
	if exact || i == 0 || i == len(p.AtM) {
		return p.Path[min(i, len(p.Path)-1)]
	}
	return geo.Segment{A: p.Path[i-1], B: p.Path[i]}.At((m - p.AtM[i-1]) / (p.AtM[i] - p.AtM[i-1]))
}

// alongM returns where along a draped line a place on it lies, and otherwise 0.
func (p *Piece) alongM(at r2.Vec) (alongM float64) {
	offM := math.Inf(1)
	for i := 1; i < len(p.Path) && p.drape != nil && offM > EpsilonM; i++ {
		leg := geo.Segment{A: p.Path[i-1], B: p.Path[i]}
		if m := leg.DistanceM(at); m < offM {
			alongM, offM = p.AtM[i-1]+leg.Nearest(at)*(p.AtM[i]-p.AtM[i-1]), m
		}
	}
	return alongM
}

// inner returns the range of indices of the vertices strictly inside a span.
func (p *Piece) inner(s Span) (first, end int) {
	s = s.Forward()
	first, _ = slices.BinarySearch(p.AtM, s.FromM+EpsilonM)
	end, _ = slices.BinarySearch(p.AtM, s.ToM-EpsilonM)
	return first, max(first, end)
}

// vertices returns those that fly a span, in its direction, and where along the target each lies.
func (p *Piece) vertices(s Span) (path []r2.Vec, atM []float64) {
	first, end := p.inner(s)
	path = slices.Concat([]r2.Vec{p.pointAt(s.FromM)}, p.Path[first:end], []r2.Vec{p.pointAt(s.ToM)})
	atM = slices.Concat([]float64{s.FromM}, p.AtM[first:end], []float64{s.ToM})
	if s.backward() {
		slices.Reverse(path[1 : len(path)-1])
		slices.Reverse(atM[1 : len(atM)-1])
	}
	return path, atM
}

// Part returns the piece for a forward span of a line, with as much of a wider one
// for its lead-in as the line has before its next vertex.
func (p *Piece) Part(s, wider Span) *Piece {
	first, end := p.inner(s)
	wider.FromM = max(wider.FromM, min(s.FromM, p.AtM[max(first-1, 0)]))
	wider.ToM = min(wider.ToM, max(s.ToM, p.AtM[min(end, len(p.AtM)-1)]))
	part := *p
	part.Span = s
	if part.Path, part.AtM = p.vertices(wider); p.drape != nil {
		part.extent = p.drape.extent(wider)
	}
	return &part
}

// Snap returns a place to cut a line near m, within bounds: a vertex or an end if
// one is close, which saves a waypoint, and otherwise a whole centimetre.
func (p *Piece) Snap(m float64, bounds Span) float64 {
	switch {
	case m-bounds.FromM < min(snapM, bounds.ToM-m):
		return bounds.FromM
	case bounds.ToM-m < snapM:
		return bounds.ToM
	}
	cutM, offM := math.Round(m*100)/100, math.Inf(1)
	for i, _ := slices.BinarySearch(p.AtM, m-snapM); i < len(p.AtM) && p.AtM[i] < m+snapM; i++ {
		if math.Abs(p.AtM[i]-m) < offM {
			cutM, offM = p.AtM[i], math.Abs(p.AtM[i]-m)
		}
	}
	return cutM
}

// NearestIn returns a place in a point's disk, near at, that is in an airspace. If
// it finds none it returns at.
func (p *Piece) NearestIn(space geo.Airspace, at r2.Vec) (r2.Vec, bool) {
	for _, near := range [...]r2.Vec{at, p.Centre} {
		if q, ok := space.Nearest(near, p.RadiusM); ok && (q == at || DistanceM(q, p.Centre) <= p.RadiusM) {
			return q, true
		}
	}
	return at, false
}

// spareM is how deep in a point's disk a place lies.
func (p *Piece) spareM(at r2.Vec) float64 { return max(0, p.RadiusM-DistanceM(at, p.Centre)) }
