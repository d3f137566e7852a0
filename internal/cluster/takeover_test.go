package cluster_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func TestFourPlannersFlyAJobAsOne(t *testing.T) {
	f := newField(t, 3, 4)
	leader := f.Leader()
	f.launch(job(12, 3))
	planners := f.Status().Planners
	if len(planners) != 4 || planners[0].Role != status.Leader || planners[0].Term != leader.Term() {
		t.Errorf("%+v", planners)
	}
	f.finish()
	f.Run(10 * time.Second)
	for i, p := range f.Planners {
		if s := p.Status(); p != leader && (f.orders(p) > 0 || s.State != status.StandingBy || s.Counts.Done != 15) || !f.Status().Planners[i].UpToDate {
			t.Errorf("planner %d gave %d orders: %+v", i, f.orders(p), s)
		}
	}
	if f.Leader() != leader {
		t.Error("the lead changed hands")
	}
}

func TestAStandbyTakesOverWithinTenSecondsAndNothingIsFlownTwice(t *testing.T) {
	for planners := 2; planners <= 4; planners++ {
		f := newField(t, 3, planners)
		f.launch(job(20, 4))
		f.Run(20 * time.Second)
		old := f.Leader()
		term := old.Term()
		old.Kill()
		f.within(10*time.Second, "a standby has every copter", func() bool {
			s := f.Status()
			return len(s.Copters) == 3 && !slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.Mode == "" })
		})
		if f.wantLeaders(1); f.Leader().Term() <= term {
			t.Errorf("term %d follows %d", f.Leader().Term(), term)
		}
		f.finish()
		f.wantHeard("has taken over")
		f.wantUnheard("planning it again")
		f.wantUnheard("until it is handed back")
	}
}

func TestATakeoverLaunchesNothing(t *testing.T) {
	f := newField(t, 3, 2)
	f.must(f.Upload(job(12, 0)))
	f.must(f.Start())
	f.within(time.Minute, "one is up", func() bool { return f.airborne() == 1 })
	f.Leader().Kill()
	if f.Until(3*time.Minute, func() bool { return f.airborne() > 1 }) {
		t.Fatal("another copter was launched")
	}
	f.wantLeaders(1)
}

func TestAStandbyHoldsTheFenceTheParametersAndTheOrder(t *testing.T) {
	f := newField(t, 2, 2)
	zone := task.Zone{Path: fleettest.Point(2000, 0, 0).Path, RadiusM: 50}
	f.must(f.Fence([]task.Zone{zone}))
	f.SetParam("RESERVE", 31)
	f.launch(job(12, 2))
	f.must(f.Hold())
	f.Run(time.Second / 5) // the copters are being stopped
	f.Leader().Kill()
	f.Run(40 * time.Second)
	held := f.Leader().Held()
	if s := f.Status(); s.State != status.Holding || len(s.Zones) != 1 || held.Params["RESERVE"].Value != 31 {
		t.Fatalf("%s, %v, %v", s.State, s.Zones, held.Params)
	}
	for _, k := range f.World.Copters {
		if k.State().Mode != hil.Auto {
			t.Error("a copter has no refuge")
		}
	}
	f.must(f.Resume())
	f.finish()
}

func TestAnUploadIsWithTheStandbyWhenItIsAcknowledged(t *testing.T) {
	f := newField(t, 2, 2)
	f.must(f.Upload(job(30, 5)))
	f.Leader().Kill()
	f.Run(12 * time.Second)
	if got := f.Status().Counts.Total; got != 35 {
		t.Errorf("%d tasks", got)
	}
}

// dropsPages is a Hears that loses replication, and lets beacons through.
func dropsPages(p mavlink.Packet) bool {
	m, ok := p.Message.(*common.MessageV2Extension)
	return !ok || m.MessageType != 42_211
}

func TestAListThatIsKnownToBeReplacedIsNotFlown(t *testing.T) {
	f := newField(t, 1, 2)
	leader, standby := f.pair()
	f.must(f.Upload([]task.Task{point(100, 0, 10)}))
	standby.Hears = dropsPages
	f.must(f.Upload([]task.Task{point(0, 100, 10), point(0, 200, 10)}))
	f.Run(6 * time.Second)
	if p := f.Status().Planners[1]; p.UpToDate {
		t.Errorf("%+v", p)
	}
	leader.Kill()
	f.Run(15 * time.Second)
	f.wantHeard("The last task list did not reach this planner")
	if f.Start() == nil || len(f.World.Copters[0].Mission()) > 1 && f.Status().State == status.Ready {
		t.Error("the old list is ready to fly")
	}
	standby.Hears = nil
	f.must(leader.Boot())
	f.Run(15 * time.Second)
	if s := f.Status(); f.Leader() != standby || s.Counts.Total != 2 || strings.Contains(strings.Join(s.Warnings, ""), "did not reach") {
		t.Fatalf("%+v", s)
	}
	f.must(f.Start())
	f.finish()
}

func TestAMissionThatNeverReachedTheStandbyIsReadBack(t *testing.T) {
	f := newField(t, 3, 2)
	leader, standby := f.pair()
	f.launch(job(24, 2))
	standby.Hears = dropsPages
	f.World.Copters[0].PilotMode(hil.RTL)
	f.Run(10 * time.Second)
	leader.Kill()
	f.Run(15 * time.Second)
	if s := f.Status().Copters; s[0].State != status.CopterTaken || s[1].State != status.CopterFlying || s[2].State != status.CopterFlying {
		t.Fatalf("%+v", s)
	}
	f.finish()
	f.wantUnheard("someone else")
}

func TestAStrangersMissionIsNotTakenForAPlanners(t *testing.T) {
	f := newField(t, 2, 2)
	f.launch(job(12, 0))
	f.Leader().Kill()
	k := f.World.Copters[0]
	theirs := k.Mission()
	for i := range theirs[1:] {
		theirs[i+1] = mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH}
	}
	f.must(k.Overwrite(theirs, false))
	f.Run(15 * time.Second)
	f.wantHeard("Copter 1 was given another mission by someone else")
	f.finish()
}

func TestAMissionShowsTheTermThatWroteIt(t *testing.T) {
	f := newField(t, 1, 2)
	wantStamp := func() {
		t.Helper()
		f.UntilState(time.Minute, status.Ready)
		items := f.World.Copters[0].Mission()
		i := slices.IndexFunc(items, func(item mavlink.Item) bool { return item.Command == common.MAV_CMD_DO_CHANGE_SPEED })
		if want := -100 * float32(f.Leader().Term()); i < 0 || items[i].Params[2] != want {
			t.Errorf("no stamp %v in %v", want, items)
		}
	}
	f.must(f.Upload([]task.Task{point(100, 0, 10)}))
	wantStamp()
	f.Leader().Kill()
	f.Run(10 * time.Second)
	f.must(f.Upload([]task.Task{point(0, 100, 10)}))
	wantStamp()
}

func TestAPlannerThatReturnsFollows(t *testing.T) {
	for name, away := range map[string]func(f field, old, next *fleettest.Planner){
		"after a power cut": func(f field, old, _ *fleettest.Planner) {
			old.Kill()
			f.Run(20 * time.Second)
			f.must(old.Boot())
		},
		"with a copy of the leader's card": func(f field, old, next *fleettest.Planner) {
			old.Kill()
			f.Run(40 * time.Second)
			old.CopyDisk(next)
			f.must(old.Boot())
		},
		"with its link coming up late": func(f field, old, next *fleettest.Planner) {
			old.Kill()
			f.Run(20 * time.Second)
			f.sever(true, f.side(old), f.side(next, 1, 2))
			f.must(old.Boot())
			f.Run(20 * time.Second)
			f.sever(false, f.side(old), f.side(next, 1, 2))
		},
		"from out of reach": func(f field, old, next *fleettest.Planner) {
			f.sever(true, f.side(old), f.side(next, 1, 2))
			f.Run(40 * time.Second)
			f.sever(false, f.side(old), f.side(next, 1, 2))
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newField(t, 2, 2)
			f.launch(job(20, 2))
			old, next := f.pair()
			orders := f.orders(old)
			away(f, old, next)
			f.Run(10 * time.Second)
			if f.wantLeaders(1); f.Leader() != next || !f.Status().Planners[1].UpToDate || f.orders(old) != orders {
				t.Errorf("%+v", f.Status().Planners)
			}
			f.finish()
		})
	}
}

func TestALeaderThatIsStoppedHandsOverFirst(t *testing.T) {
	f := newField(t, 2, 3)
	f.launch(job(16, 2))
	old := f.Leader()
	old.Stop()
	f.within(time.Second, "another leads, and the old one has ended", func() bool { return f.Alive() && !old.Alive() })
	f.wantLeaders(1)
	f.wantHeard("hands over, since it is stopped")
	f.finish()
	f.wantUnheard("taken over")
	f.wantUnheard("planning it again")
}

func TestALeaderWhoseCopterHasLandedHandsOver(t *testing.T) {
	f := newField(t, 3, 3, onBoard)
	f.launch(job(30, 2))
	old := f.Leader()
	host := f.Status().Planners[0].Copter
	if want := slices.Index(f.Planners, old) + 1; host != want {
		t.Fatalf("it takes copter %d for its own, not %d", host, want)
	}
	k := f.World.Copters[host-1]
	k.PilotMode(hil.RTL)
	f.within(4*time.Minute, "it has landed", func() bool { return !k.State().Armed })
	f.within(20*time.Second, "another leads", func() bool { return f.Alive() && !old.Leads() })
	f.wantHeard("hands over, since its copter has landed")
	old.Kill()
	f.finish()
	f.wantUnheard("taken over")
}

func TestSettingsThatDifferAreNamedAndThatPlannerComesLast(t *testing.T) {
	f := newField(t, 1, 3)
	for _, p := range f.Planners {
		p.Settings = map[string]string{"range": "8000", "altitude": "30", "reserve": "20"}
		p.Kill()
	}
	f.Planners[1].Settings = map[string]string{"range": "6000", "altitude": "30", "reserve": "25"}
	for _, p := range f.Planners {
		f.must(p.Boot())
		f.Run(8 * time.Second)
	}
	const text = "differs from the leader in: range, reserve"
	for _, p := range f.Planners[:2] {
		if s := p.Status(); !strings.Contains(strings.Join(s.Warnings, "\n"), text) {
			t.Errorf("%v", s.Warnings)
		}
	}
	f.Planners[0].Kill()
	if f.Run(10 * time.Second); f.Leader() != f.Planners[2] {
		t.Error("the planner with other settings leads")
	}
}

func TestAPlannerOfTheFirstReleaseStillStopsAllCommands(t *testing.T) {
	for name, sent := range map[string]mavlink.Packet{
		"by its heartbeat":               {Message: &common.MessageHeartbeat{Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_GENERIC}},
		"if that is not passed on to us": {Message: &common.MessageCommandLong{TargetSystem: 1, Command: common.MAV_CMD_REQUEST_MESSAGE}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newField(t, 1, 2)
			f.must(f.Upload([]task.Task{point(100, 0, 10)}))
			sent.From = mavlink.Address{System: 200, Component: 1}
			for range 8 {
				f.Inject(sent)
				f.Run(time.Second)
			}
			f.wantHeard("Another planner is on the link as system 200")
			if f.wantLeaders(1); f.Start() == nil {
				t.Error("the start was taken")
			}
		})
	}
}

func TestAStandbyKeepsItsReplicaThroughAPowerCutOfAll(t *testing.T) {
	f := newField(t, 1, 2)
	leader, standby := f.pair()
	f.must(f.Upload(job(5, 1)))
	f.Run(2 * time.Second)
	leader.Kill()
	f.must(standby.Boot())
	f.Run(10 * time.Second)
	if held := standby.Held(); f.Status().Counts.Total != 6 || held.History.Edits[state.TaskList].ID() == 0 {
		t.Errorf("%+v", held)
	}
}

func TestAHandBackThatNeverReachedTheStandbyShowsByTheGuard(t *testing.T) {
	f := newField(t, 1, 2)
	leader, standby := f.pair()
	f.launch(job(12, 0))
	k := f.World.Copters[0]
	k.PilotMode(hil.Brake)
	f.Run(5 * time.Second)
	standby.Hears = dropsPages
	f.must(f.HandBack(1))
	f.within(20*time.Second, "it is on its guard", func() bool { return k.State().Mode == hil.Guided && k.State().Current == 1 })
	leader.Kill()
	f.finish()
}

func TestACopterThatItsPilotGuidesIsLeftAloneAfterATakeover(t *testing.T) {
	f := newField(t, 1, 2)
	f.launch(job(12, 0))
	k := f.World.Copters[0]
	k.PilotMode(hil.Guided)
	f.Run(5 * time.Second)
	f.Leader().Kill()
	if f.Run(40 * time.Second); k.State().Mode != hil.Guided || f.orders(f.Leader()) > 0 {
		t.Errorf("it is in %v", k.State().Mode)
	}
}

func TestANewPlannerWhoseRadioComesUpLateFollows(t *testing.T) {
	for seed := range uint64(8) {
		f := newField(t, 2, 2, func(w *hil.WorldOptions) { w.Seed = seed })
		leader, late := f.pair()
		leader.Computer.Link.Loss = 0.3
		late.Kill()
		late.CopyDisk(nil)
		f.launch(job(6, 0))
		f.sever(true, f.side(late), f.side(leader, 1, 2))
		f.must(late.Boot())
		f.Run(5*time.Second + time.Duration(seed)*150*time.Millisecond)
		f.sever(false, f.side(late), f.side(leader, 1, 2))
		if f.Run(5 * time.Second); late.Leads() || !leader.Leads() {
			t.Fatalf("with seed %d it has deposed the leader", seed)
		}
	}
}

func TestAPlannerWithAnEmptyCardCanRecallAFleetThatItFindsInFlight(t *testing.T) {
	f := newField(t, 2, 2, func(w *hil.WorldOptions) {
		for i := range w.Copters {
			w.Copters[i].HomeAltitudeM = 400
		}
	})
	leader, late := f.pair()
	late.Kill()
	tasks := job(30, 0)
	f.launch(tasks)
	late.CopyDisk(nil)
	late.Hears = dropsPages
	f.must(late.Boot())
	f.Run(2 * time.Second)
	leader.Kill()
	f.Run(20 * time.Second)
	f.must(f.Recall())
	f.Run(3 * time.Second)
	if s := f.Status(); slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.State != status.CopterReturning }) {
		t.Fatalf("%+v", s.Copters)
	}
	f.must(f.Upload(tasks))
	f.must(f.Resume())
	f.finish()
}
