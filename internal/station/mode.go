package station

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/status"
)

// mode is what the fleet is doing, as a flight mode.
type mode struct {
	name     string
	number   uint32
	standard common.MAV_STANDARD_MODE
	// px4SubMode is how MAVSDK asks for it, which takes any autopilot but ArduPilot for PX4.
	px4SubMode float32
	// order is what choosing it does. No mode starts the fleet.
	order Verb
}

// The numbers are those of ArduCopter's nearest modes, because MAVProxy names and sets
// the modes of any quadrotor by those.
var (
	standby  = mode{name: "Standby"}
	starting = mode{name: "Starting", number: 4}
	working  = mode{"Mission", 3, common.MAV_STANDARD_MODE_MISSION, 4, Resume}
	holding  = mode{"Hold", 5, common.MAV_STANDARD_MODE_POSITION_HOLD, 3, Hold}
	recalled = mode{"Recall", 6, common.MAV_STANDARD_MODE_SAFE_RECOVERY, 5, Recall}

	modes = []mode{standby, starting, working, holding, recalled}
)

func modeOf(state status.State) mode {
	switch state {
	case status.Starting:
		return starting
	case status.Flying:
		return working
	case status.Holding:
		return holding
	case status.Returning:
		return recalled
	}
	return standby
}

// modeAsked returns the mode that a DO_SET_MODE or a DO_SET_STANDARD_MODE asks for, if
// a station may choose it.
func modeAsked(command common.MAV_CMD, params [7]float32) (asked mode, ok bool) {
	const px4Auto = 4
	i := slices.IndexFunc(modes, func(m mode) bool {
		switch {
		case m.order == 0:
			return false
		case command == common.MAV_CMD_DO_SET_STANDARD_MODE:
			return params[0] == float32(m.standard)
		case common.MAV_MODE_FLAG(params[0])&common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED == 0:
			return false
		}
		return params[1] == float32(m.number) || params[1] == px4Auto && params[2] == m.px4SubMode
	})
	if i < 0 {
		return mode{}, false
	}
	return modes[i], true
}

// availableModes describes the mode with an index, counted from 1, or all for 0.
func availableModes(index float32) (described []message.Message) {
	for i, m := range modes {
		if index > 0 && index != float32(i+1) {
			continue
		}
		properties := common.MAV_MODE_PROPERTY_AUTO_MODE
		if m.order == 0 {
			properties |= common.MAV_MODE_PROPERTY_NOT_USER_SELECTABLE
		}
		described = append(described, &common.MessageAvailableModes{
			NumberModes: uint8(len(modes)), ModeIndex: uint8(i + 1),
			StandardMode: m.standard, CustomMode: m.number, Properties: properties, ModeName: m.name,
		})
	}
	return described
}
