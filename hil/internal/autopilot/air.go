package autopilot

import (
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/golang/geo/r3"
)

const (
	gravityMS2 = 9.80665
	// stockLeanMS2 is the level force, per unit of mass, at the stock lean limit of 30°.
	stockLeanMS2 = 5.662
	// linearShare is the part of SITL's drag, at that lean, that goes with the airspeed
	// and not with its square.
	linearShare = 0.44
	// cleanMS stands in for the airspeed of an aircraft that has no limit.
	cleanMS = 30
)

// air is the wind that the aircraft is in, and how it leans against it.
type air struct {
	// speedMS and fromDeg follow their parameters with a lag, as in SITL.
	speedMS, fromDeg float64
	// steady is the wind at the aircraft's height, without its gusts.
	steady r3.Vector
	// tilt is the level part of the thrust over its upward part.
	tilt r3.Vector
}

// blow moves the wind on, and returns it at the aircraft.
func (a *Autopilot) blow(dt float64) r3.Vector {
	const rootProfile = 0
	w, share := &a.air, min(1, dt/max(a.param(paramWindLag), 0.1))
	w.speedMS += share * (a.param(paramWindSpeed) - w.speedMS)
	w.fromDeg += share * math.Remainder(a.param(paramWindFrom)-w.fromDeg, 360)
	if w.steady = (r3.Vector{}); w.speedMS > 0 && a.airborne {
		speedMS := w.speedMS
		if a.param(paramWindProfile) == rootProfile {
			speedMS *= math.Sqrt(min(max(a.heightM()/max(a.param(paramWindFullFrom), 1), 0), 1))
		}
		east, north := math.Sincos(w.fromDeg * math.Pi / 180)
		w.steady = r3.Vector{X: -east * speedMS, Y: -north * speedMS}
	}
	if a.param(paramWindTurbulence) == 0 {
		return w.steady
	}
	// SITL's turbulence is white noise, which the aircraft's mass all but hides. These
	// gusts last for seconds, as real ones do.
	s := a.uptime.Seconds() + 100*float64(a.config.Serial)
	gust := r3.Vector{X: math.Sin(s/0.9) + math.Sin(s/2.3), Y: math.Sin(s/1.1) + math.Sin(s/2.9)}
	return w.steady.Add(gust.Mul(a.param(paramWindTurbulence) / 4))
}

// dragMS2 is what the thrust must give to move through the air at a velocity.
func (a *Autopilot) dragMS2(through r3.Vector) r3.Vector {
	mostMS := a.config.AirspeedMS
	if mostMS == 0 {
		mostMS = cleanMS
	}
	return through.Mul(stockLeanMS2 / mostMS * (linearShare + (1-linearShare)*through.Norm()/mostMS))
}

// lean finds the tilt that the last step took, and holds the aircraft back by what its
// lean limit does not give. Keeping to the track comes before speed along it.
func (a *Autopilot) lean(before, wind r3.Vector, dt float64) {
	m := &a.flight
	thrust := m.velocity.Sub(before).Mul(1 / dt).Add(a.dragMS2(before.Sub(wind)))
	liftMS2 := max(gravityMS2+thrust.Z, gravityMS2/2)
	thrust.Z = 0
	given := thrust
	if mostMS2 := liftMS2 * math.Tan(a.metres(paramLean)*math.Pi/180); thrust.Norm() > mostMS2 {
		track := r3.Vector{X: m.current.direction.X, Y: m.current.direction.Y}.Normalize()
		across := thrust.Sub(track.Mul(thrust.Dot(track)))
		if acrossMS2 := across.Norm(); acrossMS2 < mostMS2 {
			given = across.Add(track.Mul(math.Copysign(math.Sqrt(mostMS2*mostMS2-acrossMS2*acrossMS2), thrust.Dot(track))))
		} else {
			given = across.Mul(mostMS2 / acrossMS2)
		}
	}
	if a.config.AirspeedMS == 0 {
		given = thrust
	}
	if given != thrust {
		m.push(given.Sub(thrust).Mul(dt))
	}
	a.air.tilt = given.Mul(1 / liftMS2)
}

// power is the battery's drain, as a share of that in level flight at 10 m/s in calm air.
// It follows the thrust as SITL's does.
func (a *Autopilot) power() float64 {
	const cruiseMS, exponent = 10, 0.3
	if a.config.AirspeedMS == 0 {
		return 1
	}
	cruise := min(a.dragMS2(r3.Vector{X: cruiseMS}).X, stockLeanMS2) / gravityMS2
	return math.Pow((1+a.air.tilt.Norm2())/(1+cruise*cruise), exponent)
}

func (a *Autopilot) attitude() message.Message {
	yaw, tilt := math.Remainder(float64(a.courseCentidegrees())*math.Pi/18000, 2*math.Pi), a.air.tilt
	east, north := math.Sincos(yaw)
	ahead, right := tilt.X*east+tilt.Y*north, tilt.X*north-tilt.Y*east
	return &common.MessageAttitude{
		TimeBootMs: uint32(a.uptime.Milliseconds()),
		Roll:       float32(math.Atan2(right, math.Hypot(1, ahead))), Pitch: float32(-math.Atan(ahead)), Yaw: float32(yaw),
	}
}

// windEstimate is nil unless the navigation filter has been told the drag.
func (a *Autopilot) windEstimate() message.Message {
	if a.param(paramDragCoefficient) == 0 || !a.airborne {
		return nil
	}
	w := a.air.steady
	return &ardupilotmega.MessageWind{Direction: float32(math.Atan2(-w.X, -w.Y) * 180 / math.Pi), Speed: float32(w.Norm())}
}
