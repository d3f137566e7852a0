// Package record keeps the evidence of what was flown and photographed: entries that are
// only ever added, apart from the state, so that they outlast the task list. No flight
// depends on it. docs/formats.md describes its files.
package record

import (
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/status"
)

// These types are format version 1. A field may be added only if its absence means what
// entries without it always meant.

// Entry is one fact, and when it came about. It has one of the fields after its Moment.
type Entry struct {
	Moment
	List *List `json:"list,omitempty"`
	// Reasons replace all earlier ones, so an empty map says something too.
	Reasons map[string]Reason `json:"reasons,omitzero"`
	// Progress is by target, for those of the list whose progress has changed.
	Progress map[string]Progress `json:"progress,omitempty"`
	Visit    *Visit              `json:"visit,omitempty"`
	Photo    *Photo              `json:"photo,omitempty"`
	Track    *Track              `json:"track,omitempty"`
	// Lost stands for entries that had to give way before they were on a disk.
	Lost bool `json:"lost,omitempty"`
}

// Moment is a time in UTC, to a millisecond.
type Moment struct {
	Time time.Time `json:"time,omitzero"`
	// GPS is set if it is by a copter's GPS. Else it is by the planner's clock, which may be far off.
	GPS bool `json:"gps,omitempty"`
}

// Add returns a later moment by the same clock.
func (m Moment) Add(d time.Duration) Moment {
	return Moment{m.Time.Add(d).UTC().Round(time.Millisecond), m.GPS}
}

// List is a task list, and how far it has come. An empty one ends a job.
type List struct {
	Tasks []Task `json:"tasks,omitempty"`
	Zones []Zone `json:"zones,omitempty"`
}

// Task is a point, a line or an area.
type Task struct {
	// Key follows from its geometry.
	Key     string           `json:"key"`
	Name    string           `json:"name"`
	Kind    string           `json:"kind"`
	Path    []geo.Position   `json:"path"`
	Holes   [][]geo.Position `json:"holes,omitempty"`
	RadiusM float64          `json:"radius_m,omitempty"`
	Reason  Reason           `json:"reason,omitzero"`
	Targets []Target         `json:"targets"`
}

// Reason says why a task, or a part of it, is not flown.
type Reason struct {
	Text string `json:"text"`
	// State is the task's: done for an area that lacks only its zones, unflyable, or waiting.
	State status.TaskState `json:"state"`
}

// Target is a point, a line or a sweep.
type Target struct {
	// ID and Path are left out where they are the task's Key and Path.
	ID   string         `json:"id,omitempty"`
	Path []geo.Position `json:"path,omitempty"`
	Progress
}

// Progress is how far a target has come.
type Progress struct {
	Done  bool   `json:"done,omitempty"`
	Flown []Span `json:"flown_m,omitempty"`
}

// Span is a stretch of a target, from one distance along it to another.
type Span [2]float64

// SpanOf returns a span as it is stored.
func SpanOf(s mission.Span) Span { return Span{rounded(s.FromM, 100), rounded(s.ToM, 100)} }

// Span is the inverse of SpanOf.
func (s Span) Span() mission.Span { return mission.Span{FromM: s[0], ToM: s[1]} }

// Zone is one shape of the fence.
type Zone struct {
	Name    string         `json:"name,omitempty"`
	KeepIn  bool           `json:"keep_in"`
	Path    []geo.Position `json:"path"`
	RadiusM float64        `json:"radius_m,omitempty"`
}

// Visit is work that a copter flew. Its entry's time is when that began. Only Progress says
// whether it counts, since its photographs may turn out to be missing.
type Visit struct {
	Copter int    `json:"copter"`
	Target string `json:"target"`
	// Span is zero for a point.
	Span  Span    `json:"span_m,omitzero"`
	TookS float64 `json:"took_s,omitempty"`
	// NearM is how near the track came to a point, or the farthest that it was from a
	// stretch. It is nil if none of that was heard.
	NearM *float64 `json:"near_m,omitempty"`
	// Unheard is set if some of the work was done while no positions came. If all was, the
	// time is when it was credited.
	Unheard bool `json:"unheard,omitempty"`
}

// Photo is a photograph.
type Photo struct {
	Copter int `json:"copter"`
	// Number is the copter's count, which begins anew when that is switched on.
	Number int `json:"number"`
	// Unreported is set if only the count shows that it was taken. It then has no Pose, its
	// time is when that was found, and At is where it was due, or zero.
	Unreported bool         `json:"unreported,omitempty"`
	At         geo.Position `json:"at,omitzero"`
	Pose       *Pose        `json:"pose,omitempty"`
	// Targets are those that it is of.
	Targets []string `json:"targets,omitempty"`
}

// Pose is a camera's height and attitude. A pitch of -90 is straight down, and yaw is from north.
type Pose struct {
	AMSLM      float64 `json:"amsl_m"`
	AboveHomeM float64 `json:"above_home_m"`
	RollDeg    float64 `json:"roll_deg"`
	PitchDeg   float64 `json:"pitch_deg"`
	YawDeg     float64 `json:"yaw_deg"`
}

// Track is a part of a flight that was heard without a break. Its entry's time is when it began.
type Track struct {
	Copter int            `json:"copter"`
	Path   []geo.Position `json:"path"`
	TookS  float64        `json:"took_s"`
	// TookOff is set if it begins on the ground, and Landed if it ends there.
	TookOff bool `json:"took_off,omitempty"`
	Landed  bool `json:"landed,omitempty"`
}

// FullTargets returns the task's targets with their ids and paths.
func (t Task) FullTargets() []Target {
	targets := slices.Clone(t.Targets)
	for i := range targets {
		if targets[i].ID == "" {
			targets[i].ID = t.Key
		}
		if len(targets[i].Path) == 0 {
			targets[i].Path = t.Path
		}
	}
	return targets
}

// Begun reports whether any of the task has been flown.
func (t Task) Begun() bool {
	return slices.ContainsFunc(t.Targets, func(t Target) bool { return t.Done || len(t.Flown) > 0 })
}

// Stretch returns the part of a path that a forward span is of.
func Stretch(path []geo.Position, s mission.Span) []geo.Position {
	var part []geo.Position
	for i, fromM := 1, 0.0; i < len(path); i++ {
		lengthM := geo.DistanceM(path[i-1], path[i])
		if within, ok := s.Within(mission.Span{FromM: fromM, ToM: fromM + lengthM}); ok {
			leg := mission.NewLeg(path[i-1], path[i])
			if len(part) == 0 {
				part = append(part, mission.Rounded(leg.At(within.FromM-fromM)))
			}
			part = append(part, mission.Rounded(leg.At(within.ToM-fromM)))
		}
		fromM += lengthM
	}
	return part
}
