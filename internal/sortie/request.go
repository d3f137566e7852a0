// Package sortie turns tasks and vehicles into a routing problem, and the plan
// into missions that an autopilot can fly. It does no I/O, and serves offline
// planning and the service alike.
package sortie

import (
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// Request is everything that a plan depends on. Planning does not change it.
type Request struct {
	Targets  []mission.Target
	Zones    []task.Zone
	Vehicles []mission.Vehicle
	// DatumAMSL is the height above sea level, in metres, that layers and
	// altitudes above home are counted from.
	DatumAMSL float64
	Settings  Settings
	// Airspaces, which may be nil, spares laying out the same zones again.
	Airspaces *AirspaceCache
}
