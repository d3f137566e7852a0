package paper

import "github.com/onboard/onboard/planner/internal/engine"

// destroy is one of the paper's four ways to choose jobs for the pool.
type destroy int

const (
	randomDestroy destroy = iota
	// worstDestroy takes, one at a time, the job whose removal saves most.
	worstDestroy
	// nodeDestroy takes random points, and edgeDestroy random lines.
	nodeDestroy
	edgeDestroy
	destroys = 4
)

// destroy pools count jobs, or as many as there are of the kind.
func (w searcher) destroy(how destroy, count int) {
	jobs := w.Legs[:0]
	for v := range w.N {
		if line := w.Jobs[v].Line; w.Listed(v) && (how != nodeDestroy || !line) && (how != edgeDestroy || line) {
			jobs = append(jobs, v)
		}
	}
	for ; count > 0 && len(jobs) > 0; count-- {
		chosen := w.Below(len(jobs))
		if how == worstDestroy {
			mostM := -engine.Infinity
			for i, v := range jobs {
				if savingM := w.Saving(v) - w.Jobs[v].LengthM; savingM > mostM {
					chosen, mostM = i, savingM
				}
			}
		}
		w.Remove(jobs[chosen], jobs[chosen])
		jobs[chosen] = jobs[len(jobs)-1]
		jobs = jobs[:len(jobs)-1]
	}
	w.Clock.Spend(int(w.N))
}
