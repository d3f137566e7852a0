package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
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
	points, sound := c.current.points, true
	for i := 1; i < len(points); i++ {
		w := &points[i]
		w.visit = len(r.visits)
		for _, work := range w.work {
			first := i == 1 && c.flying(0)
			claimed, ok := m.claim(&r, work, points[i-1], *w, first)
			sound = sound && (ok || !claimed && first && distanceM(c.at, w.at) < arrivingM)
			switch {
			case claimed && work.Span != (Span{}):
				w.visit, points[i-1].spareM = len(r.visits)-1, 0
			case claimed && len(w.work) == 1:
				w.spareM = r.visits[w.visit].job.spareM(w.at)
			}
		}
	}
	for i := 1; i < len(points) && sound; i++ {
		sound = !c.overcuts(c.current, i)
	}
	r.intact = sound && r.flies() && r.permitted() && c.holdsWholeMission() && c.currentAllowed()
	if r.intact && slices.ContainsFunc(points, func(w waypoint) bool { return len(w.work) > 0 }) {
		costM, _ := Cost(c.Vehicle, c.Current)
		r.intact = costM <= c.usableM(0) && len(c.Current) <= c.MaxItems
	}
	r.measure()
	return r
}

// claim adds to a route the open part of the work of one leg. It reports whether
// there was any, and whether the leg does it as its target now asks.
func (m resumer) claim(r *route, work Work, from, to waypoint, first bool) (claimed, sound bool) {
	open := m.open[work.Target]
	if len(open) == 0 {
		return false, false
	}
	j, c := open[0].job, r.copter
	level := func(w waypoint) bool {
		return math.Abs(w.upM-c.upM(j.height)) <= heightDriftM && w.terrain == j.height.terrain && w.upM <= c.ceilingM
	}
	if j.isPoint() {
		delete(m.open, work.Target)
		inside := distanceM(to.at, j.centre) <= j.radiusM+2*stillM
		if inside {
			r.visits = append(r.visits, j.from(to.at))
		} else {
			r.visits = append(r.visits, j.whole())
		}
		mayHoldLonger := len(to.work) > 1 || c.cutsWide() && to.holdS == cornerHoldS
		return true, inside && level(to) && (to.holdS == j.holdS || to.holdS > j.holdS && mayHoldLonger)
	}
	ahead := work.Span
	if first {
		// What lies wholly behind a copter under way was missed, not flown.
		behindM := max(0, ahead.lengthM()-distanceM(from.at, to.at)-onLineM)
		ahead.FromM += math.Copysign(behindM, ahead.ToM-ahead.FromM)
	}
	parts := m.take(work, ahead)
	if len(parts) == 0 {
		return false, false
	}
	settled, claimedM := slices.Clone(j.target.Flown), 0.0
	for _, v := range parts {
		r.follow(v)
		settled, claimedM = append(settled, v.span), claimedM+v.span.lengthM()
	}
	// It must fly nothing that is now ruled out or another's.
	sound = level(to) && (to.triggerM == unknownTrigger || float32(to.triggerM) == float32(j.target.TriggerM)) &&
		!slices.ContainsFunc(ahead.forward().without(settled), func(s Span) bool { return s.lengthM() > 10*hairM })
	if !first {
		return true, sound && level(from) && claimedM >= work.Span.lengthM()-2*leadInM-hairM
	}
	back := r2.Scale(work.Span.lengthM()+onLineM, r2.Unit(r2.Sub(parts[0].in, parts[0].out)))
	return true, sound && geo.Segment{A: r2.Add(to.at, back), B: to.at}.DistanceM(from.at) <= onLineM
}

// take removes from the open work, and returns as flown, the parts of a stretch
// of line that reach into what is ahead.
func (m resumer) take(work Work, ahead Span) []visit {
	var still, parts []visit
	for _, w := range m.open[work.Target] {
		s, _ := work.Span.within(w.span)
		if _, ok := s.within(ahead.forward()); !ok || s.backward() && w.job.target.OneWay {
			still = append(still, w)
			continue
		}
		parts = append(parts, w.job.along(s))
		for _, rest := range w.span.without([]Span{s}) {
			still = append(still, w.job.along(rest))
		}
	}
	m.open[work.Target] = still
	if work.Span.backward() {
		slices.Reverse(parts)
	}
	return parts
}

// follow appends a stretch of line, as part of the last visit if it goes on from there.
func (r *route) follow(v visit) {
	if n := len(r.visits) - 1; n >= 0 {
		last := &r.visits[n]
		if last.job == v.job && math.Abs(last.span.ToM-v.span.FromM) <= 2*hairM && last.span.backward() == v.span.backward() {
			last.span.ToM, last.out = v.span.ToM, v.out
			return
		}
	}
	r.visits = append(r.visits, v)
}
