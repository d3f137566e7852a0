package geo

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r2"
)

// mostKeptBeams bounds a graph's memory, at about 150 bytes for each.
const mostKeptBeams = 300_000

// graph is the visibility graph of some zones' corners. The corners and the edges are found
// as searches come to them, and kept. What is kept changes no result.
type graph struct {
	walls boxTree[wall]
	// bowls are the keep-in circles. They hide no allowed point from another.
	bowls []*shape
	// scaleM is the size of a typical wall.
	scaleM float64
	// corners and beams count those that are kept.
	corners, beams atomic.Int32
}

// wall is all within radiusM of a segment: a stretch of a polygon's edge with its
// margin, or a circle.
type wall struct {
	Segment
	radiusM float64
	// bend is nil unless the margin bends around A.
	bend *bend
}

func (w *wall) blocks(leg Segment) bool { return leg.within(w.Segment, w.radiusM) }

func newGraph(shapes []*shape, vertices int) *graph {
	g := &graph{}
	walls, sizesM, totalM := make([]wall, 0, vertices), make([]float64, 0, vertices), 0.0
	for _, s := range shapes {
		if s.isCircle() && s.KeepIn {
			g.bowls = append(g.bowls, s)
			continue
		}
		for i := range max(1, len(s.Outline)-1) {
			w := wall{Segment{s.Outline[i], s.Outline[(i+1)%len(s.Outline)]}, s.MarginM, s.bendAt(i)}
			if s.isCircle() {
				w.radiusM += s.RadiusM
			}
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
	for _, w := range walls {
		whole, parts := w.Segment, max(1, math.Ceil(w.LengthM()/longestM))
		for i := range int(parts) {
			w.Segment = Segment{whole.At(float64(i) / parts), whole.At(float64(i+1) / parts)}
			box := grown(bounds(w.A, w.B), w.radiusM)
			if w.bend != nil {
				box = union(box, grown(pointBox(w.A), w.radiusM+spareM+bulgeM(w.radiusM+spareM)))
			}
			boxes, w.bend = append(boxes, boxed[wall]{box, w}), nil
		}
	}
	g.walls = newBoxTree(boxes)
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
func (g *graph) beamsFrom(c *corner) []beam {
	beams := c.beams.Load()
	if beams == nil {
		beams = new([3]beam)
		for k, directions := range c.fans() {
			beams[k].fan, beams[k].farM = directions, firstReach*g.scaleM
		}
		c.beams.Store(beams)
	}
	return beams[:]
}

// forgetIfFull drops all the kept beams once there are too many.
func (g *graph) forgetIfFull() {
	if kept := g.beams.Load(); kept <= mostKeptBeams || !g.beams.CompareAndSwap(kept, 0) {
		return
	}
	for _, w := range g.walls.items {
		if bend := w.item.bend; bend != nil && bend.corners.Load() != nil {
			for _, c := range *bend.corners.Load() {
				c.beams.Store(nil)
			}
		}
	}
}
