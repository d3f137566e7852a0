package sortie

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

// tracer lays a route's waypoints down one after another.
type tracer struct {
	track
	copter *copter
	visit  int
	named  bool // waypoints get their Work
	cutOff bool // some transit had no way around the fence
}

// track returns the waypoints that fly a route, and whether the fence allows
// them. Unless they are named, they are good only until the next call.
func (r *route) track(named bool) (track, bool) {
	c := r.copter
	if r.kept() {
		return c.current, true
	}
	t := tracer{copter: c, named: named, track: track{grounded: !c.flying(r.sortie), ending: c.ending()}}
	if !named {
		t.points = c.field.scratch[:0]
		defer func() { c.field.scratch = t.points }()
	}
	t.begin(r)
	for i, v := range r.visits {
		if t.visit = i; v.job.isPoint() {
			t.point(v)
		} else {
			t.line(v)
		}
	}
	t.visit = len(r.visits)
	last := t.last()
	home := waypoint{at: c.home, upM: min(max(last.upM, c.floorM(last.terrain)), c.ceilingM), terrain: last.terrain}
	if len(t.points) == 1 {
		home.upM = max(c.levelM(last.upM, last.terrain), c.floorM(last.terrain))
	}
	if r.homeward.set {
		home.upM = t.cruiseM(r.homeward, home.terrain)
	}
	home.upM = max(home.upM, t.leastM())
	t.transit(home, r.homeward)
	c.holdCorners(t.track)
	return t.track, !t.cutOff
}

func (t *tracer) last() *waypoint { return &t.points[len(t.points)-1] }

func (t *tracer) add(w waypoint) {
	w.visit = t.visit
	t.points = append(t.points, w)
}

func (t *tracer) credit(j *job, s Span) {
	if t.named {
		t.last().work = append(t.last().work, Work{j.target.ID, s})
	}
}

// begin gets the copter onto its layer.
func (t *tracer) begin(r *route) {
	c := t.copter
	if t.grounded {
		first := r.visits[0]
		upM := max(c.upM(first.job.height), c.floorM(first.job.height.terrain))
		if first.cruise.set {
			upM = t.cruiseM(first.cruise, first.job.height.terrain)
		}
		t.add(waypoint{at: c.home})
		t.add(waypoint{at: c.home, upM: upM, takeoff: true})
		if c.ForgetsSpeed {
			t.add(waypoint{at: c.home, upM: upM})
		}
		return
	}
	start := waypoint{at: c.at, upM: c.AtAMSL - c.HomeAMSL}
	if c.onTerrain() {
		start.upM, start.terrain = min(c.aboveTerrainM(), c.ceilingM), true
	}
	t.add(start)
	if c.offLayer() {
		terrain := len(r.visits) > 0 && r.visits[0].job.height.terrain
		t.add(waypoint{at: c.at, upM: c.levelM(start.upM, terrain), terrain: terrain})
	}
}

// isAt reports whether the last waypoint can stand in for one within withinM of w.
func (t *tracer) isAt(w waypoint, withinM float64) bool {
	last := t.last()
	if t.grounded && t.copter.ForgetsSpeed && len(t.points) == 3 {
		return false // the speed follows it, and so reaching it is not reported
	}
	return len(t.points) > 1 && !last.takeoff && last.upM == w.upM && last.terrain == w.terrain &&
		distanceM(last.at, w.at) <= withinM
}

func (t *tracer) point(v visit) {
	j := v.job
	w := waypoint{at: j.centre, upM: t.copter.upM(j.height), terrain: j.height.terrain}
	if t.isAt(w, j.radiusM+stillM) {
		t.last().spareM = 0
	} else {
		w.at = t.copter.waypointFor(v)
		w.spareM = j.spareM(w.at)
		t.transit(w, v.cruise)
	}
	t.last().holdS = max(t.last().holdS, j.holdS)
	t.credit(j, Span{})
}

// waypointFor returns a point's waypoint, moved into the copter's own fence, and
// off others' pads if its disk allows.
func (c *copter) waypointFor(v visit) r2.Vec {
	at := c.deepEnough(v)
	if c.hasOwnFence() {
		at, _ = v.job.nearestIn(c.fence.Airspace, at)
	}
	if slices.ContainsFunc(c.pads, func(pad r2.Vec) bool { return distanceM(pad, at) < padBerthM }) {
		at, _ = v.job.nearestIn(c.spaces[0], at)
	}
	return at
}

func (t *tracer) line(v visit) {
	j, span := v.job, t.withLeadIn(v)
	w := waypoint{at: j.pointAt(span.FromM), upM: t.copter.upM(j.height), terrain: j.height.terrain}
	if !t.isAt(w, joinM) {
		t.transit(w, v.cruise)
	}
	w.triggerM, t.last().spareM = j.target.TriggerM, 0
	fromM := span.FromM
	leg := func(at r2.Vec, toM float64) {
		w.at = at
		t.add(w)
		t.credit(j, Span{fromM, toM})
		fromM = toM
	}
	first, end := j.inner(span)
	for i := first; i < end; i++ {
		vertex := i
		if span.backward() {
			vertex = first + end - 1 - i
		}
		leg(j.path[vertex], j.atM[vertex])
	}
	leg(v.out, span.ToM)
}

// withLeadIn begins a visit early where it takes up what has been flown, unless
// the copter is flying along there now.
func (t *tracer) withLeadIn(v visit) Span {
	j, span := v.job, v.span
	if now := t.copter.current.points; len(t.points) == 1 && len(now) > 1 && len(now[1].work) > 0 &&
		now[1].work[0].Target == j.target.ID && (geo.Segment{A: now[0].at, B: now[1].at}).DistanceM(v.in) < 1 {
		return span
	}
	switch span.FromM {
	case j.span.FromM:
		span.FromM = j.atM[0]
	case j.span.ToM:
		span.FromM = j.atM[len(j.atM)-1]
	}
	return span
}

func (t *tracer) cruiseM(at cruise, terrain bool) float64 {
	c := t.copter
	return max(clamp(c.upM(height{at.m, terrain}), c.floorM(terrain), c.ceilingM), t.leastM())
}

// leastM is the altitude that it must not descend below on the way.
func (t *tracer) leastM() float64 {
	if t.grounded {
		return 0
	}
	return t.copter.stayAboveM
}

// transit flies to a waypoint with the camera off, around whatever is in the
// way, and never below both its ends. One that begins above terrain follows it all the way.
func (t *tracer) transit(to waypoint, at cruise) {
	c, from := t.copter, *t.last()
	way := c.way(from.at, to.at)
	if math.IsInf(way.lengthM, 1) {
		t.cutOff, way.lengthM = true, distanceM(from.at, to.at)
	}
	leaveM, arriveM := from.upM, to.upM
	toleranceM := levelToleranceM
	if len(t.points) == 1 {
		leaveM = c.levelM(from.upM, from.terrain)
		if !at.set {
			toleranceM = offLayerM
		}
	}
	switch {
	case at.set:
		leaveM = max(t.cruiseM(at, to.terrain), min(leaveM, arriveM))
		arriveM = leaveM
	case way.lengthM > hopM:
		leaveM, arriveM = max(leaveM, c.floorM(from.terrain)), max(arriveM, c.floorM(to.terrain))
	}
	if math.Abs(leaveM-from.upM) > toleranceM {
		t.add(waypoint{at: from.at, upM: leaveM, terrain: from.terrain})
	}
	terrain := from.terrain || to.terrain
	if terrain != to.terrain && !at.set {
		arriveM = leaveM
	}
	flownM, previous := 0.0, from.at
	for _, corner := range way.corners {
		flownM, previous = flownM+distanceM(previous, corner), corner
		upM := math.Round((leaveM+(arriveM-leaveM)*flownM/way.lengthM)*100) / 100
		t.add(waypoint{at: corner, upM: upM, terrain: terrain})
	}
	if math.Abs(arriveM-to.upM) > levelToleranceM || terrain != to.terrain {
		t.add(waypoint{at: to.at, upM: arriveM, terrain: terrain})
	}
	t.add(to)
}
