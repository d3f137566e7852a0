package mission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

const (
	// PadBerthM is how far routes stay from where another copter climbs through
	// their layer, and tightBerthM how far where that leaves no way.
	PadBerthM   = 7
	tightBerthM = 4.8
)

// airspace is where one copter may fly.
type airspace struct {
	fence geo.Airspace
	own   bool
	pads  []r2.Vec
	// spaces run from the widest berth around the pads to the fence alone.
	spaces []geo.Airspace
}

// way is how a copter gets around whatever is between two points.
type way struct {
	corners []r2.Vec
	// lengthM is +Inf if there is no way.
	lengthM float64
}

// Confine keeps it to an airspace, with no pads to avoid. Set own if more zones
// bound that than the ones that bind every copter.
func (a *airspace) Confine(fence geo.Airspace, own bool) {
	*a = airspace{fence: fence, own: own, spaces: []geo.Airspace{fence}}
}

// Avoid makes its ways go around pads, in place of those given before.
func (a *airspace) Avoid(pads []r2.Vec) {
	if slices.Equal(pads, a.pads) {
		return
	}
	if a.Confine(a.fence, a.own); len(pads) > 0 {
		a.pads, a.spaces = pads, []geo.Airspace{aroundPads(a.fence, pads, PadBerthM), aroundPads(a.fence, pads, tightBerthM), a.fence}
	}
}

// Airspace is what Confine was given.
func (a *airspace) Airspace() geo.Airspace { return a.fence }

// HasOwnFence is what Confine was given.
func (a *airspace) HasOwnFence() bool { return a.own }

// firm allows for the rounding of positions, and loose for a copter off its track.
func (a *airspace) firm() geo.Eased {
	return a.fence.Eased(func(marginM float64) float64 { return max(marginM-joinM, marginM/2) })
}

func (a *airspace) loose() geo.Eased {
	return a.fence.Eased(func(marginM float64) float64 { return min(1, marginM/2) })
}

func aroundPads(fence geo.Airspace, pads []r2.Vec, berthM float64) geo.Airspace {
	zones := make([]geo.Zone, len(pads))
	for i := range pads {
		zones[i] = geo.Zone{Outline: pads[i : i+1], MarginM: berthM}
	}
	return fence.With(zones...)
}

// way returns how it gets from one point to another.
func (a *airspace) way(from, to r2.Vec) way {
	for _, space := range a.spaces {
		if corners, ok := space.Path(from, to); ok {
			w := way{corners: corners}
			for _, p := range corners {
				w.lengthM, from = w.lengthM+distanceM(from, p), p
			}
			w.lengthM += distanceM(from, to)
			return w
		}
	}
	return way{lengthM: math.Inf(1)}
}

// MayFly reports whether it may fly a straight leg. It asks less than tracing does, so
// that a copter a little off its track is not stopped: 1 m from the fence, and just
// under 5 m from the pads that it avoids. A leg may begin, or end at home, nearer
// than that, if it gets no nearer between.
func (c *Copter) MayFly(leg geo.Segment) bool {
	const berthM = tightBerthM - 0.1
	// A waypoint over a pad is one that the plan found safe, or warned of.
	pads := slices.DeleteFunc(slices.Clone(c.pads), func(pad r2.Vec) bool { return distanceM(pad, leg.B) < berthM })
	berths := aroundPads(geo.Airspace{}, pads, berthM)
	leaves := func(leg geo.Segment) bool { return berths.Leaves(leg) && c.loose().Leaves(leg) }
	return leaves(leg) || c.AtHome(leg.B) && leaves(geo.Segment{A: leg.B, B: leg.A})
}
