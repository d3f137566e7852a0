package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/export"
	"github.com/onboard/onboard/internal/interrupt"
	"github.com/onboard/onboard/internal/planar"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/taskfile"
)

// largestPlanarBytes bounds what is read to see if a file is a planar problem.
const largestPlanarBytes = 64 << 20

// planCommand plans without flying.
type planCommand struct {
	File string `arg:"" help:"A file of tasks, or a planar problem."`
	JSON bool   `help:"Print the plan as JSON."`
	Out  string `help:"Write each sortie's mission files, and maps, into this folder." placeholder:"DIR"`
	searchFlags
	fleetFlags
	terrainFlags
	fileFlags
}

func (c *planCommand) Run(ctx context.Context, con console) error {
	began := time.Now()
	file, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	data, err := interrupt.Run(ctx, func() ([]byte, error) { return io.ReadAll(io.LimitReader(file, largestPlanarBytes)) })
	if err != nil {
		return err
	}
	// A file that is not text is no planar problem, and its own reader says what it is.
	if text, notes, _ := taskfile.Text(data, c.Encoding); planar.Is([]byte(text)) {
		if c.Out != "" || c.Home != nil || c.Range != nil || c.Vehicles != nil || c.Wind.SpeedMPS != 0 || c.Airspeed != 0 || c.Terrain != nil {
			return fmt.Errorf("%w: %s is a planar problem, with its own vehicles and no place on Earth: "+
				"leave out --home, --vehicles, --range, --wind, --airspeed, --terrain and --out", errUsage, c.File)
		}
		printNotes(con, c.File, notes...)
		return planPlanar(ctx, con, c.File, []byte(text), c.searchFlags, c.JSON, began)
	}
	if info, err := file.Stat(); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s: only a planar problem can come from a pipe or a device; save it as a file", c.File)
	}
	return c.planGeographic(ctx, con, began)
}

func (c *planCommand) planGeographic(ctx context.Context, con console, began time.Time) error {
	ground, err := openTerrain(ctx, con, c.Terrain)
	if err != nil {
		return err
	}
	flight := c.flight()
	if ground != nil {
		flight.AltitudeM, flight.FollowsGround = max(flight.AltitudeM, c.Clearance), true
	}
	job, err := c.load(ctx, con, c.File, c.givenHome(), flight)
	if err != nil {
		return err
	}
	if len(job.Tasks) == 0 {
		return fmt.Errorf("%s: it holds zones and no tasks; give it as --fence or --keep-out beside a file of tasks, or pick tasks in it with --task-layer", c.File)
	}
	if err := checkSpan(c.File, job.Tasks); err != nil {
		return err
	}
	nameTasks(job.Tasks)
	request, err := interrupt.Run(ctx, func() (sortie.Request, error) { return c.request(c.File, job, ground, c.Clearance, c.optics()) })
	if err != nil {
		return err
	}
	search, err := c.options(began)
	if err != nil {
		return err
	}
	s := &request.Settings
	s.Budget, s.Iterations, s.Seed, s.Threads = search.Budget, search.Iterations, search.Seed, search.Threads
	s.Objective, s.Search = sortie.Objective(search.Objective), search.Search
	result, err := interrupt.Run(ctx, func() (sortie.Result, error) { return sortie.Plan(ctx, request) })
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	result.Unassigned = slices.DeleteFunc(result.Unassigned, func(u sortie.Unassigned) bool { return u.InHole })
	for _, warning := range result.Warnings {
		fmt.Fprintf(con.log, "warning: %s\n", warning)
	}
	if c.Out != "" {
		files, err := export.Write(ctx, c.Out, job.Tasks, request, result)
		if err != nil {
			return err
		}
		fmt.Fprintf(con.log, "wrote %d files to %s\n", len(files), c.Out)
	}
	report := newPlanReport(request, result)
	if c.JSON {
		err = report.writeJSON(con.out)
	} else {
		err = report.print(con.out, job.Tasks, request.Settings.Coverage(job.Tasks, &task.Home{AMSL: request.DatumAMSL, HasAMSL: true}))
	}
	if err == nil && len(result.Unassigned) > 0 {
		return errIncomplete
	}
	return err
}
