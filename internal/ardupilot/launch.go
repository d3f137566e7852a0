package ardupilot

import (
	"errors"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// launch is one try at getting a copter off the ground.
type launch struct {
	beganAt time.Time
	// started is set once it was seen armed, and told to begin its mission.
	started bool
}

// BeginLaunch begins a try, which AdvanceLaunch carries on.
func (a *Autopilot) BeginLaunch() {
	if !a.Control.watched {
		a.Control.Watch(a.Mode)
	}
	a.launch = launch{beganAt: a.now()}
}

// WhyLaunchFailed says why the try is not worth going on with, or "" if it is.
func (a *Autopilot) WhyLaunchFailed() string {
	const patience = 30 * time.Second
	switch {
	case a.since(a.launch.beganAt) > patience:
		return "does not answer the launch"
	case a.launch.started && !a.Armed:
		return "was disarmed before it took off"
	}
	return ""
}

// AdvanceLaunch takes the next step through GUIDED, arming and MISSION_START, to the
// active block. ArduCopter will not arm in AUTO, and AUTO alone leaves it on the ground.
func (a *Autopilot) AdvanceLaunch(refused func(error)) {
	answered := func(err error) {
		if err != nil && !errors.Is(err, mavlink.ErrTimeout) {
			refused(err)
		}
	}
	switch {
	case a.slot > a.active.Start:
		// Someone left its cursor past the takeoff.
		if !a.command.busy() {
			a.command.begin(a.now(), a.peer.Command(common.MAV_CMD_DO_SET_MISSION_CURRENT, 1), answered)
		}
	case a.Mode != StopMode:
		a.AskMode(StopMode, answered)
	case !a.confirmMode():
	case !a.Armed:
		a.beatUsed = true
		a.try(answered, common.MAV_CMD_COMPONENT_ARM_DISARM, 1)
	default:
		a.launch.started, a.Control.Asked, a.Control.askedAt = true, MissionMode, a.now()
		a.try(answered, common.MAV_CMD_MISSION_START)
	}
}

// MayHaveTakenOff reports whether it was told to, and has not been heard well since.
func (a *Autopilot) MayHaveTakenOff() bool {
	return a.launch.started && (a.Contact >= Lagging || a.Unheard())
}

// AbortLaunch ends the try. If asked to, it stops the motors that the try has started.
func (a *Autopilot) AbortLaunch(stopMotors bool) {
	a.command.drop()
	if stopMotors && a.Armed && a.Mode == StopMode {
		a.tell(a.send, common.MAV_CMD_COMPONENT_ARM_DISARM, 0, 0) // not forced, so refused in the air
	}
}

// Disarm makes one try at stopping the motors of a copter that has touched down.
func (a *Autopilot) Disarm() {
	if a.confirmMode() {
		a.beatUsed = true
		a.try(nil, common.MAV_CMD_COMPONENT_ARM_DISARM, 0)
	}
}
