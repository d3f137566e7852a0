package fleet_test

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func (r rig) untilDone(n int) {
	r.t.Helper()
	r.until("tasks done", func() bool { return r.Elapsed()%time.Second == 0 && r.Status().Counts.Done >= n })
}

func TestTasksAddedInFlightAreFlownWithoutLeavingAuto(t *testing.T) {
	r := newRig(t, 1)
	tasks := job(8, 2)
	r.launch(tasks...)
	r.untilDone(3)
	modes := r.count(1, isCommand(common.MAV_CMD_DO_SET_MODE))
	r.must(r.Upload(append(tasks, point(500, 500, 10), line(-500, 100, -500, 300))))
	if done := r.Status().Counts.Done; done < 3 {
		t.Errorf("%d tasks are still done", done)
	}
	r.finish()
	if *modes > 0 {
		t.Errorf("its mode was changed %d times", *modes)
	}
}

func TestTheFlownPartOfALineIsNotFlownAgain(t *testing.T) {
	r := newRig(t, 1)
	long := line(0, 50, 0, 2050)
	long.OneWay = true
	r.launch(long)
	r.until("half way", func() bool { return geo.DistanceM(r.copter(1).State().Position, fleettest.Home) > 1000 })
	r.must(r.Upload([]task.Task{long, point(100, 2050, 10)}))
	if verdict := r.finish(); verdict.FlownM > 4300 {
		t.Errorf("it flew %.0f m for a round trip of 4200", verdict.FlownM)
	}
}

func TestAWithdrawnTaskIsNotFlown(t *testing.T) {
	r := newRig(t, 1)
	near := point(300, 0, 10)
	r.launch(near, point(3000, 0, 10))
	r.must(r.Upload([]task.Task{near}))
	if verdict := r.finish(); verdict.FlownM > 1000 {
		t.Errorf("it flew %.0f m", verdict.FlownM)
	}
}

func TestTasksSentBackAsFloatsKeepTheirProgress(t *testing.T) {
	r := newRig(t, 1)
	tasks := job(5, 2)
	r.launch(tasks...)
	r.untilDone(4)
	items := task.ToItems(tasks)
	for i := range items {
		items[i].LatDeg, items[i].LonDeg = float64(float32(items[i].LatDeg)), float64(float32(items[i].LonDeg))
	}
	r.must(r.Do(r.Peer().Upload(common.MAV_MISSION_TYPE_MISSION, items)))
	if counts := r.Status().Counts; counts.Done < 4 || counts.Total != 7 {
		t.Errorf("%+v", counts)
	}
}

func TestOneAddedTaskRewritesOneCopter(t *testing.T) {
	r := newRig(t, 3)
	tasks := []task.Task{point(1500, 0, 10), point(-800, 1300, 10), point(-800, -1300, 10)}
	r.launch(tasks...)
	r.Run(10 * time.Second)
	sent := []*int{r.count(1, isItem), r.count(2, isItem), r.count(3, isItem)}
	r.must(r.Upload(append(tasks, point(1500, 60, 10))))
	r.finish()
	if rewritten := slices.DeleteFunc(sent, func(n *int) bool { return *n == 0 }); len(rewritten) != 1 || *rewritten[0] > 16 {
		t.Errorf("%d copters were rewritten", len(rewritten))
	}
}

func TestABurstOfEventsMakesOnePlan(t *testing.T) {
	r := newRig(t, 3)
	r.launch(job(20, 2)...)
	r.Run(5 * time.Second)
	plans := r.Plans
	r.copter(1).PilotMode(hil.RTL)
	r.copter(2).Failsafe(hil.RTL)
	r.Run(5 * time.Second)
	if r.Plans != plans+1 {
		t.Errorf("%d plans", r.Plans-plans)
	}
}

// The link is cut after each message of the change in turn. The judge checks at
// every instant that the copter's mission ends at home.
func TestALinkCutAtAnyPointOfASwitchLosesNothing(t *testing.T) {
	for name, storage := range map[string]int{"room to spare": 650, "short of storage": 16} {
		t.Run(name, func(t *testing.T) {
			for cutAfter, cut := 0, true; cut; cutAfter++ {
				r := newRig(t, 1, func(c *fleet.Config, specs []hil.CopterSpec) { c.Slots, specs[0].Storage = storage, storage })
				tasks := []task.Task{point(200, 0, 10), line(200, 100, 100, 100), point(0, 150, 10)}
				r.launch(tasks...)
				sent := 0
				cut = false
				r.Tap = func(system uint8, m message.Message) bool {
					if system == 1 && commandsIt(m) {
						if sent++; sent == cutAfter+1 {
							cut, r.copter(1).Link.Cut = true, true
						}
					}
					return true
				}
				r.must(r.Upload(append(tasks, point(300, 50, 10))))
				r.Run(25 * time.Second)
				r.copter(1).Link.Cut = false
				if r.UntilState(time.Hour, status.Ready, status.Finished); r.Status().State == status.Ready {
					r.must(r.Start())
				}
				r.finish()
				if !cut && r.Heard("short of mission storage") != (storage < 650) {
					t.Errorf("held in GUIDED: %v", r.Heard("short of mission storage"))
				}
			}
		})
	}
}

// An append to full storage is answered with ERROR, not with NO_SPACE. For the
// last item of a block, that looks like a lost ACK.
func TestStorageThatFillsUpInFlightIsNoticed(t *testing.T) {
	for storage := 35; storage < 42; storage++ {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
			specs[0].Storage, specs[0].Link.Delay = storage, 50*time.Millisecond
		})
		r.launch(job(30, 0)...)
		r.must(r.Upload([]task.Task{point(500, 500, 10)}))
		r.finish()
		if r.Heard("does not take its mission") {
			t.Errorf("with %d slots, the write was tried again and again", storage)
		}
	}
}

// Each write stops the copter, so writes that never succeed could keep it from home.
func TestWritesThatKeepFailingDoNotKeepACopterAloft(t *testing.T) {
	r := newRig(t, 1, withRange(3500))
	tasks := []task.Task{point(700, 0, 10)}
	r.launch(tasks...)
	r.untilDone(1)
	r.Garble = func(p mavlink.Packet) bool {
		if item, ok := p.Message.(*common.MessageMissionItemInt); ok && item.Seq > 6 {
			item.X += 1000
		}
		return true
	}
	r.copter(1).Link.Delay = 150 * time.Millisecond
	r.must(r.Upload(append(tasks, point(600, 50, 10), point(500, -50, 10), point(400, 50, 10), point(300, -50, 10))))
	r.until("landed", func() bool { return !r.anyArmed() })
	if used := r.copter(1).State().BatteryUsed; used > 0.85 {
		t.Errorf("it landed with %.0f%% used", 100*used)
	}
}

func TestStorageIsReusedOverManySwitches(t *testing.T) {
	r := newRig(t, 1)
	far := point(6000, 0, 10)
	r.launch(far)
	for i := range 30 {
		r.must(r.Upload([]task.Task{far, point(5000, float64(100+50*i), 10)}))
		r.Run(5 * time.Second)
	}
	if held := len(r.copter(1).Mission()); held > 25 {
		t.Errorf("it holds %d items", held)
	}
}

func TestAFastDrainBringsTheCopterHomeInTime(t *testing.T) {
	r := newRig(t, 1, withRange(6000))
	r.launch(job(25, 2)[:18]...)
	r.copter(1).SetDrain(1.8)
	r.until("landed", func() bool { return !r.anyArmed() })
	r.wantHeard("short of range")
	if used := r.copter(1).State().BatteryUsed; used > 0.85 {
		t.Errorf("it landed with %.0f%% used", 100*used)
	}
	r.copter(1).SetDrain(1)
	r.swapAndFinish()
}

// swapAndFinish flies the sorties that are left, each on a fresh battery.
func (r rig) swapAndFinish() {
	r.t.Helper()
	for range 5 {
		if r.UntilState(time.Hour, status.Ready, status.Blocked, status.Finished); r.Status().State == status.Finished {
			break
		}
		if r.Until(time.Minute, r.anyArmed) {
			r.t.Fatal("a sortie began without a start")
		}
		r.copter(1).SwapBattery(true)
		r.Run(3 * time.Second)
		r.must(r.Start())
		r.untilState(status.Flying)
	}
	r.finish()
}

func TestWithoutABatteryReadingTheDistanceIsCounted(t *testing.T) {
	r := newRig(t, 1, withRange(3000), func(_ *fleet.Config, specs []hil.CopterSpec) {
		specs[0].Params = map[string]float32{"BATT_MONITOR": 0}
	})
	r.launch(point(700, 0, 10), point(-700, 0, 10))
	r.untilState(status.Blocked)
	r.wantHeard("needs a fresh battery")
	r.swapAndFinish()
}

func TestACopterThatJoinsTakesAShareAtTheNextStart(t *testing.T) {
	r := newRig(t, 2, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[1].PowerOn = 30 * time.Second })
	r.load(job(25, 4)...)
	r.must(r.Start())
	r.Run(80 * time.Second)
	if r.copter(2).State().Armed {
		t.Fatal("it launched on a start from before it joined")
	}
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 2 {
		t.Error(verdict)
	}
}

func TestASilentCoptersTasksGoToTheOthersAndItsWorkIsCredited(t *testing.T) {
	r := newRig(t, 2)
	r.launch(point(400, 0, 10), line(400, 100, 400, 300), point(-400, 0, 10), line(-400, 100, -400, 300), point(0, -400, 10))
	r.copter(1).Link.Cut = true
	r.Run(25 * time.Second)
	r.wantHeard("Copter 1 is silent")
	if s := r.Status(); s.Copters[1].TasksLeft+s.Counts.Done != 5 {
		t.Errorf("%+v; %+v", s.Counts, s.Copters[1])
	}
	r.Run(45 * time.Second)
	before := r.Status().Counts.Done
	r.copter(1).Link.Cut = false
	r.Run(5 * time.Second)
	if after := r.Status().Counts.Done; after <= before {
		t.Errorf("%d tasks were done before it was heard again, and %d after", before, after)
	}
	r.finish()
}

func TestASilenceIsNotTakenForAFlatBattery(t *testing.T) {
	for silence := 100 * time.Second; silence < 101*time.Second; silence += 100 * time.Millisecond {
		r := newRig(t, 1, withRange(5000))
		r.launch(point(1500, 0, 10))
		r.copter(1).Link.Cut = true
		r.Run(silence)
		r.copter(1).Link.Cut = false
		r.finish()
	}
}

func TestACopterThatFinishedInSilenceIsCredited(t *testing.T) {
	r := newRig(t, 1)
	r.launch(job(4, 1)...)
	r.copter(1).Link.Cut = true
	r.until("landed", func() bool { return !r.anyArmed() })
	r.copter(1).Link.Cut = false
	r.Run(10 * time.Second)
	if s := r.Status(); s.State != status.Finished {
		t.Errorf("%s: %+v", s.State, s.Counts)
	}
	r.finish()
}

func TestWhatAPilotCutShortInSilenceIsNotCredited(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(800, 0, 10))
	r.copter(1).Link.Cut = true
	r.Run(10 * time.Second)
	r.copter(1).PilotMode(hil.RTL)
	r.Run(5 * time.Minute)
	r.copter(1).Link.Cut = false
	r.Run(10 * time.Second)
	if counts := r.Status().Counts; counts.Done != 0 {
		t.Errorf("%+v", counts)
	}
}

func TestAFenceUploadedInFlightIsFlownAround(t *testing.T) {
	r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) { c.Settings.Objective = sortie.Distance })
	r.launch(point(0, 900, 10))
	r.must(r.Fence([]task.Zone{{Path: []geo.Position{fleettest.At(0, 500)}, RadiusM: 100}}))
	r.finish()
}

func TestAnAreaIsSharedAndFlown(t *testing.T) {
	r := newRig(t, 2)
	area := line(50, 50, 350, 50, 350, 250, 200, 150, 50, 250)
	area.Kind = task.Area
	r.launch(area)
	if verdict := r.finish(); verdict.Flew != 2 || verdict.LinesFollowed < 8 {
		t.Error(verdict)
	}
}

func TestNoPartOfALineIsCreditedThatAJumpTookTheCameraOffFor(t *testing.T) {
	// The recall falls on every part of the line, its ends too, and its reports are late.
	for afterS := 0.0; afterS < 16; afterS += 0.35 {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
			specs[0].Link = hil.Link{Delay: 100 * time.Millisecond, Loss: 0.2}
		})
		r.launch(line(0, 200, 90, 200))
		r.until("on the line", func() bool { return r.copter(1).State().Trigger == hil.TriggerOn })
		r.Run(time.Duration(afterS * float64(time.Second)))
		r.must(r.Recall())
		r.Run(7 * time.Second)
		r.must(r.Resume())
		r.finish()
	}
}

func TestACopterThatHasBegunToLandIsNotSentOffAgain(t *testing.T) {
	r := newRig(t, 1)
	groundM := r.copter(1).State().AltitudeM
	r.launch(point(300, 0, 10))
	r.untilDone(1)
	r.until("nearly home", func() bool { return fromHomeM(r.copter(1).State()) < 100 })
	r.Tap = func(_ uint8, m message.Message) bool { return !isItem(m) || r.copter(1).State().AltitudeM < groundM+8 }
	r.must(r.Upload([]task.Task{point(300, 0, 10), point(0, 300, 10)}))
	r.until("landed", func() bool {
		s := r.copter(1).State()
		if s.AltitudeM < groundM+20 && fromHomeM(s) > 3 {
			t.Fatalf("it flies off %.0f m above the ground", s.AltitudeM-groundM)
		}
		return !s.Armed
	})
}

// A long block is added by sending the whole mission again.
func TestAMissionReplacedUnseenIsNotWrittenOver(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(900, 0, 10))
	r.Run(22 * time.Second)
	r.Garble = func(p mavlink.Packet) bool {
		_, isText := p.Message.(*common.MessageStatustext)
		return !isText
	}
	r.must(r.Upload(job(40, 0)))
	r.Run(900 * time.Millisecond)
	theirs := r.copter(1).Mission()
	theirs[r.copter(1).State().Current].AltM += 5
	r.must(r.copter(1).Overwrite(theirs, false))
	if r.Run(10 * time.Second); !slices.Equal(r.copter(1).Mission(), theirs) {
		t.Error("it was written over")
	}
}

func TestAMissionReplacedWhileWeWriteOrWaitToJumpIsNoticed(t *testing.T) {
	for _, after := range []time.Duration{0, 3 * time.Second} {
		r := newRig(t, 1)
		r.launch(point(1500, 0, 10))
		r.Run(30 * time.Second)
		written, readBack := r.count(1, isItem), false
		r.Garble = func(p mavlink.Packet) bool {
			item, isItem := p.Message.(*common.MessageMissionItemInt)
			readBack = readBack || isItem && *written > 0 && int(item.Seq) == len(r.copter(1).Mission())-1
			_, isText := p.Message.(*common.MessageStatustext)
			return !isText
		}
		if after > 0 { // its next mission is then stored while it waits
			r.must(r.Hold())
			r.Run(20 * time.Second)
			*written, readBack = 0, false
			r.must(r.Resume())
			r.must(r.Hold())
		}
		r.must(r.Upload([]task.Task{point(1500, 0, 10), point(400, 300, 10)}))
		if after == 0 {
			r.until("read back", func() bool { return readBack })
		}
		r.Run(after)
		mission := r.copter(1).Mission()
		mission[r.copter(1).State().Current].LatDeg += 0.001
		r.must(r.copter(1).Overwrite(mission, false))
		jumps := r.count(1, isCommand(common.MAV_CMD_DO_SET_MISSION_CURRENT))
		if r.Run(6 * time.Second); *jumps > 0 || !r.Heard("given another mission") {
			t.Errorf("replaced %v after a write: %d jumps", after, *jumps)
		}
	}
}
