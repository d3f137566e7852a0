package sortie

import (
	"math"
	"time"

	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
)

// stillM is the length below which a leg is no movement.
const stillM = 0.05

// Cost returns the range and the time that it takes a vehicle to fly steps, from
// At if it is airborne and from the ground if not. The range is the time at
// cruise speed, so climbs, turns, hovers and the landing all count.
func Cost(v Vehicle, steps []Step) (costM float64, d time.Duration) {
	v = v.withDefaults()
	seconds := readTrack(geo.NewPlane(v.Home), v, steps).seconds(&v.Limits, v.SpeedMPS)
	return seconds * v.SpeedMPS, time.Duration(seconds * float64(time.Second))
}

// seconds is how long a track takes to fly.
func (t track) seconds(l *airframe.Limits, speedMPS float64) float64 {
	var total float64
	var last airframe.Leg // zero at rest
	if t.grounded && len(t.points) > 1 {
		total = l.TakeoffS(0)
	}
	cruising := !t.grounded
	for i := 1; i < len(t.points); i++ {
		to := &t.points[i]
		way := t.points[i-1].toward(to)
		if i == 1 && to.terrain {
			way.Z = 0 // its height above the terrain is not known
		}
		if to.takeoff {
			total, cruising = total+max(0, way.Z)/l.ClimbMPS, false
			continue
		}
		if lengthM := math.Sqrt(way.Norm2()); lengthM > stillM {
			leg := l.Leg(lengthM, way.Mul(1/lengthM), speedMPS)
			switch {
			case cruising:
				leg.TopMPS = l.Leg(math.Inf(1), leg.Direction, speedMPS).TopMPS
			case last.RampS == 0:
				total += leg.RampS / 2
			default:
				total += l.CornerS(last, leg)
			}
			total += lengthM / leg.TopMPS
			last, cruising = leg, false
		}
		if to.holdS > 0 {
			total += last.RampS/2 + to.holdS
			last, cruising = airframe.Leg{}, false
		}
	}
	if t.ending != hovers {
		total += last.RampS/2 + t.ending.seconds(l, t.points[len(t.points)-1].upM)
	}
	return total
}

func (w *waypoint) toward(to *waypoint) r3.Vector {
	return r3.Vector{X: to.at.X - w.at.X, Y: to.at.Y - w.at.Y, Z: to.upM - w.upM}
}

func (e ending) seconds(l *airframe.Limits, upM float64) float64 {
	if e == returns {
		return l.LandingPause.Seconds() + l.LandingS(upM)
	}
	return l.LandingS(upM)
}
