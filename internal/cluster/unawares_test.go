package cluster_test

import (
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func TestALeaderThatStalledActsOnNothingThatPiledUp(t *testing.T) {
	f := newField(t, 2, 2)
	f.launch(job(20, 2))
	old, next := f.pair()
	orders := f.orders(old)
	old.Stalled, old.Remote = true, true
	f.within(8*time.Second, "the standby leads", next.Leads)
	f.Run(2 * time.Second)
	old.Stalled, old.Remote, next.Remote = false, false, true
	f.Inject(mavlink.Packet{
		From:    mavlink.Address{System: 255, Component: 190},
		Message: &common.MessageCommandLong{TargetSystem: 200, TargetComponent: 1, Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH},
	})
	f.visit(nil)
	if f.Run(10 * time.Second); f.Leader() != next || f.orders(old) != orders || f.Status().State != status.Flying {
		t.Errorf("the old leader gave %d orders, and the job is %s", f.orders(old)-orders, f.Status().State)
	}
}

func TestAStandbyThatStalledDoesNotTakeOver(t *testing.T) {
	f := newField(t, 1, 2)
	_, standby := f.pair()
	standby.Stalled = true
	f.Run(8 * time.Second)
	standby.Stalled, standby.Hears = false, func(mavlink.Packet) bool { return false } // its tick comes first
	f.Step()
	standby.Hears = nil
	f.Run(5 * time.Second)
	f.wantUnheard("taken over")
}

func TestALeaderBackFromAShortGapClaimsItsCoptersAnew(t *testing.T) {
	f := newField(t, 2, 2)
	f.launch(job(20, 2))
	old, next := f.pair()
	var heardAt time.Duration
	old.Hears = func(p mavlink.Packet) bool {
		if p.From.Component == election.Component {
			heardAt = f.Elapsed()
		}
		return true
	}
	f.within(5*time.Second, "the standby is heard", func() bool { return heardAt == f.Elapsed() })
	f.sever(true, f.side(old, 1), f.side(next, 2))
	f.Run(9 * time.Second)
	f.wantLeaders(2)
	f.visit(old)
	_ = f.Recall() // it reaches copter 1 only
	given := len(f.World.Tracks()[1].Orders)
	f.sever(false, f.side(old), f.side(next, 2)[1:])
	old.Hears = func(p mavlink.Packet) bool { return p.Message.GetID() != (*common.MessageTimesync)(nil).GetID() }
	f.Run(1500 * time.Millisecond) // the first echoes are lost
	old.Hears = nil
	f.Run(3 * time.Second)
	for _, o := range f.World.Tracks()[1].Orders[given:] {
		if f.World.Computers[o.By] == old.Computer {
			t.Errorf("the lower term commands the other's copter: %+v", o)
		}
	}
}

func TestAHandOverPassesOverAStandbyThatIsGone(t *testing.T) {
	for gone := range 2 {
		f := newField(t, 1, 3)
		old := f.Leader()
		standbys := slices.Delete(slices.Clone(f.Planners), slices.Index(f.Planners, old), slices.Index(f.Planners, old)+1)
		standbys[gone].Kill()
		old.Stop()
		f.within(2*time.Second, "the other standby leads", standbys[1-gone].Leads)
		f.wantUnheard("taken over")
	}
}

func TestAnUploadThatWaitsForAStandbyOutlastsAHandOver(t *testing.T) {
	f := newField(t, 1, 2)
	leader, standby := f.pair()
	f.must(f.Upload([]task.Task{point(100, 0, 10)}))
	f.Run(5 * time.Second)
	standby.Hears = func(p mavlink.Packet) bool {
		if !dropsPages(p) && leader.Leads() {
			leader.Stop()
		}
		return true
	}
	f.must(f.Upload(job(3, 0)))
	f.Run(10 * time.Second)
	if f.Leader() != standby || f.Status().Counts.Total != 3 {
		t.Errorf("%+v", f.Status().Counts)
	}
}

func TestTheStatusShowsOneLeaderAfterAChange(t *testing.T) {
	for _, stopped := range []bool{false, true} {
		f := newField(t, 1, 2)
		old, next := f.pair()
		if stopped {
			old.Stop()
		} else {
			old.Kill()
		}
		f.within(10*time.Second, "the standby leads", next.Leads)
		if planners := f.Status().Planners; slices.ContainsFunc(planners[1:], func(p status.Planner) bool { return p.Role == status.Leader }) {
			t.Errorf("%+v", planners)
		}
	}
}

func TestAPlannerWithAnotherSystemIsARivalAndNoStandby(t *testing.T) {
	f := newField(t, 1, 2)
	first, second := f.pair()
	second.Kill()
	second.CopyDisk(nil)
	f.Config.System++
	f.must(second.Boot())
	f.Config.System--
	f.Run(10 * time.Second)
	if !first.Leads() || !second.Leads() || second.Held().History.Shared {
		t.Error("the two hold an election")
	}
}

func TestABeaconThatNoPlannerCanHaveSentChangesNothing(t *testing.T) {
	f := newField(t, 1, 1)
	for _, b := range []election.Beacon{
		{ID: 7, Role: election.Leader, Term: 1 << 31}, {ID: 7, Role: 9}, {ID: 7, Planners: 255}, {},
	} {
		m := &common.MessageV2Extension{MessageType: 42_210}
		_, err := binary.Encode(m.Payload[:], binary.LittleEndian, b)
		f.must(err)
		f.Inject(mavlink.Packet{From: mavlink.Address{System: 200, Component: election.Component}, Message: m})
		if f.wantLeaders(1); f.Leader().Held().History.Shared {
			t.Fatalf("%+v was believed", b)
		}
	}
}
