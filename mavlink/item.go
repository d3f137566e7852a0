package mavlink

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Item is one item of a mission or a fence, whichever message carried it. Its
// sequence number is its place in a slice.
type Item struct {
	Command common.MAV_CMD
	Frame   common.MAV_FRAME
	// Params are param1 to param4.
	Params [4]float32
	// LatDeg and LonDeg are as received: they may be NaN or out of range. In DO_DIGICAM_CONTROL
	// LatDeg is param5, and 1 takes a photograph.
	LatDeg, LonDeg float64
	AltM           float32
}

// ItemFromInt returns the item in a MISSION_ITEM_INT.
func ItemFromInt(m *common.MessageMissionItemInt) Item {
	return Item{
		Command: m.Command, Frame: m.Frame,
		Params: [4]float32{m.Param1, m.Param2, m.Param3, m.Param4},
		LatDeg: float64(m.X) / perParam5(m.Command), LonDeg: float64(m.Y) / 1e7, AltM: m.Z,
	}
}

// ItemFromFloat returns the item in a MISSION_ITEM.
func ItemFromFloat(m *common.MessageMissionItem) Item {
	return Item{
		Command: m.Command, Frame: m.Frame,
		Params: [4]float32{m.Param1, m.Param2, m.Param3, m.Param4},
		LatDeg: float64(m.X), LonDeg: float64(m.Y), AltM: m.Z,
	}
}

// Int returns the item as a MISSION_ITEM_INT.
func (it Item) Int(to Address, kind common.MAV_MISSION_TYPE, seq int) *common.MessageMissionItemInt {
	return &common.MessageMissionItemInt{
		TargetSystem: to.System, TargetComponent: to.Component, MissionType: kind, Seq: uint16(seq),
		Command: it.Command, Frame: it.Frame, Autocontinue: 1,
		Param1: it.Params[0], Param2: it.Params[1], Param3: it.Params[2], Param4: it.Params[3],
		X: whole(it.LatDeg * perParam5(it.Command)), Y: degE7(it.LonDeg), Z: it.AltM,
	}
}

// Float returns the item as a MISSION_ITEM, which is good to about a metre.
func (it Item) Float(to Address, kind common.MAV_MISSION_TYPE, seq int) *common.MessageMissionItem {
	return &common.MessageMissionItem{
		TargetSystem: to.System, TargetComponent: to.Component, MissionType: kind, Seq: uint16(seq),
		Command: it.Command, Frame: it.Frame, Autocontinue: 1,
		Param1: it.Params[0], Param2: it.Params[1], Param3: it.Params[2], Param4: it.Params[3],
		X: float32(it.LatDeg), Y: float32(it.LonDeg), Z: it.AltM,
	}
}

// perParam5 is what MISSION_ITEM_INT multiplies a command's param5 by.
func perParam5(cmd common.MAV_CMD) float64 {
	if cmd == common.MAV_CMD_DO_DIGICAM_CONTROL {
		return 1
	}
	return 1e7
}

// degE7 scales an angle for the wire.
func degE7(deg float64) int32 { return whole(deg * 1e7) }

// whole rounds a number for the wire. What does not fit becomes MAVLink's "no
// value", which is out of range, and so can never pass for a place.
func whole(scaled float64) int32 {
	if scaled = math.Round(scaled); math.Abs(scaled) < math.MaxInt32 {
		return int32(scaled)
	}
	return math.MaxInt32
}
