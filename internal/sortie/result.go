package sortie

import (
	"time"

	"github.com/onboard/onboard/internal/mission"
)

// Result is a plan for the fleet.
type Result struct {
	// Missions are in order of vehicle, then of sortie. Every airborne vehicle
	// has a sortie 0, if only the way home.
	Missions []Mission
	// Unassigned is the work that no sortie can do.
	Unassigned []Unassigned
	// Warnings are for the operator to read before the start.
	Warnings []string
	// Settles is set if a plan could lower more work once the copters in the air fly these missions.
	Settles bool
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
	Steps []mission.Step
	// Kept is set when Steps are the vehicle's Current ones: nothing need be sent.
	Kept bool
	// CutOff is set on a way home that crosses a zone or unknown ground, as there is no other.
	CutOff    bool
	DistanceM float64
	// CostM is the range that it uses, with climbs, turns, hovers and landing.
	CostM    float64
	Duration time.Duration
}

// missionOf writes a measured route as a mission.
func missionOf(r *mission.Route) Mission {
	c := r.Copter
	m := Mission{Vehicle: c.ID, Sortie: r.Sortie, Layer: c.PlannedLayer, CutOff: r.CutOff(), DistanceM: r.DistanceM}
	m.Steps, m.Kept = r.Steps()
	v := c.Vehicle
	if r.Sortie > 0 {
		v.Role = mission.Ready
	}
	m.CostM, m.Duration = mission.Cost(v, m.Steps)
	return m
}

// savedByDisksM is how much longer the same order would be through the centres of its
// disks, by straight lines.
func savedByDisksM(r *mission.Route) float64 {
	savedM, touched, centred := 0.0, r.Start(), r.Start()
	for _, v := range r.Visits {
		c := v
		if v.Piece.IsPoint() {
			c = v.Loose()
		}
		savedM += mission.DistanceM(centred, c.In) - mission.DistanceM(touched, v.In)
		touched, centred = v.Out, c.Out
	}
	return max(0, savedM+mission.DistanceM(centred, r.Copter.Pad)-mission.DistanceM(touched, r.Copter.Pad))
}
