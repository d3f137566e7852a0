// Package campaign flies random jobs through random faults. It has only tests.
package campaign

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

var (
	campaignRuns  = flag.Int("campaign.runs", 24, "how many random flights the fault campaign makes")
	campaignFirst = flag.Int("campaign.first", 1, "the seed of the first of them")
	campaignWind  = flag.Float64("campaign.wind", 0.4, "the share of the flights that have wind")
	campaignHills = flag.Float64("campaign.hills", 0.3, "the share of the flights that are among hills")
	campaignBurst = flag.Float64("campaign.burst", 0, "if set, the most seconds between a flight's faults, so that more of them coincide")
)

// TestFaultCampaign flies random jobs through random faults, on virtual time.
// Whatever happens, the job must end with every task covered and every rule kept.
func TestFaultCampaign(t *testing.T) {
	runs := *campaignRuns
	if testing.Short() {
		runs = 4
	}
	happened := map[string]int{}
	closestM, lowestM, aloft := 1e9, 1e9, time.Duration(0)
	for seed := *campaignFirst; seed < *campaignFirst+runs; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f := newFlight(t, uint64(seed), happened)
			f.fly()
			f.ClearanceM, f.CeilingM = f.allowedHeights()
			verdict := f.Judge()
			lowestM = min(lowestM, verdict.LowestM)
			closestM, aloft = min(closestM, verdict.ClosestM), aloft+f.Elapsed()
			if !verdict.Passed() || runs == 1 {
				t.Log(f.Transcript())
			}
			if !verdict.Passed() {
				t.Errorf("%v\n(time 0 is %v)", verdict, f.World.Now().Add(-f.Elapsed()))
			}
		})
	}
	t.Logf("%d runs, %.0f virtual hours, closest %.1f m, lowest %.1f m, faults %v", runs, aloft.Hours(), closestM, lowestM, happened)
}

const (
	mostCopters = 4
	// longestGuided allows for 20 s of braking, and for the writes on a poor link.
	longestGuided = time.Minute
)

type flight struct {
	*fleettest.Rig
	t        *testing.T
	random   *rand.Rand
	specs    []hil.CopterSpec
	fieldM   float64
	tasks    []task.Task
	zone     task.Zone // a keep-out circle, if it has a radius
	happened map[string]int
	later    []delayed
	// These are by place in World.Copters. A copter is troubled until its pilot
	// lets go of it, and disturbed once anyone but the planner has touched it.
	troubled, disturbed, unmonitored [mostCopters]bool
	fences                           [mostCopters][]task.Zone
	drains                           [mostCopters]float64
	takeovers                        [mostCopters]int
	terrain                          bool // some tasks are above it
	onRadio, hosted                  bool // all share one; the planners are behind the first copters' autopilots
	ownAltitudes                     bool
	// outAt is when the planner, or each copter's quick link, was last out, and guidedAt
	// when it was last out of GUIDED.
	outAt, guidedAt [mostCopters]time.Duration
	weather         weather
	// severed is set while some planner and some other party do not hear each other.
	severed bool
	survey  surveying
	cameras cameras
	// abandoned is set once the planner is gone for good.
	abandoned bool
	// forgot is set once the planner lost power while it could not save.
	forgot     bool
	diskFullAt time.Duration
}

type delayed struct {
	at time.Duration
	do func()
}

func newFlight(t *testing.T, seed uint64, happened map[string]int) *flight {
	f := &flight{t: t, random: rand.New(rand.NewPCG(seed, 0)), happened: happened}
	f.drawFleet(seed)
	return f
}

func (f *flight) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatalf("%v\n%s", err, f.Transcript())
	}
}

func (f *flight) chance(p float64) bool          { return f.random.Float64() < p }
func (f *flight) between(lo, hi float64) float64 { return lo + f.random.Float64()*(hi-lo) }

func (f *flight) lasting(loS, hiS float64) time.Duration {
	return time.Duration(f.between(loS, hiS) * float64(time.Second))
}

func (f *flight) after(d time.Duration, do func()) {
	f.later = append(f.later, delayed{f.Elapsed() + d, do})
}

func (f *flight) pass(d time.Duration) {
	for end := f.Elapsed() + d; f.Elapsed() < end; f.Step() {
		f.watch()
		if i := slices.IndexFunc(f.later, func(l delayed) bool { return l.at <= f.Elapsed() }); i >= 0 {
			do := f.later[i].do
			f.later = slices.Delete(f.later, i, i+1)
			do()
		}
	}
}

// watch is the operator looking at the status now and then. The planner may leave a
// copter alone only for cause, and keep it in GUIDED only until it has a refuge.
func (f *flight) watch() {
	if f.Elapsed()%(time.Second/2) != 0 {
		return
	}
	for i, k := range f.World.Copters {
		if !f.Alive() || k.Link.Cut || f.hostCut() || f.severed {
			f.outAt[i] = f.Elapsed()
		}
		// With little storage it may have no refuge.
		if s := k.State(); s.Mode != hil.Guided || !s.Airborne || f.specs[i].Storage > 0 {
			f.guidedAt[i] = f.Elapsed()
		}
		if f.Elapsed()-max(f.outAt[i], f.guidedAt[i]) > longestGuided {
			f.t.Fatalf("copter %d was kept in GUIDED\n%s", i+1, f.Transcript())
		}
	}
	if !f.Alive() || f.Elapsed()%(10*time.Second) != 0 {
		return
	}
	for _, s := range f.Status().Copters {
		// One whose storage was being cleared when its quick link went has no mission, and is sent an RTL.
		cleared := f.specs[s.ID-1].Storage > 0 && strings.Contains(s.Note, "left without a mission by a link that lags")
		if s.State == status.CopterConflict || s.State == status.CopterTaken && !f.disturbed[s.ID-1] && !f.forgot && !cleared {
			f.t.Fatalf("copter %d was given up without cause: %s\n%s", s.ID, s.Note, f.Transcript())
		}
	}
}

// operate does something as the operator, once the planner is there to hear it.
func (f *flight) operate(what string, do func() error) {
	if f.abandoned {
		return
	}
	if !f.Alive() || f.hostCut() {
		f.after(time.Second, func() { f.operate(what, do) })
		return
	}
	f.Note("> " + what)
	if err := do(); err != nil {
		f.Note("> " + what + ": " + err.Error())
	}
}

func (f *flight) fly() {
	f.awaitLeader()
	if f.chance(0.3) {
		f.zone = task.Zone{Path: []geo.Position{fleettest.At(f.between(-200, 200), f.between(90, 200))}, RadiusM: f.between(20, 50)}
		f.must(f.Fence([]task.Zone{f.zone}))
		f.happened["fence"]++
	}
	f.ownAltitudes = f.sometimes(0.2, "own altitudes")
	more := func(points, lines int) []task.Task {
		tasks := fleettest.RandomTasks(f.random, points, lines, f.fieldM)
		if f.chance(0.1) {
			east, north := f.between(-0.43, 0.28)*f.fieldM, f.between(-0.43, -0.2)*f.fieldM
			area := fleettest.Line(east, north, east+f.between(40, 120), north, east+f.between(0, 120), north+f.between(30, 80))
			area.Kind = task.Area
			tasks = append(tasks, area)
			f.happened["area"]++
		}
		for i := range tasks {
			if f.ownAltitudes && f.chance(0.4) {
				tasks[i].Altitude = task.Altitude{M: float64(20 + f.random.IntN(30)), Datum: task.AboveHome}
			}
			if f.terrain && f.chance(0.3) {
				tasks[i].Altitude = task.Altitude{M: 30, Datum: task.AboveTerrain}
			}
			tasks[i] = f.slope(tasks[i])
		}
		tasks = slices.DeleteFunc(tasks, func(t task.Task) bool {
			// The planner would take a task within a metre of an earlier one for that.
			return touches(t, f.zone) || slices.ContainsFunc(f.tasks, func(old task.Task) bool { return geo.DistanceM(old.Path[0], t.Path[0]) < 2 })
		})
		f.excuseImpossible(tasks)
		return tasks
	}
	f.tasks = more(6+f.random.IntN(14), 1+f.random.IntN(5))
	f.pass(f.lasting(0, 8))
	f.must(f.Upload(f.tasks))
	f.pass(f.lasting(0, 8))
	f.must(f.Start())
	f.awaitWind()
	if *campaignBurst > 0 {
		f.pass(f.lasting(0, 120))
	}
	for range 2 + f.random.IntN(6) {
		f.pass(f.lasting(0.2, cmp.Or(*campaignBurst, 50)))
		if len(f.Planners) > 1 && f.chance(0.6) {
			f.strikePlanners()
			f.pass(f.lasting(0, cmp.Or(*campaignBurst, 20)))
		}
		f.strike(more)
		f.strikeCamera()
		if f.weather.airspeedMPS > 0 && f.sometimes(0.3, "wind shifts") {
			f.Note("> the wind shifts")
			f.shiftWind()
		}
	}
	if f.sometimes(0.1, "planner never returns") {
		f.abandon()
	}
	for len(f.later) > 0 {
		f.pass(time.Second)
	}
	if f.abandoned {
		f.untilDown()
	} else {
		f.wantOneLeader()
		f.finish()
	}
}

func (f *flight) untilDown() {
	down := f.Until(45*time.Minute, func() bool {
		f.watch()
		return f.Elapsed()%time.Second == 0 && !slices.ContainsFunc(f.World.Copters, func(k *hil.Copter) bool { return k.State().Armed })
	})
	if !down {
		f.t.Fatalf("a copter never came down\n%s", f.Transcript())
	}
}

// finish does what an operator would until the job is done: fits fresh batteries,
// hands copters back and starts again.
func (f *flight) finish() {
	for round := range 14 {
		f.operate("resume", f.Resume)
		f.untilDown()
		f.pass(15 * time.Second)
		windy := f.weather.airspeedMPS > 0 && (round >= 2 || f.Status().State == status.Finished && f.Status().Counts.Unflyable > 0)
		switch f.Status().State {
		case status.Finished:
			s := f.Status()
			if windy {
				break // to fly the rest in calm air
			}
			switch {
			case slices.ContainsFunc(s.Tasks, func(t status.Task) bool { return strings.Contains(t.Reason, "withheld") }):
				f.happened["withheld after failsafes"]++
				f.must(f.Upload(f.tasks))
			case f.cameras.gaveUpForCause(s.Tasks):
				f.happened["given up for its photographs"]++
				f.must(f.Upload(f.tasks))
			case s.Counts.Unflyable == 0 || !slices.ContainsFunc(s.Copters, func(k status.Copter) bool { return k.State != status.CopterIdle }):
				return // no copter that is out of use could do more
			}
		case status.Starting, status.Flying:
			f.UntilState(6*time.Minute, status.Flying, status.Ready, status.Blocked, status.Finished)
			continue
		}
		if windy {
			f.calm()
		}
		for i, k := range f.World.Copters {
			if k.State().BatteryUsed > 0 && k.SwapBattery(f.chance(0.5)) {
				k.SetDrain(1)
				f.happened["fresh battery"]++
			}
			if f.fences[i] != nil { // its circle goes with it, if its pilot landed it elsewhere
				f.fences[i][0].Path[0] = k.State().Position
				f.excuseImpossible(f.tasks)
			}
			f.pass(time.Second)
			f.operate("hand back", func() error { return f.HandBack(i + 1) })
		}
		f.pass(f.lasting(2, 50))
		f.operate("start", f.Start)
		f.UntilState(6*time.Minute, status.Flying, status.Ready, status.Blocked, status.Finished)
	}
	f.t.Fatalf("the job never finished\n%s\n%+v", f.Transcript(), f.Status().Copters)
}
