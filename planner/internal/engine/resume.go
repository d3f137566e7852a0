package engine

import "slices"

// resume takes up tours. Routes that do not fit their slots are pulled taut, hand up to
// moves jobs each to others, and then lose their least important jobs until they fit.
func (w *Worker) resume(tours Tours, moves int) {
	w.Load(tours)
	if !w.Feasible() && w.Disks {
		w.Load(w.Polished(tours))
	}
	for r := range int32(len(w.Routes)) {
		for moved := 0; moved < moves && !w.Routes[r].Fits() && w.relieve(r); {
			moved++
		}
		if !w.Routes[r].Fits() {
			w.trim(r)
		}
	}
	w.Best.AllStale = true
	w.Consider()
}

// relieve moves the job of route r that cuts its excess at the least price to another
// route with room, and reports whether there was one. A route that is only a little over
// must not lose a far job, which might fit nowhere else.
func (w *Worker) relieve(r int32) bool {
	rt := &w.Routes[r]
	excessM := func() float64 { return max(0, rt.OverM()) + max(0, rt.Load-rt.Capacity)*w.DemandM }
	// takeOut opens a transaction without job v, and returns its best place elsewhere.
	takeOut := func(v int32) Insertion {
		w.Start()
		w.Remove(v, v)
		own := func(leg int32) bool { return w.Nodes[leg].Route == r }
		near := w.Cheapest(v, slices.DeleteFunc(w.NearLegs(v), own), Infinity)
		if far := w.Cheapest(v, slices.DeleteFunc(w.RoomyLegs(v), own), near.Price); far.After != None {
			return far
		}
		return near
	}
	wasM, chosen, least := excessM(), int32(None), Infinity
	for v := w.Nodes[w.Head(r)].Next; v < w.N && !w.Clock.Spend(InsertWidth); v = w.Nodes[v].Next {
		legsM := rt.LegsM
		if p := takeOut(v); p.After != None && excessM() < wasM {
			if price := (p.Price + rt.LegsM - legsM) / (wasM - excessM()); price < least {
				chosen, least = v, price
			}
		}
		w.Rollback()
	}
	if chosen == None {
		return false
	}
	p := takeOut(chosen)
	if p.After == None { // the clock has stopped the pricing
		w.Rollback()
		return false
	}
	w.Insert(chosen, p)
	w.Commit()
	return true
}

// trim takes jobs out of route r until it fits: the least important first, and of those
// the ones that save most.
func (w *Worker) trim(r int32) {
	w.Start()
	w.Ranks = w.Ranks[:0]
	for v := w.Nodes[w.Head(r)].Next; v < w.N; v = w.Nodes[v].Next {
		w.Ranks = append(w.Ranks, Ranked{-w.Saving(v) - w.Jobs[v].DwellM, v})
	}
	SortRanks(w.Ranks)
	if w.Levels > 1 {
		slices.SortStableFunc(w.Ranks, func(a, b Ranked) int { return w.Jobs[b.Job].Level - w.Jobs[a.Job].Level })
	}
	for i := 0; !w.Routes[r].Fits(); i++ {
		w.Remove(w.Ranks[i].Job, w.Ranks[i].Job)
		w.Settle()
	}
	w.Commit()
}
