package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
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
	mission.Track
	copter *copter
	visit  int
	named  bool // waypoints get their Work
	cutOff bool // some transit had no way around the fence
}

// track returns the waypoints that fly a route, and whether the fence allows
// them. Unless they are named, they are good only until the next call.
func (r *route) track(named bool) (mission.Track, bool) {
	c := r.copter
	if r.kept() {
		return c.current, true
	}
	t := tracer{copter: c, named: named, Track: mission.Track{Grounded: !c.flying(r.sortie), Ending: c.Ending()}}
	if !named {
		t.Points = c.field.scratch[:0]
		defer func() { c.field.scratch = t.Points }()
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
	home := mission.Waypoint{At: c.home, UpM: min(max(last.UpM, c.floorM(last.Terrain)), c.ceilingM), Terrain: last.Terrain}
	if len(t.Points) == 1 {
		home.UpM = max(c.levelM(last.UpM, last.Terrain), c.floorM(last.Terrain))
	}
	if r.homeward.set {
		home.UpM = t.cruiseM(r.homeward, home.Terrain)
	}
	home.UpM = max(home.UpM, t.leastM())
	t.transit(home, r.homeward)
	c.holdCorners(t.Track)
	return t.Track, !t.cutOff
}

func (t *tracer) last() *mission.Waypoint { return &t.Points[len(t.Points)-1] }

func (t *tracer) add(w mission.Waypoint) {
	w.Visit = t.visit
	t.Points = append(t.Points, w)
}

func (t *tracer) credit(j *job, s mission.Span) {
	if t.named {
		t.last().Work = append(t.last().Work, mission.Work{Target: j.target.ID, Span: s})
	}
}

// begin gets the copter onto its layer.
func (t *tracer) begin(r *route) {
	c := t.copter
	if t.Grounded {
		first := r.visits[0]
		upM := max(c.upM(first.job.height), c.floorM(first.job.height.terrain))
		if first.cruise.set {
			upM = t.cruiseM(first.cruise, first.job.height.terrain)
		}
		t.add(mission.Waypoint{At: c.home})
		t.add(mission.Waypoint{At: c.home, UpM: upM, Takeoff: true})
		if c.ForgetsSpeed {
			t.add(mission.Waypoint{At: c.home, UpM: upM})
		}
		return
	}
	start := mission.Waypoint{At: c.at, UpM: c.AtAMSL - c.HomeAMSL}
	if c.onTerrain() {
		start.UpM, start.Terrain = min(c.aboveTerrainM(), c.ceilingM), true
	}
	t.add(start)
	if c.offLayer() {
		terrain := len(r.visits) > 0 && r.visits[0].job.height.terrain
		t.add(mission.Waypoint{At: c.at, UpM: c.levelM(start.UpM, terrain), Terrain: terrain})
	}
}

// isAt reports whether the last waypoint can stand in for one within withinM of w.
func (t *tracer) isAt(w mission.Waypoint, withinM float64) bool {
	last := t.last()
	if t.Grounded && t.copter.ForgetsSpeed && len(t.Points) == 3 {
		return false // the speed follows it, and so reaching it is not reported
	}
	return len(t.Points) > 1 && !last.Takeoff && last.UpM == w.UpM && last.Terrain == w.Terrain &&
		distanceM(last.At, w.At) <= withinM
}

func (t *tracer) point(v visit) {
	j := v.job
	w := mission.Waypoint{At: j.centre, UpM: t.copter.upM(j.height), Terrain: j.height.terrain}
	if t.isAt(w, j.radiusM+mission.StillM) {
		t.last().SpareM = 0
	} else {
		w.At = t.copter.waypointFor(v)
		w.SpareM = j.spareM(w.At)
		t.transit(w, v.cruise)
	}
	t.last().HoldS = max(t.last().HoldS, j.holdS)
	t.credit(j, mission.Span{})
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
	w := mission.Waypoint{At: j.pointAt(span.FromM), UpM: t.copter.upM(j.height), Terrain: j.height.terrain}
	if !t.isAt(w, joinM) {
		t.transit(w, v.cruise)
	}
	w.TriggerM, t.last().SpareM = j.target.TriggerM, 0
	fromM := span.FromM
	leg := func(at r2.Vec, toM float64) {
		w.At = at
		t.add(w)
		t.credit(j, mission.Span{FromM: fromM, ToM: toM})
		fromM = toM
	}
	first, end := j.inner(span)
	for i := first; i < end; i++ {
		vertex := i
		if span.Backward() {
			vertex = first + end - 1 - i
		}
		leg(j.path[vertex], j.atM[vertex])
	}
	leg(v.out, span.ToM)
}

// withLeadIn begins a visit early where it takes up what has been flown, unless
// the copter is flying along there now.
func (t *tracer) withLeadIn(v visit) mission.Span {
	j, span := v.job, v.span
	if now := t.copter.current.Points; len(t.Points) == 1 && len(now) > 1 && len(now[1].Work) > 0 &&
		now[1].Work[0].Target == j.target.ID && (geo.Segment{A: now[0].At, B: now[1].At}).DistanceM(v.in) < 1 {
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
	if t.Grounded {
		return 0
	}
	return t.copter.stayAboveM
}

// transit flies to a waypoint with the camera off, around whatever is in the
// way, and never below both its ends. One that begins above terrain follows it all the way.
func (t *tracer) transit(to mission.Waypoint, at cruise) {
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
		leaveM, arriveM = max(leaveM, c.floorM(from.Terrain)), max(arriveM, c.floorM(to.Terrain))
	}
	if math.Abs(leaveM-from.UpM) > toleranceM {
		t.add(mission.Waypoint{At: from.At, UpM: leaveM, Terrain: from.Terrain})
	}
	terrain := from.Terrain || to.Terrain
	if terrain != to.Terrain && !at.set {
		arriveM = leaveM
	}
	flownM, previous := 0.0, from.At
	for _, corner := range way.corners {
		flownM, previous = flownM+distanceM(previous, corner), corner
		upM := math.Round((leaveM+(arriveM-leaveM)*flownM/way.lengthM)*100) / 100
		t.add(mission.Waypoint{At: corner, UpM: upM, Terrain: terrain})
	}
	if math.Abs(arriveM-to.UpM) > levelToleranceM || terrain != to.Terrain {
		t.add(mission.Waypoint{At: to.At, UpM: arriveM, Terrain: terrain})
	}
	t.add(to)
}
