package search

import "slices"

// The parameters of the paper's Table 3.
const (
	maxIterations   = 100 // MaxIt
	maxUnimproved   = 30  // it_max
	restarts        = 10  // ρ
	leastDestroyed  = 3   // τ_min
	mostDestroyed   = 8   // τ_max
	strengthenAfter = 8   // L_max
	perturbTries    = 5   // λ
	reincreaseAfter = 10  // β
	leastRelocated  = 2   // ζ, from
	mostRelocated   = 8   // ζ, to
	relocateTries   = 5   // ξ
	longestChain    = 3   // γ_max
)

// The parameters that the paper leaves open.
const (
	// resetAfter is θ: one reset to best before it_max ends the search, and not
	// in the same iteration as a re-increase.
	resetAfter = 15
	// descentStepsPerJob times the jobs is l_max, which a descent that ends at a
	// local optimum does not reach.
	descentStepsPerJob = 50
)

// searchAsPublished is the paper's Algorithm 1, AILS-VND-SOCP. A second worker
// does the general routing phase, through the disks' centres. This one prices
// each of its solutions through the best touch points, and keeps the best.
func (w *worker) searchAsPublished(steady bool) {
	centres := *w.Model
	centres.Jobs = slices.Clone(w.Jobs)
	for v := range centres.Jobs {
		centres.Jobs[v].RadiusM = 0
	}
	router := newWorker(&centres, w.clock, w.pcg.Uint64(), 0)
	router.meet(w.near)
	defer func() { w.clock = router.clock }()

	router.regretInsertion()
	limit := newThreshold(router.value(), steady)
	router.descend()
	router.optimiseRoutes()
	current := router.toursOf(router.nodes)
	best, bestValue, bestScore := current, w.selectPoints(current), Score{}
	bestScore.set(w.score())
	strength, unimproved := newStrength(), 0
	for i := 1; i <= maxIterations && unimproved < maxUnimproved && !router.clock.spent(); i++ {
		router.clock.iterations++
		router.load(current)
		router.perturb(strength.jobs)
		router.descend()
		if router.clock.expired {
			return
		}
		found := router.toursOf(router.nodes)
		value := w.selectPoints(found)
		improved := w.score().Better(bestScore)
		if unimproved++; improved {
			best, bestValue, unimproved = found, value, 0
			bestScore.set(w.score())
		}
		if limit.accept(value, bestValue, improved, i) && slices.Equal(w.missing, bestScore.Missing) {
			current = found
		}
		strength.update(improved)
		if unimproved > 0 && unimproved%resetAfter == 0 {
			current = best
		}
	}
}

// selectPoints takes up tours through the centres, moves them to the best touch
// points, adds any job that fits only now, and returns the paper's f(P).
func (w *worker) selectPoints(tours Tours) float64 {
	if w.clock.poll(); w.clock.expired {
		return infinity
	}
	touched := make(Tours, len(tours))
	for r, tour := range tours {
		touched[r] = slices.Clone(tour)
	}
	w.adopt(w.polished(touched))
	w.construct()
	return w.value()
}

// value is the objective as one number.
func (s *solution) value() float64 {
	if s.Makespan {
		return s.makespanS()
	}
	return s.costM
}
