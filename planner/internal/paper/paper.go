// Package paper is the adaptive iterated local search AILS-VND-SOCP, as Liu, Gendreau,
// Xu, Wu and Gu published it.
package paper

import (
	"slices"

	"github.com/onboard/onboard/planner/internal/engine"
)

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

// Search returns the published search, which each thread runs on its own. With steady
// the acceptance threshold is not re-increased.
func Search(steady bool) engine.Search {
	return func(workers []*engine.Worker) (engine.Tours, bool) {
		engine.Each(workers, func(_ int, w *engine.Worker) { searcher{w}.searchAsPublished(steady) })
		best, converged := workers[0].Found(), true
		for _, w := range workers {
			if found := w.Found(); found.Score.Better(best.Score) {
				best = found
			}
			converged = converged && !w.Clock.Spent()
		}
		return best.Tours, converged
	}
}

// searcher is a worker with the paper's operators.
type searcher struct{ *engine.Worker }

// searchAsPublished is the paper's Algorithm 1, AILS-VND-SOCP. A second worker
// does the general routing phase, through the disks' centres. This one prices
// each of its solutions through the best touch points, and keeps the best.
func (w searcher) searchAsPublished(steady bool) {
	centres := *w.Model
	centres.Jobs = slices.Clone(w.Jobs)
	for v := range centres.Jobs {
		centres.Jobs[v].RadiusM = 0
	}
	router := searcher{w.Fork(&centres, w.Clock)}
	defer func() { w.Clock = router.Clock }()

	router.regretInsertion()
	limit := newThreshold(router.value(), steady)
	router.descend()
	router.optimiseRoutes()
	current := router.ToursOf(router.Nodes)
	best, bestValue, bestScore := current, w.selectPoints(current), engine.Score{}
	bestScore.Set(w.Score())
	strength, unimproved := newStrength(), 0
	for i := 1; i <= maxIterations && unimproved < maxUnimproved && !router.Clock.Spent(); i++ {
		router.Clock.Steps++
		router.Load(current)
		router.perturb(strength.jobs)
		router.descend()
		if router.Clock.Expired {
			return
		}
		found := router.ToursOf(router.Nodes)
		value := w.selectPoints(found)
		improved := w.Score().Better(bestScore)
		if unimproved++; improved {
			best, bestValue, unimproved = found, value, 0
			bestScore.Set(w.Score())
		}
		if limit.accept(value, bestValue, improved, i) && slices.Equal(w.Missing, bestScore.Missing) {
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
func (w searcher) selectPoints(tours engine.Tours) float64 {
	if w.Clock.Poll(); w.Clock.Expired {
		return engine.Infinity
	}
	touched := make(engine.Tours, len(tours))
	for r, tour := range tours {
		touched[r] = slices.Clone(tour)
	}
	w.Adopt(w.Polished(touched))
	w.Construct()
	return w.value()
}

// value is the objective as one number.
func (w searcher) value() float64 {
	if w.Makespan {
		return w.MakespanS()
	}
	return w.CostM
}
