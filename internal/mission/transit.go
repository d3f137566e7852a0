package mission

import "math"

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

func (t *tracer) cruiseM(at cruise, terrain bool) float64 {
	c := t.copter
	return max(clamp(c.UpM(Height{at.m, terrain}), c.leastCruiseM(terrain), c.CeilingM), t.leastM)
}

// home flies to the last waypoint, above the pad.
func (t *tracer) home(at cruise) {
	c, last := t.copter, t.last()
	upM := min(last.UpM, c.CeilingM)
	switch {
	case at.set:
		upM = t.cruiseM(at, last.Terrain)
	case len(t.Points) == 1:
		upM = c.levelM(last.UpM, last.Terrain)
	case c.Site.Ground != nil:
		upM = c.CruiseUpM(t.worked)
	}
	t.transit(Waypoint{At: c.Pad, UpM: max(upM, c.leastCruiseM(last.Terrain), t.leastM), Terrain: last.Terrain}, at)
}

// transit flies to a waypoint with the camera off, around whatever is in the
// way, and never below both its ends. One that begins above terrain follows it all the way.
func (t *tracer) transit(to Waypoint, at cruise) {
	c, from := t.copter, *t.last()
	if c.Site.Ground != nil {
		t.cross(to, at)
		return
	}
	corners, open := c.way(from.At, to.At)
	t.cutOff = t.cutOff || !open
	lengthM := DistanceM(from.At, append(corners, to.At)...)
	leaveM, arriveM, toleranceM := from.UpM, to.UpM, levelToleranceM
	if len(t.Points) == 1 {
		leaveM = c.levelM(from.UpM, from.Terrain)
		if !at.set {
			toleranceM = offLayerM
		}
	}
	switch {
	case at.set:
		leaveM = max(t.cruiseM(at, to.Terrain), min(leaveM, arriveM))
		arriveM = leaveM
	case lengthM > hopM:
		leaveM, arriveM = max(leaveM, c.leastCruiseM(from.Terrain)), max(arriveM, c.leastCruiseM(to.Terrain))
	}
	terrain := from.Terrain || to.Terrain
	if terrain != to.Terrain {
		arriveM = leaveM
	}
	if math.Abs(leaveM-from.UpM) > toleranceM {
		t.add(Waypoint{At: from.At, UpM: leaveM, Terrain: from.Terrain})
	}
	flownM := 0.0
	for _, corner := range corners {
		flownM += DistanceM(t.last().At, corner)
		t.add(Waypoint{At: corner, UpM: math.Round((leaveM+(arriveM-leaveM)*flownM/lengthM)*100) / 100, Terrain: terrain})
	}
	if math.Abs(arriveM-to.UpM) > levelToleranceM || terrain != to.Terrain {
		t.add(Waypoint{At: to.At, UpM: arriveM, Terrain: terrain})
	}
	t.add(to)
}
