package autopilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"
)

// phase is what the aircraft is doing, in whichever mode.
type phase int

const (
	hovering phase = iota
	piloted        // with the throttle stick down, as it is left when nobody holds it
	spooling
	takingOff
	cruising
	approaching // the place of a LAND item
	returnClimb
	returnCruise
	returnPause
	descending
)

const (
	spoolUp = 2400 * time.Millisecond
	// settle is the time from touching the ground to knowing it.
	settle        = 2 * time.Second
	landedLeanRad = 15 * math.Pi / 180
	pilotSinkMS   = 2.5
	pilotMS2      = 2.5
	// padM is how far from a takeoff or a landing the ground may be touched without harm.
	padM = 3
)

// guidance is the state of the current phase.
type guidance struct {
	phase phase
	// waited is the time spent spooling, pausing, holding or settling.
	waited time.Duration
	sinkMS float64
	// speedMS is what DO_CHANGE_SPEED or RTL_SPEED has set, or 0.
	speedMS  float64
	returnTo r3.Vector
	// followsTerrain is set while the legs are flown above the terrain.
	followsTerrain bool
}

func (g *guidance) enter(p phase) { g.phase, g.waited, g.sinkMS = p, 0, 0 }

// limits are those of a leg flown at a speed, or at WPNAV_SPEED given 0.
func (a *Autopilot) limits(speedMS float64) limits {
	const least = 0.1
	if speedMS <= 0 {
		speedMS = a.metres(paramSpeed)
	}
	l := limits{
		speed: max(speedMS, least), speedUp: max(a.metres(paramSpeedUp), least), speedDown: max(a.metres(paramSpeedDown), least),
		accel: max(a.metres(paramAccel), least), accelUp: max(a.metres(paramAccelUp), least), accelCorner: a.metres(paramAccelCorner),
		jerk: max(a.param(paramJerk), least), radius: max(a.metres(paramRadius), least),
	}
	if l.accelCorner <= 0 {
		l.accelCorner = 2 * l.accel
	}
	return l
}

// restartLegs starts the waypoint controller afresh, which ends a pause.
func (a *Autopilot) restartLegs() {
	a.flight.restart(a.limits(a.guidance.speedMS))
	a.paused, a.guidance.followsTerrain = false, false
}

// retimeLeg makes a change of speed hold for the leg that is under way.
func (a *Autopilot) retimeLeg() { a.flight.retime(a.limits(a.guidance.speedMS).speed) }

// Pause stops on the current leg without leaving AUTO, or goes on, and says
// whether it could. GUIDED takes both, to no effect.
func (a *Autopilot) Pause(paused bool) bool {
	switch {
	case a.mode == Guided:
	case a.mode == Auto && (!paused || a.guidance.phase == cruising && !a.flight.arrived()):
		a.paused = paused
	case paused:
		a.say(common.MAV_SEVERITY_INFO, "Failed to pause")
		return false
	default:
		a.say(common.MAV_SEVERITY_INFO, "Failed to resume")
		return false
	}
	return true
}

func (a *Autopilot) fly(dt time.Duration) {
	g, wind, before := &a.guidance, a.blow(dt.Seconds()), a.flight.velocity
	if !a.airborne {
		a.air.tilt = r3.Vector{}
		a.standBy(dt)
		return
	}
	s := steering{sinkMS: g.sinkMS, paused: a.paused && g.phase == cruising}
	if g.followsTerrain {
		s.base = a.terrainM(a.flight.position)
	}
	a.flight.advance(dt.Seconds(), s)
	a.lean(before, wind, dt.Seconds())
	switch {
	case g.phase == piloted:
		a.sink(pilotSinkMS, pilotMS2, dt)
	case g.phase == descending:
		a.sink(a.landingRateMS(), a.limits(0).accelUp, dt)
	case a.heightM() < 0 && levelDistanceM(a.flight.position, a.pad) > padM:
		a.crash()
	case !a.flight.arrived():
	case g.phase == cruising:
		g.waited += dt
	case g.phase == approaching:
		g.enter(descending)
	case g.phase == returnClimb:
		a.flight.goTo(g.returnTo, a.limits(g.speedMS))
		g.enter(returnCruise)
	case g.phase == returnCruise:
		g.enter(returnPause)
	case g.phase == returnPause:
		if g.waited += dt; g.waited.Seconds()*1000 >= a.param(paramReturnLoiter) {
			a.endReturn()
		}
	}
}

// standBy is flight on the ground, which only a takeoff leaves.
func (a *Autopilot) standBy(dt time.Duration) {
	g := &a.guidance
	if a.armed && (a.mode == RTL || a.mode == Land) {
		a.disarm()
	}
	if g.phase != spooling || !a.mayLift {
		return
	}
	a.idleSince = a.uptime
	if g.waited += dt; g.waited >= spoolUp {
		a.airborne, a.pad = true, a.flight.position
		a.climb()
	}
}

// climb flies the current item, which is a takeoff.
func (a *Autopilot) climb() {
	item := a.sequencer.item
	item.LatDeg, item.LonDeg = 0, 0
	a.restartLegs()
	a.takeFrame(item)
	top := a.place(item, a.flight.target)
	top.Z = max(top.Z, a.flight.target.Z, a.groundM(top)+1-a.flight.base)
	a.flight.goTo(top, a.limits(0))
	a.guidance.enter(takingOff)
}

// landingRateMS slows in time to pass LAND_ALT_LOW at LAND_SPEED. Without
// terrain data it takes the ground to be level with home.
func (a *Autopilot) landingRateMS() float64 {
	heightM := a.flight.position.Z - a.home.Z
	if a.hasTerrain(a.flight.position) {
		heightM = a.heightM()
	}
	fastMS := a.metres(paramLandSpeedHigh)
	if fastMS <= 0 {
		fastMS = a.metres(paramSpeedDown)
	}
	aboveM := max(0, heightM-a.metres(paramLandSlowBelow))
	return max(min(closingSpeed(aboveM, a.limits(0).accelUp), fastMS), a.metres(paramLandSpeed), 0.3)
}

func (a *Autopilot) sink(rateMS, rampMS2 float64, dt time.Duration) {
	g := &a.guidance
	change := rampMS2 * dt.Seconds()
	g.sinkMS += min(max(rateMS-g.sinkMS, -change), change)
	if a.pad = a.flight.position; a.heightM() > 0 {
		return
	}
	g.sinkMS = 0
	a.flight.rest(a.ground())
	// The land detector does not believe a copter that is asked for much lean.
	if g.waited += dt; g.waited >= settle && a.dragMS2(a.air.steady).Norm() < gravityMS2*math.Tan(landedLeanRad) {
		a.airborne = false
	}
}

// crash is meeting the ground in flight. The aircraft never arms again.
func (a *Autopilot) crash() {
	a.crashed = true
	a.say(common.MAV_SEVERITY_EMERGENCY, "Crash: Disarming: AngErr=90>30, Accel=0.0<3.0")
	a.disarm()
}

func (a *Autopilot) touchDown() {
	a.flight.rest(a.ground())
	a.airborne = false
}
