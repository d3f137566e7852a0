package report

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/status"
)

// unrecordedM is the most of a line that may lack a visit, and still count as recorded.
const unrecordedM = 5.0

// job is a task list with its revisions, and the evidence of them.
type job struct {
	list record.List
	// known is every task that a list has had, as it was last described, and keys their order.
	known map[string]record.Task
	keys  []string
	// closed is set once the list was cleared or replaced, and present if a planner holds it.
	closed, present bool
	asFlown         conditions

	// done is by target. flown is each source's last word on the rest.
	done  map[string]bool
	flown map[string]map[int][]record.Span
	// saved is, by source, the targets that its state is sure to have as done.
	saved, unsaved map[int]map[string]bool

	visits, photos, tracks []event
}

// conditions are those at a job's last flight. They are reported once it is over, since the next
// job's fence comes before its list, and a planner at another site finds other reasons.
type conditions struct {
	zones   []record.Zone
	reasons map[string]record.Reason
	// until is when new reasons are no longer those of that flight.
	until time.Time
}

func newJob() *job {
	return &job{
		known: map[string]record.Task{}, done: map[string]bool{}, flown: map[string]map[int][]record.Span{},
		saved: map[int]map[string]bool{}, unsaved: map[int]map[string]bool{},
	}
}

// carriedOnBy reports whether a list is of this job, which may be nil. It must share a task
// with it, and not be the same work begun again: a planner's progress never goes back, though
// a standby's may lag.
func (j *job) carriedOnBy(source int, l record.List) bool {
	if j == nil || j.closed {
		return false
	}
	listed := map[string]record.Task{}
	for _, t := range j.list.Tasks {
		listed[t.Key] = t
	}
	shares, undone, finished := false, false, true
	for _, t := range l.Tasks {
		if _, ok := listed[t.Key]; !ok {
			finished = false
			continue
		}
		shares = true
		for _, target := range t.FullTargets() {
			if !target.Done && j.saved[source][target.ID] {
				return false
			}
			undone, finished = undone || !target.Done, finished && j.savedByAny(target.ID)
		}
	}
	return shares && (!undone || !finished)
}

func (j *job) savedByAny(target string) bool {
	for _, saved := range j.saved {
		if saved[target] {
			return true
		}
	}
	return false
}

// addList takes a revision. A present list may be from a state file, which is up to half a
// minute behind the record and lacks the planner's settings, so it only adds to what is known.
func (j *job) addList(source int, l record.List, reasons map[string]record.Reason, present bool) {
	j.list, j.present, j.asFlown.until = l, present, time.Time{}
	j.saved[source], j.unsaved[source] = map[string]bool{}, map[string]bool{}
	for _, t := range l.Tasks {
		was, isKnown := j.known[t.Key]
		if !isKnown {
			j.keys = append(j.keys, t.Key)
		}
		for _, target := range t.FullTargets() {
			if _, told := j.flown[target.ID][source]; !present || !told || target.Done {
				j.advance(source, target.ID, target.Progress)
			}
		}
		if t.Reason = cmp.Or(t.Reason, reasons[t.Key]); present && isKnown {
			t.RadiusM = was.RadiusM
		}
		j.known[t.Key] = t
	}
	j.save(source)
}

func (j *job) advance(source int, target string, p record.Progress) {
	if j.flown[target] == nil {
		j.flown[target] = map[int][]record.Span{}
	}
	if j.flown[target][source] = p.Flown; !p.Done {
		return
	}
	if j.unsaved[source] == nil {
		j.unsaved[source] = map[string]bool{}
	}
	j.done[target], j.unsaved[source][target] = true, true
}

func (j *job) save(source int) {
	if j.saved[source] != nil {
		maps.Copy(j.saved[source], j.unsaved[source])
	}
}

func (j *job) add(e event) {
	for target, p := range e.Progress {
		j.advance(e.source, target, p)
	}
	switch {
	case e.Visit != nil:
		j.visits = append(j.visits, e)
	case e.Photo != nil:
		j.photos = append(j.photos, e)
	case e.Track != nil:
		if j.tracks = append(j.tracks, e); e.Track.Landed {
			j.save(e.source) // the state is saved at each landing
		}
	}
}

// isOver reports whether the job is to be told as it was flown, and that is known.
func (j *job) isOver() bool { return !j.present && j.asFlown.reasons != nil }

// report has the tasks of the last list in its order, and then those that were begun and removed.
func (j *job) report() Report {
	r := Report{Flights: flightsOf(j.tracks)}
	zones := j.list.Zones
	if j.isOver() {
		zones = j.asFlown.zones
	}
	for _, z := range zones {
		r.Zones = append(r.Zones, status.Zone(z))
	}
	visits, photographed := map[string][]event{}, map[string]bool{}
	for _, e := range j.visits {
		visits[e.Visit.Target] = append(visits[e.Visit.Target], e)
	}
	for _, e := range j.photos {
		for _, target := range e.Photo.Targets {
			photographed[target] = true
		}
	}
	tasksOf, listed := map[string][]int{}, map[string]bool{}
	add := func(kept record.Task, removed bool) {
		if j.isOver() && !removed {
			kept.Reason = j.asFlown.reasons[kept.Key]
		}
		t, targets := j.task(kept, visits, r.Flights), kept.FullTargets()
		seen := slices.ContainsFunc(targets, func(t record.Target) bool { return photographed[t.ID] })
		if t.Removed = removed; removed && t.Progress == 0 && len(t.Visits) == 0 && !seen {
			return
		}
		for _, target := range targets {
			tasksOf[target.ID] = append(tasksOf[target.ID], len(r.Tasks))
		}
		r.Tasks = append(r.Tasks, t)
	}
	for _, t := range j.list.Tasks {
		kept := j.known[t.Key]
		kept.Name, listed[t.Key] = t.Name, true // two tasks may have one shape
		add(kept, false)
	}
	for _, key := range j.keys {
		if !listed[key] {
			add(j.known[key], true)
		}
	}
	r.Photos = photosOf(j.photos, r.Flights, tasksOf)
	return r
}

func (j *job) task(kept record.Task, visits map[string][]event, flights []Flight) Task {
	t := Task{Task: status.Task{Name: kept.Name, Kind: kept.Kind, Path: kept.Path, Holes: kept.Holes, RadiusM: kept.RadiusM}}
	var wholeM, doneM, unseenM float64
	var own []event
	for _, target := range kept.FullTargets() {
		own = append(own, visits[target.ID]...)
		whole := mission.Span{ToM: mission.Target{Path: target.Path}.LengthM()}
		if len(target.Path) == 1 {
			whole.ToM = 1 // so that a point has a share
		}
		done := j.doneOf(target.ID, whole)
		wholeM, doneM = wholeM+whole.ToM, doneM+done.LengthM()
		unseenM += unvisitedM(done, visits[target.ID], len(target.Path) == 1)
		for _, span := range done {
			t.Covered = append(t.Covered, record.Stretch(target.Path, span))
		}
		for _, gap := range whole.Without(done) {
			if path := record.Stretch(target.Path, gap); len(path) > 1 && gap.LengthM() > mission.SeamM {
				t.Gaps, t.GapM = append(t.Gaps, path), t.GapM+gap.LengthM()
			}
		}
	}
	if wholeM > 0 {
		t.Progress, t.Unrecorded = min(1, doneM/wholeM), min(1, unseenM/wholeM)
	}
	t.Visits = visitsOf(own, flights)
	switch reason := kept.Reason; {
	case t.Progress > 0 && len(t.Gaps) == 0:
		t.State, t.Progress, t.Covered = status.TaskDone, 1, nil
	case reason.State == status.TaskDone && t.Progress > 0, reason.State == status.TaskUnflyable:
		t.State, t.Reason = reason.State, reason.Text
	default:
		t.State, t.Reason = status.TaskWaiting, reason.Text
	}
	return t
}

// doneOf unites what the sources have done of a target.
func (j *job) doneOf(target string, whole mission.Span) (done mission.Spans) {
	if j.done[target] {
		return mission.Spans{whole}
	}
	for _, spans := range j.flown[target] {
		for _, s := range spans {
			if part, ok := s.Span().Within(whole); ok {
				done = done.With(part)
			}
		}
	}
	return done
}

// unvisitedM is how much of what is done has no visit.
func unvisitedM(done mission.Spans, visits []event, isPoint bool) (sumM float64) {
	if isPoint && len(visits) > 0 {
		return 0
	}
	var visited []mission.Span
	for _, e := range visits {
		visited = append(visited, e.Visit.Span.Span())
	}
	for _, s := range done {
		for _, part := range s.Without(visited) {
			if part.LengthM() > unrecordedM || len(visits) == 0 {
				sumM += part.LengthM()
			}
		}
	}
	return sumM
}
