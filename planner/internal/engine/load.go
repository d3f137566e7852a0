package engine

// loadCost is the price of a load over r.tollFrom.
func (s *Solution) loadCost(r *Route, load float64) float64 {
	if over := load - r.Capacity; over > 0 {
		return r.tollM*(r.Capacity-r.tollFrom) + r.overloadWeight*s.PerOverLoad*steep(over, r.Capacity)
	}
	return r.tollM * (load - r.tollFrom)
}

// PriceLoads prices each route's load by what capacity is worth there, which is its legs
// divided by its capacity: room in a route that flies far saves more than room near home.
// That scales the penalty for an overload, and tollShare of it is charged for the last
// job's worth of load that fits. Full routes can then pass work on for little, since the one
// that gives saves about what the one that takes is fined. Load resets the prices.
func (w *Worker) PriceLoads(tollShare float64) {
	meanM := 0.0
	for r := range w.Routes {
		if rt := &w.Routes[r]; rt.Jobs > 0 {
			meanM += rt.LegsM / float64(w.Flying)
		}
	}
	for r := range w.Routes {
		rt := &w.Routes[r]
		if rt.tollFrom, rt.overloadWeight = rt.Capacity, 1; rt.Jobs == 0 || rt.LegsM <= 0 || meanM <= 0 {
			continue
		}
		rt.overloadWeight = rt.LegsM / meanM
		if rt.tollM = tollShare * min(rt.LegsM/rt.Capacity, rt.overloadWeight*w.PerOverLoad); rt.tollM > 0 {
			rt.tollFrom -= w.SpacingM / w.DemandM // the mean demand
		}
	}
}
