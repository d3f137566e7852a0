package fleet_test

import (
	"errors"
	"math"
	"syscall"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func (r rig) powerCut(lasting time.Duration) {
	r.t.Helper()
	r.Kill()
	r.Run(lasting)
	r.must(r.Boot())
}

func TestAnAcknowledgedUploadSurvivesAPowerCut(t *testing.T) {
	r := newRig(t, 1)
	r.must(r.Upload(job(5, 2)))
	r.powerCut(0)
	if total := r.Status().Counts.Total; total != 7 {
		t.Errorf("%d tasks", total)
	}
}

func TestAPowerCutAtAnyMomentOfASwitchLosesNothing(t *testing.T) {
	for after := time.Duration(0); after < 5*time.Second; after += 150 * time.Millisecond {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 30 * time.Millisecond })
		tasks := []task.Task{line(0, 100, 0, 400), point(150, 400, 10)}
		r.launch(tasks...)
		r.untilOnALine()
		r.must(r.Upload(append(tasks, point(-100, 400, 10))))
		r.Run(after)
		r.powerCut(10 * time.Second)
		if verdict := r.finish(); verdict.FlownM > 1400 {
			t.Errorf("cut %v into the switch, it flew %.0f m", after, verdict.FlownM)
		}
	}
}

func TestARestartRewritesNothingAndLaunchesNothing(t *testing.T) {
	r := newRig(t, 3)
	r.load(job(15, 3)...)
	r.must(r.Start())
	r.until("one is climbing", func() bool { return r.Heard("is taking off") })
	r.Run(time.Second)
	arming := []*int{}
	for id := 1; id <= 3; id++ {
		arming = append(arming, r.count(id, isCommand(common.MAV_CMD_COMPONENT_ARM_DISARM, common.MAV_CMD_MISSION_START)))
	}
	r.powerCut(3 * time.Second)
	r.Run(time.Minute)
	if *arming[0]+*arming[1]+*arming[2] > 0 {
		t.Error("the start outlived the power cut")
	}
	r.finish()
}

func TestAHoldAndATakenCopterSurviveAPowerCut(t *testing.T) {
	r := newRig(t, 2)
	r.launch(job(14, 2)...)
	r.Run(10 * time.Second)
	r.copter(1).PilotMode(hil.RTL)
	r.must(r.Hold())
	r.Run(2 * time.Second)
	r.powerCut(5 * time.Second)
	r.Run(10 * time.Second)
	if s := r.Status(); s.Copters[0].State != status.CopterTaken || s.Copters[1].State != status.CopterHolding {
		t.Errorf("%+v", s.Copters)
	}
	r.must(r.Resume())
	r.finish()
}

// The planner rides on a copter, and goes off with each change of that one's battery.
func TestACopterRebootedWhileThePlannerWasOffIsNotTakenForItsPilots(t *testing.T) {
	r := newRig(t, 1)
	r.launch(job(4, 0)...)
	r.Kill()
	r.until("landed", func() bool { return !r.anyArmed() })
	r.copter(1).SwapBattery(true)
	r.powerCut(30 * time.Second)
	r.untilState(status.Ready)
	r.must(r.Start())
	r.finish()
}

func TestAFullDiskRefusesTheUploadButNotTheFlight(t *testing.T) {
	r := newRig(t, 2)
	r.launch(job(12, 2)...)
	r.DiskError = syscall.ENOSPC
	if err := r.Upload(job(3, 0)); !errors.Is(err, mavlink.ErrRefused) || r.Status().Counts.Total != 14 {
		t.Errorf("Upload: %v; %+v", err, r.Status().Counts)
	}
	r.wantHeard("the disk is full")
	r.copter(1).PilotMode(hil.RTL)
	r.finish()
}

func TestARecallThatCouldNotBeSavedIsNotTakenForWorkDone(t *testing.T) {
	for _, dark := range []time.Duration{20 * time.Second, 5 * time.Minute} {
		r := newRig(t, 1)
		r.launch(point(500, 0, 10), point(500, 60, 10))
		r.Run(35 * time.Second)
		r.DiskError = syscall.ENOSPC
		r.must(r.Recall())
		r.Run(2 * time.Second)
		r.DiskError = nil
		r.powerCut(dark)
		r.Run(5 * time.Second)
		if counts := r.Status().Counts; counts.Done > 0 {
			t.Errorf("after %v: %+v", dark, counts)
		}
	}
}

func TestProgressIsSavedSparingly(t *testing.T) {
	r := newRig(t, 1)
	r.launch(job(30, 3)...)
	saves := r.Saves
	r.Run(5 * time.Minute)
	if n := r.Saves - saves; n < 5 || n > 11 {
		t.Errorf("%d saves in five minutes", n)
	}
}

func TestABadUploadIsRefusedByItemAndChangesNothing(t *testing.T) {
	r := newRig(t, 1)
	r.load(job(4, 1)...)
	home := fleettest.Home
	waypoint := mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: home.LatDeg, LonDeg: home.LonDeg, AltM: 30}
	offTheMap, negative := waypoint, waypoint
	offTheMap.LatDeg, negative.Params[1] = 95, -5
	for name, bad := range map[string]mavlink.Item{
		"latitude": offTheMap,
		"radius":   negative,
		"jump":     {Command: common.MAV_CMD_DO_JUMP, Params: [4]float32{1, 2}},
		"open":     {Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Params: [4]float32{10}},
	} {
		r.Said = nil
		next := waypoint
		next.LatDeg += 0.001
		err := r.Do(r.Peer().Upload(common.MAV_MISSION_TYPE_MISSION, []mavlink.Item{waypoint, waypoint, bad, next}))
		if !errors.Is(err, mavlink.ErrRefused) || !r.Heard("item 3") || r.Status().Counts.Total != 5 {
			t.Errorf("%s: %v; said %q; %+v", name, err, r.Said, r.Status().Counts)
		}
	}
}

func (r rig) setParam(name string, value float32) (now float32) {
	r.t.Helper()
	r.SetParam(name, value)
	r.Run(time.Second)
	return r.param(name)
}

func (r rig) param(name string) float32 {
	r.t.Helper()
	read := r.Peer().ReadParam(name)
	r.must(r.Do(read))
	return read.Value()
}

func TestParametersAreCheckedAndKept(t *testing.T) {
	r := newRig(t, 1)
	good := map[string]float32{
		"RANGE": 9000, "RESERVE": 30, "RADIUS": 25, "ALTITUDE": 50, "LAYER_GAP": 8, "SPACING": 12, "BUDGET": 0.5, "OBJECTIVE": 0, "SURVEY_AS": 2,
		"WIND": 4, "WIND_FROM": 270, "AIRSPEED": 14,
	}
	for name, value := range good {
		if got := r.setParam(name, value); got != value {
			t.Errorf("%s = %g after setting %g", name, got, value)
		}
		for _, bad := range []float32{-1, 2e6, float32(math.NaN())} {
			if got := r.setParam(name, bad); got != value {
				t.Errorf("%s = %g after setting %g", name, got, bad)
			}
		}
	}
	r.Config.Settings.ReservePercent = 25 // edited in the settings file, which is the later word
	good["RESERVE"] = 25
	r.powerCut(time.Second)
	for name, value := range good {
		if got := r.param(name); got != value {
			t.Errorf("%s = %g after a restart, want %g", name, got, value)
		}
	}
	r.load(point(100, 0, 0))
	if takeoff := r.copter(1).Mission()[1]; takeoff.AltM != 50 {
		t.Errorf("it takes off to %g m", takeoff.AltM)
	}
}

func TestLayersCannotBeMovedInFlight(t *testing.T) {
	r := newRig(t, 2)
	r.launch(job(10, 0)...)
	if gap := r.setParam("LAYER_GAP", 10); gap != 5 {
		t.Errorf("LAYER_GAP = %g", gap)
	}
}

func TestTheTaskListCanBeDownloaded(t *testing.T) {
	r := newRig(t, 1)
	tasks := job(3, 2)
	r.load(tasks...)
	download := r.Peer().ReadMission(common.MAV_MISSION_TYPE_MISSION)
	r.must(r.Do(download))
	back, err := task.FromItems(download.Items()[1:], task.Ask)
	r.must(err)
	if len(back.Tasks) != len(tasks) {
		t.Fatalf("%d tasks came back", len(back.Tasks))
	}
	for i := range tasks {
		if back.Tasks[i].Key() != tasks[i].Key() {
			t.Errorf("task %d came back as %+v", i, back.Tasks[i])
		}
	}
}

func TestAParameterCannotChangeUnderAnUploadThatIsBeingSaved(t *testing.T) {
	r := newRig(t, 1)
	r.Run(time.Second)
	upload, saves := r.Peer().Upload(common.MAV_MISSION_TYPE_MISSION, task.ToItems([]task.Task{point(100, 0, 0)})), r.Saves
	r.must(r.Do(meanwhile{Exchange: upload, do: func() {
		if r.Saves == saves+1 {
			r.Inject(mavlink.Packet{From: mavlink.Address{System: 254, Component: 190}, Message: &common.MessageParamSet{
				TargetSystem: r.Config.System, TargetComponent: 1, ParamId: "RADIUS", ParamValue: 3, ParamType: common.MAV_PARAM_TYPE_REAL32,
			}})
		}
	}}))
	if radiusM := r.Status().Tasks[0].RadiusM; r.Heard("RADIUS is now 3") != (radiusM == 3) {
		t.Errorf("the point's radius is %g m", radiusM)
	}
}

// meanwhile is an exchange that does something whenever it is asked for its result.
type meanwhile struct {
	mavlink.Exchange
	do func()
}

func (m meanwhile) Result() (bool, error) {
	m.do()
	return m.Exchange.Result()
}

func TestALaunchThatWasNotSavedDoesNotMoveHome(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(900, 0, 10))
	r.DiskError = syscall.ENOSPC
	r.must(r.Start())
	r.Run(60 * time.Second)
	lose[*common.MessageHomePosition](r)
	for offset := range 4 { // whichever of its reports comes first
		r.powerCut(time.Duration(1+offset) * 250 * time.Millisecond)
		if r.Run(3 * time.Second); geo.DistanceM(*r.Status().Copters[0].Home, fleettest.Home) > 1 {
			t.Fatalf("its home is at %v", r.Status().Copters[0].Home)
		}
	}
}

// A jump into the middle of a line may find the copter beside it.
func TestALegEnteredByAJumpIsNotCreditedUnseenAfterAPowerCut(t *testing.T) {
	r := newRig(t, 1)
	tasks := []task.Task{line(0, 100, 0, 400), point(600, 400, 10)}
	r.launch(tasks...)
	r.untilOnALine()
	jumps := r.count(1, isCommand(common.MAV_CMD_DO_SET_MISSION_CURRENT))
	r.must(r.Upload(append(tasks, point(600, 300, 10))))
	r.until("it is jumped", func() bool { return *jumps > 0 })
	r.Run(time.Second)
	r.powerCut(45 * time.Second)
	if r.Run(5 * time.Second); r.Status().Counts.Done > 0 {
		t.Error("the line was taken on trust")
	}
	r.finish()
}

// An RTL in a mission does not disarm, so the cursor runs on into what lies behind it.
func TestALandingUnseenBeforeAHalfWrittenBlockIsNoStrangersDoing(t *testing.T) {
	for name, lose := range map[string]func(r rig, lost bool){
		"link": func(r rig, lost bool) { r.copter(1).Link.Cut = lost },
		"planner": func(r rig, lost bool) {
			if r.Kill(); !lost {
				r.must(r.Boot())
			}
		},
	} {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 50 * time.Millisecond })
		r.load(point(200, 0, 10))
		r.must(r.Start())
		r.until("it climbs", func() bool { return r.Heard("is taking off") })
		r.Run(3 * time.Second)
		before := len(r.copter(1).Mission())
		r.must(r.Upload(job(12, 0)))
		r.until("half written", func() bool { return len(r.copter(1).Mission()) >= before+4 })
		lose(r, true)
		r.until("down", func() bool { return r.copter(1).State().Current >= before })
		lose(r, false)
		if r.Run(30 * time.Second); r.Heard("another station") || r.Heard("someone else") {
			t.Errorf("with the %s lost, it was given up", name)
		}
	}
}

func TestAStaleStateOnTheGroundLeavesALaterGuidedToThePilot(t *testing.T) {
	for _, again := range []bool{false, true} {
		r := newRig(t, 1)
		r.load(point(3000, 0, 10))
		r.DiskError = syscall.ENOSPC
		_ = r.Hold()
		r.Run(time.Second)
		r.DiskError = nil
		r.powerCut(5 * time.Second)
		r.Run(2 * time.Minute)
		if again { // a clean restart after a good save
			r.load(point(3000, 10, 10))
			r.Run(time.Second)
			r.powerCut(5 * time.Second)
			r.Run(10 * time.Second)
		}
		r.launch(point(3000, 0, 10))
		r.Run(60 * time.Second)
		r.copter(1).PilotMode(hil.Guided)
		if r.Run(10 * time.Second); r.copter(1).State().Mode != hil.Guided {
			t.Errorf("second restart %v: taken from its pilot, now in %v", again, r.copter(1).State().Mode)
		}
	}
}

func TestATakeoffThatWasNeverHeardOfOutlastsTwoRestarts(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(2000, 0, 10))
	r.must(r.Start())
	r.Garble = func(mavlink.Packet) bool { return r.copter(1).State().Mode != hil.Auto }
	r.until("told to take off", func() bool { return r.copter(1).State().Mode == hil.Auto })
	r.Garble = nil
	r.copter(1).Link.Cut = true
	r.powerCut(5 * time.Second)
	r.Run(30 * time.Second)
	r.must(r.Upload([]task.Task{point(2000, 0, 10), point(1900, 50, 10)}))
	r.copter(1).Link.Cut = false
	r.powerCut(5 * time.Second)
	if r.Run(10 * time.Second); r.Status().Copters[0].State != status.CopterFlying {
		t.Errorf("it is %+v", r.Status().Copters[0])
	}
}

func TestAMissionThatAStaleStateLacksIsKnownByItsStamp(t *testing.T) {
	for _, held := range []bool{false, true} {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].PowerOn = 0 })
		r.must(r.Upload([]task.Task{point(900, 0, 10)}))
		r.DiskError = syscall.ENOSPC
		r.must(r.Start())
		r.until("it is on its way", func() bool { return geo.DistanceM(r.copter(1).State().Position, fleettest.Home) > 100 })
		if held {
			r.must(r.Hold())
			r.until("it is stopped", func() bool { return r.copter(1).State().Mode == hil.Guided })
		}
		r.powerCut(5 * time.Second)
		if r.finish(); r.Heard("pilot") {
			t.Errorf("held %v: it was left to a pilot", held)
		}
	}
}

func TestAnOldCopterThatLandedUnseenIsNotPausedWhileItsMissionIsRead(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = "4.4" })
	r.launch(point(300, 0, 10))
	r.Run(40 * time.Second)
	r.Kill()
	r.until("it is down", func() bool { return !r.anyArmed() })
	r.Tap = func(_ uint8, m message.Message) bool {
		return m.GetID() != (*common.MessageMissionRequestInt)(nil).GetID()
	}
	r.must(r.Boot())
	if r.Run(10 * time.Second); r.Heard("paused") {
		t.Error("it is taken for paused")
	}
}
