package autopilot

import "fmt"

// Firmware is a release of ArduCopter 4, by its minor number.
type Firmware uint8

// The releases that are simulated. Dev47 is 4.7-dev from before its parameters
// were given SI units.
const (
	Release43 Firmware = 3
	Release44 Firmware = 4
	Dev47     Firmware = 7
	Release48 Firmware = 8
)

// ParseFirmware takes "" for Dev47.
func ParseFirmware(name string) (Firmware, error) {
	f, known := map[string]Firmware{"4.3": Release43, "4.4": Release44, "": Dev47, "4.8": Release48}[name]
	if !known {
		return 0, fmt.Errorf("the firmware %q is not simulated: use 4.3, 4.4, 4.8, or nothing for 4.7-dev", name)
	}
	return f, nil
}

// version is as in AUTOPILOT_VERSION.
func (f Firmware) version() uint32 {
	const official = 255
	if f == Dev47 {
		return 4<<24 | uint32(f)<<16
	}
	return 4<<24 | uint32(f)<<16 | official
}

// ReportsMissionState says whether MISSION_CURRENT has more than the index.
func (f Firmware) ReportsMissionState() bool { return f > Release44 }

// countsHome says whether an empty mission holds home as its item 0.
func (f Firmware) countsHome() bool { return f > Release44 }

// keepsSpeedAfterTakeoff says whether a speed that was set before the first
// waypoint began still holds for it.
func (f Firmware) keepsSpeedAfterTakeoff() bool { return f > Release44 }
