package main

import (
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/onboard/onboard/internal/task"
)

// print gives a row to each sortie, then the totals, the sentences on coverage, and what is left.
func (p planReport) print(out io.Writer, tasks []task.Task, coverage []string) error {
	clock := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)).Round(time.Second) }
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	copters := map[int]bool{}
	for i, r := range p.Routes {
		if i == 0 {
			fmt.Fprintln(table, "copter\tsortie\tlayer\tvisits\titems\tdistance\ttime\tbattery")
		}
		copters[r.Vehicle] = true
		fmt.Fprintf(table, "%d\t%d\t%d\t%d\t%d\t%.2f km\t%v\t%.0f%%\n",
			r.Vehicle, r.Sortie+1, r.Layer, len(r.Visits), r.Items, r.DistanceM/1000, clock(r.DurationS), r.batteryPercent)
	}
	if len(p.Routes) == 0 {
		fmt.Fprintf(table, "%s: nothing can be flown\n", task.Describe(tasks))
	} else {
		fmt.Fprintf(table, "%s: %.2f km in %s of %s, done in %v of flying\n", task.Describe(tasks),
			p.DistanceM/1000, task.Count(len(p.Routes), "sortie"), task.Count(len(copters), "copter"), clock(p.MakespanS))
	}
	if savedM := p.CentreDistanceM - p.DistanceM; savedM >= 1 {
		fmt.Fprintf(table, "the same order through the centres of the disks would be %.0f m longer\n", savedM)
	}
	for _, sentence := range coverage {
		fmt.Fprintln(table, sentence)
	}
	if p.Photographs > 0 {
		fmt.Fprintf(table, "about %s in all\n", task.Count(p.Photographs, "photograph"))
	}
	if p.raisedM > 0 && p.coarsestGSD > 0 {
		fmt.Fprintf(table, "layers put some up to %g m higher, and the coarsest is %.3g cm/px\n", p.raisedM, p.coarsestGSD)
	}
	p.printLeft(table)
	return table.Flush()
}

// printLeft gives a line to each task and reason, up to a screenful. Of the
// ranges that a task's parts need, it gives the greatest.
func (p planReport) printLeft(out io.Writer) {
	const mostLines = 20
	type line struct {
		leftReport
		lengthM float64
	}
	var lines []*line
	byCause := map[[2]string]*line{}
	for _, l := range p.Unassigned {
		key := [2]string{l.Task, l.Reason}
		if l.NeedsRangeM > 0 {
			key[1] = ""
		}
		sum := byCause[key]
		if sum == nil {
			sum = &line{}
			lines, byCause[key] = append(lines, sum), sum
		}
		if l.NeedsRangeM >= sum.NeedsRangeM {
			sum.leftReport = l
		}
		if l.AlongM != nil {
			sum.lengthM += l.AlongM[1] - l.AlongM[0]
		}
	}
	for _, l := range lines[:min(len(lines), mostLines)] {
		if l.lengthM > 0 {
			fmt.Fprintf(out, "left %.0f m of %q: %s\n", max(1, l.lengthM), l.Task, l.Reason)
		} else {
			fmt.Fprintf(out, "left %q: %s\n", l.Task, l.Reason)
		}
	}
	if len(lines) > mostLines {
		fmt.Fprintf(out, "and %d more are left; --json lists them all\n", len(lines)-mostLines)
	}
}
