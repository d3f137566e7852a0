package sortie

import (
	"math"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/planner"
)

// airspace tells the planner the transits of the copters that have one fence. It
// traces each as a mission would.
type airspace struct {
	*problem
	// guide flies the transits between tasks for them all. It ignores the pads, which
	// differ from copter to copter and are seldom in the way but near home.
	guide *mission.Copter
}

func (a *airspace) Transit(from, to planner.Place) planner.Transit {
	c, sortie := a.guide, 1
	pieceAt := func(p planner.Place) *mission.Piece {
		if p.Task >= 0 {
			return a.work[p.Task].Piece
		}
		c, sortie = a.routes[p.Vehicle].Copter, a.routes[p.Vehicle].Sortie
		return nil
	}
	left, reached := pieceAt(from), pieceAt(to)
	t := cruisingTransit(c, sortie, left, from.At, reached, to.At)
	addPace(&t, c, left, reached, mission.DistanceM(from.At, to.At))
	return t
}

// addPace adds to a transit of some length what the changes of speed at its ends take.
func addPace(t *planner.Transit, c *mission.Copter, left, reached *mission.Piece, lengthM float64) {
	slow := func(p *mission.Piece) bool { return p != nil && c.PaceMPS(p.Target) > 0 }
	switch {
	case slow(left) && slow(reached) && c.StaysSlow(left.Target, reached.Target, lengthM):
		if lengthM > mission.StillM {
			t.ExtraM += c.HoverMPS() * max(0, lengthM/c.PaceMPS(left.Target)-lengthM/c.Limits.Leg(lengthM, r3.Vector{X: 1}, c.SpeedMPS).TopMPS)
		}
		return
	case slow(reached):
		t.Demand, t.ExtraM = t.Demand+2, t.ExtraM+c.StopM/2+mission.CornerHoldS*c.HoverMPS()
	}
	if slow(left) {
		t.Demand++
	}
}

// cruisingTransit is that of a copter's sortie from a place in one piece to a place in another, at cruise speed.
func cruisingTransit(c *mission.Copter, sortie int, left *mission.Piece, from r2.Vec, reached *mission.Piece, to r2.Vec) planner.Transit {
	if left != nil && reached != nil && left.Height == reached.Height && (!left.Slopes() && !reached.Slopes() || from == to && sameHeights(left.Target, reached.Target)) {
		// Most transits need no tracing.
		cruises := c.UpM(left.Height) == c.CruiseUpM(left.Height)
		if from == to || cruises && c.Airspace.Clear(geo.Segment{A: from, B: to}) {
			return planner.Transit{Demand: transitItems(c, 0, left, reached, from == to)}
		}
	}
	points, open := c.TraceTransit(sortie, left, from, reached, to)
	first, last := &points[0], &points[len(points)-1]
	t := planner.Transit{RiseM: last.Up.M - first.Up.M, Demand: transitItems(c, len(points)-2, left, reached, false)}
	for _, w := range points[1 : len(points)-1] {
		// A bend for the ground within a disk is not flown to if the disk is touched before it.
		if c.Site.Ground != nil && (inDisk(left, w.At) || inDisk(reached, w.At)) {
			continue
		}
		t.Via = append(t.Via, r3.Vector{X: w.At.X, Y: w.At.Y, Z: w.Up.M - first.Up.M})
	}
	// The vehicle's overhead has the takeoff and the landing for the lowest height.
	switch {
	case !open:
		t.ExtraM = math.Inf(1)
	case reached == nil:
		t.ExtraM = c.LandingM(last.Up.M) - c.LandingM(lowestCruiseM(c))
	case first.Takeoff:
		t.ExtraM = c.TakeoffM(first.Up.M) - c.TakeoffM(lowestCruiseM(c))
	}
	return t
}

// sameHeights reports whether two targets are as high as each other wherever they meet.
func sameHeights(a, b *mission.Target) bool {
	return a == b || a.Altitude == b.Altitude && a.HeightsM == nil && b.HeightsM == nil
}

// inDisk reports whether a place is within the disk of a piece, which may be nil, and off its centre.
func inDisk(p *mission.Piece, at r2.Vec) bool {
	return p != nil && at != p.Centre && mission.DistanceM(at, p.Centre) < p.RadiusM
}

// transitItems counts the mission items of a transit that are no task's vertices.
func transitItems(c *mission.Copter, turns int, from, to *mission.Piece, meet bool) float64 {
	leavesLine, reachesLine := from != nil && !from.IsPoint(), to != nil && !to.IsPoint()
	if leavesLine && reachesLine && meet && from.Target.TriggerM == to.Target.TriggerM && from.Target.View == to.Target.View {
		if c.Camera.Absent {
			return -1 // lines that meet share a waypoint, and leave the trigger on
		}
		return 0 // and the photograph there takes an item
	}
	items := turns
	for _, more := range [...]bool{leavesLine, reachesLine, to == nil} {
		if more {
			items++
		}
	}
	return float64(items)
}

func lowestCruiseM(c *mission.Copter) float64 {
	return c.CruiseUpM(task.Altitude{M: c.Site.LowM, Datum: task.AboveHome})
}

// timing tells the planner the legs and corners of the copters that have these
// limits, this air and this speed.
type timing struct {
	limits   airframe.Limits
	air      airframe.Air
	speedMPS float64
	// stopM is the least length of a level leg that reaches that speed.
	stopM float64
}

// Leg gives a copter that must work harder against the wind the speed at which it would drain as much.
func (t *timing) Leg(lengthM float64, direction r3.Vector) planner.Leg {
	if direction.Z == 0 && lengthM >= t.stopM && t.air.Calm() { // as most are
		return planner.Leg{Direction: direction, TopMPS: t.speedMPS, RampS: t.stopM / t.speedMPS}
	}
	leg, drain := t.limits.LegIn(t.air, lengthM, direction, t.speedMPS)
	return planner.Leg{Direction: direction, TopMPS: leg.TopMPS / drain, RampS: leg.RampS}
}

// CornerS takes a copter to hold at every corner that it would cut wide, although
// a mission spares it those that have room.
func (t *timing) CornerS(in, out planner.Leg) float64 {
	a, b := airframe.Leg(in), airframe.Leg(out)
	if t.limits.CornerRadiusM > mission.AllowedCutM && t.limits.Turn(a, b).CutM > mission.AllowedCutM {
		return (in.RampS+out.RampS)/2 + mission.CornerHoldS
	}
	return t.limits.CornerS(a, b)
}
