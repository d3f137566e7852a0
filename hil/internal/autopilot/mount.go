package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/mavlink"
)

const (
	gimbalStatusID = 285
	// slewDegS is how fast the gimbal turns about each axis.
	slewDegS = 90
	// idleDeg is its pitch when it is left to a centred stick.
	idleDeg = -35
)

// mount is a stabilised gimbal with three axes.
type mount struct {
	// pitchDeg and panDeg, which is from the nose, are where it looks.
	pitchDeg, panDeg float64
	// wantedDeg is the pitch that it was told, unless tracking is set: it then follows the place roi.
	wantedDeg float64
	roi       r3.Vector
	tracking  bool
}

func (a *Autopilot) hasMount() bool { return a.param(paramMountType) != 0 }

func (m *mount) tilt(pitchDeg float32) { m.wantedDeg, m.tracking = float64(pitchDeg), false }

// lookAt obeys DO_SET_ROI, which with no place ends the one before.
func (a *Autopilot) lookAt(item mavlink.Item) {
	m := &a.mount
	if item.LatDeg == 0 && item.LonDeg == 0 && item.AltM == 0 {
		if m.tracking {
			m.tilt(idleDeg)
		}
		return
	}
	if item.AltM == 0 {
		item.AltM = math.SmallestNonzeroFloat32 // only to a waypoint does 0 mean any height
	}
	if m.roi, m.tracking = a.place(item, r3.Vector{}), true; a.aboveTerrain(item) {
		m.roi.Z += a.terrainM(m.roi)
	}
}

func (a *Autopilot) slewMount(dt time.Duration) {
	m := &a.mount
	pitchDeg, panDeg, mostDeg := m.wantedDeg, 0.0, slewDegS*dt.Seconds()
	if m.tracking {
		to := m.roi.Sub(a.flight.position)
		pitchDeg, panDeg = math.Atan2(to.Z, math.Hypot(to.X, to.Y))*180/math.Pi, math.Atan2(to.X, to.Y)*180/math.Pi-a.headingDeg()
	}
	m.pitchDeg += min(max(pitchDeg-m.pitchDeg, -mostDeg), mostDeg)
	m.panDeg += min(max(math.Remainder(panDeg-m.panDeg, 360), -mostDeg), mostDeg)
}

// gimbalStatus has its pitch from level, and its yaw from the nose.
func (a *Autopilot) gimbalStatus() message.Message {
	if !a.hasMount() {
		return nil
	}
	sinP, cosP := math.Sincos(a.mount.pitchDeg * math.Pi / 360)
	sinY, cosY := math.Sincos(a.mount.panDeg * math.Pi / 360)
	return &common.MessageGimbalDeviceAttitudeStatus{
		TimeBootMs: uint32(a.uptime.Milliseconds()),
		Q:          [4]float32{float32(cosP * cosY), float32(-sinP * sinY), float32(sinP * cosY), float32(cosP * sinY)},
	}
}

func (a *Autopilot) headingDeg() float64 { return float64(a.courseCentidegrees()) / 100 }

// view is where the camera looks. One with no mount is fixed straight down.
func (a *Autopilot) view() (pitchDeg, yawDeg float64) {
	if !a.hasMount() {
		return -90, a.headingDeg()
	}
	return a.mount.pitchDeg, math.Mod(math.Remainder(a.headingDeg()+a.mount.panDeg, 360)+360, 360)
}
