package autopilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// The bits of FS_OPTIONS.
const (
	continueInAuto    = 1 << 1
	continueIfLanding = 1 << 3
	continueIfPiloted = 1 << 4
)

// failsafeState is which failsafes hold.
type failsafeState struct {
	// forced is one that was set from outside.
	forced  bool
	battery batteryLevel
	station bool
	// stationHeardAt is when the heartbeat of MAV_GCS_SYSID last came, or 0.
	stationHeardAt time.Duration
	// modesTaken counts the modes that the autopilot chose by itself.
	modesTaken int
}

func (f *failsafeState) any() bool { return f.forced || f.station || f.battery != batterySound }

// Failsafe makes the autopilot take a mode by itself. It shows as critical until it is disarmed.
func (a *Autopilot) Failsafe(mode Mode) {
	a.failsafe.forced = true
	a.takeMode(mode)
}

func (a *Autopilot) takeMode(mode Mode) {
	a.failsafe.modesTaken++
	a.SetMode(mode)
}

// checkStation begins and ends the failsafe for a ground station that was heard and has fallen silent.
func (a *Autopilot) checkStation() {
	f, action := &a.failsafe, a.bits(paramStationFailsafe)
	if action == 0 || f.stationHeardAt == 0 {
		return
	}
	silent := a.uptime-f.stationHeardAt > a.patient(time.Duration(a.param(paramStationTimeout)*float64(time.Second)))
	if silent == f.station {
		return
	}
	f.station = silent
	announce := func(text string) { a.say(common.MAV_SEVERITY_WARNING, "GCS Failsafe%s", text) }
	switch options := a.bits(paramFailsafeOptions); {
	case !silent:
		announce(" Cleared")
	case !a.armed:
		announce("")
	case !a.airborne:
		a.disarm()
		announce(" - Disarming")
	case a.landing() && options&continueIfLanding != 0:
		announce(" - Continuing Landing")
		a.takeMode(Land)
	case a.mode == Auto && options&continueInAuto != 0:
		announce(" - Continuing Auto Mode")
	case a.guidance.phase == piloted && options&continueIfPiloted != 0:
		announce(" - Continuing Pilot Control")
	case action == 5:
		announce("")
		a.takeMode(Land)
	case action == 7:
		announce("")
		a.takeMode(Brake)
	default:
		announce("")
		a.takeMode(RTL)
	}
}
