package sortie

import (
	"time"

	"github.com/onboard/onboard/mavlink"
)

// Result is a plan for the fleet.
type Result struct {
	// Missions are in order of vehicle, then of sortie. Every airborne vehicle
	// has a sortie 0, if only the way home.
	Missions []Mission
	// Left is the work that no sortie can do.
	Left []Left
	// Warnings are for the operator to read before the start.
	Warnings []string
	// DistanceM is the ground distance of all missions, and CentreDistanceM
	// that of the same order through the centres of the disks. A plan made for
	// the centres could be shorter than that.
	DistanceM, CentreDistanceM float64
}

// Makespan is the flying time of the busiest vehicle, over all its sorties.
func (r Result) Makespan() time.Duration {
	var longest time.Duration
	busy := map[int]time.Duration{}
	for _, m := range r.Missions {
		busy[m.Vehicle] += m.Duration
		longest = max(longest, busy[m.Vehicle])
	}
	return longest
}

// Mission is one sortie of one vehicle.
type Mission struct {
	Vehicle int
	// Sortie is 0 for the mission to fly now, on this battery. Higher ones each
	// need a new start and count on a fresh battery.
	Sortie int
	Layer  int
	// Steps leave out the home item that an autopilot keeps in slot 0. They
	// begin with a takeoff, or in the air with the camera trigger's state, and
	// end with a waypoint above home and a return to launch or a landing.
	Steps []Step
	// Kept is set when Steps are the vehicle's Current ones: nothing need be sent.
	Kept      bool
	DistanceM float64
	// CostM is the range that it uses, with climbs, turns, hovers and landing.
	CostM    float64
	Duration time.Duration
}

// Step is a mission item and what flying it achieves.
type Step struct {
	Item mavlink.Item
	// Work is set on waypoints only: the points seen from this waypoint, and the
	// stretch of line covered by the leg that ends at it.
	Work []Work
}

// Work is a point, or one straight stretch of a line.
type Work struct {
	// Target is a Target's ID.
	Target string
	// Span is zero for a point. For a line it is in the direction flown, so
	// FromM may be the greater.
	Span Span
}

// Left is a target, or a stretch of one, that cannot be flown.
type Left struct {
	Work
	// Reason is a short phrase for the operator, such as "needs a range of 9.1 km".
	Reason string
	// NeedsRangeM is the full range that would do, where range is the reason.
	NeedsRangeM float64
}
