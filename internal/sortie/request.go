// Package sortie turns tasks and vehicles into a routing problem, and the plan
// into missions that an autopilot can fly. It does no I/O, and serves offline
// planning and the service alike.
package sortie

import (
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/task"
)

// Request is everything that a plan depends on. Planning does not change it.
type Request struct {
	Targets  []Target
	Zones    []task.Zone
	Vehicles []Vehicle
	// DatumAMSL is the height above sea level, in metres, that layers and
	// altitudes above home are counted from.
	DatumAMSL float64
	Settings  Settings
}

// Target is one thing to fly: a point, a line, or one sweep of an area, with
// the defaults filled in.
type Target struct {
	// ID depends only on the geometry, so it is the same in every plan.
	ID string
	// Name is what the operator knows its task by.
	Name string
	// Path is one position for a point, and two or more for a line.
	Path     []geo.Position
	Altitude task.Altitude
	Priority int
	RadiusM  float64
	Hover    time.Duration
	OneWay   bool
	TriggerM float64
	// Flown are the parts of a line that need no more flying, in order.
	Flown []Span
	// Refusal, when set, says why the task could not be made into anything to
	// fly. The target then only stands for it, and every plan leaves it.
	Refusal string
}

// Span is a stretch of a line, in metres from its first vertex as summed by
// geo.DistanceM.
type Span struct {
	FromM, ToM float64
}

// Role says how a plan may use a vehicle.
type Role int

// The roles.
const (
	// Ready is on the ground, and flies its first sortie at the coming start.
	Ready Role = iota
	// Standby is on the ground while others fly. It needs a new start, so it
	// only gets what they cannot do.
	Standby
	// Airborne flies on from At, on the layer that it has.
	Airborne
	// Reserved gets no work, but its layer and its pad are kept clear.
	Reserved
)

// NoLayer is the layer of a vehicle that has none.
const NoLayer = -1

// Vehicle is a copter as a plan sees it.
type Vehicle struct {
	// ID is its MAVLink system id.
	ID       int
	Role     Role
	Home     geo.Position
	HomeAMSL float64
	// At and AtAMSL are where an airborne vehicle's new route begins.
	At     geo.Position
	AtAMSL float64
	// Layer counts layer gaps above the tasks' altitudes. On the ground it is
	// only a preference.
	Layer    int
	SpeedMPS float64
	// RangeM and FullRangeM are the metres of level cruise in this battery and
	// in a fresh one. The reserve, a share of FullRangeM, is not yet taken off.
	RangeM, FullRangeM float64
	// MaxItems is the most steps that one mission may have.
	MaxItems int
	// Current is what it would fly if left alone: the rest of its mission from
	// At, or the whole of it on the ground.
	Current []Step

	// Limits are its autopilot's own. The zero value means stock ones.
	Limits airframe.Limits
	// LeastReservePercent is a floor under the reserve in the settings.
	LeastReservePercent float64
	// Fence holds its autopilot's own zones, which bind it besides those of the
	// request. CeilingM and FloorM, unless they are 0, are the most and the least
	// that it may cruise above its home.
	Fence            []task.Zone
	CeilingM, FloorM float64
	// Barred gives, by target ID, why it must not be given a target.
	Barred map[string]string
	// Vehicles with the same Level know how high their homes are above one another.
	// Between two levels that is in doubt, by the greater HeightDoubtM of the two.
	Level        int
	HeightDoubtM float64
	// ReadsHighM is how far above HomeAMSL its own GPS puts its home.
	ReadsHighM float64
	// LandsInPlace ends its missions with a landing, since its return to launch
	// would not simply descend.
	LandsInPlace bool
	// ForgetsSpeed is set if it ignores a speed that is set straight after the takeoff.
	ForgetsSpeed bool
	// ShunsTerrain is set if it lacks the data to fly in the terrain frame. In the
	// air it then stays at AtAMSL and Terrain.PeakM or higher until it is back over its pad.
	ShunsTerrain bool
	Terrain      TerrainFlight
}

// TerrainFlight is what a vehicle in the air has come through. The ground behind it
// may be higher than its layer.
type TerrainFlight struct {
	// AboveM is the height above terrain of the last leg that it flew, or 0 if that was
	// above home.
	AboveM float64
	// PeakM is the highest that it has been above home.
	PeakM float64
}
