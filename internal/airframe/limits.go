// Package airframe says how one copter moves: how long its legs, corners, climbs
// and landing take, and how far it goes while it brakes.
package airframe

import (
	"math"
	"time"
)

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

const stockCornerRadiusM = 2

// Stock returns the limits of ArduCopter as it is shipped.
func Stock() Limits {
	return Limits{
		ClimbMPS: 2.5, DescentMPS: 1.5, LevelMPS2: 2.5, VerticalMPS2: 1, JerkMPS3: 1, CornerRadiusM: stockCornerRadiusM,
		LandingPause: 5 * time.Second, LandingFastMPS: 1.5, LandingSlowBelowM: 10, LandingMPS: 0.5,
	}
}

// OrStock returns stock limits for the zero value, and otherwise puts the stock
// value in place of each that no copter could fly by.
func (l Limits) OrStock() Limits {
	stock := Stock()
	if l == (Limits{}) {
		return stock
	}
	positive := func(x, otherwise float64) float64 {
		if x > 0 && !math.IsInf(x, 1) {
			return x
		}
		return otherwise
	}
	return Limits{
		ClimbMPS: positive(l.ClimbMPS, stock.ClimbMPS), DescentMPS: positive(l.DescentMPS, stock.DescentMPS),
		LevelMPS2: positive(l.LevelMPS2, stock.LevelMPS2), VerticalMPS2: positive(l.VerticalMPS2, stock.VerticalMPS2),
		JerkMPS3: positive(l.JerkMPS3, stock.JerkMPS3), CornerRadiusM: positive(l.CornerRadiusM, stock.CornerRadiusM),
		LandingPause: max(l.LandingPause, 0), LandingSlowBelowM: positive(l.LandingSlowBelowM, 0),
		LandingFastMPS: positive(l.LandingFastMPS, stock.LandingFastMPS), LandingMPS: positive(l.LandingMPS, stock.LandingMPS),
	}
}

// StoppingM is the furthest that a copter goes, straight ahead, when its leg is
// abandoned at a speed.
func (l Limits) StoppingM(speedMPS float64) float64 {
	// The braking builds at the position controller's rate, not at JerkMPS3.
	const buildMPS3, spareM = 3, 1
	return speedMPS*speedMPS/(2*l.LevelMPS2) + speedMPS*l.LevelMPS2/(2*buildMPS3) + spareM
}

// SagM is the most by which a copter that abandons a climbing leg at a speed then is
// below that leg. It stops climbing long before it stands.
func (l Limits) SagM(speedMPS float64) float64 {
	return l.StoppingM(speedMPS)*l.ClimbMPS/speedMPS - l.CoastM(l.ClimbMPS)/2
}

// CoastM is the height that it gains while it ends a climb, or loses given a negative rate.
func (l Limits) CoastM(climbMPS float64) float64 {
	const mostUpM, mostDownM = 3, 2 // what the autopilot allows for it
	return min(max(climbMPS*math.Abs(climbMPS)/(2*l.VerticalMPS2), -mostDownM), mostUpM)
}
