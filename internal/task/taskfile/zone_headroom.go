package taskfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/task"
)

// Flight says how high copters may go.
type Flight struct {
	// CeilingM is the most that any may be above its home, or 0 if that is not known.
	CeilingM float64
	// PlannedHere is set when they take off from the job's home, and will keep
	// under the ceiling that Load returns. AltitudeM is then that of a task with
	// none, and LayersM what the highest layer adds to each.
	PlannedHere        bool
	AltitudeM, LayersM float64
	// FollowsGround is set when they rise and sink with the ground, and CeilingM counts from that.
	FollowsGround bool
}

// headroom judges zones by their floors and ceilings.
type headroom struct {
	Flight
	// home is set only if heights above the sea can be compared with the flight's.
	home *task.Home
	// neededM is the lowest ceiling that leaves room for all the work.
	neededM float64
}

func newHeadroom(job task.Job, f Flight) headroom {
	const returnM = 15 // what a stock autopilot climbs to on its way home
	h := headroom{Flight: f, neededM: math.Inf(1)}
	if !f.PlannedHere {
		return h
	}
	h.home, h.neededM = job.Home, returnM
	for _, t := range job.Tasks {
		m, known := t.Altitude.AboveGroundM(job.Home)
		if !known {
			m = f.AltitudeM
		}
		if h.neededM = max(h.neededM, m+f.LayersM); t.Altitude.Datum == task.AboveTerrain || f.FollowsGround {
			h.home = nil
		}
	}
	return h
}

// lowestM is the least that any of some limits may be above the copters' ground.
func (h headroom) lowestM(limits []limit, bareUnitM float64) float64 {
	lowestM := math.Inf(1)
	for _, l := range limits {
		if l.bare {
			l.M *= bareUnitM
		}
		if l.unsaid && h.home != nil && h.home.HasAMSL && l.M > h.home.AMSL {
			l.M -= max(0, h.home.AMSL)
		}
		m, known := l.AboveGroundM(h.home)
		if !known || l.unsaid && h.FollowsGround {
			return math.Inf(-1)
		}
		lowestM = min(lowestM, m-l.doubtM)
	}
	return lowestM
}

// binding drops the keep-out zones that no copter can get up to. It returns the
// ceiling that this holds for, which is also under those of the keep-in zones.
func (h headroom) binding(zones []zone) (_ []zone, ceilingM float64) {
	const underFloorM = 5
	ceilingM = h.CeilingM
	zones = slices.DeleteFunc(zones, func(z zone) bool {
		if z.KeepIn && !z.island {
			ceilingM = min(ceilingM, h.fenceCeilingM(z))
			return false
		}
		if len(z.floors) == 0 || slices.ContainsFunc(z.floors, func(l limit) bool { return l.M <= 0 }) {
			return false
		}
		switch floorM := h.lowestM(z.floors, footM); {
		case math.IsInf(floorM, -1):
			z.note("kept, since its floor is not known above the copters' ground: one above the sea needs onboard plan with --home LAT,LON,ALT, and no task above terrain nor --terrain")
		case h.CeilingM == 0:
			z.note("kept, though it starts above the ground; to fly under it, give the service's ceiling as --ceiling")
		case floorM > h.CeilingM:
			z.note(fmt.Sprintf("starts above the ceiling of %g m, over ground as high as home; left out", h.CeilingM))
			return true
		case floorM-underFloorM >= h.neededM:
			ceilingM = min(ceilingM, math.Floor(floorM-underFloorM))
			z.note("starts above the work, over ground as high as home; left out, and the ceiling is lowered to stay under it")
			return true
		case h.lowestM(z.floors, 1) > floorM:
			z.note("kept, since its floor has no unit, and is too low to fly under if it is in feet")
		default:
			z.note("kept, since its floor is too low to fly under")
		}
		return false
	})
	return zones, ceilingM
}

// fenceCeilingM returns the ceiling of a keep-in zone, and warns of the limits that
// a plan cannot keep.
func (h headroom) fenceCeilingM(z zone) float64 {
	if slices.ContainsFunc(z.floors, func(l limit) bool { return l.M > 0 }) {
		z.note("warning: the floor of a keep-in zone is not kept to")
	}
	given := slices.DeleteFunc(slices.Clone(z.ceilings), func(l limit) bool { return l.M <= 0 })
	switch topM := h.lowestM(given, 1); {
	case topM >= cmp.Or(h.CeilingM, math.Inf(1)):
	case topM < 1:
		z.note("warning: its ceiling is not known to be above home, and is not kept to; set --ceiling under it")
	case !h.PlannedHere:
		z.note(fmt.Sprintf("warning: its ceiling is not sent; run the service with a --ceiling of at most %.0f m", math.Floor(topM)))
	default:
		z.note("the ceiling is lowered to that of this keep-in zone")
		return topM
	}
	return math.Inf(1)
}
