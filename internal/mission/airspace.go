package mission

import (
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

// Avoid makes its ways go around pads, in place of those given before.
func (c *Copter) Avoid(pads []r2.Vec) {
	if slices.Equal(pads, c.pads) {
		return
	}
	c.pads, c.spaces = pads, []geo.Airspace{c.Airspace}
	if len(pads) > 0 {
		c.spaces = []geo.Airspace{aroundPads(c.Airspace, pads, PadBerthM), aroundPads(c.Airspace, pads, tightBerthM), c.Airspace}
	}
}

func aroundPads(fence geo.Airspace, pads []r2.Vec, berthM float64) geo.Airspace {
	zones := make([]geo.Zone, len(pads))
	for i := range pads {
		zones[i] = geo.Zone{Outline: pads[i : i+1], MarginM: berthM}
	}
	return fence.With(zones...)
}

// way returns the corners by which it gets from one point to another, and whether it can.
func (c *Copter) way(from, to r2.Vec) ([]r2.Vec, bool) {
	for _, space := range c.spaces {
		if corners, ok := space.Path(from, to); ok {
			return corners, true
		}
	}
	return nil, false
}

// WayHome returns the corners by which it gets home from a place, and then its pad.
func (c *Copter) WayHome(from r2.Vec) []r2.Vec {
	corners, _ := c.way(from, c.Pad)
	return append(corners, c.Pad)
}

// firmMarginM allows for the rounding of positions, and looseMarginM for a copter off its track.
func firmMarginM(marginM float64) float64  { return max(marginM-joinM, marginM/2) }
func looseMarginM(marginM float64) float64 { return min(1, marginM/2) }

// MayFly reports whether it may fly a straight leg. It asks less than tracing does, so
// that a copter a little off its track is not stopped: 1 m from the fence, and just
// under 5 m from the pads that it avoids. A leg may begin, or end at home, nearer
// than that, if it gets no nearer between.
func (c *Copter) MayFly(leg geo.Segment) bool {
	const berthM = tightBerthM - 0.1
	// A waypoint over a pad is one that the plan found safe, or warned of.
	pads := slices.DeleteFunc(slices.Clone(c.pads), func(pad r2.Vec) bool { return DistanceM(pad, leg.B) < berthM })
	berths := aroundPads(geo.Airspace{}, pads, berthM)
	leaves := func(leg geo.Segment) bool { return berths.Leaves(leg) && c.Airspace.Eased(looseMarginM).Leaves(leg) }
	return leaves(leg) || c.AtHome(leg.B) && leaves(geo.Segment{A: leg.B, B: leg.A})
}
