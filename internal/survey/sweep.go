// Package survey lays out the passes that photograph an area or a corridor, in a plane whose
// axes are east and north. Stored progress names each pass by its ends, so the same input
// must give the same passes in every release.
package survey

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// sweepTurnM is the flying that the two corners between sweeps are worth.
	sweepTurnM = 60
	// The directions tried are those of the longest edges and an even fan.
	edgeDirections = 24
	fanDirections  = 36
	// shortestSweepM keeps a sweep across a sharp tip a line.
	shortestSweepM = 1
)

// segment is a straight pass, or an edge.
type segment struct{ A, B r2.Vec }

func (s segment) way() r2.Vec { return r2.Sub(s.B, s.A) }

func (s segment) lengthM() float64 { return math.Sqrt(r2.Norm2(s.way())) }

// Pattern is how something is to be swept.
type Pattern struct {
	// SpacingM is the most between two passes, and Limit how many there may be.
	SpacingM float64
	Limit    int
	// Along is the direction of an area's sweeps, or zero for the one that is quickest to fly.
	Along r2.Vec
	// CrossHatch sweeps it again at right angles.
	CrossHatch bool
	// Uncut keeps to one direction, even where parts are quicker each their own way.
	Uncut bool
}

// Area returns sweeps such that every point of a polygon is within half the spacing of one.
// rings are its outline and then its holes, wound either way. There is at least one sweep,
// even for a polygon with no area.
//
// A sweep runs as far as the polygon does anywhere in its strip, so beside a slanting edge it
// overshoots the outline, by at most half the spacing.
func (p Pattern) Area(rings [][]r2.Vec) (sweeps []Line, err error) {
	if !(p.SpacingM > 0) {
		return nil, fmt.Errorf("the spacing is %g m: it must be more than 0", p.SpacingM)
	}
	edges := edgesOf(rings)
	if len(edges) == 0 {
		return nil, errors.New("the polygon has no vertex")
	}
	best := p.sweep(edges, edges)
	if !p.Uncut && !p.CrossHatch && p.Along == (r2.Vec{}) {
		best = p.inParts(newRegion(rings, p.SpacingM), best, mostCuts)
	}
	if best.sweeps == nil || len(best.sweeps) > p.Limit {
		return nil, p.errTooMany()
	}
	for _, s := range best.sweeps {
		sweeps = append(sweeps, Line{Path: []r2.Vec{s.A, s.B}})
	}
	return sweeps, nil
}

func edgesOf(rings [][]r2.Vec) (edges []segment) {
	for _, ring := range rings {
		for i, at := range ring {
			edges = append(edges, segment{at, ring[(i+1)%len(ring)]})
		}
	}
	return edges
}

func (p Pattern) errTooMany() error {
	return fmt.Errorf("needs over %d sweeps %g m apart: widen the spacing", p.Limit, p.SpacingM)
}

// layout is sweeps, and about how far it is to fly them. That is +Inf if there are none.
type layout struct {
	sweeps []segment
	costM  float64
}

// sweep returns the quickest layout of a polygon's edges that is one grid. It takes directions to try from guides.
func (p Pattern) sweep(edges, guides []segment) layout {
	directions := []r2.Vec{p.Along}
	if p.Along == (r2.Vec{}) {
		directions = sweepDirections(guides, edgeDirections, fanDirections)
	}
	best := layout{costM: math.Inf(1)}
	for _, along := range directions {
		l := layout{sweeps: sweepAlong(edges, along, p.SpacingM, p.Limit)}
		if p.CrossHatch && l.sweeps != nil {
			across := sweepAlong(edges, left(along), p.SpacingM, p.Limit)
			if l.sweeps = append(l.sweeps, across...); across == nil {
				continue
			}
		}
		for _, s := range l.sweeps {
			l.costM += s.lengthM() + p.SpacingM + sweepTurnM
		}
		// The tolerance leaves a tie to the order of trial, not to rounding.
		if len(l.sweeps) > 0 && l.costM < best.costM-0.01 {
			best = l
		}
	}
	return best
}

// left is a vector turned a right angle anticlockwise.
func left(v r2.Vec) r2.Vec { return r2.Vec{X: -v.Y, Y: v.X} }

// sweepDirections returns those of some of the longest edges, and an even fan.
func sweepDirections(edges []segment, longestEdges, fan int) []r2.Vec {
	longest := slices.Clone(edges)
	slices.SortStableFunc(longest, func(a, b segment) int {
		return cmp.Compare(math.Round(b.lengthM()), math.Round(a.lengthM()))
	})
	var directions []r2.Vec
	for _, e := range longest[:min(len(longest), longestEdges)] {
		if e.lengthM() > 0 {
			directions = append(directions, r2.Unit(e.way()))
		}
	}
	for i := range fan {
		sin, cos := math.Sincos(math.Pi * float64(i) / float64(fan))
		directions = append(directions, r2.Vec{X: cos, Y: sin})
	}
	return directions
}

// strip is the band that one row of sweeps sees, with X along it.
type strip struct {
	seen      [][2]float64 // stretches of X that hold some of the polygon
	crossings []float64    // where edges cross its centre line
}

// sweepAlong returns the sweeps in one direction, or nil if there are over limit.
func sweepAlong(edges []segment, along r2.Vec, spacingM float64, limit int) []segment {
	turn := func(p r2.Vec) r2.Vec { return r2.Vec{X: r2.Dot(along, p), Y: r2.Cross(along, p)} }
	low, high := math.Inf(1), math.Inf(-1)
	for _, e := range edges {
		low, high = min(low, turn(e.A).Y, turn(e.B).Y), max(high, turn(e.A).Y, turn(e.B).Y)
	}
	// A width that rounding has put a hair over a whole number of strips gets no more.
	rows := max(1, math.Ceil((high-low)/spacingM-1e-3))
	if !(rows <= float64(limit)) {
		return nil
	}
	strips := make([]strip, int(rows))
	widthM := max((high-low)/rows, 1e-6)
	row := func(y float64) int { return min(len(strips)-1, int((y-low)/widthM)) }
	for _, e := range edges {
		a, b := turn(e.A), turn(e.B)
		if a.Y > b.Y {
			a, b = b, a
		}
		for i := row(a.Y); i <= row(b.Y); i++ {
			strips[i].add(a, b, low+float64(i)*widthM, widthM)
		}
	}
	var sweeps []segment
	for i := range strips {
		centre := r2.Scale(low+(float64(i)+0.5)*widthM, left(along))
		for _, x := range strips[i].stretches() {
			extraM := max(0, shortestSweepM-(x[1]-x[0])) / 2
			sweeps = append(sweeps, segment{
				r2.Add(centre, r2.Scale(x[0]-extraM, along)),
				r2.Add(centre, r2.Scale(x[1]+extraM, along)),
			})
		}
		if len(sweeps) > limit {
			return nil
		}
	}
	return sweeps
}

// add records the edge from a up to b in the strip that begins at bottom.
func (s *strip) add(a, b r2.Vec, bottom, widthM float64) {
	xAt := func(y float64) float64 { return a.X + (b.X-a.X)*min(1, max(0, (y-a.Y)/(b.Y-a.Y))) }
	from, to := a.X, b.X
	if b.Y > a.Y {
		from, to = xAt(bottom), xAt(bottom+widthM)
	}
	s.seen = append(s.seen, [2]float64{min(from, to), max(from, to)})
	if centre := bottom + widthM/2; a.Y <= centre && centre < b.Y {
		s.crossings = append(s.crossings, xAt(centre))
	}
}

// stretches returns the shadow of the polygon on the centre line. From any of
// its points, the way straight to that line either stays inside or meets an edge.
func (s *strip) stretches() [][2]float64 {
	slices.Sort(s.crossings)
	for i := 0; i+1 < len(s.crossings); i += 2 {
		s.seen = append(s.seen, [2]float64{s.crossings[i], s.crossings[i+1]})
	}
	slices.SortFunc(s.seen, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	merged := s.seen[:0]
	for _, x := range s.seen {
		if last := len(merged) - 1; last >= 0 && x[0] <= merged[last][1]+shortestSweepM {
			merged[last][1] = max(merged[last][1], x[1])
		} else {
			merged = append(merged, x)
		}
	}
	return merged
}
