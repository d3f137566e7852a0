package mission

import (
	"cmp"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
)

// A new route leaves this much of its range unused, for the rounding of its
// positions and the scale of the plane.
const (
	SpareShare  = 0.002
	spareRangeM = 2
)

// Cost returns the range and the time that it takes a vehicle to fly steps, from
// At if it is airborne and from the ground if not. The range is the time at
// cruise speed, so climbs, turns, hovers and the landing all count, and more where the wind
// makes it work harder.
func Cost(v Vehicle, steps []Step) (costM float64, d time.Duration) {
	v = v.withDefaults()
	costM, seconds := v.cost(readTrack(geo.NewPlane(v.Home), v, steps))
	return costM, time.Duration(seconds * float64(time.Second))
}

// cost is the range that a track uses, and how long it takes.
func (v *Vehicle) cost(t Track) (costM, seconds float64) {
	l, speedMPS := &v.Limits, v.SpeedMPS
	var movingS, drainedS, stillS float64
	var last airframe.Leg // zero at rest
	if t.grounded && len(t.Points) > 1 {
		stillS = l.TakeoffS(0)
	}
	cruising := !t.grounded
	for i := 1; i < len(t.Points); i++ {
		to := &t.Points[i]
		way := t.Points[i-1].toward(to)
		if to.Takeoff {
			stillS, cruising = stillS+max(0, way.Z)/l.ClimbMPS, false
			continue
		}
		if lengthM := math.Sqrt(way.Norm2()); lengthM > StillM {
			leg, drain := l.LegIn(v.Air, lengthM, way.Mul(1/lengthM), cmp.Or(to.SpeedMPS, speedMPS))
			if to.SpeedMPS > 0 {
				drain = v.Air.Drain(r2.Scale(leg.TopMPS, r2.Vec{X: leg.Direction.X, Y: leg.Direction.Y}), speedMPS)
			}
			switch {
			case cruising:
				endless, _ := l.LegIn(v.Air, math.Inf(1), leg.Direction, cmp.Or(to.SpeedMPS, speedMPS))
				leg.TopMPS = endless.TopMPS
			case last.RampS == 0:
				stillS += leg.RampS / 2
			default:
				stillS += l.CornerS(last, leg)
			}
			movingS, drainedS = movingS+lengthM/leg.TopMPS, drainedS+drain*lengthM/leg.TopMPS
			last, cruising = leg, false
		}
		if to.HoldS > 0 {
			stillS += last.RampS/2 + to.HoldS
			last, cruising = airframe.Leg{}, false
		}
	}
	if t.ComesDown() {
		stillS += last.RampS/2 + v.landingS(t.ending, t.Points[len(t.Points)-1].Up.M)
	}
	return drainedS*speedMPS + stillS*v.HoverMPS(), movingS + stillS
}

// HoverMPS is the range that each second on the spot uses.
func (v *Vehicle) HoverMPS() float64 { return v.SpeedMPS * v.Air.Drain(r2.Vec{}, v.SpeedMPS) }

// landingS is how long it takes to come down from a hover at a height.
func (v *Vehicle) landingS(ending common.MAV_CMD, upM float64) float64 {
	if ending == common.MAV_CMD_NAV_RETURN_TO_LAUNCH {
		return v.Limits.LandingPause.Seconds() + v.Limits.LandingS(upM)
	}
	return v.Limits.LandingS(upM)
}

// TakeoffM is the range that it uses to get from the ground to a hover at a height.
func (c *Copter) TakeoffM(upM float64) float64 { return c.Limits.TakeoffS(upM) * c.HoverMPS() }

// LandingM is the range that it uses to come down from a hover at a height.
func (c *Copter) LandingM(upM float64) float64 { return c.landingS(c.ending(), upM) * c.HoverMPS() }

func (c *Copter) reservePercent() float64 {
	const mostPercent = 99 // so that some range is always enough
	return clamp(c.LeastReservePercent, c.Site.ReservePercent, mostPercent)
}

// UsableM is the range of a sortie's battery, less the reserve.
func (c *Copter) UsableM(sortie int) float64 {
	reserveM := c.FullRangeM * c.reservePercent() / 100
	if sortie == 0 {
		return c.RangeM - reserveM
	}
	return c.FullRangeM - reserveM
}

// LimitM is the most that a new route may cost.
func (c *Copter) LimitM(sortie int) float64 {
	limitM := c.UsableM(sortie)*(1-SpareShare) - spareRangeM
	if c.Flying(sortie) {
		limitM -= c.StopM // it may be heading the other way
	}
	return limitM
}

// RangeFor is the full range with which LimitM would be costM.
func (c *Copter) RangeFor(costM float64) float64 {
	return (costM + spareRangeM) / (1 - SpareShare) / (1 - c.reservePercent()/100)
}
