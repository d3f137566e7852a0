package autopilot

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Battery drains with time aloft. The aircraft flies on when it is empty, as
// ArduPilot's own simulated one does.
type Battery struct {
	// Charge is 1 when full, and below 0 past the aircraft's range.
	Charge float64
	// Drain multiplies the normal consumption.
	Drain float64
	// Unmonitored hides it from telemetry and from the failsafe.
	Unmonitored bool
}

// percent is the reading in SYS_STATUS.
func (b Battery) percent() int8 {
	if b.Unmonitored {
		return -1
	}
	return int8(math.Floor(100 * min(max(b.Charge, 0), 1)))
}

// stockPackV is the voltage of a full 3S pack.
const stockPackV = 12.6

// batteryLevel is how far the battery is past its thresholds.
type batteryLevel int

const (
	batterySound batteryLevel = iota
	batteryLow
	batteryCritical
)

func (l batteryLevel) String() string { return [...]string{"sound", "low", "critical"}[l] }

// Replace fits a full battery, which ends its failsafe.
func (a *Autopilot) Replace() {
	a.Battery.Charge, a.failsafe.battery = 1, batterySound
}

// voltage falls by a seventh from full to empty.
func (a *Autopilot) voltage() float64 {
	return a.param(paramBatteryVoltage) * (6 + float64(a.Battery.percent())/100) / 7
}

// batteryPast says which measure is past the threshold of a level, or "".
func (a *Autopilot) batteryPast(level batteryLevel) (measure string) {
	volts, milliampHours := a.param(paramBatteryLowVoltage), a.param(paramBatteryLow)
	if level == batteryCritical {
		volts, milliampHours = a.param(paramBatteryCriticalVoltage), a.param(paramBatteryCritical)
	}
	switch {
	case a.Battery.Unmonitored:
	case a.voltage() < volts:
		return "voltage"
	case max(a.Battery.Charge, 0)*a.param(paramBatteryCapacity) < milliampHours:
		return "capacity"
	}
	return ""
}

// batteryNotReady gives the pre-arm check that the battery fails, or "".
func (a *Autopilot) batteryNotReady() string {
	for level := batteryLow; level <= batteryCritical; level++ {
		if measure := a.batteryPast(level); measure != "" {
			return fmt.Sprintf("Battery 1 %v %s failsafe", level, measure)
		}
	}
	return ""
}

func (a *Autopilot) drain(dt time.Duration) {
	if !a.airborne {
		return
	}
	a.Battery.Charge -= a.Battery.Drain * a.power() * float64(dt) / float64(a.config.Endurance)
	level := batteryCritical
	for level > a.failsafe.battery && a.batteryPast(level) == "" {
		level--
	}
	if level == a.failsafe.battery {
		return
	}
	a.failsafe.battery = level
	usedMAh := (1 - a.Battery.Charge) * a.param(paramBatteryCapacity)
	a.say(common.MAV_SEVERITY_WARNING, "Battery 1 is %v %.2fV used %.0f mAh", level, a.voltage(), usedMAh)
	a.say(common.MAV_SEVERITY_WARNING, "Battery Failsafe")
	action := a.bits(paramBatteryLowAction)
	if level == batteryCritical {
		action = a.bits(paramBatteryCriticalAction)
	}
	switch action {
	case 0:
	case 1:
		a.takeMode(Land)
	default:
		a.takeMode(RTL)
	}
}
