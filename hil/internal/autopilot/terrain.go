package autopilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// groundM is the true altitude of the ground below a point.
func (a *Autopilot) groundM(at r3.Vector) float64 {
	if a.config.GroundM == nil {
		return a.config.Ground.Z
	}
	return a.config.GroundM(a.locate(at))
}

// ground is the place below the aircraft.
func (a *Autopilot) ground() r3.Vector {
	at := a.flight.position
	at.Z = a.groundM(at)
	return at
}

func (a *Autopilot) heightM() float64 { return a.flight.position.Z - a.groundM(a.flight.position) }

func (a *Autopilot) terrainEnabled() bool { return a.param(paramTerrainEnable) != 0 }

// dataM is the height that its terrain data has for the ground below a point.
func (a *Autopilot) dataM(at r3.Vector) (heightM float64, has bool) {
	switch {
	case !a.terrainEnabled():
	case a.TerrainData != nil && a.TerrainData(a.locate(at)):
		return a.groundM(at), true
	case a.card.written:
		return a.card.heightM(a.locate(at), a.param(paramTerrainSpacing))
	}
	return 0, false
}

func (a *Autopilot) hasTerrain(at r3.Vector) bool {
	_, has := a.dataM(at)
	return has
}

// terrainM is the true altitude at which the autopilot takes the ground to be.
// Without data it is the last that it knew, and at first sea level. Arming
// shifts the data to meet home, which cancels the error of the GPS.
func (a *Autopilot) terrainM(at r3.Vector) float64 {
	heightM, has := a.dataM(at)
	switch {
	case !has:
		return a.lastTerrainM - a.config.AltitudeErrorM
	case !a.armedOnce:
		return heightM - a.config.AltitudeErrorM
	}
	if homeM, has := a.dataM(a.home); has {
		heightM += a.groundM(a.home) - homeM
	}
	return heightM
}

func (a *Autopilot) rememberTerrain() {
	if a.TerrainData != nil || a.card.written {
		a.lastTerrainM = a.reportedM(a.terrainM(a.flight.position))
	}
}

// terrainRequest asks, every 2 s at most, for what it lacks of one block: that below it,
// or else one at a waypoint or at a place that it was asked about.
func (a *Autopilot) terrainRequest() message.Message {
	if !a.terrainEnabled() || !a.fixed() || a.uptime < a.nextTerrainRequest {
		return nil
	}
	for _, s := range a.stored {
		a.wantTerrain(a.place(s.Item, a.flight.position))
	}
	for _, b := range append([]*terrainBlock{a.wantTerrain(a.flight.position)}, a.card.blocks...) {
		if b != nil && b.Mask != 0 {
			a.nextTerrainRequest = a.uptime + 2*time.Second
			return new(b.MessageTerrainRequest)
		}
	}
	return nil
}

// wantTerrain returns the block of a point, or nil if it came with data for there.
func (a *Autopilot) wantTerrain(at r3.Vector) *terrainBlock {
	if a.TerrainData != nil && a.TerrainData(a.locate(at)) {
		return nil
	}
	b, _, _ := a.card.block(a.locate(at), a.param(paramTerrainSpacing))
	return b
}

func (a *Autopilot) aboveTerrain(item mavlink.Item) bool {
	return item.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT && a.terrainEnabled()
}

// takeFrame makes the legs follow the terrain, or cease to, as an item says.
func (a *Autopilot) takeFrame(item mavlink.Item) {
	follows := a.aboveTerrain(item)
	if follows == a.guidance.followsTerrain {
		return
	}
	a.guidance.followsTerrain = follows
	if a.flight.rebase(0); follows {
		a.flight.rebase(a.terrainM(a.flight.position))
	}
}

// terrainNotReady gives the pre-arm check that a mission above the terrain fails, or "".
func (a *Autopilot) terrainNotReady() string {
	switch {
	case !slices.ContainsFunc(a.stored, func(s slot) bool { return s.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT }):
		return ""
	case !a.terrainEnabled():
		return "terrain disabled"
	case slices.ContainsFunc(a.stored, func(s slot) bool { return !a.hasTerrain(a.place(s.Item, a.flight.position)) }):
		return "waiting for terrain data"
	}
	return ""
}

// terrainReport is about the place below the aircraft.
func (a *Autopilot) terrainReport() message.Message {
	m := a.terrainReportAt(a.locate(a.flight.position))
	if m.Spacing == 0 {
		m.TerrainHeight = float32(a.lastTerrainM)
		m.CurrentHeight = float32(a.reportedM(a.flight.position.Z) - a.lastTerrainM)
	}
	return m
}

// terrainReportAt has a spacing of 0 where there is no data.
func (a *Autopilot) terrainReportAt(at geo.Position) *common.MessageTerrainReport {
	m := &common.MessageTerrainReport{Lat: e7(at.LatDeg), Lon: e7(at.LonDeg)}
	if here := a.flight.position; a.hasTerrain(here) {
		m.Loaded, m.CurrentHeight = gridsPerBlock, float32(here.Z-a.terrainM(here))
	}
	if a.terrainEnabled() {
		a.wantTerrain(a.project(at))
		m.Pending = a.card.pending()
	}
	if v := a.project(at); a.hasTerrain(v) {
		m.Spacing, m.TerrainHeight = uint16(a.param(paramTerrainSpacing)), float32(a.reportedM(a.terrainM(v)))
	}
	return m
}
