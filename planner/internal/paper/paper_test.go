package paper

import (
	"math/rand/v2"
	"testing"

	"github.com/onboard/onboard/planner/internal/engine"
	"github.com/onboard/onboard/planner/internal/enginetest"
)

func TestEveryDescentMoveCostsItsPrice(t *testing.T) {
	made := 0
	enginetest.EachModel(30, enginetest.Never, func(model *engine.Model, seed uint64) {
		w := searcher{enginetest.Constructed(t, model, seed)}
		for range 300 {
			own, ok := w.chainFrom(int32(w.Below(30)), 1+w.Below(4))
			if !ok || !w.Reversible(own) {
				continue
			}
			m, legs := w.reversal(w.Around(own)), w.legsAround(own)
			if leg := legs[w.Below(len(legs))]; w.Nodes[leg].Route != w.Nodes[own.First].Route {
				at := engine.Splice{Before: leg, After: w.Nodes[leg].Next}
				if theirs, ok := w.chainFrom(at.After, 1+w.Below(3)); ok && w.Chance(0.5) {
					at = w.Around(theirs)
				}
				m = w.swap(w.Around(own), at)
			}
			if w.Priced && m.price == engine.Infinity {
				continue // it promised no gain
			}
			before := enginetest.Afresh(t, w.Worker)
			w.Start()
			if w.apply(m); w.Fits() != (m.price < engine.Infinity) {
				t.Fatalf("seed %d: %+v is wrong about the limits", seed, m)
			}
			if !w.Fits() {
				w.Rollback()
				continue
			}
			enginetest.WantPrice(t, "a move", m.price, enginetest.Afresh(t, w.Worker)-before)
			w.Commit()
			made++
		}
	})
	if made < 100 {
		t.Errorf("only %d moves were tried", made)
	}
}

func TestDescentEndsWhereNoNeighbourhoodGains(t *testing.T) {
	for seed := range enginetest.Seeds() / 2 {
		m := enginetest.RandomModel(seed, 30, false)
		m.Makespan = false
		w := searcher{enginetest.Constructed(t, m, seed)}
		w.perturb(mostDestroyed)
		before, left := w.CostM, len(w.Left)
		w.descend()
		if enginetest.Afresh(t, w.Worker); w.CostM > before || len(w.Left) > left || w.twoOpt() || w.flip() || w.chainInsert() || w.chainExchange() {
			t.Errorf("seed %d: from %v to %v", seed, before, w.CostM)
		}
	}
}

func TestBestOrderBeatsEveryShuffle(t *testing.T) {
	for seed := range enginetest.Seeds() / 2 {
		m := enginetest.RandomModel(4*seed+3, 5, false)
		s, tour := engine.NewSolution(m), []engine.Stop{{Job: 0}, {Job: 1}, {Job: 2}, {Job: 3}, {Job: 4}}
		s.Load(engine.Tours{bestOrder(m, &m.Slots[0], tour)})
		bestM, random := s.CostM, rand.New(rand.NewPCG(seed, 0))
		for range 2000 {
			i, j := random.IntN(5), random.IntN(5)
			tour[i], tour[j] = tour[j], tour[i]
			tour[i].Reversed = random.IntN(2) == 0 && !m.Jobs[tour[i].Job].OneWay
			if s.Load(engine.Tours{tour}); s.CostM < bestM-1e-9 {
				t.Fatalf("seed %d: %v is shorter than %v", seed, s.CostM, bestM)
			}
		}
	}
}

func TestThresholdRisesOnlyAfterBetaRejections(t *testing.T) {
	for _, steady := range []bool{false, true} {
		limit := newThreshold(200, steady)
		limit.accept(100, 100, true, 2) // η = 1 + 100/200 · 1/2
		for i := range reincreaseAfter {
			if limit.accept(126, 100, false, 3+i) {
				t.Fatalf("accepted after %d rejections at η = %v", i, limit.eta)
			}
		}
		if limit.accept(149, 100, false, 20) == steady {
			t.Errorf("steady %v: η = %v", steady, limit.eta)
		}
	}
}

func TestStrengthGrowsToItsLimitAndFallsBack(t *testing.T) {
	s := newStrength()
	for i := range 100 {
		if want := min(leastDestroyed+i/strengthenAfter, mostDestroyed); s.jobs != want {
			t.Fatalf("τ is %d after %d iterations, want %d", s.jobs, i, want)
		}
		s.update(false)
	}
	if s.update(true); s.jobs != leastDestroyed {
		t.Errorf("τ is %d after an improvement", s.jobs)
	}
}
