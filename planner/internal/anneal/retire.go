package anneal

import "github.com/onboard/onboard/planner/internal/engine"

// retire empties the least used route into the others whatever their limits say,
// for a cooling that may open none in its place. A search that is free to open
// routes seldom finds the tight plans that need one less. It changes nothing
// when the others plainly lack the room. The solution must have no riders.
func (w *Annealer) retire() {
	least := int32(engine.None)
	var spare engine.Usage
	for r := range int32(len(w.Routes)) {
		if rt := &w.Routes[r]; rt.Jobs > 0 {
			spare = spare.Plus(engine.Usage{LegsM: -rt.OverM(), Load: rt.Capacity - rt.Load})
			if least == engine.None || rt.LegsM+rt.DwellM < w.Routes[least].LegsM+w.Routes[least].DwellM {
				least = r
			}
		}
	}
	if w.Flying < 2 || w.Makespan {
		return
	}
	// The route's own legs are mostly saved, and the others' may shrink too.
	rt := &w.Routes[least]
	if spare.Load < rt.Capacity || spare.LegsM < rt.LimitM-rt.LegsM {
		return
	}
	w.Hard, w.MostRoutes = false, w.Flying-1
	w.Start()
	w.Remove(w.Nodes[w.Head(least)].Next, w.Nodes[w.Tail(least)].Prev)
	w.Commit()
	w.Best.Forget()
	w.Best.AllStale = true
	w.force(true)
}
