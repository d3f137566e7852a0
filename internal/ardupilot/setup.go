package ardupilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// Setup is what a plan needs to know of one autopilot. It must not be changed.
type Setup struct {
	// Version is zero if the copter does not tell it.
	Version Version
	// Limits and SpeedMPS, at which it flies unless a mission says otherwise, are
	// stock where a parameter is missing or absurd.
	Limits   airframe.Limits
	SpeedMPS float64
	// LeanMPS2 is the level acceleration at its lean limit.
	LeanMPS2 float64
	// SpeedAssumed is set when the copter did not tell its speed.
	SpeedAssumed bool
	// ReservePercent is the charge at which its battery failsafe trips, or 0.
	ReservePercent float64
	// Unmonitored is set when its battery monitor is switched off.
	Unmonitored bool
	// HeldZones are the polygons and circles that it stores, enforced or not, and
	// ReturnPoint the rest of its fence. They are all of it only if FenceRead is set.
	HeldZones   []task.Zone
	ReturnPoint []mavlink.Item
	FenceRead   bool
	// LandsInPlace is set when an RTL item above home would not simply descend
	// there, so that its missions must end in LAND.
	LandsInPlace bool
	// ReturnM is the least altitude of its RTL, which with ReturnsAboveGround follows the terrain.
	ReturnM            float64
	ReturnsAboveGround bool
	// ForgetsSpeed is set when it may ignore a speed that is set straight after the takeoff.
	ForgetsSpeed bool
	// HasRallyPoints is set if its return to launch may lead to one.
	HasRallyPoints bool
	// Camera is taken to be there if the firmware is too old to say.
	Camera mission.Camera

	// commandsCamera is set if that is a MAVLink component.
	commandsCamera, countsByStatus bool
	fence                          fenceSetup
}

// leastReturnM is what an RTL_ALT of 0 comes to, and returnAboveTerrain a value of RTL_ALT_TYPE.
const leastReturnM, returnAboveTerrain = 0.3, 1

// mavlinkCameraV2 is a value of CAM1_TYPE.
const mavlinkCameraV2 = 6

func (r *Reader) newSetup() *Setup {
	version := r.firmware.version
	zones, err := task.ZonesFromItems(r.fence.items) // Check tells of the error
	var returnPoint []mavlink.Item
	for _, item := range r.fence.items {
		if item.Command == common.MAV_CMD_NAV_FENCE_RETURN_POINT {
			returnPoint = append(returnPoint, item)
		}
	}
	return &Setup{
		Version:        version,
		Limits:         r.limits(),
		SpeedMPS:       r.within(cruiseSpeed, 0.1, 100),
		LeanMPS2:       r.leanAccelMPS2(),
		SpeedAssumed:   !r.params.setting(cruiseSpeed).known,
		ReservePercent: r.failsafePercent(r.highestCapacityLevel()),
		Unmonitored:    r.params.setting(batteryMonitor).off(),
		HeldZones:      zones,
		ReturnPoint:    returnPoint,
		FenceRead:      r.fence.status == listRead && err == nil,
		LandsInPlace:   r.landsInPlace(),
		HasRallyPoints: r.hasRallyPoints(),
		ReturnM:        max(r.value(returnAltitude), leastReturnM), ReturnsAboveGround: r.value(returnAltitudeType) == returnAboveTerrain,
		ForgetsSpeed:   version.before(keepsSpeedFrom),
		fence:          r.fenceSetup(),
		Camera:         r.camera(),
		commandsCamera: r.value(cameraType) == mavlinkCameraV2,
		countsByStatus: r.params.setting(cameraPin).known && r.value(cameraPin) <= 0,
	}
}

func (r *Reader) camera() mission.Camera {
	return mission.Camera{
		Absent: r.params.setting(cameraType).off(), Fixed: r.value(mountType) == 0,
		Interval: time.Duration(math.Round(r.within(cameraInterval, 0, 60)*1000)) * time.Millisecond,
	}
}

func (r *Reader) value(p param) float64 { return r.params.setting(p).value }

// within returns a parameter's value, or the stock one if it is out of bounds.
func (r *Reader) within(p param, least, most float64) float64 {
	return orStock(p, r.value(p), least, most)
}

func orStock(p param, value, least, most float64) float64 {
	if value < least || value > most {
		return paramSpecs[p].stock
	}
	return value
}

// limits follow AC_WPNav and the landing controller, which ignore the sign of a
// descent, and put floors under the waypoint radius and the height of the slow landing.
func (r *Reader) limits() airframe.Limits {
	const leastRadiusM, leastSlowM = 0.05, 1
	l := airframe.Limits{
		ClimbMPS:          r.within(climbSpeed, 0.05, 50),
		DescentMPS:        orStock(descentSpeed, math.Abs(r.value(descentSpeed)), 0.05, 50),
		LevelMPS2:         min(r.within(levelAccel, 0.05, 50), r.leanAccelMPS2()),
		VerticalMPS2:      r.within(verticalAccel, 0.05, 50),
		JerkMPS3:          r.within(jerk, 0.05, 1000),
		CornerRadiusM:     orStock(waypointRadius, max(r.value(waypointRadius), leastRadiusM), 0, 1000),
		LandingPause:      time.Duration(math.Round(r.within(returnPause, 0, 3600)*1000)) * time.Millisecond,
		LandingSlowBelowM: orStock(landSlowBelow, max(r.value(landSlowBelow), leastSlowM), 0, 1000),
		LandingMPS:        orStock(landSpeed, math.Abs(r.value(landSpeed)), 0.05, 50),
	}
	if l.LandingFastMPS = r.within(landFastSpeed, 0, 50); l.LandingFastMPS == 0 {
		l.LandingFastMPS = l.DescentMPS
	}
	l.LandingFastMPS = max(l.LandingFastMPS, l.LandingMPS)
	return l
}

// leanAccelMPS2 is the level acceleration at the steepest lean that it allows itself.
func (r *Reader) leanAccelMPS2() float64 {
	leanDeg := r.within(navigationLeanAngle, 1, 80)
	if leanDeg == 0 {
		leanDeg = r.within(leanAngle, 1, 80)
	}
	return airframe.GravityMPS2 * math.Tan(leanDeg*math.Pi/180)
}

// highestCapacityLevel is the remaining charge, low or critical, that is reached first.
func (r *Reader) highestCapacityLevel() setting {
	low, critical := r.params.setting(batteryLowMAh), r.params.setting(batteryCriticalMAh)
	if critical.value > low.value {
		return critical
	}
	return low
}

// failsafePercent holds whatever the action is: even with none, the copter
// declares an emergency at that level, and will not arm again.
func (r *Reader) failsafePercent(levelMAh setting) float64 {
	capacityMAh := r.value(batteryCapacity)
	if r.params.setting(batteryMonitor).off() || capacityMAh <= 0 || levelMAh.value <= 0 {
		return 0
	}
	return min(100*levelMAh.value/capacityMAh, 100)
}

func (r *Reader) hasRallyPoints() bool {
	if r.rally.status == listRead {
		return len(r.rally.items) > 0
	}
	return r.value(rallyTotal) > 0
}

func (r *Reader) landsInPlace() bool {
	// With a shallower cone than this, RTL climbs to its altitude even above home.
	const leastConeSlope = 0.5
	return r.hasRallyPoints() && r.value(rallyIncludesHome) == 0 ||
		r.value(returnFinal) > 0 || r.value(returnClimb) > 0 ||
		r.value(returnCone) < leastConeSlope && r.value(returnAltitude) > 0
}
