package cluster_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// split gives the leader copter 1 and the standby copter 2, and waits for both to lead.
func (f field) split() (a, b *fleettest.Planner, heal func()) {
	f.t.Helper()
	a, b = f.pair()
	f.sever(true, f.side(a, 1), f.side(b, 2))
	f.Run(25 * time.Second)
	f.wantLeaders(2)
	return a, b, func() {
		f.t.Helper()
		f.visit(nil)
		f.sever(false, f.side(a, 1), f.side(b, 2))
		f.Run(15 * time.Second)
		f.wantLeaders(1)
	}
}

func TestEachSideOfASplitServesItsCoptersAndProgressIsUnited(t *testing.T) {
	f := newField(t, 2, 2)
	f.launch(job(24, 4))
	a, b, heal := f.split()
	f.Run(time.Minute)
	done := map[string]bool{}
	for _, p := range []*fleettest.Planner{a, b} {
		for _, task := range p.Status().Tasks {
			if task.State == status.TaskDone {
				done[task.Name] = true
			}
		}
	}
	if len(done) <= max(a.Status().Counts.Done, b.Status().Counts.Done) {
		t.Fatal("one side knows all that is done")
	}
	heal()
	for _, task := range f.Status().Tasks {
		if done[task.Name] && task.State != status.TaskDone {
			t.Errorf("%s is %s", task.Name, task.State)
		}
	}
	f.finish()
	f.wantUnheard("until it is handed back")
}

func TestTheLaterListWinsWhateverTheClocksAndTermsSay(t *testing.T) {
	for name, c := range map[string]struct {
		// between happens to the planner with the first list, and after to that with the second.
		between, after func(field, *fleettest.Planner)
		noGPS          bool
	}{
		"both running":          {},
		"with no time from GPS": {noGPS: true},
		"the first off for long": {between: func(f field, p *fleettest.Planner) {
			p.Kill()
			f.Run(5 * time.Minute)
		}},
		"the second off for long": {after: func(f field, p *fleettest.Planner) {
			p.Kill()
			f.Run(5 * time.Minute)
		}},
	} {
		for _, oldLeaderFirst := range []bool{true, false} {
			t.Run(name, func(t *testing.T) {
				f := newField(t, 2, 2)
				if c.noGPS {
					f.Garble = func(p mavlink.Packet) bool { return p.Message.GetID() != (*common.MessageSystemTime)(nil).GetID() }
					for _, p := range f.Planners {
						p.CopyDisk(nil)
						f.must(p.Boot())
					}
					f.Run(10 * time.Second)
				}
				f.must(f.Upload(job(3, 0)))
				first, second, heal := f.split()
				if !oldLeaderFirst {
					first, second = second, first
				}
				give := func(p *fleettest.Planner, tasks int, then func(field, *fleettest.Planner)) {
					f.visit(p)
					f.must(f.Upload(job(tasks, 0)))
					if f.Run(5 * time.Second); then != nil {
						then(f, p)
					}
				}
				give(first, 5, c.between)
				give(second, 7, c.after)
				for _, p := range f.Planners {
					if !p.Alive() {
						f.must(p.Boot())
					}
				}
				f.Run(10 * time.Second)
				heal()
				for _, p := range f.Planners {
					if got := p.Status().Counts.Total; got != 7 {
						t.Errorf("a planner has %d tasks", got)
					}
				}
			})
		}
	}
}

func TestAnOldListNeverComesBack(t *testing.T) {
	f := newField(t, 1, 2)
	leader, spare := f.pair()
	f.must(f.Upload([]task.Task{point(100, 0, 10)}))
	f.Run(2 * time.Second)
	spare.Kill()
	f.must(f.Upload([]task.Task{point(0, 300, 10), point(0, 400, 10)}))
	f.UntilState(time.Minute, status.Ready)
	// The spare comes up alone, and leads when the other returns.
	leader.Kill()
	f.sever(true, f.side(spare), f.side(leader, 1))
	f.must(spare.Boot())
	f.Run(10 * time.Second)
	f.sever(false, f.side(spare), f.side(leader, 1))
	f.must(leader.Boot())
	if f.Until(time.Minute, func() bool {
		return slices.ContainsFunc(f.World.Copters[0].Mission(), func(item mavlink.Item) bool { return item.LonDeg > fleettest.At(50, 0).LonDeg })
	}) {
		t.Error("the copter was given the old list")
	}
	if f.wantLeaders(1); f.Status().Counts.Total != 2 {
		t.Errorf("%+v", f.Status().Counts)
	}
}

func TestWorkThatWasClearedToBeFlownAgainIsNotCreditedByAnOldReplica(t *testing.T) {
	f := newField(t, 1, 2)
	_, spare := f.pair()
	tasks := []task.Task{point(100, 0, 10)}
	f.must(f.Upload(tasks))
	f.must(f.Start())
	f.finish()
	f.Run(40 * time.Second)
	spare.Kill()
	f.must(f.Upload(nil))
	f.must(f.Upload(tasks))
	f.must(spare.Boot())
	f.Run(20 * time.Second)
	if got, held := f.Status().Counts.Done, spare.Status().Counts.Done; got+held != 0 {
		t.Errorf("the leader has %d done, and the standby %d", got, held)
	}
}

func TestTheLaterOrderWins(t *testing.T) {
	for _, oldLeaderLast := range []bool{true, false} {
		f := newField(t, 2, 2)
		f.launch(job(30, 4))
		first, last, heal := f.split()
		if oldLeaderLast {
			first, last = last, first
		}
		f.visit(first)
		f.must(f.Hold())
		f.Run(5 * time.Second)
		f.visit(last)
		f.must(f.Recall())
		heal()
		if s := f.Status(); s.State != status.Returning || slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.State != status.CopterReturning }) {
			t.Errorf("%+v", s)
		}
	}
}

func TestBothSidesOfASplitLaunchOnLayersOfTheirOwn(t *testing.T) {
	f := newField(t, 2, 2)
	f.must(f.Upload([]task.Task{point(300, 300, 10)})) // so one copter has no mission, and no layer
	f.Run(5 * time.Second)
	a, b, _ := f.split()
	for _, p := range []*fleettest.Planner{a, b} {
		f.visit(p)
		f.must(f.Start())
	}
	f.Run(40 * time.Second)
	one, two := f.World.Copters[0].State(), f.World.Copters[1].State()
	if !one.Airborne || !two.Airborne || math.Abs(one.AltitudeM-two.AltitudeM) < 4.5 {
		t.Errorf("they fly at %.1f m and %.1f m", one.AltitudeM, two.AltitudeM)
	}
}

// hide has two planners that hear every copter, badly, and not each other. The operator changes the
// job and holds it, through both.
func hide(t *testing.T, seed uint64, sabotage func(*fleettest.Planner)) (f field, second *fleettest.Planner) {
	f = newField(t, 2, 2, func(w *hil.WorldOptions) {
		w.Seed = seed
		for i := range w.Copters {
			w.Copters[i].Link = hil.Link{Loss: 0.15, Jitter: 100 * time.Millisecond}
		}
	})
	tasks := job(30, 4)
	f.launch(tasks[:20])
	first, second := f.pair()
	sabotage(first)
	sabotage(second)
	f.sever(true, f.side(first), f.side(second))
	f.within(10*time.Second, "the standby takes over", second.Leads)
	f.Run(5 * time.Second)
	f.must(f.Upload(tasks))
	f.Run(1500 * time.Millisecond)
	f.must(f.Hold())
	f.Run(15 * time.Second)
	f.must(f.Resume())
	f.Run(15 * time.Second)
	return f, second
}

const hiddenSeeds = 4

func TestTwoLeadersThatShareEveryCopterBecomeOne(t *testing.T) {
	for seed := range uint64(hiddenSeeds) {
		f, second := hide(t, seed, func(*fleettest.Planner) {})
		if f.wantLeaders(1); f.Leader() != second {
			t.Error("the lower term leads")
		}
		f.finish()
		f.wantUnheard("until it is handed back")
	}
}

func TestTheJudgeCatchesPlannersThatIgnoreTerms(t *testing.T) {
	caught := 0
	for seed := range uint64(hiddenSeeds) {
		f, _ := hide(t, seed, func(p *fleettest.Planner) {
			p.Hears = func(packet mavlink.Packet) bool {
				m, ok := packet.Message.(*common.MessageTimesync)
				return !ok || m.Ts1 >= 0 || uint32(m.Ts1>>34)&(1<<24-1) == p.Term()
			}
		})
		if f.Judge().Broke(hil.RuleOneLeader) {
			caught++
		}
	}
	if t.Logf("%d of %d flights were caught", caught, hiddenSeeds); caught == 0 {
		t.Fail()
	}
}

func TestACopterThatBothSidesHearGoesToTheHigherTermAndComesBack(t *testing.T) {
	f := newField(t, 3, 2)
	f.launch(job(40, 6))
	a, b, _ := f.split()
	if f.Run(5 * time.Second); a.Status().Copters[2].Note != "commanded by another planner, which this one does not hear" || b.Status().Copters[2].State != status.CopterFlying {
		t.Fatalf("%+v\n%+v", a.Status().Copters[2], b.Status().Copters[2])
	}
	term := b.Term()
	b.Kill()
	f.within(20*time.Second, "it is back", func() bool { return a.Status().Copters[2].State == status.CopterFlying })
	if a.Term() <= term {
		t.Errorf("term %d writes over term %d", a.Term(), term)
	}
	f.sever(false, f.side(a, 1), f.side(b, 2))
	f.finish()
	f.wantUnheard("until it is handed back")
}

func TestOneWayLinks(t *testing.T) {
	for name, c := range map[string]struct {
		cut       func(f field, leader, standby *fleettest.Planner)
		takesOver bool
	}{
		"a standby that is not heard follows on": {cut: func(f field, leader, standby *fleettest.Planner) {
			f.World.Cut(standby.Computer, leader.Computer)
		}},
		"a standby that hears nothing deposes nobody": {cut: func(f field, leader, standby *fleettest.Planner) {
			for _, from := range f.side(leader, 1, 2) {
				f.World.Cut(from, standby.Computer)
			}
			standby.Remote = true
		}},
		"a leader that is not heard gives way": {takesOver: true, cut: func(f field, leader, standby *fleettest.Planner) {
			f.World.Cut(leader.Computer, standby.Computer)
		}},
		"a leader that hears nothing is replaced": {takesOver: true, cut: func(f field, leader, standby *fleettest.Planner) {
			for _, from := range f.side(standby, 1, 2) {
				f.World.Cut(from, leader.Computer)
			}
			leader.Remote = true
		}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newField(t, 2, 2)
			tasks := job(24, 2)
			f.launch(tasks[:20])
			leader, standby := f.pair()
			c.cut(f, leader, standby)
			f.Run(20 * time.Second)
			f.must(f.Upload(tasks))
			f.finish()
			if (f.Leader() == standby) != c.takesOver || (f.orders(standby) > 0) != c.takesOver {
				t.Errorf("the standby gave %d orders", f.orders(standby))
			}
		})
	}
}

func TestARecallThatEndedOnItsOwnSideStillReachesTheOther(t *testing.T) {
	f := newField(t, 2, 2)
	f.must(f.Upload(job(30, 4)))
	f.Run(5 * time.Second)
	a, b, heal := f.split()
	f.visit(b)
	f.must(f.Start())
	f.Run(40 * time.Second)
	f.visit(a)
	_ = f.Recall() // it reaches no copter
	f.Run(10 * time.Second)
	heal()
	if k := f.Status().Copters[1]; k.State != status.CopterReturning {
		t.Errorf("copter 2 is %s", k.State)
	}
}
