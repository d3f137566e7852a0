package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// WayHome returns, at once, the mission that takes the airborne vehicle with an
// ID home from At: trigger off, on its layer, around the zones and the pads. If
// the zones leave no way it flies straight. An unknown ID gives no steps.
func (r Request) WayHome(vehicle int) Mission {
	c := r.copter(vehicle)
	if c == nil {
		return Mission{Vehicle: vehicle}
	}
	return (&route{copter: c}).mission()
}

// Clear reports whether the vehicle with an ID may fly a straight leg. It asks
// less than planning does, so that a copter a little off its track is not
// stopped: 1 m from the fence, and just under 5 m from the pads that it avoids. A
// leg may begin, or end at home, nearer than that, if it gets no nearer between.
func (r Request) Clear(vehicle int, from, to geo.Position) bool {
	c := r.copter(vehicle)
	if c == nil {
		return false
	}
	const berthM = tightBerthM - 0.1
	leg := geo.Segment{A: c.field.plane.Project(from), B: c.field.plane.Project(to)}
	// A waypoint over a pad is one that the plan found safe, or warned of.
	pads := slices.DeleteFunc(c.pads, func(pad r2.Vec) bool { return distanceM(pad, leg.B) < berthM })
	space := aroundPads(c.fence.loose(), pads, berthM)
	return space.Leaves(leg) || c.atHome(leg.B) && space.Leaves(geo.Segment{A: leg.B, B: leg.A})
}

// Meets reports whether the vehicle with an ID, on the first aheadM of its Current,
// could come too close to another in the air on the first aheadM of that one's. A plan
// keeps its routes apart, but not from those that they replace.
func (r Request) Meets(vehicle int, aheadM float64) bool {
	c := r.copter(vehicle)
	if c == nil {
		return false
	}
	mine, meets := c.flightAhead(aheadM), false
	for _, other := range c.field.copters {
		if other != c && other.InAir() && !other.sharesPad(c) {
			theirs := other.flightAhead(aheadM)
			mine.meetings(&theirs, false, c.doubtM(other), func(_, _ *leg) { meets = true })
		}
	}
	return meets
}

// flightAhead is the first part of Current. With none, the copter stays where it is.
func (c *copter) flightAhead(aheadM float64) flight {
	held := *c
	held.Role, held.current.Ending = mission.Reserved, c.Ending()
	if len(c.current.Points) == 1 {
		held.current.Points = slices.Repeat(c.current.Points, 2)
	}
	whole := (&route{copter: &held}).flight()
	var f flight
	for _, l := range whole.legs {
		if aheadM <= 0 {
			return f
		}
		way := l.b.Sub(l.a)
		part := newLeg(l.a, l.a.Add(way.Mul(min(1, aheadM/way.Norm()))))
		part.strayM, aheadM = l.strayM, aheadM-way.Norm()
		f.add(part)
	}
	if aheadM > 0 && c.current.Ending != mission.Hovers {
		f.columns = whole.columns
	}
	return f
}

// copter lays the request out around one vehicle, taken to be airborne.
func (r Request) copter(id int) *copter {
	i := slices.IndexFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.ID == id })
	if i < 0 {
		return nil
	}
	r.Vehicles = slices.Clone(r.Vehicles)
	v := &r.Vehicles[i]
	if v.Role != mission.Airborne && v.At == (geo.Position{}) {
		v.At, v.AtAMSL = v.Home, v.HomeAMSL
	}
	v.Role, v.Layer = mission.Airborne, max(v.Layer, 0)
	f := newField(r, v.Home)
	for _, c := range f.copters {
		if c.OnGround() && len(c.Current) == 0 {
			c.layer = mission.NoLayer
		}
	}
	if len(r.Targets) == 0 && len(v.Current) == 0 {
		f.guessBand(f.copters[i])
	}
	f.copters[i].markPads()
	return f.copters[i]
}

// guessBand takes a copter to be on its layer when nothing tells how high the
// tasks are, so that it does not sink to the default altitude. Not so if it is
// still low, or others are flying by that default.
func (f *field) guessBand(c *copter) {
	level := func(c *copter) float64 { return c.AtAMSL - f.datumAMSL - c.offsetM() }
	byDefault := func(c *copter) bool { return c.Role == mission.Airborne && math.Abs(level(c)-f.AltitudeM) <= offLayerM }
	if level(c) >= cruiseFloorM && !slices.ContainsFunc(f.copters, byDefault) {
		f.lowM, f.highM = level(c), level(c)
	}
}
