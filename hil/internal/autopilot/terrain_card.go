package autopilot

import (
	"math"
	"math/bits"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
)

// ArduPilot keeps terrain in blocks of 7 by 8 grids, each of 4 by 4 posts. They are laid
// out from the south-west corner of each square degree, and overlap by one grid.
const (
	gridPosts             = 4
	gridsNorth, gridsEast = 7, 8
	gridsPerBlock         = gridsNorth * gridsEast
	arduPilotMetresPerDeg = 111318.84502145034
)

// terrainCard is the terrain data that a station has sent, which outlasts a reboot.
type terrainCard struct {
	blocks  []*terrainBlock
	written bool
}

// terrainBlock has in its request's Mask the grids that it still lacks.
type terrainBlock struct {
	common.MessageTerrainRequest
	heightsM [gridsNorth * gridPosts][gridsEast * gridPosts]int16
}

func (c *terrainCard) find(lat, lon int32, spacingM uint16) int {
	return slices.IndexFunc(c.blocks, func(b *terrainBlock) bool { return b.Lat == lat && b.Lon == lon && b.GridSpacing == spacingM })
}

// block returns the block of a place, which it begins if need be, and how many posts north and east in it that is.
func (c *terrainCard) block(at geo.Position, spacingM float64) (b *terrainBlock, north, east float64) {
	spacingM = max(spacingM, 1)
	southDeg, westDeg, postDeg := math.Floor(at.LatDeg), math.Floor(at.LonDeg), spacingM/arduPilotMetresPerDeg
	narrowing := func(latDeg float64) float64 { return math.Cos((southDeg + latDeg) / 2 * math.Pi / 180) }
	allNorth, allEast := (at.LatDeg-southDeg)/postDeg, (at.LonDeg-westDeg)/postDeg*narrowing(at.LatDeg)
	north, east = math.Mod(allNorth, (gridsNorth-1)*gridPosts), math.Mod(allEast, (gridsEast-1)*gridPosts)
	latDeg := southDeg + math.Round(allNorth-north)*postDeg
	lat, lon := e7(latDeg), e7(westDeg+math.Round(allEast-east)*postDeg/narrowing(latDeg))
	if i := c.find(lat, lon, uint16(spacingM)); i >= 0 {
		return c.blocks[i], north, east
	}
	b = &terrainBlock{MessageTerrainRequest: common.MessageTerrainRequest{Lat: lat, Lon: lon, GridSpacing: uint16(spacingM), Mask: 1<<gridsPerBlock - 1}}
	c.blocks = append(c.blocks, b)
	return b, north, east
}

// store ignores data for a block that was never wanted.
func (c *terrainCard) store(m *common.MessageTerrainData) {
	i := c.find(m.Lat, m.Lon, m.GridSpacing)
	if i < 0 || m.Gridbit >= gridsPerBlock {
		return
	}
	b, grid := c.blocks[i], int(m.Gridbit)
	for k, heightM := range m.Data {
		b.heightsM[grid/gridsEast*gridPosts+k/gridPosts][grid%gridsEast*gridPosts+k%gridPosts] = heightM
	}
	b.Mask, c.written = b.Mask&^(1<<grid), true
}

// heightM interpolates between the four posts around a place, if it has them all.
func (c *terrainCard) heightM(at geo.Position, spacingM float64) (heightM float64, has bool) {
	b, north, east := c.block(at, spacingM)
	for k := range 4 {
		row, column := int(north)+k/2, int(east)+k%2
		if b.Mask&(1<<(row/gridPosts*gridsEast+column/gridPosts)) != 0 {
			return 0, false
		}
		heightM += float64(b.heightsM[row][column]) * (1 - math.Abs(north-float64(row))) * (1 - math.Abs(east-float64(column)))
	}
	return heightM, true
}

// pending counts the grids that it wants and lacks.
func (c *terrainCard) pending() (grids uint16) {
	for _, b := range c.blocks {
		grids += uint16(bits.OnesCount64(b.Mask))
	}
	return grids
}
