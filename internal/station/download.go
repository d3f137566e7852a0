package station

import (
	"cmp"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func (v *Vehicle) download(kind common.MAV_MISSION_TYPE) []mavlink.Item {
	switch tasks, zones := v.fleet.Job(); {
	case kind == common.MAV_MISSION_TYPE_FENCE:
		return task.ZonesToItems(zones)
	case len(tasks) > 0:
		return task.ToItems(tasks)
	}
	return nil
}

// gridPoint is a position in MAVLink's units of 1e-7°.
type gridPoint struct{ lat, lon int }

func gridPointOf(item mavlink.Item) gridPoint {
	return gridPoint{int(math.Round(item.LatDeg * 1e7)), int(math.Round(item.LonDeg * 1e7))}
}

// untruncated returns an upload with the positions of a download put back. QGroundControl
// truncates them when it sends them again, which would make a change of what is none.
func untruncated(uploaded, downloaded []mavlink.Item) []mavlink.Item {
	held := make(map[gridPoint]mavlink.Item, len(downloaded))
	for _, item := range downloaded {
		held[gridPointOf(item)] = item
	}
	delete(held, gridPoint{}) // which is no position
	restored := slices.Clone(uploaded)
	for i, item := range restored {
		at := gridPointOf(item)
		lat, lon := at.lat+cmp.Compare(at.lat, 0), at.lon+cmp.Compare(at.lon, 0)
		for _, candidate := range []gridPoint{at, {lat, at.lon}, {at.lat, lon}, {lat, lon}} {
			if was, ok := held[candidate]; ok {
				restored[i].LatDeg, restored[i].LonDeg = was.LatDeg, was.LonDeg
				break
			}
		}
	}
	return restored
}
