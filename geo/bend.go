package geo

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r2"
)

// bend is where a margin goes around a convex vertex, or around a circle.
type bend struct {
	// in and out are the outward normals of the edges, and zero for a circle.
	in, out r2.Vec
	corners atomic.Pointer[[]*corner] // set when they are first needed
}

// bendAt returns nil if a shape is not convex at vertex i.
func (s *shape) bendAt(i int) *bend {
	if s.isCircle() {
		return &bend{}
	}
	n, p := len(s.Outline)-1, s.Outline[i]
	in, out := outward(Segment{s.Outline[(i+n-1)%n], p}), outward(Segment{p, s.Outline[i+1]})
	if turn := r2.Cross(in, out); turn > 0 || turn > -1e-9 && r2.Dot(in, out) < 0 { // or it doubles back
		return &bend{in: in, out: out}
	}
	return nil
}

// bulgeM is how far a corner may stand off an arc. Each is a waypoint to send and to slow
// down for, so they are as few as keep the path within a few metres, or 2%, of the arc.
func bulgeM(radiusM float64) float64 {
	const hugeShare = 3e-4 // which gives a circle 128 corners
	return max(min(max(2.5, 0.02*radiusM), 25, 0.44*radiusM), hugeShare*radiusM)
}

// cornersOf returns the corners around the end A of a wall.
func (g *graph) cornersOf(w *wall) []*corner {
	b := w.bend
	if b == nil {
		return nil
	}
	if known := b.corners.Load(); known != nil {
		return *known
	}
	a := arc{centre: w.A, radiusM: w.radiusM + spareM, turn: 2 * math.Pi}
	widest := 2 * math.Acos(a.radiusM/(a.radiusM+bulgeM(a.radiusM)))
	if b.in == (r2.Vec{}) {
		widest = min(widest, 0.26*math.Pi)
	} else {
		a.from, a.turn = math.Atan2(b.in.Y, b.in.X), math.Abs(math.Atan2(r2.Cross(b.in, b.out), r2.Dot(b.in, b.out)))
	}
	var corners []*corner
	for i, n := 0, int(math.Ceil(a.turn/widest)); i < n; i++ {
		corners = g.appendCorners(corners, a.part(i, i+1, n))
	}
	b.corners.CompareAndSwap(nil, &corners)
	return *b.corners.Load()
}

// arc is a part of a bend that one corner can go around, anticlockwise from an angle.
type arc struct {
	centre              r2.Vec
	radiusM, from, turn float64
}

// part cuts an arc into equal steps, and returns those from first up to end.
func (a arc) part(first, end, steps int) arc {
	step := a.turn / float64(steps)
	return arc{a.centre, a.radiusM, a.from + step*float64(first), step * float64(end-first)}
}

// outline returns its ends, and between them the tip where their tangents meet.
func (a arc) outline() (from, tip, to r2.Vec) {
	u, v := heading(a.from), heading(a.from+a.turn)
	at := func(way r2.Vec, times float64) r2.Vec { return r2.Add(a.centre, r2.Scale(times*a.radiusM, way)) }
	return at(u, 1), at(r2.Add(u, v), 1/(1+r2.Dot(u, v))), at(v, 1)
}

func (g *graph) newCorner(a arc) *corner {
	_, tip, _ := a.outline()
	in := bearingOf(heading(a.from)) + halfTurn/2 - 2*hair
	out := bearingOf(heading(a.from+a.turn)) + halfTurn/2 + 2*hair
	return &corner{at: tip, turn: fan{in, out.after(in)}, id: g.corners.Add(1) - 1}
}

// appendCorners gives an arc its corner. If another margin is in the way of that, the parts of
// the arc that are free get as few as keep clear, so that a path can pass a narrow gap.
func (g *graph) appendCorners(corners []*corner, whole arc) []*corner {
	from, tip, to := whole.outline()
	near, reachM := make([]*wall, 0, 16), Segment{from, tip}.LengthM()
	if !g.walls.along(Segment{tip, tip}, reachM, func(w *wall) bool {
		tipM := w.DistanceM(tip)
		if tipM < w.radiusM+reachM && w.A != whole.centre && w.B != whole.centre {
			near = append(near, w)
		}
		return tipM > w.radiusM || max(w.DistanceM(from), w.DistanceM(to)) > w.radiusM
	}) {
		return corners // it is all inside one wall
	}
	passable := func(a arc) bool {
		from, tip, to := a.outline()
		offM := Segment{a.centre, tip}.LengthM() - a.radiusM
		return !g.spills(from) && !g.spills(tip) && !g.spills(to) && !slices.ContainsFunc(near, func(w *wall) bool {
			// It takes only its half of a gap, since a corner may face it.
			return w.DistanceM(tip) < w.radiusM+offM || w.blocks(Segment{from, tip}) || w.blocks(Segment{tip, to})
		})
	}
	if passable(whole) {
		return append(corners, g.newCorner(whole))
	}
	// The corner of one step stands no more than spareM off the arc.
	steps := min(int(whole.turn/math.Sqrt(8*spareM/whole.radiusM))+1, 64)
	for first := 0; first < steps; {
		end := first
		for end < steps && passable(whole.part(first, end+1, steps)) {
			end++
		}
		if end > first {
			corners = append(corners, g.newCorner(whole.part(first, end, steps)))
		}
		first = max(end, first+1)
	}
	return corners
}
