package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/task"
)

// The planners' records are laid on one timeline, and that is cut into jobs. No job has an
// id, since planners would have to agree on it: a list belongs to the job whose work it carries on.

// event is an entry on the timeline.
type event struct {
	record.Entry
	source int
	// near is its time as nearly as that is known, and order the same but never falling within a source.
	near, order time.Time
}

// eventsOf dates a source's entries. One by the planner's clock goes with the next by GPS.
func eventsOf(source int, entries []record.Entry) []event {
	events := make([]event, len(entries))
	var next, last time.Time
	for i, e := range slices.Backward(entries) {
		if e.GPS {
			next = e.Time
		}
		events[i] = event{Entry: e, source: source, near: cmp.Or(next, e.Time)}
	}
	for i := range events {
		if events[i].near.After(last) {
			last = events[i].near
		}
		events[i].order = last
	}
	return events
}

// timeline sorts events into jobs.
type timeline struct {
	jobs []*job
	// at is the job of each source's latest list, and early what came before its first.
	at    map[int]*job
	early map[int][]event
	// reasons are the latest, which hold for the next list that has none of its own.
	reasons map[string]record.Reason
}

// jobsOf returns the jobs, oldest first, and notes on what the sources lack.
func jobsOf(sources []Source) (_ []*job, notes []string) {
	var events []event
	ends := make([]time.Time, len(sources))
	for i, s := range sources {
		own := eventsOf(i, s.Record.Entries)
		if events = append(events, own...); len(own) > 0 {
			ends[i] = own[len(own)-1].order
		}
		notes = append(notes, s.notes()...)
	}
	slices.SortStableFunc(events, func(a, b event) int { return a.order.Compare(b.order) })
	t := timeline{at: map[int]*job{}, early: map[int][]event{}}
	for _, e := range events {
		t.add(e)
	}
	// Only the planner that recorded last is sure to hold the latest list. Another may have
	// been switched off with one that has been cleared, and flown again, since.
	var unused []Source
	for i, s := range sources {
		if s.Present != nil && !slices.ContainsFunc(ends, ends[i].Before) {
			t.addList(i, *s.Present, true)
		} else if s.Present != nil {
			unused = append(unused, s)
		}
	}
	for _, s := range unused {
		if n := t.doneOnlyIn(*s.Present); n > 0 {
			notes = append(notes, fmt.Sprintf("The state in %s has %s done that no record shows. It is left out, since another planner "+
				"recorded later and it may be out of date: report from it alone to see it.", s.Name, task.Count(n, "task")))
		}
	}
	for _, i := range slices.Sorted(maps.Keys(t.early)) {
		notes = append(notes, fmt.Sprintf("The record of %s has lost the task list that its entries are of, so they are left out.", sources[i].Name))
	}
	return t.jobs, notes
}

func (t *timeline) add(e event) {
	switch j := t.at[e.source]; {
	case e.List != nil:
		t.addList(e.source, *e.List, false)
	case e.Reasons != nil:
		t.reasons = e.Reasons
		if j != nil && e.order.Before(j.asFlown.until) {
			j.asFlown.reasons = e.Reasons
		}
	case e.Lost:
	case j != nil:
		if j.add(e); e.Track != nil && !j.closed {
			j.asFlown = conditions{j.list.Zones, t.reasons, e.order.Add(time.Minute)}
		}
	default:
		t.early[e.source] = append(t.early[e.source], e)
	}
}

func (t *timeline) addList(source int, l record.List, present bool) {
	own, latest := t.at[source], (*job)(nil)
	if len(t.jobs) > 0 {
		latest = t.jobs[len(t.jobs)-1]
	}
	var j *job
	switch {
	case latest.carriedOnBy(source, l):
		j = latest
	case own.carriedOnBy(source, l):
		j = own
	case len(l.Tasks) > 0:
		j = newJob()
		t.jobs = append(t.jobs, j)
	}
	for _, ended := range []*job{own, latest} {
		if ended != nil && ended != j && (!present || ended == own) {
			ended.closed = true
		}
	}
	if j == nil {
		return
	}
	for _, e := range t.early[source] {
		j.add(e)
	}
	delete(t.early, source)
	t.at[source] = j
	j.addList(source, l, t.reasons, present)
}

// doneOnlyIn counts the tasks that a list has done, and no job has.
func (t *timeline) doneOnlyIn(l record.List) (n int) {
	for _, listed := range l.Tasks {
		targets := listed.FullTargets()
		known := func(j *job) bool {
			return !slices.ContainsFunc(targets, func(t record.Target) bool { return !j.done[t.ID] })
		}
		if !slices.ContainsFunc(targets, func(t record.Target) bool { return !t.Done }) && !slices.ContainsFunc(t.jobs, known) {
			n++
		}
	}
	return n
}

// notes say what a source has lost.
func (s Source) notes() (notes []string) {
	say := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	r := s.Record
	if s.Fault != "" {
		say("Only the record of %s is shown, since its state cannot be used: %s.", s.Name, s.Fault)
	}
	if r.Dropped {
		since := ""
		if events := eventsOf(0, r.Entries); len(events) > 0 {
			since = ", which is all before " + events[0].order.UTC().Format(dateAndTime) + " UTC"
		}
		say("To keep within %d MB, the record of %s has dropped its oldest part%s.", record.LimitBytes>>20, s.Name, since)
	}
	if r.Damaged > 0 {
		say("The record of %s has %s that cannot be read, after a power cut or a fault of the card.", s.Name, task.Count(r.Damaged, "line"))
	}
	if r.Newer > 0 {
		say("The record of %s has %s from a newer onboard, which this one cannot read.", s.Name, task.Count(r.Newer, "line"))
	}
	if slices.ContainsFunc(r.Entries, func(e record.Entry) bool { return e.Lost }) {
		say("The record of %s has lost entries that could not be saved.", s.Name)
	}
	for _, fault := range r.Faults {
		say("The record of %s is not whole: %s.", s.Name, fault)
	}
	return notes
}
