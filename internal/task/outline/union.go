package outline

import (
	"cmp"
	"slices"

	"github.com/peterstace/simplefeatures/geom"
	"github.com/peterstace/simplefeatures/rtree"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// Polygon is an outline and then its holes.
type Polygon [][]geo.Position

// Union returns the separate pieces of what any of some polygons covers.
func Union(polygons []Polygon) ([]Polygon, error) {
	const seamM = 0.25 // the widest gap between two that are meant to share an edge
	s := newSheet(polygons[0][0][0])
	outlines := make([][]geom.XY, len(polygons))
	for i, polygon := range polygons {
		outlines[i] = s.project(polygon[0])
	}
	if len(outlines) > 1 {
		outlines = closeSeams(outlines, seamM)
	}
	parts := make([]geom.Geometry, len(polygons))
	for i, polygon := range polygons {
		var holes []geom.Geometry
		for _, hole := range polygon[1:] {
			holes = append(holes, surfaces(s.project(hole))...)
		}
		var err error
		parts[i], err = geom.Difference(geom.NewGeometryCollection(surfaces(outlines[i])).AsGeometry(), geom.NewGeometryCollection(holes).AsGeometry())
		if err != nil {
			return nil, err
		}
	}
	whole, err := geom.UnionMany(parts)
	var pieces []Polygon
	for _, part := range whole.Dump() {
		if polygon, ok := part.AsPolygon(); ok {
			var piece Polygon
			for _, ring := range polygon.DumpRings() {
				piece = append(piece, s.unproject(cornersOf(ring)))
			}
			pieces = append(pieces, piece)
		}
	}
	return pieces, err
}

func surfaces(corners []geom.XY) (polygons []geom.Geometry) {
	for _, loop := range enclosed(corners) {
		polygons = append(polygons, geom.NewPolygon([]geom.LineString{closedLine(loop)}).AsGeometry())
	}
	return polygons
}

// closeSeams makes rings that run within seamM of each other share their corners there, so
// that rounding leaves no slit between them.
func closeSeams(rings [][]geom.XY, seamM float64) [][]geom.XY {
	all := slices.Concat(rings...)
	items := make([]rtree.BulkItem, len(all))
	for i, corner := range all {
		items[i] = rtree.BulkItem{Box: boxOf(corner, corner, 0), RecordID: i}
	}
	index := rtree.BulkLoad(items)
	merged := func(corner geom.XY) geom.XY { return all[within(index, boxOf(corner, corner, seamM))[0]] }
	closed := make([][]geom.XY, len(rings))
	for r, ring := range rings {
		for i := range ring {
			from, to := merged(ring[i]), merged(ring[(i+1)%len(ring)])
			edge := geo.Segment{A: r2.Vec(from), B: r2.Vec(to)}
			var on []geom.XY
			for _, id := range within(index, boxOf(from, to, seamM)) {
				if edge.DistanceM(r2.Vec(all[id])) < seamM {
					on = append(on, merged(all[id]))
				}
			}
			slices.SortFunc(on, func(a, b geom.XY) int { return cmp.Compare(edge.Nearest(r2.Vec(a)), edge.Nearest(r2.Vec(b))) })
			closed[r] = append(append(closed[r], from), on...)
		}
	}
	return closed
}
