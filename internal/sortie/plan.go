package sortie

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

// planning is the making of one plan.
//
// The planner knows straight lines and estimates. Its routes are only proposals:
// each is traced into waypoints and timed here, and cut back or filled up until
// it fits. What is left to do is always worked out from the routes, so no step
// can lose work.
type planning struct {
	*field
	clock
	ctx context.Context
	// workers are the copters that may be given work, in order of layer.
	workers    []*copter
	lowestRank int
	// connections are places that a copter has been found to have a way to.
	connections []r2.Vec
	left        []leftover
	warnings    []string
	err         error // the first from the planner
}

// Plan shares the targets among the vehicles and writes their missions. A
// context's deadline shortens the budget. The error is for a bad request or a
// cancelled context; work that cannot be flown is in the result.
func Plan(ctx context.Context, r Request) (Result, error) {
	if err := r.check(); err != nil {
		return Result{}, err
	}
	if !r.triesWholeLines() {
		only, err := attempt(ctx, r)
		return only.Result, err
	}
	end := time.Now().Add(r.Settings.Budget)
	if deadline, ok := ctx.Deadline(); ok && deadline.Before(end) {
		end = deadline
	}
	uncut := r
	uncut.Settings.WholeLines, uncut.Settings.Budget = true, time.Until(end)/wholeLinesShare
	whole, err := attempt(ctx, uncut)
	if err != nil {
		return Result{}, err
	}
	r.Settings.Budget = time.Until(end)
	best, err := attempt(ctx, r)
	if err != nil {
		return Result{}, err
	}
	if whole.beats(best, r.Settings.Objective) {
		whole.Unassigned = best.Unassigned // the same work, with the range that it needs when cut
		return whole.Result, nil
	}
	return best.Result, nil
}

// outcome is a plan, and how many pairs of its legs are too close.
type outcome struct {
	Result
	conflicts int
}

// attempt makes one plan for a checked request.
func attempt(ctx context.Context, r Request) (outcome, error) {
	began := time.Now()
	p := &planning{field: newField(r, chooseOrigin(r)), ctx: ctx}
	if !slices.ContainsFunc(p.copters, (*copter).usable) {
		return outcome{Result: p.withoutCopters(r.Targets)}, nil
	}
	p.enlist(r.Targets)
	work := p.prepare(r.Targets)
	p.narrowBand(work)
	p.setClock(began, len(work))
	routes, conflicts := p.keepApart(p.share(work))
	if p.cancelled() {
		return outcome{}, ctx.Err()
	}
	if p.err != nil {
		return outcome{}, p.err
	}
	return outcome{p.result(routes, r.Targets), conflicts}, nil
}

// withoutCopters leaves only what no copter ever could fly.
func (p *planning) withoutCopters(targets []mission.Target) Result {
	for i := range targets {
		if t := &targets[i]; t.Refusal != "" {
			p.leave(t, mission.Span{}, cause{text: t.Refusal})
		}
	}
	return Result{Unassigned: p.leftovers(targets)}
}

// narrowBand forgets the heights of the targets that will not be flown.
func (p *planning) narrowBand(work []visit) {
	if len(work) == 0 {
		return
	}
	byHeight := func(a, b visit) int { return cmp.Compare(a.job.height.m, b.job.height.m) }
	p.setBand([]mission.Target{*slices.MinFunc(work, byHeight).job.target, *slices.MaxFunc(work, byHeight).job.target})
	p.markPads()
}

func (p *planning) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func (p *planning) result(routes []route, targets []mission.Target) Result {
	slices.SortStableFunc(routes, func(a, b route) int {
		return cmp.Or(byID(a.copter, b.copter), cmp.Compare(a.sortie, b.sortie))
	})
	result := Result{Unassigned: p.leftovers(targets)}
	for i := range routes {
		r := &routes[i]
		m := r.mission()
		result.Missions = append(result.Missions, m)
		result.DistanceM += m.DistanceM
		result.CentreDistanceM += m.DistanceM + r.savedM()
		switch c := r.copter; {
		case math.IsInf(r.costM, 1):
			p.warn("copter %d has no way home around the fence, and flies straight", c.ID)
		case !c.flying(r.sortie) || c.atHome(c.at) || m.CostM <= c.usableM(0):
		case m.CostM > c.RangeM:
			p.warn("copter %d may not get home: it needs %s and has %.0f m", c.ID, lengthText(m.CostM), max(0, c.RangeM))
		default:
			p.warn("copter %d needs its reserve to get home", c.ID)
		}
	}
	result.Warnings = p.warnings
	return result
}
