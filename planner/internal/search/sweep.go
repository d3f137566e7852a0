package search

import (
	"math"
	"slices"
)

// sweep fills one route after another with the jobs of a sector around home, as
// Gillett and Miller do. Where jobs are so dense that a route works its way out and
// back, that is far better than savings, whose routes circle at a distance.
func (w *worker) sweep() Tours {
	// A route begins with a batch in random order, which gives it its shape.
	const batchShare, mostFailures = 0.85, 3
	home := w.Slots[0].End
	w.ranks = w.ranks[:0]
	for v := range w.n {
		job := &w.Jobs[v]
		w.ranks = append(w.ranks, ranked{math.Atan2((job.A.Y+job.B.Y)/2-home.Y, (job.A.X+job.B.X)/2-home.X), v})
	}
	sortRanks(w.ranks)
	order := make([]int32, w.n)
	for i, rank := range w.ranks {
		order[i] = rank.job
	}
	w.hard, w.graceM, w.riding, w.blink = true, 0, false, 0
	for batch := 0; len(order) > 0; {
		r := w.nextRoute()
		if r == none {
			break
		}
		batch = min(batch, len(order))
		w.shuffle(order[:batch])
		var failed []int32
		for tried := 0; len(order) > 0 && (tried < batch || len(failed) < mostFailures); tried, order = tried+1, order[1:] {
			if w.clock.spend(int(w.routes[r].jobs)) {
				return nil
			}
			w.start()
			if !w.insertWithinLimits(order[0], w.cheapest(order[0], w.legsIn(r, order[0]), infinity)) {
				failed = append(failed, order[0])
			}
		}
		if batch = int(batchShare * float64(w.routes[r].jobs)); w.routes[r].jobs > 0 {
			order = append(failed, order...)
		}
	}
	return w.toursOf(w.nodes)
}

// nextRoute is the empty route that is cheapest to launch, or for the makespan that of
// the vehicle that is free first. It is none if there is none.
func (w *worker) nextRoute() int32 {
	next, least := int32(none), infinity
	for g := range w.groups {
		if r := w.spare(&w.groups[g]); r != none {
			vehicle := w.Slots[r].Vehicle
			if price := (w.routes[r].launchM + w.workM[vehicle]) / w.SpeedsMPS[vehicle]; price < least {
				next, least = r, price
			}
		}
	}
	return next
}

// legsIn returns the legs of route r that are near job v, or all if few are.
func (w *worker) legsIn(r, v int32) []int32 {
	const few = 6
	legs := w.legs[:0]
	for _, end := range w.near.of(v)[:min(w.near.width, insertWidth)] {
		if w.nodes[end>>1].route == r {
			legs = append(legs, w.legAt(end))
		}
	}
	if len(legs) < few {
		return w.legsOf(r, legs[:0])
	}
	slices.Sort(legs)
	return slices.Compact(legs)
}
