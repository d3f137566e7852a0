package hil_test

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

const (
	changeSpeed   = common.MAV_CMD_DO_CHANGE_SPEED
	pauseContinue = common.MAV_CMD_DO_PAUSE_CONTINUE
	jump          = common.MAV_CMD_DO_SET_MISSION_CURRENT
)

func speedItem(speedMS float32) mavlink.Item {
	return mavlink.Item{Command: changeSpeed, Params: [4]float32{1, speedMS, -1}}
}

func (p *probe) untilAtRest() {
	p.Helper()
	p.until("it at rest", func() bool { return p.speedMS < 0.1 })
}

// divert stops a copter that is in the air, and sends it through items placed from where it stopped.
func (p *probe) divert(items func(from r2.Vec) []mavlink.Item) {
	p.Helper()
	p.setMode(hil.Guided)
	p.untilAtRest()
	p.wait(2 * time.Second)
	p.upload(append([]mavlink.Item{takeoff(30)}, items(p.place)...)...)
	p.must(jump, 2, 0)
	p.forget()
	p.must(common.MAV_CMD_DO_SET_MODE, 1, float32(hil.Auto))
}

func farNorth(from r2.Vec) []mavlink.Item {
	return []mavlink.Item{waypoint(from.X, from.Y+5000, 30), rtl}
}

func probeSpeed(p *probe) {
	equal(p, "a speed in STABILIZE", p.command(changeSpeed, 1, 5), failed)
	p.launch(takeoff(30), speedItem(6), waypoint(0, 5000, 30), rtl)
	equal(p, "a pause in the takeoff", p.command(pauseContinue, 0, 0), failed)
	p.untilReached(2)
	equal(p, "items reported as reached: the speed hides the takeoff", fmt.Sprint(p.reached), "[2]")
	p.wait(12 * time.Second)
	p.within("speed set behind the takeoff, m/s", p.speedMS, 5.8, 6.2)
	equal(p, "a speed of 0", p.command(changeSpeed, 1, 0), denied)
	p.must(changeSpeed, 1, 14)
	p.within("slowest after a command for more, m/s", p.slowest(10*time.Second), 5.8, 6.2)
	p.within("speed after a command for 14, m/s", p.speedMS, 13.7, 14.3)
	p.must(jump, 3, 0)
	p.wait(25 * time.Second)
	p.within("and after a jump, m/s", p.speedMS, 13.7, 14.3)

	p.setMode(hil.Guided)
	p.must(changeSpeed, 1, 4)
	p.untilAtRest()
	p.setMode(hil.Auto)
	p.wait(12 * time.Second)
	p.within("speed in AUTO after a command in GUIDED, m/s", p.speedMS, 9.7, 10.3)
	p.divert(farNorth)
	p.wait(500 * time.Millisecond)
	p.must(changeSpeed, 1, 4)
	var topMS float64
	end := p.now + 15*time.Second
	p.until("time pass", func() bool { topMS = max(topMS, p.speedMS); return p.now >= end })
	p.within("fastest with a command for 4 just after AUTO, m/s", topMS, 6, 8.5)
	p.within("and 15 s later, m/s", p.speedMS, 3.8, 4.2)
}

func probeOldSpeedAndPause(p *probe) {
	p.launch(takeoff(30), speedItem(6), waypoint(0, 5000, 30), rtl)
	p.must(changeSpeed, 1, 6)
	p.untilReached(2)
	p.wait(12 * time.Second)
	p.within("speed after a command in the takeoff and an item behind it, m/s", p.speedMS, 9.7, 10.3)
	p.must(changeSpeed, 1, 6)
	p.wait(10 * time.Second)
	p.within("speed after a command on the way, m/s", p.speedMS, 5.8, 6.2)
	p.divert(func(from r2.Vec) []mavlink.Item { return append([]mavlink.Item{speedItem(4)}, farNorth(from)...) })
	p.wait(12 * time.Second)
	p.within("speed after resuming at an item, m/s", p.speedMS, 3.8, 4.2)
	p.divert(func(from r2.Vec) []mavlink.Item {
		return append([]mavlink.Item{waypoint(from.X, from.Y, 30), speedItem(7)}, farNorth(from)...)
	})
	p.wait(12 * time.Second)
	p.within("speed after an item behind a waypoint, m/s", p.speedMS, 6.8, 7.2)
	p.must(pauseContinue, 0, 0)
	p.untilAtRest()
	equal(p, "all that shows of a pause", p.current, common.MessageMissionCurrent{Seq: 4})
}

func probeHold(p *probe) {
	hover := func(from r2.Vec) []mavlink.Item {
		item := waypoint(from.X, from.Y+5, 30)
		item.Params[0] = 30
		return []mavlink.Item{item, waypoint(from.X, from.Y+5000, 30), rtl}
	}
	p.divert(hover)
	p.wait(20 * time.Second)
	equal(p, "a pause in a hold", p.command(pauseContinue, 0, 0), failed)
	p.write(0, partial(5, 5), 5, rtl)
	p.within("a hold of 30 s, after a write in its middle, s", p.untilReached(2), 29.5, 33)
	p.divert(hover)
	p.wait(20 * time.Second)
	from, farthestM := p.place, 0.0
	for range 20 {
		p.must(jump, 2, 0)
		p.wait(20 * time.Second)
		farthestM = max(farthestM, r2.Norm(r2.Sub(p.place, from))+math.Abs(p.heightM-30))
	}
	p.within("moved by 20 jumps to its hold, m", farthestM, 0, 0.5)
	p.within("what is left of it 20 s after the last jump, s", p.untilReached(2), 9.5, 12)
}

func probePause(p *probe) {
	pause := func() {
		p.untilCruising()
		p.wait(3 * time.Second)
		p.must(pauseContinue, 0, 0)
		from := p.place
		p.wait(10 * time.Second)
		p.within("a pause stops it in, m", r2.Norm(r2.Sub(p.place, from)), 21.5, 25)
		equal(p, "paused", p.progress(), progress{2, common.MISSION_STATE_PAUSED})
		equal(p, "its mode", p.mode(), hil.Auto)
	}
	p.divert(farNorth)
	for _, end := range []func(){
		func() { p.must(pauseContinue, 1, 0) },
		func() { p.write(0, partial(4, 4), 4, rtl) },
		func() { p.must(jump, 2, 0) },
		func() {
			p.setMode(hil.Guided)
			p.wait(time.Second)
			equal(p, "in GUIDED after a pause", p.progress(), progress{2, common.MISSION_STATE_PAUSED})
			p.setMode(hil.Auto)
		},
	} {
		pause()
		end()
		p.wait(time.Second)
		equal(p, "after the pause", p.progress(), progress{2, common.MISSION_STATE_ACTIVE})
	}
	p.untilCruising()
}

func probeBraking(p *probe) {
	const back, aside = 4, 6
	for _, c := range []struct{ speedMS, accelMS2, jerkMS3, guidedM, backM, asideM, cutM float64 }{
		{3, 2.5, 1, 3, 2.7, 3.1, 0.4},
		{10, 1, 1, 51.5, 31.5, 50.7, 11.2},
		{10, 2.5, 4, 23.7, 15, 21.6, 4.3},
		{10, 5, 1, 17.4, 11.3, 12.8, 0.6},
		{15, 2.5, 1, 50, 36, 46.5, 5},
	} {
		p.set("WPNAV_SPEED", float32(100*c.speedMS))
		p.set("WPNAV_ACCEL", float32(100*c.accelMS2))
		p.set("WPNAV_JERK", float32(c.jerkMS3))
		near := func(what string, got, want float64) {
			what = fmt.Sprintf("%g m/s, %g m/s², %g m/s³: %s, m", c.speedMS, c.accelMS2, c.jerkMS3, what)
			p.within(what, got, 0.95*want-1.5, 1.05*want+1.5)
		}
		// stop gives how far it flies on after an order, and how far it has turned east by nine tenths of that.
		stop := func(order common.MAV_CMD, param1, param2 float32) (onM, eastM float64) {
			stopS := c.speedMS / c.accelMS2
			p.divert(func(from r2.Vec) []mavlink.Item {
				return append(farNorth(from), waypoint(from.X, from.Y-5000, 30), rtl, waypoint(from.X+5000, from.Y+c.speedMS*(stopS+8), 30), rtl)
			})
			p.wait(time.Duration((stopS + c.accelMS2/c.jerkMS3 + 6) * float64(time.Second)))
			p.must(order, param1, param2)
			from, began := p.place, p.now
			var path []r2.Vec
			p.until("time pass", func() bool {
				path = append(path, r2.Sub(p.place, from))
				onM = max(onM, p.place.Y-from.Y)
				return (p.now - began).Seconds() > stopS+3
			})
			for len(path) > 1 && path[0].Y < 0.9*onM {
				path = path[1:]
			}
			return onM, path[0].X
		}
		onM, _ := stop(common.MAV_CMD_DO_SET_MODE, 1, float32(hil.Guided))
		near("GUIDED stops it in", onM, c.guidedM)
		onM, _ = stop(jump, back, 0)
		near("a jump back turns it in", onM, c.backM)
		onM, eastM := stop(jump, aside, 0)
		near("a jump aside turns it in", onM, c.asideM)
		near("and cuts the corner by", eastM, c.cutM)
	}
}

func probeWideCorners(p *probe) {
	p.set("WPNAV_RADIUS", 1000)
	p.set("WPNAV_ACCEL", 100)
	corners := []r2.Vec{{Y: 150}, {X: 75, Y: 279.9}, {X: 204.9, Y: 204.9}, {X: 54.9, Y: 204.9}}
	p.divert(func(from r2.Vec) (items []mavlink.Item) {
		for i := range corners {
			corners[i] = r2.Add(from, corners[i])
			items = append(items, waypoint(corners[i].X, corners[i].Y, 30))
		}
		return items
	})
	nearestM := []float64{math.Inf(1), math.Inf(1), math.Inf(1)}
	p.until("the last corner", func() bool {
		for i := range nearestM {
			nearestM[i] = min(nearestM[i], r2.Norm(r2.Sub(p.place, corners[i])))
		}
		return len(p.reached) == len(corners)
	})
	for i, wantM := range []float64{6.4, 9.4, 9.2} {
		p.within(fmt.Sprintf("corner %d cut by, m", i+1), nearestM[i], wantM-0.6, wantM+0.6)
	}
}

func probeReturn(p *probe) {
	p.set("RTL_ALT_FINAL", 2000)
	p.set("RTL_SPEED", 1500)
	p.set("LAND_SPEED_HIGH", 300)
	p.set("LAND_SPEED", 30)
	p.divert(func(r2.Vec) []mavlink.Item { return []mavlink.Item{rtl} })
	p.wait(20 * time.Second)
	p.within("speed of the RTL, m/s", p.speedMS, 14.7, 15.3)
	for r2.Norm(p.place) > 1 {
		p.wait(time.Minute)
	}
	p.wait(time.Minute)
	p.within("height a minute after an RTL that is not to land, m", p.heightM, 19.5, 20.5)
	equal(p, "the RTL item", p.progress(), progress{2, common.MISSION_STATE_ACTIVE})
	p.must(common.MAV_CMD_NAV_LAND, 0, 0)
	p.within("from 20 m to 9 m, s", p.until("9 m", func() bool { return p.heightM < 9 }), 9.5, 11.5)
	p.within("from there to the ground, s", p.until("the ground", p.onGround), 30, 34)
}
