package paper

import "github.com/onboard/onboard/planner/internal/engine"

// flip is neighbourhood 2: the first line that is better flown the other way.
func (w searcher) flip() bool {
	w.Clock.Spend(int(w.N))
	for v := range w.N {
		if job := &w.Jobs[v]; job.Line && !job.OneWay && w.Listed(v) {
			if m := w.reversal(w.Around(engine.Chain{First: v, Last: v})); m.price < noMove.price {
				return w.improve(m)
			}
		}
	}
	return false
}
