package sortie

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

// shortestPieceM is the least of a line that is worth a sortie at the edge of reach.
const shortestPieceM = 20

// withinReach returns the work that some copter could fly as a sortie's only visit,
// and leaves the rest. What a copter's mission holds already is taken to be in reach.
func (p *planning) withinReach(work []mission.Visit) ([]mission.Visit, error) {
	slots := p.slots(0, func(c *mission.Copter) bool { return c.Flying(0) })
	slots = append(slots, p.slots(1, func(c *mission.Copter) bool { return c.Launches })...)
	resumer := mission.NewResumer(work)
	var held []mission.Route
	for _, c := range p.workers {
		held = append(held, resumer.Resume(c))
	}
	q := newProblem(slots, mission.Remaining(work, held), p.Objective)
	for i, w := range q.work {
		t := &q.Tasks[i]
		if t.Split {
			t.DwellM += 2 * shortestPieceM
		}
		t.InReach = t.InReach && slices.ContainsFunc(slots, func(s slot) bool {
			return s.surelyReaches(w) && s.copter.Airspace().Connects(s.copter.Pad, w.In)
		})
	}
	unreachable, err := planner.Unreachable(p.searching, q.Problem)
	return p.leaveUnreachable(work, q, unreachable), err
}

// leaveUnreachable returns work without what the planner says that no copter can do.
func (p *planning) leaveUnreachable(work []mission.Visit, q *problem, unassigned []planner.Unassigned) []mission.Visit {
	var gone mission.Route
	causes := map[*mission.Piece][]leftover{}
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
		gone.Visits, causes[w.Piece] = append(gone.Visits, w), append(causes[w.Piece], leftover{span: w.Span, cause: p.causeOf(u, w)})
	}
	if len(gone.Visits) == 0 {
		return work
	}
	reachable := mission.Remaining(work, []mission.Route{gone})
	for _, w := range mission.Remaining(work, []mission.Route{{Visits: reachable}}) {
		i := slices.IndexFunc(causes[w.Piece], func(l leftover) bool { _, overlaps := l.span.Within(w.Span); return overlaps })
		p.leave(w.Piece.Target, w.Span, causes[w.Piece][max(i, 0)].cause) // a point has no span to overlap
	}
	return reachable
}

// causeOf puts the planner's reason for leaving work into the operator's terms.
func (p *planning) causeOf(u planner.Unassigned, w mission.Visit) cause {
	const noWayM = 1e7 // what the planner makes of a transit that has no way
	able := p.able(w.Piece)
	switch {
	case u.Reason == planner.OverCapacity:
		return cause{kind: OverLimit, text: "needs more mission items than the autopilot holds"}
	case u.Reason != planner.OutOfRange:
		return p.farCause(w.Piece, p.site.Plane.Unproject(w.In))
	case u.NeedsRangeM < noWayM:
		why := cause{kind: OutOfRange}
		for _, c := range able {
			why.needsM = max(why.needsM, c.RangeFor((u.NeedsRangeM+marginM)/(1-marginShare)))
		}
		return why
	case p.ownFences && slices.ContainsFunc(able, func(c *mission.Copter) bool { return p.fence.Connects(c.Pad, w.In) }):
		return cause{kind: FencedOff, text: "is cut off by " + own(able, "fence")}
	}
	return cause{kind: FencedOff, text: "is cut off by the fence"}
}

// farCause is the range that work needs at a place too far away to be laid out in the plane.
func (p *planning) farCause(piece *mission.Piece, at geo.Position) cause {
	why, nearestM, longestM := cause{kind: OutOfRange, needsM: math.Inf(1)}, math.Inf(1), 0.0
	for _, c := range p.able(piece) {
		outM := geo.DistanceM(c.Home, at)
		costM := roundTripM(c, piece, outM*(1+mission.SpareShare)) + piece.HoldS*c.SpeedMPS
		why.needsM = min(why.needsM, c.RangeFor((costM+marginM)/(1-marginShare)))
		nearestM, longestM = min(nearestM, outM), max(longestM, c.FullRangeM)
	}
	why.tooFar = nearestM > furthestM-1 && why.needsM < longestM
	return why
}

// roundTripM is at least the cost of a sortie straight out to a piece and back,
// that stops at both ends of a little of it.
func roundTripM(c *mission.Copter, piece *mission.Piece, outM float64) float64 {
	upM := max(c.UpM(piece.Height), c.LeastCruiseM(piece.Height.Terrain))
	costM := 2*outM + takeoffM(c, upM) + landingM(c, upM) + 2*c.StopM + 3*shortestPieceM
	if c.CutsWide() {
		costM += 2 * mission.CornerHoldS * c.SpeedMPS
	}
	if dipM := upM - c.UpM(piece.Height); dipM > 0 {
		costM += c.Limits.UpAndDownS(dipM)*c.SpeedMPS + c.StopM
	}
	return costM
}
