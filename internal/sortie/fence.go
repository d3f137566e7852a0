package sortie

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// leastOwnMarginM keeps a copter that cuts a corner, or is off its track, from
// breaching a fence that its autopilot enforces.
const leastOwnMarginM = insetM

func (f *field) ownMarginM() float64 { return max(f.MarginM, leastOwnMarginM) }

// fence is the airspace that zones leave, by the margin.
type fence struct {
	geo.Airspace
	// zones are as Breach counts them. A copter's own fence has only those that it adds.
	zones []task.Zone
}

// fenceCause names the zone that rules a place out.
func (f *field) fenceCause(at r2.Vec) cause {
	i, inside := f.fence.Breach(at)
	switch {
	case i < 0:
		return cause{kind: InZone, text: "is too near the fence"}
	case inside && f.fence.zones[i].KeepIn:
		return cause{kind: FencedOff, text: "is " + wrongSide(f.fence.zones[i])}
	case inside:
		return cause{kind: InZone, text: "is " + wrongSide(f.fence.zones[i])}
	}
	return cause{kind: InZone, text: fmt.Sprintf("is within %g m of %s", f.MarginM, zoneName(f.fence.zones[i]))}
}

// ownFenceCause is for a place that the own fence of each of some copters rules out.
func (f *field) ownFenceCause(copters []*mission.Copter, at r2.Vec) cause {
	for _, c := range copters {
		if _, inside := c.Airspace().Breach(at); inside {
			return cause{kind: FencedOff, text: "is outside " + own(copters, "fence")}
		}
	}
	return cause{kind: FencedOff, text: fmt.Sprintf("is within %g m of %s", f.ownMarginM(), own(copters, "fence"))}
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
