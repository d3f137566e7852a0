package hil

import (
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil/internal/autopilot"
)

// Mode is an ArduCopter flight mode, numbered as in HEARTBEAT.
type Mode = autopilot.Mode

// The modes that are simulated.
const (
	Stabilize = autopilot.Stabilize
	Auto      = autopilot.Auto
	Guided    = autopilot.Guided
	Loiter    = autopilot.Loiter
	RTL       = autopilot.RTL
	Land      = autopilot.Land
	Brake     = autopilot.Brake
)

// Actor is who set a mode. It is empty when that is not known.
type Actor string

// Those who set modes.
const (
	Station  Actor = "station"
	Pilot    Actor = "pilot"
	Failsafe Actor = "failsafe"
)

// Trigger is the state of the camera's distance trigger.
type Trigger uint8

// The states of the trigger.
const (
	TriggerUnknown Trigger = iota
	TriggerOff
	TriggerOn
)

// Track is what one copter did, from ground truth or from telemetry.
type Track struct {
	System uint8
	Home   geo.Position
	// Samples are in order of time. The copter is taken to fly straight between them.
	Samples   []Sample
	Takeovers []Takeover
	Orders    []Order
	Photos    []Photo
}

// Sample is a copter at one moment.
type Sample struct {
	At       time.Time
	Position geo.Position
	// AltitudeM is above sea level.
	AltitudeM float64
	// BatteryUsed is 0 when it is full or unknown, and 1 when it is empty.
	BatteryUsed float64
	// Current is the index of the mission item being flown.
	Current   int
	Mode      Mode
	ModeSetBy Actor
	// ByHand is set when it was the pilot who armed it.
	Armed, ByHand, Airborne bool
	// Paused is set during a pause in AUTO, Breached while it is beyond its own
	// fence, and Crashed once it has met the ground away from a landing.
	Paused, Breached, Crashed bool
	// Ours is clear while a pilot, a failsafe or another station's mission has it.
	Ours    bool
	Trigger Trigger
	// Stranded says why its mission would not bring it home. It is empty when
	// it would, or when that is not known.
	Stranded string
}

// Takeover is a time during which the station must leave a copter alone.
type Takeover struct {
	By Actor
	// HeardAt is when the news first reached a computer, or zero if it never did.
	HeardAt time.Time
	// Until is when it was given back, or zero.
	Until time.Time
}

// excuses says whether an order was sent before the station could know better.
func (t Takeover) excuses(sentAt time.Time) bool {
	return t.HeardAt.IsZero() || !sentAt.After(t.HeardAt)
}

// Order is something from the station that armed a copter, or changed the mode
// or the mission of an armed one.
type Order struct {
	SentAt time.Time
	What   string
	// By is the place in World.Computers of its sender. Unaware is set if that one had not yet had
	// the news of a takeover which another had.
	By      int
	Unaware bool
}
