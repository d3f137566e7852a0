package autopilot

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// slot is one stored mission item.
type slot struct {
	mavlink.Item
	// torn is set while the upload that changed it has not been completed, and no
	// station has read it back since.
	torn bool
}

func finite(v float32) bool { return !math.IsNaN(float64(v)) && !math.IsInf(float64(v), 0) }

func e7(deg float64) int32 { return int32(math.Round(deg * 1e7)) }

// keep reduces an item to what ArduPilot stores of it.
func keep(m *common.MessageMissionItemInt) (mavlink.Item, common.MAV_MISSION_RESULT) {
	given := [4]float32{m.Param1, m.Param2, m.Param3, m.Param4}
	located := m.Command == common.MAV_CMD_NAV_WAYPOINT || m.Command == common.MAV_CMD_NAV_TAKEOFF ||
		m.Command == common.MAV_CMD_NAV_LAND || m.Command == common.MAV_CMD_DO_SET_ROI
	for i, v := range given {
		if freeYaw := located && i == 3 && math.IsNaN(float64(v)); !finite(v) && !freeYaw {
			return mavlink.Item{}, common.MAV_MISSION_INVALID_PARAM1 + common.MAV_MISSION_RESULT(i)
		}
	}
	item := mavlink.Item{Command: m.Command}
	whole := float32(math.Trunc(min(max(float64(m.Param1), 0), math.MaxUint16)))
	switch m.Command {
	case common.MAV_CMD_NAV_WAYPOINT, common.MAV_CMD_NAV_TAKEOFF, common.MAV_CMD_DO_SET_ROI:
		item.Params[0] = whole
	case common.MAV_CMD_NAV_LAND:
		item.Params = [4]float32{whole, 0, 0, 1}
		if m.Param4 < 0 {
			item.Params[3] = -1
		}
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
	case common.MAV_CMD_DO_CHANGE_SPEED:
		item.Params = [4]float32{whole, m.Param2, m.Param3}
	case common.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
		item.Params = [4]float32{m.Param1, 0, m.Param3}
	case common.MAV_CMD_DO_DIGICAM_CONTROL:
		item.LatDeg = float64(uint8(m.X))
	case common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW:
		item.Params = [4]float32{float32(int8(m.Param1)), float32(int16(m.Param2))}
	default:
		return item, common.MAV_MISSION_UNSUPPORTED
	}
	if !located {
		return item, common.MAV_MISSION_ACCEPTED
	}
	return keepPlace(item, m)
}

func keepPlace(item mavlink.Item, m *common.MessageMissionItemInt) (mavlink.Item, common.MAV_MISSION_RESULT) {
	const highestM = 83000
	item.LatDeg, item.LonDeg = float64(m.X)/1e7, float64(m.Y)/1e7
	switch {
	case math.Abs(item.LatDeg) > 90:
		return item, common.MAV_MISSION_INVALID_PARAM5_X
	case math.Abs(item.LonDeg) > 180:
		return item, common.MAV_MISSION_INVALID_PARAM6_Y
	case !(math.Abs(float64(m.Z)) < highestM):
		return item, common.MAV_MISSION_INVALID_PARAM7
	}
	item.AltM = float32(int32(m.Z*100)) * 0.01
	switch m.Frame {
	case common.MAV_FRAME_GLOBAL, common.MAV_FRAME_GLOBAL_INT, common.MAV_FRAME_MISSION:
		item.Frame = common.MAV_FRAME_GLOBAL
	case common.MAV_FRAME_GLOBAL_RELATIVE_ALT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT:
		item.Frame = common.MAV_FRAME_GLOBAL_RELATIVE_ALT
	case common.MAV_FRAME_GLOBAL_TERRAIN_ALT, common.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT:
		item.Frame = common.MAV_FRAME_GLOBAL_TERRAIN_ALT
	default:
		return item, common.MAV_MISSION_UNSUPPORTED_FRAME
	}
	return item, common.MAV_MISSION_ACCEPTED
}

// store overwrites an item in place, or appends it. Whatever is sent for item
// 0 is dropped, since that is home.
func (a *Autopilot) store(index int, item mavlink.Item) {
	if index == len(a.stored) {
		a.stored = append(a.stored, slot{})
	}
	if index == 0 {
		return
	}
	if s := &a.stored[index]; s.Item != item {
		*s = slot{Item: item, torn: true}
		a.edits++
	}
	a.sequencer.rewritten = true
}

func (a *Autopilot) truncate(count int) {
	if count < len(a.stored) {
		a.stored = a.stored[:count]
		a.edits++
		a.sequencer.rewritten = true
	}
}

func (a *Autopilot) item(index int) mavlink.Item {
	if index > 0 {
		return a.stored[index].Item
	}
	home := a.locate(a.home)
	return mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, LatDeg: home.LatDeg, LonDeg: home.LonDeg, AltM: float32(a.reportedM(a.home.Z))}
}

// Mission returns the stored items, home first.
func (a *Autopilot) Mission() []mavlink.Item {
	items := make([]mavlink.Item, len(a.stored))
	for i := range items {
		items[i] = a.item(i)
	}
	return items
}

// Torn says whether an item was changed by an upload that has not completed, and
// has not been read back.
func (a *Autopilot) Torn(index int) bool { return a.stored[index].torn }

// Returning says whether it is flying home and will land there, whatever is stored.
func (a *Autopilot) Returning() bool {
	return a.mode == RTL || a.mode == Auto && a.sequencer.state == running &&
		a.sequencer.item.Command == common.MAV_CMD_NAV_RETURN_TO_LAUNCH
}

// nextNav is the first navigation item from an index on, or 0.
func (a *Autopilot) nextNav(from int) int {
	for i := from; i < len(a.stored); i++ {
		if a.stored[i].Command <= common.MAV_CMD_NAV_LAST {
			return i
		}
	}
	return 0
}

// place is where an item leads, with Z above the terrain if it is to follow that.
// Zero coordinates, or a zero altitude, keep those of from.
func (a *Autopilot) place(item mavlink.Item, from r3.Vector) r3.Vector {
	if item.LatDeg != 0 || item.LonDeg != 0 {
		v := a.project(geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg})
		from.X, from.Y = v.X, v.Y
	}
	switch altM := float64(item.AltM); {
	case altM == 0:
	case a.aboveTerrain(item):
		from.Z = altM
	case item.Frame == common.MAV_FRAME_GLOBAL:
		from.Z = altM - a.config.AltitudeErrorM
	default:
		from.Z = altM + a.home.Z
	}
	return from
}

// reportedM is a true altitude as the GPS has it.
func (a *Autopilot) reportedM(altitudeM float64) float64 { return altitudeM + a.config.AltitudeErrorM }

func (a *Autopilot) project(at geo.Position) r3.Vector {
	v := a.config.Plane.Project(at)
	return r3.Vector{X: v.X, Y: v.Y}
}

func (a *Autopilot) locate(v r3.Vector) geo.Position {
	return a.config.Plane.Unproject(r2.Vec{X: v.X, Y: v.Y})
}
