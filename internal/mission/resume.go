package mission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

const (
	// heightDriftM is how far an altitude may have moved for a mission still to hold.
	heightDriftM = 0.25
	// onLineM is how far from a line a copter may be and still be flying it.
	onLineM = 5
	// arrivingM is how near a waypoint must be for it not to matter that its
	// work has just been done.
	arrivingM = 30
)

// unclaimed is the work that no route has taken yet, by target.
type unclaimed map[string][]Visit

// Resume reads the Current of each route's copter back into that route, if it is of sortie 0.
// It gets what it holds of the work, but for what an earlier route has got. It is measured,
// and is kept if Current can be flown as it is.
func Resume(routes []Route, work []Visit) {
	open := make(unclaimed, len(work))
	for _, w := range work {
		open[w.Piece.Target.ID] = append(open[w.Piece.Target.ID], w)
	}
	for i, r := range routes {
		if r.Sortie == 0 {
			routes[i] = open.resume(r.Copter)
		}
	}
}

func (m unclaimed) resume(c *Copter) Route {
	r := Route{Copter: c}
	points, sound := c.Held.Points, true
	for i := 1; i < len(points); i++ {
		w := &points[i]
		w.Visit = len(r.Visits)
		for _, work := range w.Work {
			first := i == 1 && c.Flying(0)
			claimed, ok := m.claim(&r, work, points[i-1], *w, first)
			sound = sound && (ok || !claimed && first && DistanceM(c.Start, w.At) < arrivingM)
			switch {
			case claimed && work.IsStretch():
				w.Visit, points[i-1].spareM = len(r.Visits)-1, 0
			case claimed && len(w.Work) == 1:
				w.spareM = r.Visits[w.Visit].Piece.spareM(w.At)
			}
		}
	}
	for i := 1; i < len(points) && sound; i++ {
		sound = !c.overcuts(c.Held, i)
	}
	r.intact = sound && r.Flies() && r.permitted() && c.holdsWholeMission() && c.currentAllowed() && c.KeepsHeight()
	if r.intact && slices.ContainsFunc(points, func(w Waypoint) bool { return len(w.Work) > 0 }) {
		costM, _ := Cost(c.Vehicle, c.Current)
		r.intact = costM <= c.UsableM(0) && len(c.Current) <= c.MaxItems
	}
	r.Measure()
	return r
}

// claim adds to a route the open part of the work of one leg. It reports whether
// there was any, and whether the leg does it as its target now asks.
func (m unclaimed) claim(r *Route, work Work, from, to Waypoint, first bool) (claimed, sound bool) {
	open := m[work.Target]
	if len(open) == 0 {
		return false, false
	}
	p, c := open[0].Piece, r.Copter
	level := func(w Waypoint, alongM float64) bool {
		wanted := c.waypoint(p, w.At, alongM)
		if w.DropM() > 0 {
			wanted.Up.M -= c.OffsetM()
		}
		return math.Abs(w.Up.M-wanted.Up.M) <= heightDriftM && w.Up.Datum == wanted.Up.Datum && w.Up.M <= c.mostUpM
	}
	if p.IsPoint() {
		delete(m, work.Target)
		inside := DistanceM(to.At, p.Centre) <= p.RadiusM+2*StillM
		if inside {
			r.Visits = append(r.Visits, p.SeenFrom(to.At))
		} else {
			r.Visits = append(r.Visits, p.Whole())
		}
		mayHoldLonger := len(to.Work) > 1 || c.CutsWide() && to.HoldS == CornerHoldS || to.shoots && to.HoldS <= c.longestWaitS()
		return true, inside && level(to, 0) && c.photographs(&to, p) && (to.HoldS == p.HoldS || to.HoldS > p.HoldS && mayHoldLonger)
	}
	ahead := work.Span
	if first {
		// What lies wholly behind a copter under way was missed, not flown.
		behindM := max(0, ahead.LengthM()-DistanceM(from.At, to.At)-onLineM)
		ahead.FromM += math.Copysign(behindM, ahead.ToM-ahead.FromM)
	}
	parts := m.take(work, ahead)
	if len(parts) == 0 {
		return false, false
	}
	settled, claimedM := slices.Clone(p.Target.Flown), 0.0
	for _, v := range parts {
		r.Visits = Extend(r.Visits, v)
		settled, claimedM = append(settled, v.Span), claimedM+v.Span.LengthM()
	}
	// It must fly nothing that is now ruled out or another's.
	sound = level(to, work.Span.ToM) && to.SpeedMPS == c.PaceMPS(p.Target) && (to.TriggerM == unknownTrigger || float32(to.TriggerM) == float32(p.Target.TriggerM)) &&
		!slices.ContainsFunc(ahead.Forward().Without(settled), func(s Span) bool { return s.LengthM() > 10*EpsilonM })
	if begins := !first && !slices.ContainsFunc(from.Work, Work.IsStretch); begins || first {
		from.shoots, from.aim = from.shoots || first, to.aim
		sound = sound && c.photographs(&from, p)
	}
	if !first {
		return true, sound && level(from, work.Span.FromM) && claimedM >= work.Span.LengthM()-2*LeadInM-EpsilonM
	}
	back := r2.Scale(work.Span.LengthM()+onLineM, r2.Unit(r2.Sub(parts[0].In, parts[0].Out)))
	return true, sound && geo.Segment{A: r2.Add(to.At, back), B: to.At}.DistanceM(from.At) <= onLineM
}

// take removes from the open work, and returns as flown, the parts of a stretch
// of line that reach into what is ahead.
func (m unclaimed) take(work Work, ahead Span) []Visit {
	var still, parts []Visit
	for _, w := range m[work.Target] {
		s, _ := work.Span.Within(w.Span)
		if _, ok := s.Within(ahead.Forward()); !ok || s.backward() && w.Piece.Target.OneWay {
			still = append(still, w)
			continue
		}
		parts = append(parts, w.Piece.Along(s))
		for _, rest := range w.Span.Without([]Span{s}) {
			still = append(still, w.Piece.Along(rest))
		}
	}
	m[work.Target] = still
	if work.Span.backward() {
		slices.Reverse(parts)
	}
	return parts
}
