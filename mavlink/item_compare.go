package mavlink

import (
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// storage is what ArduPilot keeps of one command.
type storage struct {
	place, altitude bool
	// whole and exact are the places of the parameters that are kept as whole
	// numbers, and as they are.
	whole, exact []int
}

func storageOf(cmd common.MAV_CMD) storage {
	switch cmd {
	case common.MAV_CMD_NAV_WAYPOINT, common.MAV_CMD_NAV_SPLINE_WAYPOINT, common.MAV_CMD_NAV_LOITER_TIME,
		common.MAV_CMD_NAV_TAKEOFF, common.MAV_CMD_NAV_LAND, common.MAV_CMD_DO_SET_ROI, common.MAV_CMD_DO_SET_HOME:
		return storage{place: true, altitude: true, whole: []int{0}}
	case common.MAV_CMD_NAV_LOITER_UNLIM, common.MAV_CMD_NAV_LOITER_TURNS, common.MAV_CMD_NAV_LOITER_TO_ALT,
		common.MAV_CMD_DO_SET_ROI_LOCATION, common.MAV_CMD_DO_LAND_START, common.MAV_CMD_NAV_RALLY_POINT:
		return storage{place: true, altitude: true}
	case common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION,
		common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION:
		return storage{place: true, exact: []int{0}}
	case common.MAV_CMD_NAV_FENCE_RETURN_POINT, common.MAV_CMD_DO_DIGICAM_CONTROL:
		return storage{place: true}
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		return storage{}
	case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
		return storage{exact: []int{0, 2}}
	case common.MAV_CMD_DO_CHANGE_SPEED:
		return storage{whole: []int{0}, exact: []int{1}}
	case common.MAV_CMD_DO_JUMP:
		return storage{whole: []int{0, 1}}
	}
	return storage{whole: []int{0}}
}

// difference says in words how an item that was read back differs from the one
// that was sent, or nothing. It allows for what ArduPilot does not store.
func difference(sent, read Item) string {
	if sent.Command != read.Command {
		return fmt.Sprintf("command %d, not %d", uint64(read.Command), uint64(sent.Command))
	}
	kept := storageOf(sent.Command)
	// Altitudes are cut, not rounded, to centimetres, after a float32 product.
	const altitudeSlackM = 0.0125
	switch {
	case kept.place && (degE7(sent.LatDeg) != degE7(read.LatDeg) || degE7(sent.LonDeg) != degE7(read.LonDeg)):
		return fmt.Sprintf("position %.7f,%.7f, not %.7f,%.7f", read.LatDeg, read.LonDeg, sent.LatDeg, sent.LonDeg)
	case kept.altitude && datum(sent.Frame) != datum(read.Frame):
		return fmt.Sprintf("frame %d, not %d", uint64(read.Frame), uint64(sent.Frame))
	case kept.altitude && !within(sent.AltM, read.AltM, altitudeSlackM):
		return fmt.Sprintf("altitude %g m, not %g m", read.AltM, sent.AltM)
	}
	for i, want := range sent.Params {
		got := read.Params[i]
		if within(want, got, 1e-3) {
			continue
		}
		cut := float32(math.Trunc(float64(want)))
		if slices.Contains(kept.exact, i) || slices.Contains(kept.whole, i) && got != cut {
			return fmt.Sprintf("param%d %g, not %g", i+1, got, want)
		}
	}
	return ""
}

func within(a, b float32, slack float64) bool {
	x, y := float64(a), float64(b)
	return math.Abs(x-y) <= slack || math.IsNaN(x) && math.IsNaN(y)
}

// datum folds together the frames that measure altitude from the same thing.
func datum(f common.MAV_FRAME) common.MAV_FRAME {
	switch f {
	case common.MAV_FRAME_GLOBAL_INT, common.MAV_FRAME_MISSION:
		return common.MAV_FRAME_GLOBAL
	case common.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
		return common.MAV_FRAME_GLOBAL_RELATIVE_ALT
	case common.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT:
		return common.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	return f
}
