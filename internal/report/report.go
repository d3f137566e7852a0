// Package report tells what was flown and photographed in one job, from the records of
// one planner or more: as a page, as spreadsheets and as GeoJSON.
package report

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// Source is what one planner has kept.
type Source struct {
	// Name says where it is from, in a note.
	Name   string
	Record record.Record
	// Present is the planner's list as it stands, or nil if that is not known.
	Present *record.List
	// Fault says why it is not.
	Fault string
}

// Report is one job. It crosses a link as JSON, so fields may be added but not changed.
type Report struct {
	// Job is its number among the Jobs that are kept, which count from 1, oldest first.
	Job  int       `json:"job"`
	Jobs []Summary `json:"jobs"`
	// Notes say what the report lacks, and why.
	Notes   []string      `json:"notes,omitempty"`
	Tasks   []Task        `json:"tasks,omitempty"`
	Zones   []status.Zone `json:"zones,omitempty"`
	Flights []Flight      `json:"flights,omitempty"`
	// Photos are copter by copter, in the order of their taking.
	Photos []Photo `json:"photos,omitempty"`
}

// Summary is a job in a few figures. Tasks and Done count those of its last list.
type Summary struct {
	From   record.Moment `json:"from,omitzero"`
	To     record.Moment `json:"to,omitzero"`
	Tasks  int           `json:"tasks"`
	Done   int           `json:"done"`
	Photos int           `json:"photos"`
	// Present is set on the job that the planner still holds, and Ended on one whose list was cleared or replaced.
	Present bool `json:"present,omitempty"`
	Ended   bool `json:"ended,omitempty"`
}

// Task is how far one has come. Its State is done, unflyable or waiting.
type Task struct {
	status.Task
	// Removed is set if it was taken off the list after it was begun.
	Removed bool `json:"removed,omitempty"`
	// Visits have one for each flight that worked on it.
	Visits []Visit `json:"visits,omitempty"`
	// Gaps are the stretches of a line, or of an area's sweeps, that are not done, and GapM their length.
	Gaps [][]geo.Position `json:"gaps,omitempty"`
	GapM float64          `json:"gap_m,omitempty"`
	// Covered are the other stretches, of a task that has gaps.
	Covered [][]geo.Position `json:"covered,omitempty"`
	// Unrecorded is the share of the task that is done with no record of who flew it.
	Unrecorded float64 `json:"unrecorded,omitempty"`
}

// Visit is what one flight did of a task.
type Visit struct {
	Sortie
	From record.Moment `json:"from"`
	To   record.Moment `json:"to"`
	// NearM and Unheard are as in a record.Visit.
	NearM   *float64 `json:"near_m,omitempty"`
	Unheard bool     `json:"unheard,omitempty"`
	LengthM float64  `json:"length_m,omitempty"`
}

// Sortie names a copter's flight. Flights count from 1 in each job.
type Sortie struct {
	Copter int `json:"copter"`
	Flight int `json:"flight"`
}

// Flight is one copter's time in the air.
type Flight struct {
	Sortie
	From record.Moment `json:"from"`
	To   record.Moment `json:"to"`
	// TookOff and Landed are set if the record has those ends of it.
	TookOff bool `json:"took_off,omitempty"`
	Landed  bool `json:"landed,omitempty"`
	// Tracks are the parts of it that were heard.
	Tracks [][]geo.Position `json:"tracks"`

	began time.Time
}

// Photo is a photograph. Its fields are as in a record.Photo.
type Photo struct {
	Sortie
	record.Moment
	Number     int          `json:"number"`
	Unreported bool         `json:"unreported,omitempty"`
	At         geo.Position `json:"at,omitzero"`
	Pose       *record.Pose `json:"pose,omitempty"`
	// Tasks are the indices of those that it is of.
	Tasks []int `json:"tasks,omitempty"`
}

// ErrNoJob means that there is nothing to report under the number that was asked for.
var ErrNoJob = errors.New("no such job")

// Of unites the sources, and returns the report of a job by its number. With 0 that is the
// latest in which any work was done, or else the present list.
func Of(number int, sources ...Source) (Report, error) {
	jobs, notes := jobsOf(sources)
	var reports []Report
	var summaries []Summary
	latest := 0
	for _, j := range jobs {
		if r := j.report(); r.begun() || j.present || len(r.Flights) > 0 {
			reports, summaries = append(reports, r), append(summaries, r.summary(j))
			if r.begun() || latest == 0 || !reports[latest-1].begun() {
				latest = len(reports)
			}
		}
	}
	switch {
	case len(reports) == 0:
		return Report{}, errors.Join(fmt.Errorf("%w: there are no tasks, and none have been flown", ErrNoJob), asErrors(notes))
	case number < 0 || number > len(reports):
		return Report{}, fmt.Errorf("%w: the record holds %s, numbered from 1", ErrNoJob, task.Count(len(reports), "job"))
	case number == 0:
		number = latest
	}
	r := reports[number-1]
	r.Job, r.Jobs, r.Notes = number, summaries, slices.Concat(r.cautions(), notes)
	return r, nil
}

func asErrors(notes []string) (err error) {
	for _, note := range notes {
		err = errors.Join(err, errors.New(note))
	}
	return err
}

func (r Report) begun() bool {
	return len(r.Photos) > 0 || slices.ContainsFunc(r.Tasks, func(t Task) bool { return t.Progress > 0 || len(t.Visits) > 0 })
}

func (r Report) summary(j *job) Summary {
	s := Summary{Photos: len(r.Photos), Present: j.present, Ended: j.closed}
	for _, t := range r.Tasks {
		if !t.Removed {
			s.Tasks++
		}
		if !t.Removed && t.State == status.TaskDone {
			s.Done++
		}
	}
	for _, f := range r.Flights {
		s.From, s.To = earlier(s.From, f.From), later(s.To, f.To)
	}
	return s
}

// earlier and later prefer a moment by GPS to any other, and any to none.
func earlier(a, b record.Moment) record.Moment { return pick(a, b, b.Time.Before(a.Time)) }

func later(a, b record.Moment) record.Moment { return pick(a, b, b.Time.After(a.Time)) }

func pick(a, b record.Moment, second bool) record.Moment {
	if a.Time.IsZero() || b.GPS && !a.GPS || b.GPS == a.GPS && second && !b.Time.IsZero() {
		return b
	}
	return a
}

// cautions are the notes on this job alone.
func (r Report) cautions() (notes []string) {
	unrecorded, unreported := 0, 0
	for _, t := range r.Tasks {
		if t.Unrecorded > 0 {
			unrecorded++
		}
	}
	for _, p := range r.Photos {
		if p.Unreported {
			unreported++
		}
	}
	if unrecorded > 0 {
		notes = append(notes, fmt.Sprintf("Work on %s is done, but has no record of who flew it or when. Another planner may have "+
			"led then: report from both state directories together. Or it was flown under a release that kept no record, "+
			"or that part of the record is lost.", task.Count(unrecorded, "task")))
	}
	if unreported > 0 {
		notes = append(notes, fmt.Sprintf("No report was heard of %s. The camera's count shows that each was taken, "+
			"and the place given is where it was due.", task.Count(unreported, "photograph")))
	}
	undated := func(v Visit) bool { return !v.From.GPS || !v.To.GPS }
	if slices.ContainsFunc(r.Flights, func(f Flight) bool { return !f.From.GPS || !f.To.GPS }) ||
		slices.ContainsFunc(r.Photos, func(p Photo) bool { return !p.GPS }) ||
		slices.ContainsFunc(r.Tasks, func(t Task) bool { return slices.ContainsFunc(t.Visits, undated) }) {
		notes = append(notes, "Times marked * are by the planner's clock, which may be far off: no copter had yet given the time from its GPS.")
	}
	return notes
}

// Rename gives each task the name that a function returns for it, and counts those that change.
func (r *Report) Rename(label func([]status.Task) []status.Task) (changed int) {
	tasks := make([]status.Task, len(r.Tasks))
	for i, t := range r.Tasks {
		tasks[i] = t.Task
	}
	for i, t := range label(tasks) {
		if t.Name != r.Tasks[i].Name {
			r.Tasks[i].Name, changed = t.Name, changed+1
		}
	}
	return changed
}
