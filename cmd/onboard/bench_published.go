package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/onboard/onboard/internal/bench"
	"github.com/onboard/onboard/planner"
)

// namedProblem is a published problem, by the name that its best length is listed under.
type namedProblem struct {
	name string
	bench.Published
}

// runPublished plans each file, checks the plan, and prints its gap to the best length known.
func (c *benchCommand) runPublished(ctx context.Context, con console) error {
	problems, err := c.readPublished()
	if err != nil {
		return err
	}
	options := planner.Options{Budget: c.Time, Threads: cmp.Or(c.Threads, 1), Seed: c.Seed, Search: planner.Search(c.Search)}
	fmt.Fprintf(con.out, "%-24s %6s %6s %12s %12s %7s\n", "problem", "points", "routes", "length", "best known", "gap")
	var gaps []float64
	for _, p := range problems {
		plan, err := planner.Solve(ctx, p.Problem, options)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		lengthM, err := p.LengthM(plan.Routes)
		if err != nil {
			return fmt.Errorf("%s: the plan made in %v is not valid: %w", p.name, c.Time, err)
		}
		fmt.Fprintf(con.out, "%-24s %6d %6d %12.2f", p.name, len(p.Tasks), len(plan.Routes), lengthM)
		if p.BestM > 0 {
			gaps = append(gaps, 100*(lengthM/p.BestM-1))
			fmt.Fprintf(con.out, " %12.2f %6.2f%%", p.BestM, gaps[len(gaps)-1])
		}
		fmt.Fprintln(con.out)
	}
	fmt.Fprintf(con.out, "\nEvery plan is valid. Budget: %v, threads: %d, seed: %d.\n", c.Time, options.Threads, c.Seed)
	if gaps != nil {
		fmt.Fprintf(con.out, "Mean gap %.2f%%, worst %.2f%%, over the %d with a best length known.\n", floats.Sum(gaps)/float64(len(gaps)), slices.Max(gaps), len(gaps))
	}
	return nil
}

// readPublished reads every file before any is planned, so that a fault shows at once.
func (c *benchCommand) readPublished() (problems []namedProblem, err error) {
	var bests map[string]float64
	if c.Best != "" {
		text, err := os.ReadFile(c.Best)
		if err != nil {
			return nil, err
		}
		if bests, err = bench.ReadBests(string(text)); err != nil {
			return nil, fmt.Errorf("%s: %w", c.Best, err)
		}
	}
	for _, file := range c.Files {
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		for i := range max(1, len(c.Overlap)) {
			p := namedProblem{name: strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))}
			if p.Published, err = bench.ReadPublished(string(text)); err != nil {
				return nil, fmt.Errorf("%s: %w", file, err)
			}
			if c.Overlap != nil {
				p.SetOverlap(c.Overlap[i])
				p.name, p.BestM = fmt.Sprintf("%s_or%g", p.name, c.Overlap[i]), 0
			}
			solutionM, err := c.solutionM(p, file)
			if err != nil {
				return nil, err
			}
			p.BestM = cmp.Or(bests[p.name], solutionM, p.BestM)
			problems = append(problems, p)
		}
	}
	return problems, nil
}

// solutionM is the length of a problem's published solution, or 0 if it has none.
func (c *benchCommand) solutionM(p namedProblem, file string) (float64, error) {
	paths := []string{filepath.Join(filepath.Dir(file), p.name+".sol")}
	if c.Solutions != "" {
		paths = []string{filepath.Join(c.Solutions, p.name+".sol"), filepath.Join(c.Solutions, p.name+".txt")}
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return 0, err
		}
		lengthM, err := p.SolutionM(string(text))
		if err != nil {
			return 0, fmt.Errorf("%s is no solution of %s: %w", path, file, err)
		}
		return lengthM, nil
	}
	return 0, nil
}
