package airframe

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// GravityMPS2 is standard gravity.
	GravityMPS2 = 9.80665
	// StockLeanMPS2 is the level acceleration at ArduCopter's stock lean limit of 30°.
	StockLeanMPS2 = 5.662
	// crawlMPS stands in for a speed over the ground of nothing or less, so that every
	// way has a finite cost.
	crawlMPS = 0.1
	mostMPS  = 60
)

// Air is the wind that a copter flies in, and what it can do against it. ArduCopter holds
// its speed over the ground until it reaches its lean limit, which gives a most airspeed.
// The zero value is calm air, with no such limit.
type Air struct {
	// WindMPS is the air's velocity, east and north.
	WindMPS r2.Vec
	// AirspeedMPS is the most airspeed, which it makes at a lean that would otherwise
	// accelerate it by LeanMPS2. That is stock if it is 0.
	AirspeedMPS, LeanMPS2 float64
}

// WindFrom is the velocity of a wind that blows from a bearing.
func WindFrom(speedMPS, fromDeg float64) r2.Vec {
	east, north := math.Sincos(fromDeg * math.Pi / 180)
	return r2.Vec{X: -east * speedMPS, Y: -north * speedMPS}
}

// CheckWind refuses a forecast that can only be a mistake.
func CheckWind(speedMPS, fromDeg float64) error {
	switch {
	case !(speedMPS >= 0 && speedMPS <= mostMPS):
		return fmt.Errorf("wind %g m/s is not between 0 and %d", speedMPS, mostMPS)
	case !(fromDeg >= 0 && fromDeg <= 360):
		return fmt.Errorf("wind from %g degrees is not between 0 and 360", fromDeg)
	}
	return nil
}

// CheckAirspeed does so for a most airspeed, which is 0 if none is given.
func CheckAirspeed(mps float64) error {
	if mps != 0 && !(mps >= 1 && mps <= mostMPS) {
		return fmt.Errorf("airspeed %g m/s is not between 1 and %d", mps, mostMPS)
	}
	return nil
}

// FromDeg is the bearing that a wind blows from, from 0 up to 360.
func FromDeg(windMPS r2.Vec) float64 {
	return math.Mod(math.Atan2(-windMPS.X, -windMPS.Y)*180/math.Pi+360, 360)
}

// Forecast is the air for a wind that was given. Unless its airspeed was given too, a
// copter is taken to make its cruise speed, and at least what a stock one does.
func Forecast(windMPS r2.Vec, airspeedMPS, cruiseMPS float64) Air {
	const stockMPS = 10
	return Air{WindMPS: windMPS, AirspeedMPS: cmp.Or(airspeedMPS, max(cruiseMPS, stockMPS))}
}

// OrCalm is calm air in place of one that makes next to no difference at a speed.
func (a Air) OrCalm(speedMPS float64) Air {
	if a.RoundTripToll(speedMPS) < 1.005 {
		return Air{}
	}
	return a
}

// Calm reports whether it is the zero value.
func (a Air) Calm() bool { return a.AirspeedMPS == 0 }

// HeadwayMPS is the most that it makes straight into the wind.
func (a Air) HeadwayMPS() float64 {
	if a.Calm() {
		return math.Inf(1)
	}
	return a.AirspeedMPS - math.Sqrt(r2.Norm2(a.WindMPS))
}

// TooStrong reports whether the wind leaves it too little headway to be flown at all.
func (a Air) TooStrong() bool { return a.HeadwayMPS() < a.AirspeedMPS/10 }

// GroundMPS is how fast it goes along a unit vector, when it is asked for a speed.
func (a Air) GroundMPS(direction r2.Vec, speedMPS float64) float64 {
	if a.Calm() {
		return speedMPS
	}
	acrossMPS := r2.Cross(a.WindMPS, direction)
	ahead := a.AirspeedMPS*a.AirspeedMPS - acrossMPS*acrossMPS
	if ahead < 0 {
		return min(speedMPS, crawlMPS)
	}
	return min(speedMPS, max(r2.Dot(a.WindMPS, direction)+math.Sqrt(ahead), crawlMPS))
}

// Drain is how many seconds of cruise in calm air a second at a velocity over the ground
// uses up. It is never under 1, since a real copter saves little by flying slower.
func (a Air) Drain(groundMPS r2.Vec, cruiseMPS float64) float64 {
	throughMPS := math.Sqrt(r2.Norm2(r2.Sub(groundMPS, a.WindMPS)))
	if a.Calm() || throughMPS <= cruiseMPS {
		return 1
	}
	// By momentum theory, power goes with thrust to the power of 1.5.
	thrust2 := func(mps float64) float64 {
		dragMPS2 := a.dragMPS2(min(mps, a.AirspeedMPS))
		return GravityMPS2*GravityMPS2 + dragMPS2*dragMPS2
	}
	root := math.Sqrt(thrust2(throughMPS) / thrust2(cruiseMPS))
	return root * math.Sqrt(root)
}

// Toll is how many times its length a level leg along a unit vector takes of the range.
func (a Air) Toll(direction r2.Vec, speedMPS float64) float64 {
	groundMPS := a.GroundMPS(direction, speedMPS)
	return speedMPS / groundMPS * a.Drain(r2.Scale(groundMPS, direction), speedMPS)
}

// RoundTripToll is the Toll of flying straight into the wind and back.
func (a Air) RoundTripToll(speedMPS float64) float64 {
	downwind := r2.Vec{X: 1}
	if a.WindMPS != (r2.Vec{}) {
		downwind = r2.Unit(a.WindMPS)
	}
	return (a.Toll(downwind, speedMPS) + a.Toll(r2.Scale(-1, downwind), speedMPS)) / 2
}

// dragMPS2 is that of a typical copter, half of which goes with the square of the airspeed.
func (a Air) dragMPS2(throughMPS float64) float64 {
	share := throughMPS / a.AirspeedMPS
	return cmp.Or(a.LeanMPS2, StockLeanMPS2) * share * (1 + math.Abs(share)) / 2
}

// OverrunM is how much further it goes when it brakes straight downwind, where holding
// against the wind leaves it too little lean for an acceleration.
func (a Air) OverrunM(speedMPS, accelMPS2 float64) (m float64) {
	const steps, leastMPS2 = 20, 0.2
	windMPS, stepMPS := r2.Norm(a.WindMPS), min(speedMPS, r2.Norm(a.WindMPS))/steps
	for i := 0.5; i < steps && stepMPS > 0; i++ {
		leftMPS2 := max(cmp.Or(a.LeanMPS2, StockLeanMPS2)+a.dragMPS2(i*stepMPS-windMPS), leastMPS2)
		m += i * stepMPS * stepMPS * max(0, 1/leftMPS2-1/accelMPS2)
	}
	return m
}
