package station

import (
	"errors"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

// Verb is a kind of order.
type Verb int

// The orders that the operator can give.
const (
	Start Verb = iota + 1
	Hold
	Resume
	Recall
	HandBack
)

// Order is something that the operator tells the fleet.
type Order struct {
	Verb Verb
	// Copter is the id that a hand-back was sent with, or 0 for all.
	Copter float32
}

// ErrUnreached is the answer to an order that stands, but that copters are not carrying
// out. The fleet has said which.
var ErrUnreached = errors.New("the order does not reach the copters")

const (
	onlyAStart = "only a start arms and launches the fleet: give Fleet: START, or MISSION_START"
	motorsStay = "the planner stops no motors: give hold or recall, or select the copter itself"
)

// onCommand turns a command into an order. Only MISSION_START launches: a station arms, or
// sets a mode, as one step of something else, and its operator expects no takeoff from that.
func (v *Vehicle) onCommand(_ mavlink.Address, command common.MAV_CMD, params [7]float32) common.MAV_RESULT {
	switch command {
	case common.MAV_CMD_MISSION_START:
		return v.give(Order{Verb: Start})
	case common.MAV_CMD_DO_PAUSE_CONTINUE:
		if params[0] != 0 {
			return v.give(Order{Verb: Resume})
		}
		return v.give(Order{Verb: Hold})
	case common.MAV_CMD_NAV_LOITER_UNLIM: // the nearest that Mission Planner has
		return v.give(Order{Verb: Hold})
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return v.give(Order{Verb: Recall})
	case common.MAV_CMD_USER_1:
		return v.give(Order{Verb: HandBack, Copter: params[0]})
	case common.MAV_CMD_USER_2:
		v.sayStatus()
		return common.MAV_RESULT_ACCEPTED
	case common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_DO_SET_STANDARD_MODE:
		return v.setMode(command, params)
	case common.MAV_CMD_COMPONENT_ARM_DISARM:
		if params[0] == 0 {
			return v.disarm()
		}
		return v.refuse(common.MAV_RESULT_UNSUPPORTED, onlyAStart)
	case common.MAV_CMD_NAV_TAKEOFF:
		return v.refuse(common.MAV_RESULT_UNSUPPORTED, onlyAStart)
	case common.MAV_CMD_DO_FLIGHTTERMINATION:
		return v.refuse(common.MAV_RESULT_UNSUPPORTED, motorsStay)
	case common.MAV_CMD_NAV_LAND:
		return v.refuse(common.MAV_RESULT_UNSUPPORTED, "the fleet lands only at home: give recall")
	}
	return common.MAV_RESULT_UNSUPPORTED
}

func (v *Vehicle) give(o Order) common.MAV_RESULT {
	switch err := v.fleet.Obey(o); {
	case errors.Is(err, ErrUnreached):
		return common.MAV_RESULT_FAILED
	case err != nil:
		return v.refuse(common.MAV_RESULT_DENIED, err.Error())
	}
	return common.MAV_RESULT_ACCEPTED
}

func (v *Vehicle) refuse(result common.MAV_RESULT, why string) common.MAV_RESULT {
	v.Warn("Refused: " + why)
	return result
}

func (v *Vehicle) setMode(command common.MAV_CMD, params [7]float32) common.MAV_RESULT {
	asked, ok := modeAsked(command, params)
	if !ok {
		return v.refuse(common.MAV_RESULT_FAILED, "the fleet's modes are Mission (AUTO), Hold (LOITER) and Recall (RTL)")
	}
	if asked == working && modeOf(v.fleet.Status().State) == standby {
		return v.refuse(common.MAV_RESULT_DENIED, onlyAStart)
	}
	return v.give(Order{Verb: asked.order})
}

// onSetMode takes the message that the command has replaced. It has no acknowledgement,
// so stations repeat it: it acts only if it changes the mode, and is refused in silence.
func (v *Vehicle) onSetMode(m *common.MessageSetMode) {
	asked, ok := modeAsked(common.MAV_CMD_DO_SET_MODE, [7]float32{float32(m.BaseMode), float32(m.CustomMode)})
	if current := modeOf(v.fleet.Status().State); ok && asked != current && current != standby {
		v.give(Order{Verb: asked.order})
	}
}

// disarm is granted only when no motor turns or is about to. It then cancels a start that
// is waiting, so that the fleet stays as disarmed as the station was told.
func (v *Vehicle) disarm() common.MAV_RESULT {
	s := v.fleet.Status()
	switch {
	case armed(s) || slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.State == status.CopterLaunching }):
		return v.refuse(common.MAV_RESULT_DENIED, motorsStay)
	case s.State == status.Starting:
		return v.give(Order{Verb: Hold})
	}
	return common.MAV_RESULT_ACCEPTED
}
