package task

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// What the ordinary items cannot say travels in values that no station writes
// by itself.
const (
	// cmdOptions sets, for the tasks after it, the priority (param1), one-way
	// lines (param2 = 1), the spacing of passes (param3) and areas' trigger (param4).
	cmdOptions = common.MAV_CMD_USER_1
	// cmdHole makes the spline waypoints after it a hole in the area before it.
	cmdHole = common.MAV_CMD_USER_2
	// cmdSurvey sets, for the tasks after it, the direction of areas' sweeps (param1), a
	// cross-hatch (param2 = 1), the width of lines (param3), and the shot interval (param4).
	cmdSurvey = common.MAV_CMD_USER_3
	// defaultTriggerM begins a line that has the default trigger distance.
	defaultTriggerM = 9999
)

// role is what an item means in a drawing.
type role int

const (
	roleUnknown role = iota
	roleRoutine      // how a mission is flown, not what it is for
	roleStop         // a place that is flown to
	roleSight        // a place that is looked at
	roleTrigger
	rolePhoto
	roleGimbal
	roleOptions
	roleHole
	roleSurvey
	roleJump
	roleFence
)

func roleOf(command common.MAV_CMD) role {
	switch command {
	case common.MAV_CMD_NAV_WAYPOINT, common.MAV_CMD_NAV_SPLINE_WAYPOINT, common.MAV_CMD_CONDITION_GATE,
		common.MAV_CMD_NAV_LOITER_TIME, common.MAV_CMD_NAV_LOITER_TURNS, common.MAV_CMD_NAV_LOITER_UNLIM,
		common.MAV_CMD_NAV_LOITER_TO_ALT:
		return roleStop
	case common.MAV_CMD_DO_SET_ROI, common.MAV_CMD_DO_SET_ROI_LOCATION, common.MAV_CMD_NAV_ROI:
		return roleSight
	case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
		return roleTrigger
	case common.MAV_CMD_IMAGE_START_CAPTURE, common.MAV_CMD_DO_DIGICAM_CONTROL:
		return rolePhoto
	case common.MAV_CMD_DO_MOUNT_CONTROL, common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, common.MAV_CMD_DO_SET_ROI_NONE:
		return roleGimbal
	case cmdOptions:
		return roleOptions
	case cmdSurvey:
		return roleSurvey
	case cmdHole:
		return roleHole
	case common.MAV_CMD_DO_JUMP, common.MAV_CMD_DO_JUMP_TAG:
		return roleJump
	case common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION,
		common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION,
		common.MAV_CMD_NAV_FENCE_RETURN_POINT:
		return roleFence
	case 0, // the blank home row of a script
		common.MAV_CMD_NAV_TAKEOFF, common.MAV_CMD_NAV_VTOL_TAKEOFF, common.MAV_CMD_NAV_LAND,
		common.MAV_CMD_NAV_VTOL_LAND, common.MAV_CMD_DO_LAND_START, common.MAV_CMD_NAV_RETURN_TO_LAUNCH,
		common.MAV_CMD_DO_SET_HOME, common.MAV_CMD_DO_CHANGE_SPEED, common.MAV_CMD_CONDITION_YAW,
		common.MAV_CMD_DO_MOUNT_CONFIGURE, common.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE,
		common.MAV_CMD_DO_SET_ROI_WPNEXT_OFFSET, common.MAV_CMD_SET_CAMERA_MODE,
		common.MAV_CMD_IMAGE_STOP_CAPTURE, common.MAV_CMD_VIDEO_STOP_CAPTURE:
		return roleRoutine
	}
	return roleUnknown
}

// commandName gives "DO_JUMP", or "command 4242" for one with no name.
func commandName(command common.MAV_CMD) string {
	if name, ok := strings.CutPrefix(command.String(), "MAV_CMD_"); ok {
		return name
	}
	return fmt.Sprintf("command %d", uint64(command))
}

// datumOf returns what a frame's altitudes are measured from, or "" for a
// frame whose coordinates are not latitude and longitude.
func datumOf(frame common.MAV_FRAME) Datum {
	switch frame {
	case common.MAV_FRAME_GLOBAL, common.MAV_FRAME_GLOBAL_INT:
		return AboveSea
	case common.MAV_FRAME_GLOBAL_RELATIVE_ALT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
		return AboveHome
	case common.MAV_FRAME_GLOBAL_TERRAIN_ALT, common.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT:
		return AboveTerrain
	}
	return ""
}

func frameOf(datum Datum) common.MAV_FRAME {
	switch datum {
	case AboveSea:
		return common.MAV_FRAME_GLOBAL
	case AboveTerrain:
		return common.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	return common.MAV_FRAME_GLOBAL_RELATIVE_ALT
}

func positionOf(item mavlink.Item) geo.Position {
	return geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg}
}

// param returns param1 to param4 by its number. Stations leave NaN in those
// that they do not use, which reads as 0.
func param(item mavlink.Item, number int) float64 {
	if v := widen(item.Params[number-1]); !math.IsNaN(v) {
		return v
	}
	return 0
}

// widen returns the number that was typed to get v: 12.3, not 12.300000190.
func widen(v float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', -1, 32), 64) // it parses what it formats
	return wide
}
