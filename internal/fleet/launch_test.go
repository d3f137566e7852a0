package fleet_test

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

func TestACopterThatDoesNotAnswerHoldsNobodyUp(t *testing.T) {
	for name, lost := range map[string]func(message.Message) bool{
		"arming":   isCommand(common.MAV_CMD_COMPONENT_ARM_DISARM),
		"anything": func(message.Message) bool { return true },
	} {
		for deaf := range uint8(2) {
			t.Run(name, func(t *testing.T) {
				r := newRig(t, 2)
				r.load(job(8, 0)...)
				r.Tap = func(system uint8, m message.Message) bool { return system != deaf+1 || !lost(m) }
				r.Run(10 * time.Second)
				r.must(r.Start())
				r.finish()
			})
		}
	}
}

func TestACopterThatFellSilentAsItTookOffIsNotTakenToBeOnTheGround(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(900, 0, 10))
	r.must(r.Start())
	r.until("started", func() bool { return r.copter(1).State().Mode == hil.Auto })
	r.copter(1).Link.Cut = true
	r.Run(time.Minute)
	if r.Heard("All landed") {
		t.Error("the operator was told that it has landed")
	}
	r.copter(1).Link.Cut = false
	r.finish()
}

func TestACopterWhoseTakeoffWasNotHeardKeepsItsLayer(t *testing.T) {
	r := newRig(t, 2)
	r.load(point(2000, 0, 10), point(-2000, 0, 10))
	first := 0
	r.Tap = func(system uint8, m message.Message) bool {
		if first == 0 && isCommand(common.MAV_CMD_MISSION_START)(m) {
			first = int(system)
			r.copter(first).Link.Delay = 20 * time.Millisecond // so that its answer is cut off
		}
		return true
	}
	r.must(r.Start())
	r.until("started", func() bool { return first > 0 && r.copter(first).State().Mode == hil.Auto })
	r.copter(first).Link.Cut = true
	r.Run(10 * time.Second)
	r.must(r.Hold())
	r.Run(time.Minute)
	r.wantHeard("its layer stays reserved")
}

func TestAnArmedCopterIsNotWrittenTo(t *testing.T) {
	r := newRig(t, 1)
	garble(r, func(m *common.MessageHeartbeat) bool {
		m.BaseMode |= common.MAV_MODE_FLAG_SAFETY_ARMED
		return true
	})
	r.Run(2 * time.Second)
	commands := r.count(1, commandsIt)
	r.must(r.Upload(job(3, 0)))
	if r.Run(10 * time.Second); *commands > 0 {
		t.Errorf("it was sent %d commands and items", *commands)
	}
}

func TestCoptersOnOnePadAreWarnedOf(t *testing.T) {
	r := newRig(t, 3, func(_ *fleet.Config, specs []hil.CopterSpec) {
		specs[1].Home, specs[2].Home = specs[0].Home, specs[0].Home
	})
	r.load(job(9, 0)...)
	if len(r.Status().Warnings) == 0 {
		t.Error("there is no warning")
	}
	r.must(r.Start())
	r.untilState(status.Finished)
}

func TestAnAreaWithNoWidthIsNotDoneUnflown(t *testing.T) {
	for _, area := range []task.Task{line(100, 0, 200, 0, 300, 0), line(100, 0, 200, 0, 100, 0), line(100, 0, 100, 0, 100, 0)} {
		r := newRig(t, 1)
		area.Kind = task.Area
		if r.Upload([]task.Task{area}) != nil {
			continue
		}
		r.Run(5 * time.Second)
		if slices.ContainsFunc(r.Status().Tasks, func(t status.Task) bool { return t.State == status.TaskDone }) {
			t.Errorf("%v is done", area.Path)
		}
	}
}

func TestAMissionIsTakenOffACopterThatWasArmedWhenThePlanCame(t *testing.T) {
	r := newRig(t, 2, func(c *fleet.Config, specs []hil.CopterSpec) {
		c.Settings.Objective, specs[0].Link.Delay, specs[1].Link.Delay = sortie.Distance, 100*time.Millisecond, 100*time.Millisecond
	})
	r.load(point(600, 0, 10))
	r.must(r.Start())
	r.until("armed", r.anyArmed)
	r.must(r.Upload([]task.Task{point(-600, 0, 10)})) // that cancels the start, and is the other's work
	r.Run(time.Minute)
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 1 {
		t.Error(verdict)
	}
}
