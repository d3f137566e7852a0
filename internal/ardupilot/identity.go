package ardupilot

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// IsCopter says whether a heartbeat is that of an ArduCopter.
func IsCopter(beat *common.MessageHeartbeat) bool {
	switch beat.Type {
	case common.MAV_TYPE_QUADROTOR, common.MAV_TYPE_HEXAROTOR, common.MAV_TYPE_OCTOROTOR, common.MAV_TYPE_TRICOPTER,
		common.MAV_TYPE_DECAROTOR, common.MAV_TYPE_DODECAROTOR, common.MAV_TYPE_COAXIAL, common.MAV_TYPE_HELICOPTER:
		return beat.Autopilot == common.MAV_AUTOPILOT_ARDUPILOTMEGA
	}
	return false
}

// Version is a release of ArduCopter. The zero value is an unknown one, which
// counts as older than any.
type Version struct{ Major, Minor, Patch uint8 }

var (
	oldestSupported = Version{Major: 4, Minor: 3}
	// keepsSpeedFrom is the first release that obeys a DO_CHANGE_SPEED straight after the takeoff.
	keepsSpeedFrom = Version{Major: 4, Minor: 5}
)

func versionOf(m *common.MessageAutopilotVersion) Version {
	v := m.FlightSwVersion
	return Version{Major: uint8(v >> 24), Minor: uint8(v >> 16), Patch: uint8(v >> 8)}
}

// String returns the likes of "4.5.7", or "unknown".
func (v Version) String() string {
	if v == (Version{}) {
		return "unknown"
	}
	return fmt.Sprintf("%d.%d.%d", v.Major, v.Minor, v.Patch)
}

// before compares releases, whatever their patches.
func (v Version) before(other Version) bool {
	return v.Major < other.Major || v.Major == other.Major && v.Minor < other.Minor
}
