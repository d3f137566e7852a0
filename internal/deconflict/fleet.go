// Package deconflict keeps copters apart. It gives each a layer of its own, sends
// routes around the pads where others climb and descend, and checks every leg of a
// plan against those of the other copters, whatever their timing.
package deconflict

import (
	"cmp"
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
	mine, meets := volumeAhead(c, aheadM), false
	for _, other := range f {
		if other != c && other.InAir() && !sharePad(c, other) {
			theirs := volumeAhead(other, aheadM)
			mine.meetings(&theirs, func(_, _ *leg) { meets = true })
		}
	}
	return meets
}

// sharePad reports whether no route can keep two copters apart at their homes.
func sharePad(a, b *mission.Copter) bool { return mission.DistanceM(a.Pad, b.Pad) < apartM }
