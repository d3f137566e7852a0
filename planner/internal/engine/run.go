package engine

import (
	"context"
	"slices"
	"sync"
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

// Search improves the first worker's solution, with a thread for each worker, until a
// clock is spent or it has converged. It returns the best tours within the limits.
type Search func(workers []*Worker) (best Tours, converged bool)

// Run constructs a solution, and searches until the budget is spent, the context ends,
// or it converges. Every job must fit into some slot on its own.
func Run(ctx context.Context, m *Model, o Options, search Search) Result {
	if len(m.Jobs) == 0 {
		return Result{Tours: make(Tours, len(m.Slots)), Constructed: time.Now(), Converged: true}
	}
	if m.Pricers != nil {
		m = m.WithInteriors()
	}
	final := NewClock(ctx, o.Budget)
	first := NewWorker(m, final, o.Seed, 0)
	if o.PlaceAll {
		first.Clock.Deadline, first.Clock.Expired = time.Time{}, false
	}
	near, ok := FindNeighbours(m.Jobs, m.NeighbourWidth(), &first.Clock)
	moves := 0
	if ok {
		first.SetNeighbours(&near)
		moves = reliefMoves
	}
	if o.Start != nil {
		first.resume(o.Start, moves)
	}
	if ok && len(first.Left) == len(m.Jobs) && first.suitsSavings() {
		if tours := first.savings(); tours != nil {
			first.resume(tours, 0)
		} else if first.Priced {
			first.Load(nil)
		}
	}
	if !ok || !first.Construct() {
		return Result{Tours: first.BestTours()}
	}
	result := Result{Constructed: time.Now()}
	if first.Clock.Deadline = o.Deadline; first.Clock.ended() {
		result.Tours = first.BestTours()
		return result
	}
	if !o.Until.IsZero() && (!o.Optional || o.Deadline.Sub(o.Until) > leastSetUps*result.Constructed.Sub(final.Born.at)) {
		o.Deadline, final.Deadline, first.Clock.Deadline = o.Until, o.Until, o.Until
	}
	first.Clock.Born = first.Clock.Lap()
	if !o.Deadline.IsZero() && first.Disks {
		// The last moments go to the touch points.
		first.Clock.Deadline = o.Deadline.Add(-min(o.Deadline.Sub(result.Constructed)/50, time.Duration(len(m.Jobs))*20*time.Microsecond))
	}

	workers := make([]*Worker, max(o.Threads, 1))
	workers[0] = first
	Each(workers, func(i int, _ *Worker) {
		if i > 0 && !first.Clock.ended() {
			workers[i] = NewWorker(m, first.Clock, o.Seed, i)
			workers[i].SetNeighbours(&near)
		}
	})
	workers = slices.DeleteFunc(workers, func(w *Worker) bool { return w == nil })
	result.Tours, result.Converged = search(workers)
	for _, w := range workers {
		result.Iterations += w.Clock.Steps
	}
	if final.Poll(); first.Disks {
		first.Clock = final
		result.Tours = first.Polished(result.Tours)
	}
	return result
}

// Each runs do for every worker, side by side, and waits for them all.
func Each[W any](workers []W, do func(i int, w W)) {
	var group sync.WaitGroup
	for i, w := range workers[1:] {
		group.Go(func() { do(i+1, w) })
	}
	do(0, workers[0])
	group.Wait()
}
