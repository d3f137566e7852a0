package ground

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// shownEvents is how many of the latest events WriteEvents shows.
const shownEvents = 5

// WriteStatus prints the job, the copters and the warnings.
func WriteStatus(w io.Writer, s status.Snapshot) {
	fmt.Fprintf(w, "%s: %s\n", s.State, describeCounts(s.Counts))
	if s.Summary != "" {
		fmt.Fprintf(w, "plan: %s\n", s.Summary)
	}
	for _, p := range s.Planners {
		fmt.Fprintln(w, p)
	}
	if s.Wind != nil {
		fmt.Fprintf(w, "wind: %v\n", s.Wind)
	}
	if s.Waiting != "" {
		fmt.Fprintf(w, "waiting: %s\n", s.Waiting)
	}
	writeCopters(w, s.Copters)
	writeWarnings(w, s)
}

// WritePlan prints the answer to a job: the summary, the warnings, and whatever
// else the planner said.
func WritePlan(w io.Writer, s status.Snapshot, said []string) {
	shown := slices.Concat([]string{s.Summary}, s.Warnings, s.Advice)
	for _, text := range said {
		if !slices.ContainsFunc(shown, func(line string) bool { return strings.Contains(line, text) }) {
			fmt.Fprintln(w, text)
		}
	}
	fmt.Fprintln(w, cmp.Or(s.Summary, describeCounts(s.Counts)))
	writeWarnings(w, s)
}

func writeWarnings(w io.Writer, s status.Snapshot) {
	for _, warning := range s.Warnings {
		fmt.Fprintf(w, "warning: %s\n", warning)
	}
	for _, advice := range s.Advice {
		fmt.Fprintf(w, "advice: %s\n", advice)
	}
}

// WriteEvents prints the latest events.
func WriteEvents(w io.Writer, s status.Snapshot) {
	if len(s.Events) > 0 {
		fmt.Fprintln(w, "latest:")
	}
	for _, e := range s.Events[max(len(s.Events)-shownEvents, 0):] {
		fmt.Fprintf(w, "  %s  %s\n", e.Time.Local().Format(time.TimeOnly), e.Text)
	}
}

func describeCounts(c status.Counts) string {
	if c.Total == 0 {
		return "no tasks"
	}
	text := fmt.Sprintf("%d of %s done", c.Done, task.Count(c.Total, "task"))
	for _, part := range []struct {
		count int
		name  string
	}{{c.InPart, "of them but for a zone"}, {c.Planned, "planned"}, {c.Waiting, "waiting"}, {c.Unflyable, "cannot be flown"}} {
		if part.count > 0 {
			text += fmt.Sprintf(", %d %s", part.count, part.name)
		}
	}
	return text
}

func writeCopters(w io.Writer, copters []status.Copter) {
	if len(copters) == 0 {
		fmt.Fprintln(w, "no copter is heard")
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "copter\tstate\tmode\taltitude\tbattery\trange\ttasks\tto go\tnote")
	for _, c := range copters {
		battery, altitude, left, note := "-", "-", "-", c.Note
		if c.BatteryPercent != nil {
			battery = fmt.Sprintf("%d%%", *c.BatteryPercent)
		}
		if c.Armed {
			altitude = fmt.Sprintf("%.0f m", max(c.AltitudeM, 0))
		}
		if c.FinishS > 0 {
			left = (time.Duration(math.Round(c.FinishS)) * time.Second).String()
		}
		if c.SilentS >= 3 {
			note = strings.TrimSpace(fmt.Sprintf("%s (last heard %.0f s ago)", note, c.SilentS))
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\t%.1f km\t%d\t%s\t%s\n",
			c.ID, c.State, c.Mode, altitude, battery, c.RangeM/1000, c.TasksLeft, left, cmp.Or(note, "-"))
	}
	table.Flush()
}
