package terrain

import (
	"math"
	"slices"
)

// Tube is the heights between which a leg may be flown, at stations that divide it
// evenly. Between two stations both bounds are straight.
type Tube struct {
	LengthM float64
	// FloorM and CeilingM have the same length, at least 2. No floor is above its ceiling.
	FloorM, CeilingM []float64
}

// Knot is a place where a path through a tube bends.
type Knot struct{ AlongM, HeightM float64 }

func (t Tube) alongM(station int) float64 {
	return t.LengthM * float64(station) / float64(len(t.FloorM)-1)
}

// Holds reports whether the straight path between two heights at its ends keeps
// within it, give or take toleranceM.
func (t Tube) Holds(fromM, toM, toleranceM float64) bool {
	riseM := (toM - fromM) / float64(len(t.FloorM)-1)
	for i := range t.FloorM {
		if m := fromM + riseM*float64(i); !(m >= t.FloorM[i]-toleranceM && m <= t.CeilingM[i]+toleranceM) {
			return false
		}
	}
	return true
}

// Taut returns, for each station, the height of the shortest path between two heights
// at the ends. It climbs and descends least, and nowhere more steeply than it must.
// Its stations may also be uneven, as those of several legs are: alongM has their places.
func Taut(alongM, floorM, ceilingM []float64, fromM, toM float64) []float64 {
	last := len(alongM) - 1
	heightsM := make([]float64, len(alongM))
	heightsM[0] = fromM
	// The funnel from the last known point: the chains that hug the floor and the ceiling.
	type point struct {
		station int
		m       float64
	}
	apex := point{0, fromM}
	var chains [2][]point
	above := func(a, b, c point) float64 { // positive if c is above the line from a through b
		return (alongM[b.station]-alongM[a.station])*(c.m-a.m) - (b.m-a.m)*(alongM[c.station]-alongM[a.station])
	}
	advance := func(to point) {
		for i := apex.station + 1; i <= to.station; i++ {
			heightsM[i] = apex.m + (to.m-apex.m)*(alongM[i]-alongM[apex.station])/(alongM[to.station]-alongM[apex.station])
		}
		apex = to
	}
	for i := 1; i <= last; i++ {
		for side, sign := range [...]float64{1, -1} {
			p, own, other := point{i, [...]float64{floorM[i], ceilingM[i]}[side]}, &chains[side], &chains[1-side]
			if i == last {
				p.m = toM
			}
			for n := len(*own); n > 0; n-- {
				before := apex
				if n > 1 {
					before = (*own)[n-2]
				}
				if sign*above(before, (*own)[n-1], p) < 0 {
					break
				}
				*own = (*own)[:n-1]
			}
			for len(*own) == 0 && len(*other) > 0 && (*other)[0].station < i && sign*above(apex, (*other)[0], p) > 0 {
				advance((*other)[0])
				*other = (*other)[1:]
			}
			*own = append(*own, p)
		}
	}
	advance(point{last, toM})
	return heightsM
}

// line is a straight path, by its height where the search for it began and its slope.
type line struct{ heightM, slope float64 }

// lines is a convex set of lines, as the corners of a polygon.
type lines []line

// cut appends to kept those of the lines that, at a distance, are at or above a height
// given a sign of 1, and at or below it given -1.
func (all lines) cut(kept lines, distanceM, heightM, sign float64) lines {
	last := all[len(all)-1]
	lastBy := sign * (last.heightM + last.slope*distanceM - heightM)
	for _, l := range all {
		by := sign * (l.heightM + l.slope*distanceM - heightM)
		if (by < 0) != (lastBy < 0) {
			share := lastBy / (lastBy - by)
			kept = append(kept, line{last.heightM + share*(l.heightM-last.heightM), last.slope + share*(l.slope-last.slope)})
		}
		if by >= 0 {
			kept = append(kept, l)
		}
		last, lastBy = l, by
	}
	return kept
}

// Knots returns the bends of a path through the tube between two heights at its ends,
// which must lie in it. No such path has fewer. It may stray from the tube by 1 cm.
//
// This is the method of Imai and Iri. Each line goes as far as any can, which leaves
// a window between the two bounds that the next line must cross.
func (t Tube) Knots(fromM, toM float64) (knots []Knot) {
	const playM, steepest = 0.004, 1e4
	if t.Holds(fromM, toM, playM) {
		return nil
	}
	last := len(t.FloorM) - 1
	bound := func(i int, sign float64) float64 {
		switch {
		case i == 0:
			return fromM - sign*playM
		case i == last:
			return toM - sign*playM
		case sign > 0:
			return t.FloorM[i] - playM
		}
		return t.CeilingM[i] + playM
	}
	// The line before was stopped at station `stop` by the bound with the sign `turn`,
	// and last touched the other bound at station `first`.
	var before line
	var open, spare lines
	for first, stop, turn := 0, 0, 1.0; ; {
		originM, nearM := t.alongM(first), bound(first, -turn)
		// It passes the window's near end on the inside of the line before, or else the start.
		farM := nearM - turn*steepest*t.LengthM
		if stop == 0 {
			farM = bound(0, turn)
		}
		open = append(open[:0], line{nearM, -steepest}, line{nearM, steepest}, line{farM, steepest}, line{farM, -steepest})
		i, sign := first+1, 0.0
		for ; i <= last && sign == 0; i++ {
			for _, s := range [...]float64{-turn, turn} {
				distanceM, heightM := t.alongM(i)-originM, bound(i, s)
				if s == turn && i < stop {
					continue
				}
				if s == turn && i == stop {
					// The window's far end is where the line before left the tube.
					inside := turn * (before.heightM + before.slope*t.alongM(i-1) - bound(i-1, s))
					outside := turn * (heightM - before.heightM - before.slope*t.alongM(i))
					exitM := t.alongM(i-1) + (t.alongM(i)-t.alongM(i-1))*max(0, inside/(inside+outside))
					if spare = open.cut(spare[:0], exitM-originM, before.heightM+before.slope*exitM, s); len(spare) > 0 {
						open, spare = spare, open
					}
				}
				if spare = open.cut(spare[:0], distanceM, heightM, s); len(spare) == 0 {
					sign = s
					break
				}
				open, spare = spare, open
			}
		}
		// The last line bends as little as it can, and any other reaches as far as it can.
		toward := sign
		if sign == 0 {
			toward = -turn
		}
		l := slices.MaxFunc(open, func(a, b line) int { return int(math.Copysign(1, toward*(a.slope-b.slope))) })
		l.heightM -= l.slope * originM
		if stop > 0 {
			alongM := min(max((before.heightM-l.heightM)/(l.slope-before.slope), originM), t.alongM(stop))
			knots = append(knots, Knot{alongM, before.heightM + before.slope*alongM})
		}
		if sign == 0 {
			return knots
		}
		before, stop, turn = l, i-1, sign
		for k, leastM := first, math.Inf(1); k < stop; k++ {
			if gapM := turn * (bound(k, -turn) - l.heightM - l.slope*t.alongM(k)); gapM <= max(leastM, 1e-6) && (len(knots) == 0 || t.alongM(k) >= knots[len(knots)-1].AlongM) {
				first, leastM = k, gapM
			}
		}
	}
}
