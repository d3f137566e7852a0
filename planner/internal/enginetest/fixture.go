// Package enginetest has the random models and the independent pricing with which the
// engine and the searches are tested.
package enginetest

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// Seeds is how many random models a test tries.
func Seeds() uint64 {
	if testing.Short() {
		return 4
	}
	return 18
}

// RandomModel has points, disks if asked, lines and pieces of lines, and vehicles
// of different homes, limits and speeds.
func RandomModel(seed uint64, jobs int, disks bool) *engine.Model {
	random := rand.New(rand.NewPCG(seed, 5))
	place := func() r2.Vec { return r2.Vec{X: 50 * float64(random.IntN(20)), Y: 50 * float64(random.IntN(20))} }
	m := &engine.Model{Makespan: seed%2 == 0, CutM: 2}
	for v := range jobs {
		job := engine.Job{A: place(), DwellM: 30 + 20*random.Float64(), Demand: float64(1 + random.IntN(2)), Weight: 1, Level: random.IntN(1 + int(seed%2))}
		job.B = job.A
		if job.Line = random.IntN(2) == 0; job.Line {
			job.OneWay = seed%3 == 0 && random.IntN(4) == 0
			if seed%4 < 2 && v > 0 && m.Jobs[v-1].Line {
				job.A, job.Joins, job.JointDwellM, job.JointDemand = m.Jobs[v-1].B, true, 15, 0.5
			}
			job.B = r2.Add(r2.Scale(0.7, job.A), r2.Scale(0.3, place()))
			job.LengthM = engine.Distance(job.A, job.B)
		} else if disks {
			job.RadiusM = 60 * float64(random.IntN(4))
		}
		m.Jobs = append(m.Jobs, job)
	}
	for vehicle := range 3 {
		slot := engine.Slot{Vehicle: vehicle, Start: place(), End: place(), RangeM: 4000, OverheadM: 40, Capacity: 12, LaunchM: 30}
		m.Slots = append(m.Slots, slot)
		slot.Start = slot.End
		m.Slots, m.SpeedsMPS = append(m.Slots, slot, slot), append(m.SpeedsMPS, 1+random.Float64())
	}
	return m
}

// Constructed returns a worker with a first solution.
func Constructed(t *testing.T, m *engine.Model, seed uint64) *engine.Worker {
	w := engine.NewWorker(m, engine.NewClock(t.Context(), engine.Budget{Iterations: math.MaxInt}), seed, 0)
	near, _ := engine.FindNeighbours(m.Jobs, m.NeighbourWidth(), &w.Clock)
	w.SetNeighbours(&near)
	w.Construct()
	w.TargetS, w.PerLateM = 0.8*w.MakespanS(), 2
	return w
}

// Afresh returns the weighted cost of the worker's solution, worked out from its
// tours alone, and checks the worker's own sums and touch points against them.
func Afresh(t *testing.T, w *engine.Worker) float64 {
	t.Helper()
	w.Settle()
	s, tours := engine.NewSolution(w.Model), w.ToursOf(w.Nodes)
	s.Weights = w.Weights
	s.Load(tours)
	cost := s.Lateness()
	for r := range s.Routes {
		got, want := &w.Routes[r], &s.Routes[r]
		if off := got.Minus(want.Usage); got.Jobs != want.Jobs || !(math.Abs(off.LegsM)+math.Abs(off.DwellM)+math.Abs(off.Load) < 1e-6) {
			t.Fatalf("route %d is kept as %+v, and is %+v", r, *got, *want)
		}
		for _, stop := range tours[r] {
			if job := &w.Jobs[stop.Job]; job.OneWay && stop.Reversed || w.Priced && w.Slots[r].Barred.Has(w.Courses[stop.Job].Task) ||
				job.RadiusM > 0 && engine.Distance(stop.Touch, job.A) > job.RadiusM+1e-7 {
				t.Fatalf("%+v is done as %+v", *job, stop)
			}
		}
		cost += s.RouteCost(got)
	}
	return cost
}

// WantPrice fails the test if a prediction is off.
func WantPrice(t *testing.T, what string, predicted, actual float64) {
	t.Helper()
	if !(math.Abs(predicted-actual) < 1e-5) {
		t.Fatalf("%s is priced at %v, and costs %v", what, predicted, actual)
	}
}
