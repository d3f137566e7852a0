package engine

import "slices"

// pricedStart builds first routes under a cost model, in the way that suits the shape
// that a rough estimate gives them. It returns nil if the clock stops it.
func (w *Worker) pricedStart() Tours {
	var outM, flownM, workM, limitM, apartM float64
	home := w.Slots[0].End
	for v := range w.Jobs {
		job := &w.Jobs[v]
		onM := job.LengthM + usualLeg*w.SpacingM
		outM, flownM, workM = outM+Distance(home, job.A)/float64(w.N), flownM+onM, workM+onM+job.DwellM+w.waypointM
	}
	for r := range w.Routes {
		limitM, apartM = max(limitM, w.Routes[r].LimitM), max(apartM, Distance(home, w.Slots[r].End))
	}
	routes := workM / max(limitM-2*outM, ToleranceM)
	strands := w.newStrands()
	switch few := routes <= 1 || w.Makespan && routes <= float64(len(w.WorkM)); {
	case few:
		strands.byCost = true
	case flownM/routes > denseFrom*outM && apartM < outM/4 && !slices.ContainsFunc(w.Slots, func(s Slot) bool { return s.Barred != nil }):
		return w.sweep()
	}
	tours := w.tautened(strands.build(w))
	if tours != nil && w.Makespan && w.Flying <= len(w.WorkM) {
		return w.cutEvenly(tours)
	}
	return tours
}

// tautened takes up tours, pulls them taut around their disks, and returns them so.
func (w *Worker) tautened(tours Tours) Tours {
	if tours == nil {
		return nil
	}
	w.Load(tours)
	for _, tour := range tours {
		if w.Start(); w.Clock.Spend(16 * len(tour)) {
			return nil
		}
		for _, stop := range tour {
			w.loosen(int32(stop.Job))
		}
		w.Relax(w.SpacingM/200, false)
		w.Commit()
	}
	return w.ToursOf(w.Nodes)
}

// cutEvenly flies the worker's tours one after the other, and cuts that into an equal
// time for each vehicle's first route.
func (w *Worker) cutEvenly(tours Tours) Tours {
	costM := func(stop Stop) float64 {
		u := w.Jobs[stop.Job].usage().Plus(w.Fares[stop.Job].Usage)
		if nd := &w.Nodes[stop.Job]; nd.Next < w.N {
			u.LegsM += nd.LegM
		}
		return u.LegsM + u.DwellM
	}
	all, restM, restMPS := slices.Concat(tours...), 0.0, 0.0
	for _, stop := range all {
		restM += costM(stop)
	}
	var firsts []int
	for r := range w.Slots {
		if slot := &w.Slots[r]; slot.First && !slot.Closed {
			firsts, restMPS = append(firsts, r), restMPS+w.SpeedsMPS[slot.Vehicle]
		}
	}
	even := make(Tours, len(tours))
	for _, r := range firsts {
		speedMPS := w.SpeedsMPS[w.Slots[r].Vehicle]
		for keptM := restM * (1 - speedMPS/restMPS); len(all) > 0 && restM > keptM; all = all[1:] {
			if restM -= costM(all[0]); !w.Slots[r].Barred.Has(w.Courses[all[0].Job].Task) {
				even[r] = append(even[r], all[0])
			}
		}
		restMPS -= speedMPS
	}
	return even
}

// surplus is about what a leg between two ends takes route r beyond its straight
// line. The corner at a point is not known yet, and is taken for a usual one.
func (s *strands) surplus(r, from, to int32) Usage {
	if !s.Priced {
		return Usage{}
	}
	points := float64(OneIf(s.isPoint(from>>1)) + OneIf(s.isPoint(to>>1)))
	return s.way(s.Slots[r].Pricer, from, to).surplus().Plus(s.usageOf(0, points*s.waypointM/2, 0))
}

// tightestLike returns, of the slots that are much like slot r, the one with the least
// range for work. A strand that fits it can be given to any of them.
func (s *Solution) tightestLike(r int32) int32 {
	const nearM, like = 200, 0.85
	tightest := r
	for _, g := range s.Groups {
		if other := g.End - 1; other >= 0 && Distance(s.Slots[other].End, s.Slots[r].End) < nearM &&
			s.Routes[other].LimitM < s.Routes[tightest].LimitM && s.Routes[other].LimitM > like*s.Routes[r].LimitM {
			tightest = other
		}
	}
	return tightest
}
