// Package status is what the service tells about itself: to the command line,
// to the map page, and as JSON. The JSON names are a public interface.
package status

import (
	"fmt"
	"time"

	"github.com/onboard/onboard/geo"
)

// Snapshot is the job and the fleet at one moment.
type Snapshot struct {
	State State `json:"state"`
	// Summary is the latest plan in words.
	Summary string `json:"summary"`
	// Busy is set while a plan is due or being made, or missions are being written.
	Busy bool `json:"busy"`
	// Waiting says why a start has not launched everything yet.
	Waiting   string   `json:"waiting,omitempty"`
	Counts    Counts   `json:"counts"`
	DistanceM float64  `json:"distance_m"`
	SavedM    float64  `json:"saved_by_disks_m"`
	Copters   []Copter `json:"copters"`
	// Wind is absent while it is neither forecast nor measured.
	Wind *Wind `json:"wind,omitempty"`
	// Planners is absent while there has been only one. The one that tells is first.
	Planners []Planner `json:"planners,omitempty"`
	// Warnings hold now. They include the tasks that cannot be flown.
	Warnings []string `json:"warnings,omitempty"`
	// Advice is what is worth knowing about the copters' set-up, and is no fault.
	Advice []string `json:"advice,omitempty"`
	// Events are the latest things said to the operator, oldest first.
	Events []Event `json:"events,omitempty"`
	// Tasks and Zones, like the copters' routes, are left out over the radio.
	Tasks []Task `json:"tasks,omitempty"`
	Zones []Zone `json:"zones,omitempty"`
}

// Wind is what the fleet flies in.
type Wind struct {
	SpeedMPS float64 `json:"speed_mps"`
	FromDeg  float64 `json:"from_deg"`
	// Learned is set if the copters have measured it, to within about DoubtMPS.
	Learned  bool    `json:"learned,omitempty"`
	DoubtMPS float64 `json:"doubt_mps,omitempty"`
}

// String is the likes of "8 m/s from 270 degrees, measured".
func (w Wind) String() string {
	text, source := fmt.Sprintf("%.0f m/s from %.0f degrees", w.SpeedMPS, w.FromDeg), "forecast"
	if w.SpeedMPS < 0.5 {
		text = "calm"
	}
	if w.Learned {
		source = "measured"
	}
	return text + ", " + source
}

// State is what the job as a whole is doing.
type State string

// The states of a job.
const (
	Idle       State = "idle"      // there are no tasks
	Planning   State = "planning"  // nothing flies, and missions are on their way
	Ready      State = "ready"     // missions are verified, and a start is needed
	Blocked    State = "blocked"   // work is left, but no copter can take it now
	Starting   State = "starting"  // a start was given, and nothing flies yet
	Flying     State = "flying"    // a copter flies our mission
	Holding    State = "holding"   // the operator said hold
	Returning  State = "returning" // the operator said recall
	Finished   State = "finished"  // all that can be flown is done, and all have landed
	StandingBy State = "standby"   // another planner leads
)

// Counts are the tasks by state.
type Counts struct {
	Total     int `json:"total"`
	Done      int `json:"done"`
	Planned   int `json:"planned"`
	Waiting   int `json:"waiting"`
	Unflyable int `json:"unflyable"`
	// InPart is how many of the done are areas with a part left in a zone.
	InPart int `json:"in_part,omitempty"`
}

// Add counts one more task.
func (c *Counts) Add(t Task) {
	c.Total++
	switch t.State {
	case TaskDone:
		if c.Done++; t.Reason != "" {
			c.InPart++
		}
	case TaskPlanned:
		c.Planned++
	case TaskWaiting:
		c.Waiting++
	case TaskUnflyable:
		c.Unflyable++
	}
}

// CopterState is what a copter is doing, as far as the service is concerned.
type CopterState string

// The states of a copter.
const (
	CopterNotReady  CopterState = "not ready" // Note says why
	CopterIdle      CopterState = "idle"
	CopterLoading   CopterState = "loading"
	CopterReady     CopterState = "ready"
	CopterLaunching CopterState = "launching"
	CopterFlying    CopterState = "flying"
	CopterHolding   CopterState = "holding"
	CopterReturning CopterState = "returning"
	CopterTaken     CopterState = "taken" // by its pilot, a failsafe or another station
	CopterSilent    CopterState = "silent"
	CopterConflict  CopterState = "conflict" // two copters share its system id
)

// Copter is one aircraft.
type Copter struct {
	ID    int         `json:"id"`
	State CopterState `json:"state"`
	Note  string      `json:"note,omitempty"`
	// Mode is the autopilot's flight mode, by name.
	Mode  string `json:"mode"`
	Armed bool   `json:"armed"`
	// BatteryPercent is absent when the autopilot has no reading.
	BatteryPercent *int `json:"battery_percent,omitempty"`
	// RangeM is what the battery has left above the reserve.
	RangeM float64 `json:"range_m"`
	// SilentS is the time since it was last heard.
	SilentS float64 `json:"silent_s"`
	// FinishS is the time that the rest of its mission takes.
	FinishS   float64 `json:"finish_s"`
	TasksLeft int     `json:"tasks_left"`
	// AltitudeM is above its home.
	AltitudeM  float64       `json:"altitude_m"`
	HeadingDeg float64       `json:"heading_deg"`
	Position   *geo.Position `json:"position,omitempty"`
	Home       *geo.Position `json:"home,omitempty"`
	// Planned is the route still to fly, and Flown the track so far.
	Planned []geo.Position `json:"planned,omitempty"`
	Flown   []geo.Position `json:"flown,omitempty"`
	// Legs has one for each position of Planned but the first.
	Legs []Leg `json:"legs,omitempty"`
}

// Leg is the flight to one position of a route.
type Leg struct {
	// AltitudeM is at its end: above the copter's home, or with Terrain above the ground.
	AltitudeM float64 `json:"altitude_m"`
	Terrain   bool    `json:"terrain,omitempty"`
	// TakeoffM is how high the copter climbs from its pad before it.
	TakeoffM float64 `json:"takeoff_m,omitempty"`
	// Work is "line" if it follows a line or sweeps an area, and else "point" if a
	// point is seen from its end.
	Work string `json:"work,omitempty"`
}

// TaskState is how far a task has come.
type TaskState string

// The states of a task.
const (
	TaskWaiting   TaskState = "waiting" // in no copter's mission yet
	TaskPlanned   TaskState = "planned"
	TaskDone      TaskState = "done"
	TaskUnflyable TaskState = "unflyable" // Reason says why
)

// Task is one point, line or area.
type Task struct {
	Name   string    `json:"name"`
	Kind   string    `json:"kind"`
	State  TaskState `json:"state"`
	Reason string    `json:"reason,omitempty"`
	// Progress is the share that has been flown, from 0 to 1.
	Progress float64 `json:"progress"`
	// Copter is the id of a copter that has it in its mission, or 0.
	Copter  int              `json:"copter,omitempty"`
	Path    []geo.Position   `json:"path"`
	Holes   [][]geo.Position `json:"holes,omitempty"`
	RadiusM float64          `json:"radius_m,omitempty"`
}

// Zone is one shape of the fence: a polygon, or a circle when RadiusM is set.
type Zone struct {
	Name    string         `json:"name,omitempty"`
	KeepIn  bool           `json:"keep_in"`
	Path    []geo.Position `json:"path"`
	RadiusM float64        `json:"radius_m,omitempty"`
}

// Event is one thing said to the operator.
type Event struct {
	// Number counts events since the service started.
	Number  int       `json:"number"`
	Time    time.Time `json:"time"`
	Warning bool      `json:"warning,omitempty"`
	Text    string    `json:"text"`
}
