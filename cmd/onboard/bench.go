package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/bench"
	"github.com/onboard/onboard/planner"
)

// benchCommand measures the planner on this computer.
type benchCommand struct {
	Files   []string      `arg:"" optional:"" help:"Published problems to plan in place of generated jobs: CVRPLIB's, or Mennell's close-enough tours."`
	Tasks   []int         `help:"Sizes of the generated jobs." default:"30,100,300,1000" placeholder:"N"`
	Time    time.Duration `help:"The longest budget to try. Each size takes about twice that. With files, the budget for each." default:"3s"`
	Threads int           `help:"Cores to use (default: all, or one with files)." placeholder:"N"`
	Seed    uint64        `help:"Seed of the jobs and of the search." default:"1"`

	Best      string    `group:"With files" help:"A table of best known lengths: a problem's name and its length on each line." placeholder:"FILE"`
	Solutions string    `group:"With files" help:"A folder of solutions, NAME.sol or NAME.txt (default: NAME.sol beside each file)." placeholder:"DIR" type:"existingdir"`
	Overlap   []float64 `group:"With files" help:"Plan each file with these overlap ratios for its radii, as NAME_or2 and so on." placeholder:"PERCENT"`
	Search    string    `group:"With files" help:"The tuned search, or the published one: ${enum}." enum:"default,paper" default:"default"`
}

func (c *benchCommand) Run(ctx context.Context, con console) error {
	for _, tasks := range c.Tasks {
		if tasks < 1 || tasks > planner.MaxTasks {
			return fmt.Errorf("%w: --tasks must be from 1 to %d", errUsage, planner.MaxTasks)
		}
	}
	if c.Time < time.Millisecond || c.Threads < 0 {
		return fmt.Errorf("%w: --time must be 1ms or more, and --threads not negative", errUsage)
	}
	if slices.ContainsFunc(c.Overlap, func(percent float64) bool { return !(percent >= 0 && percent <= 100) }) {
		return fmt.Errorf("%w: --overlap must be from 0 to 100", errUsage)
	}
	if len(c.Files) > 0 {
		return c.runPublished(ctx, con)
	}
	if c.Best != "" || c.Solutions != "" || c.Overlap != nil || planner.Search(c.Search) == planner.Paper {
		return fmt.Errorf("%w: --best, --solutions, --overlap and --search need the files of published problems", errUsage)
	}
	threads := c.Threads
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	budgets := bench.Budgets(c.Time)
	fmt.Fprintf(con.out, "%s/%s, threads: %d. How much longer the routes are than the best found, by budget:\n\n", runtime.GOOS, runtime.GOARCH, threads)
	fmt.Fprintf(con.out, "%6s %11s %10s", "tasks", "first plan", "steps/s")
	for _, budget := range budgets {
		fmt.Fprintf(con.out, " %8v", budget)
	}
	fmt.Fprintln(con.out, "  needs")
	for _, tasks := range c.Tasks {
		row, err := bench.Measure(ctx, tasks, budgets, planner.Options{Threads: threads, Seed: c.Seed})
		if err != nil {
			return err
		}
		fmt.Fprintf(con.out, "%6d %8.1f ms %10.0f", tasks, row.FirstPlan.Seconds()*1000, row.StepsPerSecond)
		for _, percent := range row.ExcessPercent {
			if percent == bench.Incomplete {
				fmt.Fprintf(con.out, " %8s", "-")
			} else {
				fmt.Fprintf(con.out, " %7.2f%%", percent)
			}
		}
		if enough := row.Enough(); enough >= 0 {
			fmt.Fprintf(con.out, "  --time %v\n", budgets[enough])
		} else {
			fmt.Fprintf(con.out, "  --time %v or more\n", c.Time)
		}
	}
	fmt.Fprintf(con.out, "\nA job needs the budget from which on its routes are within %g%% of the best found.\n"+
		"A dash is a budget too short to place every task.\n", bench.EnoughPercent)
	return nil
}
