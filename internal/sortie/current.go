package sortie

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// holdsWholeMission reports whether Current takes the copter from where it is,
// at its speed and on its layer, to its home.
func (c *copter) holdsWholeMission() bool {
	points := c.current.Points
	if c.current.Ending != c.Ending() || c.Layer == mission.NoLayer {
		return false
	}
	for i, step := range c.Current {
		forgotten := c.ForgetsSpeed && i > 0 && c.Current[i-1].Item.Command == common.MAV_CMD_NAV_TAKEOFF
		if step.Item.Command == common.MAV_CMD_DO_CHANGE_SPEED && (forgotten || step.Item.Params[1] != float32(c.SpeedMPS)) {
			return false
		}
	}
	if slices.ContainsFunc(points[1:], func(w mission.Waypoint) bool { return !c.mayBeAt(w) }) {
		return false
	}
	// readTrack ends with the straight leg of the return to launch, unless that is nothing.
	waypoints := 0
	for _, step := range c.Current {
		if step.Item.Command == common.MAV_CMD_NAV_WAYPOINT || step.Item.Command == common.MAV_CMD_NAV_TAKEOFF {
			waypoints++
		}
	}
	if !c.atHome(points[min(waypoints, len(points)-1)].At) {
		return false
	}
	if c.OnGround() {
		return waypoints > 0 && points[1].Takeoff
	}
	return waypoints == 0 || !c.offLayer() || distanceM(c.at, points[1].At) <= onLineM || math.Abs(points[1].UpM-points[0].UpM) <= offLayerM
}

// mayBeAt reports whether a waypoint of Current is at a height, and for work, that
// the copter is still allowed.
func (c *copter) mayBeAt(w mission.Waypoint) bool {
	leastM, mostM := c.FloorM, c.ceilingM
	if c.stayAboveM > 0 {
		leastM, mostM = max(leastM, c.stayAboveM-offLayerM), max(mostM, c.stayAboveM)
	}
	return w.UpM >= leastM-heightDriftM && w.UpM <= mostM+heightDriftM && (!w.Terrain || !c.ShunsTerrain) &&
		!slices.ContainsFunc(w.Work, func(work mission.Work) bool { _, barred := c.Barred[work.Target]; return barred })
}

// currentAllowed reports whether Current keeps to the fence.
func (c *copter) currentAllowed() bool {
	f, points := c.fence, c.current.Points
	if len(f.zones) == 0 {
		return true
	}
	firm, loose := f.firm(), f.loose()
	for i := 1; i < len(points); i++ {
		leg := geo.Segment{A: points[i-1].At, B: points[i].At}
		switch underWay := distanceM(leg.A, c.at) < mission.StillM && c.flying(0); {
		case leg.LengthM() < mission.StillM:
		case c.atHome(leg.B) && firm.Leaves(geo.Segment{A: leg.B, B: leg.A}):
		case !underWay:
			if !firm.Leaves(leg) || !firm.Contains(leg.B) {
				return false
			}
		case !loose.Leaves(leg) || !firm.Contains(leg.B) && !c.atHome(leg.B):
			return false
		default:
			// One that is caught inside a zone must take the short way out.
			if _, inside := f.Breach(leg.A); inside {
				if _, shorter := f.Nearest(leg.A, leg.LengthM()-onLineM); shorter {
					return false
				}
			}
		}
	}
	return true
}
