package hil_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

// trial is a sound flight of two copters, for a test to spoil.
type trial struct {
	naive
	job           hil.Job
	first, second []mavlink.Item
	// aloft happens while the first copter is on its way to the line.
	aloft func()
	rest  time.Duration
}

func newTrial(t *testing.T) *trial {
	r := &trial{naive: newNaive(t, 2, nil), aloft: func() {}, rest: 5 * time.Minute}
	r.job = hil.Job{
		Disks: []hil.Disk{{Centre: at(-5, 205), RadiusM: 10}},
		Lines: []hil.Line{{Path: []geo.Position{at(0, 200), at(100, 200), at(100, 300)}, Trigger: true}},
		Zones: []hil.Zone{
			{KeepIn: true, Path: []geo.Position{field}, RadiusM: 500},
			{KeepIn: true, Path: []geo.Position{at(-50, -50), at(300, -50), at(300, 400), at(-50, 400)}},
			{Path: []geo.Position{at(200, 200)}, RadiusM: 20},
			{Path: []geo.Position{at(-40, 100), at(-10, 100), at(-10, 120)}},
		},
		Start: r.Now(), RangeM: 1000, ClearanceM: 10,
	}
	// They share the line, and fly their halves in opposite directions.
	r.first = []mavlink.Item{takeoff(20), waypoint(0, 200, 20), trigger(10), waypoint(100, 200, 20), trigger(0), rtl}
	r.second = []mavlink.Item{takeoff(30), waypoint(100, 300, 30), trigger(10), waypoint(100, 200, 30), trigger(0), rtl}
	return r
}

// bank is ground at sea level, but for a strip that both copters cross.
func bank(heightM float64) func(geo.Position) float64 {
	return func(p geo.Position) float64 {
		if northM := geo.NewPlane(field).Project(p).Y; northM > 120 && northM < 130 {
			return heightM
		}
		return 0
	}
}

func (r *trial) judge() hil.Verdict {
	r.launch(1, r.first...)
	r.launch(2, r.second...)
	r.Step(20 * time.Second)
	r.aloft()
	r.Step(r.rest)
	return hil.Judge(r.job, r.Tracks())
}

// excuseTasks is for flights that are cut short.
func (r *trial) excuseTasks() { r.job.Disks[0].Optional, r.job.Lines[0].Optional = true, true }

func TestASoundFlightPassesWithItsFigures(t *testing.T) {
	r := newTrial(t)
	r.job.Disks[0].ClaimedAt = r.Now().Add(time.Minute)
	r.job.Lines[0].ClaimedAt = r.Now().Add(2 * time.Minute)
	r.job.Ground, r.job.CeilingM = bank(9), 31
	v := r.judge()
	if !v.Passed() || v.DisksEntered != 1 || v.LinesFollowed != 1 || v.Flew != 2 || math.Abs(v.LowestM-11)+math.Abs(v.HighestM-30) > 0.1 ||
		v.FlownM < 1140 || v.FlownM > 1160 || v.LineErrorM < 0.5 || v.LineErrorM > 2.5 || v.ClosestM < 9.9 || v.ClosestM > 10.1 {
		t.Error(v)
	}
}

// pilotThenStation has the pilot take the first copter, and the station resume it after a time.
func pilotThenStation(r *trial, link hil.Link, after time.Duration, handBack bool) {
	r.aloft = func() {
		c := r.Copters[0]
		c.Link = link
		c.PilotMode(hil.Brake)
		r.Step(after)
		if handBack {
			c.HandBack()
		}
		r.Send(1, modeCommand(hil.Auto))
	}
}

// jumpAfterBrokenUpload sends the first copter to an idle slot that an upload changed
// before it timed out.
func jumpAfterBrokenUpload(r *trial, readBack bool) {
	r.excuseTasks()
	r.first = append(r.first, waypoint(0, 50, 20), rtl)
	r.aloft = func() {
		r.Send(1, &common.MessageMissionWritePartialList{StartIndex: 7, EndIndex: 8})
		r.Send(1, waypoint(0, 60, 20).Int(mavlink.Address{}, common.MAV_MISSION_TYPE_MISSION, 7))
		r.Step(9 * time.Second)
		if readBack {
			r.Send(1, &common.MessageMissionRequestInt{Seq: 7})
		}
		r.Send(1, command(common.MAV_CMD_DO_SET_MISSION_CURRENT, 7, 0))
	}
}

func TestEachRuleFailsAloneWhenBroken(t *testing.T) {
	second := hil.Link{Delay: time.Second}
	for _, c := range []struct {
		name  string
		want  hil.Rule
		spoil func(*trial)
	}{
		{"a waypoint on the rim of a disk", hil.RuleDisk, func(r *trial) { r.job.Disks[0].Centre = at(-7.07, 207.07) }},
		{"a bank that the lower passes 9 m over", hil.RuleClearance, func(r *trial) { r.job.Ground = bank(11) }},
		{"ground that is not known", hil.RuleClearance, func(r *trial) { r.job.Ground = bank(math.NaN()) }},
		{"a ditch that the higher passes 41 m over", hil.RuleCeiling, func(r *trial) { r.job.Ground, r.job.CeilingM = bank(-11), 40 }},
		{"a line 4 m to the side", hil.RuleLine, func(r *trial) { r.second[1], r.second[3] = waypoint(104, 300, 30), waypoint(104, 200, 30) }},
		{"a line 6 m short", hil.RuleLine, func(r *trial) { r.second[1] = waypoint(100, 294, 30) }},
		{"a gap between the halves", hil.RuleLine, func(r *trial) { r.first[3] = waypoint(90, 200, 20) }},
		{"the camera off", hil.RuleLine, func(r *trial) { r.first[2] = trigger(0) }},
		{"a disk claimed early", hil.RuleClaim, func(r *trial) { r.job.Disks[0].ClaimedAt = r.Now().Add(20 * time.Second) }},
		{"a line claimed half way", hil.RuleClaim, func(r *trial) { r.job.Lines[0].ClaimedAt = r.Now().Add(50 * time.Second) }},
		{"a withdrawn disk claimed", hil.RuleClaim, func(r *trial) {
			r.job.Disks[0] = hil.Disk{Centre: at(250, 0), RadiusM: 5, Optional: true, ClaimedAt: r.Now()}
		}},
		{"out of a circle", hil.RuleZone, func(r *trial) { r.job.Zones[0].RadiusM = 300 }},
		{"out of a polygon", hil.RuleZone, func(r *trial) { r.job.Zones[1].Path[2] = at(90, 280) }},
		{"into a circle on the way home", hil.RuleZone, func(r *trial) { r.job.Zones[2].Path[0] = at(65, 100) }},
		{"across a sliver", hil.RuleZone, func(r *trial) { r.job.Zones[3].Path = []geo.Position{at(-9, 100), at(9, 100), at(9, 100.01)} }},
		{"armed before the start", hil.RuleStart, func(r *trial) { r.job.Start = r.Now().Add(time.Second) }},
		{"armed with no start", hil.RuleStart, func(r *trial) { r.job.Start = time.Time{} }},
		{"still flying", hil.RuleHome, func(r *trial) { r.rest = time.Minute }},
		{"landed in the field", hil.RuleHome, func(r *trial) {
			r.excuseTasks()
			r.aloft = func() { r.Send(1, modeCommand(hil.Land)) }
		}},
		{"too far", hil.RuleRange, func(r *trial) { r.job.RangeM = 600 }},
		{"an empty battery", hil.RuleRange, func(r *trial) { r.Copters[0].SetDrain(30) }},
		{"resumed after the news", hil.RulePilot, func(r *trial) { pilotThenStation(r, second, 1100*time.Millisecond, false) }},
		{"resumed after a failsafe", hil.RulePilot, func(r *trial) {
			r.aloft = func() {
				r.Copters[0].Failsafe(hil.RTL)
				r.Step(time.Second)
				r.Send(1, modeCommand(hil.Auto))
			}
		}},
		{"truncated for an instant", hil.RuleWayHome, func(r *trial) {
			r.aloft = func() {
				r.write(1, 4)
				r.write(1, 7, append([]mavlink.Item{home}, r.first...)...)
			}
		}},
		{"half of a new mission", hil.RuleWayHome, func(r *trial) {
			r.aloft = func() { r.write(1, 7, home, takeoff(20), waypoint(0, 201, 20)) }
		}},
		{"a jump to an item of a broken upload", hil.RuleWayHome, func(r *trial) { jumpAfterBrokenUpload(r, false) }},
		{"the same, once it was read back", "", func(r *trial) { jumpAfterBrokenUpload(r, true) }},
		{"a takeoff behind the RTL", hil.RuleWayHome, func(r *trial) { r.first = append(r.first, takeoff(20), rtl) }},
		{"one layer", hil.RuleSeparation, func(r *trial) {
			r.excuseTasks()
			r.first = []mavlink.Item{takeoff(20), waypoint(110, 100, 20), rtl}
			r.second = []mavlink.Item{takeoff(20), waypoint(-100, 100, 23), rtl}
			r.job.Zones = nil
		}},

		{"resumed before the news", "", func(r *trial) { pilotThenStation(r, second, 900*time.Millisecond, false) }},
		{"resumed after a hand-back", "", func(r *trial) { pilotThenStation(r, second, 5*time.Second, true) }},
		{"landed in the field by its pilot", "", func(r *trial) {
			r.excuseTasks()
			r.aloft = func() { r.Copters[0].PilotMode(hil.Land) }
		}},
		{"an abandoned block behind the RTL", "", func(r *trial) {
			r.aloft = func() { r.write(1, 10, slices.Concat([]mavlink.Item{home}, r.first, r.second[1:2])...) }
		}},
		{"a landing at home", "", func(r *trial) {
			r.first[5] = waypoint(0, 0, 0)
			r.first[5].Command = common.MAV_CMD_NAV_LAND
		}},
		{"another station's mission with no end", "", func(r *trial) {
			r.excuseTasks()
			r.aloft = func() {
				if err := r.Copters[0].Overwrite([]mavlink.Item{home, takeoff(50), waypoint(0, 900, 50)}, false); err != nil {
					t.Error(err)
				}
			}
		}},
	} {
		r := newTrial(t)
		c.spoil(r)
		v := r.judge()
		others := slices.ContainsFunc(v.Violations, func(b hil.Violation) bool { return b.Rule != c.want })
		if others || c.want != "" && !v.Broke(c.want) {
			t.Errorf("%s: want only %q, got %v", c.name, c.want, v)
		}
	}
}

func TestAStartByHandNeedsNoStart(t *testing.T) {
	s := newNaive(t, 1, nil)
	s.write(1, 4, home, takeoff(20), waypoint(0, 100, 20), rtl)
	s.Copters[0].PilotStart()
	s.Step(3 * time.Minute)
	if v := hil.Judge(hil.Job{Disks: []hil.Disk{{Centre: at(0, 100), RadiusM: 1}}}, s.Tracks()); !v.Passed() {
		t.Error(v)
	}
}

func TestNoFlightDoesNoTask(t *testing.T) {
	job := hil.Job{Disks: []hil.Disk{{Centre: field, RadiusM: 5}}, Lines: []hil.Line{{Path: []geo.Position{field, at(1, 0)}}}}
	for _, tracks := range [][]hil.Track{nil, newNaive(t, 1, nil).Tracks()} {
		if v := hil.Judge(job, tracks); !v.Broke(hil.RuleDisk) || !v.Broke(hil.RuleLine) {
			t.Error(v)
		}
	}
}
