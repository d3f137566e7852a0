package autopilot

import (
	"fmt"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// The three lists that the mission protocol carries.
const (
	missionList = common.MAV_MISSION_TYPE_MISSION
	fenceList   = common.MAV_MISSION_TYPE_FENCE
	rallyList   = common.MAV_MISSION_TYPE_RALLY
	listCount   = 3
)

var listNames = [listCount]string{missionList: "Mission", fenceList: "Fence", rallyList: "Rally"}

// capacity is the most items that a list holds.
func (a *Autopilot) capacity(list common.MAV_MISSION_TYPE) int {
	return [listCount]int{missionList: a.config.Storage, fenceList: 70, rallyList: 10}[list]
}

// points are the items of the fence, or the rally points.
func (a *Autopilot) points(list common.MAV_MISSION_TYPE) []mavlink.Item {
	if list == fenceList {
		return a.fenceItems
	}
	return a.rally
}

func (a *Autopilot) count(list common.MAV_MISSION_TYPE) int {
	if list == missionList {
		return len(a.stored)
	}
	return len(a.points(list))
}

// lookUp finds home at index 0 even in a mission that was cleared.
func (a *Autopilot) lookUp(list common.MAV_MISSION_TYPE, index int) (item mavlink.Item, found bool) {
	switch {
	case list == missionList && (index == 0 || index < len(a.stored)):
		return a.item(index), true
	case index < a.count(list):
		return a.points(list)[index], true
	}
	return item, false
}

// keepPoint reduces a fence item or a rally point to what ArduPilot stores of it.
func keepPoint(m *common.MessageMissionItemInt) (mavlink.Item, common.MAV_MISSION_RESULT) {
	item, result := keepPlace(mavlink.Item{Command: m.Command}, m)
	if m.Frame == common.MAV_FRAME_MISSION {
		return item, common.MAV_MISSION_UNSUPPORTED_FRAME
	}
	list := fenceList
	switch m.Command {
	case common.MAV_CMD_NAV_RALLY_POINT:
		list, item.AltM = rallyList, float32(math.Trunc(float64(item.AltM)))
	case common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION,
		common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION:
		item.Params[0] = m.Param1
	case common.MAV_CMD_NAV_FENCE_RETURN_POINT:
	default:
		list = missionList
	}
	if list != m.MissionType {
		return item, common.MAV_MISSION_UNSUPPORTED
	}
	if list == fenceList {
		item.Frame, item.AltM = common.MAV_FRAME_GLOBAL, 0
	}
	return item, result
}

// replacePoints takes a whole fence, or all rally points, and returns the
// parameter that counts them, or why not. FENCE_TOTAL stays 0 for one or two circles.
func (a *Autopilot) replacePoints(list common.MAV_MISSION_TYPE, items []mavlink.Item) (total, complaint string) {
	if list == rallyList {
		a.rally, a.params[paramRallyTotal] = items, float64(len(items))
		return "RALLY_TOTAL", ""
	}
	outlines, complaint := a.traceOutlines(items)
	if complaint != "" {
		return "", complaint
	}
	corners := 0
	for _, o := range outlines {
		corners += len(o.corners)
	}
	if a.fenceItems, a.outlines, a.params[paramFenceTotal] = items, outlines, 0; corners >= 3 {
		a.params[paramFenceTotal] = float64(corners + 2)
	}
	return "FENCE_TOTAL", ""
}

// watchFenceTotal erases the fence when FENCE_TOTAL falls to 0, which is how an
// old station clears it. So one or two circles do not survive replacing more.
func (a *Autopilot) watchFenceTotal() {
	counted := a.param(paramFenceTotal) != 0
	if a.fence.counted && !counted {
		a.fenceItems, a.outlines = nil, nil
	}
	a.fence.counted = counted
}

// Preload stores a fence or rally points in silence.
func (a *Autopilot) Preload(list common.MAV_MISSION_TYPE, items []mavlink.Item) error {
	if len(items) > a.capacity(list) {
		return fmt.Errorf("%d items do not fit in a storage of %d", len(items), a.capacity(list))
	}
	kept := make([]mavlink.Item, len(items))
	for i, item := range items {
		var result common.MAV_MISSION_RESULT
		if kept[i], result = keepPoint(item.Int(mavlink.Address{}, list, i)); result != common.MAV_MISSION_ACCEPTED {
			return fmt.Errorf("item %d (%v) was refused: %v", i, item.Command, result)
		}
	}
	if _, complaint := a.replacePoints(list, kept); complaint != "" {
		return fmt.Errorf("the autopilot says %q", complaint)
	}
	return nil
}
