package outline

import (
	"slices"

	"github.com/peterstace/simplefeatures/geom"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// sheet is a plane in metres that gives back exactly the positions put on it.
type sheet struct {
	plane geo.Plane
	given map[geom.XY]geo.Position
}

func newSheet(origin geo.Position) sheet {
	return sheet{geo.NewPlane(origin), map[geom.XY]geo.Position{}}
}

func (s sheet) project(ring []geo.Position) []geom.XY {
	corners := make([]geom.XY, len(ring))
	for i, at := range ring {
		corners[i] = geom.XY(s.plane.Project(at))
		s.given[corners[i]] = at
	}
	return corners
}

func (s sheet) unproject(corners []geom.XY) []geo.Position {
	ring := make([]geo.Position, len(corners))
	for i, corner := range corners {
		var given bool
		if ring[i], given = s.given[corner]; !given {
			ring[i] = s.plane.Unproject(r2.Vec(corner))
		}
	}
	return ring
}

// closedLine returns the line around corners, back to the first.
func closedLine(corners []geom.XY) geom.LineString {
	var values []float64
	for _, corner := range slices.Compact(slices.Concat(corners, corners[:1])) {
		values = append(values, corner.X, corner.Y)
	}
	return geom.NewLineString(geom.NewSequence(values, geom.DimXY))
}

func verticesOf(line geom.LineString) []geom.XY {
	sequence := line.Coordinates()
	vertices := make([]geom.XY, sequence.Length())
	for i := range vertices {
		vertices[i] = sequence.GetXY(i)
	}
	return vertices
}

// cornersOf is the inverse of closedLine.
func cornersOf(ring geom.LineString) []geom.XY {
	vertices := verticesOf(ring)
	return vertices[:len(vertices)-1]
}
