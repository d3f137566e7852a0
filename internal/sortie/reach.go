package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

// shortestPieceM is the least of a line that is worth a sortie at the edge of reach.
const shortestPieceM = 20

// withinReach returns the work that some copter could fly as a sortie's only visit,
// and leaves the rest. What a copter's mission holds already is taken to be in reach.
func (p *planning) withinReach(work []mission.Visit) []mission.Visit {
	held := emptyRoutes(p.workers, 0)
	mission.Resume(held, work)
	routes := append(emptyRoutes(p.workers.Only(airborne), 0), emptyRoutes(p.workers.Only(launches), 1)...)
	q := p.newProblem(routes, mission.Remaining(work, held...))
	for i, w := range q.work {
		t := &q.Tasks[i]
		if t.Split {
			t.DwellM += 2 * shortestPieceM
		}
		t.InReach = t.InReach && p.Terrain == nil && slices.ContainsFunc(routes, func(r mission.Route) bool {
			return surelyReaches(&r, w) && r.Copter.Airspace.Connects(r.Copter.Pad, w.In)
		})
	}
	unreachable, err := planner.Unreachable(p.searching, q.Problem)
	p.err = err
	return p.leaveUnreachable(work, q, unreachable)
}

// surelyReaches reports whether a route's sortie has range and storage to spare for work alone, if
// there is a way to it. Among many zones a true round trip to every task takes long to find.
func surelyReaches(r *mission.Route, w mission.Visit) bool {
	const detour, detourItems = 1.5, 100
	c := r.Copter
	flownM := mission.DistanceM(r.Start(), w.In) + w.Span.LengthM() + mission.DistanceM(w.Out, c.Pad)
	upwindToll := 2*c.Air.RoundTripToll(c.SpeedMPS) - 1
	costM := roundTripM(c, w.Piece, detour*upwindToll*flownM/2) + float64(w.Items())*c.StopM + (w.Piece.HoldS+w.Piece.DwellS())*c.SpeedMPS
	if costM += w.Span.LengthM() * c.SlowingM(w.Piece.Target); c.Site.Ground == nil {
		costM += c.ClimbM(w.Piece, w.Span)
	}
	return costM < c.LimitM(r.Sortie) && w.Items()+detourItems < c.MaxItems && c.MayDo(w.Piece, r.Sortie)
}

// leaveUnreachable returns work without what the planner says that no copter can do.
func (p *planning) leaveUnreachable(work []mission.Visit, q *problem, unassigned []planner.Unassigned) []mission.Visit {
	var gone mission.Route
	causes := map[*mission.Piece][]Unassigned{}
	for _, u := range unassigned {
		if u.Reason == planner.FleetFull || u.Reason == planner.OutOfTime {
			continue
		}
		task := indexOf(u.Task)
		w := q.work[task]
		if !w.Piece.IsPoint() {
			// The edge of reach moves a little from plan to plan, and must free no sliver.
			s, sliverM := q.stretchOf(task, u.FromM, u.ToM), shortestPieceM+p.radiusM/1000
			if s.FromM-w.Span.FromM < sliverM {
				s.FromM = w.Span.FromM
			}
			if w.Span.ToM-s.ToM < sliverM {
				s.ToM = w.Span.ToM
			}
			w = w.Piece.Along(s)
		}
		why := p.causeOf(u, w)
		why.Span = w.Span
		gone.Visits, causes[w.Piece] = append(gone.Visits, w), append(causes[w.Piece], why)
	}
	reachable := mission.Remaining(work, gone)
	for _, w := range mission.Remaining(work, mission.Route{Visits: reachable}) {
		i := slices.IndexFunc(causes[w.Piece], func(why Unassigned) bool { _, overlaps := why.Span.Within(w.Span); return overlaps })
		p.leave(w.Piece.Target, w.Span, causes[w.Piece][max(i, 0)]) // a point has no span to overlap
	}
	return reachable
}

// causeOf puts the planner's reason for leaving work into the operator's terms.
func (p *planning) causeOf(u planner.Unassigned, w mission.Visit) Unassigned {
	const noWayM = 1e7 // what the planner makes of a transit that has no way
	able := p.able(w.Piece)
	switch {
	case u.Reason == planner.OverCapacity:
		return because(OverLimit, "needs more mission items than the autopilot holds")
	case u.Reason != planner.OutOfRange:
		return p.farCause(w.Piece, p.site.Plane.Unproject(w.In))
	case u.NeedsRangeM < noWayM:
		needsM := 0.0
		for _, c := range able {
			needsM = max(needsM, rangeFor(c, u.NeedsRangeM))
		}
		return p.rangeCause(w.Piece, needsM, p.site.Plane.Unproject(w.In), p.site.Plane.Unproject(w.Out))
	}
	switch why, byGround := groundCause(able, w); {
	case byGround:
		return why
	case p.ownFences && slices.ContainsFunc(able, func(c *mission.Copter) bool { return p.site.Airspace.Connects(c.Pad, w.In) }):
		return because(FencedOff, "is cut off by %s", own(able, "fence"))
	}
	return because(FencedOff, "is cut off by the fence")
}

// farCause is the range that a piece needs at the furthest of some places, which may be too far
// away to be laid out in the plane.
func (p *planning) farCause(piece *mission.Piece, places ...geo.Position) Unassigned {
	needsM, nearestM, longestM := math.Inf(1), math.Inf(1), 0.0
	for _, c := range p.able(piece) {
		outM := furthestOf(c, places)
		needsM = min(needsM, straightRangeM(c, piece, outM*c.Air.RoundTripToll(c.SpeedMPS)))
		nearestM, longestM = min(nearestM, outM), max(longestM, c.FullRangeM)
	}
	if nearestM > furthestM-1 && needsM < longestM {
		return because(OutOfRange, "is over %s from home", lengthText(furthestM))
	}
	return p.rangeCause(piece, needsM, places...)
}

// rangeCause names the range that a piece needs, or the wind if it would be in reach without that.
func (p *planning) rangeCause(piece *mission.Piece, needsM float64, places ...geo.Position) Unassigned {
	why := Unassigned{Cause: OutOfRange, Reason: "needs a range of " + lengthText(needsM), NeedsRangeM: needsM}
	for _, c := range p.able(piece) {
		if r2.Norm(c.Air.WindMPS) > 1 && straightRangeM(c, piece, furthestOf(c, places)) < c.FullRangeM {
			why.Reason = "is out of reach in this wind"
		}
	}
	return why
}

func furthestOf(c *mission.Copter, places []geo.Position) (outM float64) {
	for _, at := range places {
		outM = max(outM, geo.DistanceM(c.Home, at))
	}
	return outM
}

// straightRangeM is the full range that a copter needs for a piece some way off.
func straightRangeM(c *mission.Copter, piece *mission.Piece, outM float64) float64 {
	return rangeFor(c, roundTripM(c, piece, outM*(1+mission.SpareShare))+(piece.HoldS+piece.DwellS())*c.SpeedMPS)
}

// rangeFor is the full range with which the planner would give a copter a route of some cost.
func rangeFor(c *mission.Copter, costM float64) float64 {
	return c.RangeFor((costM + marginM(c)) / (1 - marginShare))
}

// roundTripM is at least the cost of a sortie straight out to a piece and back,
// that stops at both ends of a little of it.
func roundTripM(c *mission.Copter, piece *mission.Piece, outM float64) float64 {
	upM := c.CruiseUpM(piece.Height)
	costM := 2*outM + c.TakeoffM(upM) + c.LandingM(upM) + 2*c.StopM + 3*shortestPieceM
	if c.CutsWide() {
		costM += 2 * mission.CornerHoldS * c.SpeedMPS
	}
	lowM, highM := c.UpRangeM(piece)
	if dipM := max(0, upM-lowM) + max(0, highM-upM); dipM > 0 {
		costM += c.Limits.UpAndDownS(dipM)*c.SpeedMPS + c.StopM
	}
	return costM
}
