package mission

import (
	"cmp"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// The defaults for a vehicle: ArduCopter's cruise speed, and its mission
// storage on common boards.
const (
	DefaultSpeedMPS = 10
	DefaultMaxItems = 650
)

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
	// AtAboveGroundM, unless it is 0, is how high above the terrain its autopilot finds that.
	AtAboveGroundM float64
	// DropM is how far below its layer lowered work has taken it: see DropOn.
	DropM float64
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

	// Camera is what it carries, and Aim the last item before Current that aimed its gimbal, if that is known.
	Camera Camera
	Aim    mavlink.Item

	// Limits are its autopilot's own. The zero value means stock ones.
	Limits airframe.Limits
	// Air is the wind that it flies in. The zero value is calm.
	Air airframe.Air
	// LeastReservePercent is a floor under the reserve in the settings.
	LeastReservePercent float64
	// Fence holds its autopilot's own zones, which bind it besides those of the
	// request. CeilingM and FloorM, unless they are 0, are the most and the least
	// that it may cruise above its home. The floor may be below that.
	Fence            []task.Zone
	CeilingM, FloorM float64
	// Barred gives, by target ID, why it must not be given a target.
	Barred map[string]string
	Level  Level
	// ReadsHighM is how far above HomeAMSL its own GPS puts its home.
	ReadsHighM float64
	// LandsInPlace ends its missions with a landing, since its return to launch
	// would not simply descend.
	LandsInPlace bool
	// ReturnM is the altitude that its own return to launch climbs to, or 0 for the stock one.
	// With ReturnsAboveGround that follows the terrain.
	ReturnM            float64
	ReturnsAboveGround bool
	// ReturnsOnLayer is set if that altitude is yet to be set, to whatever its layer needs.
	// MayRally is set if its return may lead elsewhere than home.
	ReturnsOnLayer, MayRally bool
	// Disputed is set if another planner, which is not heard, may be sending it anywhere on its layer.
	Disputed bool
	// ForgetsSpeed is set if it ignores a speed that is set straight after the takeoff.
	ForgetsSpeed bool
	// ShunsTerrain is set if it lacks the data to fly in the terrain frame. In the
	// air it then stays at AtAMSL and Terrain.PeakM or higher until it is back over its pad.
	ShunsTerrain bool
	Terrain      TerrainFlight
}

// Level names homes that know how high they are above one another. Towards the homes of
// another level that may be wrong by DoubtM.
type Level struct {
	ID     int
	DoubtM float64
}

// DoubtToM is by how much the height between a home of l and one of another level may be wrong.
func (l Level) DoubtToM(other Level) float64 {
	if l.ID == other.ID {
		return 0
	}
	return max(l.DoubtM, other.DoubtM)
}

// TerrainFlight is what a vehicle in the air has come through. The ground behind it
// may be higher than its layer.
type TerrainFlight struct {
	// AboveM is the height above terrain of the last leg that it flew, or 0 if that was
	// above home.
	AboveM float64
	// PeakM is the highest that it has been above home.
	PeakM float64
	// Draped is set if its missions are made with the planner's own elevation data.
	Draped bool
}

// withDefaults fills in what v leaves out.
func (v Vehicle) withDefaults() Vehicle {
	if !(v.SpeedMPS > 0) {
		v.SpeedMPS = DefaultSpeedMPS
	}
	if v.MaxItems <= 0 {
		v.MaxItems = DefaultMaxItems
	}
	const stockReturnM = 15
	v.Limits, v.Air, v.ReturnM = v.Limits.OrStock(), v.Air.OrCalm(v.SpeedMPS), cmp.Or(v.ReturnM, stockReturnM)
	const endlessM = 1e9
	v.RangeM = min(v.RangeM, endlessM)
	v.FullRangeM = clamp(v.FullRangeM, v.RangeM, endlessM)
	return v
}

// InAir reports whether At is where its mission goes on from.
func (v Vehicle) InAir() bool {
	return v.Role == Airborne || v.Role == Reserved && v.At != geo.Position{}
}

// OnGround reports whether it waits on the ground for work.
func (v Vehicle) OnGround() bool { return v.Role == Ready || v.Role == Standby }

// ending is the command by which its missions come down.
func (v Vehicle) ending() common.MAV_CMD {
	if v.LandsInPlace {
		return common.MAV_CMD_NAV_LAND
	}
	return common.MAV_CMD_NAV_RETURN_TO_LAUNCH
}
