package fleet

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// fix is one position report.
type fix struct {
	at                geo.Position
	amslM, aboveHomeM float64
	velocityMPS       r2.Vec // east and north
	climbMPS          float64
	uptime            time.Duration
}

func (f fix) groundMPS() float64 { return r2.Norm(f.velocityMPS) }

func (f fix) speedMPS() float64 { return math.Hypot(f.groundMPS(), f.climbMPS) }

// fromE7 reads a position. An autopilot that has none sends 0, 0.
func fromE7(lat, lon int32) (at geo.Position, valid bool) {
	at = geo.Position{LatDeg: float64(lat) / 1e7, LonDeg: float64(lon) / 1e7}
	return at, at != geo.Position{} && at.Check() == nil
}

func fixOf(m *common.MessageGlobalPositionInt) (fix, bool) {
	at, valid := fromE7(m.Lat, m.Lon)
	return fix{
		at: at, amslM: float64(m.Alt) / 1000, aboveHomeM: float64(m.RelativeAlt) / 1000,
		velocityMPS: r2.Vec{X: float64(m.Vy) / 100, Y: float64(m.Vx) / 100},
		climbMPS:    -float64(m.Vz) / 100,
		uptime:      time.Duration(m.TimeBootMs) * time.Millisecond,
	}, valid
}

func (c *Coordinator) observeFix(k *copter, m *common.MessageGlobalPositionInt) {
	seen := &k.seen
	f, valid := fixOf(m)
	passed := f.uptime - seen.fix.uptime
	// bootS is how long after its last fix it would have booted.
	bootS := c.since(seen.fixAt).Seconds()*seen.clockRate - f.uptime.Seconds()
	switch {
	case passed < -rebootStep && (!seen.armed || bootS > -1):
		c.rebooted(k, bootS)
		seen.fix.uptime, passed = f.uptime, 0
	case passed <= 0:
		return // a late frame
	}
	if !valid {
		return
	}
	if k.airborne() && seen.fix.uptime > 0 {
		k.battery.UsedM += passed.Seconds() * c.airframe(k).SpeedMPS
	}
	c.readBattery(k)
	seen.fixAt, seen.fix, seen.unfixedFor = c.now, f, 0
	seen.fixes++
	seen.timeClock(c.now)
	if m.Hdg < 36000 {
		seen.headingDeg = float64(m.Hdg) / 100
	}
	switch {
	case k.airborne():
		k.track.add(f.at)
		k.extendTrail(f)
		c.noticeLanding(k)
	case !seen.armed && !c.unheard(k) && f.speedMPS() < restingMPS:
		// Arming makes the place where it stands its home.
		c.moveHome(k, f.at, f.amslM)
	}
}

func (t *telemetry) timeClock(now time.Time) {
	passed := now.Sub(t.clockAt)
	if passed < time.Second/2 {
		return
	}
	if !t.clockAt.IsZero() && t.fix.uptime > t.clockWas {
		t.clockRate = max(1, (t.clockRate+float64(t.fix.uptime-t.clockWas)/float64(passed))/2)
	}
	t.clockAt, t.clockWas = now, t.fix.uptime
}

func (c *Coordinator) moveHome(k *copter, at geo.Position, amslM float64) {
	moved := geo.DistanceM(at, k.home) > homeMovedM || math.Abs(amslM-k.pad.gpsAMSL) > homeRoseM && k.phase == grounded
	if moved || !k.usable && !k.airborne() {
		if !k.hasHome() {
			k.pad.amsl = amslM
		}
		k.home, k.pad.gpsAMSL = at, amslM
	}
	if moved && k.airborne() {
		k.outdateBlocks()
	}
	if moved && k.usable {
		k.epoch++
		c.replan()
	}
}

// rebooted begins afresh with a copter that booted some seconds after its last fix.
func (c *Coordinator) rebooted(k *copter, afterS float64) {
	const fastestDescentMPS = 3
	if k.airborne() && k.seen.fix.aboveHomeM > lowM+fastestDescentMPS*max(0, afterS) {
		c.take(k, "rebooted in the air")
	} else {
		c.freshBattery(k)
	}
	k.seen.fixes, k.seen.gps, k.seen.hasHome, k.seen.streams = 0, gpsUnknown, false, streams{}
	k.active, k.entering, k.trail, k.mode = nil, nil, nil, modeControl{}
	c.enter(k, grounded)
	k.battery.land()
	k.reader.Refresh()
	k.terrain.Forget()
}
