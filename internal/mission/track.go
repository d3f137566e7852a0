package mission

import (
	"math"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
)

// StillM is the length below which a leg is no movement.
const StillM = 0.05

// Track is a mission as geometry in a plane: the waypoints that its legs join.
type Track struct {
	// Points begin with where the copter is, which is no mission item.
	Points []Waypoint
	// Grounded is set if it begins on the ground.
	Grounded bool
	Ending   Ending
}

// Waypoint is the end of one leg.
type Waypoint struct {
	At r2.Vec
	// UpM is above the copter's home, or with Terrain above the ground.
	UpM     float64
	Terrain bool
	Takeoff bool
	HoldS   float64
	// spareM is how much deeper than its inset it lies in a point's disk.
	spareM float64
	// TriggerM is the camera's distance along the leg: 0 for off, or unknownTrigger.
	TriggerM float64
	Work     []Work
	// Visit is the index of the visit that the leg leads to or is part of.
	Visit int
}

// unknownTrigger marks the legs before a mission's first trigger item.
const unknownTrigger = -1

// toward returns the leg from w to another waypoint, with Z up.
func (w *Waypoint) toward(to *Waypoint) r3.Vector {
	return r3.Vector{X: to.At.X - w.At.X, Y: to.At.Y - w.At.Y, Z: to.UpM - w.UpM}
}

// Ending is how a mission comes down after its last waypoint.
type Ending int

// The endings.
const (
	Hovers  Ending = iota // it does not
	Returns               // by a return to launch
	Lands                 // by a landing where it is
)

// Seconds is how long it takes to come down from a hover at a height.
func (e Ending) Seconds(l *airframe.Limits, upM float64) float64 {
	if e == Returns {
		return l.LandingPause.Seconds() + l.LandingS(upM)
	}
	return l.LandingS(upM)
}

// DistanceM is the length of a track over the ground.
func (t Track) DistanceM() float64 {
	total := 0.0
	for i := 1; i < len(t.Points); i++ {
		total += distanceM(t.Points[i-1].At, t.Points[i].At)
	}
	return total
}

// Seconds is how long a track takes to fly at a cruise speed.
func (t Track) Seconds(l *airframe.Limits, speedMPS float64) float64 {
	var total float64
	var last airframe.Leg // zero at rest
	if t.Grounded && len(t.Points) > 1 {
		total = l.TakeoffS(0)
	}
	cruising := !t.Grounded
	for i := 1; i < len(t.Points); i++ {
		to := &t.Points[i]
		way := t.Points[i-1].toward(to)
		if i == 1 && to.Terrain {
			way.Z = 0 // its height above the terrain is not known
		}
		if to.Takeoff {
			total, cruising = total+max(0, way.Z)/l.ClimbMPS, false
			continue
		}
		if lengthM := math.Sqrt(way.Norm2()); lengthM > StillM {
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
		if to.HoldS > 0 {
			total += last.RampS/2 + to.HoldS
			last, cruising = airframe.Leg{}, false
		}
	}
	if t.Ending != Hovers {
		total += last.RampS/2 + t.Ending.Seconds(l, t.Points[len(t.Points)-1].UpM)
	}
	return total
}

func distanceM(a, b r2.Vec) float64 { return geo.Segment{A: a, B: b}.LengthM() }
