package sortie

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

// solve has the planner search for up to a budget. It returns routes that fit, in
// the order of problem.routesOf, and what the planner left.
func (p *planning) solve(q *problem, budget time.Duration) ([]mission.Route, []planner.Unassigned) {
	options := planner.Options{Iterations: p.Iterations}
	if p.Iterations == 0 {
		options.Budget = max(budget, 1)
	}
	plan := p.callPlanner(p.searching, q, options)
	routes := q.routesOf(plan)
	if slices.ContainsFunc(routes, func(r mission.Route) bool { return !r.Fits() }) {
		routes = p.refit(routes)
	}
	return trimmed(routes), plan.Unassigned
}

// insert returns routes with more work put where it costs least, as far as it fits.
func (p *planning) insert(routes []mission.Route, more []mission.Visit) []mission.Route {
	q := p.newProblem(routes, more)
	return trimmed(q.routesOf(p.callPlanner(p.searching, q, planner.Options{Budget: 1})))
}

// refit has the planner move work out of the routes that the exact check finds over a
// limit. That is about one in 500, and trimming it would cost a sortie.
func (p *planning) refit(routes []mission.Route) []mission.Route {
	const iterations = 1000
	q := p.newProblem(routes, nil)
	for i, r := range routes {
		v := &q.Vehicles[i]
		if r.SlackM() < 0 && !r.CutOff() {
			v.RangeM = planner.AtMost(v.RangeM.Value() + r.SlackM() - r.Copter.StopM)
		}
		v.Capacity = planner.AtMost(v.Capacity.Value() - float64(max(0, r.Items-r.Copter.MaxItems)))
	}
	return q.routesOf(p.callPlanner(p.finishing, q, planner.Options{Iterations: iterations}))
}

// callPlanner completes the options. Every task is tried, however short the budget is.
func (p *planning) callPlanner(ctx context.Context, q *problem, o planner.Options) planner.Plan {
	o.Seed, o.Threads, o.Objective, o.Search, o.PlaceAll = p.Seed, p.Threads, planner.Objective(p.Objective), p.Search, true
	o.From = q.from
	plan, err := planner.Solve(ctx, q.Problem, o)
	if err != nil {
		p.err = cmp.Or(p.err, fmt.Errorf("routing: %w", err))
	}
	return plan
}

func trimmed(routes []mission.Route) []mission.Route {
	for i := range routes {
		routes[i].Trim()
	}
	return routes
}
