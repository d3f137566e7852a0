package anneal

import (
	"slices"
	"testing"

	"github.com/onboard/onboard/planner/internal/engine"
	"github.com/onboard/onboard/planner/internal/enginetest"
)

func TestEveryPerturbationCostsItsDeltaAndCanBeUndone(t *testing.T) {
	enginetest.EachModel(40, func(seed uint64) bool { return seed%5 > 0 }, func(m *engine.Model, seed uint64) {
		w := New(enginetest.Constructed(t, m, seed))
		w.Hard, w.Riding = false, true
		w.PriceLoads(0.5)
		for i := range 200 {
			before, nodes, seedJob := enginetest.Afresh(t, w.Worker), slices.Clone(w.Nodes), int32(w.Below(40))
			w.Start()
			if i%2 == 0 {
				w.ruin(seedJob)
			} else {
				w.kick(seedJob, 300)
			}
			if w.recreate(engine.Infinity) {
				if enginetest.WantPrice(t, "a perturbation", w.Delta(), enginetest.Afresh(t, w.Worker)-before); w.Delta() < 100 {
					w.Keep()
					continue
				}
			}
			if w.Rollback(); !slices.Equal(nodes, w.Nodes) {
				t.Fatalf("seed %d: a rollback left changes", seed)
			}
		}
		best := engine.NewSolution(w.Model)
		if best.Load(w.BestTours()); !best.Feasible() || best.Score().Compare(w.Best.Score, 1e-9) != 0 && !w.Makespan {
			t.Errorf("seed %d: the record says %+v, and holds %+v", seed, w.Best.Score, best.Score())
		}
	})
}

func TestIterationsDoNotAllocate(t *testing.T) {
	for _, m := range []*engine.Model{enginetest.RandomModel(1, 40, true), enginetest.WithCosts(enginetest.RandomModel(1, 40, true), 1)} {
		for _, p := range m.Pricers {
			p.Ask = nil // its answers are the caller's to allocate
		}
		w := New(enginetest.Constructed(t, m, 1))
		w.anneal(&cooling{began: w.Clock.Lap(), steps: 5000, share: 1, hot: tStart, cold: tEnd}, 1)
		if n := testing.AllocsPerRun(1000, w.iterate); n != 0 {
			t.Errorf("%v allocations an iteration", n)
		}
	}
}
