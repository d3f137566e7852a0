package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

const dateAndTime = "2 Jan 2006 15:04:05"

// Outcome is "done", "partly done" or "not done".
func (t Task) Outcome() string {
	switch {
	case t.State == status.TaskDone && t.Reason == "":
		return "done"
	case t.Progress > 0:
		return "partly done"
	}
	return "not done"
}

// why says why a task is not done, or "" if it is.
func (r Report) why(t Task) string {
	left := "not flown by the end of the record"
	switch job := r.Summary(); {
	case t.Outcome() == "done":
		return ""
	case t.Removed:
		left = "not flown before it was taken off the list"
	case job.Present:
		left = "still to fly"
	case job.Ended:
		left = "not flown before the list was replaced"
	}
	if t.Reason != "" && t.State == status.TaskWaiting {
		return t.Reason + "; the rest is " + left
	}
	return cmp.Or(t.Reason, left)
}

// remarks are what else must be known of a task.
func (t Task) remarks() (remarks []string) {
	switch {
	case t.Unrecorded > 0 && len(t.Visits) == 0:
		remarks = append(remarks, "no record of who flew it or when")
	case t.Unrecorded > 0:
		remarks = append(remarks, fmt.Sprintf("no record of who flew %.0f%% of it", max(1, 100*t.Unrecorded)))
	}
	if slices.ContainsFunc(t.Visits, func(v Visit) bool { return v.Unheard }) {
		remarks = append(remarks, "flown, at least in part, while the copter was not heard")
	}
	if t.Removed && t.State != status.TaskWaiting {
		remarks = append(remarks, "since taken off the list")
	}
	return remarks
}

// Summary is that of the report's own job.
func (r Report) Summary() Summary { return r.Jobs[r.Job-1] }

// Span is when the job was flown.
func (s Summary) Span() string {
	switch from, to := s.From.Time.UTC(), s.To.Time.UTC(); {
	case from.IsZero():
		return "no flight on record"
	case from.YearDay() == to.YearDay() && from.Year() == to.Year():
		return written(s.From, "2 Jan 2006, 15:04") + " to " + written(s.To, "15:04") + " UTC"
	}
	return written(s.From, "2 Jan 2006, 15:04") + " to " + written(s.To, "2 Jan 2006, 15:04") + " UTC"
}

// String is the likes of "21 Dec 2026, 09:12 to 09:31 UTC: 22 of 23 tasks done, 130 photographs".
func (s Summary) String() string {
	return fmt.Sprintf("%s: %d of %s done, %s", s.Span(), s.Done, task.Count(s.Tasks, "task"), task.Count(s.Photos, "photograph"))
}

// written marks a time that is not by GPS.
func written(m record.Moment, layout string) string {
	if m.GPS {
		return m.Time.UTC().Format(layout)
	}
	return m.Time.UTC().Format(layout) + "*"
}

// Nearness says how near a visit came to its task.
func (v Visit) Nearness() string {
	switch {
	case v.LengthM > 0 && v.NearM != nil:
		return fmt.Sprintf("%s, within %.1f m", chart.Length(v.LengthM), *v.NearM)
	case v.LengthM > 0:
		return chart.Length(v.LengthM) + ", not measured"
	case v.NearM != nil:
		return fmt.Sprintf("%.1f m from the centre", *v.NearM)
	}
	return "not measured"
}

// roll is some of the photographs of one flight.
type roll struct {
	Sortie
	// First is the index of the first of them in the report.
	First   int
	numbers []int
}

// addTo puts a photograph on the last roll, or on a new one.
func addTo(rolls []roll, index int, p Photo) []roll {
	if len(rolls) == 0 || rolls[len(rolls)-1].Sortie != p.Sortie {
		rolls = append(rolls, roll{Sortie: p.Sortie, First: index})
	}
	last := &rolls[len(rolls)-1]
	last.numbers = append(last.numbers, p.Number)
	return rolls
}

// rollsByTask returns each task's photographs.
func (r Report) rollsByTask() [][]roll {
	rolls := make([][]roll, len(r.Tasks))
	for i, p := range r.Photos {
		for _, t := range p.Tasks {
			rolls[t] = addTo(rolls[t], i, p)
		}
	}
	return rolls
}

// Numbers is the likes of "3-7, 12".
func (r roll) Numbers() string {
	var runs []string
	for rest := r.numbers; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n] == rest[n-1]+1 {
			n++
		}
		run := strconv.Itoa(rest[0])
		if n > 1 {
			run += "-" + strconv.Itoa(rest[n-1])
		}
		runs, rest = append(runs, run), rest[n:]
	}
	return strings.Join(runs, ", ")
}

// Lacking counts the numbers that are missing between its first and its last.
func (r roll) Lacking() (n int) {
	for i := 1; i < len(r.numbers); i++ {
		n += max(0, r.numbers[i]-r.numbers[i-1]-1)
	}
	return n
}

// taskNames returns the names of a photograph's tasks, and their numbers in the report.
func (r Report) taskNames(p Photo) (names []string, numbers []int) {
	for _, t := range p.Tasks {
		names, numbers = append(names, r.Tasks[t].Name), append(numbers, t+1)
	}
	return names, numbers
}

// Percent is how much of the task is done. It is 0 and 100 only if they are exact.
func (t Task) Percent() int {
	if t.Progress <= 0 || t.Progress >= 1 {
		return int(100 * t.Progress)
	}
	return min(99, max(1, int(100*t.Progress+0.5)))
}

// FirstNumber is that of its first photograph.
func (r roll) FirstNumber() int { return r.numbers[0] }
