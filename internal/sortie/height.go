package sortie

import (
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

const (
	// cruiseFloorM is the least height above the datum of a long transit on
	// layer 0, and homeFloorM the least above the copter's own home.
	cruiseFloorM = 10
	homeFloorM   = 5
)

// height is an altitude on layer 0: metres above the datum, or above the terrain.
type height struct {
	m       float64
	terrain bool
}

func (f *field) heightOf(t *mission.Target) height {
	switch t.Altitude.Datum {
	case task.AboveHome:
		return height{m: t.Altitude.M}
	case task.AboveSea:
		return height{m: t.Altitude.M - f.datumAMSL}
	case task.AboveTerrain:
		return height{t.Altitude.M, true}
	}
	return height{m: f.AltitudeM}
}

// setBand finds the heights in use: those of the targets, and those of the work
// and the way home in the missions being flown.
func (f *field) setBand(targets []mission.Target) {
	f.lowM, f.highM = math.Inf(1), math.Inf(-1)
	include := func(m float64) { f.lowM, f.highM = min(f.lowM, m), max(f.highM, m) }
	for i := range targets {
		h := f.heightOf(&targets[i])
		if slices.ContainsFunc(f.copters, func(c *copter) bool { return c.lowestUpM(h) > 0 && c.lowestUpM(h) <= c.ceilingM }) {
			include(h.m)
		}
	}
	for _, c := range f.copters {
		if c.OnGround() || c.layer == mission.NoLayer {
			continue
		}
		for i, step := range c.Current {
			last := i+1 < len(c.Current) && mission.EndingOf(c.Current[i+1].Item) != mission.Hovers
			// A way home at a bound of its own says nothing of where the layers are.
			upM := float64(step.Item.AltM)
			last = last && !c.ShunsTerrain && upM > c.FloorM+mission.StillM && (c.ceilingM == f.CeilingM || upM < c.ceilingM-mission.StillM)
			if step.Item.Command == common.MAV_CMD_NAV_WAYPOINT && (last || len(step.Work) > 0) {
				include(math.Round((upM-c.lowestUpM(height{0, mission.OnTerrain(step.Item)})-c.offsetM())*10) / 10)
			}
		}
	}
	if f.lowM > f.highM {
		include(f.AltitudeM)
	}
}

// lowestUpM is the altitude at which it would fly a height on layer 0.
func (c *copter) lowestUpM(h height) float64 {
	if h.terrain {
		return h.m
	}
	return h.m - c.baseM
}

func (c *copter) offsetM() float64 { return float64(max(c.layer, 0)) * c.field.LayerGapM }

// upM turns a height on layer 0 into the altitude of a waypoint on its layer.
func (c *copter) upM(h height) float64 {
	upM := h.m + c.offsetM()
	if !h.terrain {
		upM -= c.baseM
	}
	return centimetresUp(upM)
}

// centimetresUp rounds an altitude to what an autopilot stores.
func centimetresUp(m float64) float64 { return math.Ceil(m*100-1e-6) / 100 }

func (c *copter) setHeightBounds() {
	if c.ceilingM = c.field.CeilingM; c.CeilingM != 0 {
		c.ceilingM = min(c.ceilingM, math.Floor(c.CeilingM*100+1e-6)/100)
	}
	c.FloorM = centimetresUp(c.FloorM)
	if c.ShunsTerrain && c.InAir() && !c.atHome(c.at) {
		c.stayAboveM = max(0, centimetresUp(max(c.AtAMSL-c.HomeAMSL, c.Terrain.PeakM)))
	}
}

// floorM is the least altitude at which it cruises.
func (c *copter) floorM(terrain bool) float64 {
	return min(max(c.upM(height{cruiseFloorM, terrain}), homeFloorM, c.FloorM), c.ceilingM)
}

// levelM returns the altitude on its layer that is nearest to upM, for the flight
// that it is on.
func (c *copter) levelM(upM float64, terrain bool) float64 {
	f := c.field
	highM := max(c.upM(height{f.highM, terrain}), c.floorM(terrain))
	return max(min(clamp(upM, max(c.upM(height{f.lowM, terrain}), 1, c.FloorM), highM), c.ceilingM), c.stayAboveM)
}
