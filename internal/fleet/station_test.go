package fleet_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func (r rig) wantPopups(words ...string) {
	r.t.Helper()
	if popups := r.Popups(); !slices.EqualFunc(popups, words, strings.Contains) {
		r.t.Errorf("popped up %q, want %q", popups, words)
	}
}

func TestFencedOffTasksAreCountedAndPopUpOnceInAWholeJob(t *testing.T) {
	r := newRig(t, 2)
	r.must(r.Upload([]task.Task{point(-600, 0, 10), point(0, 500, 10), point(600, 0, 10), point(30, 500, 10), point(0, 530, 10)}))
	r.must(r.Fence([]task.Zone{{Path: []geo.Position{fleettest.At(0, 500)}, RadiusM: 100}}))
	r.untilState(status.Ready)
	if summary := r.Status().Summary; !strings.HasPrefix(summary, "5 points; 3 cannot be flown; 2 copters") {
		t.Errorf("the summary is %q", summary)
	}
	for _, order := range []func() error{r.Start, r.Hold, r.Resume, r.Recall} {
		r.must(order())
		r.Run(25 * time.Second)
	}
	r.untilState(status.Ready)
	r.wantPopups("Of 5 tasks, 3 cannot be flown. point 3, point 5, point 6: is inside a keep-out zone", "battery failsafe is off")
}

func TestTheVehicleIsArmedForAsLongAsAnyCopterIs(t *testing.T) {
	r := newRig(t, 2)
	r.Tap = func(_ uint8, m message.Message) bool {
		if beat, ok := m.(*common.MessageHeartbeat); ok && beat.Type == common.MAV_TYPE_QUADROTOR {
			r.Note(map[bool]string{true: "200 is armed", false: "200 is disarmed"}[beat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0])
		}
		return true
	}
	r.launch(point(-200, 0, 10), point(900, 0, 10))
	r.Said = nil
	r.until("all on the ground", func() bool { return !r.copter(1).State().Airborne && !r.copter(2).State().Airborne })
	if !r.Heard("200 is armed") || r.Heard("200 is disarmed") {
		t.Error("a station would have seen a landing in mid-flight")
	}
	r.Run(15 * time.Second)
	r.wantHeard("200 is disarmed")
}

func TestAnEmergencyStopReachesNoCopter(t *testing.T) {
	r := newRig(t, 2)
	r.load(point(-200, 0, 10), point(200, 0, 10))
	stops := 0
	r.Tap = func(_ uint8, m message.Message) bool {
		if c, ok := m.(*common.MessageCommandLong); ok &&
			(c.Command == common.MAV_CMD_DO_FLIGHTTERMINATION || c.Command == common.MAV_CMD_COMPONENT_ARM_DISARM && c.Param1 == 0) {
			stops++
		}
		return true
	}
	r.must(r.Start())
	r.until("armed", r.anyArmed)
	for range 600 {
		r.Step()
		if r.Do(r.Peer().Command(common.MAV_CMD_COMPONENT_ARM_DISARM, 0, 21196)) == nil ||
			r.Do(r.Peer().Command(common.MAV_CMD_DO_FLIGHTTERMINATION, 1)) == nil {
			t.Fatalf("accepted after %v", r.Elapsed())
		}
	}
	if r.finish(); stops > 0 {
		t.Errorf("%d were passed on", stops)
	}
}

func TestAResumeDoesNotCountACopterThatIsLanding(t *testing.T) {
	r := newRig(t, 2)
	r.launch(point(-1500, 0, 10), point(1500, 0, 10), point(-1500, 40, 10))
	r.Run(30 * time.Second)
	r.must(r.Recall())
	r.until("one is over its pad", func() bool {
		return slices.ContainsFunc(r.Status().Copters, func(k status.Copter) bool { return geo.DistanceM(*k.Position, *k.Home) < 3 })
	})
	r.must(r.Resume())
	r.wantHeard("Resume: 1 copter flying on; 1 already landing")
	r.Run(90 * time.Second)
	if r.copter(1).State().Armed == r.copter(2).State().Armed {
		t.Error("that is not what they did")
	}
}

func TestAStartThatKeepsWaitingPopsUpOnce(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(200, 0, 10))
	r.Garble = func(mavlink.Packet) bool { return false }
	r.Run(time.Minute)
	r.must(r.Start())
	r.Run(2 * time.Minute)
	r.wantPopups("battery failsafe is off", "The start is still waiting (copter 1: not heard)")
}

func TestAStartThatNeverLeftTheGroundEndsWithNoLanding(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(200, 0, 10))
	r.Tap = func(_ uint8, m message.Message) bool { return !isCommand(common.MAV_CMD_COMPONENT_ARM_DISARM)(m) }
	r.must(r.Start())
	r.until("launching", func() bool { return r.Status().Copters[0].State == status.CopterLaunching })
	r.must(r.Hold())
	if r.Run(10 * time.Second); r.Heard("All landed") {
		t.Error("the operator was told of a landing")
	}
}

func TestAHoldThatTheBatteryEndsPopsUpForThatReasonAlone(t *testing.T) {
	for rangeM := 3000.0; rangeM < 4000; rangeM += 130 {
		r := newRig(t, 1, withRange(rangeM))
		r.launch(point(800, 0, 10))
		r.Run(40 * time.Second)
		r.must(r.Hold())
		r.until("sent home", func() bool { return r.Shown("cannot hold any longer") })
		r.wantPopups("battery failsafe is off", "cannot hold any longer")
	}
}
