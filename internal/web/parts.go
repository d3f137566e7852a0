package web

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/status"
)

const (
	// chunk is how many tasks, or vertices of a route, make one part.
	chunk = 32
	// The page lists no more than these.
	maxEvents, maxWarnings = 20, 20
)

// track is a path in the plane, in decimetres: x and y of its first vertex, then
// the steps to each next one, which are short and compress well.
type track []int64

// shapePart is the geometry of a task or a zone. Its first ring is a centre, a
// line or an outline, and the others are holes.
type shapePart struct {
	Name    string  `json:"name"`
	Kind    string  `json:"kind"`
	Rings   []track `json:"rings"`
	RadiusM float64 `json:"radius_m,omitempty"`
}

// progressPart is what changes about a task.
type progressPart struct {
	State   status.TaskState `json:"state"`
	Reason  string           `json:"reason,omitempty"`
	Copter  int              `json:"copter,omitempty"`
	Percent int              `json:"percent,omitempty"`
}

type copterPart struct {
	status.Copter
	Colour string `json:"colour"`
	At     track  `json:"at"`
	Pad    track  `json:"pad"`
}

// cutter collects parts, and the first error.
type cutter struct {
	plane geo.Plane
	parts map[string]json.RawMessage
	err   error
}

func put[T any](c *cutter, value T, format string, numbers ...any) {
	data, err := json.Marshal(value)
	c.parts[fmt.Sprintf(format, numbers...)], c.err = data, cmp.Or(c.err, err)
}

// cut splits a snapshot so that what changes each second is apart from what does not.
func cut(s status.Snapshot, origin *geo.Position, behind background) (map[string]json.RawMessage, error) {
	c := &cutter{plane: geo.NewPlane(*cmp.Or(origin, &geo.Position{})), parts: map[string]json.RawMessage{}}
	if origin != nil {
		box := chart.Frame(s, c.plane)
		put(c, origin, "origin")
		put(c, []float64{math.Floor(box.Min.X), math.Floor(box.Min.Y), math.Ceil(box.Max.X), math.Ceil(box.Max.Y)}, "frame")
	}
	colours := map[status.TaskState]string{}
	for _, state := range chart.TaskStates {
		colours[state] = chart.TaskColour(state)
	}
	put(c, colours, "colours")
	put(c, behind, "background")
	for i, z := range s.Zones {
		kind := "keep out"
		if z.KeepIn {
			kind = "keep in"
		}
		put(c, shapePart{z.Name, kind, []track{c.track(z.Path)}, z.RadiusM}, "zone/%d", i)
	}
	c.tasks(s.Tasks)
	for _, k := range s.Copters {
		c.copter(k)
		if heights := groundAlong(k, behind.ground); heights != nil {
			put(c, heights, "ground%d", k.ID)
		}
	}
	for _, e := range s.Events[max(0, len(s.Events)-maxEvents):] {
		put(c, e, "event/%d", e.Number)
	}
	for i, warning := range s.Warnings[:min(len(s.Warnings), maxWarnings+1)] {
		if more := len(s.Warnings) - i; i == maxWarnings && more > 1 {
			warning = fmt.Sprintf("and %d more", more)
		}
		put(c, warning, "warning/%d", i)
	}
	s.Tasks, s.Zones, s.Copters, s.Events, s.Warnings = nil, nil, nil, nil, nil
	put(c, s, "job")
	return c.parts, c.err
}

func (c *cutter) tasks(all []status.Task) {
	for n := 0; n*chunk < len(all); n++ {
		var shapes []shapePart
		var progress []progressPart
		for _, t := range all[n*chunk : min(len(all), (n+1)*chunk)] {
			rings := []track{c.track(t.Path)}
			for _, hole := range t.Holes {
				rings = append(rings, c.track(hole))
			}
			shapes = append(shapes, shapePart{t.Name, t.Kind, rings, t.RadiusM})
			progress = append(progress, progressPart{t.State, t.Reason, t.Copter, int(100 * t.Progress)})
		}
		put(c, shapes, "shapes/%d", n)
		put(c, progress, "progress/%d", n)
	}
}

func (c *cutter) copter(k status.Copter) {
	// A track grows at its end and a plan shrinks at its start, so the plan goes
	// backwards: then only the last part of each changes.
	backwards := slices.Clone(k.Planned)
	slices.Reverse(backwards)
	for name, path := range map[string][]geo.Position{"flown": k.Flown, "planned": backwards} {
		for n := 0; n*chunk < len(path); n++ {
			put(c, c.track(path[n*chunk:min(len(path), (n+1)*chunk)]), "%s%d/%d", name, k.ID, n)
		}
	}
	legs := slices.Clone(k.Legs)
	slices.Reverse(legs)
	for n := 0; n*chunk < len(legs); n++ {
		put(c, legs[n*chunk:min(len(legs), (n+1)*chunk)], "legs%d/%d", k.ID, n)
	}
	part := copterPart{Colour: chart.CopterColour(k.ID), At: c.track(chart.Optional(k.Position)), Pad: c.track(chart.Optional(k.Home))}
	k.Planned, k.Legs, k.Flown, k.Position, k.Home = nil, nil, nil, nil, nil
	for _, value := range []*float64{&k.RangeM, &k.SilentS, &k.FinishS, &k.AltitudeM, &k.HeadingDeg} {
		*value = math.Round(*value)
	}
	part.Copter = k
	put(c, part, "copter/%d", k.ID)
}

func (c *cutter) track(path []geo.Position) track {
	t := make(track, 0, 2*len(path))
	var lastX, lastY int64
	for _, v := range chart.Project(c.plane, path) {
		x, y := int64(math.Round(10*v.X)), int64(math.Round(10*v.Y))
		t, lastX, lastY = append(t, x-lastX, y-lastY), x, y
	}
	return t
}
