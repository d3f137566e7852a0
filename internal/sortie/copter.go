package sortie

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// A new route leaves this much of its range unused, for the rounding of its
	// positions and the scale of the plane.
	spareShare  = 0.002
	spareRangeM = 2
	// maxCachedLegs bounds the memory of a copter's cache of detours.
	maxCachedLegs = 4096
)

// copter is a Vehicle on the field.
type copter struct {
	mission.Vehicle
	field    *field
	home, at r2.Vec
	baseM    float64 // of its home above the datum
	fence    *fence  // the request's zones and its own
	// ceilingM is the most that it may be above its home, and stayAboveM, unless it
	// is 0, the least until it is back there from this flight.
	ceilingM, stayAboveM float64
	// layer is NoLayer for a copter on the ground that is not to fly.
	layer int
	// launches is set if it may take off, now or with a later battery.
	launches bool
	// stopM is the range that it loses by stopping between two long legs.
	stopM   float64
	current mission.Track
	// spaces are where it may fly, from the widest berth around others' pads to
	// the fence alone.
	spaces  []geo.Airspace
	pads    []r2.Vec
	detours map[geo.Segment]detour
	// stretch is how much more its routes have cost than the planner reckoned,
	// and extraItems how many more items they have had.
	stretch    float64
	extraItems int
}

// detour is the way around whatever is between two points.
type detour struct {
	corners []r2.Vec
	lengthM float64 // +Inf if there is no way
}

func (c *copter) usable() bool { return c.Role == mission.Airborne || c.OnGround() && c.FullRangeM > 0 }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (c *copter) reservePercent() float64 {
	const mostPercent = 99 // so that some range is always enough
	return clamp(c.LeastReservePercent, c.field.ReservePercent, mostPercent)
}

// usableM is the range of a sortie's battery, less the reserve.
func (c *copter) usableM(sortie int) float64 {
	reserveM := c.FullRangeM * c.reservePercent() / 100
	if sortie == 0 {
		return c.RangeM - reserveM
	}
	return c.FullRangeM - reserveM
}

// limitM is the most that a new route may cost.
func (c *copter) limitM(sortie int) float64 {
	limitM := c.usableM(sortie)*(1-spareShare) - spareRangeM
	if c.flying(sortie) {
		limitM -= c.stopM // it may be heading the other way
	}
	return limitM
}

// rangeFor is the full range with which limitM would be costM.
func (c *copter) rangeFor(costM float64) float64 {
	return (costM + spareRangeM) / (1 - spareShare) / (1 - c.reservePercent()/100)
}

func (c *copter) flying(sortie int) bool { return sortie == 0 && c.Role == mission.Airborne }

func byID(a, b *copter) int { return cmp.Compare(a.ID, b.ID) }

// overheadM is about what a sortie at an altitude costs beyond its distance.
func (c *copter) overheadM(upM float64, flying bool) float64 {
	upM = max(upM, c.floorM(false))
	landingS := c.Ending().Seconds(&c.Limits, upM)
	if flying {
		return landingS*c.SpeedMPS + c.stopM/2
	}
	return (c.Limits.TakeoffS(upM)+landingS)*c.SpeedMPS + c.stopM
}

// workItems is the storage that a mission from the ground has for its waypoints
// and triggers.
func (c *copter) workItems() int {
	if c.ForgetsSpeed {
		return c.MaxItems - mission.FixedItems - 1
	}
	return c.MaxItems - mission.FixedItems
}

// way returns how it gets from a to b.
func (c *copter) way(a, b r2.Vec) detour {
	if len(c.pads) == 0 && len(c.fence.zones) == 0 {
		return detour{lengthM: distanceM(a, b)}
	}
	leg := geo.Segment{A: a, B: b}
	d, known := c.detours[leg]
	if known {
		return d
	}
	d.lengthM = math.Inf(1)
	for _, space := range c.spaces {
		if corners, ok := space.Path(a, b); ok {
			d = detour{corners: corners}
			for _, p := range corners {
				d.lengthM, a = d.lengthM+distanceM(a, p), p
			}
			d.lengthM += distanceM(a, b)
			break
		}
	}
	if c.detours == nil || len(c.detours) >= maxCachedLegs {
		c.detours = map[geo.Segment]detour{}
	}
	c.detours[leg] = d
	return d
}
