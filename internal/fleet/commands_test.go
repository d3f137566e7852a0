package fleet_test

import (
	"math"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func (r rig) untilOnALine() {
	r.t.Helper()
	r.until("on a line", func() bool { return r.copter(1).State().Trigger == hil.TriggerOn })
	r.Run(8 * time.Second)
}

func TestHoldKeepsPlaceAndHeightAndResumeFliesOn(t *testing.T) {
	for name, restart := range map[string]float32{"resuming": 0, "with MIS_RESTART": 1} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
				specs[0].Params = map[string]float32{"MIS_RESTART": restart}
			})
			r.launch(point(-200, 0, 10), line(-200, 100, -200, 500), point(-100, 500, 10))
			r.untilOnALine()
			r.must(r.Hold())
			r.Run(12 * time.Second)
			held := r.copter(1).State()
			r.Run(time.Minute)
			now := r.copter(1).State()
			if r.Status().Copters[0].State != status.CopterHolding || geo.DistanceM(held.Position, now.Position) > 0.5 || math.Abs(held.AltitudeM-now.AltitudeM) > 0.5 {
				t.Errorf("held at %+v, a minute later at %+v", held, now)
			}
			r.must(r.Resume())
			if verdict := r.finish(); verdict.FlownM > 1500 {
				t.Errorf("it flew %.0f m", verdict.FlownM)
			}
		})
	}
}

func TestAHoldEndsWhenTheBatteryIsNeededToGetHome(t *testing.T) {
	r := newRig(t, 1, withRange(4000))
	r.launch(point(900, 0, 10))
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.until("landed", func() bool { return !r.anyArmed() })
	r.wantHeard("cannot hold any longer")
	if verdict := r.Judge(); verdict.Broke(hil.RuleRange) || verdict.Broke(hil.RuleHome) {
		t.Error(verdict)
	}
}

func TestRecallDoesNotWaitForAPlanAndSwitchesTheCameraOff(t *testing.T) {
	r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) { c.Settings.Budget = 30 * time.Second })
	tasks := []task.Task{line(0, 100, 0, 1500)}
	r.launch(tasks...)
	r.untilOnALine()
	r.must(r.Upload(append(tasks, point(50, 900, 10))))
	items := r.count(1, isItem)
	r.must(r.Recall())
	r.Run(2 * time.Second)
	if s := r.copter(1).State(); s.Current != len(r.copter(1).Mission())-2 || s.Trigger != hil.TriggerOff || *items > 0 {
		t.Errorf("after 2 s and %d items: %+v", *items, s)
	}
	r.untilState(status.Ready)
	if r.Status().Counts.Done > 0 {
		t.Error("what the recall skipped was credited")
	}
	r.must(r.Start())
	r.finish()
}

func TestRecallGoesAroundTheFence(t *testing.T) {
	r := newRig(t, 1)
	r.must(r.Fence([]task.Zone{{Path: []geo.Position{fleettest.At(0, 300)}, RadiusM: 150}}))
	r.launch(line(-100, 600, 600, 600))
	r.untilOnALine()
	r.must(r.Recall())
	r.untilState(status.Ready)
	r.must(r.Start())
	r.finish()
}

func TestARecallAtAnyMomentOfALaunchHolds(t *testing.T) {
	for after := time.Duration(0); after < 2*time.Second; after += 50 * time.Millisecond {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 100 * time.Millisecond })
		r.load(point(500, 0, 10), point(0, 0, 10))
		r.must(r.Start())
		r.Run(after)
		r.must(r.Recall())
		r.Run(100 * time.Second)
		if verdict := r.Judge(); r.anyArmed() || verdict.FlownM > 30 || verdict.Broke(hil.RuleClaim) {
			t.Errorf("recalled after %v: %v", after, verdict)
		}
	}
}

func TestResumeAfterARecallGoesBackToWork(t *testing.T) {
	r := newRig(t, 2)
	r.launch(job(14, 2)...)
	r.Run(30 * time.Second)
	r.must(r.Recall())
	r.Run(5 * time.Second)
	r.must(r.Resume())
	r.finish()
}

func TestATakenCopterIsLeftAloneUntilItIsHandedBack(t *testing.T) {
	for name, take := range map[string]func(*hil.Copter){
		"by its pilot":  func(k *hil.Copter) { k.PilotMode(hil.RTL) },
		"by a failsafe": func(k *hil.Copter) { k.Failsafe(hil.RTL) },
		"by a mission of the same length": func(k *hil.Copter) {
			mission := k.Mission()
			for i := 2; i < len(mission); i++ {
				mission[i].LatDeg += 0.0002
			}
			if err := k.Overwrite(mission, false); err != nil {
				t.Fatal(err)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 2)
			tasks := job(14, 2)
			r.launch(tasks...)
			r.Run(10 * time.Second)
			take(r.copter(1))
			r.Run(8 * time.Second)
			commands := r.count(1, commandsIt)
			r.must(r.Hold())
			r.Run(3 * time.Second)
			r.must(r.Start())
			r.finish()
			if *commands > 0 || r.Status().Copters[0].State != status.CopterTaken {
				t.Errorf("%d commands went to %+v", *commands, r.Status().Copters[0])
			}
			r.must(r.HandBack(1))
			r.launch(point(300, 300, 10), point(-300, -300, 10))
			r.finish()
		})
	}
}

func TestACopterHandedBackInTheAirCarriesOn(t *testing.T) {
	r := newRig(t, 1)
	r.launch(line(0, 100, 0, 900), point(200, 900, 10))
	r.untilOnALine()
	r.copter(1).PilotMode(hil.Loiter)
	r.Run(4 * time.Second)
	r.must(r.HandBack(1))
	r.finish()
}

func TestACopterHandedBackBelowItsLineClimbsBeforeItFliesOn(t *testing.T) {
	r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) { c.Airframe.SpeedMPS = 4 })
	upwards := line(0, 100, 0, 500)
	upwards.OneWay = true
	r.launch(upwards)
	r.untilOnALine()
	layerM := r.copter(1).State().AltitudeM
	r.copter(1).PilotMode(hil.Loiter)
	r.Run(6 * time.Second)
	r.must(r.HandBack(1))
	r.until("flying the line again", func() bool {
		s := r.copter(1).State()
		return s.Mode == hil.Auto && s.Trigger == hil.TriggerOn && s.Current > 4
	})
	if s := r.copter(1).State(); layerM-s.AltitudeM > 2 {
		t.Errorf("it took up the line %.0f m too low", layerM-s.AltitudeM)
	}
	r.finish()
	if r.Heard("planning it again") {
		t.Error("it left a gap")
	}
}

func TestACopterHandedBackJustAboveItsPadCarriesOn(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(200, 100, 10))
	r.must(r.Start())
	r.until("off the ground", func() bool { return r.copter(1).State().Airborne })
	r.copter(1).PilotMode(hil.Brake)
	r.Run(4 * time.Second)
	r.must(r.HandBack(1))
	r.finish()
}

func TestTwoCoptersWithOneIDAreReportedAndNotCommanded(t *testing.T) {
	r := newRig(t, 3, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[1].System = 1 })
	commands := r.count(1, commandsIt)
	r.load(job(5, 1)...)
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 1 || *commands > 0 {
		t.Errorf("%d commands; %v", *commands, verdict)
	}
	r.wantHeard("Two copters have system id 1")
}

func TestNothingIsCommandedWhileASecondPlannerIsHeard(t *testing.T) {
	for _, system := range []uint8{200, 201} {
		r := newRig(t, 1)
		commands := r.count(1, commandsIt)
		beat := func() {
			r.Inject(mavlink.Packet{
				From:    mavlink.Address{System: system, Component: 1},
				Message: &common.MessageHeartbeat{Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_GENERIC},
			})
			r.Run(time.Second)
		}
		beat()
		r.must(r.Upload(job(3, 0)))
		for range 10 {
			beat()
		}
		if r.Start() == nil || *commands > 0 {
			t.Errorf("the start was taken, or %d commands were sent", *commands)
		}
		r.wantHeard("Another planner is on the link")
		r.untilState(status.Ready)
	}
}

func TestStatusIsSaidOnRequest(t *testing.T) {
	r := newRig(t, 2)
	r.load(job(4, 0)...)
	r.must(r.Do(r.Peer().Command(common.MAV_CMD_USER_2)))
	r.Run(3 * time.Second)
	if !r.Shown("Copter 2 ready: ") {
		t.Error("the station was not shown copter 2")
	}
}
