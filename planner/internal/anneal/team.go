// Package anneal is the default search: simulated annealing over ruin and recreate,
// 2-opt and tail exchanges, in a series of coolings whose best results are crossed.
package anneal

import (
	"slices"

	"github.com/onboard/onboard/planner/internal/engine"
)

// team runs the search as a series of coolings on each of its threads.
// They meet only between coolings, or at set points of one, so an iteration
// budget gives the same plan every time.
type team struct {
	workers []*Annealer
	// heat scales the temperatures of the coolings from a start.
	heat float64
	// elites are the best results of different coolings, the best first.
	elites []engine.Outcome
	// freshSteps is how long a cooling from full heat is, once one has run, and
	// freshShare how much of the budget it takes.
	freshSteps, freshShare float64
	// agreed counts the fresh coolings that have ended at the best result.
	agreed int
	// stale counts the coolings since the last that was fresh or found a new best.
	stale int
	// failures counts the fresh coolings that never came within the limits.
	failures int
}

// Search returns the default search. A heat below 1 keeps it nearer to its start.
func Search(heat float64) engine.Search {
	return func(workers []*engine.Worker) (engine.Tours, bool) {
		t := team{heat: heat, elites: []engine.Outcome{workers[0].Found()}}
		for _, w := range workers {
			t.workers = append(t.workers, New(w))
		}
		converged := t.search()
		return t.elites[0].Tours, converged
	}
}

func (t *team) spent() bool {
	return slices.ContainsFunc(t.workers, func(w *Annealer) bool { return w.Clock.Spent() })
}

// search cools until the budget is spent, or until so many fresh coolings have
// ended at the same best that it reports convergence. The fewer steps the budget
// has for each job, the fewer coolings there are, down to one.
func (t *team) search() (converged bool) {
	first := t.workers[0]
	trials := make([]trial, len(t.workers))
	for round := 0; !t.spent(); round++ {
		used, steps := first.Clock.Used(first.Clock.Born), first.Clock.Steps
		crowded := t.elites[0].Score.Leaves()
		if !crowded && len(t.workers) > 1 && int(first.N) >= splitFrom && first.Flying >= 6 && !first.Makespan {
			t.coolInParts()
			return false
		}
		engine.Each(t.workers, func(i int, w *Annealer) {
			if crowded {
				trials[i] = t.crowdedTrial(w, round, used)
			} else {
				trials[i] = t.nextTrial(w, used)
			}
			w.run(&trials[i], t.elites[0].Score)
		})
		if t.freshSteps == 0 && !crowded {
			t.freshSteps, t.freshShare = float64(first.Clock.Steps-steps+1), first.Clock.Used(first.Clock.Born)-used
		}
		for i, w := range t.workers {
			t.admit(w.Found(), &trials[i])
		}
		if t.agreed >= (6+int(first.N))*int(1+2*engine.OneIf(first.Makespan)) {
			return true
		}
	}
	return false
}
