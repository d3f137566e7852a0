package hil_test

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

type progress struct {
	seq   uint16
	state common.MISSION_STATE
}

func (p *probe) progress() progress { return progress{p.current.Seq, p.current.MissionState} }

func (p *probe) setMode(mode hil.Mode) {
	p.Helper()
	p.must(common.MAV_CMD_DO_SET_MODE, 1, float32(mode))
	p.until(mode.String(), func() bool { return p.mode() == mode })
}

func (p *probe) launch(items ...mavlink.Item) {
	p.Helper()
	p.setMode(hil.Guided)
	p.upload(items...)
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 0, 0)
	p.must(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0)
	p.forget()
	p.must(common.MAV_CMD_MISSION_START, 0, 0)
}

func (p *probe) untilReached(index int) float64 {
	p.Helper()
	return p.until(fmt.Sprint("item ", index), func() bool { return slices.Contains(p.reached, index) })
}

func (p *probe) untilCruising() {
	p.Helper()
	p.until("full speed", func() bool { return p.speedMS > 9.7 })
	p.wait(2 * time.Second)
}

// slowest is the least speed over a time.
func (p *probe) slowest(d time.Duration) float64 {
	least, end := p.speedMS, p.now+d
	p.until("time pass", func() bool { least = min(least, p.speedMS); return p.now >= end })
	return least
}

func probeMission(p *probe) {
	// Legs of 150 m, which turn by 0°, 30°, 90°, 150°, 180° and, into the RTL, 0°.
	corners := []r2.Vec{{Y: 150}, {Y: 300}, {X: 75, Y: 429.9}, {X: 204.9, Y: 354.9}, {X: 54.9, Y: 354.9}, {X: 204.9, Y: 354.9}}
	items := []mavlink.Item{takeoff(30)}
	for _, c := range corners {
		items = append(items, waypoint(c.X, c.Y, 30))
	}
	full := p.status.BatteryRemaining
	p.launch(append(items, rtl)...)
	began := p.now
	p.within("takeoff to 30 m, s", p.untilReached(1), 17.3, 19.3)
	want := []struct{ legS, cutM float64 }{{19.1, 0}, {15.4, 1.7}, {16.7, 1.2}, {18, 0.85}, {18.5, 0.7}, {20.8, 0}}
	nearestM := make([]float64, len(corners))
	for i := range nearestM {
		nearestM[i] = math.Inf(1)
	}
	for i := range corners {
		legS := p.until("a corner", func() bool {
			for k := max(i-1, 0); k <= i; k++ {
				nearestM[k] = min(nearestM[k], r2.Norm(r2.Sub(p.place, corners[k])))
			}
			return slices.Contains(p.reached, i+2)
		})
		p.within(fmt.Sprintf("leg %d, s", i+1), legS, want[i].legS-1, want[i].legS+1)
	}
	for i := 1; i < len(corners)-1; i++ {
		p.within(fmt.Sprintf("corner %d cut by, m", i+1), nearestM[i], want[i].cutM-0.3, want[i].cutM+0.3)
	}
	p.within("RTL over 410 m until it descends, s", p.until("the descent", func() bool { return p.landed == common.MAV_LANDED_STATE_LANDING }), 52.5, 55.5)
	p.within("height of the RTL, m", p.heightM, 29.5, 30.5)
	p.within("landing from 30 m, s", p.until("the ground", p.onGround), 35, 38.5)
	p.within("landed from home, m", r2.Norm(p.place), 0, 0.5)
	p.within("battery, % a minute", float64(full-p.status.BatteryRemaining)/(p.now-began).Minutes(), 2.6, 3.4)
	p.within("ground until disarmed, s", p.until("it disarmed", func() bool { return !p.armed() }), 0, 2.5)
	p.wait(time.Second)
	equal(p, "items reached", fmt.Sprint(p.reached), "[1 2 3 4 5 6 7 8]")
	equal(p, "after the mission", p.progress(), progress{0, common.MISSION_STATE_COMPLETE})
	equal(p, "its mode", p.mode(), hil.Auto)
}

func probeWritesInFlight(p *probe) {
	const restarted = "Auto mission changed"
	route := []mavlink.Item{takeoff(20), waypoint(0, 30, 20), waypoint(0, 3000, 20), waypoint(9, 3000, 20), waypoint(9, 3009, 20), rtl}
	p.launch(route...)
	p.untilCruising()

	p.forget()
	p.write(0, partial(7, 7), 7, waypoint(50, 50, 20))
	p.within("slowest after one item is appended, m/s", p.slowest(10*time.Second), 2, 4)
	equal(p, "appending restarts the leg", p.said(0, restarted), true)

	p.untilCruising()
	p.forget()
	p.write(1, partial(7, 7), 7, waypoint(50, 50, 20))
	p.wait(time.Second)
	equal(p, "an unchanged item, from another port, restarts the leg", p.said(0, restarted), true)
	equal(p, "another port's upload is announced", p.said(0, "Flight plan received"), false)

	p.untilCruising()
	slowestMS := p.speedMS
	for range 25 {
		p.write(0, partial(7, 7), 7, waypoint(50, 50, 20))
		slowestMS = min(slowestMS, p.slowest(300*time.Millisecond))
	}
	p.within("slowest with items 0.3 s apart, m/s", slowestMS, 0, 1)

	p.forget()
	p.upload(takeoff(20), waypoint(500, 0, 20), waypoint(0, 200, 20), waypoint(0, 150, 20))
	p.untilReached(4)
	equal(p, "a new mission keeps the index", fmt.Sprint(p.reached), "[3 4]")
	p.wait(30 * time.Second)
	equal(p, "a mission that runs out", p.progress(), progress{4, common.MISSION_STATE_COMPLETE})
	p.within("hovering from its last item, m", r2.Norm(r2.Sub(p.place, r2.Vec{Y: 150}))+math.Abs(p.heightM-20), 0, 1)
	equal(p, "its mode", p.mode(), hil.Auto)
}

func probeHoldsAndJumps(p *probe) {
	slow := mavlink.Item{Command: common.MAV_CMD_DO_CHANGE_SPEED, Params: [4]float32{1, 5, -1}}
	hover := waypoint(0, 100, 30)
	hover.Params[0] = 5
	p.setMode(hil.Guided)
	p.upload(takeoff(30), waypoint(0, 3000, 30), rtl, trigger(10), slow, waypoint(0, -3000, 30), rtl, hover, rtl, waypoint(0, 100, 30), rtl)
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 2, 0)
	p.setMode(hil.Auto)
	p.untilCruising()
	p.wait(5 * time.Second)
	p.setMode(hil.Guided)
	from := p.place
	p.wait(10 * time.Second)
	p.within("GUIDED stops it in, m", r2.Norm(r2.Sub(p.place, from)), 19, 25)
	equal(p, "held", p.progress(), progress{2, common.MISSION_STATE_NOT_STARTED})

	p.forget()
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 4, 0)
	p.must(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, 0, 0)
	p.wait(time.Second)
	equal(p, "a jump in GUIDED onto DO items", p.current.Seq, 6)
	equal(p, "they ran at once", p.said(0, "SetCamTrigDst"), false)
	p.setMode(hil.Auto)
	p.wait(15 * time.Second)
	equal(p, "they ran on resuming", p.said(0, "Mission: 4 SetCamTrigDst") && p.said(0, "Mission: 5 ChangeSpeed"), true)
	equal(p, "the DO items that are reported as reached", fmt.Sprint(p.reached), "[5]")
	p.within("speed after DO_CHANGE_SPEED 5, m/s", p.speedMS, 4.8, 5.2)
	p.setMode(hil.Brake)
	p.setMode(hil.Auto)
	p.wait(15 * time.Second)
	p.within("speed after leaving AUTO and returning, m/s", p.speedMS, 9.7, 10.3)

	p.forget()
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 4, 0)
	p.wait(time.Second)
	equal(p, "a jump in AUTO onto DO items runs them", p.said(0, "Mission: 4 SetCamTrigDst") && p.said(0, "Mission: 5 ChangeSpeed"), true)
	p.setMode(hil.Guided)
	p.wait(5 * time.Second)
	p.setMode(hil.Loiter)
	topM := p.heightM
	p.wait(6 * time.Second)
	p.within("LOITER sinks in 6 s, m", topM-p.heightM, 11, 15)

	p.setMode(hil.Auto)
	p.wait(time.Second)
	p.must(common.MAV_CMD_DO_SET_MISSION_CURRENT, 8, 0)
	p.until("the hover", func() bool { return r2.Norm(r2.Sub(p.place, r2.Vec{Y: 100})) < 2 })
	p.within("a hold of 5 s, from 2 m before it, s", p.untilReached(8), 6.5, 9)
	p.until("the ground", p.onGround)
	p.within("ground until disarmed, with a waypoint behind the RTL, s", p.until("it disarmed", func() bool { return !p.armed() }), 9, 13)
	p.wait(time.Second)
	equal(p, "after a mission with items behind its RTL", p.progress(), progress{1, common.MISSION_STATE_ACTIVE})
}

func probeEndings(p *probe) {
	landing := waypoint(0, 20, 0)
	landing.Command = common.MAV_CMD_NAV_LAND
	p.launch(takeoff(5), rtl, takeoff(5), landing, takeoff(5), rtl)
	p.untilReached(2)
	p.untilReached(3)
	p.within("height after a takeoff behind the RTL, m", p.heightM, 4, 5.5)
	p.until("the ground", p.onGround)
	p.within("ground until disarmed, after LAND, s", p.until("it disarmed", func() bool { return !p.armed() }), 0, 2.5)
	p.wait(5 * time.Second)
	equal(p, "items reached", fmt.Sprint(p.reached), "[1 2 3]")
	equal(p, "after LAND", p.progress(), progress{1, common.MISSION_STATE_ACTIVE})

	p.launch(takeoff(8), waypoint(0, 3000, 8), rtl)
	p.untilCruising()
	equal(p, "disarming in the air", p.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 0, 0), failed)
	equal(p, "a recall", p.command(common.MAV_CMD_NAV_RETURN_TO_LAUNCH, 0, 0), accepted)
	p.until("the descent", func() bool { return p.landed == common.MAV_LANDED_STATE_LANDING })
	p.within("height of an RTL from 8 m, m", p.heightM, 14.5, 15.5)
	p.until("it disarmed", func() bool { return !p.armed() })
	p.within("landed from where it was armed, m", r2.Norm(r2.Sub(p.place, r2.Vec{Y: 20})), 0, 1)
	p.wait(time.Second)
	equal(p, "after a recall", p.progress(), progress{0, common.MISSION_STATE_NOT_STARTED})
	equal(p, "arming in RTL", p.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0), failed)
}
