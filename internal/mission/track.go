package mission

import (
	"cmp"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// StillM is the length below which a leg is no movement.
const StillM = 0.05

// Track is a mission as geometry in a plane: the waypoints that its legs join.
type Track struct {
	// Points begin with where the copter is, which is no mission item.
	Points []Waypoint
	// grounded is set if it begins on the ground.
	grounded bool
	// ending is the command by which it comes down: a return to launch, a landing, or 0 for none.
	ending common.MAV_CMD
	// stows is set if it ends by levelling a gimbal.
	stows bool
}

// ComesDown is false for a track that ends in a hover.
func (t Track) ComesDown() bool { return t.ending != 0 }

// startAboveGround puts the start in the frame of a first leg that ends above terrain. Unless the
// copter's own height above that is given, the leg is taken to be level.
func (t Track) startAboveGround(measuredM float64) {
	if len(t.Points) > 1 && t.Points[1].Up.OnTerrain() {
		t.Points[0].Up = task.Altitude{M: cmp.Or(measuredM, t.Points[1].Up.M), Datum: task.AboveTerrain}
	}
}

// Waypoint is the end of one leg.
type Waypoint struct {
	At r2.Vec
	// Up is above the copter's home, or above the terrain as its autopilot knows that.
	Up      task.Altitude
	Takeoff bool
	HoldS   float64
	// ownM is the height above known ground that its work asks for, or 0.
	ownM float64
	// spareM is how much deeper than its inset it lies in a point's disk.
	spareM float64
	// TriggerM is the camera's distance along the leg: 0 for off, or unknownTrigger.
	TriggerM float64
	// SpeedMPS and LayerM are as in a Step.
	SpeedMPS, LayerM float64
	Work             []Work
	// shoots is set if a photograph is taken on leaving it, and aim is the item that the gimbal obeys until then, or nil.
	shoots bool
	aim    *mavlink.Item
	// Visit is the index of the visit that the leg leads to or is part of.
	Visit int
}

// unknownTrigger marks the legs before a mission's first trigger item.
const unknownTrigger = -1

// toward returns the leg from w to another waypoint, with Z up.
func (w *Waypoint) toward(to *Waypoint) r3.Vector {
	return r3.Vector{X: to.At.X - w.At.X, Y: to.At.Y - w.At.Y, Z: to.Up.M - w.Up.M}
}

// groundM is the length of a track over the ground.
func (t Track) groundM() float64 {
	total := 0.0
	for i := 1; i < len(t.Points); i++ {
		total += DistanceM(t.Points[i-1].At, t.Points[i].At)
	}
	return total
}

// DistanceM is the length of the way from a point of a plane to another, or through several.
func DistanceM(from r2.Vec, through ...r2.Vec) (lengthM float64) {
	for _, p := range through {
		lengthM, from = lengthM+geo.Segment{A: from, B: p}.LengthM(), p
	}
	return lengthM
}
