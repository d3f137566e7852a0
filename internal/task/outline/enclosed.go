package outline

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/peterstace/simplefeatures/geom"

	"github.com/onboard/onboard/geo"
)

// Enclosed returns rings that neither cross nor touch themselves, and together
// cover all that a ring encloses, however it winds, but for slivers as thin as
// rounding. A ring that is plain already, or encloses nothing, is returned as it is.
func Enclosed(ring []geo.Position) [][]geo.Position {
	s := newSheet(ring[0])
	var rings [][]geo.Position
	for _, loop := range enclosed(s.project(ring)) {
		rings = append(rings, s.unproject(loop))
	}
	if rings == nil {
		return [][]geo.Position{ring}
	}
	return rings
}

func enclosed(corners []geom.XY) [][]geom.XY {
	line := closedLine(corners)
	if line.Coordinates().Length() < 4 || line.Validate() != nil {
		return nil
	}
	if line.IsSimple() {
		return [][]geom.XY{corners}
	}
	if !isScribble(corners) {
		sewn := closeSeams([][]geom.XY{corners}, roundingM)[0] // where it runs back along itself
		if noded, err := geom.UnaryUnion(closedLine(sewn).AsGeometry()); err == nil {
			return loopsOf(outerWalk(noded))
		}
	}
	if hull, ok := line.ConvexHull().AsPolygon(); ok {
		return [][]geom.XY{cornersOf(hull.ExteriorRing())}
	}
	return nil
}

// isScribble reports whether a ring may cross itself too often to be untangled.
func isScribble(corners []geom.XY) bool {
	allowed := 10_000 + 4*len(corners)
	for range neighbours(corners) {
		if allowed--; allowed < 0 {
			return true
		}
	}
	return false
}

// outerWalk goes once around the outside of connected lines that meet only at
// their vertices, and ends where it began.
func outerWalk(lines geom.Geometry) []geom.XY {
	joined := map[geom.XY][]geom.XY{}
	for _, part := range lines.Dump() {
		line, _ := part.AsLineString()
		vertices := verticesOf(line)
		for i := 1; i < len(vertices); i++ {
			a, b := vertices[i-1], vertices[i]
			joined[a], joined[b] = append(joined[a], b), append(joined[b], a)
		}
	}
	if len(joined) == 0 {
		return nil
	}
	rightmostTurn := func(from, at geom.XY) geom.XY {
		turn := func(to geom.XY) float64 {
			back, on := from.Sub(at), to.Sub(at)
			if angle := math.Atan2(back.Cross(on), back.Dot(on)); to != from {
				return math.Mod(angle+2*math.Pi, 2*math.Pi)
			}
			return 2 * math.Pi
		}
		return slices.MinFunc(joined[at], func(a, b geom.XY) int { return cmp.Compare(turn(a), turn(b)) })
	}
	west := slices.MinFunc(slices.Collect(maps.Keys(joined)), func(a, b geom.XY) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
	})
	walk, walked := []geom.XY{west}, map[[2]geom.XY]bool{}
	for from, at := west, rightmostTurn(west.Sub(geom.XY{X: 1}), west); !walked[[2]geom.XY{from, at}]; from, at = at, rightmostTurn(from, at) {
		walk, walked[[2]geom.XY{from, at}] = append(walk, at), true
	}
	return walk
}

// loopsOf cuts a closed walk wherever it comes back to a vertex.
func loopsOf(walk []geom.XY) (loops [][]geom.XY) {
	var path []geom.XY
	index := map[geom.XY]int{}
	for _, at := range walk {
		if i, seen := index[at]; seen {
			if len(path)-i >= 3 {
				loops = append(loops, slices.Clone(path[i:]))
			}
			for _, passed := range path[i:] {
				delete(index, passed)
			}
			path = path[:i]
		}
		index[at], path = len(path), append(path, at)
	}
	return loops
}
