package anneal

import "github.com/onboard/onboard/planner/internal/engine"

// Annealer is a worker with the state of its cooling.
type Annealer struct {
	*engine.Worker
	// seeds, if not empty, are the only jobs that it works on.
	seeds []int32
	// scaleM is the usual size of a move.
	scaleM, temperatureM float64
	// launchM is the highest launch price.
	launchM float64
	// lineShare of the jobs are lines, and kickChance of the steps reconnections.
	lineShare, kickChance float64
	// overRangeFor and overLoadFor count the strides for which too many routes
	// have been over that limit.
	overRangeFor, overLoadFor float64
	// joins are the ends of the two legs of the last reconnection.
	joins [4]int32
}

// New returns an annealer that works on the solution of a worker.
func New(on *engine.Worker) *Annealer {
	w := &Annealer{Worker: on, scaleM: on.SpacingM}
	for v := range w.Jobs {
		w.lineShare += float64(engine.OneIf(w.Jobs[v].Line)) / float64(w.N)
	}
	for r := range w.Routes {
		w.launchM = max(w.launchM, w.Routes[r].LaunchM)
	}
	return w
}

// active is the number of jobs that the worker works on.
func (w *Annealer) active() int {
	if w.seeds != nil {
		return len(w.seeds)
	}
	return int(w.N)
}

// restart takes up tours, and forgets all that came before.
func (w *Annealer) restart(tours engine.Tours) {
	w.Best.Forget()
	w.ResetPenalties()
	w.overRangeFor, w.overLoadFor, w.MostRoutes, w.Reluctant = 0, 0, 0, false
	w.Adopt(tours)
}
