package doctor

import (
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ardupilot"
)

const (
	leastSatellites = 6
	// amplyStored is room for two large missions, as a change in flight needs.
	amplyStored = 400
)

// when returns f if it applies.
func when(applies bool, f Finding) []Finding {
	if !applies {
		return nil
	}
	return []Finding{f}
}

func (e *exam) checkGPS() []Finding {
	const underSky = "wait under open sky"
	switch {
	case e.gps == nil || e.gps.FixType == common.GPS_FIX_TYPE_NO_GPS:
		return []Finding{problem("wait if it has just booted; otherwise check the receiver's cable, and GPS1_TYPE (GPS_TYPE before 4.6)", "no GPS receiver is reported")}
	case e.gps.FixType < common.GPS_FIX_TYPE_3D_FIX:
		return []Finding{problem(underSky, "no GPS fix")}
	}
	return when(e.gps.SatellitesVisible < leastSatellites, advice(underSky, "the GPS sees only %d satellites", e.gps.SatellitesVisible))
}

func (e *exam) checkBattery() []Finding {
	switch {
	case e.reader.Setup().Unmonitored: // which the checks of the set-up say
		return nil
	case e.health == nil || e.health.BatteryRemaining < 0:
		return []Finding{problem("use a BATT_MONITOR that measures current, and set BATT_CAPACITY",
			"no battery reading, so its range is judged by the distance flown alone")}
	}
	return when(e.health.BatteryRemaining < 50, advice("fit a full one", "the battery is at %d%%", e.health.BatteryRemaining))
}

func (e *exam) checkArming() []Finding {
	const check = common.MAV_SYS_STATUS_PREARM_CHECK
	failing := e.health != nil && e.health.OnboardControlSensorsEnabled&check != 0 && e.health.OnboardControlSensorsHealth&check == 0
	why := "its pre-arm checks fail"
	if len(e.complaints) > 0 {
		why = strings.Join(e.complaints, "; ")
	}
	return when(failing, problem("wait if it has just booted; otherwise try to arm it from a ground station, which shows why",
		"it would not arm: %s", why))
}

// checkSpeed is about exported missions only: those of `run` make the speed hold.
func (e *exam) checkSpeed() []Finding {
	setup := e.reader.Setup()
	return when(setup.ForgetsSpeed && setup.Version != ardupilot.Version{}, advice("to fly those, set WPNAV_SPEED to their speed in cm/s",
		"ArduCopter %v ignores the speed in the mission files of `onboard plan`", setup.Version))
}

func (e *exam) checkStorage() []Finding {
	slots, known := e.storage.slots()
	return when(known && slots < amplyStored, advice("set BRD_SD_MISSION to 64, if it has an SD card",
		"mission storage is small: long routes are cut into sorties, and a change in flight may need a hover"))
}
