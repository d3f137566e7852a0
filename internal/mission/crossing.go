package mission

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/terrain"
)

// A transit over known ground is pulled taut between the clearance and the ceiling, and
// then given the fewest waypoints that keep it near to that.

// cross flies a transit over known ground.
func (t *tracer) cross(to Waypoint, at cruise) {
	c, from := t.copter, *t.last()
	path, open := t.wayOverGround(from.At, to.At)
	if !open && len(t.Points) == 1 && to.At == c.Pad {
		path, open = t.wayAlongHeld(path)
	}
	t.cutOff = t.cutOff || !open
	if path = slices.Compact(path); DistanceM(path[0], path[1:]...) < StillM {
		t.add(to)
		return
	}
	ownM := math.Inf(1)
	if DistanceM(path[0], path[1:]...) <= hopM {
		ownM = min(cmp.Or(from.ownM, ownM), cmp.Or(to.ownM, ownM))
	}
	b, corners := t.bandOver(path, ownM, at)
	underM, overM := levelToleranceM, levelToleranceM
	if len(t.Points) == 1 { // it may fly on from a little off its layer, but not from under the clearance
		underM, overM = min(offLayerM, c.OffsetM()+trackingM), offLayerM
	}
	leaveM := b.ease(0, from.Up.M+at.liftM, underM, overM+AllowedCutM)
	arriveM := b.ease(len(b.alongM)-1, to.Up.M+at.liftM, levelToleranceM, levelToleranceM+AllowedCutM)
	bend := func(at r2.Vec, upM float64) { t.add(Waypoint{At: at, Up: aboveHome(centimetresUp(upM))}) }
	if leaveM != from.Up.M {
		bend(from.At, leaveM)
	}
	tautM := terrain.Taut(b.alongM, b.floorM, b.ceilingM, leaveM, arriveM)
	for i, m := range tautM {
		b.floorM[i], b.ceilingM[i] = max(b.floorM[i], m-slackM), min(b.ceilingM[i], m+slackM)
	}
	for i, first := range corners[:len(corners)-1] {
		leg, last := geo.Segment{A: path[i], B: path[i+1]}, corners[i+1]
		tube := terrain.Tube{LengthM: leg.LengthM(), FloorM: b.floorM[first : last+1], CeilingM: b.ceilingM[first : last+1]}
		for _, k := range tube.Knots(tautM[first], tautM[last]) {
			bend(leg.At(k.AlongM/tube.LengthM), k.HeightM)
		}
		if i+2 < len(corners) || arriveM != to.Up.M {
			bend(leg.B, tautM[last])
		}
	}
	t.add(to)
}

// bandOver returns the altitudes between which a path may be flown, and the station at each of
// its vertices. Unknown ground is crossed at the ceiling above the highest that is known, and no
// lower than the copter has flown or was to fly.
func (t *tracer) bandOver(path []r2.Vec, ownM float64, at cruise) (b band, corners []int) {
	c, g := t.copter, t.copter.Site.Ground
	profiles, stations, highestM := make([]*profile, len(path)-1), 0, c.BaseM()
	for i := range profiles {
		profiles[i] = g.along(geo.Segment{A: path[i], B: path[i+1]}, t.stationM)
		stations, highestM = stations+len(profiles[i].spots), max(highestM, profiles[i].highestM)
	}
	if slices.ContainsFunc(profiles, func(p *profile) bool { return p.gap != nil }) {
		highestM = max(highestM, c.trustedM()-c.Site.CeilingM)
	}
	b, corners = newBand(stations), []int{0}
	baseM, layerM, levelM, flownM := c.BaseM(), c.OffsetM()+at.liftM, c.UpM(aboveHome(at.m)), 0.0
	for i, p := range profiles {
		for k := min(i, 1); k < len(p.spots); k++ {
			here := p.spots[k]
			if math.IsNaN(here.topM) {
				here = spot{groundM: highestM, topM: highestM + c.Site.CeilingM - g.ClearanceM}
			}
			floorM, leastM := g.floorM(here, ownM)
			floorM, leastM = floorM-baseM, leastM-baseM
			// The layer gives way to the ceiling, and the ceiling to the clearance.
			ceilingM := max(min(c.Site.ceilingOver(here)-baseM, c.mostUpM), leastM, c.leastUpM)
			floorM = max(min(floorM+layerM, ceilingM-1), leastM, c.leastUpM)
			leastM = max(min(leastM+layerM, floorM), c.leastUpM)
			if at.set {
				ceilingM = min(ceilingM, max(levelM, floorM+slackM))
				floorM = max(floorM, min(levelM, c.Site.ceilingOver(here)-baseM-slackM, ceilingM))
				leastM = max(leastM, min(levelM, floorM))
			}
			b.add(flownM+p.share(k)*p.lengthM, leastM, floorM, ceilingM)
		}
		corners, flownM = append(corners, len(b.alongM)-1), flownM+p.lengthM
	}
	return b, corners
}

// obstacle returns the first place on a path whose ground is not known, or is too high for
// the copter's own ceiling.
func (t *tracer) obstacle(path []r2.Vec) (at r2.Vec, found bool) {
	c, g := t.copter, t.copter.Site.Ground
	highestM := c.BaseM() + c.mostUpM - g.ClearanceM
	for i := 1; i < len(path); i++ {
		leg := geo.Segment{A: path[i-1], B: path[i]}
		if p := g.along(leg, t.stationM); p.gap != nil || p.highestM > highestM {
			return leg.At(p.share(slices.IndexFunc(p.spots, func(s spot) bool { return !(s.topM <= highestM) }))), true
		}
	}
	return at, false
}

// wayThrough returns the path through some places around the zones, and whether it may be flown.
func (t *tracer) wayThrough(places ...r2.Vec) (path []r2.Vec, open bool) {
	path, open = []r2.Vec{places[0]}, true
	for i, to := range places[1:] {
		corners, ok := t.copter.way(places[i], to)
		path, open = append(append(path, corners...), to), open && ok
	}
	_, blocked := t.obstacle(path)
	return path, open && !blocked
}

// wayOverGround returns the path between two places, and whether it may be flown. It gets
// around an obstacle by one turn to the side of it, if that will do.
func (t *tracer) wayOverGround(from, to r2.Vec) ([]r2.Vec, bool) {
	const leastAsideM, mostAsideM = 50, 3200
	direct, open := t.wayThrough(from, to)
	if open {
		return direct, true
	}
	if at, blocked := t.obstacle(direct); blocked && at != from && at != to {
		ahead := r2.Unit(r2.Sub(to, from))
		for asideM := float64(leastAsideM); asideM <= min(mostAsideM, leastAsideM+DistanceM(from, to)); asideM *= math.Sqrt2 {
			// The middle of what is in the way lies about as far behind its near edge as it is wide.
			middle := r2.Add(at, r2.Scale(min(asideM, DistanceM(at, to))/2, ahead))
			for _, sideM := range [...]float64{asideM, -asideM} {
				turn := r2.Add(middle, r2.Vec{X: -ahead.Y * sideM, Y: ahead.X * sideM})
				if !t.copter.Airspace.Contains(turn) {
					continue
				}
				if path, open := t.wayThrough(from, turn, to); open {
					return path, true
				}
			}
		}
	}
	return direct, false
}

// wayAlongHeld is a way home for a copter that has no other: by the waypoints of its mission,
// as far as the first from which there is one. Failing that it returns direct.
func (t *tracer) wayAlongHeld(direct []r2.Vec) ([]r2.Vec, bool) {
	c := t.copter
	path := []r2.Vec{c.Start}
	for _, w := range c.Held.Points[1:] {
		leg, open := t.wayThrough(path[len(path)-1], w.At)
		if !open {
			break
		}
		path = append(path, leg[1:]...)
		if rest, open := t.wayThrough(w.At, c.Pad); open {
			return append(path, rest[1:]...), true
		}
	}
	return direct, false
}

// Obstacle says what of the ground lies between its pad and a place: the error for ground that is
// not known, or else whether any is too high for its own ceiling.
func (c *Copter) Obstacle(to r2.Vec) (tooHigh bool, unknown error) {
	if c.Site.Ground == nil {
		return false, nil
	}
	t := c.newTracer(1)
	path, _ := t.wayThrough(c.Pad, to)
	for i := 1; i < len(path) && unknown == nil; i++ {
		unknown = c.Site.Ground.along(geo.Segment{A: path[i-1], B: path[i]}, t.stationM).gap
	}
	_, blocked := t.obstacle(path)
	return blocked && unknown == nil, unknown
}
