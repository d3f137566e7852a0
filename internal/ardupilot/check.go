package ardupilot

import (
	"fmt"
	"strings"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/task"
)

// Finding is something that is wrong, and its cure.
type Finding struct {
	// Problem is set when it would spoil a flight, and clear for advice.
	Problem   bool
	What, Fix string
}

// Flight is what a copter is checked for.
type Flight struct {
	// LowM and HighM are the lowest and the highest layer, above home.
	LowM, HighM    float64
	ReservePercent float64
	// WritesFence is set when the job's zones are written to the copter.
	WritesFence bool
	// PlansReturns is set when plans say how high an RTL must be: where they know the ground, or lower work below the layers.
	PlansReturns bool
	// NoPhotos is set when the job is known to need no camera, and Aims when it needs a gimbal.
	NoPhotos, Aims bool
}

// Check says what in the copter's set-up would spoil a flight, or changes how it
// is flown. It finds nothing while Setup is nil. A text changes only with the
// set-up or the flight, but may do so while Setup stays the same.
func (r *Reader) Check(flight Flight) []Finding {
	if r.setup == nil {
		return nil
	}
	c := checker{Reader: r, flight: flight}
	c.checkFirmware()
	c.checkTold()
	c.checkBattery()
	c.checkFailsafes()
	c.checkReturn()
	c.checkFence()
	c.checkWrittenFence()
	c.checkMission()
	return c.findings
}

type checker struct {
	*Reader
	flight   Flight
	findings []Finding
}

func (c *checker) problem(fix, what string, args ...any) {
	c.findings = append(c.findings, Finding{Problem: true, What: fmt.Sprintf(what, args...), Fix: fix})
}

func (c *checker) advise(fix, what string, args ...any) {
	c.findings = append(c.findings, Finding{What: fmt.Sprintf(what, args...), Fix: fix})
}

func (c *checker) checkFirmware() {
	switch version := c.firmware.version; {
	case version == Version{}:
		c.advise("check that it runs ArduCopter 4.3 or later", "it does not tell its firmware version")
	case version.before(oldestSupported):
		c.problem("update its firmware", "ArduCopter %v is older than %d.%d, the oldest that is supported",
			version, oldestSupported.Major, oldestSupported.Minor)
	}
}

func (c *checker) checkTold() {
	if c.params.mute {
		c.problem("check that nothing on the link filters parameters", "it tells no parameters: its limits, fence and failsafes are not checked")
		return
	}
	var missing []string
	for _, p := range []param{cruiseSpeed, levelAccel, climbSpeed, descentSpeed, returnAltitude} {
		if s := c.params.setting(p); !s.known && !c.params.states[p].wanted {
			missing = append(missing, s.name)
		}
	}
	if len(missing) > 0 {
		c.advise("check that it flies as a stock copter does", "it does not tell %s: stock values are assumed", strings.Join(missing, ", "))
	}
}

func (c *checker) checkBattery() {
	if c.params.setting(batteryMonitor).off() {
		c.problem("set BATT_MONITOR for its power module, and BATT_CAPACITY", "no battery reading, so its range is judged by the distance flown alone")
		return
	}
	// A cell is empty at 2.7 V or more, and full at 4.2 V.
	const leastEmptyShare = 0.64
	volts, lowMAh := c.params.setting(batteryLowVolts), c.params.setting(batteryLowMAh)
	if volts.off() && lowMAh.off() {
		c.problem("set BATT_LOW_VOLT or BATT_LOW_MAH", "the battery failsafe has no threshold")
	}
	if volts.known && volts.value > 0 && volts.value < leastEmptyShare*c.packVolts {
		say := c.problem
		if lowMAh.value > 0 {
			say = c.advise
		}
		say("set BATT_LOW_VOLT to about 3.5 V a cell", "BATT_LOW_VOLT is %.4g V, too low for this pack: it would be flat before that", volts.value)
	}
	const mostReservePercent = 90
	level := c.highestCapacityLevel()
	switch percent := c.failsafePercent(level); {
	case percent >= mostReservePercent:
		c.problem("correct "+level.name+" or BATT_CAPACITY", "%s is %.0f%% of BATT_CAPACITY, which leaves nothing to fly with", level.name, percent)
	case percent > c.flight.ReservePercent:
		c.advise("lower "+level.name+" for more range", "%s is %.3g%% of the battery: its reserve is raised above that, from %.3g%%",
			level.name, percent, c.flight.ReservePercent)
	}
}

func (c *checker) checkFailsafes() {
	if action := c.params.setting(batteryLowAction); action.off() {
		c.problem(action.set(2)+" (RTL)", "the battery failsafe is off")
	}
	const terminate = 5
	if action := c.params.setting(batteryLowAction); action.value == terminate {
		c.problem(action.set(2)+" (RTL)", "%s stops the motors in the air", action.name)
	}
	if action := c.params.setting(batteryCriticalAction); action.value == terminate {
		c.advise(action.set(1)+" (land), unless it has a parachute", "%s stops the motors in the air", action.name)
	}
	if radio := c.params.setting(radioFailsafe); radio.off() {
		c.problem(radio.set(1)+" (RTL)", "the radio failsafe is off")
	}
	if ekf := c.params.setting(ekfFailsafe); ekf.off() {
		c.problem(ekf.set(1)+" (land)", "the failsafe for a lost position is off")
	}
	const continuesInAutoBit = 1 << 1
	switch station := c.params.setting(stationFailsafe); {
	case station.value == 0:
	case c.params.setting(failsafeOptions).has(continuesInAutoBit):
		c.advise(station.set(0), "FS_GCS_ENABLE is on: once the ground station is lost it flies on, but will not arm again")
	default:
		c.problem(station.set(0)+", or keep the station connected", "FS_GCS_ENABLE is on: it leaves the job when the ground station is lost, and will not arm again")
	}
}

// checkReturn is about the RTL of a failsafe or a pilot. A mission ends above
// home, and in LAND if its RTL would do any of this.
func (c *checker) checkReturn() {
	if altitude := c.params.setting(returnAltitude); altitude.known && altitude.value > c.flight.LowM && !c.flight.PlansReturns {
		c.problem(altitude.set(c.flight.LowM)+" or less, or fly higher",
			"%s is %.4g m, above the lowest layer at %.4g m: an RTL would leave its layer", altitude.name, altitude.value, c.flight.LowM)
	}
	if climb := c.params.setting(returnClimb); climb.value > 0 {
		c.problem(climb.set(0), "%s is %.4g m: an RTL would climb out of its layer, so missions end in LAND", climb.name, climb.value)
	}
	if final := c.params.setting(returnFinal); final.value > 0 {
		c.problem(final.set(0), "%s is %.4g m: an RTL would hover and never land, so missions end in LAND", final.name, final.value)
	}
	if kind := c.params.setting(returnAltitudeType); kind.value == returnAboveTerrain {
		c.advise(kind.set(0)+" on level ground", "RTL_ALT_TYPE is 1: an RTL follows the terrain, and may cross other layers")
	}
	switch home := c.params.setting(rallyIncludesHome); {
	case !c.hasRallyPoints():
	case home.off():
		c.problem(home.set(1)+", or clear its rally points", "RALLY_INCL_HOME is 0: an RTL would land at a rally point, so missions end in LAND")
	default:
		c.advise("clear its rally points, unless that is meant", "an RTL lands at a rally point when one is nearer than home")
	}
}

func (c *checker) checkFence() {
	fence := c.fenceSetup()
	if fence.radiusM > 0 {
		c.advise("raise FENCE_RADIUS to reach tasks further out", "FENCE_RADIUS is %.6g m: its plans keep within that of its home", c.value(fenceRadius))
	}
	if top := fence.ceiling; top.enforced && !top.aboveSea && top.m < c.flight.HighM {
		c.problem("raise FENCE_ALT_MAX, or fly lower", "FENCE_ALT_MAX is %.4g m, and the highest layer is at %.4g m: it gets no task above %.4g m",
			c.value(fenceCeiling), c.flight.HighM, max(top.m, 0))
	}
	if bottom := fence.floor; !bottom.aboveSea && bottom.m > c.flight.LowM {
		c.problem("lower FENCE_ALT_MIN, or fly higher", "FENCE_ALT_MIN is %.4g m, and the lowest layer is at %.4g m: it gets no task below %.4g m",
			c.value(fenceFloor), c.flight.LowM, bottom.m)
	}
	c.checkFenceDatum(fence.ceiling, fenceCeiling, fenceCeilingFrame)
	c.checkFenceDatum(fence.floor, fenceFloor, fenceFloorFrame)
	if c.fence.status == listWithheld {
		say, fix := c.advise, "check that nothing on the link filters fence transfers"
		if fence.polygons {
			say = c.problem
		}
		if c.mavlink1 {
			fix = "set its SERIALn_PROTOCOL to 2: MAVLink 1 carries no fence"
		}
		say(fix, "it does not show its fence: plans cannot keep to any polygons that it holds")
	}
	if !fence.polygons {
		return
	}
	switch zones, err := task.ZonesFromItems(c.fence.items); {
	case err != nil:
		c.problem("write its fence again, or clear it", "plans cannot keep to its fence: %v", err)
	case len(zones) > 0 && !c.flight.WritesFence:
		c.advise("clear its fence if that is of another site", "its own fence has %s, which its plans keep to", task.Count(len(zones), "zone"))
	}
}

func (c *checker) checkFenceDatum(limit heightLimit, height, frame param) {
	switch datum, given := c.params.setting(frame), c.params.setting(height); {
	case limit.aboveSea:
		c.advise("check that it leaves room for the layers at this site", "%s is %.6g m above sea level, which its plans keep to", given.name, given.value)
	case limit.enforced && datum.value == aboveGround:
		c.problem(datum.set(aboveHome)+", and give "+given.name+" above home", "%s is a height above terrain, but plans take it for one above home", given.name)
	}
}

// checkWrittenFence says what keeps an RTL from going around the zones that are written.
func (c *checker) checkWrittenFence() {
	if !c.flight.WritesFence || c.params.mute {
		return
	}
	if c.fence.status == listUnsupported {
		c.problem("use firmware that has the fence", "it cannot store a fence, so an RTL ignores the zones")
		return
	}
	if !c.fenceEnforced() {
		c.advise("set FENCE_ENABLE to 1, and mind FENCE_RADIUS and FENCE_ALT_MAX", "FENCE_ENABLE is 0, so an RTL ignores the zones")
	}
	if kinds := c.params.setting(fenceType); !kinds.has(polygonBit) {
		c.advise(kinds.set(kinds.value+polygonBit), "FENCE_TYPE leaves out polygons, so an RTL ignores the zones")
	}
	switch planner := c.params.setting(pathPlanner); {
	case !planner.known:
		c.advise("use firmware that has path planning", "it has no OA_TYPE, so an RTL flies straight through the zones")
	case planner.off():
		c.advise(planner.set(2)+" (Dijkstra), and reboot it", "OA_TYPE is 0, so an RTL flies straight through the zones")
	}
}

func (c *checker) checkMission() {
	if restart := c.params.setting(missionRestart); restart.value != 0 {
		c.problem(restart.set(0), "MIS_RESTART is on: after a hold it would begin its first mission again")
	}
	const continuesAfterLandingBit = 1 << 2
	if options := c.params.setting(missionOptions); options.has(continuesAfterLandingBit) {
		c.advise(options.set(options.value-continuesAfterLandingBit), "MIS_OPTIONS lets it take off again after a landing, if a takeoff is stored next")
	}
	if radius, stockM := c.params.setting(waypointRadius), airframe.Stock().CornerRadiusM; radius.value > stockM {
		c.advise(radius.set(stockM), "%s is %.4g m: it must stop at corners that it would cut, which takes time", radius.name, radius.value)
	}
	const bendyRulerBit, fastWaypointsBit = 1, 1 << 2
	switch planner, options := c.params.setting(pathPlanner), c.params.setting(pathPlannerOptions); {
	case planner.has(bendyRulerBit):
		c.advise(planner.set(2)+" (Dijkstra), unless it has obstacle sensors", "OA_TYPE uses BendyRuler, which may steer it off its planned route")
	case planner.value != 0 && options.known && !options.has(fastWaypointsBit):
		c.advise(options.set(options.value+fastWaypointsBit)+" (from 4.5)", "with OA_TYPE on it stops at every waypoint, and takes longer than planned")
	}
	switch {
	case c.flight.NoPhotos:
	case c.params.setting(cameraType).off():
		c.advise("set CAM1_TYPE if the job needs pictures", "no camera is set up: it takes no pictures")
	case c.flight.Aims && c.params.setting(mountType).off():
		c.advise("set MNT1_TYPE if it has one", "no gimbal is set up: its camera is not aimed")
	}
}
