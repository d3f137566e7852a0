package paper

import "github.com/onboard/onboard/planner/internal/engine"

// regretInsertion is the paper's Algorithm 2: it builds ρ solutions by adding
// jobs to the ends of routes in order of regret, and keeps the best. That takes
// time in the square of the jobs, so it gets a quarter of the time at most, and
// cheapest insertion finishes what it must leave.
func (w searcher) regretInsertion() {
	began := w.Clock.Lap()
	late := func() bool { return !w.Clock.Deadline.IsZero() && w.Clock.Used(began) > 0.25 }
	for range restarts {
		w.Load(nil)
		w.Start()
		w.Pool = append(w.Pool, w.Left...)
		for len(w.Pool) > 0 && !late() {
			if w.Makespan {
				w.TargetS, w.PerLateM = w.MakespanS(), engine.PerLate
			}
			w.insertNext(byRegret, true)
		}
		w.Commit()
		if w.Construct(); late() || w.Clock.Expired {
			break
		}
	}
	w.ResetToBest()
}
