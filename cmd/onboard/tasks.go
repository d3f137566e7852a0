package main

import (
	"context"
	"fmt"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/taskfile"
)

// tasksCommand prints the tasks that a file is read as.
type tasksCommand struct {
	File string `arg:"" help:"A .plan, .waypoints, .poly, KML, KMZ, WPML, GeoJSON, GPX, shapefile, CSV or xlsx file."`
	fileFlags
	serviceCeiling
}

func (c *tasksCommand) Run(ctx context.Context, con console) error {
	job, err := c.load(ctx, con, c.File, nil, taskfile.Flight{CeilingM: c.Ceiling})
	if err != nil {
		return err
	}
	if err := checkSpan(c.File, job.Tasks); err != nil {
		fmt.Fprintln(con.log, err)
	}
	summary := task.Describe(job.Tasks)
	if len(job.Zones) > 0 {
		summary += "; " + task.Count(len(job.Zones), "zone")
	}
	printNotes(con, c.File, summary)
	return taskfile.WriteGeoJSON(con.out, job.Job)
}
