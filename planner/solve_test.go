package planner_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/bench"
	"github.com/onboard/onboard/planner"
)

func point(id string, x, y, radiusM float64) planner.Task {
	return planner.Task{ID: id, Path: []r2.Vec{{X: x, Y: y}}, RadiusM: radiusM}
}

func one(v planner.Vehicle, tasks ...planner.Task) planner.Problem {
	v.ID = "uav"
	return planner.Problem{Vehicles: []planner.Vehicle{v}, Tasks: tasks}
}

var brief = planner.Options{Iterations: 3000}

// variant gives each seed another objective, search and number of threads.
func variant(seed uint64, iterations int) planner.Options {
	options := planner.Options{Seed: seed, Iterations: iterations, Objective: objectives[seed%2], Threads: 1 + int(seed%3)/2}
	if seed%5 == 0 {
		options.Search, options.Iterations = planner.Paper, 1+iterations/500
	}
	return options
}

func TestEveryPlanIsValid(t *testing.T) {
	for seed := range seeds(200) {
		d := newDice(seed)
		problem := d.problem(d.IntN(40), d.IntN(5))
		if d.oneIn(2) {
			problem = d.withSplits(problem, d.oneIn(2))
		}
		solved(t, problem, variant(seed, 1+d.IntN(800)))
	}
}

func TestAnIterationBudgetGivesTheSamePlanEveryTime(t *testing.T) {
	problems := []planner.Problem{bench.Monitoring(150, 1), bench.Monitoring(700, 1)}
	for seed := range seeds(12) {
		d := newDice(seed)
		problems = append(problems, d.withSplits(d.problem(25, 3), d.oneIn(2)))
	}
	for i, problem := range problems {
		options := variant(uint64(i+2), 1500)
		if i < 2 {
			options.Threads, options.Objective = 3, planner.Distance
		}
		a, b := solved(t, problem, options), solved(t, problem, options)
		if a.FirstPlan, b.FirstPlan = 0, 0; !reflect.DeepEqual(a, b) {
			t.Errorf("problem %d: %v m, then %v m", i, a.DistanceM, b.DistanceM)
		}
	}
}

// endsAfter is a context that is cancelled once it has been asked so many times.
type endsAfter struct {
	context.Context
	asks *atomic.Int32
}

func (c endsAfter) Err() error {
	if c.asks.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func cancelledAfter(t *testing.T, asks int32) context.Context {
	ctx := endsAfter{t.Context(), new(atomic.Int32)}
	ctx.asks.Store(asks)
	return ctx
}

func TestCancellingAtAnyMomentLeavesAValidPlan(t *testing.T) {
	for seed := range seeds(60) {
		d := newDice(seed)
		problem := d.problem(130, 4)
		if d.oneIn(3) {
			problem = d.withSplits(problem, d.oneIn(2))
		}
		options := variant(seed, 1e9)
		plan, err := planner.Solve(cancelledAfter(t, int32(seed*seed/8)), problem, options)
		if err == nil {
			err = check(problem, plan)
		}
		if err != nil || plan.Stop != planner.Cancelled && options.Search != planner.Paper {
			t.Fatalf("seed %d: stop %q, %v", seed, plan.Stop, err)
		}
	}
}

func TestAPassedDeadlineLeavesTasksOutOfTime(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	plan, err := planner.Solve(ctx, one(planner.Vehicle{}, point("p", 5, 5, 0)), planner.Options{})
	if err != nil || plan.Stop != planner.TimeLimit || len(plan.Unassigned) != 1 || plan.Unassigned[0].Reason != planner.OutOfTime {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestStopSaysWhy(t *testing.T) {
	big, small := bench.Monitoring(60, 1), one(planner.Vehicle{}, point("p", 5, 5, 0))
	for want, plan := range map[planner.Stop]planner.Plan{
		planner.IterationLimit: solved(t, big, planner.Options{Iterations: 100}),
		planner.TimeLimit:      solved(t, big, planner.Options{Budget: time.Millisecond}),
		planner.Converged:      solved(t, small, planner.Options{Budget: time.Hour}),
	} {
		if plan.Stop != want {
			t.Errorf("stop is %q, want %q", plan.Stop, want)
		}
	}
}

func TestNeverWorseThanTheEarlierPlan(t *testing.T) {
	for seed := range seeds(60) {
		d := newDice(seed)
		problem := d.problem(1+d.IntN(25), 1+d.IntN(3))
		if d.oneIn(2) {
			problem = d.withSplits(problem, d.oneIn(2))
		}
		options := variant(seed, 3)
		earlier := solved(t, problem, planner.Options{Seed: seed, Iterations: 1500, Objective: options.Objective})
		options.From = &earlier
		cancelled, err := planner.Solve(cancelledAfter(t, 0), problem, options)
		if err != nil {
			t.Fatal(err)
		}
		was := rankOf(problem, earlier, options.Objective)
		for i, plan := range []planner.Plan{solved(t, problem, options), cancelled} {
			if now := rankOf(problem, plan, options.Objective); now.worse(was, 1e-9) {
				t.Errorf("seed %d, plan %d: from %v to %v", seed, i, was, now)
			}
		}
	}
}

func TestAnEarlierPlanOfAnotherProblemDoesNoHarm(t *testing.T) {
	for seed := range seeds(60) {
		d := newDice(seed)
		before := d.withSplits(d.problem(20, 3), true)
		earlier := solved(t, before, planner.Options{Seed: seed, Iterations: 100})
		earlier.Routes = append(earlier.Routes, earlier.Routes...)
		problem := d.withSplits(d.problem(15, 2), d.oneIn(2))
		copy(problem.Tasks, before.Tasks[:8])
		options := variant(seed, 50)
		options.From = &earlier
		solved(t, problem, options)
	}
}

func TestEachTaskLeftHasItsReason(t *testing.T) {
	heavy, urgent := point("p", 100, 0, 0), point("q", -100, 0, 0)
	heavy.Demand, urgent.Priority = 2, 1
	far := r2.Vec{X: 500}
	for name, c := range map[string]struct {
		problem planner.Problem
		want    planner.Unassigned
	}{
		"no vehicles":   {planner.Problem{Tasks: []planner.Task{heavy}}, planner.Unassigned{Reason: planner.NoVehicle}},
		"stranded":      {one(planner.Vehicle{End: &far, RangeM: planner.AtMost(499)}, heavy), planner.Unassigned{Reason: planner.NoVehicle}},
		"empty battery": {one(planner.Vehicle{RangeM: planner.AtMost(0)}, heavy), planner.Unassigned{Reason: planner.OutOfRange, NeedsRangeM: 200}},
		"overhead": {
			one(planner.Vehicle{RangeM: planner.AtMost(200), OverheadM: 50}, point("p", 100, 0, 10)),
			planner.Unassigned{Reason: planner.OutOfRange, NeedsRangeM: 230},
		},
		"too heavy":      {one(planner.Vehicle{Capacity: planner.AtMost(1)}, heavy), planner.Unassigned{Reason: planner.OverCapacity}},
		"lower priority": {one(planner.Vehicle{RangeM: planner.AtMost(300)}, heavy, urgent), planner.Unassigned{Reason: planner.FleetFull}},
	} {
		c.want.Task = "p"
		if got := solved(t, c.problem, brief).Unassigned; len(got) != 1 || got[0] != c.want || got[0].Explain() == string(got[0].Reason) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestEdgesOfTheModel(t *testing.T) {
	line := planner.Task{ID: "l", Path: []r2.Vec{{X: 300}, {X: 300, Y: 400}}}
	for name, c := range map[string]struct {
		problem planner.Problem
		wantM   float64
	}{
		"nothing":                   {planner.Problem{}, 0},
		"no tasks":                  {one(planner.Vehicle{End: &r2.Vec{X: 3, Y: 4}}), 5},
		"start inside a disk":       {one(planner.Vehicle{RangeM: planner.AtMost(0)}, point("p", 3, 4, 6)), 0},
		"range met exactly":         {one(planner.Vehicle{RangeM: planner.AtMost(1200)}, line), 1200},
		"exactly through a disk":    {one(planner.Vehicle{RangeM: planner.AtMost(900)}, point("p", 300, 400, 50)), 900},
		"disks save a second route": {one(planner.Vehicle{RangeM: planner.AtMost(320.01)}, point("p", 200, 30, 50), point("q", 200, -30, 50)), 320},
		"only on a fresh battery":   {one(planner.Vehicle{RangeM: planner.AtMost(10), FullRangeM: planner.AtMost(1200), Sorties: 2}, line), 1200},
		"endless sorties":           {one(planner.Vehicle{Sorties: math.MaxInt}, line), 1200},
	} {
		for _, search := range []planner.Search{planner.Tuned, planner.Paper} {
			if search == planner.Paper && len(c.problem.Tasks) > 1 {
				continue // it routes through the centres
			}
			plan := solved(t, c.problem, planner.Options{Iterations: 3000, Search: search})
			if len(plan.Unassigned) > 0 || math.Abs(plan.DistanceM-c.wantM) > 1e-5 {
				t.Errorf("%s, %s: %v m, leaving %v; want %v m", name, search, plan.DistanceM, plan.Unassigned, c.wantM)
			}
		}
	}
}

func TestLaunchPriceKeepsAVehicleForWhatOthersCannotDo(t *testing.T) {
	for _, objective := range objectives {
		plan := solved(t, planner.Problem{
			Vehicles: []planner.Vehicle{{ID: "standby", Start: r2.Vec{X: 900}, LaunchM: 1e6}, {ID: "flying", RangeM: planner.AtMost(3000)}},
			Tasks:    []planner.Task{point("a", 1000, 0, 0), point("b", 800, 100, 0)},
		}, planner.Options{Iterations: 2000, Objective: objective})
		if len(plan.Routes) != 1 || plan.Routes[0].Vehicle != "flying" || len(plan.Unassigned) > 0 {
			t.Errorf("%s: %+v", objective, plan)
		}
	}
}

func TestMakespanHasVehiclesOfAnySpeedFinishTogether(t *testing.T) {
	problem := bench.Monitoring(60, 3)
	home := problem.Vehicles[0].Start
	speeds := map[string]float64{"a": 5, "b": 10, "c": 15}
	problem.Vehicles = nil
	for _, id := range []string{"a", "b", "c"} {
		problem.Vehicles = append(problem.Vehicles, planner.Vehicle{ID: id, Start: home, SpeedMPS: speeds[id], OverheadM: 100})
	}
	plan := solved(t, problem, planner.Options{Iterations: 20_000, Objective: planner.Makespan})
	for _, route := range plan.Routes {
		if seconds := route.CostM / speeds[route.Vehicle]; len(plan.Routes) != 3 || seconds < 0.9*plan.Makespan.Seconds() {
			t.Errorf("%s, one of %d, is done after %.0f s of %v", route.Vehicle, len(plan.Routes), seconds, plan.Makespan)
		}
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	p := point("p", 1, 1, 0)
	for want, c := range map[string]struct {
		problem planner.Problem
		options planner.Options
	}{
		`two tasks have the id "p"`:    {problem: one(planner.Vehicle{}, p, p)},
		"task number 1 has no id":      {problem: one(planner.Vehicle{}, point("", 1, 1, 0))},
		`task "p": it has no position`: {problem: one(planner.Vehicle{}, planner.Task{ID: "p"})},
		`task "p": position (NaN, 1)`:  {problem: one(planner.Vehicle{}, point("p", math.NaN(), 1, 0))},
		`task "p": radius is -1`:       {problem: one(planner.Vehicle{}, point("p", 1, 1, -1))},
		`vehicle "uav": its range`:     {problem: one(planner.Vehicle{RangeM: planner.AtMost(math.NaN())})},
		`vehicle "uav": end (+Inf, 0)`: {problem: one(planner.Vehicle{End: &r2.Vec{X: math.Inf(1)}})},
		`unknown objective "fast"`:     {options: planner.Options{Objective: "fast"}},
		"time budget is -1s":           {options: planner.Options{Budget: -time.Second}},
	} {
		if _, err := planner.Solve(t.Context(), c.problem, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	huge := planner.Problem{Tasks: make([]planner.Task, planner.MaxTasks+1)}
	if _, err := planner.Solve(t.Context(), huge, brief); !errors.Is(err, planner.ErrTooManyTasks) {
		t.Errorf("got %v", err)
	}
}

func TestARouteThatIsALittleOverHandsOnANearTaskAndKeepsAFarOne(t *testing.T) {
	near, far, other := point("near", 10, 0, 0), point("far", 1000, 0, 0), point("other", -1000, 0, 0)
	near.DwellM = 50
	problem := one(planner.Vehicle{RangeM: planner.AtMost(2040)}, near, far, other)
	problem.Vehicles = append(problem.Vehicles, planner.Vehicle{ID: "second", RangeM: planner.AtMost(2100)})
	visit := func(task planner.Task) planner.Visit { return planner.Visit{Task: task.ID, Path: task.Path} }
	from := planner.Plan{Routes: []planner.Route{
		{Vehicle: problem.Vehicles[0].ID, Visits: []planner.Visit{visit(near), visit(far)}},
		{Vehicle: "second", Visits: []planner.Visit{visit(other)}},
	}}
	// With no time there is no search that could mend a wrong choice.
	if plan := solved(t, problem, planner.Options{From: &from, Budget: 1, PlaceAll: true}); len(plan.Unassigned) > 0 {
		t.Errorf("left %+v", plan.Unassigned)
	}
}
