package taskfile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// shape is a geometry as a file gives it.
type shape struct {
	kind task.Kind
	// rings has a point's or a line's vertices, or an outline and its holes.
	rings [][]geo.Position
	// lowM and highM span the third coordinates that are not 0.
	lowM, highM float64
	// datum is set when the format says that they are heights to fly at.
	datum task.Datum
	// solid is set on a polygon that is drawn with walls down to the ground.
	solid bool
	// properties are its own, as a circle's radius is, and geozone is set when they
	// are those of an airspace.
	properties []property
	geozone    bool
}

func (s shape) isEmpty() bool { return len(s.rings) == 0 || len(s.rings[0]) == 0 }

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
		if len(tuple) > 2 && tuple[2] != 0 && !math.IsNaN(float64(tuple[2])) {
			m := float64(tuple[2])
			s.lowM, s.highM = min(cmp.Or(s.lowM, m), m), max(cmp.Or(s.highM, m), m)
		}
	}
	s.rings = append(s.rings, ring)
	return nil
}
