// Package bench measures the planner on problems that it generates, to tell what
// time budget a computer needs, and reads and scores published ones.
package bench

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/planner"
)

const (
	// EnoughPercent is how near to the best a budget's routes must be.
	EnoughPercent = 1.0
	// Incomplete is the excess of a plan that leaves tasks.
	Incomplete = math.MaxFloat64
)

// Budgets returns a ladder of budgets up to longest, each about a third of the next.
func Budgets(longest time.Duration) []time.Duration {
	budgets := []time.Duration{longest / 100, longest / 30, longest / 10, longest / 3, longest}
	for i, budget := range budgets[:len(budgets)-1] {
		budgets[i] = max(budget.Round(time.Millisecond), time.Millisecond)
	}
	return budgets
}

// Row is what a size of job gave.
type Row struct {
	// FirstPlan is the shortest time that placing every task took.
	FirstPlan      time.Duration
	StepsPerSecond float64
	// ExcessPercent says for each budget how much longer its routes are than the
	// shortest found with any.
	ExcessPercent []float64
}

// Measure plans one generated job with each budget.
func Measure(ctx context.Context, tasks int, budgets []time.Duration, options planner.Options) (Row, error) {
	var row Row
	problem, began, steps := Monitoring(tasks, options.Seed), time.Now(), 0.0
	distancesM := make([]float64, len(budgets))
	for i, budget := range budgets {
		options.Budget = budget
		plan, err := planner.Solve(ctx, problem, options)
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return Row{}, err
		}
		if distancesM[i], steps = plan.DistanceM, steps+float64(plan.Iterations); len(plan.Unassigned) > 0 {
			distancesM[i] = Incomplete
		} else if row.FirstPlan == 0 || plan.FirstPlan < row.FirstPlan {
			row.FirstPlan = plan.FirstPlan
		}
	}
	row.StepsPerSecond, row.ExcessPercent = steps/time.Since(began).Seconds(), excess(distancesM)
	return row, nil
}

func excess(distancesM []float64) []float64 {
	percent, bestM := slices.Clone(distancesM), slices.Min(distancesM)
	for i, m := range distancesM {
		if m != Incomplete {
			percent[i] = 100 * (m - bestM) / max(bestM, 1)
		}
	}
	return percent
}

// Enough returns the index of the first budget from which on all are near the
// best. It is -1 when only the last is, since a longer one might gain much more.
func (r Row) Enough() int {
	first := len(r.ExcessPercent)
	for first > 0 && r.ExcessPercent[first-1] <= EnoughPercent {
		first--
	}
	if first >= len(r.ExcessPercent)-1 {
		return -1
	}
	return first
}
