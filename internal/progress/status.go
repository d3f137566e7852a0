package progress

import (
	"fmt"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// Status describes each task, given which copter flies which target and what the last
// plan left unassigned.
func (l Ledger) Status(flownBy map[string]int, unassigned []sortie.Unassigned) []status.Task {
	reasons := map[string]leftPart{}
	for _, u := range unassigned {
		before := reasons[u.Target]
		if u.InHole {
			u.Reason = before.why
		}
		reasons[u.Target] = leftPart{why: u.Reason, spans: before.spans.With(u.Span), notByZone: before.notByZone || u.Cause != sortie.InZone}
	}
	tasks := make([]status.Task, len(l.entries))
	for i, e := range l.entries {
		tasks[i] = e.status(flownBy, reasons)
	}
	return tasks
}

// leftPart is what cannot be flown of one target.
type leftPart struct {
	why   string
	spans mission.Spans
	// notByZone is set when some of it is left for another cause than lying in a zone.
	notByZone bool
}

func (e entry) whyUnflyable(reasons map[string]leftPart) string {
	for _, t := range e.targets {
		switch left, ok := reasons[t.ID]; {
		case t.done:
		case t.withheld != "":
			return t.withheld
		case ok && left.why != "":
			return left.why
		case !t.open():
			return fmt.Sprintf("missed in %d passes", t.misses)
		}
	}
	return ""
}

// flyable reports whether some of a target is neither flown nor out of the question.
func (t *target) flyable(reasons map[string]leftPart) bool {
	left, ok := reasons[t.ID]
	if !ok || !t.open() {
		return t.unsettled()
	}
	for _, span := range t.Flown {
		left.spans = left.spans.With(span)
	}
	return !t.isPoint() && left.spans.LengthM() < t.lengthM-OnLineM
}

func (e entry) status(flownBy map[string]int, reasons map[string]leftPart) status.Task {
	s := status.Task{Name: e.Name, Kind: string(e.Kind), Path: e.Path, Holes: e.Holes, Reason: e.whyUnflyable(reasons)}
	var wholeM, flownM float64
	flyable, onlyZones := false, e.Kind == task.Area
	for _, t := range e.targets {
		s.Name, s.RadiusM = t.Name, t.RadiusM
		s.Copter = max(s.Copter, flownBy[t.ID])
		flyable = flyable || t.flyable(reasons)
		onlyZones = onlyZones && (t.confirmed.done || t.open() && !reasons[t.ID].notByZone)
		wholeM, flownM = wholeM+t.lengthM, flownM+t.Flown.LengthM()
		if t.done {
			flownM += t.lengthM
		}
	}
	if wholeM > 0 {
		s.Progress = min(1, flownM/wholeM)
	}
	switch {
	case e.done():
		s.State, s.Progress = status.TaskDone, 1
	case s.Copter != 0:
		s.State = status.TaskPlanned
	case flyable:
		s.State = status.TaskWaiting
	case onlyZones && flownM > 0:
		s.State = status.TaskDone
	default:
		s.State = status.TaskUnflyable
	}
	if s.Reason != "" && (flyable || flownM > 0) {
		s.Reason = "a part is left: " + s.Reason
	}
	return s
}
