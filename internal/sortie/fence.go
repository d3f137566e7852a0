package sortie

import (
	"fmt"
	"math"
	"slices"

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
	zones []task.Zone // as Breach counts them
}

// narrowed returns a fence with those of more zones that a copter can get to, or
// base itself if they add nothing.
func (f *field) narrowed(base *fence, more []task.Zone, marginM float64) *fence {
	var zones []task.Zone
	for _, z := range more {
		same := func(o task.Zone) bool {
			return marginM == f.MarginM && o.KeepIn == z.KeepIn && o.RadiusM == z.RadiusM && slices.Equal(o.Path, z.Path)
		}
		if len(z.Path) > 0 && (z.KeepIn || mayBeNear(z, f.origin, f.radiusM+marginM)) && !slices.ContainsFunc(base.zones, same) {
			zones = append(zones, z)
		}
	}
	if len(zones) == 0 {
		return base
	}
	planar := make([]geo.Zone, len(zones))
	for i, z := range zones {
		planar[i] = geo.Zone{Outline: project(f.site.Plane, z.Path), RadiusM: z.RadiusM, KeepIn: z.KeepIn, MarginM: marginM}
	}
	return &fence{base.With(planar...), slices.Concat(base.zones, zones)}
}

// anyZones reports whether some copter may have to go around a zone.
func (f *field) anyZones() bool { return f.ownFences || len(f.fence.zones) > 0 }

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

// mayBeNear is a test without trigonometry for each vertex that is false only
// if a zone is further than withinM from p.
func mayBeNear(z task.Zone, p geo.Position, withinM float64) bool {
	const leastMetresPerDegree = 110e3
	south, north, west, east := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, v := range z.Path {
		lon := v.LonDeg - p.LonDeg
		if math.Abs(lon) > 180 {
			lon -= math.Copysign(360, lon)
		}
		south, north = min(south, v.LatDeg-p.LatDeg), max(north, v.LatDeg-p.LatDeg)
		west, east = min(west, lon), max(east, lon)
	}
	// A long edge bows towards the pole, by less than a quarter of its length.
	withinDeg := (withinM+z.RadiusM)/leastMetresPerDegree + (east-west)/4
	if south > withinDeg || north < -withinDeg {
		return false
	}
	poleward := math.Abs(p.LatDeg) + withinDeg
	if poleward >= 89 {
		return true
	}
	withinDeg /= math.Cos(poleward * math.Pi / 180)
	// A zone on the far side of the Earth straddles ±180° from here.
	opposite := east-west > 180 && geo.DistanceM(z.Path[0], p) > 10000e3
	return west <= withinDeg && east >= -withinDeg && !opposite
}
