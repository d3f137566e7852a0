package hil_test

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/mavlink"
)

// ridgeFile is 2 by 1.5 km of Mount Ainslie, Canberra, from tile S36E149 of NASA's
// Shuttle Radar Topography Mission, which is in the public domain.
const ridgeFile = "testdata/ainslie.tif"

var (
	ridgeHome  = geo.Position{LatDeg: -35.275, LonDeg: 149.151}
	ridgeCrest = geo.Position{LatDeg: -35.275, LonDeg: 149.1572}
)

// ridgeGround is the true ground.
func ridgeGround(at geo.Position) float64 {
	heightM, err := ridgeMap.Height(at)
	if err != nil {
		return math.NaN()
	}
	return heightM
}

var ridgeMap = func() *terrain.Map {
	m, err := terrain.Open(ridgeFile)
	if err != nil {
		panic(err)
	}
	return m
}()

var ridgeScenario = scenario{
	name: "a line over a real ridge", fly: flyRidge, home: ridgeHome, ground: ridgeGround, flags: []string{"--terrain", ridgeFile},
	copters: []hil.CopterSpec{{HomeAltitudeM: ridgeGround(ridgeHome), GPSAltitudeErrorM: 15}},
}

// flyRidge follows the ground over a ridge of 110 m and comes back over it. The autopilot
// must then have the same heights, from the answers to its requests.
func flyRidge(f *flight) {
	const heightM, withinM = 30, 5
	f.job.Ground, f.job.ClearanceM, f.job.CeilingM = ridgeGround, 20, 120
	f.addLine(f.place(100, 90), f.place(950, 90))
	f.sendAndStart("--one-way")
	f.finish()
	c := f.copters[0]
	lowM, highM := math.Inf(1), math.Inf(-1)
	for _, s := range f.observed(c).Samples {
		if awayM := geo.DistanceM(f.home, s.Position); awayM > 940 {
			break
		} else if awayM > 100 {
			lowM, highM = min(lowM, s.AltitudeM-ridgeGround(s.Position)), max(highM, s.AltitudeM-ridgeGround(s.Position))
		}
	}
	if f.Logf("the line was flown %.1f to %.1f m above the ground", lowM, highM); !(heightM-withinM < lowM && lowM < highM && highM < heightM+withinM) {
		f.Errorf("that is not within %d m of %d m", withinM, heightM)
	}
	autopilotM := func(at geo.Position) float64 {
		return ask(f.T, c, "terrain data", func(p *mavlink.Peer) *terrainCheck { return &terrainCheck{peer: p, at: at} }).heightM
	}
	// Its posts are 100 m apart, and so level the crest a little.
	gotM, wantM := autopilotM(ridgeCrest)-autopilotM(f.home), ridgeGround(ridgeCrest)-ridgeGround(f.home)
	if f.Logf("the autopilot has the crest %.1f m above home, and the file %.1f m", gotM, wantM); math.Abs(gotM-wantM) > 10 {
		f.Error("it was sent other ground")
	}
}

// terrainCheck asks for the height of a place until the autopilot has data for it.
type terrainCheck struct {
	peer    *mavlink.Peer
	at      geo.Position
	askedAt time.Time
	heightM float64
}

func (c *terrainCheck) Tick(now time.Time) {
	if now.Sub(c.askedAt) > time.Second/2 {
		c.askedAt = now
		c.peer.Send(c.peer.Remote.System, &common.MessageTerrainCheck{Lat: int32(c.at.LatDeg * 1e7), Lon: int32(c.at.LonDeg * 1e7)})
	}
}

func (c *terrainCheck) Handle(_ time.Time, p mavlink.Packet) {
	if m, ok := p.Message.(*common.MessageTerrainReport); ok && m.Spacing > 0 && m.Lon == int32(c.at.LonDeg*1e7) {
		c.heightM = float64(m.TerrainHeight)
	}
}

func (c *terrainCheck) Result() (bool, error) { return c.heightM != 0, nil }
