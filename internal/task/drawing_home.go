package task

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// What the operator is told when item 0 could have been read the other way.
const (
	takenAsHome   = "taken as home; give it a radius if it is a task"
	takenAsTask   = "taken as a task; put a takeoff after it if it is home"
	beforeTakeoff = "taken as home; put it after the takeoff if it is a task"
	inHomeRow     = "taken as home; put a home row above it if it is a task"
)

// beginsWithHome decides whether item 0 is home, with a note if the decision is a
// guess. Some stations send home and some do not, and it looks like any waypoint.
func (d *drawing) beginsWithHome() (home bool, doubt string) {
	if len(d.Items) == 0 || d.First == NotHome {
		return false, ""
	}
	first, rest := d.Items[0], d.Items[1:]
	aboveSea := datumOf(first.Frame) == AboveSea
	bare := param(first, 1) == 0 && param(first, 2) == 0
	switch {
	case first.Command == 0:
		return true, ""
	case first.Command != common.MAV_CMD_NAV_WAYPOINT:
		return false, ""
	case positionOf(first) == geo.Position{}:
		return true, ""
	case d.First == IsHome:
		onGround := aboveSea && belowAllAboveSea(first.AltM, rest) || first.AltM == 0 && (aboveSea || slices.ContainsFunc(rest, hasAltitude))
		if !takeoffComesFirst(rest) && (!bare || !onGround) {
			return true, inHomeRow
		}
		return true, ""
	case takeoffComesFirst(rest):
		if !aboveSea || !bare {
			return true, beforeTakeoff
		}
		return true, ""
	case !bare:
		return false, ""
	case aboveSea && (first.AltM == 0 || belowAllAboveSea(first.AltM, rest)):
		return true, takenAsHome
	case aboveSea, first.AltM == 0 && slices.ContainsFunc(rest, hasAltitude):
		return false, takenAsTask
	}
	return false, ""
}

// belowAllAboveSea reports whether a height is well below every waypoint that is
// given above sea level, as the ground is.
func belowAllAboveSea(amslM float32, items []mavlink.Item) bool {
	const clearanceM = 2
	return !slices.ContainsFunc(items, func(item mavlink.Item) bool {
		return hasAltitude(item) && datumOf(item.Frame) == AboveSea && item.AltM <= amslM+clearanceM
	})
}

func hasAltitude(item mavlink.Item) bool { return roleOf(item.Command) == roleStop && item.AltM != 0 }

// takeoffComesFirst reports whether a takeoff comes before any waypoint.
func takeoffComesFirst(items []mavlink.Item) bool {
	for _, item := range items {
		if item.Command == common.MAV_CMD_NAV_TAKEOFF || item.Command == common.MAV_CMD_NAV_VTOL_TAKEOFF {
			return true
		}
		if roleOf(item.Command) == roleStop {
			break
		}
	}
	return false
}

// dropWayHome marks the waypoint with which a mission file, such as one that we
// wrote, comes back over home before its return to launch.
func (d *drawing) dropWayHome(home *Home) {
	if d.uploaded || home == nil || len(d.stops) < 2 {
		return
	}
	last := &d.stops[len(d.stops)-1]
	returns := last.item+1 < len(d.Items) && d.Items[last.item+1].Command == common.MAV_CMD_NAV_RETURN_TO_LAUNCH
	if returns && !last.used && last.asked.RadiusM == 0 && last.asked.Hover == 0 && geo.DistanceM(last.at, home.Position) < 0.5 {
		last.used = true
		d.note(last.item, "the waypoint over home is not a task; left out")
	}
}

func homeOf(item mavlink.Item) (*Home, error) {
	amsl := 0.0
	if datumOf(item.Frame) == AboveSea {
		amsl = widen(item.AltM)
	}
	return NewHome(positionOf(item), amsl), positionOf(item).Check()
}
