package fleet

import (
	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// flownPath is where a copter has flown, thinned for a map.
type flownPath []geo.Position

func (t *flownPath) add(at geo.Position) {
	const (
		stepM, straightM = 2.0, 0.05
		mostPoints       = 2000
	)
	points := *t
	n := len(points)
	if n > 0 && geo.DistanceM(points[n-1], at) < stepM {
		return
	}
	if n > 1 {
		if _, offM := mission.NewLeg(points[n-2], at).Nearest(points[n-1]); offM < straightM {
			points = points[:n-1]
		}
	}
	if len(points) >= mostPoints {
		points = append(points[:0], points[mostPoints/4:]...)
	}
	points = append(points, at)
	*t = points
}
