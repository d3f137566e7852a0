// Package deconflict keeps copters apart. It gives each a layer of its own, sends
// routes around the pads where others climb and descend, and checks every leg of a
// plan against those of the other copters, whatever their timing.
package deconflict

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

// apartM is the least distance between two copters that a plan accepts.
const apartM = 4.5

// Fleet is all the copters of one site, those that get no work included.
type Fleet []*mission.Copter

// Workers returns the copters that may be given work, in order of layer.
func (f Fleet) Workers() Fleet {
	workers := f.Only(func(c *mission.Copter) bool { return c.Role != mission.Reserved && c.PlannedLayer != mission.NoLayer })
	slices.SortStableFunc(workers, func(a, b *mission.Copter) int { return cmp.Compare(a.PlannedLayer, b.PlannedLayer) })
	return workers
}

// Only returns those of the copters that are to be kept, in the same order.
func (f Fleet) Only(keep func(*mission.Copter) bool) Fleet {
	return slices.DeleteFunc(slices.Clone(f), func(c *mission.Copter) bool { return !keep(c) })
}

// MarkPads makes each copter avoid the places where another may pass through its
// layer. It must be called again when the layers or the site's band change.
func (f Fleet) MarkPads() {
	for _, c := range f {
		c.Avoid(f.Pads(c))
	}
}

// Pads returns the places that one copter must avoid.
func (f Fleet) Pads(c *mission.Copter) []r2.Vec {
	lowestM := c.Site.LowM + c.OffsetM()
	if c.HasOwnCeiling() {
		lowestM = min(lowestM, c.BaseM()+c.CeilingM)
	}
	var pads []r2.Vec
	for _, other := range f {
		if other == c || other.OnGround() && other.PlannedLayer == mission.NoLayer {
			continue
		}
		if !sharePad(c, other) && other.TopM()+apartM+c.Level.DoubtToM(other.Level) > lowestM {
			pads = append(pads, other.Pad)
		}
		if other.Role == mission.Airborne && other.OffLayer() && mission.DistanceM(other.Start, other.Pad) > 1 {
			pads = append(pads, other.Start)
		}
	}
	return pads
}

// Meets reports whether an airborne copter, on the first aheadM of the mission that it
// holds, could come too close to another in the air on the first aheadM of that one's.
func (f Fleet) Meets(c *mission.Copter, aheadM float64) bool {
	return f.meetings(volumeAhead(c, aheadM), aheadM) > 0
}

// meetings counts the places where a volume comes too close to the first aheadM of what the others in the air hold.
func (f Fleet) meetings(mine volume, aheadM float64) (count int) {
	for _, other := range f {
		if other != mine.copter && other.InAir() && !sharePad(mine.copter, other) {
			theirs := volumeAhead(other, aheadM)
			mine.meetings(&theirs, func(_, _ *leg) { count++ })
		}
	}
	return count
}

// Evade returns a measured bare way home over known ground, at the height at which it meets
// least of what the others in the air hold. It spends up to half of its reserve on that.
func (f Fleet) Evade(home mission.Route) mission.Route {
	c, best, fewest := home.Copter, home, f.meetings(routeVolume(&home), math.Inf(1))
	for lifts := 0.0; lifts <= mostLifts+1 && fewest > 0; lifts++ {
		other := home.WithLift(0, lifts*max(c.Site.LayerGapM, apartM))
		if lifts == 0 {
			other = home.WithCruise(0, math.Inf(-1)) // which keeps to the ground
		}
		if n := f.meetings(routeVolume(&other), math.Inf(1)); n < fewest && other.CostM <= (c.RangeM+c.UsableM(0))/2 {
			best, fewest = other, n
		}
	}
	return best
}

// sharePad reports whether no route can keep two copters apart at their homes.
func sharePad(a, b *mission.Copter) bool { return mission.DistanceM(a.Pad, b.Pad) < apartM }
