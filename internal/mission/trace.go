package mission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

const (
	// hopM is the longest transit that is flown below the cruise floor.
	hopM = 50
	// joinM is how near a line must begin to a waypoint to share it.
	joinM = 0.3
	// levelToleranceM is the difference in height that is not worth a waypoint.
	levelToleranceM = 0.3
)

// cruise is a height on layer 0 at which a transit is flown level. Without one,
// a transit slopes from the height at one end to that at the other.
type cruise struct {
	m   float64
	set bool
}

// tracer lays a route's waypoints down one after another.
type tracer struct {
	Track
	copter *Copter
	visit  int
	cutOff bool // some transit had no way around the fence
}

// trace returns the waypoints that fly a route, and whether the fence allows them.
func (r *Route) trace() (Track, bool) {
	c := r.Copter
	if r.Kept() {
		return c.Held, true
	}
	t := tracer{copter: c, Track: Track{Grounded: !c.Flying(r.Sortie), Ending: c.Ending()}}
	t.begin(r)
	for i, v := range r.Visits {
		if t.visit = i; v.Piece.IsPoint() {
			t.point(v)
		} else {
			t.line(v)
		}
	}
	t.visit = len(r.Visits)
	t.home(r.homeward)
	c.holdCorners(t.Track)
	return t.Track, !t.cutOff
}

// home flies to the last waypoint, above the pad.
func (t *tracer) home(at cruise) {
	c, last := t.copter, t.last()
	home := Waypoint{At: c.Pad, UpM: min(max(last.UpM, c.LeastCruiseM(last.Terrain)), c.CeilingM), Terrain: last.Terrain}
	if len(t.Points) == 1 {
		home.UpM = max(c.levelM(last.UpM, last.Terrain), c.LeastCruiseM(last.Terrain))
	}
	if at.set {
		home.UpM = t.cruiseM(at, home.Terrain)
	}
	home.UpM = max(home.UpM, t.leastM())
	t.transit(home, at)
}

func (t *tracer) last() *Waypoint { return &t.Points[len(t.Points)-1] }

func (t *tracer) add(w Waypoint) {
	w.Visit = t.visit
	t.Points = append(t.Points, w)
}

// begin gets the copter onto its layer.
func (t *tracer) begin(r *Route) {
	c := t.copter
	if t.Grounded {
		first := r.Visits[0]
		upM := max(c.UpM(first.Piece.Height), c.LeastCruiseM(first.Piece.Height.Terrain))
		if first.cruise.set {
			upM = t.cruiseM(first.cruise, first.Piece.Height.Terrain)
		}
		t.add(Waypoint{At: c.Pad})
		t.add(Waypoint{At: c.Pad, UpM: upM, Takeoff: true})
		if c.ForgetsSpeed {
			t.add(Waypoint{At: c.Pad, UpM: upM})
		}
		return
	}
	start := Waypoint{At: c.Start, UpM: c.AtAMSL - c.HomeAMSL}
	if aboveM := c.followedTerrainM(); aboveM > 0 {
		start.UpM, start.Terrain = min(aboveM, c.CeilingM), true
	}
	t.add(start)
	if c.OffLayer() {
		terrain := len(r.Visits) > 0 && r.Visits[0].Piece.Height.Terrain
		t.add(Waypoint{At: c.Start, UpM: c.levelM(start.UpM, terrain), Terrain: terrain})
	}
}

// isAt reports whether the last waypoint can stand in for one within withinM of w.
func (t *tracer) isAt(w Waypoint, withinM float64) bool {
	last := t.last()
	if t.Grounded && t.copter.ForgetsSpeed && len(t.Points) == 3 {
		return false // the speed follows it, and so reaching it is not reported
	}
	return len(t.Points) > 1 && !last.Takeoff && last.UpM == w.UpM && last.Terrain == w.Terrain &&
		distanceM(last.At, w.At) <= withinM
}

func (t *tracer) point(v Visit) {
	p := v.Piece
	w := Waypoint{At: p.Centre, UpM: t.copter.UpM(p.Height), Terrain: p.Height.Terrain}
	if t.isAt(w, p.RadiusM+StillM) {
		t.last().spareM = 0
	} else {
		w.At = t.copter.waypointFor(v)
		w.spareM = p.spareM(w.At)
		t.transit(w, v.cruise)
	}
	t.last().HoldS = max(t.last().HoldS, p.HoldS)
	t.last().Work = append(t.last().Work, Work{Target: p.Target.ID})
}

// waypointFor returns a point's waypoint, moved into the copter's own fence, and
// off others' pads if its disk allows.
func (c *Copter) waypointFor(v Visit) r2.Vec {
	at := c.deepEnough(v)
	if c.HasOwnFence() {
		at, _ = v.Piece.NearestIn(c.fence, at)
	}
	if slices.ContainsFunc(c.pads, func(pad r2.Vec) bool { return distanceM(pad, at) < PadBerthM }) {
		at, _ = v.Piece.NearestIn(c.spaces[0], at)
	}
	return at
}

func (t *tracer) line(v Visit) {
	p, span := v.Piece, t.withLeadIn(v)
	w := Waypoint{At: p.pointAt(span.FromM), UpM: t.copter.UpM(p.Height), Terrain: p.Height.Terrain}
	if !t.isAt(w, joinM) {
		t.transit(w, v.cruise)
	}
	w.TriggerM, t.last().spareM = p.Target.TriggerM, 0
	fromM := span.FromM
	leg := func(at r2.Vec, toM float64) {
		w.At, w.Work, fromM = at, []Work{{p.Target.ID, Span{fromM, toM}}}, toM
		t.add(w)
	}
	first, end := p.inner(span)
	for i := first; i < end; i++ {
		vertex := i
		if span.Backward() {
			vertex = first + end - 1 - i
		}
		leg(p.Path[vertex], p.AtM[vertex])
	}
	leg(v.Out, span.ToM)
}

// withLeadIn begins a visit early where it takes up what has been flown, unless
// the copter is flying along there now.
func (t *tracer) withLeadIn(v Visit) Span {
	p, span := v.Piece, v.Span
	if now := t.copter.Held.Points; len(t.Points) == 1 && len(now) > 1 && len(now[1].Work) > 0 &&
		now[1].Work[0].Target == p.Target.ID && (geo.Segment{A: now[0].At, B: now[1].At}).DistanceM(v.In) < 1 {
		return span
	}
	switch span.FromM {
	case p.Span.FromM:
		span.FromM = p.AtM[0]
	case p.Span.ToM:
		span.FromM = p.AtM[len(p.AtM)-1]
	}
	return span
}

func (t *tracer) cruiseM(at cruise, terrain bool) float64 {
	c := t.copter
	return max(clamp(c.UpM(Height{at.m, terrain}), c.LeastCruiseM(terrain), c.CeilingM), t.leastM())
}

// leastM is the altitude that it must not descend below on the way.
func (t *tracer) leastM() float64 {
	if t.Grounded {
		return 0
	}
	return t.copter.stayAboveM
}

// transit flies to a waypoint with the camera off, around whatever is in the
// way, and never below both its ends. One that begins above terrain follows it all the way.
func (t *tracer) transit(to Waypoint, at cruise) {
	c, from := t.copter, *t.last()
	way := c.way(from.At, to.At)
	if math.IsInf(way.lengthM, 1) {
		t.cutOff, way.lengthM = true, distanceM(from.At, to.At)
	}
	leaveM, arriveM := from.UpM, to.UpM
	toleranceM := levelToleranceM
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
	case way.lengthM > hopM:
		leaveM, arriveM = max(leaveM, c.LeastCruiseM(from.Terrain)), max(arriveM, c.LeastCruiseM(to.Terrain))
	}
	if math.Abs(leaveM-from.UpM) > toleranceM {
		t.add(Waypoint{At: from.At, UpM: leaveM, Terrain: from.Terrain})
	}
	terrain := from.Terrain || to.Terrain
	if terrain != to.Terrain && !at.set {
		arriveM = leaveM
	}
	flownM, previous := 0.0, from.At
	for _, corner := range way.corners {
		flownM, previous = flownM+distanceM(previous, corner), corner
		upM := math.Round((leaveM+(arriveM-leaveM)*flownM/way.lengthM)*100) / 100
		t.add(Waypoint{At: corner, UpM: upM, Terrain: terrain})
	}
	if math.Abs(arriveM-to.UpM) > levelToleranceM || terrain != to.Terrain {
		t.add(Waypoint{At: to.At, UpM: arriveM, Terrain: terrain})
	}
	t.add(to)
}
