package airframe

import (
	"math"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"
)

// These fit ArduCopter SITL. docs/missions.md has the model.
const (
	// jerkShare is the part of the jerk limit that a leg gets, on average.
	jerkShare = 0.8
	// stockCutS is what cutting the sharpest corner saves a stock copter over
	// stopping at it.
	stockCutS = 3.4
	// waypointS is what even a waypoint on a straight line costs.
	waypointS = 0.3
	// leanMPS2 is the acceleration at the stock lean limit of 30°.
	leanMPS2 = 5.7
	// spoolS is what a takeoff takes before its climb, and touchS what a landing
	// takes after its descent.
	spoolS, touchS = 3.25, 2.5
)

// Leg is a straight flight. The autopilot plans each from rest to rest, and
// overlaps it with the next by as much as the corner allows.
type Leg struct {
	// Direction is a unit vector, with Z up.
	Direction r3.Vector
	// TopMPS is its highest speed, and RampS the time to reach that from rest.
	// Starting and stopping each lose half of RampS.
	TopMPS, RampS float64
}

// Leg returns how a length, which may be endless, is flown in a direction.
func (l Limits) Leg(lengthM float64, direction r3.Vector, speedMPS float64) Leg {
	level, jerkMPS3 := math.Sqrt(max(0, 1-direction.Z*direction.Z)), jerkShare*l.JerkMPS3
	topMPS := 1 / max(level/speedMPS, direction.Z/l.ClimbMPS, -direction.Z/l.DescentMPS)
	mostMPS2 := 1 / max(level/l.LevelMPS2, math.Abs(direction.Z)/l.VerticalMPS2)
	buildMPS := mostMPS2 * mostMPS2 / jerkMPS3 // gained while the acceleration builds and eases
	ramp := func(mps float64) float64 {
		if mps < buildMPS {
			return 2 * math.Sqrt(mps/jerkMPS3)
		}
		return (mps + buildMPS) / mostMPS2
	}
	if rampS := ramp(topMPS); topMPS*rampS <= lengthM {
		return Leg{direction, topMPS, rampS}
	}
	// It is too short to reach that: speeding up and slowing down take all of it.
	if topMPS = (math.Sqrt(buildMPS*buildMPS+4*mostMPS2*lengthM) - buildMPS) / 2; topMPS < buildMPS {
		topMPS = math.Cbrt(lengthM * lengthM * jerkMPS3 / 4)
	}
	return Leg{direction, topMPS, ramp(topMPS)}
}

// LegIn is Leg in a wind. It also returns the Drain at the leg's highest speed.
func (l Limits) LegIn(air Air, lengthM float64, direction r3.Vector, speedMPS float64) (leg Leg, drain float64) {
	level := r2.Vec{X: direction.X, Y: direction.Y}
	if air.Calm() || level == (r2.Vec{}) {
		return l.Leg(lengthM, direction, speedMPS), air.Drain(level, speedMPS)
	}
	leg = l.Leg(lengthM, direction, air.GroundMPS(r2.Scale(1/math.Sqrt(r2.Norm2(level)), level), speedMPS))
	return leg, air.Drain(r2.Scale(leg.TopMPS, level), speedMPS)
}

// CornerS is the time lost between two legs, at a waypoint with no hold.
func (l Limits) CornerS(in, out Leg) float64 {
	turn := math.Sqrt(out.Direction.Sub(in.Direction).Norm2()) / 2 // sine of half the angle
	// They overlap by the shorter ramp at most, and in a reversal by CutS.
	cutS := l.CutS()
	overlapS := min(out.RampS, in.RampS, cutS/math.Sqrt(turn))
	if turn*overlapS*overlapS*overlapS > 2*cutS*cutS*cutS {
		// A turn of under 30° is missed by the cube of the overlap, which the radius bounds.
		overlapS = cutS * math.Cbrt(2/turn)
	}
	if 2*turn*l.LevelMPS2 > leanMPS2 {
		// Their accelerations add up to more than it can follow.
		overlapS = min(overlapS, leanMPS2/(turn*jerkShare*l.JerkMPS3))
	}
	return (out.RampS+in.RampS)/2 - overlapS + waypointS
}

// Turn bounds how far a corner is rounded.
type Turn struct {
	// CutM is the most by which the waypoint is missed, and ReachM the furthest
	// from it that the copter is off its legs.
	CutM, ReachM float64
}

// Turn returns the bounds of the corner between two legs.
func (l Limits) Turn(in, out Leg) Turn {
	overlapS, jerkMPS3 := min(in.RampS, out.RampS), jerkShare*l.JerkMPS3
	// midway is how far along a leg, from the waypoint, half the overlap goes.
	midway := func(leg Leg) r3.Vector {
		buildS := (leg.RampS - math.Sqrt(max(0, leg.RampS*leg.RampS-4*leg.TopMPS/jerkMPS3))) / 2
		s, steadyS := overlapS/2, max(0, overlapS/2-buildS)
		return leg.Direction.Mul(jerkMPS3 * (s*s*s - steadyS*steadyS*steadyS) / 6)
	}
	return Turn{min(l.CornerRadiusM, midway(out).Sub(midway(in)).Norm()), max(in.TopMPS, out.TopMPS) * overlapS / 2}
}

// CutS is what cutting the sharpest corner saves over stopping at it. It goes with
// the time that the jerk takes to move the copter by the corner radius.
func (l Limits) CutS() float64 {
	if ratio := l.CornerRadiusM / (stockCornerRadiusM * l.JerkMPS3); ratio != 1 { // the root is slow
		return stockCutS * math.Cbrt(ratio)
	}
	return stockCutS
}

// StopM is the range lost by stopping between two long legs.
func (l Limits) StopM(speedMPS float64) float64 {
	return l.Leg(math.Inf(1), r3.Vector{X: 1}, speedMPS).RampS * speedMPS
}

// TakeoffS is the time from the start to a hover at a height.
func (l Limits) TakeoffS(upM float64) float64 {
	return spoolS + l.Leg(math.Inf(1), r3.Vector{Z: 1}, 1).RampS + upM/l.ClimbMPS
}

// UpAndDownS is the time that it takes to gain a height and lose it again.
func (l Limits) UpAndDownS(heightM float64) float64 {
	return heightM * (1/l.ClimbMPS + 1/l.DescentMPS)
}

// LandingS is the time from a hover at a height until the copter knows that it is
// down, without the LandingPause.
func (l Limits) LandingS(upM float64) float64 {
	fastMPS := max(l.LandingFastMPS, l.LandingMPS)
	rampsS := fastMPS / min(l.VerticalMPS2, 1)
	return touchS + rampsS + max(0, upM-l.LandingSlowBelowM)/fastMPS + min(max(upM, 0), l.LandingSlowBelowM)/l.LandingMPS
}
