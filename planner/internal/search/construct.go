package search

import "slices"

// resume takes up tours from an earlier plan. Routes that no longer fit their
// slots are pulled taut, and then lose their least important jobs until they do.
func (w *worker) resume(tours Tours) {
	w.load(tours)
	if !w.feasible() && w.disks {
		w.load(w.polished(tours))
	}
	for r := range int32(len(w.routes)) {
		if w.routes[r].fits() {
			continue
		}
		w.start()
		w.ranks = w.ranks[:0]
		for v := w.nodes[w.head(r)].next; v < w.n; v = w.nodes[v].next {
			w.ranks = append(w.ranks, ranked{-w.saving(v) - w.Jobs[v].DwellM, v})
		}
		sortRanks(w.ranks)
		if w.levels > 1 {
			slices.SortStableFunc(w.ranks, func(a, b ranked) int { return w.Jobs[b.job].Level - w.Jobs[a.job].Level })
		}
		for i := 0; !w.routes[r].fits(); i++ {
			w.remove(w.ranks[i].job, w.ranks[i].job)
			w.settle()
		}
		w.commit()
	}
	w.best.allStale = true
	w.consider()
}

// saving is how much shorter the route of the listed job v would be without it.
func (s *solution) saving(v int32) float64 {
	nd := &s.nodes[v]
	before := &s.nodes[nd.prev]
	return before.legM + s.Jobs[v].LengthM + nd.legM - distance(before.out, s.nodes[nd.next].in)
}

// construct puts each absent job at its cheapest place within the limits, in
// order of priority and otherwise at random. The solution is valid after every
// step. It reports whether the clock let it try them all.
func (w *worker) construct() bool {
	const small = 600 // jobs, up to which every leg is tried
	w.hard, w.graceM, w.riding, w.blink = true, 0, false, 0
	order := slices.Clone(w.left)
	w.shuffle(order)
	w.byPriority(order)
	defer w.consider()
	w.best.allStale = true
	for _, v := range order {
		if w.clock.spend(insertWidth) {
			return false
		}
		if w.Makespan {
			if w.targetS, w.perLateM = w.makespanS(), perLate; w.priced && w.flying < len(w.workM) {
				w.perLateM *= muchLater // or else a short search might never launch a vehicle
			}
		}
		w.start()
		p := place{after: none}
		if w.n > small || w.priced && w.n > small/4 {
			p = w.cheapest(v, w.nearLegs(v), infinity)
		}
		if p.after == none || w.routes[w.nodes[p.after].route].jobs == 0 {
			p = w.cheapest(v, w.allLegs(v), infinity)
		}
		w.insertWithinLimits(v, p)
	}
	return true
}

// insertWithinLimits ends the open transaction with job v at a place, if it has one,
// and reports whether it had.
func (w *worker) insertWithinLimits(v int32, p place) bool {
	if p.after != none {
		w.insert(v, p)
		if w.relax(w.slackM, false); w.priced && !w.fits() {
			// The shorter way has sharper corners.
			w.rollback()
			w.start()
			w.insert(v, p)
		}
	}
	if !w.fits() {
		w.rollback()
		return false
	}
	w.commit()
	return p.after != none
}

// startOver forgets the solution and constructs another, around one random job in
// a random route, since cheapest insertion would never use some vehicles.
func (w *worker) startOver() {
	w.restart(nil)
	w.hard, w.graceM, w.riding = true, 0, false
	w.start()
	if v, r := int32(w.below(int(w.n))), w.spare(&w.groups[w.below(len(w.groups))]); r != none {
		if p := w.cheapest(v, append(w.legs[:0], w.head(r)), infinity); p.after != none {
			w.insert(v, p)
		}
	}
	w.commit()
	w.construct()
}
