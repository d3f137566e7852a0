package fleet_test

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func TestAPauseSentStraightToACopterIsItsPilotsHand(t *testing.T) {
	for _, firmware := range []string{"", "4.4"} {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = firmware })
		r.launch(point(900, 0, 10))
		r.Run(30 * time.Second)
		r.copter(1).PilotPause(true)
		r.Run(12 * time.Second)
		paused, commands := r.copter(1).State().Position, r.count(1, commandsIt)
		r.must(r.Upload([]task.Task{point(900, 0, 10), point(0, 500, 10)}))
		r.must(r.Recall())
		r.Run(30 * time.Second)
		if movedM := geo.DistanceM(paused, r.copter(1).State().Position); movedM > 1 || *commands > 0 || r.Status().Copters[0].State != status.CopterTaken {
			t.Errorf("firmware %q: it was sent %d commands, and moved %.0f m", firmware, *commands, movedM)
		}
		r.must(r.Resume())
		r.must(r.HandBack(1))
		r.finish()
	}
}

func TestAPauseThatOnlyStandingStillShowsIsNotEndedByARestart(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = "4.4" })
	r.launch(point(1500, 0, 10))
	r.Run(30 * time.Second)
	r.must(r.Upload([]task.Task{point(0, 900, 10)}))
	r.copter(1).PilotPause(true)
	r.powerCut(30 * time.Second)
	if r.Run(30 * time.Second); !r.copter(1).State().Paused {
		t.Error("the pause was ended")
	}
}

func TestStoppingAtAWaypointAndSettingOffAgainIsNoPause(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = "4.4" })
	r.launch(point(300, 0, 10))
	r.Run(25 * time.Second)
	// The stop is drawn out, as it is between waypoints that are close together.
	r.Garble = func(p mavlink.Packet) bool {
		if fix, ok := p.Message.(*common.MessageGlobalPositionInt); ok && max(fix.Vy, -fix.Vy) < 450 && fromHomeM(r.copter(1).State()) > 200 {
			fix.Vx, fix.Vy = 0, 0
		}
		return true
	}
	if r.finish(); r.Heard("its pilot") {
		t.Error("it was taken for paused")
	}
}

func TestCreepingUpToAWaypointIsNoPause(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) {
		specs[0].Firmware, specs[0].Params = "4.4", map[string]float32{"WPNAV_ACCEL": 100}
	})
	r.launch(point(300, 0, 10))
	r.untilDone(1)
	// It reads as standing on its last metres, as it does on a leg that is a step long.
	r.Garble = func(p mavlink.Packet) bool {
		if fix, ok := p.Message.(*common.MessageGlobalPositionInt); ok && fromHomeM(r.copter(1).State()) < 3.8 {
			fix.Vx, fix.Vy = 0, 0
		}
		return true
	}
	if r.untilLanded(); r.Heard("its pilot") {
		t.Error("it was taken for paused")
	}
}

func TestAPauseAtAPlaceToHoverIsKnownOnceTheHoverIsOverdue(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = "4.4" })
	hover := point(300, 0, 0)
	hover.Hover = 3 * time.Second
	r.launch(hover)
	r.until("nearly there", func() bool {
		s := r.copter(1).State()
		item := r.copter(1).Mission()[s.Current]
		return item.Params[0] > 0 && geo.DistanceM(s.Position, geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg}) < 2
	})
	r.copter(1).PilotPause(true)
	r.Run(15 * time.Second)
	r.wantHeard("paused by its pilot")
}

func TestStandingStillShowsAPauseBeforeTheSetupIsRead(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = "4.4" })
	r.launch(point(1500, 0, 10))
	r.Run(30 * time.Second)
	r.copter(1).PilotPause(true)
	r.Garble = func(p mavlink.Packet) bool {
		_, isParam := p.Message.(*common.MessageParamValue)
		return !isParam
	}
	r.powerCut(30 * time.Second)
	r.Run(6 * time.Second)
	r.wantHeard("paused by its pilot")
}

func TestAPauseIsHeededWhileAStopForARewriteIsBeingAskedFor(t *testing.T) {
	r := newRig(t, 1, func(c *fleet.Config, specs []hil.CopterSpec) { c.Slots, specs[0].Storage = 31, 31 })
	r.launch(job(14, 0)...)
	r.Tap = func(_ uint8, m message.Message) bool { return !isCommand(common.MAV_CMD_DO_SET_MODE)(m) }
	r.must(r.Upload(job(30, 0)[14:]))
	r.until("short of storage", func() bool { return r.Heard("short of mission storage") })
	r.copter(1).PilotPause(true)
	r.Run(2 * time.Second)
	r.wantHeard("paused by its pilot")
}

func TestAPauseMadeInASilenceIsNotEndedByWhatWaitedForTheLink(t *testing.T) {
	for _, firmware := range []string{"", "4.4"} {
		r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = firmware })
		r.launch(point(1500, 0, 10))
		r.Run(30 * time.Second)
		r.copter(1).Link.Cut = true
		r.copter(1).PilotPause(true)
		r.Run(12 * time.Second)
		_ = r.Recall() // it fails, and stands
		r.copter(1).Link.Cut = false
		r.Garble = func(p mavlink.Packet) bool {
			_, isCursor := p.Message.(*common.MessageMissionCurrent)
			_, isFix := p.Message.(*common.MessageGlobalPositionInt)
			return !isCursor && !isFix
		}
		commands := r.count(1, commandsIt)
		r.Run(3 * time.Second)
		r.Garble = nil
		if r.Run(10 * time.Second); *commands > 0 || !r.Heard("paused by its pilot") {
			t.Errorf("firmware %q: it was sent %d commands", firmware, *commands)
		}
	}
}

func TestACopterThatNoLongerTellsItsCursorIsStillStopped(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(1500, 0, 10))
	r.Garble = func(p mavlink.Packet) bool {
		_, isCursor := p.Message.(*common.MessageMissionCurrent)
		return !isCursor
	}
	r.Run(10 * time.Second)
	r.must(r.Hold())
	if r.Run(2 * time.Second); r.copter(1).State().Mode != hil.Guided {
		t.Errorf("it is in %v", r.copter(1).State().Mode)
	}
}

func TestAReportThatItIsNotPausedEndsTheSuspicion(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(3000, 0, 10))
	r.Run(30 * time.Second)
	r.Garble = func(p mavlink.Packet) bool {
		switch m := p.Message.(type) {
		case *common.MessageMissionCurrent:
			m.MissionState = 0
		case *common.MessageGlobalPositionInt:
			m.Vx, m.Vy, m.Vz = 0, 0, 0
		}
		return true
	}
	r.Run(1200 * time.Millisecond)
	r.Garble = nil
	r.Run(5 * time.Second)
	_ = r.Recall()
	from := fromHomeM(r.copter(1).State())
	if r.Run(60 * time.Second); fromHomeM(r.copter(1).State()) > from {
		t.Errorf("recalled at %.0f m, a minute on it is at %.0f m", from, fromHomeM(r.copter(1).State()))
	}
}

func TestAPauseJustAfterWeLetItGoOnIsHeededFromAReportThatWasOvertaken(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(1500, 0, 10))
	r.Run(30 * time.Second)
	r.must(r.Hold())
	r.until("stopped", func() bool { return r.Status().Copters[0].Mode == "GUIDED" })
	r.must(r.Resume())
	r.until("going on", func() bool { return r.Status().Copters[0].Mode == "AUTO" })
	r.Garble = func(p mavlink.Packet) bool {
		_, isCursor := p.Message.(*common.MessageMissionCurrent)
		if isCursor {
			p.Sequence -= 2
			r.Inject(p)
		}
		return !isCursor
	}
	if !r.copter(1).PilotPause(true) {
		t.Fatal("it would not pause")
	}
	r.Run(600 * time.Millisecond)
	r.wantHeard("paused by its pilot")
}
