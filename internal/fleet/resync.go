package fleet

import (
	"errors"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// setting is something that a mission item sets and leaves set. A jump past that
// item misses it, and entering AUTO resets the speed, so both are sent again as
// commands.
type setting = common.MAV_CMD

const (
	triggerSetting setting = common.MAV_CMD_DO_SET_CAM_TRIGG_DIST
	speedSetting   setting = common.MAV_CMD_DO_CHANGE_SPEED
)

// syncSettings makes one try at the first setting that may be wrong. Each try
// goes by where the copter is then.
func (c *Coordinator) syncSettings(k *copter) {
	if len(k.unsynced) == 0 || k.command.busy() || k.active == nil || k.entering != nil || !k.mode.settled(modeAuto) {
		return
	}
	which := k.unsynced[0]
	params, needed := c.settingAtCursor(k, which)
	if !needed {
		k.unsynced = k.unsynced[1:]
		return
	}
	k.command.begin(c.now, k.peer.Command(which, params[:]...).Once(), func(err error) {
		if errors.Is(err, mavlink.ErrTimeout) || k.active == nil {
			return
		}
		if now, _ := c.settingAtCursor(k, which); now == params {
			k.unsynced = slices.DeleteFunc(k.unsynced, func(s setting) bool { return s == which })
		}
	})
}

func (c *Coordinator) settingAtCursor(k *copter, which setting) (params [4]float32, needed bool) {
	const (
		groundSpeed, sameThrottle = 1, -1
		commandDelayS             = 5
	)
	b, speedMPS := k.active, c.airframe(k).SpeedMPS
	if which == speedSetting {
		return [4]float32{groundSpeed, float32(speedMPS), sameThrottle}, !b.landing()
	}
	if k.waiting() {
		return params, false
	}
	if step := b.lastBefore(b.cursor, triggerSetting); step >= 0 {
		params[0] = b.steps[step].Item.Params[0]
	}
	// An "off" that arrived after the mission's own "on" would cost a whole line.
	lineAhead := slices.IndexFunc(b.rest(), func(s mission.Step) bool {
		return s.Item.Command == triggerSetting && s.Item.Params[0] > 0
	})
	if params[0] == 0 && lineAhead >= 0 {
		begins := b.lastBefore(b.cursor+lineAhead, common.MAV_CMD_NAV_WAYPOINT)
		return params, begins >= 0 && geo.DistanceM(k.seen.fix.at, place(b.steps[begins])) > commandDelayS*speedMPS
	}
	return params, true
}
