// Package feed carries the planner's status, with its geometry, to consoles over
// MAVLink: once, and then as changes. It does no I/O and reads no clock.
//
// The status travels as JSON, and a change is a patch to that. So a field that is
// added to the status needs no work here, and an older console ignores it.
// docs/console.md describes the protocol.
package feed

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/status"
)

// The status is cut into two lanes, so that a map on its way never holds up the
// news of the copters. The first has the right of way.
const (
	vitalsLane = iota
	geometryLane
	lanes
)

// trailToleranceM is how far a thinned trail may lie from the one that was flown.
const trailToleranceM = 1.5

// vitals is all of the status that is not geometry.
type vitals struct {
	status.Snapshot
	// ClockS is the planner's Unix time, which dates its events.
	ClockS int64 `json:"clock_s"`
}

// geometry is what is large and seldom changes.
type geometry struct {
	Tasks  []status.Task `json:"tasks,omitempty"`
	Zones  []status.Zone `json:"zones,omitempty"`
	Routes []route       `json:"routes,omitempty"`
}

// route is a copter's paths, without the ends that move with it.
type route struct {
	ID      int            `json:"id"`
	Planned []geo.Position `json:"planned,omitempty"`
	Legs    []status.Leg   `json:"legs,omitempty"`
	Flown   []geo.Position `json:"flown,omitempty"`
}

func vitalsOf(s status.Snapshot, now time.Time) vitals {
	s.Tasks, s.Zones, s.Copters, s.Events = nil, nil, slices.Clone(s.Copters), slices.Clone(s.Events)
	for i := range s.Copters {
		c := &s.Copters[i]
		c.Planned, c.Legs, c.Flown = nil, nil, nil
	}
	for i := range s.Events {
		s.Events[i].Time = s.Events[i].Time.Round(time.Second).UTC()
	}
	return vitals{s, now.Round(time.Second).Unix()}
}

func geometryOf(s status.Snapshot) geometry {
	g := geometry{Tasks: s.Tasks, Zones: s.Zones}
	for _, c := range s.Copters {
		if c.Armed && len(c.Flown) > 1 {
			c.Flown = c.Flown[:len(c.Flown)-1]
		}
		g.Routes = append(g.Routes, route{c.ID, c.Planned[min(1, len(c.Planned)):], c.Legs, thin(c.Flown)})
	}
	return g
}

// join is the inverse of vitalsOf and geometryOf. Trails reach their copters only
// if abreast is set: across a gap nobody knows the way that they took.
func join(s status.Snapshot, g geometry, abreast bool) status.Snapshot {
	s.Tasks, s.Zones, s.Copters = g.Tasks, g.Zones, slices.Clone(s.Copters)
	for _, r := range g.Routes {
		i := slices.IndexFunc(s.Copters, func(c status.Copter) bool { return c.ID == r.ID })
		if i < 0 {
			continue
		}
		c := &s.Copters[i]
		if c.Flown = r.Flown; c.Position == nil {
			continue
		}
		here := []geo.Position{*c.Position}
		if len(r.Planned) > 0 {
			c.Planned, c.Legs = slices.Concat(here, r.Planned), r.Legs
		}
		if abreast && c.Armed && len(r.Flown) > 0 {
			c.Flown = slices.Concat(r.Flown, here)
		}
	}
	return s
}

// thin drops the vertices that a map would not show. It never looks ahead of the
// first that strays, so a trail that grows changes only at its end.
func thin(trail []geo.Position) []geo.Position {
	const longestRun = 256 // bounds the work
	if len(trail) < 3 {
		return trail
	}
	plane, kept := geo.NewPlane(trail[0]), []geo.Position{trail[0]}
	run := []r2.Vec{{}}
	for i := 1; i < len(trail); i++ {
		leg := geo.Segment{A: run[0], B: plane.Project(trail[i])}
		if len(run) > longestRun || slices.ContainsFunc(run, func(v r2.Vec) bool { return leg.DistanceM(v) > trailToleranceM }) {
			kept, run = append(kept, trail[i-1]), append(run[:0], run[len(run)-1])
		}
		run = append(run, leg.B)
	}
	return append(kept, trail[len(trail)-1])
}
