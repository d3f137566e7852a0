package cluster_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

var point = fleettest.Point

// field is a rig with several planners, which fails its test.
type field struct {
	*fleettest.Rig
	t *testing.T
}

// newField has planners on a hub, whose clocks are days apart, and one of which leads.
func newField(t *testing.T, copters, planners int, changes ...func(*hil.WorldOptions)) field {
	t.Helper()
	config := fleettest.Config(20000)
	config.Settings.Objective = sortie.Makespan
	return newFieldWith(t, config, copters, planners, changes...)
}

func newFieldWith(t *testing.T, config fleet.Config, copters, planners int, changes ...func(*hil.WorldOptions)) field {
	t.Helper()
	world := hil.WorldOptions{Seed: 1, Copters: fleettest.Copters(copters), Computers: make([]hil.ComputerSpec, planners), SharedLink: true}
	for _, change := range changes {
		change(&world)
	}
	rig, err := fleettest.New(config, world)
	f := field{rig, t}
	f.must(err)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("\n" + rig.Transcript())
		}
	})
	for i, p := range f.Planners {
		p.Skew = time.Duration(1-2*(i%2)) * time.Duration(i) * 50 * time.Hour
		f.must(p.Boot())
	}
	f.Run(10 * time.Second)
	f.wantLeaders(1)
	return f
}

// onBoard puts each planner behind a copter's autopilot, on one radio.
func onBoard(w *hil.WorldOptions) {
	w.Radio = &hil.Radio{BytesPerS: 5760, Loss: 0.1}
	for i := range w.Computers {
		w.Computers[i].Host = uint8(i + 1)
	}
}

func job(points, lines int) []task.Task {
	return fleettest.RandomTasks(rand.New(rand.NewPCG(7, 7)), points, lines, 900)
}

func (f field) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f field) within(limit time.Duration, what string, holds func() bool) {
	f.t.Helper()
	if !f.Until(limit, holds) {
		f.t.Fatalf("not within %v: %s", limit, what)
	}
}

func (f field) leaders() []*fleettest.Planner {
	return slices.DeleteFunc(slices.Clone(f.Planners), func(p *fleettest.Planner) bool { return !p.Leads() })
}

func (f field) wantLeaders(n int) {
	f.t.Helper()
	if got := len(f.leaders()); got != n {
		f.t.Fatalf("%d planners lead, not %d", got, n)
	}
}

// pair returns the leader and a standby.
func (f field) pair() (leader, standby *fleettest.Planner) {
	return f.Leader(), f.Planners[slices.IndexFunc(f.Planners, func(p *fleettest.Planner) bool { return p.Alive() && !p.Leads() })]
}

func (f field) wantHeard(words string) {
	f.t.Helper()
	if !f.Heard(words) {
		f.t.Errorf("nobody said %q", words)
	}
}

func (f field) wantUnheard(words string) {
	f.t.Helper()
	if f.Heard(words) {
		f.t.Errorf("somebody said %q", words)
	}
}

func (f field) airborne() (n int) {
	for _, k := range f.World.Copters {
		if k.State().Airborne {
			n++
		}
	}
	return n
}

// launch has every copter at work.
func (f field) launch(tasks []task.Task) {
	f.t.Helper()
	f.must(f.Upload(tasks))
	f.must(f.Start())
	f.within(5*time.Minute, "all are up", func() bool { return f.airborne() == len(f.World.Copters) })
	f.Run(25 * time.Second)
}

// finish lets the copters fly what they have, with no further start, and has that judged.
func (f field) finish() {
	f.t.Helper()
	if !f.UntilState(20*time.Minute, status.Finished) {
		f.t.Fatalf("the job is %s: %+v", f.Status().State, f.Status().Counts)
	}
	if verdict := f.Judge(); !verdict.Passed() {
		f.t.Error(verdict)
	}
}

// sever cuts or restores both directions between each of some parties and each of some others.
func (f field) sever(cut bool, these, those []hil.Party) {
	change := f.World.Restore
	if cut {
		change = f.World.Cut
	}
	for _, a := range these {
		for _, b := range those {
			change(a, b)
			change(b, a)
		}
	}
}

// side is a planner and the copters with some ids.
func (f field) side(p *fleettest.Planner, copters ...int) []hil.Party {
	parties := []hil.Party{p.Computer}
	for _, id := range copters {
		parties = append(parties, f.World.Copters[id-1])
	}
	return parties
}

// visit gives the operator a link to one planner only, or with nil to all.
func (f field) visit(only *fleettest.Planner) {
	for _, p := range f.Planners {
		p.Remote = only != nil && p != only
	}
}

// orders counts those that the copters have obeyed from a planner.
func (f field) orders(p *fleettest.Planner) (n int) {
	for _, track := range f.World.Tracks() {
		for _, o := range track.Orders {
			if f.World.Computers[o.By] == p.Computer {
				n++
			}
		}
	}
	return n
}
