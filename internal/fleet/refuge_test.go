package fleet_test

import (
	"fmt"
	"math"
	"slices"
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

// untilInRefuge waits until copter 1 has been stopped, and is in AUTO again.
func (r rig) untilInRefuge() {
	r.t.Helper()
	r.until("stopped", func() bool { return r.copter(1).State().Mode == hil.Guided })
	r.until("in its refuge", func() bool { return r.copter(1).State().Mode == hil.Auto })
}

// wantHomeOnItsReserve waits for copter 1 to land, and holds the flight to the rules.
func (r rig) wantHomeOnItsReserve() {
	r.t.Helper()
	r.untilLanded()
	s, verdict := r.copter(1).State(), r.Judge()
	if s.BatteryUsed > 0.81 || fromHomeM(s) > 3 || verdict.Broke(hil.RuleZone) || verdict.Broke(hil.RuleWayHome) {
		r.t.Errorf("it came down %.0f m from home, with %.0f%% of its battery used: %v", fromHomeM(s), 100*s.BatteryUsed, verdict)
	}
}

func TestAHeldCopterComesHomeByItselfWithItsReserve(t *testing.T) {
	for name, lose := range map[string]func(rig){
		"planner": func(r rig) { r.Kill() },
		"link":    func(r rig) { r.copter(1).Link.Cut = true },
	} {
		for held := time.Duration(0); held < 4*time.Minute; held += 25 * time.Second {
			t.Run(fmt.Sprintf("the %s lost after %v", name, held), func(t *testing.T) {
				r := newRig(t, 1, withRange(5000))
				r.must(r.Fence(keepOut(150, 0, 50)))
				r.launch(point(900, 0, 10))
				r.Run(40 * time.Second)
				r.must(r.Hold())
				r.untilInRefuge()
				r.Run(held)
				lose(r)
				r.wantHomeOnItsReserve()
			})
		}
	}
}

func TestAHeldCopterHasItsRefugeWithinSecondsThoughWritesFailedBefore(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(3000, 0, 10))
	r.Tap = func(_ uint8, m message.Message) bool { return !isItem(m) }
	r.must(r.Upload([]task.Task{point(0, 3000, 10)}))
	r.Run(100 * time.Second)
	r.Tap = nil
	r.must(r.Hold())
	heldAt := r.Elapsed()
	if r.untilInRefuge(); r.Elapsed()-heldAt > 6*time.Second {
		t.Errorf("it was in GUIDED for %v", r.Elapsed()-heldAt)
	}
}

func TestAHoldOutlastsTheWaitOfItsRefuge(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Loss = 0.2 })
	r.launch(point(900, 0, 10))
	r.Run(30 * time.Second)
	r.must(r.Hold())
	r.untilInRefuge()
	r.Run(5 * time.Second)
	held := r.copter(1).State().Position
	if r.Until(10*time.Minute, func() bool { return geo.DistanceM(r.copter(1).State().Position, held) > 0.5 }) {
		t.Fatalf("it left after %v", r.Elapsed())
	}
	items := r.count(1, isItem)
	r.must(r.Resume())
	if r.finish(); *items > 0 {
		t.Errorf("%d items were written for it to go on", *items)
	}
}

func TestTasksChangedInAHoldAreFlownOnlyAfterIt(t *testing.T) {
	for _, slots := range []int{650, 30, 14} {
		r := newRig(t, 1, func(c *fleet.Config, specs []hil.CopterSpec) { c.Slots, specs[0].Storage = slots, slots })
		r.launch(job(7, 0)...)
		r.Run(20 * time.Second)
		r.must(r.Hold())
		r.untilInRefuge()
		r.Run(5 * time.Second)
		held := r.copter(1).State().Position
		r.must(r.Upload(job(8, 0)[2:]))
		r.untilState(status.Holding)
		r.Run(time.Minute)
		if s := r.copter(1).State(); geo.DistanceM(s.Position, held) > 0.5 || s.Mode != hil.Auto {
			t.Errorf("with %d slots it is at %+v", slots, s)
		}
		r.must(r.Resume())
		r.finish()
	}
}

func TestACopterStoppedForOtherReasonsHasARefugeToo(t *testing.T) {
	slowPlans := func(c *fleet.Config, _ []hil.CopterSpec) { c.Settings.Budget = 20 * time.Second }
	t.Run("handed back", func(t *testing.T) {
		r := newRig(t, 1, withRange(5000), slowPlans)
		r.launch(point(900, 0, 10))
		r.Run(40 * time.Second)
		r.copter(1).PilotMode(hil.Brake)
		r.Run(5 * time.Second)
		r.must(r.HandBack(1))
		r.untilInRefuge()
		r.Kill()
		r.wantHomeOnItsReserve()
	})
	t.Run("short of storage", func(t *testing.T) {
		r := newRig(t, 1, withRange(12000), func(c *fleet.Config, specs []hil.CopterSpec) { c.Slots, specs[0].Link.Delay = 40, 100*time.Millisecond })
		r.launch(job(22, 0)...)
		r.must(r.Upload(job(44, 0)[22:]))
		r.untilInRefuge()
		if r.Kill(); r.copter(1).Mission()[r.copter(1).State().Current].Params[0] < 5 {
			t.Error("it was kept in GUIDED for the whole of the rewrite")
		}
		r.wantHomeOnItsReserve()
	})
}

func TestACopterGivenUpInOurGuidedIsNotLeftHovering(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(900, 0, 10))
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.Run(time.Second)
	r.must(r.copter(1).Overwrite(r.copter(1).Mission()[:3], false))
	r.wantHomeInTime()
	r.wantHeard("switched to RTL")
}

func TestAHandBackSurvivesAPowerCutBeforeTheCopterIsTold(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(900, 0, 10))
	r.Run(40 * time.Second)
	r.copter(1).PilotMode(hil.Brake)
	r.Run(5 * time.Second)
	r.copter(1).Link.Cut = true
	r.must(r.HandBack(1))
	r.Run(200 * time.Millisecond)
	r.Kill()
	r.copter(1).Link.Cut = false
	r.must(r.Boot())
	r.finish()
}

func TestAWayHomeIsCheckedAgainstTheFenceAfterARestart(t *testing.T) {
	for name, order := range map[string]func(*fleettest.Rig) error{"held": (*fleettest.Rig).Hold, "recalled": (*fleettest.Rig).Recall} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1)
			r.launch(point(1500, 0, 10))
			r.Run(100 * time.Second)
			r.must(order(r.Rig))
			r.Run(15 * time.Second)
			r.must(r.Fence(keepOut(300, 0, 60)))
			r.powerCut(3 * time.Second)
			r.Run(20 * time.Second)
			r.Kill()
			r.until("landed", func() bool {
				if geo.DistanceM(r.copter(1).State().Position, fleettest.At(300, 0)) < 60 {
					t.Fatal("it flew into the zone")
				}
				return !r.anyArmed()
			})
		})
	}
}

func TestAPilotsGuidedIsNotTakenForAHoldAfterARestart(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(1500, 0, 10))
	r.must(r.Hold())
	r.untilInRefuge()
	r.Run(5 * time.Second)
	r.Kill()
	r.copter(1).PilotMode(hil.Guided)
	r.must(r.Boot())
	if r.Run(30 * time.Second); r.copter(1).State().Mode != hil.Guided {
		t.Error("it was taken from its pilot")
	}
}

func TestAStopThatCouldNotBeSavedLeavesNoCopterHovering(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(1500, 0, 10))
	r.Run(20 * time.Second)
	r.copter(1).PilotMode(hil.Brake)
	r.Run(5 * time.Second)
	r.DiskError = syscall.ENOSPC
	r.must(r.HandBack(1))
	r.until("stopped", func() bool { return r.copter(1).State().Mode == hil.Guided })
	r.powerCut(5 * time.Second)
	r.wantHomeInTime()
}

func TestAResumeNeverCrossesARenewalOfTheWait(t *testing.T) {
	for after := 29 * time.Second; after < 32*time.Second; after += 50 * time.Millisecond {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Jitter = 200 * time.Millisecond })
		r.launch(point(600, 0, 10))
		r.must(r.Hold())
		r.untilInRefuge()
		r.Run(after)
		r.must(r.Resume())
		if r.Run(10 * time.Second); r.Status().Copters[0].State != status.CopterFlying {
			t.Fatalf("resumed after %v, it is %+v", after, r.Status().Copters[0].Note)
		}
	}
}

// Tasks at heights of their own take copters to each other's layers.
func TestCoptersHeldAtOneHeightComeHomeAtDifferentHeights(t *testing.T) {
	level := false
	for _, heightsM := range [][2]float64{{30, 35}, {35, 30}} {
		r := newRig(t, 2)
		near, far := line(200, 100, 900, 100), line(300, 250, 1000, 250)
		near.Altitude.M, far.Altitude.M = heightsM[0], heightsM[1]
		near.Altitude.Datum, far.Altitude.Datum = task.AboveHome, task.AboveHome
		near.OneWay, far.OneWay = true, true
		r.launch(near, far)
		r.Run(55 * time.Second)
		r.must(r.Hold())
		r.Run(15 * time.Second)
		apartM := func() float64 { return math.Abs(r.copter(1).State().AltitudeM - r.copter(2).State().AltitudeM) }
		level = level || apartM() < 1
		r.Kill()
		r.until("one is nearly home", func() bool { return min(fromHomeM(r.copter(1).State()), fromHomeM(r.copter(2).State())) < 20 })
		if apartM() < 4 {
			t.Errorf("with lines at %v m, they come home %.1f m apart in height", heightsM, apartM())
		}
	}
	if !level {
		t.Error("they were never held at one height")
	}
}

// An RTL in a mission does not disarm, so the cursor runs on into what lies behind it.
func TestAHoldThatCrossesTheTouchdownLeavesTheCopterOurs(t *testing.T) {
	for after := time.Duration(0); after < 3*time.Second; after += 200 * time.Millisecond {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 150 * time.Millisecond })
		groundM := r.copter(1).State().AltitudeM
		r.launch(point(900, 0, 10))
		r.Run(20 * time.Second)
		first := len(r.copter(1).Mission())
		r.must(r.Upload(job(8, 0)))
		r.until("another block is begun", func() bool { return len(r.copter(1).Mission()) > first+3 })
		r.must(r.Recall())
		r.until("nearly down", func() bool { return r.copter(1).State().AltitudeM < groundM+0.3 })
		r.Run(after)
		r.must(r.Hold())
		r.Run(10 * time.Second)
		r.must(r.Recall())
		if r.untilLanded(); r.Heard("another station") {
			t.Errorf("held %v into its touchdown, it was given up", after)
		}
	}
}

func TestAMissionReplacedWhileARefugeIsWrittenIsNoticed(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(900, 0, 10))
	r.Run(40 * time.Second)
	replaced, written := false, r.count(1, isItem)
	// It comes between two appends, and no text tells of it.
	r.Garble = func(p mavlink.Packet) bool {
		if _, ok := p.Message.(*common.MessageMissionAck); ok && !replaced && *written > 0 {
			replaced = r.copter(1).Overwrite(r.copter(1).Mission()[:r.copter(1).State().Current+1], false) == nil
		}
		_, isText := p.Message.(*common.MessageStatustext)
		return !isText
	}
	r.must(r.Hold())
	r.Run(30 * time.Second)
	r.wantHeard("given another mission by someone else")
	r.wantHomeInTime()
}

func TestACopterGivenUpAsItWasLetGoIsNotLeftHovering(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(900, 0, 10))
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.until("stopped", func() bool { return r.Status().Copters[0].Mode == "GUIDED" })
	r.Tap = func(_ uint8, m message.Message) bool {
		long, ok := m.(*common.MessageCommandLong)
		return !ok || long.Command != common.MAV_CMD_DO_SET_MODE || long.Param2 != float32(hil.Auto)
	}
	r.must(r.Resume())
	r.Run(time.Second)
	r.must(r.copter(1).Overwrite(r.copter(1).Mission()[:3], false))
	r.wantHomeInTime()
}

func TestAHandBackIsRefusedUntilItIsKnownWhetherTheCopterFlies(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(900, 0, 10))
	r.Run(40 * time.Second)
	r.copter(1).PilotMode(hil.Brake)
	r.Run(5 * time.Second)
	r.must(r.Boot())
	if err := r.HandBack(1); err == nil {
		t.Error("it was accepted before the copter was heard")
	}
	// In a failsafe, its heartbeat does not say that it flies.
	r.Garble = func(p mavlink.Packet) bool {
		if beat, ok := p.Message.(*common.MessageHeartbeat); ok {
			beat.SystemStatus = common.MAV_STATE_CRITICAL
		}
		_, isFix := p.Message.(*common.MessageGlobalPositionInt)
		return !isFix
	}
	if r.Run(3 * time.Second); r.HandBack(1) == nil {
		t.Error("it was accepted before the copter had told its height")
	}
	r.Garble = nil
	r.Run(5 * time.Second)
	r.must(r.HandBack(1))
	r.finish()
}

func TestABlockThatIsEditedDuringAHoldIsNotResumed(t *testing.T) {
	r := newRig(t, 1)
	r.must(r.Fence(keepOut(600, 300, 60)))
	r.launch(point(500, 0, 5), point(520, 30, 5), point(540, 0, 5), point(560, 40, 5))
	r.Run(20 * time.Second)
	r.must(r.Hold())
	r.untilInRefuge()
	r.Run(10 * time.Second)
	items := slices.Clone(r.copter(1).Mission())
	to := fleettest.At(600, 300)
	for i := 1; i < r.copter(1).State().Current; i++ {
		if items[i].Command == common.MAV_CMD_NAV_WAYPOINT && geo.DistanceM(geo.Position{LatDeg: items[i].LatDeg, LonDeg: items[i].LonDeg}, fleettest.At(520, 30)) < 10 {
			items[i].LatDeg, items[i].LonDeg = to.LatDeg, to.LonDeg
		}
	}
	r.must(r.copter(1).Overwrite(items, true))
	r.Run(10 * time.Second)
	r.must(r.Resume())
	if r.Until(4*time.Minute, func() bool { return geo.DistanceM(r.copter(1).State().Position, to) < 50 }) {
		t.Error("it flew the edited block, into the zone")
	}
}

func TestACopterTakenForTwinsInOurStopIsNotLeftHovering(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(3000, 0, 10))
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.Run(time.Second)
	n := 0
	r.Garble = func(p mavlink.Packet) bool {
		if m, ok := p.Message.(*common.MessageGlobalPositionInt); ok {
			if n++; n%2 == 0 {
				m.Lat += 100000
			}
		}
		return true
	}
	r.Run(3 * time.Second)
	r.Garble = nil
	if r.Run(5 * time.Minute); r.copter(1).State().Mode == hil.Guided {
		t.Errorf("it still hovers in GUIDED: %v", r.Status().Copters[0].Note)
	}
}

// Resumed while it brakes for the end of a line, it would switch the camera off at once.
func TestAShortHoldAtTheEndOfALineCostsNoneOfIt(t *testing.T) {
	for leftM := 35.0; leftM <= 44; leftM += 3 {
		r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) { c.Airframe.SpeedMPS = 14 })
		road := line(100, 0, 400, 0)
		road.OneWay = true
		r.launch(road)
		r.until("near the end", func() bool { return fromHomeM(r.copter(1).State()) > 400-leftM })
		r.must(r.Hold())
		r.Run(600 * time.Millisecond)
		r.must(r.Resume())
		r.finish()
	}
}
