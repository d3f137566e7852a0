package mission

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
)

// joinM is how near a line must begin to a waypoint to share it.
const joinM = 0.3

// tracer lays a route's waypoints down one after another.
type tracer struct {
	Track
	// copter is own, or while a visit is lowered its twin on layer 0. lowWay is set if so is the transit.
	copter, own *Copter
	lowWay      bool
	visit       int
	// leastM is the altitude that it must not descend below on the way.
	leastM float64
	cutOff bool // some transit had no way around the fence, or over the ground
	// worked is the height of the last piece, and stationM the distance between two looks at the ground.
	worked   task.Altitude
	stationM float64
}

// newTracer has room for a transit with no detour.
func (c *Copter) newTracer(sortie int) tracer {
	t := tracer{copter: c, own: c, stationM: terrain.StationM, Track: Track{Points: make([]Waypoint, 0, 4), grounded: !c.Flying(sortie), ending: c.ending()}}
	if !t.grounded {
		t.leastM = c.stayAboveM
	}
	return t
}

// trace returns the waypoints that fly a route, and whether the fence allows them.
func (r *Route) trace() (Track, bool) {
	if r.Kept() {
		return r.Copter.Held, true
	}
	t, first := r.Copter.newTracer(r.Sortie), Visit{}
	if len(r.Visits) > 0 {
		first = r.Visits[0]
	}
	t.begin(first)
	for i, v := range r.Visits {
		t.visit, t.worked = i, v.Piece.Height
		if t.setLayer(v); v.Piece.IsPoint() {
			t.point(v)
		} else {
			t.line(v)
		}
	}
	t.visit = len(r.Visits)
	t.setLayer(Visit{})
	t.home(r.homeward)
	t.startAboveGround(r.Copter.AtAboveGroundM)
	r.Copter.pace(&t.Track, r.Visits)
	r.Copter.waitForCamera(&t.Track)
	r.Copter.holdCorners(t.Track)
	return t.Track, !t.cutOff
}

// TraceTransit returns the waypoints of one transit of a sortie, as a route would
// have them, and whether the fence allows it. It leads from a place in one piece to a
// place in another; with no piece it begins the sortie, or ends it above the pad.
// The first waypoint is where it begins, after any takeoff. It looks at the ground less
// closely than a route does, and so serves only for a price.
func (c *Copter) TraceTransit(sortie int, from *Piece, a r2.Vec, to *Piece, b r2.Vec) ([]Waypoint, bool) {
	t := c.newTracer(sortie)
	if t.stationM = pricingStationM; from == nil {
		first := Visit{Piece: to}
		if to != nil {
			first.Span.FromM = to.alongM(b)
		}
		t.begin(first)
	} else {
		// The first point stands for the start of the sortie.
		t.Points, t.worked = append(t.Points, Waypoint{}, c.waypoint(from, a, from.alongM(a))), from.Height
	}
	if to == nil {
		t.home(cruise{})
	} else {
		t.transit(c.waypoint(to, b, to.alongM(b)), cruise{})
	}
	if t.startAboveGround(c.AtAboveGroundM); from != nil || t.grounded {
		return t.Points[1:], !t.cutOff
	}
	return t.Points, !t.cutOff
}

// waypoint is the one from which it works at a place in a piece, which on a line is alongM from
// the start. Its altitude is NaN where the ground rules that place out.
func (c *Copter) waypoint(p *Piece, at r2.Vec, alongM float64) Waypoint {
	d := p.drape
	if d == nil {
		return Waypoint{At: at, Up: task.Altitude{M: c.UpM(p.Height), Datum: p.Height.Datum}}
	}
	w := Waypoint{At: at, Up: task.Altitude{M: d.heightAt(alongM), Datum: p.Height.Datum}, ownM: d.ownM}
	w.Up.M = c.UpM(w.Up)
	if p.IsPoint() && at != p.Centre {
		here, _ := c.Site.Ground.spotAt(at)
		heightM := d.heightM(c.Site.Ground, here, 0)
		if w.Up.M = c.UpM(aboveHome(heightM)); heightM+c.OffsetM() > here.groundM+c.Site.CeilingM+StillM || w.Up.M < c.leastUpM || w.Up.M > c.mostUpM {
			w.Up.M = math.NaN()
		}
	}
	return w
}

func (t *tracer) last() *Waypoint { return &t.Points[len(t.Points)-1] }

func (t *tracer) add(w Waypoint) {
	if w.Visit = t.visit; t.copter != t.own {
		w.LayerM = layerAt(w.Up.M + t.own.OffsetM())
	}
	t.Points = append(t.Points, w)
}

// begin gets the copter onto its layer for its first visit, which in the air may be the zero one.
func (t *tracer) begin(first Visit) {
	c, datum := t.copter, task.AboveHome
	if first.Piece != nil {
		datum = first.Piece.Height.Datum
	}
	if t.grounded {
		upM := c.CruiseUpM(c.heightAt(first.Piece, first.Span.FromM))
		if first.cruise.set {
			upM = t.cruiseM(first.cruise, datum)
		}
		t.add(Waypoint{At: c.Pad, Up: aboveHome(0)})
		t.add(Waypoint{At: c.Pad, Up: aboveHome(upM), Takeoff: true})
		if c.ForgetsSpeed {
			t.add(Waypoint{At: c.Pad, Up: aboveHome(upM)})
		}
		return
	}
	if first.WayLowered {
		t.setLayer(first)
		c = t.copter
	}
	start := Waypoint{At: c.Start, Up: aboveHome(c.AtAMSL - c.HomeAMSL)}
	if aboveM := c.followedTerrainM(); aboveM > 0 {
		start.Up = task.Altitude{M: min(aboveM, c.CeilingM), Datum: task.AboveTerrain}
	}
	switch t.add(start); {
	case c.DropM > offLayerM && c.Site.Ground != nil:
		t.climbTo(min(start.Up.M+c.DropM, c.mostUpM))
	case c.DropM > offLayerM, c.Site.TransitLayers && c.BelowLayerM() > 0:
		t.climbTo(c.levelM(start.Up.M+c.DropM, start.Up.Datum))
	case c.OffLayer() && start.Up.OnTerrain():
		t.add(start) // the first will be where it has been measured
	case c.OffLayer():
		t.add(Waypoint{At: c.Start, Up: task.Altitude{M: c.levelM(start.Up.M, datum), Datum: datum}})
	}
}

// isAt reports whether the last waypoint can stand in for one within withinM of w.
func (t *tracer) isAt(w Waypoint, withinM float64) bool {
	last, toleranceM := t.last(), 0.0
	if t.copter.Site.Ground != nil {
		toleranceM = 2 * StillM
	}
	if t.grounded && t.copter.ForgetsSpeed && len(t.Points) == 3 {
		return false // the speed follows it, and so reaching it is not reported
	}
	return len(t.Points) > 1 && !last.Takeoff && math.Abs(last.Up.M-w.Up.M) <= toleranceM && last.Up.Datum == w.Up.Datum &&
		DistanceM(last.At, w.At) <= withinM
}

func (t *tracer) point(v Visit) {
	c, p, here := t.copter, v.Piece, t.last().At
	if DistanceM(here, p.Centre) <= p.RadiusM+StillM && t.isAt(c.waypoint(p, here, 0), 0) {
		t.last().spareM = 0
	} else {
		w := c.waypoint(p, c.touchPoint(v), 0)
		if math.IsNaN(w.Up.M) {
			w = c.waypoint(p, p.Centre, 0)
			t.cutOff = t.cutOff || !c.Airspace.Contains(p.Centre)
		}
		w.spareM = p.spareM(w.At)
		t.transit(w, v.cruise)
	}
	t.shoot(p)
	t.last().HoldS = max(t.last().HoldS, p.HoldS)
	t.last().Work = append(t.last().Work, Work{Target: p.Target.ID})
}

// touchPoint returns where a point is seen from, moved into the copter's own fence, and
// off others' pads if its disk allows.
func (c *Copter) touchPoint(v Visit) r2.Vec {
	at := c.deepEnough(v)
	if c.HasOwnFence {
		at, _ = v.Piece.NearestIn(c.Airspace, at)
	}
	if slices.ContainsFunc(c.pads, func(pad r2.Vec) bool { return DistanceM(pad, at) < PadBerthM }) {
		at, _ = v.Piece.NearestIn(c.spaces[0], at)
	}
	return at
}

func (t *tracer) line(v Visit) {
	p, span := v.Piece, t.withLeadIn(v)
	w := t.copter.waypoint(p, p.pointAt(span.FromM), span.FromM)
	if !t.isAt(w, joinM) {
		t.transit(w, v.cruise)
	}
	t.last().spareM = 0
	t.shoot(p)
	path, atM := p.vertices(span)
	for i := 1; i < len(path); i++ {
		w = t.copter.waypoint(p, path[i], atM[i])
		w.TriggerM, w.Work = p.Target.TriggerM, []Work{{p.Target.ID, Span{atM[i-1], atM[i]}}}
		t.add(w)
	}
	t.shoot(p)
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
