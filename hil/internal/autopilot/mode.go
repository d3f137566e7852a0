package autopilot

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Mode is an ArduCopter flight mode, numbered as in HEARTBEAT.
type Mode uint32

// The modes that are simulated.
const (
	Stabilize Mode = 0
	Auto      Mode = 3
	Guided    Mode = 4
	Loiter    Mode = 5
	RTL       Mode = 6
	Land      Mode = 9
	Brake     Mode = 17
)

var modeNames = map[Mode]string{
	Stabilize: "STABILIZE", Auto: "AUTO", Guided: "GUIDED", Loiter: "LOITER", RTL: "RTL", Land: "LAND", Brake: "BRAKE",
}

func (m Mode) String() string {
	if name, ok := modeNames[m]; ok {
		return name
	}
	return fmt.Sprintf("mode %d", uint32(m))
}

// SetMode changes the flight mode, and says whether it could.
func (a *Autopilot) SetMode(mode Mode) bool {
	if mode == a.mode {
		return true
	}
	if _, known := modeNames[mode]; !known {
		a.say(common.MAV_SEVERITY_WARNING, "No such mode %d", uint32(mode))
		return false
	}
	if mode == Auto && a.armed && !a.canEnterAuto() {
		a.say(common.MAV_SEVERITY_WARNING, "Mode change to AUTO failed: init failed")
		return false
	}
	if a.sequencer.state == running {
		a.sequencer.state = stopped
	}
	if a.mode == Auto {
		a.mount.tilt(idleDeg) // it goes back to its default mode
	}
	a.mode = mode
	a.guidance = guidance{}
	l := a.limits(0)
	switch mode {
	case Auto:
		a.restartLegs()
		a.sequencer.entering = true
	case RTL:
		a.beginReturn()
	case Guided:
		a.flight.brake(l.accel, l.accelUp)
	case Brake:
		a.flight.brake(hardestMS2, pilotMS2)
	case Land:
		a.flight.brake(l.accel, l.accelUp)
		a.guidance.phase = descending
	case Loiter, Stabilize:
		a.flight.brake(pilotMS2, pilotMS2)
		a.guidance.phase = piloted
	}
	a.broadcast(a.heartbeat())
	return true
}

func (a *Autopilot) canEnterAuto() bool {
	if len(a.stored) < 2 {
		return false
	}
	from := max(a.sequencer.index, 1)
	if a.params[paramMissionRestart] == 1 {
		from = 1
	}
	next := a.nextNav(from)
	if !a.airborne && (next == 0 || a.stored[next].Command != common.MAV_CMD_NAV_TAKEOFF) {
		a.say(common.MAV_SEVERITY_CRITICAL, "Auto: Missing Takeoff Cmd")
		return false
	}
	return true
}

// notReady gives the pre-arm check that fails, or "".
func (a *Autopilot) notReady() string {
	switch {
	case a.uptime < warmUp:
		return "Need Position Estimate"
	case a.crashed:
		return "Leaning"
	case a.failsafe.station:
		return "GCS failsafe on"
	}
	return cmp.Or(a.batteryNotReady(), a.fenceNotReady(), a.terrainNotReady())
}

// Arm starts the motors, and says whether it could. Home moves to here.
func (a *Autopilot) Arm() bool {
	if a.armed {
		return true
	}
	why := a.notReady()
	if why == "" && a.mode != Guided && a.mode != Loiter && a.mode != Stabilize {
		why = a.mode.String() + " mode not armable"
	}
	if why != "" {
		a.say(common.MAV_SEVERITY_CRITICAL, "Arm: %s", why)
		return false
	}
	a.armed, a.armedOnce, a.idleSince, a.home = true, true, a.uptime, a.flight.position
	a.say(common.MAV_SEVERITY_INFO, "Arming motors")
	a.broadcast(a.homePosition())
	return true
}

// disarm also rewinds the mission, without stopping it.
func (a *Autopilot) disarm() {
	if !a.armed {
		return
	}
	a.armed, a.mayLift, a.failsafe.forced, a.fence.tookOff = false, false, false, false
	a.touchDown()
	a.sequencer.index, a.sequencer.firstDo = 0, 0
	a.say(common.MAV_SEVERITY_INFO, "Disarming motors")
}

func (a *Autopilot) disarmWhenIdle() {
	delay := time.Duration(a.param(paramDisarmDelay) * float64(time.Second))
	if !a.armed || a.airborne || delay == 0 {
		a.idleSince = a.uptime
		return
	}
	if !a.mayLift {
		delay = a.patient(delay)
	}
	if a.uptime-a.idleSince >= delay {
		a.disarm()
	}
}

// StartMission is MISSION_START, or the pilot's AUTO with the throttle raised.
func (a *Autopilot) StartMission() bool {
	if !a.SetMode(Auto) {
		return false
	}
	a.mayLift = a.armed
	if a.sequencer.state != running {
		a.enterMission()
	}
	return true
}
