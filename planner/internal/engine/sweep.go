package engine

import (
	"math"
	"slices"
)

// sweep fills one route after another with the jobs of a sector around home, as
// Gillett and Miller do. Where jobs are so dense that a route works its way out and
// back, that is far better than savings, whose routes circle at a distance.
func (w *Worker) sweep() Tours {
	// A route begins with a batch in random order, which gives it its shape.
	const batchShare, mostFailures = 0.85, 3
	home := w.Slots[0].End
	w.Ranks = w.Ranks[:0]
	for v := range w.N {
		job := &w.Jobs[v]
		w.Ranks = append(w.Ranks, Ranked{math.Atan2((job.A.Y+job.B.Y)/2-home.Y, (job.A.X+job.B.X)/2-home.X), v})
	}
	SortRanks(w.Ranks)
	order := make([]int32, w.N)
	for i, rank := range w.Ranks {
		order[i] = rank.Job
	}
	w.Hard, w.GraceM, w.Riding, w.Blink = true, 0, false, 0
	for batch := 0; len(order) > 0; {
		r := w.nextRoute()
		if r == None {
			break
		}
		batch = min(batch, len(order))
		w.Shuffle(order[:batch])
		var failed []int32
		for tried := 0; len(order) > 0 && (tried < batch || len(failed) < mostFailures); tried, order = tried+1, order[1:] {
			if w.Clock.Spend(int(w.Routes[r].Jobs)) {
				return nil
			}
			w.Start()
			if !w.insertWithinLimits(order[0], w.Cheapest(order[0], w.legsIn(r, order[0]), Infinity)) {
				failed = append(failed, order[0])
			}
		}
		if batch = int(batchShare * float64(w.Routes[r].Jobs)); w.Routes[r].Jobs > 0 {
			order = append(failed, order...)
		}
	}
	return w.ToursOf(w.Nodes)
}

// nextRoute is the empty route that is cheapest to launch, or for the makespan that of
// the vehicle that is free first. It is none if there is none.
func (w *Worker) nextRoute() int32 {
	next, least := int32(None), Infinity
	for g := range w.Groups {
		if r := w.Spare(&w.Groups[g]); r != None {
			vehicle := w.Slots[r].Vehicle
			if price := (w.Routes[r].LaunchM + w.WorkM[vehicle]) / w.SpeedsMPS[vehicle]; price < least {
				next, least = r, price
			}
		}
	}
	return next
}

// legsIn returns the legs of route r that are near job v, or all if few are.
func (w *Worker) legsIn(r, v int32) []int32 {
	const few = 6
	legs := w.Legs[:0]
	for _, end := range w.Near.Of(v)[:min(w.Near.Width, InsertWidth)] {
		if w.Nodes[end>>1].Route == r {
			legs = append(legs, w.LegAt(end))
		}
	}
	if len(legs) < few {
		return w.LegsOf(r, legs[:0])
	}
	slices.Sort(legs)
	return slices.Compact(legs)
}
