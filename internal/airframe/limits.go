// Package airframe says how one copter moves: how long its legs, corners, climbs
// and landing take, and how far it goes while it brakes.
package airframe

import "time"

// Limits are an autopilot's settings that shape a flight. The cruise speed is not
// among them, since a mission sets it.
type Limits struct {
	ClimbMPS, DescentMPS float64
	// The most acceleration, level and vertical, and the rate at which it builds.
	LevelMPS2, VerticalMPS2, JerkMPS3 float64
	// CornerRadiusM is how far inside a waypoint it may turn.
	CornerRadiusM float64
	// A landing begins with a pause above home, descends at LandingFastMPS, and
	// from a height of LandingSlowBelowM at LandingMPS.
	LandingPause                                  time.Duration
	LandingFastMPS, LandingSlowBelowM, LandingMPS float64
}

// Stock returns the limits of ArduCopter as it is shipped.
func Stock() Limits {
	return Limits{
		ClimbMPS: 2.5, DescentMPS: 1.5, LevelMPS2: 2.5, VerticalMPS2: 1, JerkMPS3: 1, CornerRadiusM: 2,
		LandingPause: 5 * time.Second, LandingFastMPS: 1.5, LandingSlowBelowM: 10, LandingMPS: 0.5,
	}
}

// StoppingM is the furthest that a copter goes, straight ahead, when its leg is
// abandoned at a speed.
func (l Limits) StoppingM(speedMPS float64) float64 {
	const responseS = 0.4
	return speedMPS*speedMPS/(2*l.LevelMPS2) + speedMPS*responseS
}
