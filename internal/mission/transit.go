package mission

import (
	"math"

	"github.com/onboard/onboard/internal/task"
)

const (
	// hopM is the longest transit that is flown below the cruise floor.
	hopM = 50
	// levelToleranceM is the difference in height that is not worth a waypoint.
	levelToleranceM = 0.3
)

// cruise is a height on layer 0 at which a transit is flown level. Without one,
// a transit slopes from the height at one end to that at the other.
type cruise struct {
	m   float64
	set bool
	// liftM raises a transit over known ground, as far as the ceiling allows.
	liftM float64
}

func (t *tracer) cruiseM(at cruise, datum task.Datum) float64 {
	c := t.copter
	return max(clamp(c.UpM(task.Altitude{M: at.m, Datum: datum}), c.leastCruiseM(datum), c.CeilingM), t.leastM)
}

// home flies to the last waypoint, above the pad.
func (t *tracer) home(at cruise) {
	c, last := t.copter, t.last()
	upM := min(last.Up.M, c.CeilingM)
	switch {
	case at.set:
		upM = t.cruiseM(at, last.Up.Datum)
	case len(t.Points) == 1:
		upM = c.levelM(last.Up.M, last.Up.Datum)
	case c.Site.Ground != nil:
		upM = c.CruiseUpM(t.worked)
	}
	t.transit(Waypoint{At: c.Pad, Up: task.Altitude{M: max(upM, c.leastCruiseM(last.Up.Datum), t.leastM), Datum: last.Up.Datum}}, at)
}

// flyTo flies to a waypoint with the camera off, around whatever is in the
// way, and never below both its ends. One that begins above terrain follows it all the way.
func (t *tracer) flyTo(to Waypoint, at cruise) {
	c, from := t.copter, *t.last()
	if c.Site.Ground != nil {
		t.cross(to, at)
		return
	}
	corners, open := c.way(from.At, to.At)
	t.cutOff = t.cutOff || !open
	lengthM := DistanceM(from.At, append(corners, to.At)...)
	leaveM, arriveM, toleranceM := from.Up.M, to.Up.M, levelToleranceM
	if len(t.Points) == 1 {
		leaveM = c.levelM(from.Up.M, from.Up.Datum)
		if !at.set {
			toleranceM = offLayerM
		}
	}
	switch {
	case at.set:
		leaveM = max(t.cruiseM(at, to.Up.Datum), min(leaveM, arriveM))
		arriveM = leaveM
	case lengthM > hopM:
		leaveM, arriveM = max(leaveM, c.leastCruiseM(from.Up.Datum)), max(arriveM, c.leastCruiseM(to.Up.Datum))
	}
	datum := to.Up.Datum
	if from.Up.OnTerrain() && !to.Up.OnTerrain() {
		datum, arriveM = task.AboveTerrain, leaveM
	}
	if math.Abs(leaveM-from.Up.M) > toleranceM {
		t.add(Waypoint{At: from.At, Up: task.Altitude{M: leaveM, Datum: from.Up.Datum}})
	}
	flownM := 0.0
	for _, corner := range corners {
		flownM += DistanceM(t.last().At, corner)
		t.add(Waypoint{At: corner, Up: task.Altitude{M: math.Round((leaveM+(arriveM-leaveM)*flownM/lengthM)*100) / 100, Datum: datum}})
	}
	if math.Abs(arriveM-to.Up.M) > levelToleranceM || datum != to.Up.Datum {
		t.add(Waypoint{At: to.At, Up: task.Altitude{M: arriveM, Datum: datum}})
	}
	t.add(to)
}
