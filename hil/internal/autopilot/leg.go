package autopilot

import (
	"math"

	"github.com/golang/geo/r3"
)

// jerkShare is the part of WPNAV_JERK that gives SITL's leg times.
const jerkShare = 0.8

// limits bound a movement, in metres and seconds.
type limits struct {
	speed, speedUp, speedDown   float64
	accel, accelUp, accelCorner float64
	jerk                        float64
	// radius is how far inside a corner it may pass.
	radius float64
}

// along gives the highest speed and acceleration in a direction.
func (l limits) along(direction r3.Vector) (speed, accel float64) {
	level, steep := math.Hypot(direction.X, direction.Y), math.Abs(direction.Z)
	vertical := l.speedUp
	if direction.Z < 0 {
		vertical = l.speedDown
	}
	return min(l.speed/level, vertical/steep), min(l.accel/level, l.accelUp/steep)
}

// ramp is a gain of speed with limited jerk.
type ramp struct {
	gain, jerk float64
	// build is the time to reach full acceleration.
	build, duration float64
}

func newRamp(gain, accel, jerk float64) ramp {
	if gain == 0 {
		return ramp{}
	}
	build := min(accel/jerk, math.Sqrt(math.Abs(gain)/jerk))
	return ramp{gain: gain, jerk: math.Copysign(jerk, gain), build: build, duration: build + math.Abs(gain)/(jerk*build)}
}

// at gives the distance, speed and acceleration gained t seconds after its beginning.
func (r *ramp) at(t float64) (distance, speed, accel float64) {
	switch {
	case t >= r.duration:
		return r.gain * (t - r.duration/2), r.gain, 0
	case t > r.duration/2:
		distance, speed, accel = r.at(r.duration - t)
		return r.gain*(t-r.duration/2) + distance, r.gain - speed, accel
	case t > r.build:
		distance, speed, accel = r.at(r.build)
		t -= r.build
		return distance + speed*t + accel*t*t/2, speed + accel*t, accel
	}
	return r.jerk * t * t * t / 6, r.jerk * t * t / 2, r.jerk * t
}

// leg is a straight flight to rest with limited jerk. Its zero value goes nowhere.
type leg struct {
	direction r3.Vector
	length    float64
	// It begins at the speed entry, rises to top and falls to rest.
	entry, top     float64
	rise, fall     ramp
	total, elapsed float64
}

// newLeg begins at rest.
func newLeg(track r3.Vector, l limits) leg {
	length := track.Norm()
	if length < 1e-3 {
		return leg{}
	}
	direction := track.Mul(1 / length)
	speed, _ := l.along(direction)
	return fitLeg(direction, length, 0, speed, l)
}

// fitLeg comes as near to a speed as the length allows. It must be long enough to stop in.
func fitLeg(direction r3.Vector, length, entry, speed float64, l limits) leg {
	_, accel := l.along(direction)
	g := leg{direction: direction, length: length, entry: entry}
	spare := func(top float64) float64 {
		g.top, g.rise, g.fall = top, newRamp(top-entry, accel, jerkShare*l.jerk), newRamp(top, accel, jerkShare*l.jerk)
		return length - (entry+top)/2*g.rise.duration - top/2*g.fall.duration
	}
	if spare(speed) < 0 {
		fits, fails := entry, speed
		for range 24 {
			if middle := (fits + fails) / 2; spare(middle) >= 0 {
				fits = middle
			} else {
				fails = middle
			}
		}
		speed = fits
	}
	cruiseS := spare(speed) / speed
	g.total = g.rise.duration + cruiseS + g.fall.duration
	return g
}

// at gives distance, speed and acceleration t seconds into the leg.
func (g *leg) at(t float64) (distance, speed, accel float64) {
	switch {
	case t >= g.total:
		return g.length, 0, 0
	case t > g.total-g.fall.duration:
		distance, speed, accel = g.fall.at(g.total - t)
		return g.length - distance, speed, -accel
	}
	distance, speed, accel = g.rise.at(t)
	return distance + g.entry*t, speed + g.entry, accel
}

func (g *leg) left() float64 { return max(0, g.total-g.elapsed) }

// retime flies the rest of the leg under other limits. It fails while the
// speed is changing in a way that the new limits would not have begun.
func (g *leg) retime(l limits) bool {
	if g.left() <= g.fall.duration {
		return true
	}
	wanted, mostAccel := l.along(g.direction)
	distance, speed, accel := g.at(g.elapsed)
	if g.elapsed >= g.rise.duration {
		*g = fitLeg(g.direction, g.length-distance, speed, wanted, l)
		return true
	}
	// Once under way it builds up the acceleration that it had meant to, and so overshoots a low speed.
	first := wanted
	if g.elapsed > 0 {
		first = max(wanted, min(g.top, g.entry+mostAccel*g.rise.build))
	}
	other := fitLeg(g.direction, g.length, g.entry, first, l)
	if d, v, a := other.at(g.elapsed); math.Abs(d-distance)+math.Abs(v-speed)+math.Abs(a-accel) > 1e-9 {
		return false
	}
	other.elapsed = g.elapsed
	*g = other
	return first == wanted
}

// overlap is how long before the end of one leg the next may begin, so that the
// middle of the turn keeps within the radius and the limits.
func overlap(in, out *leg, l limits) float64 {
	longest := min(in.fall.duration, out.rise.duration)
	resolution := max(0.05, longest/1000)
	// The real aircraft swings wide of its target path, more so in sharp and hard turns. This fits SITL.
	swing := min(l.radius, 2) * min(1, l.accel/2.5, in.top/8) * (0.38 - 0.26*in.direction.Dot(out.direction))
	for t := longest; t > 0; t -= resolution {
		d1, v1, a1 := in.at(in.total - t/2)
		d2, v2, a2 := out.at(t / 2)
		sum := func(x, y float64) float64 {
			return in.direction.Mul(x).Add(out.direction.Mul(y)).Norm()
		}
		if sum(d1-in.length, d2) < l.radius-swing && sum(v1, v2) <= max(in.top, out.top)+1e-6 && sum(a1, a2) < l.accelCorner {
			return t
		}
	}
	return 0
}
