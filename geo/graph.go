package geo

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r2"
)

// mostKeptBeams bounds a graph's memory, at about 100 bytes for each.
const mostKeptBeams = 400_000

// graph is the visibility graph of some zones' corners. Its edges are found beam by
// beam, as searches ask for them, and kept. What is kept changes no result.
type graph struct {
	corners []corner
	walls   boxTree[wall]
	// bowls are the keep-in circles. They hide no allowed point from another.
	bowls []*shape
	// scaleM is the size of a typical wall.
	scaleM float64
	// roots has each corner's first beams, and kept counts the beams opened from them.
	roots []atomic.Pointer[[3]beam]
	kept  atomic.Int64
}

// wall is all within radiusM of a segment: a stretch of a polygon's edge with its
// margin, or a circle.
type wall struct {
	Segment
	radiusM float64
	// The corners from first up to end go around its end A.
	first, end int32
}

func (w *wall) blocks(leg Segment) bool { return leg.within(w.Segment, w.radiusM) }

func newGraph(shapes []*shape) *graph {
	g := &graph{}
	var arcs []arc
	var walls []wall
	var sizesM []float64
	totalM := 0.0
	for _, s := range shapes {
		if s.isCircle() && s.KeepIn {
			g.bowls = append(g.bowls, s)
			continue
		}
		for i := range max(1, len(s.Outline)-1) {
			w := wall{Segment: Segment{s.Outline[i], s.Outline[(i+1)%len(s.Outline)]}, radiusM: s.MarginM, first: int32(len(arcs))}
			if s.isCircle() {
				w.radiusM += s.RadiusM
			}
			arcs = s.appendArcs(arcs, i)
			w.end = int32(len(arcs))
			walls, sizesM, totalM = append(walls, w), append(sizesM, w.LengthM()+2*w.radiusM), totalM+w.LengthM()
		}
	}
	if len(walls) == 0 {
		return g
	}
	slices.Sort(sizesM)
	g.scaleM = max(1, sizesM[len(sizesM)/2])
	// A long slanting wall has a box that holds much else, so it is cut up.
	longestM := max(2*g.scaleM, totalM/float64(len(walls)))
	boxes := make([]boxed[wall], 0, len(walls))
	for _, whole := range walls {
		parts := max(1, math.Ceil(whole.LengthM()/longestM))
		for i := range int(parts) {
			w := whole
			if w.Segment = (Segment{whole.At(float64(i) / parts), whole.At(float64(i+1) / parts)}); i > 0 {
				w.end = w.first
			}
			box := grown(bounds(w.A, w.B), w.radiusM)
			for _, a := range arcs[w.first:w.end] {
				box = union(box, bounds(a.outline()))
			}
			boxes = append(boxes, boxed[wall]{box, w})
		}
	}
	g.walls, g.corners = newBoxTree(boxes), make([]corner, 0, len(arcs))
	// Until here a wall has counted arcs. Its corners depend on the walls around it.
	for i := range g.walls.items {
		w, first := &g.walls.items[i].item, int32(len(g.corners))
		for _, a := range arcs[w.first:w.end] {
			g.addCorners(a)
		}
		w.first, w.end = first, int32(len(g.corners))
	}
	g.roots = make([]atomic.Pointer[[3]beam], len(g.corners))
	return g
}

// blocks reports whether a leg from an allowed point enters a margin.
func (g *graph) blocks(leg Segment) bool {
	return g.spills(leg.B) || !g.walls.along(leg, 0, func(w *wall) bool { return !w.blocks(leg) })
}

// spills reports whether a keep-in circle rules a point out.
func (g *graph) spills(p r2.Vec) bool {
	return slices.ContainsFunc(g.bowls, func(s *shape) bool { return s.blocks(Segment{p, p}, s.MarginM) })
}

// beamsFrom returns the beams that cover every direction in which a path may leave a corner.
func (g *graph) beamsFrom(i int) *[3]beam {
	if beams := g.roots[i].Load(); beams != nil {
		return beams
	}
	beams := new([3]beam)
	for k, directions := range g.corners[i].fans() {
		beams[k].fan, beams[k].farM = directions, firstReach*g.scaleM
	}
	g.roots[i].Store(beams)
	return beams
}

// forgetIfFull drops all the kept beams once there are too many.
func (g *graph) forgetIfFull() {
	if kept := g.kept.Load(); kept > mostKeptBeams && g.kept.CompareAndSwap(kept, 0) {
		for i := range g.roots {
			g.roots[i].Store(nil)
		}
	}
}
