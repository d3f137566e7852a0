package sortie

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// ownMarginM is the margin from a fence that an autopilot enforces, which a copter that
// cuts a corner, or is off its track, must not breach.
func ownMarginM(marginM float64) float64 { return max(marginM, insetM) }

// fenceCause names the zone that rules a place out.
func (f *field) fenceCause(at r2.Vec) Unassigned {
	i, inside := f.site.Airspace.Breach(at)
	switch {
	case i < 0:
		return because(InZone, "is too near the fence")
	case inside && f.zones[i].KeepIn:
		return because(FencedOff, "is %s", wrongSide(f.zones[i]))
	case inside:
		return because(InZone, "is %s", wrongSide(f.zones[i]))
	}
	return because(InZone, "is within %g m of %s", f.MarginM, zoneName(f.zones[i]))
}

// ownFenceCause is for a place that the own fence of each of some copters rules out.
func (f *field) ownFenceCause(copters []*mission.Copter, at r2.Vec) Unassigned {
	for _, c := range copters {
		if _, inside := c.Airspace.Breach(at); inside {
			return because(FencedOff, "is outside %s", own(copters, "fence"))
		}
	}
	return because(FencedOff, "is within %g m of %s", ownMarginM(f.MarginM), own(copters, "fence"))
}

// own gives "copter 1's own fence" or "the own fences of copters 1 and 2".
func own(copters []*mission.Copter, thing string) string {
	if len(copters) == 1 {
		return mission.Names(copters) + "'s own " + thing
	}
	return "the own " + thing + "s of " + mission.Names(copters)
}

func wrongSide(z task.Zone) string {
	if z.KeepIn {
		return "outside " + zoneName(z)
	}
	return "inside " + zoneName(z)
}

func zoneName(z task.Zone) string {
	switch {
	case z.Name != "":
		return fmt.Sprintf("the zone %q", z.Name)
	case z.KeepIn:
		return "the keep-in fence"
	}
	return "a keep-out zone"
}
