package ardupilot

import (
	"errors"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// These items set something and leave it set. A jump past one misses it, and entering
// AUTO resets the speed, so both are sent again as commands.
const (
	triggerSetting = common.MAV_CMD_DO_SET_CAM_TRIGG_DIST
	speedSetting   = common.MAV_CMD_DO_CHANGE_SPEED
)

// Resync makes one try at the first of the mission's settings that may be wrong. Each try
// goes by where the copter is then.
func (a *Autopilot) Resync(speedMPS float64) {
	if a.resyncAim(); len(a.unsynced) == 0 || a.command.busy() || a.active == nil || a.stage == entering || !a.Control.Settled(MissionMode) {
		return
	}
	which := a.unsynced[0]
	params, needed := a.settingAtCursor(which, speedMPS)
	if !needed {
		a.unsynced = a.unsynced[1:]
		return
	}
	a.try(func(err error) {
		if errors.Is(err, mavlink.ErrTimeout) || a.active == nil {
			return
		}
		if now, _ := a.settingAtCursor(which, speedMPS); now == params {
			a.unsynced = slices.DeleteFunc(a.unsynced, func(s common.MAV_CMD) bool { return s == which })
		}
	}, which, params[:]...)
}

func (a *Autopilot) settingAtCursor(which common.MAV_CMD, speedMPS float64) (params [4]float32, needed bool) {
	const (
		groundSpeed, sameThrottle = 1, -1
		commandDelayS             = 5
	)
	b := a.active
	if which == speedSetting {
		if next := b.WaypointFrom(b.Cursor); next >= 0 && b.Steps[next].IsSlow() {
			speedMPS = b.Steps[next].SpeedMPS
		}
		return [4]float32{groundSpeed, float32(speedMPS), sameThrottle}, !b.Landing()
	}
	if a.Waiting() {
		return params, false
	}
	if step := b.lastBefore(b.Cursor, triggerSetting); step >= 0 {
		params[0] = b.Steps[step].Item.Params[0]
	}
	// An "off" that arrived after the mission's own "on" would cost a whole line.
	lineAhead := slices.IndexFunc(b.Rest(), func(s mission.Step) bool {
		return s.Item.Command == triggerSetting && s.Item.Params[0] > 0
	})
	if params[0] == 0 && lineAhead >= 0 {
		begins := b.WaypointBefore(b.Cursor + lineAhead)
		return params, begins >= 0 && geo.DistanceM(a.Fix.At, b.Steps[begins].Place()) > commandDelayS*speedMPS
	}
	return params, true
}
