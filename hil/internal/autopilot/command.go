package autopilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// forceDisarm is the param2 that stops the motors in the air.
const forceDisarm = 21196

func (a *Autopilot) handleCommand(from peer, command mavlink.Item) {
	a.send(from.port, &common.MessageCommandAck{
		Command: command.Command, Result: a.obey(from.port, command),
		TargetSystem: from.System, TargetComponent: from.Component,
	})
}

func (a *Autopilot) obey(port int, command mavlink.Item) common.MAV_RESULT {
	param1, param2 := command.Params[0], command.Params[1]
	if !finite(param1) || !finite(param2) {
		return common.MAV_RESULT_DENIED
	}
	switch command.Command {
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		return a.setInterval(port, uint32(param1), time.Duration(param2)*time.Microsecond)
	case common.MAV_CMD_REQUEST_MESSAGE:
		return outcome(a.sendReport(port, uint32(param1)))
	case common.MAV_CMD_GET_HOME_POSITION:
		return outcome(a.hasHome && a.sendReport(port, homePositionID))
	case common.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
		return outcome(a.sendReport(port, autopilotVersionID))
	case common.MAV_CMD_DO_SET_MODE:
		if common.MAV_MODE_FLAG(param1)&common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED == 0 {
			return common.MAV_RESULT_DENIED
		}
		return outcome(a.SetMode(Mode(param2)))
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return outcome(a.SetMode(RTL))
	case common.MAV_CMD_NAV_LAND:
		return outcome(a.SetMode(Land))
	case common.MAV_CMD_COMPONENT_ARM_DISARM:
		return a.armOrDisarm(param1, param2)
	case common.MAV_CMD_MISSION_START:
		if param1 != 0 || param2 != 0 {
			return common.MAV_RESULT_DENIED
		}
		return outcome(a.StartMission())
	case common.MAV_CMD_DO_SET_MISSION_CURRENT:
		if param1 < 0 || param1 >= float32(len(a.stored)) {
			return common.MAV_RESULT_DENIED
		}
		if !a.jump(int(param1)) {
			return common.MAV_RESULT_FAILED
		}
		a.send(port, a.missionCurrent())
		return common.MAV_RESULT_ACCEPTED
	case common.MAV_CMD_DO_CHANGE_SPEED:
		return a.changeSpeed(param1, param2)
	case common.MAV_CMD_DO_PAUSE_CONTINUE:
		if param1 != 0 && param1 != 1 {
			return common.MAV_RESULT_DENIED
		}
		return outcome(a.Pause(param1 == 0))
	case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
		a.setTrigger(param1, command.Params[2])
		return common.MAV_RESULT_ACCEPTED
	case common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW:
		a.mount.tilt(param1)
		return outcome(a.hasMount())
	case common.MAV_CMD_DO_SET_ROI, common.MAV_CMD_DO_SET_ROI_LOCATION:
		a.lookAt(command)
		return common.MAV_RESULT_ACCEPTED
	}
	return common.MAV_RESULT_UNSUPPORTED
}

// changeSpeed knows only the speed over the ground, which is also what an airspeed sets.
func (a *Autopilot) changeSpeed(kind, speedMS float32) common.MAV_RESULT {
	switch {
	case speedMS <= 0:
		return common.MAV_RESULT_DENIED
	case kind > 1:
		return common.MAV_RESULT_UNSUPPORTED
	case a.mode == Auto, a.mode == RTL && a.config.Firmware > Release43:
		a.guidance.speedMS = float64(speedMS)
		a.retimeLeg()
		return common.MAV_RESULT_ACCEPTED
	}
	return outcome(a.mode == Guided)
}

func (a *Autopilot) armOrDisarm(param1, param2 float32) common.MAV_RESULT {
	switch {
	case param1 == 1:
		return outcome(a.Arm())
	case param1 != 0:
		return common.MAV_RESULT_UNSUPPORTED
	case a.airborne && param2 != forceDisarm:
		return common.MAV_RESULT_FAILED
	}
	a.disarm()
	return common.MAV_RESULT_ACCEPTED
}

func outcome(ok bool) common.MAV_RESULT {
	if ok {
		return common.MAV_RESULT_ACCEPTED
	}
	return common.MAV_RESULT_FAILED
}
