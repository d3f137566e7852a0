// Package state keeps what the service must know after a power cut, in one
// versioned file that is replaced atomically.
package state

import (
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/wind"
)

// State is the job, its progress, and who flies what.
type State struct {
	Tasks []Task
	Zones []task.Zone
	// Progress is by target id, and leaves out targets that are not begun.
	Progress map[string]Progress
	// Params are those set from a ground station, by name.
	Params    map[string]Param
	DatumAMSL float64
	Holding   bool
	Recalled  bool
	Copters   []Copter
	// WrittenZones are, by copter, the zones that may have been stored in its own fence.
	WrittenZones map[int][]task.Zone
	History      History
	// Given counts how often the operator has given each subject to the coordinator. It is not stored.
	Given [Subjects]int
	// Stale is set by Load when a later save failed, so the copters may have been
	// told things that this state does not show.
	Stale bool
}

// Task is a task as uploaded, and the spacing that its sweeps were laid at.
type Task struct {
	task.Task
	SweptAtM float64
}

// Progress is how far one target has come.
type Progress struct {
	Done  bool
	Flown []mission.Span
	// Misses counts the passes that did not achieve it.
	Misses int
	// Failsafes counts those that it has cost, and Withheld says why it is not flown.
	Failsafes int
	Withheld  string
}

// Param is a value set in the field, and the configured value that it replaced.
type Param struct {
	Value    float32 `json:"value"`
	Replaced float32 `json:"replaced"`
}

// Copter is one aircraft.
type Copter struct {
	ID int
	// Flying is set when it was in the air on our mission, and Aloft when it was
	// in the air at all.
	Flying, Aloft bool
	// Taken says who took it, until it is handed back.
	Taken string
	// Guided is set when we may have put it in GUIDED, and Parked when it must
	// stay there until it has a new mission.
	Guided, Parked bool
	// PilotMode is the mode that it was handed back in, until it has left that.
	PilotMode *uint32
	// MayHaveJumped is set while what it flew since a stale state is not settled.
	MayHaveJumped bool
	Layer         int
	Home          geo.Position
	// HomeAMSL is the believed height of its home. Towards homes of another Level it
	// may be wrong by HeightDoubtM.
	HomeAMSL, HeightDoubtM float64
	Level                  int
	// At and Uptime are the last position that its progress was followed to.
	At     geo.Position
	Uptime time.Duration
	// SpeedMPS is its autopilot's own speed, and Terrain how it has flown above terrain.
	SpeedMPS float64
	Terrain  mission.TerrainFlight
	// Drag is what has been measured of it, and Air what its flight is planned for.
	Drag wind.Drag
	Air  airframe.Air
	// Wind is what it last measured, at WindAt.
	Wind   wind.Reading
	WindAt time.Time
	// Slots is the size of its mission storage, as far as it is known.
	Slots   int
	Battery Battery
	// Active is the block that it flies or is ready to fly, and Next one that it
	// may have been switched to.
	Active, Next *Block
	// Shots is nil unless it reports its photographs.
	Shots *Shots
	// CameraStopped keeps it from work until it is handed back or switched on again.
	CameraStopped bool
}

// Shots says that all photographs are accounted for up to some way along the leg to a step of the
// active block, and what the camera's counter was there. Component is that of a camera that reports by itself.
type Shots struct {
	Count     int     `json:"count"`
	Step      int     `json:"step"`
	AlongM    float64 `json:"along_m"`
	Component uint8   `json:"component,omitempty"`
}

// Battery is what has been counted and learnt about a copter's battery.
type Battery struct {
	UsedM        float64 `json:"used_m"`
	FlightLimitM float64 `json:"flight_limit_m"`
	LearntRangeM float64 `json:"learnt_range_m"`
}

// Block is a mission in consecutive slots of an autopilot's storage.
type Block struct {
	Start int
	Steps []mission.Step
	// Settled counts the steps whose work has been credited or given up.
	Settled int
	// Restarted is set while the copter is on a leg that it did not begin at its start.
	Restarted bool
}
