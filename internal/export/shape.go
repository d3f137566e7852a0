package export

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
)

// The roles of the shapes on a map. By them it reads back as its tasks and zones.
const (
	roleTask    = "task"
	roleRoute   = "route"
	roleDisk    = "disk"
	roleHome    = "home"
	roleKeepIn  = "keep-in"
	roleKeepOut = "keep-out"
)

// circle returns a polygon that stands for a circle in formats that have none.
func circle(centre geo.Position, radiusM float64) []geo.Position {
	plane, ring := geo.NewPlane(centre), make([]geo.Position, 48)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(ring)))
		ring[i] = plane.Unproject(r2.Vec{X: radiusM * cos, Y: radiusM * sin})
	}
	return ring
}

func outline(z status.Zone) []geo.Position {
	if z.RadiusM > 0 {
		return circle(z.Path[0], z.RadiusM)
	}
	return z.Path
}

// ZoneRole returns the role by which a zone reads back as one.
func ZoneRole(z status.Zone) string {
	if z.KeepIn {
		return roleKeepIn
	}
	return roleKeepOut
}

// closed repeats a ring's first vertex at its end.
func closed(ring []geo.Position) []geo.Position {
	return append(slices.Clip(ring), ring[0])
}
