package ardupilot

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
)

// Storable returns zones as every autopilot can store them, with whole metres of radius.
func Storable(zones []task.Zone) []task.Zone {
	stored := slices.Clone(zones)
	for i, z := range stored {
		if stored[i].RadiusM = math.Ceil(z.RadiusM); z.KeepIn && z.RadiusM >= 1 {
			stored[i].RadiusM = math.Floor(z.RadiusM)
		}
	}
	return stored
}

// WriteFence replaces the zones of its stored fence, and has Reader read them again.
func (a *Autopilot) WriteFence(zones []task.Zone, then func(error)) {
	// ArduPilot accepts fewer items than this and then erases them, so a circle is repeated.
	const fewest = 3
	items := task.ZonesToItems(zones)
	for len(items) > 0 && len(items) < fewest {
		items = append(items, items[len(items)-1])
	}
	a.transfer.begin(a.now(), a.peer.WriteMission(common.MAV_MISSION_TYPE_FENCE, append(items, a.Setup.ReturnPoint...)), func(err error) {
		a.Reader.Refresh()
		then(err)
	})
}
