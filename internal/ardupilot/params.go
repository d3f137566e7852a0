package ardupilot

import "fmt"

// param is one of the parameters that are read, whatever a release calls it.
type param int

// The parameters, in the order of reading.
const (
	fenceEnable param = iota
	fenceType
	fenceRadius
	fenceCeiling
	fenceFloor
	fenceMargin
	fenceAutoEnable
	fenceOptions
	cruiseSpeed
	returnAltitude
	leanAngle
	climbSpeed
	descentSpeed
	levelAccel
	verticalAccel
	jerk
	waypointRadius
	navigationLeanAngle
	returnClimb
	returnFinal
	returnCone
	returnPause
	returnAltitudeType
	landSpeed
	landFastSpeed
	landSlowBelow
	rallyTotal
	rallyIncludesHome
	batteryMonitor
	batteryCapacity
	batteryLowMAh
	batteryCriticalMAh
	batteryLowVolts
	batteryLowAction
	batteryCriticalAction
	radioFailsafe
	stationFailsafe
	ekfFailsafe
	failsafeOptions
	missionRestart
	missionOptions
	pathPlanner
	pathPlannerOptions
	cameraType
	cameraInterval
	cameraPin
	mountType
	fenceCeilingFrame
	fenceFloorFrame
	paramCount
)

// weight says how much depends on a parameter.
type weight int

const (
	// advisory ones only make findings, or refine what others say.
	advisory weight = iota
	// shaping ones change plans.
	shaping
	// vital ones break a rule of flight soonest when they change unnoticed.
	vital
)

// spelling is one name of a parameter, and its unit in SI units or degrees.
type spelling struct {
	name string
	unit float64
}

type paramSpec struct {
	// spellings has the oldest name first.
	spellings []spelling
	// stock is the value as shipped, which stands in for a missing one.
	stock  float64
	weight weight
}

const mostSpellings = 2

func named(name string) []spelling { return []spelling{{name, 1}} }

// rescaled is a parameter that 4.7 renamed, and took from hundredths to whole units.
func rescaled(old, si string) []spelling { return []spelling{{old, 0.01}, {si, 1}} }

var paramSpecs = [paramCount]paramSpec{
	fenceEnable:           {named("FENCE_ENABLE"), 0, vital},
	fenceType:             {named("FENCE_TYPE"), ceilingBit | circleBit | polygonBit, vital},
	fenceRadius:           {named("FENCE_RADIUS"), 300, vital},
	fenceCeiling:          {named("FENCE_ALT_MAX"), 100, vital},
	fenceFloor:            {named("FENCE_ALT_MIN"), -10, shaping},
	fenceMargin:           {named("FENCE_MARGIN"), 2, shaping},
	fenceAutoEnable:       {named("FENCE_AUTOENABLE"), 0, shaping},
	fenceOptions:          {named("FENCE_OPTIONS"), 0, advisory},
	cruiseSpeed:           {rescaled("WPNAV_SPEED", "WP_SPD"), 10, vital},
	climbSpeed:            {rescaled("WPNAV_SPEED_UP", "WP_SPD_UP"), 2.5, shaping},
	descentSpeed:          {rescaled("WPNAV_SPEED_DN", "WP_SPD_DN"), 1.5, shaping},
	levelAccel:            {rescaled("WPNAV_ACCEL", "WP_ACC"), 2.5, vital},
	verticalAccel:         {rescaled("WPNAV_ACCEL_Z", "WP_ACC_Z"), 1, shaping},
	jerk:                  {[]spelling{{"WPNAV_JERK", 1}, {"WP_JERK", 1}}, 1, shaping},
	waypointRadius:        {rescaled("WPNAV_RADIUS", "WP_RADIUS_M"), 2, shaping},
	leanAngle:             {rescaled("ANGLE_MAX", "ATC_ANGLE_MAX"), 30, shaping},
	navigationLeanAngle:   {named("PSC_ANGLE_MAX"), 0, shaping},
	returnAltitude:        {rescaled("RTL_ALT", "RTL_ALT_M"), 15, shaping},
	returnClimb:           {rescaled("RTL_CLIMB_MIN", "RTL_CLIMB_MIN_M"), 0, shaping},
	returnFinal:           {rescaled("RTL_ALT_FINAL", "RTL_ALT_FINAL_M"), 0, shaping},
	returnCone:            {named("RTL_CONE_SLOPE"), 3, shaping},
	returnPause:           {[]spelling{{"RTL_LOIT_TIME", 0.001}}, 5, shaping},
	returnAltitudeType:    {named("RTL_ALT_TYPE"), 0, advisory},
	landSpeed:             {rescaled("LAND_SPEED", "LAND_SPD_MS"), 0.5, shaping},
	landFastSpeed:         {rescaled("LAND_SPEED_HIGH", "LAND_SPD_HIGH_MS"), 0, shaping},
	landSlowBelow:         {rescaled("LAND_ALT_LOW", "LAND_ALT_LOW_M"), 10, shaping},
	rallyTotal:            {named("RALLY_TOTAL"), 0, shaping},
	rallyIncludesHome:     {named("RALLY_INCL_HOME"), 1, shaping},
	batteryMonitor:        {named("BATT_MONITOR"), 4, shaping},
	batteryCapacity:       {named("BATT_CAPACITY"), 3300, shaping},
	batteryLowMAh:         {named("BATT_LOW_MAH"), 0, vital},
	batteryCriticalMAh:    {named("BATT_CRT_MAH"), 0, shaping},
	batteryLowVolts:       {named("BATT_LOW_VOLT"), 10.5, advisory},
	batteryLowAction:      {named("BATT_FS_LOW_ACT"), 0, advisory},
	batteryCriticalAction: {named("BATT_FS_CRT_ACT"), 0, advisory},
	radioFailsafe:         {named("FS_THR_ENABLE"), 1, advisory},
	stationFailsafe:       {named("FS_GCS_ENABLE"), 0, advisory},
	ekfFailsafe:           {named("FS_EKF_ACTION"), 1, advisory},
	failsafeOptions:       {named("FS_OPTIONS"), 16, advisory},
	missionRestart:        {named("MIS_RESTART"), 0, advisory},
	missionOptions:        {named("MIS_OPTIONS"), 0, advisory},
	pathPlanner:           {named("OA_TYPE"), 0, advisory},
	cameraType:            {named("CAM1_TYPE"), 0, shaping}, // from 4.4
	cameraInterval:        {named("CAM1_INTRVAL_MIN"), 0, shaping},
	cameraPin:             {named("CAM1_FEEDBAK_PIN"), -1, shaping},
	mountType:             {named("MNT1_TYPE"), 0, shaping},
	pathPlannerOptions:    {named("OA_OPTIONS"), 0, advisory},
	fenceCeilingFrame:     {named("FENCE_ALT_MAX_TP"), aboveHome, shaping}, // from 4.7, with the names in SI units
	fenceFloorFrame:       {named("FENCE_ALT_MIN_TP"), aboveHome, shaping},
}

// paramName places a name in paramSpecs.
type paramName struct {
	param    param
	spelling int
}

var paramsByName = func() map[string]paramName {
	names := map[string]paramName{}
	for p, spec := range paramSpecs {
		for i, s := range spec.spellings {
			names[s.name] = paramName{param(p), i}
		}
	}
	return names
}()

// setting is a parameter as one copter has it.
type setting struct {
	spelling
	known bool
	// value is in SI units, and the stock one unless it is known.
	value float64
}

// off says whether the copter has the parameter, and it is zero.
func (s setting) off() bool { return s.known && s.value == 0 }

// has says whether a bit of a mask is set.
func (s setting) has(bit int) bool { return int(s.value)&bit != 0 }

// set words the fix of giving the parameter a value in SI units.
func (s setting) set(value float64) string {
	return fmt.Sprintf("set %s to %.6g", s.name, value/s.unit)
}
