package ardupilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

const (
	// BlindAfter is the longest time between two reports that a straight line bridges.
	BlindAfter = 1300 * time.Millisecond
	// RestingMPS is the speed below which a copter has as good as stopped.
	RestingMPS = 0.7
	// PadM is how near its home a copter lands.
	PadM = 10.0
	// aloftM is the height above which an armed copter counts as flying, and lowM that
	// below which it may be on the ground.
	aloftM, lowM = 1.5, 3.0
)

// Fix is one position report.
type Fix struct {
	At                geo.Position
	AMSLM, AboveHomeM float64
	Uptime            time.Duration
	VelocityMPS       r2.Vec // east and north
	climbMPS          float64
}

// GroundMPS is the speed over the ground.
func (f Fix) GroundMPS() float64 { return r2.Norm(f.VelocityMPS) }

// SpeedMPS also counts the climb.
func (f Fix) SpeedMPS() float64 { return math.Hypot(f.GroundMPS(), f.climbMPS) }

// Ahead is the place some distance on in the direction of flight.
func (f Fix) Ahead(m float64) geo.Position {
	if f.GroundMPS() == 0 {
		return f.At
	}
	return geo.NewPlane(f.At).Unproject(r2.Scale(m/f.GroundMPS(), f.VelocityMPS))
}

// PositionOf reads MAVLink's 1e-7°. An autopilot that has no position sends 0, 0.
func PositionOf(lat, lon int32) (at geo.Position, valid bool) {
	at = geo.Position{LatDeg: float64(lat) / 1e7, LonDeg: float64(lon) / 1e7}
	return at, at != geo.Position{} && at.Check() == nil
}

func fixOf(m *common.MessageGlobalPositionInt) (Fix, bool) {
	at, valid := PositionOf(m.Lat, m.Lon)
	return Fix{
		At: at, AMSLM: float64(m.Alt) / 1000, AboveHomeM: float64(m.RelativeAlt) / 1000,
		Uptime:      time.Duration(m.TimeBootMs) * time.Millisecond,
		VelocityMPS: r2.Vec{X: float64(m.Vy) / 100, Y: float64(m.Vx) / 100},
		climbMPS:    -float64(m.Vz) / 100,
	}, valid
}

// Uptime must run backwards by rebootStep to be a reboot and not a late frame.
const rebootStep = 5 * time.Second

func (a *Autopilot) observeFix(m *common.MessageGlobalPositionInt) {
	const fastestDescentMPS = 3
	f, valid := fixOf(m)
	elapsed := f.Uptime - a.Fix.Uptime
	// bootS is how long after its last fix it would have booted.
	bootS := a.since(a.FixAt).Seconds()*a.ClockRate - f.Uptime.Seconds()
	switch {
	case elapsed < -rebootStep && (!a.Armed || bootS > -1):
		a.Fixes, a.gps, a.toldHome, a.streams, a.Fix.Uptime, elapsed = 0, gpsUnknown, false, streams{}, f.Uptime, 0
		a.utc = utcWatch{}
		a.Reader.Refresh()
		a.Terrain.Forget()
		a.BelieveCamera(a.camera.component)
		a.on.Recount()
		a.on.Reboot(math.Abs(a.Fix.AboveHomeM) > lowM+fastestDescentMPS*max(0, bootS))
	case elapsed <= 0:
		return // a late frame
	case a.Fix.Uptime == 0:
		elapsed = 0
	}
	if !valid {
		return
	}
	a.lean.fix, a.FixAt, a.Fix, a.unfixedFor = a.Fix, a.now(), f, 0
	a.Fixes++
	a.timeClock(a.now())
	if m.Hdg < 36000 {
		a.HeadingDeg = float64(m.Hdg) / 100
	}
	a.on.Position(elapsed)
	a.sampleLean()
}

func (t *Telemetry) timeClock(now time.Time) {
	passed := now.Sub(t.clockAt)
	if passed < time.Second/2 {
		return
	}
	if !t.clockAt.IsZero() && t.Fix.Uptime > t.clockWas {
		t.ClockRate = max(1, (t.ClockRate+float64(t.Fix.Uptime-t.clockWas)/float64(passed))/2)
	}
	t.clockAt, t.clockWas = now, t.Fix.Uptime
}
