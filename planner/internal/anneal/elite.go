package anneal

import (
	"slices"

	"github.com/onboard/onboard/planner/internal/engine"
)

// admit keeps a trial's result if it beats its parent, or else the worst elite.
func (t *team) admit(found engine.Outcome, from *trial) {
	const same = 2e-5 // touch points are not exact before they are polished
	if t.stale++; from.fresh {
		t.stale = 0
	}
	if found.Tours == nil {
		t.failures += int(engine.OneIf(from.fresh))
		return
	}
	switch order := found.Score.Compare(t.elites[0].Score, same); {
	case order < 0:
		t.agreed, t.stale = 0, 0
	case order == 0 && from.fresh:
		t.agreed++
	}
	like := func(score engine.Score, tolerance float64) int {
		return slices.IndexFunc(t.elites, func(e engine.Outcome) bool { return e.Score.Compare(score, tolerance) == 0 })
	}
	rival := like(found.Score, same)
	if rival < 0 && from.parent != nil {
		rival = like(*from.parent, 0)
	}
	if rival < 0 && len(t.elites) >= mostElites {
		rival = len(t.elites) - 1
	}
	switch {
	case rival < 0:
		t.elites = append(t.elites, found)
	case found.Score.Better(t.elites[rival].Score):
		t.elites[rival] = found
	}
	slices.SortStableFunc(t.elites, func(a, b engine.Outcome) int { return a.Score.Compare(b.Score, 1e-11) })
	// What serves less than the best is no use as a parent.
	missing := t.elites[0].Score.Missing
	t.elites = slices.DeleteFunc(t.elites, func(e engine.Outcome) bool { return !slices.Equal(e.Score.Missing, missing) })
}
