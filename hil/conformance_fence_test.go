package hil_test

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

const (
	fenceList = common.MAV_MISSION_TYPE_FENCE
	rallyList = common.MAV_MISSION_TYPE_RALLY
	geofence  = common.MAV_SYS_STATUS_GEOFENCE
)

func placed(command common.MAV_CMD, param1 float32, x, y float64) mavlink.Item {
	item := waypoint(x, y, 0)
	item.Command, item.Params[0] = command, param1
	return item
}

func keepOutCircle(x, y float64, radiusM float32) mavlink.Item {
	return placed(common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, radiusM, x, y)
}

func keepInSquare(halfM float64) (items []mavlink.Item) {
	for _, c := range []r2.Vec{{X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}, {X: -1, Y: 1}} {
		items = append(items, placed(common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, 4, halfM*c.X, halfM*c.Y))
	}
	return items
}

func rallyPoint(eastM float64, altM float32) mavlink.Item {
	item := waypoint(eastM, 0, altM)
	item.Command = common.MAV_CMD_NAV_RALLY_POINT
	return item
}

// offer announces count items of a list, sends the ones given, and returns the acknowledgement.
func (p *probe) offer(list common.MAV_MISSION_TYPE, count int, items ...mavlink.Item) common.MAV_MISSION_RESULT {
	p.Helper()
	p.tell(0, &common.MessageMissionCount{TargetSystem: 1, TargetComponent: 1, Count: uint16(count), MissionType: list})
	for i, item := range items {
		for asked := -1; asked != i; {
			asked = int(await[*common.MessageMissionRequest](p, 0).Seq)
		}
		p.tell(0, item.Int(copterOne, list, i))
	}
	ack := await[*common.MessageMissionAck](p, 0)
	equal(p, "the list that is acknowledged", ack.MissionType, list)
	return ack.Type
}

func (p *probe) store(list common.MAV_MISSION_TYPE, items ...mavlink.Item) {
	p.Helper()
	equal(p, "the transfer's end", p.offer(list, len(items), items...), common.MAV_MISSION_ACCEPTED)
}

func (p *probe) fetch(list common.MAV_MISSION_TYPE) (items []mavlink.Item) {
	p.tell(0, &common.MessageMissionRequestList{TargetSystem: 1, MissionType: list})
	for i := range await[*common.MessageMissionCount](p, 0).Count {
		p.tell(0, &common.MessageMissionRequestInt{TargetSystem: 1, TargetComponent: 1, Seq: i, MissionType: list})
		items = append(items, mavlink.ItemFromInt(await[*common.MessageMissionItemInt](p, 0)))
	}
	return items
}

func (p *probe) untilDisarmed() {
	p.Helper()
	p.until("it armed", p.armed)
	p.until("it disarmed", func() bool { return !p.armed() })
}

// refusesToArm wants a text with the reason.
func (p *probe) refusesToArm(reason string) {
	p.Helper()
	p.setMode(hil.Guided)
	p.wait(2 * time.Second)
	p.forget()
	equal(p, "arming", p.command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0), failed)
	p.wait(2 * time.Second)
	equal(p, "it says "+reason, p.said(0, reason), true)
	equal(p, "the pre-arm bit", p.healthy(common.MAV_SYS_STATUS_PREARM_CHECK), false)
}

func probeFenceProtocol(p *probe) {
	circle := keepOutCircle(0, 100, 20.5)
	p.store(fenceList, circle)
	equal(p, "FENCE_TOTAL with one circle", p.param("FENCE_TOTAL"), 0)
	p.store(fenceList, append(keepInSquare(200), circle)...)
	equal(p, "FENCE_TOTAL with a square too", p.param("FENCE_TOTAL"), 7)
	equal(p, "too few corners", p.offer(fenceList, 3, keepInSquare(50)[:3]...), common.MAV_MISSION_ERROR)
	equal(p, "a waypoint", p.offer(fenceList, 1, waypoint(0, 0, 0)), common.MAV_MISSION_UNSUPPORTED)
	equal(p, "an abandoned upload", p.offer(fenceList, 2, circle), common.MAV_MISSION_OPERATION_CANCELLED)
	equal(p, "71 items", p.offer(fenceList, 71), common.MAV_MISSION_NO_SPACE)
	held := p.fetch(fenceList)
	equal(p, "items held after those", len(held), 5)
	want := mavlink.ItemFromInt(circle.Int(copterOne, fenceList, 0))
	want.Frame = common.MAV_FRAME_GLOBAL
	equal(p, "the circle", held[len(held)-1], want)
	equal(p, "enabled by an upload", p.status.OnboardControlSensorsEnabled&geofence != 0, false)

	p.store(fenceList, circle)
	p.wait(time.Second)
	equal(p, "items held after one circle has replaced a polygon", len(p.fetch(fenceList)), 0)

	p.set("FENCE_ENABLE", 1)
	p.store(fenceList, keepOutCircle(0, 0, 20))
	p.refusesToArm("Vehicle breaching Polygon fence")
	p.store(fenceList)
	equal(p, "items held after an empty upload", len(p.fetch(fenceList)), 0)
}

func probeFenceBreach(p *probe) {
	p.set("FENCE_ENABLE", 1)
	p.set("FENCE_RADIUS", 100)
	p.set("FENCE_ALT_MAX", 14)
	p.store(fenceList, keepOutCircle(80, 0, 20))
	for _, c := range []struct {
		text    string
		to      mavlink.Item
		homeM   float64
		returnM float64
	}{
		{"Circle fence breached", waypoint(0, 400, 8), 100, 12},
		{"Polygon fence breached", waypoint(400, 0, 8), 60, 12},
		{"Max Alt fence breached", waypoint(0, 0, 30), 0, 0},
	} {
		p.wait(2 * time.Second)
		p.launch(takeoff(8), c.to, rtl)
		p.until("the breach", func() bool { return !p.healthy(geofence) })
		p.within(c.text+" from home, m", r2.Norm(p.place), c.homeM-1, c.homeM+3)
		p.wait(1500 * time.Millisecond)
		equal(p, "after "+c.text, fmt.Sprint(p.said(0, c.text), p.mode(), p.beat.SystemStatus), fmt.Sprint(true, hil.RTL, common.MAV_STATE_ACTIVE))
		equal(p, "the fence shows as enabled", p.status.OnboardControlSensorsEnabled&geofence != 0, true)
		p.until("the descent", func() bool { return p.landed == common.MAV_LANDED_STATE_LANDING })
		if c.returnM > 0 {
			p.within("height of the RTL under the ceiling, m", p.heightM, c.returnM-0.5, c.returnM+0.5)
		}
		p.untilDisarmed()
		equal(p, "the breach has ended", p.said(0, "Fence breach cleared") && p.healthy(geofence), true)
	}
	p.store(fenceList)
}

func probeRally(p *probe) {
	p.store(rallyList, rallyPoint(100, 25.7))
	equal(p, "RALLY_TOTAL", p.param("RALLY_TOTAL"), 1)
	equal(p, "the point", p.fetch(rallyList)[0], mavlink.ItemFromInt(rallyPoint(100, 25).Int(copterOne, rallyList, 0)))
	landsAt := func(what string, wantX float64, items ...mavlink.Item) {
		p.launch(append(append([]mavlink.Item{takeoff(8)}, items...), rtl)...)
		p.untilDisarmed()
		p.within(what+": landed east of the origin, m", p.place.X, wantX-1, wantX+1)
	}
	landsAt("nearer to home", 0, waypoint(30, 0, 8))
	p.set("RALLY_INCL_HOME", 0)
	p.set("RALLY_LIMIT_KM", 0.05)
	landsAt("beyond the limit", 0, waypoint(30, 0, 8))
	landsAt("within the limit", 100, waypoint(60, 0, 8))
	p.store(rallyList, rallyPoint(0, 10))
	p.set("RALLY_INCL_HOME", 1)
	landsAt("nearer than home", 0, waypoint(30, 0, 8))
	p.store(rallyList)
}
