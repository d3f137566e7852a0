package hil_test

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

// leanDeg is the angle of the thrust from the vertical, and its level part's bearing.
func (p *probe) leanDeg() (lean, towards float64) {
	p.must(common.MAV_CMD_REQUEST_MESSAGE, 30, 0)
	m := await[*common.MessageAttitude](p, 0)
	roll, pitch := float64(m.Roll), float64(m.Pitch)
	bearing := float64(m.Yaw) + math.Atan2(math.Sin(roll), -math.Cos(roll)*math.Sin(pitch))
	return math.Acos(math.Cos(roll)*math.Cos(pitch)) * 180 / math.Pi, math.Mod(bearing*180/math.Pi+720, 360)
}

func far(east, north float64) func(r2.Vec) []mavlink.Item {
	return func(from r2.Vec) []mavlink.Item {
		return []mavlink.Item{waypoint(from.X+5000*east, from.Y+5000*north, 30), rtl}
	}
}

func probeWind(p *probe) {
	p.must(common.MAV_CMD_SET_MESSAGE_INTERVAL, 30, 500e3)
	p.set("SIM_WIND_DIR", 270)
	p.set("SIM_WIND_SPD", 8)
	p.wait(30 * time.Second)
	p.launch(takeoff(30), waypoint(0, 0, 30))
	p.untilReached(2)
	p.wait(5 * time.Second)
	lean, towards := p.leanDeg()
	p.within("lean in a hover at 30 m, where the wind is less than at 60 m, degrees", lean, 13.5, 15)
	p.within("it leans towards, degrees", towards, 267, 273)

	p.set("SIM_WIND_T", 1)
	p.wait(10 * time.Second)
	lean, _ = p.leanDeg()
	p.within("lean in a hover in 8 m/s, degrees", lean, 21.5, 23.5)
	// SITL's frame is sleeker cornerwise than head on. The built-in one is not, and so is slower across.
	for _, c := range []struct {
		way                                  string
		east, north, slowMS, fastMS, leanDeg float64
	}{{"upwind", -1, 0, 1.9, 2.2, 30}, {"across", 0, 1, 5.8, 8, 30}, {"downwind", 1, 0, 9.8, 10.2, 3.5}} {
		p.divert(far(c.east, c.north))
		from := p.place
		p.wait(25 * time.Second)
		lean, _ = p.leanDeg()
		p.within(c.way+": speed, m/s", p.speedMS, c.slowMS, c.fastMS)
		p.within(c.way+": lean, degrees", lean, c.leanDeg-0.7, c.leanDeg+0.7)
		p.within(c.way+": off its track, m", math.Abs(r2.Cross(r2.Sub(p.place, from), r2.Vec{X: c.east, Y: c.north})), 0, 2)
	}
	p.must(common.MAV_CMD_DO_SET_MODE, 1, float32(hil.Guided))
	from := p.place
	p.wait(8 * time.Second)
	p.within("GUIDED stops it downwind in, m", p.place.X-from.X, 20, 26)

	p.assign("SIM_WIND_SPD", 12)
	p.wait(40 * time.Second)
	p.within("drift in 12 m/s, m/s", p.speedMS, 1.8, 2.2)

	p.assign("SIM_WIND_SPD", 8)
	p.wait(30 * time.Second)
	p.must(common.MAV_CMD_NAV_LAND, 0, 0)
	p.until("the ground", func() bool { return p.heightM < 0.5 })
	p.wait(20 * time.Second)
	equal(p, "it knows that it has landed in 8 m/s", p.onGround(), false)
}
