package sortie

import (
	"context"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
)

// stages are the contexts of the search, and of fitting its routes and keeping them
// apart. Their deadlines keep back the time that the later steps take.
type stages struct {
	searching, finishing context.Context
}

// newStages gives neither a deadline of its own if the request has Iterations.
func newStages(ctx context.Context, r Request) (s stages, stop func()) {
	if r.Settings.Iterations > 0 {
		return stages{ctx, ctx}, func() {}
	}
	budget := r.Settings.Budget
	writing := min(budget/4, 2*time.Millisecond+time.Duration(len(r.Targets))*5*time.Microsecond)
	parting := writing
	if len(r.Vehicles) > 1 && slices.ContainsFunc(r.Targets, func(t mission.Target) bool { return t.Altitude != r.Targets[0].Altitude || t.HeightsM != nil }) {
		parting = min(budget/4, 20*writing) // layers alone do not keep such copters apart
	}
	whole, stopWhole := context.WithTimeout(ctx, budget)
	end, _ := whole.Deadline()
	stopWhole()
	s.finishing, stop = context.WithDeadline(ctx, end.Add(-writing))
	s.searching = searchContext{ctx, end.Add(-writing - parting)}
	return s, stop
}

// searchContext gives the planner a deadline to keep by itself. Unlike one that
// expires, it still shows a cancel while the planner overruns it to place every task.
type searchContext struct {
	context.Context
	deadline time.Time
}

func (c searchContext) Deadline() (time.Time, bool) { return c.deadline, true }
