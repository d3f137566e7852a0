// Package planner routes a fleet over points that need only be passed within a
// radius and lines that must be flown along, within each vehicle's range. It is
// an anytime search: whenever it is stopped it has a valid plan.
//
// Flight is straight and level unless the caller gives a cost model: a vehicle's
// Airspace for detours and climbs, its Airframe for legs and corners, and
// Problem.Allowed for who may do what.
//
// The default search is simulated annealing over ruin and recreate, 2-opt and tail
// exchanges. It does not run a variable neighbourhood descent. The Paper search does: it
// is the published adaptive iterated local search. Both take their last touch points
// from package socp. docs/method.md describes them.
package planner

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	"github.com/onboard/onboard/planner/internal/anneal"
	"github.com/onboard/onboard/planner/internal/engine"
	"github.com/onboard/onboard/planner/internal/paper"
)

// Solve returns the best plan that it finds within the options' bounds. The plan
// is valid however early the context ends, though it may then leave tasks as
// OutOfTime. The error is for a bad problem or bad options only. Solve keeps
// nothing and changes neither argument, so calls may run side by side.
func Solve(ctx context.Context, problem Problem, options Options) (Plan, error) {
	began := time.Now()
	if err := options.validate(); err != nil {
		return Plan{}, err
	}
	if err := problem.validate(); err != nil {
		return Plan{}, err
	}
	s := solver{ctx: ctx, Problem: problem, options: options.forSearch(ctx, began, len(problem.Tasks))}
	s.makespan, s.time = options.Objective == Makespan, options.Objective == Time
	if options.Search == Paper {
		s.paper = paper.Search(options.steadyThreshold)
	}
	if options.PlaceAll {
		s.ctx = untilCancelled{ctx}
	}
	s.survey()
	flights := s.flightsOf(options.From)
	if flights == nil && s.suitsDraft() {
		flights = s.draft(ctx, options)
	}
	if s.splits {
		flights = s.searchWithCuts(flights)
	} else {
		flights = s.search(s.cutAt(flights, nil, false), flights, s.options, 0, false)
	}

	plan := s.assemble(flights)
	plan.Unassigned, plan.Iterations = s.unassigned(flights), s.iterations
	if !s.constructed.IsZero() {
		plan.FirstPlan = s.constructed.Sub(began)
	}
	switch {
	case s.converged && !s.interrupted:
		plan.Stop = Converged
	case errors.Is(ctx.Err(), context.Canceled):
		plan.Stop = Cancelled
	case s.ranOut && !s.interrupted:
		plan.Stop = IterationLimit
	default:
		plan.Stop = TimeLimit
	}
	return plan, nil
}

// Unreachable returns, with no search, the work that Solve would leave for a reason
// of its own: what no vehicle could do even as a route's only task. The error is for
// a bad problem or a cancelled context. A deadline is not heeded.
func Unreachable(ctx context.Context, problem Problem) ([]Unassigned, error) {
	if err := problem.validate(); err != nil {
		return nil, err
	}
	s := solver{ctx: untilCancelled{ctx}, Problem: problem}
	if s.survey(); s.abandons() {
		return nil, ctx.Err()
	}
	return slices.DeleteFunc(s.unassigned(nil), func(u Unassigned) bool { return u.Reason == OutOfTime }), nil
}

// solver is the state of one call of Solve.
type solver struct {
	ctx context.Context
	Problem
	options runOptions
	// paper, if set, is run in place of the default search.
	paper          engine.Search
	makespan, time bool
	fleet
	// facts has an entry for each task, and splits is set if any may be cut.
	facts  []taskFacts
	levels int
	splits bool
	// long is set if some line can be flown only in pieces.
	long bool

	// What the searches so far have come to.
	iterations  int
	constructed time.Time
	// converged and ranOut say that the last one converged or used up its
	// iterations, and interrupted that time ran out between two of them.
	converged, ranOut, interrupted bool
	// abandoned is set once nothing more will be placed.
	abandoned bool
}

// runOptions bound and steer one run of the engine.
type runOptions struct {
	engine.Options
	// heat below 1 keeps the default search nearer to its start.
	heat float64
}

// untilCancelled is a context whose deadline is left to the search's own clock.
type untilCancelled struct{ context.Context }

func (c untilCancelled) Err() error {
	if err := c.Context.Err(); errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// forSearch fills in the defaults, and keeps back the time to write the plan.
func (o *Options) forSearch(ctx context.Context, began time.Time, tasks int) runOptions {
	const writeTime = 400 * time.Nanosecond // for each task
	out := engine.Options{Seed: o.Seed, Threads: o.Threads, PlaceAll: o.PlaceAll}
	if out.Iterations = o.Iterations; o.Iterations == 0 {
		out.Threads = cmp.Or(o.Threads, min(runtime.GOMAXPROCS(0), maxThreads))
	}
	if o.Budget > 0 || o.Iterations == 0 {
		out.Deadline = began.Add(cmp.Or(o.Budget, DefaultBudget))
	}
	if deadline, ok := ctx.Deadline(); ok && (out.Deadline.IsZero() || deadline.Before(out.Deadline)) {
		out.Deadline = deadline
	}
	if !out.Deadline.IsZero() {
		out.Deadline = out.Deadline.Add(-time.Duration(tasks) * writeTime)
	}
	return runOptions{out, 1}
}

// stopped reports whether the time is up or the context has ended.
func (s *solver) stopped() bool {
	if deadline := s.options.Deadline; s.ctx.Err() != nil || !deadline.IsZero() && !time.Now().Before(deadline) {
		s.interrupted = true
	}
	return s.interrupted
}

// abandons reports whether tasks that have not been tried yet must be left.
func (s *solver) abandons() bool {
	s.abandoned = s.stopped() && (!s.options.PlaceAll || s.ctx.Err() != nil)
	return s.abandoned
}

// search runs the engine on pieces from the given flights, whose visits must
// begin and end where pieces do. cutM is the price of each cut that is used.
// Under a cost model, the flights of a search with trial cuts may be a little over a range.
func (s *solver) search(pieces []piece, from flights, options runOptions, cutM float64, trial bool) flights {
	if from == nil && s.abandons() {
		return make(flights, len(s.slots))
	}
	model := engine.Model{Jobs: make([]engine.Job, len(pieces)), Slots: s.slots, SpeedsMPS: s.speeds, Makespan: s.makespan, Time: s.time, CutM: cutM, Pricers: s.pricers}
	for i, p := range pieces {
		if model.Jobs[i] = s.job(p); s.pricers != nil {
			model.Courses = append(model.Courses, s.course(p, trial))
		}
		if (trial || s.pricers == nil) && i > 0 && pieces[i-1].task == p.task && pieces[i-1].toM == p.fromM {
			s.join(&model.Jobs[i], p)
		}
	}
	options.Start = from.tours(pieces)
	search := s.paper
	if search == nil {
		search = anneal.Search(options.heat)
	}
	result := engine.Run(s.ctx, &model, options.Options, search)
	s.iterations += result.Iterations
	s.converged = result.Converged
	s.ranOut = options.Iterations > 0 && result.Iterations >= options.Iterations*max(options.Threads, 1)
	if s.constructed.IsZero() {
		s.constructed = result.Constructed
	}
	f := flightsFrom(result.Tours, pieces, true)
	if s.pricers != nil && s.splits && !trial && !s.withinLimits(f) {
		return flightsFrom(result.Tours, pieces, false) // as the engine priced them
	}
	return f
}
