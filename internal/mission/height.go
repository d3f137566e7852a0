package mission

import (
	"math"

	"github.com/onboard/onboard/internal/task"
)

const (
	// CruiseFloorM is the least height above the datum of a long transit on
	// layer 0, and homeFloorM the least above the copter's own home.
	CruiseFloorM = 10
	homeFloorM   = 5
	// offLayerM is how far from its layer a copter may be and still just fly on.
	offLayerM = 2
)

// BaseM is the height of its home above the datum.
func (c *Copter) BaseM() float64 { return c.HomeAMSL - c.Site.DatumAMSL }

// OffsetM is how far its layer is above layer 0.
func (c *Copter) OffsetM() float64 { return float64(max(c.PlannedLayer, 0)) * c.Site.LayerGapM }

// heightM is the height on layer 0 that an airborne copter's altitude stands for.
func (c *Copter) heightM() float64 { return c.AtAMSL - c.Site.DatumAMSL - c.OffsetM() }

// HasOwnCeiling reports whether it has a ceiling that can bind before the site's does.
func (c *Copter) HasOwnCeiling() bool {
	return c.mostUpM < c.Site.CeilingM || c.Site.Ground != nil && !math.IsInf(c.mostUpM, 1)
}

// LowestUpM is the altitude at which it would fly a height on layer 0.
func (c *Copter) LowestUpM(h task.Altitude) float64 {
	if h.OnTerrain() {
		return h.M
	}
	return h.M - c.BaseM()
}

// UpM turns a height on layer 0 into the altitude of a waypoint on its layer.
func (c *Copter) UpM(h task.Altitude) float64 { return centimetresUp(c.LowestUpM(h) + c.OffsetM()) }

// centimetresUp rounds an altitude to what an autopilot stores.
func centimetresUp(m float64) float64 { return math.Ceil(m*100-1e-6) / 100 }

// CruiseUpM is the altitude at which it flies a long transit to or from a height on layer 0.
func (c *Copter) CruiseUpM(h task.Altitude) float64 {
	if c.Site.Ground != nil && c.UpM(h) > c.CeilingM { // the work stands on higher ground
		return c.leastCruiseM(task.AboveHome)
	}
	return max(c.UpM(h), c.leastCruiseM(h.Datum))
}

// leastCruiseM is the least altitude at which it flies a long transit.
func (c *Copter) leastCruiseM(datum task.Datum) float64 {
	return min(max(c.UpM(task.Altitude{M: c.padFloor.M, Datum: datum}), homeFloorM, c.FloorM), c.CeilingM)
}

// TopM is the greatest height above the datum at which it may be over its pad.
func (c *Copter) TopM() float64 {
	if c.PlannedLayer == NoLayer {
		return c.BaseM() + c.Site.CeilingM
	}
	topM := max(c.Site.HighM+c.OffsetM(), max(c.leastCruiseM(task.AboveHome), c.stayAboveM)+c.BaseM())
	if c.Role == Airborne && DistanceM(c.Start, c.Pad) <= 1 {
		return max(topM, c.AtAMSL-c.Site.DatumAMSL)
	}
	return topM
}

// OffLayer reports whether an airborne copter must first climb or descend. Over known ground
// its transit sees to that.
func (c *Copter) OffLayer() bool {
	if aboveM := c.followedTerrainM(); aboveM > 0 {
		return c.AtAboveGroundM > 0 && math.Abs(c.AtAboveGroundM-aboveM) > offLayerM
	}
	upM := c.AtAMSL - c.HomeAMSL
	return c.Site.Ground == nil && math.Abs(c.levelM(upM, task.AboveHome)-upM) > offLayerM
}

// levelM returns the altitude on its layer that is nearest to upM, for the flight
// that it is on.
func (c *Copter) levelM(upM float64, datum task.Datum) float64 {
	lowM := max(c.UpM(task.Altitude{M: c.Site.LowM, Datum: datum}), 1, c.FloorM)
	return max(min(clamp(upM, lowM, c.CruiseUpM(task.Altitude{M: c.Site.HighM, Datum: datum})), c.CeilingM), c.stayAboveM)
}

// followedTerrainM is the height at which it is following the terrain and may go
// on so, or 0.
func (c *Copter) followedTerrainM() float64 {
	switch held := c.Held.Points; {
	case c.ShunsTerrain || c.Site.Ground != nil:
		return 0
	case len(held) > 1 && held[1].Up.OnTerrain():
		return held[1].Up.M
	}
	return c.Terrain.AboveM
}
