package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

func seeds() uint64 {
	if testing.Short() {
		return 4
	}
	return 18
}

// randomModel has points, disks if asked, lines and pieces of lines, and vehicles
// of different homes, limits and speeds.
func randomModel(seed uint64, jobs int, disks bool) *Model {
	random := rand.New(rand.NewPCG(seed, 5))
	place := func() r2.Vec { return r2.Vec{X: 50 * float64(random.IntN(20)), Y: 50 * float64(random.IntN(20))} }
	m := &Model{Makespan: seed%2 == 0, CutM: 2}
	for v := range jobs {
		job := Job{A: place(), DwellM: 30 + 20*random.Float64(), Demand: float64(1 + random.IntN(2)), Weight: 1, Level: random.IntN(1 + int(seed%2))}
		job.B = job.A
		if job.Line = random.IntN(2) == 0; job.Line {
			job.OneWay = seed%3 == 0 && random.IntN(4) == 0
			if seed%4 < 2 && v > 0 && m.Jobs[v-1].Line {
				job.A, job.Joins, job.JointDwellM, job.JointDemand = m.Jobs[v-1].B, true, 15, 0.5
			}
			job.B = r2.Add(r2.Scale(0.7, job.A), r2.Scale(0.3, place()))
			job.LengthM = distance(job.A, job.B)
		} else if disks {
			job.RadiusM = 60 * float64(random.IntN(4))
		}
		m.Jobs = append(m.Jobs, job)
	}
	for vehicle := range 3 {
		slot := Slot{Vehicle: vehicle, Start: place(), End: place(), RangeM: 4000, OverheadM: 40, Capacity: 12, LaunchM: 30}
		m.Slots = append(m.Slots, slot)
		slot.Start = slot.End
		m.Slots, m.SpeedsMPS = append(m.Slots, slot, slot), append(m.SpeedsMPS, 1+random.Float64())
	}
	return m
}

func constructed(t *testing.T, m *Model, seed uint64) *worker {
	w := newWorker(m, newClock(t.Context(), Budget{Iterations: math.MaxInt}), seed, 0)
	near, _ := findNeighbours(m.Jobs, m.neighbourWidth(), &w.clock)
	w.meet(&near)
	w.construct()
	w.targetS, w.perLateM = 0.8*w.makespanS(), 2
	return w
}

// afresh returns the weighted cost of the worker's solution, worked out from its
// tours alone, and checks the worker's own sums and touch points against them.
func afresh(t *testing.T, w *worker) float64 {
	t.Helper()
	w.settle()
	s, tours := newSolution(w.Model), w.toursOf(w.nodes)
	s.weights = w.weights
	s.load(tours)
	cost := s.lateness()
	for r := range s.routes {
		got, want := &w.routes[r], &s.routes[r]
		if off := got.minus(want.usage); got.jobs != want.jobs || !(math.Abs(off.legsM)+math.Abs(off.dwellM)+math.Abs(off.load) < 1e-6) {
			t.Fatalf("route %d is kept as %+v, and is %+v", r, *got, *want)
		}
		for _, stop := range tours[r] {
			if job := &w.Jobs[stop.Job]; job.OneWay && stop.Reversed || w.priced && w.Slots[r].Barred.Has(w.Courses[stop.Job].Task) ||
				job.RadiusM > 0 && distance(stop.Touch, job.A) > job.RadiusM+1e-7 {
				t.Fatalf("%+v is done as %+v", *job, stop)
			}
		}
		cost += s.routeCost(want)
	}
	return cost
}

func wantPrice(t *testing.T, what string, predicted, actual float64) {
	t.Helper()
	if !(math.Abs(predicted-actual) < 1e-5) {
		t.Fatalf("%s is priced at %v, and costs %v", what, predicted, actual)
	}
}

func TestEveryInsertionCostsItsPrice(t *testing.T) {
	eachModel(40, always, func(m *Model, seed uint64) {
		w := constructed(t, m, seed)
		w.hard, w.riding = false, seed%3 > 0
		for v := range w.n {
			if !w.listed(v) {
				continue
			}
			w.start()
			w.remove(v, v)
			before, legs := afresh(t, w), w.allLegs(v)
			p := w.cheapest(v, legs[w.below(len(legs)):][:1], infinity)
			if p.after != none {
				w.insert(v, p)
				wantPrice(t, "an insertion", p.price, afresh(t, w)-before)
			}
			w.rollback()
		}
	})
}

func TestEveryDescentMoveCostsItsPrice(t *testing.T) {
	made := 0
	eachModel(30, never, func(model *Model, seed uint64) {
		w := constructed(t, model, seed)
		for range 300 {
			own, ok := w.chainFrom(int32(w.below(30)), 1+w.below(4))
			if !ok || !w.reversible(own) {
				continue
			}
			m, legs := w.reversal(w.around(own)), w.legsAround(own)
			if leg := legs[w.below(len(legs))]; w.nodes[leg].route != w.nodes[own.first].route {
				at := splice{leg, w.nodes[leg].next}
				if theirs, ok := w.chainFrom(at.after, 1+w.below(3)); ok && w.chance(0.5) {
					at = w.around(theirs)
				}
				m = w.swap(w.around(own), at)
			}
			if w.priced && m.price == infinity {
				continue // it promised no gain
			}
			before := afresh(t, w)
			w.start()
			if w.apply(m); w.fits() != (m.price < infinity) {
				t.Fatalf("seed %d: %+v is wrong about the limits", seed, m)
			}
			if !w.fits() {
				w.rollback()
				continue
			}
			wantPrice(t, "a move", m.price, afresh(t, w)-before)
			w.commit()
			made++
		}
	})
	if made < 100 {
		t.Errorf("only %d moves were tried", made)
	}
}

func TestEveryPerturbationCostsItsDeltaAndCanBeUndone(t *testing.T) {
	eachModel(40, func(seed uint64) bool { return seed%5 > 0 }, func(m *Model, seed uint64) {
		w := constructed(t, m, seed)
		w.hard, w.riding = false, true
		for i := range 200 {
			before, nodes, seedJob := afresh(t, w), slices.Clone(w.nodes), int32(w.below(40))
			w.start()
			if i%2 == 0 {
				w.ruin(seedJob)
			} else {
				w.kick(seedJob, 300)
			}
			if w.recreate(infinity) {
				if wantPrice(t, "a perturbation", w.delta(), afresh(t, w)-before); w.delta() < 100 {
					w.keep()
					continue
				}
			}
			if w.rollback(); !slices.Equal(nodes, w.nodes) {
				t.Fatalf("seed %d: a rollback left changes", seed)
			}
		}
		best := newSolution(w.Model)
		if best.load(w.bestTours()); !best.feasible() || best.score().compare(w.best.score, 1e-9) != 0 && !w.Makespan {
			t.Errorf("seed %d: the record says %+v, and holds %+v", seed, w.best.score, best.score())
		}
	})
}

func TestDescentEndsWhereNoNeighbourhoodGains(t *testing.T) {
	for seed := range seeds() / 2 {
		m := randomModel(seed, 30, false)
		m.Makespan = false
		w := constructed(t, m, seed)
		w.perturb(mostDestroyed)
		before, left := w.costM, len(w.left)
		w.descend()
		if afresh(t, w); w.costM > before || len(w.left) > left || w.twoOpt() || w.flip() || w.chainInsert() || w.chainExchange() {
			t.Errorf("seed %d: from %v to %v", seed, before, w.costM)
		}
	}
}

func TestBestOrderBeatsEveryShuffle(t *testing.T) {
	for seed := range seeds() / 2 {
		m := randomModel(4*seed+3, 5, false)
		s, tour := newSolution(m), []Stop{{Job: 0}, {Job: 1}, {Job: 2}, {Job: 3}, {Job: 4}}
		s.load(Tours{bestOrder(m, &m.Slots[0], tour)})
		bestM, random := s.costM, rand.New(rand.NewPCG(seed, 0))
		for range 2000 {
			i, j := random.IntN(5), random.IntN(5)
			tour[i], tour[j] = tour[j], tour[i]
			tour[i].Reversed = random.IntN(2) == 0 && !m.Jobs[tour[i].Job].OneWay
			if s.load(Tours{tour}); s.costM < bestM-1e-9 {
				t.Fatalf("seed %d: %v is shorter than %v", seed, s.costM, bestM)
			}
		}
	}
}

func TestNeighboursAreTheNearestEnds(t *testing.T) {
	for _, jobs := range []int{1, 2, 7, 300} {
		w := constructed(t, randomModel(1, jobs, false), 1)
		for v := range w.n {
			away := func(end int32) float64 {
				return min(distance2(w.endAt(end), w.Jobs[v].A), distance2(w.endAt(end), w.Jobs[v].B))
			}
			var want []float64
			for end := range 2 * w.n {
				if end>>1 != v {
					want = append(want, away(end))
				}
			}
			slices.Sort(want)
			ends := w.near.of(v)
			for i, end := range ends {
				if away(end) != want[i] || end>>1 == v || slices.Index(ends, end) != i {
					t.Fatalf("%d jobs: neighbour %d of %d is end %d", jobs, i, v, end)
				}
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

func TestIterationsDoNotAllocate(t *testing.T) {
	for _, m := range []*Model{randomModel(1, 40, true), withCosts(randomModel(1, 40, true), 1)} {
		for _, p := range m.Pricers {
			p.Ask = nil // its answers are the caller's to allocate
		}
		w := constructed(t, m, 1)
		w.anneal(&cooling{began: w.clock.lap(), steps: 5000, share: 1, hot: tStart, cold: tEnd}, 1)
		if n := testing.AllocsPerRun(1000, w.iterate); n != 0 {
			t.Errorf("%v allocations an iteration", n)
		}
	}
}
