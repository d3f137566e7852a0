package geo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// corner is a place where a shortest path may turn: a vertex of a polygon drawn
// just outside a margin.
type corner struct {
	at r2.Vec
	// turn runs from the direction of that polygon's edge into it to that of the edge out
	// of it, with the zone on the left.
	turn fan
}

// fans returns the directions in which a path may leave: grazing the polygon with the
// zone on the left, into the polygon, and grazing it with the zone on the right. A leg
// may cut through the polygon, as long as it keeps out of the margin.
func (c *corner) fans() [3]fan {
	return [3]fan{c.turn, c.inward(), {c.turn.from + halfTurn, c.turn.to + halfTurn}}
}

func (c *corner) inward() fan { return fan{c.turn.to, c.turn.from + halfTurn} }

// facing reports whether a leg arrives pointing into the polygon. No shortest path does.
func (c *corner) facing(arrival bearing) bool { return c.inward().has(arrival) }

// taut returns the directions in which a path bends around the zone. Any other could be
// shortened by missing the corner.
func (c *corner) taut(arrival bearing) fan {
	switch b := arrival.after(c.turn.from); {
	case b <= c.turn.to:
		return fan{b - hair, c.turn.to - hair/2}
	case b <= c.turn.to+halfTurn:
		return fan{c.turn.from + halfTurn + hair/2, b + hair}
	}
	return allAround
}

// arc is a bend of a margin, anticlockwise from one angle. One corner goes around it.
type arc struct {
	centre              r2.Vec
	radiusM, from, turn float64
}

// outline returns its ends, and between them the tip where their tangents meet.
func (a arc) outline() (from, tip, to r2.Vec) {
	u, v := heading(a.from), heading(a.from+a.turn)
	at := func(way r2.Vec, times float64) r2.Vec { return r2.Add(a.centre, r2.Scale(times*a.radiusM, way)) }
	return at(u, 1), at(r2.Add(u, v), 1/(1+r2.Dot(u, v))), at(v, 1)
}

func (a arc) corner() corner {
	_, tip, _ := a.outline()
	in := bearingOf(heading(a.from)) + halfTurn/2 - 2*hair
	return corner{tip, fan{in, (bearingOf(heading(a.from+a.turn)) + halfTurn/2).after(in) + 2*hair}}
}

// appendArcs appends the arcs around vertex i of a shape, if it is convex there.
func (s *shape) appendArcs(arcs []arc, i int) []arc {
	a, widest := arc{centre: s.Outline[i], radiusM: s.MarginM + spareM, turn: 2 * math.Pi}, 0.26*math.Pi
	if s.isCircle() {
		a.radiusM += s.RadiusM
	} else {
		n := len(s.Outline) - 1
		in, out := outward(Segment{s.Outline[(i+n-1)%n], a.centre}), outward(Segment{a.centre, s.Outline[i+1]})
		a.from, a.turn, widest = math.Atan2(in.Y, in.X), math.Atan2(r2.Cross(in, out), r2.Dot(in, out)), 0.51*math.Pi
		if a.turn < 1e-9-math.Pi { // the outline doubles back
			a.turn = math.Pi
		}
	}
	if !(a.turn > 0) {
		return arcs
	}
	// Each corner is a waypoint to send and to slow down for, so they are as few as keep
	// the path within a few metres, or 2%, of the arc.
	bulgeM := min(max(2.5, 0.02*a.radiusM), 25)
	count := min(math.Ceil(a.turn/min(2*math.Acos(a.radiusM/(a.radiusM+bulgeM)), widest)), 128)
	a.turn /= count
	for range int(count) {
		arcs, a.from = append(arcs, a), a.from+a.turn
	}
	return arcs
}

// addCorners gives an arc its corner. If another margin is in the way of that, the parts of
// the arc that are free get as few as keep clear, so that a path can pass a narrow gap.
func (g *graph) addCorners(whole arc) {
	var nearby [16]*wall
	near, box := nearby[:0], bounds(whole.outline())
	g.walls.along(Segment{box.Center(), box.Center()}, max(box.Size().X, box.Size().Y), func(w *wall) bool {
		if w.A != whole.centre && w.B != whole.centre {
			near = append(near, w)
		}
		return true
	})
	passable := func(a arc) bool {
		from, tip, to := a.outline()
		bulgeM := Segment{a.centre, tip}.LengthM() - a.radiusM
		return !g.spills(from) && !g.spills(tip) && !g.spills(to) && !slices.ContainsFunc(near, func(w *wall) bool {
			// It takes only its half of a gap, since a corner may face it.
			return w.DistanceM(tip) < w.radiusM+bulgeM || w.blocks(Segment{from, tip}) || w.blocks(Segment{tip, to})
		})
	}
	if passable(whole) {
		g.corners = append(g.corners, whole.corner())
		return
	}
	// The corner of one step stands no more than spareM off the arc.
	steps := min(int(whole.turn/math.Sqrt(8*spareM/whole.radiusM))+1, 64)
	part := func(first, end int) arc {
		step := whole.turn / float64(steps)
		return arc{whole.centre, whole.radiusM, whole.from + step*float64(first), step * float64(end-first)}
	}
	for first, end := 0, 0; first < steps; first = max(end, first+1) {
		for end = first; end < steps && passable(part(first, end+1)); {
			end++
		}
		if end > first {
			g.corners = append(g.corners, part(first, end).corner())
		}
	}
}
