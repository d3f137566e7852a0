package ardupilot

import (
	"math"
	"math/bits"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
)

const (
	// A request is for some of the 7 by 8 grids of a block, each of 4 by 4 posts. Both go by
	// rows from the south-west.
	gridPosts, gridsEast, gridsPerBlock = 4, 8, 56
	// metresPerDeg is what ArduPilot takes a degree of latitude for.
	metresPerDeg = 111318.84502145034
	// gridEvery is the least time between two grids to any copters, which makes 550 bytes a second.
	gridEvery = 100 * time.Millisecond
	// An autopilot that lacks nothing sends no request, so there is no telling whether it has
	// forgotten to. One that lacks something asks every 2 s, so an older request is void.
	requestsAskedEvery, requestLasts = 20 * time.Second, 10 * time.Second
)

// terrainSupply is the last request of an autopilot, with the grids that are still to be sent.
type terrainSupply struct {
	request common.MessageTerrainRequest
	heardAt time.Time
}

// supplyTerrain answers TERRAIN_REQUEST from the station's ground, a grid at a time. Every
// exchange with any autopilot comes first, and a link that is slow for those is slow for this.
func (a *Autopilot) supplyTerrain() {
	s, request := a.station, &a.supply.request
	switch {
	case s.Ground == nil || a.Contact != Good:
		return
	case a.command.busy() || a.transfer.busy():
		s.nextGridAt = a.now().Add(max(gridEvery, s.nextGridAt.Sub(a.now())))
		return
	case a.since(a.streams.terrainAt) > requestsAskedEvery && a.since(a.HeardAt) < Reachable:
		a.streams.terrainAt = a.now()
		a.tell(a.send, common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(request.GetID()), float32(time.Second.Microseconds()))
	}
	for request.Mask != 0 && !a.now().Before(s.nextGridAt) && a.since(a.supply.heardAt) < requestLasts {
		grid := bits.TrailingZeros64(request.Mask)
		request.Mask &^= 1 << grid
		if data := terrainGrid(request, grid, s.Ground); data != nil {
			a.send(uint8(a.ID), data)
			s.nextGridAt = a.now().Add(max(gridEvery, a.PerItem))
		}
	}
}

// terrainGrid returns one grid of a block, or nil unless all of its ground is known. The
// autopilot would keep a made-up height for good.
func terrainGrid(block *common.MessageTerrainRequest, grid int, ground func(geo.Position) (float64, bool)) *common.MessageTerrainData {
	corner, _ := PositionOf(block.Lat, block.Lon)
	if grid >= gridsPerBlock || block.GridSpacing == 0 || corner.Check() != nil {
		return nil
	}
	// The autopilot lays its posts out from the corner of the square degree, and measures
	// east at the latitude half way from there.
	southDeg, westDeg, postDeg := math.Floor(corner.LatDeg), math.Floor(corner.LonDeg), float64(block.GridSpacing)/metresPerDeg
	narrowing := func(latDeg float64) float64 { return math.Cos((southDeg + latDeg) / 2 * math.Pi / 180) }
	data := &common.MessageTerrainData{Lat: block.Lat, Lon: block.Lon, GridSpacing: block.GridSpacing, Gridbit: uint8(grid)}
	for i := range data.Data {
		latDeg := corner.LatDeg + postDeg*float64(grid/gridsEast*gridPosts+i/gridPosts)
		eastDeg := (corner.LonDeg-westDeg)*narrowing(corner.LatDeg) + postDeg*float64(grid%gridsEast*gridPosts+i%gridPosts)
		heightM, known := ground(geo.Position{LatDeg: latDeg, LonDeg: math.Remainder(westDeg+eastDeg/narrowing(latDeg), 360)})
		if !known {
			return nil
		}
		data.Data[i] = int16(math.Round(heightM))
	}
	return data
}
