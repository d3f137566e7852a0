package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	operator "github.com/onboard/onboard/internal/console"
	"github.com/onboard/onboard/internal/interrupt"
	"github.com/onboard/onboard/internal/report"
	"github.com/onboard/onboard/internal/task"
)

// reportCommand writes what was flown and photographed.
type reportCommand struct {
	State       []string `help:"A planner's state directory, in use or not. Repeat it to unite those of several planners." placeholder:"DIR" sep:"none"`
	groundFlags `embed:""`
	LinkSpeed   int    `help:"The speed of the slowest stretch to the planner, of which the report takes at most 30%. Without it, 57600, or a serial link's own if that is lower." placeholder:"BAUD"`
	Job         uint16 `help:"Which job on record, counted from the oldest. Without it, the latest in which work was done." placeholder:"N"`
	Out         string `help:"The directory for the page, the two spreadsheets and the GeoJSON." default:"." placeholder:"DIR"`
	Names       string `help:"The file that the tasks were sent from, for their names, which do not cross MAVLink." placeholder:"FILE"`
	ReadAs      string `help:"The flags that the file of --names was sent with, such as --read-as='--swap --crs UTM32N'." placeholder:"FLAGS"`
}

func (c *reportCommand) Run(ctx context.Context, con console) (err error) {
	switch {
	case len(c.State) > 0 == (len(c.Link) > 0):
		return fmt.Errorf("%w: give either --state DIR or --link LINK", errUsage)
	case c.ReadAs != "" && c.Names == "":
		return fmt.Errorf("%w: --read-as needs --names", errUsage)
	}
	var named task.Job
	if c.Names != "" {
		if named, err = new(consoleCommand).read(ctx, c.Names, c.ReadAs); err != nil {
			return fmt.Errorf("--names: %w", err)
		}
	}
	if err := os.MkdirAll(c.Out, 0o777); err != nil { // before minutes on the radio
		return fmt.Errorf("--out: %w", err)
	}
	var r report.Report
	if len(c.State) > 0 {
		r, err = interrupt.Run(ctx, c.fromDirectories)
	} else {
		r, err = c.overLink(ctx, con.log)
	}
	if err != nil {
		return err
	}
	if matched := operator.NameAfter(named.Tasks, &r); c.Names != "" && matched == 0 {
		fmt.Fprintf(con.log, "note: no task of this job is named in %s; if it was sent with flags, give them in --read-as\n", c.Names)
	}
	return writeReport(con, r, filepath.Join(c.Out, report.Name))
}

func (c *reportCommand) fromDirectories() (report.Report, error) {
	sources := make([]report.Source, len(c.State))
	for i, dir := range c.State {
		var err error
		if sources[i], err = report.Directory(dir); err != nil {
			return report.Report{}, err
		}
	}
	return report.Of(int(c.Job), sources...)
}

func (c *reportCommand) overLink(ctx context.Context, log io.Writer) (report.Report, error) {
	config, err := c.config()
	if err != nil {
		return report.Report{}, err
	}
	baud, err := linkBaud(c.LinkSpeed, config.Links)
	if err != nil {
		return report.Report{}, err
	}
	client, err := c.dial(ctx)
	if err != nil {
		return report.Report{}, err
	}
	defer client.Close()
	printedAt := time.Now()
	return client.Report(ctx, c.Job, baud, func(bytes, total int) {
		if time.Since(printedAt) < progressPeriod {
			return
		}
		if printedAt = time.Now(); total == 0 {
			fmt.Fprintln(log, "the planner is reading its record")
		} else {
			fmt.Fprintf(log, "fetching the report: %.1f of %.1f kB\n", float64(bytes)/1000, float64(total)/1000)
		}
	})
}

// writeReport writes the files whose names begin with a path, and says what they hold.
func writeReport(con console, r report.Report, stem string) error {
	var names []string
	for _, file := range report.Files {
		data, err := file.Render(r)
		if names = append(names, filepath.Base(stem)+file.Suffix); err == nil {
			err = os.WriteFile(stem+file.Suffix, data, 0o666)
		}
		if err != nil {
			return fmt.Errorf("cannot write the report: %w", err)
		}
	}
	for _, note := range r.Notes {
		fmt.Fprintln(con.log, "note:", note)
	}
	for i, job := range r.Jobs {
		if i+1 != r.Job {
			fmt.Fprintf(con.log, "also on record, with --job %d: %s\n", i+1, job)
		}
	}
	fmt.Fprintf(con.out, "Job %d, %s.\nThe report is in %s, beside %s.\n",
		r.Job, r.Summary(), stem+report.Files[0].Suffix, strings.Join(names[1:], ", "))
	return nil
}
