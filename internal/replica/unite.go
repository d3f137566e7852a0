package replica

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/state"
)

// longestLineage is how many edits back a planner can be and still be known for out of date
// without any clock.
const longestLineage = 12

// Gains says what one state had to add to another.
type Gains struct {
	// Edits is set for each subject on which it had the later word.
	Edits [state.Subjects]bool
	// Flights is set if it had more progress, or a copter in the air that the other lacked.
	Flights bool
}

// Any reports whether it had anything.
func (g Gains) Any() bool { return g != Gains{} }

// editOf returns an undated edit for what a state says on a subject.
func editOf(s state.State, subject state.Subject, id uint32) state.Edit {
	isOrder := subject == state.Order
	return state.Edit{Lineage: []uint32{id}, Holding: isOrder && s.Holding, Recalled: isOrder && s.Recalled}
}

func knows(e state.Edit, id uint32) bool { return id == 0 || slices.Contains(e.Lineage, id) }

// later reports whether one edit was given after another: by descent if they have any,
// and otherwise by the fleet's time.
func (c clock) later(e, than state.Edit) bool {
	switch {
	case knows(than, e.ID()):
		return false
	case knows(e, than.ID()):
		return true
	}
	return cmp.Or(cmp.Compare(c.timeOf(e), c.timeOf(than)), cmp.Compare(e.ID(), than.ID())) > 0
}

// replacing returns an edit that also descends from another, which can then never win again.
func replacing(e, old state.Edit) state.Edit {
	lineage := slices.Clone(e.Lineage)
	for i, id := range old.Lineage {
		if !slices.Contains(lineage, id) {
			lineage = slices.Insert(lineage, min(1+2*i, len(lineage)), id)
		}
	}
	e.Lineage = lineage[:min(len(lineage), longestLineage)]
	return e
}

// unite returns a state with all that another has to add. What it says of the copters that
// it knows stays. Neither state is changed.
func (c clock) unite(base, other state.State) (united state.State, gains Gains) {
	united = base
	for subject, theirs := range other.History.Edits {
		ours := base.History.Edits[subject]
		if gains.Edits[subject] = c.later(theirs, ours); gains.Edits[subject] {
			ours, theirs = theirs, ours
		}
		united.History.Edits[subject] = replacing(ours, theirs)
	}
	if gains.Edits[state.Fence] {
		united.Zones = other.Zones
	}
	if gains.Edits[state.Parameters] {
		united.Params = other.Params
	}
	if gains.Edits[state.Order] {
		order := other.History.Edits[state.Order]
		united.Holding, united.Recalled = order.Holding, order.Recalled
	}
	newer, older := base, other
	if gains.Edits[state.TaskList] {
		newer, older = other, base
	}
	united.Tasks, united.History.Since = newer.Tasks, newer.History.Since
	united.Progress, gains.Flights = uniteProgress(newer, older)
	for _, k := range other.Copters {
		i, known := slices.BinarySearchFunc(united.Copters, k.ID, func(k state.Copter, id int) int { return k.ID - id })
		if !known && k.Aloft {
			united.Copters, gains.Flights = slices.Insert(slices.Clone(united.Copters), i, k), true
		}
	}
	united.WrittenZones = joined(other.WrittenZones, base.WrittenZones)
	return united, gains
}

// joined returns a new map with the entries of both. The second wins.
func joined[K comparable, V any](a, b map[K]V) map[K]V {
	both := make(map[K]V, len(b))
	maps.Copy(both, a)
	maps.Copy(both, b)
	return both
}

// entries returns, by the key of each task, the edit with which it entered the list.
func entries(s state.State) map[string]uint32 {
	since := make(map[string]uint32, len(s.Tasks))
	for i, t := range s.Tasks {
		if since[t.Key()] = 0; i < len(s.History.Since) {
			since[t.Key()] = s.History.Since[i]
		}
	}
	return since
}

// uniteProgress returns the progress of the newer list with what was flown under the older,
// of the tasks that have been in both all along. It reports whether that was more.
func uniteProgress(newer, older state.State) (united map[string]state.Progress, more bool) {
	united = joined(nil, newer.Progress)
	now, then := entries(newer), entries(older)
	sameList := newer.History.Edits[state.TaskList].ID() == older.History.Edits[state.TaskList].ID()
	for target, theirs := range older.Progress {
		key, _, _ := strings.Cut(target, "/")
		p := united[target]
		if since, listed := now[key]; !listed || since != then[key] || p.Done {
			continue
		}
		if sameList && p.Withheld == "" && theirs.Withheld != "" { // an upload gives it another chance
			p.Withheld, more = theirs.Withheld, true
		}
		for _, span := range theirs.Flown {
			if !mission.Spans(p.Flown).Cover(span) {
				p.Flown, more = mission.Spans(p.Flown).With(span), true
			}
		}
		if theirs.Done {
			p, more = theirs, true
		}
		if p.Done || len(p.Flown) > 0 || p.Withheld != "" {
			united[target] = p
		}
	}
	return united, more
}
