package sortie

import (
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// The planner never lengthens its own routes by a cut. But they are then fitted to
// batteries, dealt to copters and taken around zones, and a plan with cuts may
// come out of that worse. Only the plan without them can show it.

// A timed request gives the plan without cuts a quarter of its budget, unless it
// has so many targets that the search needs all of it.
const (
	wholeLinesShare   = 4
	wholeLinesTargets = 300
)

// triesWholeLines reports whether a request is also planned without cuts. One for
// a fleet that holds missions is not: they are not changed for a small gain.
func (r Request) triesWholeLines() bool {
	return (r.Settings.Iterations > 0 || len(r.Targets) <= wholeLinesTargets) && !r.Settings.WholeLines &&
		slices.ContainsFunc(r.Targets, func(t mission.Target) bool { return len(t.Path) > 1 }) &&
		!slices.ContainsFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.Role == mission.Airborne || len(v.Current) > 0 })
}

// beats reports whether o does the same work as other for less, and no less safely.
func (o outcome) beats(other outcome, objective Objective) bool {
	if o.conflicts > other.conflicts || !slices.EqualFunc(o.Unassigned, other.Unassigned, func(a, b Unassigned) bool { return a.Work == b.Work }) {
		return false
	}
	if objective == Makespan {
		return o.Makespan() < other.Makespan()
	}
	return o.DistanceM < other.DistanceM
}
