package ardupilot

import (
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Failsafe is a reason for which an autopilot takes a mode by itself. The zero
// value is none.
type Failsafe string

// The failsafes that can be told apart.
const (
	FenceFailsafe    Failsafe = "fence"
	TerrainFailsafe  Failsafe = "terrain"
	RadioFailsafe    Failsafe = "radio"
	PositionFailsafe Failsafe = "position"
	BatteryFailsafe  Failsafe = "battery"
	StationFailsafe  Failsafe = "ground station"
)

// OfThePlace reports whether another copter is likely to meet the same failsafe by
// flying the same way.
func (f Failsafe) OfThePlace() bool { return f != "" && f != BatteryFailsafe && f != StationFailsafe }

// failsafeSigns are, for each failsafe, words of the texts that announce it, and the
// sensor that is unhealthy while it lasts.
var failsafeSigns = []struct {
	failsafe Failsafe
	words    []string
	sensor   common.MAV_SYS_STATUS_SENSOR
}{
	{FenceFailsafe, []string{"fence", "breached"}, common.MAV_SYS_STATUS_GEOFENCE},
	{BatteryFailsafe, []string{"battery", "failsafe"}, common.MAV_SYS_STATUS_SENSOR_BATTERY},
	{StationFailsafe, []string{"gcs", "failsafe"}, 0},
	{RadioFailsafe, []string{"radio", "failsafe"}, 0},
	{PositionFailsafe, []string{"ekf", "failsafe"}, common.MAV_SYS_STATUS_AHRS},
	{TerrainFailsafe, []string{"terrain", "failsafe"}, 0},
}

// announcedFailsafe returns the failsafe that an autopilot's text announces.
func announcedFailsafe(text string) Failsafe {
	text = strings.ToLower(text)
	for _, s := range failsafeSigns {
		if strings.Contains(text, s.words[0]) && strings.Contains(text, s.words[1]) && !strings.Contains(text, "cleared") {
			return s.failsafe
		}
	}
	return ""
}

// shownFailsafe returns the failsafe that an autopilot's sensors show, for when its
// text was lost.
func shownFailsafe(m *common.MessageSysStatus) Failsafe {
	for _, s := range failsafeSigns {
		if m.OnboardControlSensorsEnabled&^m.OnboardControlSensorsHealth&s.sensor != 0 {
			return s.failsafe
		}
	}
	return ""
}
