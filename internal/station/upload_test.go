package station_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func nav(command common.MAV_CMD, latDeg float64) mavlink.Item {
	return mavlink.Item{
		Command: command, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, Params: [4]float32{3: nan}, LatDeg: latDeg, LonDeg: 8.5, AltM: 50,
	}
}

func circleAt(latDeg float64) []mavlink.Item {
	return task.ZonesToItems([]task.Zone{{Path: []geo.Position{{LatDeg: latDeg, LonDeg: 8.51}}, RadiusM: 40}})
}

var (
	twoPoints = []mavlink.Item{
		nav(common.MAV_CMD_NAV_TAKEOFF, 47.4), nav(common.MAV_CMD_NAV_WAYPOINT, 47.401), nav(common.MAV_CMD_NAV_WAYPOINT, 47.402),
	}
	openLine = slices.Insert(slices.Clone(twoPoints), 2,
		mavlink.Item{Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Frame: common.MAV_FRAME_MISSION, Params: [4]float32{10}})
)

// newDeskWithAJob has two points and one zone in force.
func newDeskWithAJob(t *testing.T) *desk {
	d := newDesk(t)
	d.upload(mission, twoPoints, accepted)
	d.upload(fence, circleAt(47.4), accepted)
	d.wait(time.Minute)
	return d
}

func (d *desk) wantJob(tasks, zones int) {
	d.Helper()
	if len(d.tasks) != tasks || len(d.zones) != zones {
		d.Errorf("%d tasks and %d zones, want %d and %d", len(d.tasks), len(d.zones), tasks, zones)
	}
}

// clearBoth is QGroundControl's Clear, which does not wait between the two.
func (d *desk) clearBoth() (ofMission, ofFence common.MAV_MISSION_RESULT) {
	since := len(d.out)
	d.send(&common.MessageMissionClearAll{TargetSystem: 200, TargetComponent: 1, MissionType: mission})
	d.send(&common.MessageMissionClearAll{TargetSystem: 200, TargetComponent: 1, MissionType: fence})
	return d.verdict(mission, since), d.verdict(fence, since)
}

func TestAClearOfBothListsAtOnceClearsBoth(t *testing.T) {
	d := newDeskWithAJob(t)
	if ofMission, ofFence := d.clearBoth(); ofMission != accepted || ofFence != accepted {
		t.Errorf("%v and %v", ofMission, ofFence)
	}
	d.wantJob(0, 0)
	d.wantPopups()
}

func TestAClearOfAllAfterARefusedMissionClearsBoth(t *testing.T) {
	d := newDeskWithAJob(t)
	d.upload(mission, openLine, invalid)
	since := len(d.out)
	d.send(&common.MessageMissionClearAll{TargetSystem: 200, MissionType: common.MAV_MISSION_TYPE_ALL})
	if got := d.verdict(common.MAV_MISSION_TYPE_ALL, since); got != accepted {
		t.Error(got)
	}
	d.wantJob(0, 0)
}

func TestTheFenceStaysWhenItsTasksCannotBeCleared(t *testing.T) {
	d := newDeskWithAJob(t)
	d.diskFault = "the disk is full"
	if ofMission, ofFence := d.clearBoth(); ofMission != invalid || ofFence != invalid {
		t.Errorf("%v and %v", ofMission, ofFence)
	}
	d.wantJob(2, 1)
	d.wantPopups("the disk is full")
}

func TestTheFenceOfARefusedMissionIsRefused(t *testing.T) {
	for name, drawn := range map[string][]mavlink.Item{"empty": nil, "another": circleAt(47.5)} {
		t.Run(name, func(t *testing.T) {
			d := newDeskWithAJob(t)
			before := d.zones
			d.upload(mission, openLine, invalid)
			d.upload(fence, drawn, invalid)
			if !reflect.DeepEqual(d.zones, before) {
				t.Errorf("the fence became %+v", d.zones)
			}
			d.wantPopups("item 3: line never closed")
			d.upload(mission, twoPoints[:2], accepted)
			d.upload(fence, drawn, accepted)
			d.wantJob(1, len(drawn))
		})
	}
}

func TestTheFenceOfAMissionThatWasGivenUpIsRefusedInTime(t *testing.T) {
	for name, c := range map[string]struct {
		count uint16
		after time.Duration
	}{"by the station": {3, 1500 * time.Millisecond}, "as too long": {task.MaxItems + 1, 0}} {
		t.Run(name, func(t *testing.T) {
			d := newDeskWithAJob(t)
			d.lists[mission] = twoPoints[:1]
			d.send(&common.MessageMissionCount{TargetSystem: 200, TargetComponent: 1, Count: c.count})
			d.wait(c.after)
			began := d.now
			if d.upload(fence, nil, invalid); d.now.Sub(began) >= 1500*time.Millisecond {
				t.Errorf("QGroundControl had given up by %v", d.now.Sub(began))
			}
			d.wantJob(2, 1)
		})
	}
}

func TestAnEmptyFenceIsRefusedAgainWhenItsRefusalIsLost(t *testing.T) {
	d := newDeskWithAJob(t)
	d.upload(mission, openLine, invalid)
	for range 6 {
		d.upload(fence, nil, invalid)
		d.wait(1500 * time.Millisecond)
	}
	d.wantJob(2, 1)
}

func TestAFenceThatIsNoPartOfARefusedMissionIsTaken(t *testing.T) {
	for name, between := range map[string]func(*desk){
		"later":                func(d *desk) { d.wait(11 * time.Second) },
		"from another station": func(d *desk) { d.from.System = 253 },
		"after its own":        func(d *desk) { d.upload(fence, nil, invalid) },
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.upload(mission, openLine, invalid)
			between(d)
			d.upload(fence, circleAt(47.4), accepted)
		})
	}
}

func TestOurGroundCommandsSendTheFenceFirstAndShowNoItemNumbers(t *testing.T) {
	d := newDesk(t)
	d.from = mavlink.Address{System: 254, Component: 190}
	d.upload(mission, openLine, invalid)
	d.upload(fence, circleAt(47.4), accepted)
	if d.upload(mission, twoPoints, accepted); d.tasks[0].Name != "" {
		t.Errorf("named %q", d.tasks[0].Name)
	}
	d.from = qgc
	if d.upload(mission, twoPoints, accepted); d.tasks[0].Name != "point 2" {
		t.Errorf("marker 2 is named %q", d.tasks[0].Name)
	}
}

func TestAFenceThatOvertakesItsMissionWaitsForIt(t *testing.T) {
	for want, items := range map[common.MAV_MISSION_RESULT][]mavlink.Item{accepted: twoPoints, invalid: openLine} {
		d := newDesk(t)
		d.offer(mission, items)
		d.upload(fence, circleAt(47.4), want)
	}
}

func TestUploadsOfSeveralStationsAreTakenInTurn(t *testing.T) {
	d := newDeskWithAJob(t)
	since := len(d.out)
	for system := range uint8(5) {
		d.from.System = 240 + system
		d.offer(mission, nil)
	}
	d.wait(time.Second)
	acks := only[*common.MessageMissionAck](d.out[since:])
	for i, ack := range acks {
		if ack.Type != accepted || int(ack.TargetSystem) != 240+i {
			t.Errorf("ACK %d is %+v", i, ack)
		}
	}
	if len(acks) != 5 {
		t.Errorf("%d ACKs", len(acks))
	}
}

func TestAPlanThatTakesTheFenceAwaySaysSoInAPopUp(t *testing.T) {
	d := newDeskWithAJob(t)
	for range 2 {
		d.upload(mission, twoPoints, accepted)
		d.upload(fence, nil, accepted)
	}
	d.wantJob(2, 0)
	d.wantPopups("the fence is gone")
}

func TestABadFenceAfterAGoodMissionSaysThatTheTasksWereTaken(t *testing.T) {
	d := newDesk(t)
	d.upload(mission, twoPoints, accepted)
	d.upload(fence, twoPoints, invalid)
	d.wantPopups("The tasks were taken")
}

// asQGCSendsIt goes through degrees and back as QGroundControl does, truncating.
func asQGCSendsIt(items []mavlink.Item) (sent []mavlink.Item) {
	for _, item := range items {
		m := item.Int(planner, mission, 0)
		m.X, m.Y = int32(float64(m.X)*1e-7*1e7), int32(float64(m.Y)*1e-7*1e7)
		sent = append(sent, mavlink.ItemFromInt(m))
	}
	return sent
}

func TestADownloadThatIsUploadedAgainIsNoChange(t *testing.T) {
	random, truncated := rand.New(rand.NewPCG(3, 4)), 0
	for _, site := range []geo.Position{{LatDeg: 35.1, LonDeg: 136.9}, {LatDeg: -33.4, LonDeg: -70.6}} {
		near := func() geo.Position {
			return geo.Position{LatDeg: site.LatDeg + random.Float64()/100, LonDeg: site.LonDeg + random.Float64()/100}
		}
		tasks := make([]task.Task, 20)
		for i := range tasks {
			tasks[i] = task.Task{Kind: task.Point, Path: []geo.Position{near()}}
		}
		d := newDesk(t)
		d.upload(mission, task.ToItems(tasks), accepted)
		d.upload(fence, task.ZonesToItems([]task.Zone{
			{Path: []geo.Position{near()}, RadiusM: 30}, {Path: []geo.Position{near(), near(), near()}},
		}), accepted)
		tasks, zones := d.tasks, d.download(fence)
		back := asQGCSendsIt(slices.Concat(zones[1:], zones[:1])) // its circles come last
		if back[0] != zones[1] || back[1] != zones[2] || back[2] != zones[3] {
			truncated++
		}
		d.upload(mission, asQGCSendsIt(d.download(mission)), accepted)
		d.upload(fence, back, accepted)
		if !reflect.DeepEqual(d.tasks, tasks) || d.saves != 3 {
			t.Errorf("near %v: %d saves; tasks %v, were %v", site, d.saves, d.tasks, tasks)
		}
		back[0].LatDeg += 5e-7
		if d.upload(fence, back, accepted); d.saves != 4 {
			t.Errorf("near %v: a corner that was moved by 5 cm is no change", site)
		}
	}
	if truncated == 0 {
		t.Error("no position was truncated, so nothing was tested")
	}
}

func TestWhatAnUploadLosesPopsUpAsOneText(t *testing.T) {
	d := newDesk(t)
	low := nav(common.MAV_CMD_NAV_WAYPOINT, 47.403)
	low.AltM = 2
	d.upload(mission, append(slices.Clone(twoPoints), twoPoints[1], mavlink.Item{Command: common.MAV_CMD_DO_GRIPPER}, low), accepted)
	d.wantPopups("item 5: DO_GRIPPER is not a task; left out. item 6: warning: under 5 m up")
	if said := d.said(common.MAV_SEVERITY_NOTICE); len(said) != 2 || said[1] != "item 4: repeats an earlier task; flown once" {
		t.Errorf("said %q", said)
	}
}
