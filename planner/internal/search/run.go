package search

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// Options bound and steer a run.
type Options struct {
	Budget
	// Until, if set, ends the search before the deadline, but not the
	// construction of the first solution.
	Until time.Time
	// Optional has Until ignored if the time after it is too little to be of use.
	Optional bool
	// PlaceAll keeps the deadline, too, from ending that construction.
	PlaceAll bool
	Seed     uint64
	Threads  int
	// Start is where to begin, if anywhere. It need not be within the limits,
	// and Run may change it.
	Start Tours
	// Heat below 1 keeps the tuned search nearer to Start; 0 means 1.
	Heat float64
	// Paper runs the published loop, and SteadyThreshold switches off its
	// re-increase of the acceptance threshold.
	Paper, SteadyThreshold bool
}

// Result is the best solution of a run. It is always within the limits.
type Result struct {
	Tours      Tours
	Iterations int
	// Constructed is when every job had been tried once, or zero if the run was
	// stopped before.
	Constructed time.Time
	Converged   bool
}

// Run searches until the budget is spent, the context ends, or it converges.
// Every job must fit into some slot on its own.
func Run(ctx context.Context, m *Model, o Options) Result {
	if len(m.Jobs) == 0 {
		return Result{Tours: make(Tours, len(m.Slots)), Constructed: time.Now(), Converged: true}
	}
	if m.Pricers != nil {
		m = m.withInteriors()
	}
	final := newClock(ctx, o.Budget)
	first := newWorker(m, final, o.Seed, 0)
	if o.PlaceAll {
		first.clock.Deadline, first.clock.expired = time.Time{}, false
	}
	if o.Start != nil {
		first.resume(o.Start)
	}
	near, ok := findNeighbours(m.Jobs, m.neighbourWidth(), &first.clock)
	if ok {
		first.meet(&near)
	}
	if ok && len(first.left) == len(m.Jobs) && first.suitsSavings() {
		if tours := first.savings(); tours != nil {
			first.resume(tours)
		} else if first.priced {
			first.load(nil)
		}
	}
	if !ok || !first.construct() {
		return Result{Tours: first.bestTours()}
	}
	result := Result{Constructed: time.Now()}
	if first.clock.Deadline = o.Deadline; first.clock.ended() {
		result.Tours = first.bestTours()
		return result
	}
	if !o.Until.IsZero() && (!o.Optional || o.Deadline.Sub(o.Until) > leastSetUps*result.Constructed.Sub(final.born.at)) {
		o.Deadline, final.Deadline, first.clock.Deadline = o.Until, o.Until, o.Until
	}
	first.clock.born = first.clock.lap()
	if !o.Deadline.IsZero() && (first.disks || o.Paper) {
		// The last moments go to the touch points.
		first.clock.Deadline = o.Deadline.Add(-min(o.Deadline.Sub(result.Constructed)/50, time.Duration(len(m.Jobs))*20*time.Microsecond))
	}

	t := team{workers: make([]*worker, max(o.Threads, 1)), heat: cmp.Or(o.Heat, 1), elites: []elite{first.found()}}
	t.workers[0] = first
	t.each(func(i int, _ *worker) {
		if i > 0 && !first.clock.ended() {
			t.workers[i] = newWorker(m, first.clock, o.Seed, i)
			t.workers[i].meet(&near)
		}
	})
	t.workers = slices.DeleteFunc(t.workers, func(w *worker) bool { return w == nil })
	if o.Paper {
		t.each(func(_ int, w *worker) { w.searchAsPublished(o.SteadyThreshold) })
		for _, w := range t.workers {
			t.admit(w.found(), &trial{})
		}
		result.Converged = !t.spent()
	} else {
		result.Converged = t.search()
	}
	for _, w := range t.workers {
		result.Iterations += w.clock.iterations
	}
	result.Tours = t.elites[0].tours
	if final.poll(); first.disks {
		first.clock = final
		result.Tours = first.polished(result.Tours)
	}
	return result
}
