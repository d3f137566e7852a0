package mission

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
)

// holdsWholeMission reports whether Current takes the copter from where it is,
// at its speed and on its layer, to its home.
func (c *Copter) holdsWholeMission() bool {
	points := c.Held.Points
	if c.Held.ending != c.ending() || c.Layer == NoLayer {
		return false
	}
	waypoints := 0
	for i, step := range c.Current {
		if step.IsWaypoint() || step.IsTakeoff() {
			waypoints++
		}
		forgotten := c.ForgetsSpeed && i > 0 && c.Current[i-1].IsTakeoff()
		next := i + max(0, slices.IndexFunc(c.Current[i:], Step.IsWaypoint))
		otherSpeed := step.Item.Params[1] != float32(c.SpeedMPS) && !c.Current[next].IsSlow()
		if step.Item.Command == common.MAV_CMD_DO_CHANGE_SPEED && (forgotten || otherSpeed) || step.LeavesLayer() && (!c.Site.TransitLayers || c.Site.Roaming) {
			return false
		}
	}
	// The track may end with the straight leg of a return to launch, which is no waypoint.
	if slices.ContainsFunc(points[1:], func(w Waypoint) bool { return !c.mayBeAt(w) }) || !c.AtHome(points[min(waypoints, len(points)-1)].At) {
		return false
	}
	if c.OnGround() {
		return waypoints > 0 && points[1].Takeoff
	}
	return waypoints == 0 || !c.OffLayer() || points[1].DropM() > 0 || DistanceM(c.Start, points[1].At) <= onLineM || math.Abs(points[1].Up.M-points[0].Up.M) <= offLayerM
}

// mayBeAt reports whether a waypoint of Current is at a height, and for work, that
// the copter is still allowed.
func (c *Copter) mayBeAt(w Waypoint) bool {
	leastM, mostM := c.leastUpM, c.mostUpM
	if c.stayAboveM > 0 {
		leastM, mostM = max(leastM, c.stayAboveM-offLayerM), max(mostM, c.stayAboveM)
	}
	return w.Up.M >= leastM-heightDriftM && w.Up.M <= mostM+heightDriftM && (!w.Up.OnTerrain() || !c.ShunsTerrain) &&
		!slices.ContainsFunc(w.Work, func(work Work) bool { _, barred := c.Barred[work.Target]; return barred })
}

// currentAllowed reports whether Current keeps to the fence.
func (c *Copter) currentAllowed() bool {
	points, firm, loose := c.Held.Points, c.Airspace.Eased(firmMarginM), c.Airspace.Eased(looseMarginM)
	for i := 1; i < len(points); i++ {
		leg := geo.Segment{A: points[i-1].At, B: points[i].At}
		switch underWay := DistanceM(leg.A, c.Start) < StillM && c.Flying(0); {
		case leg.LengthM() < StillM:
		case c.AtHome(leg.B) && firm.Leaves(geo.Segment{A: leg.B, B: leg.A}):
		case !underWay:
			if !firm.Leaves(leg) || !firm.Contains(leg.B) {
				return false
			}
		case !loose.Leaves(leg) || !firm.Contains(leg.B) && !c.AtHome(leg.B):
			return false
		default:
			// One that is caught inside a zone must take the short way out.
			if _, inside := c.Airspace.Breach(leg.A); inside {
				if _, shorter := c.Airspace.Nearest(leg.A, leg.LengthM()-onLineM); shorter {
					return false
				}
			}
		}
	}
	return true
}
