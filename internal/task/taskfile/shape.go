package taskfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// shape is a geometry as a file gives it.
type shape struct {
	kind task.Kind
	// rings has a point's or a line's vertices, or an outline and its holes.
	rings [][]geo.Position
	// heightsM has the third coordinates of all rings, with 0 for none.
	heightsM []float64
	// datum is set when the format says that they are heights to fly at.
	datum task.Datum
	// solid is set on a polygon that is drawn with walls down to the ground.
	solid bool
	// properties are its own, as a circle's radius is, and geozone is set when they
	// are those of an airspace.
	properties []property
	geozone    bool
}

// plainShapes leaves out empty rings, and sorts the rings of each polygon.
func (r *reader) plainShapes(place string, shapes []shape) (plain []shape) {
	for _, s := range shapes {
		s.rings = slices.DeleteFunc(s.rings, func(ring []geo.Position) bool { return len(ring) == 0 })
		if len(s.rings) == 1 {
			plain = append(plain, s)
		} else if len(s.rings) > 1 {
			plain = append(plain, r.polygonsOf(place, s)...)
		}
	}
	return plain
}

// polygonsOf takes the largest ring for the outline, wherever it is listed, and makes
// a polygon of each that is mostly outside it. Some writers list a multipolygon so.
func (r *reader) polygonsOf(place string, s shape) []shape {
	areas := make([]float64, len(s.rings))
	for i, ring := range s.rings {
		areas[i] = math.Abs(planar.Area(flatRing(ring)))
	}
	rings, largest := s.rings, max(0, slices.Index(areas, slices.Max(areas)))
	rings[0], rings[largest] = rings[largest], rings[0]
	s.rings = rings[:1:1]
	polygons, outline := []shape{s}, flatRing(rings[0])
	for _, hole := range rings[1:] {
		if !mostlyOutside(flatRing(task.TidyRing(hole)), outline) {
			polygons[0].rings = append(polygons[0].rings, hole)
		} else {
			s.rings = [][]geo.Position{hole}
			polygons = append(polygons, s)
		}
	}
	if largest > 0 || len(polygons) > 1 {
		r.notes.Add(place, "a hole is not inside its outline; the largest ring is read as the outline, and one outside that as another polygon")
	}
	return polygons
}

// mostlyOutside reports whether most of a sample of a ring's corners are outside an outline.
func mostlyOutside(ring, outline orb.Ring) bool {
	const samples = 30
	balance := 0
	for i := 0; i < len(ring); i += 1 + len(ring)/samples {
		if balance++; planar.RingContains(outline, ring[i]) {
			balance -= 2
		}
	}
	return balance > 0
}

// flatRing returns a ring as longitudes and latitudes in a plane.
func flatRing(ring []geo.Position) orb.Ring {
	flat := make(orb.Ring, len(ring))
	for i, at := range ring {
		flat[i] = orb.Point{at.LonDeg, at.LatDeg}
	}
	return flat
}

// encloses reports whether it is a polygon, or a line that ends about where it
// began, as one that is drawn by hand around something does.
func (s shape) encloses() bool {
	if s.kind != task.Line || len(s.rings[0]) < 3 {
		return s.kind == task.Area
	}
	path, lengthM := s.rings[0], 0.0
	for i := range len(path) - 1 {
		lengthM += geo.DistanceM(path[i], path[i+1])
	}
	return geo.DistanceM(path[0], path[len(path)-1]) <= lengthM/10
}

// heightRange spans the third coordinates that are not 0.
func (s shape) heightRange() (lowM, highM float64) {
	for _, m := range s.heightsM {
		if m != 0 {
			lowM, highM = min(cmp.Or(lowM, m), m), max(cmp.Or(highM, m), m)
		}
	}
	return lowM, highM
}

// addRing adds vertices given as longitude, latitude and perhaps a height.
func (r *reader) addRing(s *shape, tuples [][]number) error {
	ring := make([]geo.Position, len(tuples))
	for i, tuple := range tuples {
		if len(tuple) < 2 {
			return fmt.Errorf("position %d lacks a longitude or a latitude", i+1)
		}
		var err error
		if ring[i], err = r.position(float64(tuple[1]), float64(tuple[0])); err != nil {
			return err
		}
		if s.heightsM = append(s.heightsM, 0); len(tuple) > 2 {
			s.heightsM[len(s.heightsM)-1] = tuple[2].orZero()
		}
	}
	s.rings = append(s.rings, ring)
	return nil
}
