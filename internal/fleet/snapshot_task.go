package fleet

import (
	"fmt"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// flownBy maps the targets in the copters' missions to those copters.
func (c *Coordinator) flownBy() map[string]int {
	by := map[string]int{}
	for _, k := range c.copters {
		if !k.usable {
			continue
		}
		var work []mission.Work
		if k.wanted != nil {
			work = append(work, k.wanted.after...)
		}
		for _, s := range k.route() {
			work = append(work, s.Work...)
		}
		for _, w := range work {
			if c.job.owed(w) {
				by[w.Target] = k.id
			}
		}
	}
	return by
}

// leftReasons maps the targets that are wholly or partly unflyable to why.
func (c *Coordinator) leftReasons() map[string]leftPart {
	reasons := map[string]leftPart{}
	for _, l := range c.planning.last.Unassigned {
		before := reasons[l.Target]
		reasons[l.Target] = leftPart{why: l.Reason, spans: before.spans.With(l.Span), notByZone: before.notByZone || l.Cause != sortie.InZone}
	}
	return reasons
}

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
		case ok:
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
		return t.open()
	}
	for _, span := range t.Flown {
		left.spans = left.spans.With(span)
	}
	return !t.isPoint() && left.spans.LengthM() < t.lengthM-onLineM
}

func (e entry) status(flownBy map[string]int, reasons map[string]leftPart) status.Task {
	s := status.Task{Name: e.Name, Kind: string(e.Kind), Path: e.Path, Holes: e.Holes, Reason: e.whyUnflyable(reasons)}
	var wholeM, flownM float64
	flyable, onlyZones := false, e.Kind == task.Area
	for _, t := range e.targets {
		s.Name, s.RadiusM = t.Name, t.RadiusM
		s.Copter = max(s.Copter, flownBy[t.ID])
		flyable = flyable || t.flyable(reasons)
		onlyZones = onlyZones && (t.done || t.open() && !reasons[t.ID].notByZone)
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
		s.State, s.Reason = status.TaskDone, "a part is left: "+s.Reason
	default:
		s.State = status.TaskUnflyable
	}
	return s
}
