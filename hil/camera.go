package hil

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil/internal/autopilot"
)

// Photo is one photograph.
type Photo struct {
	At       time.Time
	Position geo.Position
	// AltitudeM is above sea level.
	AltitudeM float64
	// PitchDeg is up from level, and YawDeg clockwise from north. A camera with no mount looks straight down.
	PitchDeg, YawDeg float64
}

// SetShutter decides from now on whether each trigger gives a photograph. With nil all do. A station
// can tell only if the copter has CAM1_FEEDBAK_PIN, or CAM1_TYPE 6, a camera that reports by itself.
func (c *Copter) SetShutter(works func() bool) { c.pilot.Shutter = works }

func (c *Copter) notePhoto(p autopilot.Photo) {
	if !c.world.unrecorded {
		c.track.Photos = append(c.track.Photos, Photo{
			At: c.world.Now(), Position: c.world.plane.Unproject(r2.Vec{X: p.Position.X, Y: p.Position.Y}),
			AltitudeM: p.Position.Z, PitchDeg: p.PitchDeg, YawDeg: p.YawDeg,
		})
	}
}
