package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/task/taskfile"
)

// progressPeriod is the time between two lines of progress.
const progressPeriod = 2 * time.Second

type sendCommand struct {
	File           string `arg:"" help:"The tasks, in any format that the tasks command reads. A file that holds only a fence replaces only the fence."`
	groundFlags    `embed:""`
	fileFlags      `embed:""`
	serviceCeiling `embed:""`
	ClearFence     bool          `group:"Zones" help:"If the job has no zones, take away the planner's fence. Otherwise it stays."`
	NoWait         bool          `help:"Return once the planner has taken the job, without waiting for its plan."`
	WaitLimit      time.Duration `help:"How long to wait for the plan and the copters' missions." default:"10m"`
}

func (c *sendCommand) Run(ctx context.Context, con console) error {
	if c.WaitLimit <= 0 {
		return fmt.Errorf("%w: --wait-limit must be above zero, such as 10m; --no-wait does not wait", errUsage)
	}
	job, err := c.load(ctx, con, c.File, nil, taskfile.Flight{CeilingM: c.Ceiling})
	if err == nil && len(job.Tasks) > 0 {
		err = checkSpan(c.File, job.Tasks)
	}
	if err != nil {
		return err
	}
	client, err := c.dial(ctx)
	if err != nil {
		return err
	}
	defer client.Close()
	if err := client.Send(ctx, job.Tasks, job.Zones, uploadProgress(con.log)); err != nil {
		return err
	}
	if c.ClearFence && len(job.Zones) == 0 {
		if err := client.ClearFence(ctx); err != nil {
			return err
		}
	}
	if c.NoWait {
		fmt.Fprintln(con.out, "the planner has the job")
		return nil
	}
	fmt.Fprintln(con.log, "the planner has the job; waiting for its plan and the copters' missions")
	plan, err := client.AwaitPlan(ctx, c.WaitLimit, planProgress(con.log))
	if err != nil {
		return fmt.Errorf("the job was taken, but the wait for its missions has ended: %w", err)
	}
	ground.WritePlan(con.out, plan, client.Said())
	return nil
}

// uploadProgress prints the first and the last item of an upload, and some between.
func uploadProgress(w io.Writer) ground.Progress {
	var printedAt time.Time
	return func(what string, sent, total int) {
		if sent == 1 || sent == total || time.Since(printedAt) >= progressPeriod {
			printedAt = time.Now()
			fmt.Fprintf(w, "sending the %s: item %d of %d\n", what, sent, total)
		}
	}
}

// planProgress prints what the planner is busy with, once that takes a while, and
// then ever less often.
func planProgress(w io.Writer) func(what string) {
	began, due := time.Now(), progressPeriod
	return func(what string) {
		if waited := time.Since(began); waited >= due {
			due = waited + min(waited, 5*progressPeriod)
			fmt.Fprintf(w, "%s (%v)\n", what, waited.Round(time.Second))
		}
	}
}
