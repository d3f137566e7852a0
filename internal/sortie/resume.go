package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// homeDriftM is how far a home may have moved, as it does when a copter is
	// armed, and heightDriftM how far an altitude, for a mission still to hold.
	homeDriftM   = 3
	heightDriftM = 0.25
	// onLineM is how far from a line a copter may be and still be flying it.
	onLineM = 5
	// arrivingM is how near a waypoint must be for it not to matter that its
	// work has just been done.
	arrivingM = 30
)

func (c *copter) atHome(p r2.Vec) bool { return distanceM(p, c.home) <= homeDriftM }

// resumer reads the missions that copters hold back into routes.
type resumer struct {
	// open is the work that no route has claimed yet, by target.
	open map[string][]visit
}

func newResumer(work []visit) resumer {
	open := make(map[string][]visit, len(work))
	for _, w := range work {
		open[w.job.target.ID] = append(open[w.job.target.ID], w)
	}
	return resumer{open}
}

// resume returns what is still to do of a copter's Current, as a measured route
// that is intact if Current can be flown as it is.
func (m resumer) resume(c *copter) route {
	r := route{copter: c}
	points, sound := c.current.Points, true
	for i := 1; i < len(points); i++ {
		w := &points[i]
		w.Visit = len(r.visits)
		for _, work := range w.Work {
			first := i == 1 && c.flying(0)
			claimed, ok := m.claim(&r, work, points[i-1], *w, first)
			sound = sound && (ok || !claimed && first && distanceM(c.at, w.At) < arrivingM)
			switch {
			case claimed && work.Span != (mission.Span{}):
				w.Visit, points[i-1].SpareM = len(r.visits)-1, 0
			case claimed && len(w.Work) == 1:
				w.SpareM = r.visits[w.Visit].job.spareM(w.At)
			}
		}
	}
	for i := 1; i < len(points) && sound; i++ {
		sound = !c.overcuts(c.current, i)
	}
	r.intact = sound && r.flies() && r.permitted() && c.holdsWholeMission() && c.currentAllowed()
	if r.intact && slices.ContainsFunc(points, func(w mission.Waypoint) bool { return len(w.Work) > 0 }) {
		costM, _ := mission.Cost(c.Vehicle, c.Current)
		r.intact = costM <= c.usableM(0) && len(c.Current) <= c.MaxItems
	}
	r.measure()
	return r
}

// claim adds to a route the open part of the work of one leg. It reports whether
// there was any, and whether the leg does it as its target now asks.
func (m resumer) claim(r *route, work mission.Work, from, to mission.Waypoint, first bool) (claimed, sound bool) {
	open := m.open[work.Target]
	if len(open) == 0 {
		return false, false
	}
	j, c := open[0].job, r.copter
	level := func(w mission.Waypoint) bool {
		return math.Abs(w.UpM-c.upM(j.height)) <= heightDriftM && w.Terrain == j.height.terrain && w.UpM <= c.ceilingM
	}
	if j.isPoint() {
		delete(m.open, work.Target)
		inside := distanceM(to.At, j.centre) <= j.radiusM+2*mission.StillM
		if inside {
			r.visits = append(r.visits, j.from(to.At))
		} else {
			r.visits = append(r.visits, j.whole())
		}
		mayHoldLonger := len(to.Work) > 1 || c.cutsWide() && to.HoldS == cornerHoldS
		return true, inside && level(to) && (to.HoldS == j.holdS || to.HoldS > j.holdS && mayHoldLonger)
	}
	ahead := work.Span
	if first {
		// What lies wholly behind a copter under way was missed, not flown.
		behindM := max(0, ahead.LengthM()-distanceM(from.At, to.At)-onLineM)
		ahead.FromM += math.Copysign(behindM, ahead.ToM-ahead.FromM)
	}
	parts := m.take(work, ahead)
	if len(parts) == 0 {
		return false, false
	}
	settled, claimedM := slices.Clone(j.target.Flown), 0.0
	for _, v := range parts {
		r.follow(v)
		settled, claimedM = append(settled, v.span), claimedM+v.span.LengthM()
	}
	// It must fly nothing that is now ruled out or another's.
	sound = level(to) && (to.TriggerM == mission.UnknownTrigger || float32(to.TriggerM) == float32(j.target.TriggerM)) &&
		!slices.ContainsFunc(ahead.Forward().Without(settled), func(s mission.Span) bool { return s.LengthM() > 10*mission.EpsilonM })
	if !first {
		return true, sound && level(from) && claimedM >= work.Span.LengthM()-2*leadInM-mission.EpsilonM
	}
	back := r2.Scale(work.Span.LengthM()+onLineM, r2.Unit(r2.Sub(parts[0].in, parts[0].out)))
	return true, sound && geo.Segment{A: r2.Add(to.At, back), B: to.At}.DistanceM(from.At) <= onLineM
}

// take removes from the open work, and returns as flown, the parts of a stretch
// of line that reach into what is ahead.
func (m resumer) take(work mission.Work, ahead mission.Span) []visit {
	var still, parts []visit
	for _, w := range m.open[work.Target] {
		s, _ := work.Span.Within(w.span)
		if _, ok := s.Within(ahead.Forward()); !ok || s.Backward() && w.job.target.OneWay {
			still = append(still, w)
			continue
		}
		parts = append(parts, w.job.along(s))
		for _, rest := range w.span.Without([]mission.Span{s}) {
			still = append(still, w.job.along(rest))
		}
	}
	m.open[work.Target] = still
	if work.Span.Backward() {
		slices.Reverse(parts)
	}
	return parts
}

// follow appends a stretch of line, as part of the last visit if it goes on from there.
func (r *route) follow(v visit) {
	if n := len(r.visits) - 1; n >= 0 {
		last := &r.visits[n]
		if last.job == v.job && math.Abs(last.span.ToM-v.span.FromM) <= 2*mission.EpsilonM && last.span.Backward() == v.span.Backward() {
			last.span.ToM, last.out = v.span.ToM, v.out
			return
		}
	}
	r.visits = append(r.visits, v)
}
