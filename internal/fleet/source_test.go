package fleet_test

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

// onTwoLinks has copter 1 under way, heard on a quick link and on one that is 6 s behind.
func onTwoLinks(t *testing.T, slowFirst bool) rig {
	t.Helper()
	r := newRig(t, 1)
	if r.copter(1).Backup = (&hil.Link{Delay: 6 * time.Second}); slowFirst {
		r.Kill()
		r.copter(1).Link.Cut = true
		r.Run(10 * time.Second)
		r.must(r.Boot())
		r.Run(15 * time.Second)
		r.copter(1).Link.Cut = false
	}
	r.Run(15 * time.Second)
	r.launch(point(1500, 0, 10), point(1500, 300, 10))
	r.Run(30 * time.Second)
	return r
}

func (r rig) wantTurnedHome(within time.Duration) {
	r.t.Helper()
	r.Run(within)
	outM := fromHomeM(r.copter(1).State())
	if r.Run(5 * time.Second); fromHomeM(r.copter(1).State()) > outM-10 {
		r.t.Errorf("it is not coming home after %v", within)
	}
}

func TestOneCopterOnTwoLinksIsOneCopter(t *testing.T) {
	for _, slowFirst := range []bool{false, true} {
		r := onTwoLinks(t, slowFirst)
		r.must(r.Hold())
		r.Run(3 * time.Second)
		r.must(r.Resume()) // a late copy of the hold would stop it for good
		r.Run(20 * time.Second)
		r.must(r.Recall())
		r.wantTurnedHome(8 * time.Second)
		r.must(r.Resume())
		r.finish()
		if r.Heard("Two copters") || r.Heard("its pilot") {
			t.Error("it was misjudged")
		}
	}
}

func TestACopterLeftWithALinkThatLagsCanBeRecalledButNotHeld(t *testing.T) {
	r := onTwoLinks(t, false)
	r.copter(1).Link.Cut = true
	r.Run(15 * time.Second)
	if r.Hold() == nil {
		t.Error("a hold that is not carried out was acknowledged as done")
	}
	r.must(r.Recall())
	r.wantTurnedHome(14 * time.Second)
	r.copter(1).Link.Cut = false
	r.Run(2 * time.Second)
	r.must(r.Resume())
	r.finish()
}

func TestARestartBelievesNothingOlderThanItsState(t *testing.T) {
	r := onTwoLinks(t, false)
	r.must(r.Hold())
	r.untilInRefuge()
	r.Kill()
	r.copter(1).Link.Cut = true
	r.must(r.Boot())
	r.Run(20 * time.Second)
	r.wantHeard("Copter 1 takes 12 s to answer")
	r.copter(1).Link.Cut = false
	r.Run(5 * time.Second)
	r.must(r.Resume())
	r.finish()
}

func TestALinkThatOnlyBringsFramesIsNotTheOneSpokenBy(t *testing.T) {
	r := newRig(t, 1)
	r.copter(1).Backup = &hil.Link{Delay: 100 * time.Millisecond}
	r.OneWay = 1
	r.Run(30 * time.Second)
	r.launch(point(300, 0, 10))
	r.finish()
}

func TestAnOrderThatReachesNoCopterIsNotAcknowledgedAsDone(t *testing.T) {
	r := newRig(t, 2)
	r.launch(point(1500, 0, 10), point(-1500, 0, 10))
	r.copter(1).Link.Cut = true
	r.Run(5 * time.Second)
	r.must(r.Hold())
	r.wantHeard("not being carried out by copter 1, which is not heard")
	r.copter(2).Link.Cut = true
	r.Run(5 * time.Second)
	if r.Recall() == nil {
		t.Error("it was acknowledged as done")
	}
	r.copter(1).Link.Cut = false // the order stands
	r.wantTurnedHome(10 * time.Second)
}

func TestARecallOfTwinsIsNotAcknowledgedAsDone(t *testing.T) {
	r := newRig(t, 2, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[1].System, specs[1].PowerOn = 1, time.Minute })
	r.load(point(1500, 0, 10))
	r.must(r.Start())
	r.Run(80 * time.Second)
	r.World.Send(1, &common.MessageRequestDataStream{TargetSystem: 1, ReqMessageRate: 4, StartStop: 1}) // as a station does
	r.until("the twin shows", func() bool { return r.Heard("Two copters") })
	if r.Recall() == nil {
		t.Error("it was acknowledged as done")
	}
}

func TestACopterThatTookOffUnheardIsNotCalledItsPilotsAfterARestart(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 100 * time.Millisecond })
	r.load(point(1500, 0, 10))
	r.must(r.Start())
	r.until("started", func() bool { return r.copter(1).State().Mode == hil.Auto })
	r.copter(1).Link.Cut = true
	r.Run(30 * time.Second)
	r.Kill()
	r.must(r.Boot())
	if r.Run(2 * time.Second); r.Status().Copters[0].State != status.CopterSilent {
		t.Errorf("it is %+v", r.Status().Copters[0])
	}
	r.copter(1).Link.Cut = false
	r.finish()
}

func TestACopterStoppedWhenItsQuickLinkDiesIsNotLeftHovering(t *testing.T) {
	for name, stop := range map[string]func(rig){
		"a hold among zones": func(r rig) {
			r.must(r.Fence(keepOut(0, -300, 30)))
			r.Run(5 * time.Second)
			r.must(r.Hold())
		},
		"a hand-back": func(r rig) {
			r.copter(1).PilotMode(hil.Brake)
			r.Run(10 * time.Second)
			r.must(r.HandBack(1))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := onTwoLinks(t, false)
			stop(r)
			r.until("stopped", func() bool { return r.copter(1).State().Mode == hil.Guided })
			r.copter(1).Link.Cut = true
			if r.Run(3 * time.Minute); r.anyArmed() || fromHomeM(r.copter(1).State()) > 3 {
				t.Errorf("it is at %+v", r.copter(1).State())
			}
		})
	}
}

func TestACopterOnALinkThatLagsIsTurnedFromANewZone(t *testing.T) {
	r := onTwoLinks(t, false)
	r.copter(1).Link.Cut = true
	r.Run(20 * time.Second)
	r.must(r.Fence(keepOut(1200, 100, 200)))
	r.wantHomeOnItsReserve()
	r.wantHeard("on its way into a zone")
}

func TestASlowLinkIsNotBelievedBeforeItIsTimed(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(900, 0, 10))
	r.copter(1).Backup = &hil.Link{Delay: 10 * time.Second}
	r.must(r.Start())
	r.Run(6 * time.Second)
	r.copter(1).Link.Cut = true // the other has yet to bring the GUIDED of the launch
	r.Run(40 * time.Second)
	r.copter(1).Link.Cut = false
	if r.finish(); r.Heard("its pilot") {
		t.Error("it was misjudged")
	}
}

func TestACopterLeftToALinkThatLagsInARewriteLandsAsOurs(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Storage = 32 })
	r.copter(1).Backup = &hil.Link{Delay: 5 * time.Second}
	r.Run(15 * time.Second)
	r.launch(job(20, 0)...)
	r.Run(20 * time.Second)
	r.must(r.Upload(job(22, 0)[2:]))
	r.until("it is on its guard", func() bool { s := r.copter(1).State(); return s.Mode == hil.Guided && s.Current == 1 })
	r.Run(time.Second / 2)
	r.copter(1).Link.Cut = true
	r.until("landed", func() bool { return !r.anyArmed() })
	if r.Run(10 * time.Second); r.Heard("another station") {
		t.Error("its landing was taken for another station's doing")
	}
}

func TestWorkSkippedByARecallOnALinkThatLagsIsNotCreditedAfterARestart(t *testing.T) {
	r := newRig(t, 1)
	r.copter(1).Backup = &hil.Link{Delay: 9 * time.Second}
	r.Run(20 * time.Second)
	r.launch(point(600, 0, 10), point(600, 60, 10))
	r.Run(15 * time.Second)
	r.copter(1).Link.Cut = true
	r.Run(25 * time.Second)
	r.must(r.Recall())
	r.Run(10 * time.Second)
	r.powerCut(4 * time.Second)
	if r.untilLanded(); r.Status().Counts.Done > 0 {
		t.Errorf("%+v", r.Status().Counts)
	}
}

func TestACopterStartedAsThePowerWentIsStillOursWhenItIsHeardLate(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 100 * time.Millisecond })
	r.load(point(1500, 0, 10))
	r.must(r.Start())
	r.until("started", func() bool { return r.copter(1).State().Mode == hil.Auto })
	r.copter(1).Link.Cut = true
	r.powerCut(20 * time.Second)
	r.Run(5 * time.Second)
	r.copter(1).Link.Cut = false
	if r.finish(); r.Heard("its pilot") {
		t.Error("it was misjudged")
	}
}

func TestAWriteStopsWhenOnlyTheOtherLinkShowsAPilot(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Link.Delay = 50 * time.Millisecond })
	r.copter(1).Backup = &hil.Link{Delay: 300 * time.Millisecond}
	r.launch(point(1500, 0, 10))
	r.Run(30 * time.Second)
	items := r.count(1, isItem)
	r.must(r.Upload(job(40, 0)))
	r.until("it is written to", func() bool { return *items > 2 })
	r.Garble = func(p mavlink.Packet) bool {
		_, isBeat := p.Message.(*common.MessageHeartbeat)
		return !isBeat || p.Channel != 1
	}
	r.copter(1).PilotMode(hil.RTL)
	r.Run(1400 * time.Millisecond)
	before := *items
	if r.Run(time.Second / 2); *items > before {
		t.Errorf("%d more items were written", *items-before)
	}
}

// It would arrive after the quick link had loaded the next mission, and erase that.
func TestNoMissionIsErasedByALinkThatHasNotBeenTimed(t *testing.T) {
	r := newRig(t, 1)
	r.copter(1).Backup = &hil.Link{Delay: 6 * time.Second}
	r.Run(15 * time.Second)
	r.load(point(1500, 0, 10))
	r.copter(1).Link.Cut = true
	counts := r.count(1, func(m message.Message) bool {
		_, ok := m.(*common.MessageMissionCount)
		return ok
	})
	r.powerCut(5 * time.Second)
	if r.Run(20 * time.Second); *counts > 0 {
		t.Errorf("%d uploads were begun", *counts)
	}
}
