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
	mostCuts, mostBends = 10, 16
	// worthShare is what a cut must save. One grid makes the better map.
	worthShare = 0.05
	// windingShare is the share of its flying that a thin, winding area spends on turns at least.
	windingShare = 0.2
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
		if len(ring) == 0 {
			continue
		}
		ring = pick(ring, Corners(ring, nil, spacingM/4))
		inward := 0.0
		for k, at := range ring {
			inward -= r2.Cross(at, ring[(k+1)%len(ring)])
		}
		if i > 0 {
			inward = -inward // a hole's outer corners are the area's inner ones
		}
		for k, at := range ring {
			in, out := segment{ring[(k+len(ring)-1)%len(ring)], at}, segment{at, ring[(k+1)%len(ring)]}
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

// cuts go on along either edge, or halve the corner, each some way to either side.
func (b bend) cuts(asideM float64) (lines []line) {
	for _, along := range []r2.Vec{b.in, b.out, b.halving().along} {
		for _, m := range []float64{asideM, -asideM} {
			lines = append(lines, line{r2.Add(b.at, r2.Scale(m, left(along))), along})
		}
	}
	return lines
}

// region is a polygon, or a part of one.
type region struct {
	// rough are its edges without the wiggles of digitising, by which cuts and directions are chosen.
	edges, rough []segment
	bends        []bend
	// asideM moves a cut off the edge that it follows, and off that one's wiggles.
	asideM float64
}

func newRegion(rings [][]r2.Vec, spacingM float64) region {
	const leastAsideM = 0.01
	rough := func(withinM float64) []segment {
		simple := make([][]r2.Vec, len(rings))
		for i, ring := range rings {
			if len(ring) > 0 {
				simple[i] = pick(ring, Corners(ring, nil, withinM))
			}
		}
		return edgesOf(simple)
	}
	r := region{edges: edgesOf(rings), rough: rough(spacingM / 10), bends: bendsOf(rings, spacingM), asideM: leastAsideM}
	// The wiggles are as large as the least tolerance that takes most of them out.
	for r.asideM < spacingM/10 && len(rough(r.asideM)) > 2*len(r.rough) {
		r.asideM *= 2
	}
	return r
}

// cut returns what it has to the left of a line, and to the right.
func (r region) cut(l line) (parts [2]region) {
	edges, rough := l.part(r.edges), l.part(r.rough)
	for side := range parts {
		bends := slices.DeleteFunc(slices.Clone(r.bends), func(b bend) bool { return float64(1-2*side)*l.sideM(b.at) < 2*r.asideM })
		parts[side] = region{edges[side], rough[side], bends, r.asideM}
	}
	return parts
}

// inParts returns a layout of a region that is quicker than whole, or else that.
func (p Pattern) inParts(r region, whole layout, cutsLeft int) layout {
	// Cuts save turns, and so next to nothing where the sweeps are long.
	turnsShare := float64(len(whole.sweeps)) * (p.SpacingM + sweepTurnM) / whole.costM
	if cutsLeft == 0 || len(r.bends) == 0 || whole.sweeps != nil && turnsShare < worthShare {
		return whole
	}
	directions := sweepDirections(r.rough, edgeDirections/2, fanDirections/3)
	bends := r.bends[:min(len(r.bends), mostBends)]
	best, bestM := line{}, math.Inf(1)
	for _, b := range bends {
		for _, l := range b.cuts(r.asideM) {
			parts := l.part(r.rough)
			if m := breadthM(parts[0], directions) + breadthM(parts[1], directions); m < bestM-0.1 {
				best, bestM = l, m
			}
		}
	}
	if bestM >= breadthM(r.rough, directions)-2*p.SpacingM { // each cut costs about a sweep on either side
		// The first cuts in a zigzag gain nothing by themselves, but those of its halves may.
		if turnsShare < windingShare || len(bends) < 2 {
			return whole
		}
		best = r.evenest(bends)
	}
	var parted layout
	for _, part := range r.cut(best) {
		if len(part.edges) > 0 {
			l := p.inParts(part, p.sweep(part.edges, part.rough), cutsLeft-1)
			parted = layout{append(parted.sweeps, l.sweeps...), parted.costM + l.costM}
		}
	}
	if parted.costM < (1-worthShare)*whole.costM {
		return parted
	}
	return whole
}

// evenest returns the line that halves one of some bends, and best halves the region's others.
func (r region) evenest(bends []bend) line {
	lopsided := func(b bend) float64 {
		sum := 0.0
		for _, other := range r.bends {
			if other != b {
				sum += math.Copysign(1, b.halving().sideM(other.at))
			}
		}
		return math.Abs(sum)
	}
	return slices.MinFunc(bends, func(a, b bend) int { return cmp.Compare(lopsided(a), lopsided(b)) }).halving()
}

// breadthM is the number of sweeps that a polygon takes in the best of some directions, times their
// spacing. Each sweep ends on its outline twice, so that is half of how far the outline runs across them.
func breadthM(edges []segment, directions []r2.Vec) float64 {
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
func (l line) part(edges []segment) (parts [2][]segment) {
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
			parts[a], parts[b], crossings = append(parts[a], segment{e.A, at}), append(parts[b], segment{at, e.B}), append(crossings, at)
		}
	}
	slices.SortFunc(crossings, func(a, b r2.Vec) int { return cmp.Compare(r2.Dot(a, l.along), r2.Dot(b, l.along)) })
	for ends := range slices.Chunk(crossings, 2) {
		parts[0], parts[1] = append(parts[0], segment{ends[0], ends[1]}), append(parts[1], segment{ends[0], ends[1]})
	}
	return parts
}
