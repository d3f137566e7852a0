package main

import (
	"context"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/onboard/onboard/internal/interrupt"
	"github.com/onboard/onboard/internal/planar"
	"github.com/onboard/onboard/planner"
)

// searchFlags bound and steer the planner.
type searchFlags struct {
	Time       *time.Duration `help:"How long to plan (default: 1s, or no limit with --iterations)." placeholder:"DURATION"`
	Iterations int            `help:"Stop after this many steps, so that a seed always gives the same plan." placeholder:"N"`
	Threads    int            `help:"Cores to use (default: all, or one with --iterations)." placeholder:"N"`
	Seed       uint64         `help:"Seed of the search." default:"1"`
	Objective  string         `help:"What to make short: ${enum}." enum:"distance,makespan,time" default:"distance"`
	Search     string         `help:"The tuned search, or the published one: ${enum}." enum:"default,paper" default:"default"`
}

// options returns the planner's options. What has passed since began is taken
// off the time budget, up to half of it.
func (f searchFlags) options(began time.Time) (planner.Options, error) {
	options := planner.Options{
		Iterations: f.Iterations, Seed: f.Seed, Threads: f.Threads,
		Objective: planner.Objective(f.Objective), Search: planner.Search(f.Search),
	}
	switch {
	case f.Iterations < 0 || f.Threads < 0:
		return options, fmt.Errorf("%w: --iterations and --threads must not be negative", errUsage)
	case f.Time != nil && *f.Time <= 0:
		return options, fmt.Errorf("%w: --time must be above zero, such as 500ms or 10s", errUsage)
	case f.Time != nil:
		options.Budget = *f.Time
	case f.Iterations == 0:
		options.Budget = planner.DefaultBudget
	}
	options.Budget -= min(time.Since(began), options.Budget/2)
	return options, nil
}

// planPlanar plans a problem in planar metres, read from the named file at began.
func planPlanar(ctx context.Context, con console, name string, data []byte, flags searchFlags, asJSON bool, began time.Time) error {
	problem, err := interrupt.Run(ctx, func() (planner.Problem, error) { return planar.Read(data) })
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	options, err := flags.options(began)
	if err != nil {
		return err
	}
	plan, err := planner.Solve(ctx, problem, options)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, id := range plan.Stranded {
		fmt.Fprintf(con.log, "warning: vehicle %q has too little range to reach its end, and gets no task\n", id)
	}
	if asJSON {
		err = planar.Write(con.out, plan)
	} else {
		err = printPlanar(con.out, plan)
	}
	if err == nil && len(plan.Unassigned) > 0 {
		return errIncomplete
	}
	return err
}

func printPlanar(out io.Writer, plan planner.Plan) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "vehicle\tsortie\tvisits\tdistance\trange used")
	for _, r := range plan.Routes {
		fmt.Fprintf(table, "%s\t%d\t%d\t%.1f m\t%.1f m\n", r.Vehicle, r.Sortie+1, len(r.Visits), r.DistanceM, r.CostM)
	}
	fmt.Fprintf(table, "total %.1f m after %d steps (stop: %s)\n", plan.DistanceM, plan.Iterations, plan.Stop)
	for _, u := range plan.Unassigned {
		fmt.Fprintf(table, "left %q: %s\n", u.Task, u.Explain())
	}
	return table.Flush()
}
