package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// apartM is the least distance between two copters that a plan accepts.
	apartM = 4.5
	// padBerthM is how far routes stay from where another copter climbs through
	// their layer, and tightBerthM how far where that leaves no way.
	padBerthM   = 7
	tightBerthM = 4.8
	// offLayerM is how far from its layer a copter may be and still just fly on.
	offLayerM = 2
)

// markPads gives each copter the airspace that goes with the present layers.
func (f *field) markPads() {
	for _, c := range f.copters {
		c.markPads()
	}
}

func (c *copter) markPads() {
	var pads []r2.Vec
	for _, other := range c.field.copters {
		if other == c || other.OnGround() && other.layer == mission.NoLayer {
			continue
		}
		if !c.sharesPad(other) && other.topM()+apartM+c.doubtM(other) > min(c.field.lowM+c.offsetM(), c.ownTopM()) {
			pads = append(pads, other.home)
		}
		if other.Role == mission.Airborne && other.offLayer() && distanceM(other.at, other.home) > 1 {
			pads = append(pads, other.at)
		}
	}
	if c.spaces != nil && slices.Equal(pads, c.pads) {
		return
	}
	c.pads, c.detours, c.spaces = pads, nil, []geo.Airspace{c.fence.Airspace}
	if len(pads) > 0 {
		fence := c.fence.Airspace
		c.spaces = []geo.Airspace{aroundPads(fence, pads, padBerthM), aroundPads(fence, pads, tightBerthM), fence}
	}
}

func aroundPads(fence geo.Airspace, pads []r2.Vec, berthM float64) geo.Airspace {
	zones := make([]geo.Zone, len(pads))
	for i := range pads {
		zones[i] = geo.Zone{Outline: pads[i : i+1], MarginM: berthM}
	}
	return fence.With(zones...)
}

// sharesPad reports whether no route can keep two copters apart at their homes.
func (c *copter) sharesPad(other *copter) bool { return distanceM(c.home, other.home) < apartM }

// topM is the greatest height above the datum at which it may be over its pad.
func (c *copter) topM() float64 {
	if c.layer == mission.NoLayer {
		return c.baseM + c.field.CeilingM
	}
	topM := max(c.field.highM+c.offsetM(), max(c.floorM(false), c.stayAboveM)+c.baseM)
	if c.Role == mission.Airborne && distanceM(c.at, c.home) <= 1 {
		return max(topM, c.AtAMSL-c.field.datumAMSL)
	}
	return topM
}

// ownTopM is the height above the datum that its own ceiling, if any, holds it under.
func (c *copter) ownTopM() float64 {
	if c.ceilingM == c.field.CeilingM {
		return math.Inf(1)
	}
	return c.baseM + c.ceilingM
}

// onTerrain reports whether it is following the terrain, and may go on so.
func (c *copter) onTerrain() bool { return !c.ShunsTerrain && c.aboveTerrainM() > 0 }

func (c *copter) aboveTerrainM() float64 {
	if len(c.current.Points) > 1 && c.current.Points[1].Terrain {
		return c.current.Points[1].UpM
	}
	return c.Terrain.AboveM
}

// offLayer reports whether an airborne copter must first climb or descend.
func (c *copter) offLayer() bool {
	upM := c.AtAMSL - c.HomeAMSL
	return !c.onTerrain() && math.Abs(c.levelM(upM, false)-upM) > offLayerM
}
