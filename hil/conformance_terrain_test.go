package hil_test

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

const probedGPSErrorM = 4

func aboveTerrain(item mavlink.Item) mavlink.Item {
	item.Frame = common.MAV_FRAME_GLOBAL_TERRAIN_ALT
	return item
}

func probeGPSError(p *probe) {
	const wantM = fieldAltitudeM + probedGPSErrorM
	p.within("its altitude, m", p.altitudeM, wantM-0.5, wantM+0.5)
	p.within("item 0's altitude, m", float64(p.read(0).AltM), wantM-0.5, wantM+0.5)
	absolute := waypoint(0, 5, wantM+10)
	absolute.Frame = common.MAV_FRAME_GLOBAL
	p.launch(takeoff(5), absolute, rtl)
	p.untilReached(2)
	p.within("height at 10 m above that, m", p.heightM, 9.5, 10.5)
	p.untilDisarmed()
}

func (p *probe) checkTerrain() *common.MessageTerrainReport {
	asked := waypoint(0, 100, 0).Int(copterOne, 0, 0)
	p.tell(0, &common.MessageTerrainCheck{Lat: asked.X, Lon: asked.Y})
	m := await[*common.MessageTerrainReport](p, 0)
	equal(p, "the place that is reported", [2]int32{m.Lat, m.Lon}, [2]int32{asked.X, asked.Y})
	return m
}

// heightAboveTerrain writes a waypoint 70 m above the terrain in flight, and flies there.
func (p *probe) heightAboveTerrain() float64 {
	p.launch(takeoff(30), waypoint(0, 100, 30), rtl)
	p.untilReached(1)
	p.write(0, partial(2, 2), 2, aboveTerrain(waypoint(0, 100, 70)))
	p.until("the waypoint, or an RTL", func() bool { return len(p.reached) > 1 || p.mode() == hil.RTL })
	heightM := p.heightM
	p.untilDisarmed()
	return heightM
}

func probeNoTerrain(p *probe) {
	report := p.checkTerrain()
	equal(p, "spacing, height and blocks loaded", [3]float32{float32(report.Spacing), report.TerrainHeight, float32(report.Loaded)}, [3]float32{})
	equal(p, "blocks are pending", report.Pending > 0, true)
	equal(p, "the terrain's health", p.healthy(common.MAV_SYS_STATUS_TERRAIN), true)
	p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, 136, 1e6)
	report = await[*common.MessageTerrainReport](p, 0)
	p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, 136, -1)
	p.within("streamed height above the terrain, on the ground, m", float64(report.CurrentHeight), p.altitudeM-0.5, p.altitudeM+0.5)

	p.upload(takeoff(30), aboveTerrain(waypoint(0, 100, 30)), rtl)
	p.refusesToArm("waiting for terrain data")
	const wantM = 70 - fieldAltitudeM - probedGPSErrorM
	p.within("height at 70 m above unknown terrain, m", p.heightAboveTerrain(), wantM-1, wantM+1)

	p.set("TERRAIN_ENABLE", 0)
	p.refusesToArm("terrain disabled")
	equal(p, "spacing with the terrain disabled", p.checkTerrain().Spacing, 0)
	p.heightAboveTerrain()
	equal(p, "a failsafe", p.said(0, "Failsafe: Terrain data missing") && p.mode() == hil.RTL, true)
}

// serveTerrain answers the autopilot's requests, with ground that rises to the north and the east.
func (p *probe) serveTerrain(packet mavlink.Packet) {
	request, ok := packet.Message.(*common.MessageTerrainRequest)
	if !ok {
		return
	}
	corner := geo.NewPlane(geo.Position{LatDeg: float64(request.Lat) / 1e7, LonDeg: float64(request.Lon) / 1e7})
	for bit := range uint8(56) {
		if request.Mask&(1<<bit) != 0 {
			m := &common.MessageTerrainData{Lat: request.Lat, Lon: request.Lon, GridSpacing: request.GridSpacing, Gridbit: bit}
			for i := range m.Data {
				// The posts of a grid, and the grids of a block, go by rows from the south-west.
				post := r2.Vec{X: float64(4*int(bit%8) + i%4), Y: float64(4*int(bit/8) + i/4)}
				at := geo.NewPlane(field).Project(corner.Unproject(r2.Scale(float64(request.GridSpacing), post)))
				m.Data[i] = int16(math.Round(fieldAltitudeM + at.X/10 + at.Y/20))
			}
			p.tell(0, m)
		}
	}
}

func probeTerrain(p *probe) {
	const terrainRequestID = 133
	p.overhear = p.serveTerrain
	p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, terrainRequestID, 200e3)
	for deadline := p.now + 5*time.Minute; p.checkTerrain().Pending > 0 && p.now < deadline; {
		p.wait(2 * time.Second)
	}
	report := p.checkTerrain()
	equal(p, "spacing", report.Spacing, 100)
	p.within("the terrain 100 m north, above the field, m", float64(report.TerrainHeight)-p.altitudeM, 3.5, 6.5)
	p.within("height at 70 m above the terrain, m", p.heightAboveTerrain(), 73.5, 76.5)
}
