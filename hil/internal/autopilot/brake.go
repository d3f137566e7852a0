package autopilot

import (
	"math"

	"github.com/golang/geo/r3"
)

// The position controller's stock tuning.
const (
	// brakeJerkMS3 is less than is asked for, since the airframe lags.
	brakeJerkMS3 = 3.2
	positionGain = 1.0
	velocityGain = 2.0
	// hardestMS2 is what the greatest lean angle gives.
	hardestMS2 = 5.6
	// turnLagS is how late the airframe follows a leg that begins while it brakes from speed.
	turnLagS = 0.7
)

// brake takes a velocity away with limited jerk, as GUIDED does when it has no target.
type brake struct {
	velocity         r3.Vector
	accel, mostAccel float64
}

// advance returns the distance covered in dt seconds.
func (b *brake) advance(dt float64) r3.Vector {
	if b.velocity == (r3.Vector{}) {
		return r3.Vector{}
	}
	before, speed := b.velocity, b.velocity.Norm()
	b.accel = brakingAccel(b.accel, b.mostAccel, speed, dt)
	b.velocity = before.Mul(max(0, 1-b.accel*dt/speed))
	return before.Add(b.velocity).Mul(dt / 2)
}

// brakingAccel builds an acceleration up for dt seconds, and eases it off as the speed to be lost runs out.
func brakingAccel(accel, most, speed, dt float64) float64 {
	return min(accel+brakeJerkMS3*dt, most, math.Sqrt(2*brakeJerkMS3*speed))
}

// stoppingDistance is how far ahead the waypoint controller puts its target when it starts afresh.
func stoppingDistance(speed, accel float64) float64 {
	if speed < accel/positionGain {
		return speed / positionGain
	}
	return speed*speed/(2*accel) + accel/(2*positionGain*positionGain)
}

// closingSpeed is the inverse of stoppingDistance.
func closingSpeed(distance, accel float64) float64 {
	linear := accel / (positionGain * positionGain)
	if distance < linear {
		return distance * positionGain
	}
	return math.Sqrt(2 * accel * (distance - linear/2))
}

// pursuit is the aircraft closing on a target that has leapt ahead of it.
type pursuit struct {
	// gap is from the target to the aircraft. velocity is what the aircraft has
	// beyond the speed of the legs.
	gap, velocity r3.Vector
	accel         float64
	// lagS is what is left of turnLagS.
	lagS float64
}

func (p *pursuit) ended() bool { return p.gap == r3.Vector{} && p.velocity == r3.Vector{} }

// wanted is the velocity that closes the gap.
func (p *pursuit) wanted() r3.Vector {
	distance := p.gap.Norm()
	if distance == 0 {
		return r3.Vector{}
	}
	return p.gap.Mul(-closingSpeed(distance, p.accel) / distance)
}

// advance closes in for dt seconds. The controller asks for the legs' full velocity
// even while the target is held back, by slip, so the gap closes that much faster.
func (p *pursuit) advance(dt float64, slip r3.Vector) {
	before := p.wanted()
	p.gap = p.gap.Add(p.velocity.Add(slip).Mul(dt))
	wanted := p.wanted()
	change := wanted.Sub(before).Add(wanted.Sub(p.velocity).Mul(velocityGain * dt))
	if most := hardestMS2 * dt; change.Norm() > most {
		change = change.Normalize().Mul(most)
	}
	if p.velocity = p.velocity.Add(change); p.gap.Norm()+p.velocity.Norm()+slip.Norm() < 0.005 {
		*p = pursuit{}
	}
}
