package engine_test

import (
	"slices"
	"testing"

	"github.com/onboard/onboard/planner/internal/engine"
	"github.com/onboard/onboard/planner/internal/enginetest"
)

func TestEveryInsertionCostsItsPrice(t *testing.T) {
	enginetest.EachModel(40, enginetest.Always, func(m *engine.Model, seed uint64) {
		w := enginetest.Constructed(t, m, seed)
		w.Hard, w.Riding = false, seed%3 > 0
		w.PriceLoads(float64(seed % 2))
		for v := range w.N {
			if !w.Listed(v) {
				continue
			}
			w.Start()
			w.Remove(v, v)
			before, legs := enginetest.Afresh(t, w), w.AllLegs(v)
			p := w.Cheapest(v, legs[w.Below(len(legs)):][:1], engine.Infinity)
			if p.After != engine.None {
				w.Insert(v, p)
				enginetest.WantPrice(t, "an insertion", p.Price, enginetest.Afresh(t, w)-before)
			}
			w.Rollback()
		}
	})
}

func TestNeighboursAreTheNearestEnds(t *testing.T) {
	for _, jobs := range []int{1, 2, 7, 300} {
		w := enginetest.Constructed(t, enginetest.RandomModel(1, jobs, false), 1)
		for v := range w.N {
			away := func(end int32) float64 {
				return min(engine.Distance2(w.EndAt(end), w.Jobs[v].A), engine.Distance2(w.EndAt(end), w.Jobs[v].B))
			}
			var want []float64
			for end := range 2 * w.N {
				if end>>1 != v {
					want = append(want, away(end))
				}
			}
			slices.Sort(want)
			ends := w.Near.Of(v)
			for i, end := range ends {
				if away(end) != want[i] || end>>1 == v || slices.Index(ends, end) != i {
					t.Fatalf("%d jobs: neighbour %d of %d is end %d", jobs, i, v, end)
				}
			}
		}
	}
}
