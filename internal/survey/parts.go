package survey

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// A bent or branching area is cut at its inner corners, and each part is swept its own way.

const (
	// mostCuts is how often a part may be cut again, and mostBends how many corners are tried for a cut.
	mostCuts, mostBends = 6, 16
	// worthShare is what a cut must save. One grid makes the better map.
	worthShare = 0.05
	// asideM moves a cut off the edge that it follows.
	asideM = 0.01
)

// line is the straight line through a point, along a unit vector.
type line struct{ at, along r2.Vec }

// sideM is how far a point is to its left.
func (l line) sideM(p r2.Vec) float64 { return r2.Cross(l.along, r2.Sub(p, l.at)) }

// bend is an inner corner of an area, with the directions of the edges that lead in and out.
type bend struct {
	at, in, out r2.Vec
	// weight grows with the turn, and with the shorter of the edges.
	weight float64
}

// bendsOf returns the inner corners that are more than a wiggle, the greatest first.
func bendsOf(rings [][]r2.Vec, spacingM float64) (bends []bend) {
	for i, ring := range rings {
		ring = pick(ring, Corners(ring, nil, spacingM/4))
		inward := 0.0
		for k, at := range ring {
			inward -= r2.Cross(at, ring[(k+1)%len(ring)])
		}
		if i > 0 {
			inward = -inward // a hole's outer corners are the area's inner ones
		}
		for k, at := range ring {
			in, out := Segment{ring[(k+len(ring)-1)%len(ring)], at}, Segment{at, ring[(k+1)%len(ring)]}
			if r2.Cross(in.way(), out.way())*inward > 0 {
				b := bend{at: at, in: r2.Unit(in.way()), out: r2.Unit(out.way())}
				b.weight = math.Round(r2.Norm(r2.Sub(b.out, b.in)) * min(in.lengthM(), out.lengthM()))
				bends = append(bends, b)
			}
		}
	}
	slices.SortStableFunc(bends, func(a, b bend) int { return cmp.Compare(b.weight, a.weight) })
	return bends
}

func (b bend) halving() line { return line{b.at, r2.Unit(r2.Sub(b.in, b.out))} }

// cuts go on along either edge, or halve the corner.
func (b bend) cuts() (lines []line) {
	for _, along := range []r2.Vec{b.in, b.out, b.halving().along} {
		for _, m := range []float64{asideM, -asideM} {
			lines = append(lines, line{r2.Add(b.at, r2.Scale(m, left(along))), along})
		}
	}
	return lines
}

// inParts returns a layout of a polygon's edges that is quicker than whole, or else that. If it is
// patient, it also tries a cut that gains nothing by itself, as the first in a zigzag does not.
func (p Pattern) inParts(edges []Segment, whole layout, bends []bend, cutsLeft int, patient bool) layout {
	if cutsLeft == 0 || len(bends) == 0 {
		return whole
	}
	directions := sweepDirections(edges, edgeDirections/2, fanDirections/3)
	wholeM := breadthM(edges, directions)
	best, bestM := line{}, math.Inf(1)
	for _, b := range bends[:min(len(bends), mostBends)] {
		for _, l := range b.cuts() {
			parts := l.part(edges)
			if m := breadthM(parts[0], directions) + breadthM(parts[1], directions); m < bestM-0.1 {
				best, bestM = l, m
			}
		}
	}
	gains := bestM < wholeM-2*p.SpacingM // each cut costs about a sweep on either side
	if !gains {
		if best = bends[0].halving(); !patient || len(bends) < 2 {
			return whole
		}
	}
	var parted layout
	for side, part := range best.part(edges) {
		inside := slices.DeleteFunc(slices.Clone(bends), func(b bend) bool { return float64(1-2*side)*best.sideM(b.at) < 2*asideM })
		l := p.inParts(part, p.sweep(part), inside, cutsLeft-1, gains)
		parted = layout{append(parted.sweeps, l.sweeps...), parted.costM + l.costM}
	}
	if parted.costM < (1-worthShare)*whole.costM {
		return parted
	}
	return whole
}

// breadthM is the number of sweeps that a polygon takes in the best of some directions, times their
// spacing. Each sweep ends on its outline twice, so that is half of how far the outline runs across them.
func breadthM(edges []Segment, directions []r2.Vec) float64 {
	leastM := math.Inf(1)
	for _, along := range directions {
		acrossM := 0.0
		for _, e := range edges {
			acrossM += math.Abs(r2.Cross(along, e.way()))
		}
		leastM = min(leastM, acrossM/2)
	}
	return leastM
}

// part returns the edges of what a polygon has to the left of the line, and to the right.
func (l line) part(edges []Segment) (parts [2][]Segment) {
	var crossings []r2.Vec
	side := func(m float64) int {
		if m > 0 {
			return 0
		}
		return 1
	}
	for _, e := range edges {
		aM, bM := l.sideM(e.A), l.sideM(e.B)
		if a, b := side(aM), side(bM); a == b {
			parts[a] = append(parts[a], e)
		} else {
			at := r2.Add(e.A, r2.Scale(aM/(aM-bM), e.way()))
			parts[a], parts[b], crossings = append(parts[a], Segment{e.A, at}), append(parts[b], Segment{at, e.B}), append(crossings, at)
		}
	}
	slices.SortFunc(crossings, func(a, b r2.Vec) int { return cmp.Compare(r2.Dot(a, l.along), r2.Dot(b, l.along)) })
	for ends := range slices.Chunk(crossings, 2) {
		parts[0], parts[1] = append(parts[0], Segment{ends[0], ends[1]}), append(parts[1], Segment{ends[0], ends[1]})
	}
	return parts
}
