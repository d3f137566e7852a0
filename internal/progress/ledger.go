// Package progress knows what has been flown: the task list with how far each task has
// come, and the rules by which telemetry counts as having flown something.
package progress

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
)

// MostMisses is how many passes a target gets before it is reported instead.
const MostMisses = 3

// Ledger is the task list and how far each task has come.
type Ledger struct {
	entries []entry
	targets map[string]*target
	// extremes are the lowest and the highest target above each datum.
	extremes []mission.Target
}

// entry is a task and what must be flown for it.
type entry struct {
	state.Task
	targets []*target
}

// target is a point, a line or a sweep. Its Flown spans and done are kept current, and count
// the claims too. confirmed is how far it has come without those, and is never taken back.
type target struct {
	mission.Target
	lengthM   float64
	done      bool
	confirmed struct {
		done  bool
		flown mission.Spans
	}
	claims []*claim
	misses int
	// unphotographed are the stretches that were flown without their photographs.
	unphotographed mission.Spans
	// failsafes counts those of unknown cause that it has cost, and withheld says
	// why it is not flown after one.
	failsafes int
	withheld  string
}

// claim is work that was flown, and awaits word of its photographs.
type claim struct {
	work   mission.Work
	block  *ardupilot.Block
	step   int
	closed bool
}

func (t *target) isPoint() bool { return len(t.Path) == 1 }

func (t *target) begun() bool { return t.done || len(t.Flown) > 0 }

func (t *target) open() bool { return !t.done && t.misses < MostMisses && t.withheld == "" }

// unsettled reports whether it is still to be flown, or may turn out to be.
func (t *target) unsettled() bool { return t.open() || t.done && !t.confirmed.done }

// with returns how far it has come with more work done, from a given state.
func (t *target) with(done bool, flown mission.Spans, more ...mission.Span) (bool, mission.Spans) {
	for _, span := range more {
		if done = done || t.isPoint(); !done {
			flown = flown.With(span)
		}
	}
	if done || !t.isPoint() && flown.Cover(mission.Span{ToM: t.lengthM}) {
		return true, nil
	}
	return false, flown
}

func (e entry) begun() bool { return slices.ContainsFunc(e.targets, (*target).begun) }

func (e entry) done() bool {
	return !slices.ContainsFunc(e.targets, func(t *target) bool { return !t.confirmed.done })
}

// NewLedger lays out the targets of tasks, none of them begun.
func NewLedger(tasks []state.Task, settings sortie.Settings) Ledger {
	l := Ledger{targets: make(map[string]*target, len(tasks))}
	counted := map[task.Kind]int{}
	for _, t := range tasks {
		e := entry{Task: t}
		counted[t.Kind]++
		if t.Name == "" {
			t.Name = fmt.Sprintf("%s %d", t.Kind, counted[t.Kind])
		}
		if t.IsSwept() {
			e.SweptAtM = cmp.Or(t.SweptAtM, settings.Fitted(t.Task, nil).SpacingM)
			t.SpacingM = e.SweptAtM
		}
		for _, made := range sortie.Targets(t.Task, settings) {
			if l.targets[made.ID] == nil {
				l.targets[made.ID] = &target{Target: made, lengthM: made.LengthM()}
				l.widenExtremes(made)
			}
			e.targets = append(e.targets, l.targets[made.ID])
		}
		l.entries = append(l.entries, e)
	}
	return l
}

func (l *Ledger) widenExtremes(t mission.Target) {
	i := slices.IndexFunc(l.extremes, func(e mission.Target) bool { return e.Altitude.Datum == t.Altitude.Datum })
	if i < 0 {
		l.extremes = append(l.extremes, t, t)
		return
	}
	if t.Lowest().M < l.extremes[i].Lowest().M {
		l.extremes[i] = t
	}
	if t.Altitude.M > l.extremes[i+1].Altitude.M {
		l.extremes[i+1] = t
	}
}

// Saved returns the task list as it is saved, and what must be remembered of its targets.
func (l Ledger) Saved() ([]state.Task, map[string]state.Progress) {
	tasks, all := make([]state.Task, len(l.entries)), map[string]state.Progress{}
	for i, e := range l.entries {
		tasks[i] = e.Task
	}
	for id, t := range l.targets {
		if c := t.confirmed; c.done || len(c.flown) > 0 || t.misses+t.failsafes > 0 || t.withheld != "" {
			all[id] = state.Progress{Done: c.done, Flown: c.flown, Misses: t.misses, Failsafes: t.failsafes, Withheld: t.withheld}
		}
	}
	return tasks, all
}

// Resume takes over the progress of those targets that are in this ledger.
func (l Ledger) Resume(progress map[string]state.Progress) {
	for id, p := range progress {
		if t := l.targets[id]; t != nil {
			t.confirmed.done, t.confirmed.flown = t.with(p.Done, p.Flown)
			t.misses, t.failsafes, t.withheld = p.Misses, p.Failsafes, p.Withheld
			l.reckon(id)
		}
	}
}

// Reopen gives every target that was given up or withheld another chance.
func (l Ledger) Reopen() {
	for _, t := range l.targets {
		t.misses, t.failsafes, t.withheld = 0, 0, ""
	}
}

// Len is the number of tasks.
func (l Ledger) Len() int { return len(l.entries) }

// Tasks returns them as they were uploaded.
func (l Ledger) Tasks() []task.Task {
	tasks := make([]task.Task, len(l.entries))
	for i, e := range l.entries {
		tasks[i] = e.Task.Task
	}
	return tasks
}

// Extremes are the lowest and the highest target above each datum.
func (l Ledger) Extremes() []mission.Target { return l.extremes }

// Owed reports whether a piece of work is still asked for and not yet done.
func (l Ledger) Owed(w mission.Work) bool {
	t := l.targets[w.Target]
	return t != nil && !t.done && (t.isPoint() || !t.Flown.Cover(w.Span))
}

// Owes reports whether any of a step's work is.
func (l Ledger) Owes(s mission.Step) bool { return slices.ContainsFunc(s.Work, l.Owed) }

// Withhold keeps a target from being flown until Reopen, unless it is done. It reports
// whether it did.
func (l Ledger) Withhold(id, why string) bool {
	t := l.targets[id]
	if t == nil || t.done {
		return false
	}
	t.withheld = why
	return true
}

// CountFailsafe notes that a target has cost a failsafe, and returns how many it has.
func (l Ledger) CountFailsafe(id string) int {
	t := l.targets[id]
	if t == nil || t.done {
		return 0
	}
	t.failsafes++
	return t.failsafes
}

// credit records work as done, and reports whether its target was still to do.
func (l Ledger) credit(w mission.Work) bool {
	t := l.targets[w.Target]
	if t == nil || t.done {
		return false
	}
	t.done, t.Flown = t.with(false, t.Flown, w.Span)
	return true
}

// confirm records work as done for good, and reports whether that finished its target.
func (l Ledger) confirm(w mission.Work) bool {
	t := l.targets[w.Target]
	if t == nil || t.confirmed.done {
		return false
	}
	l.credit(w)
	t.confirmed.done, t.confirmed.flown = t.with(false, t.confirmed.flown, w.Span)
	return t.confirmed.done
}

// reckon works out anew how far a target has come, after a change to its claims. It returns the target, or nil.
func (l Ledger) reckon(id string) *target {
	t := l.targets[id]
	if t == nil {
		return nil
	}
	t.done, t.Flown = t.confirmed.done, t.confirmed.flown
	t.claims = slices.DeleteFunc(t.claims, func(c *claim) bool { return c.closed })
	for _, c := range t.claims {
		l.credit(c.work)
	}
	return t
}

// Remaining returns the targets that would be left once some more work is done.
func (l Ledger) Remaining(assumed []mission.Work) []mission.Target {
	ahead := Ledger{targets: map[string]*target{}}
	for _, w := range assumed {
		if t := l.targets[w.Target]; t != nil && ahead.targets[w.Target] == nil {
			copied := *t
			ahead.targets[w.Target] = &copied
		}
		ahead.credit(w)
	}
	var left []mission.Target
	listed := make(map[string]bool, len(l.targets))
	for _, e := range l.entries {
		for _, t := range e.targets {
			if later := ahead.targets[t.ID]; later != nil {
				t = later
			}
			if t.open() && !listed[t.ID] {
				left, listed[t.ID] = append(left, t.Target), true
			}
		}
	}
	return left
}

// AnyOpen reports whether any target is still to be flown, or awaits word of its photographs.
func (l Ledger) AnyOpen() bool {
	return slices.ContainsFunc(l.entries, func(e entry) bool { return slices.ContainsFunc(e.targets, (*target).unsettled) })
}

// DoneCount is the number of tasks that are wholly done.
func (l Ledger) DoneCount() (n int) {
	for _, e := range l.entries {
		if e.done() {
			n++
		}
	}
	return n
}
