package deconflict

import (
	"math"
	"slices"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

const (
	// strayM is how far to the side of a leg a copter may be, where it rounds a
	// corner at speed.
	strayM = 1.5
	// slowM is how far from where it took off, lands or now is a copter keeps to its track.
	slowM = 8
	// aboveM is the least height between two copters that a plan accepts. With the
	// default layer gap it lets one of them be half a metre off its layer.
	aboveM = 4.4
)

// volume is everywhere that a copter may be during one route.
type volume struct {
	copter *mission.Copter
	// columns are the climb from its pad and the descent to it.
	columns, legs []leg
	box           cuboid // around legs
	// track is that of all of its route, where that is known, and print its footprint.
	track mission.Track
	print *footprint
}

// leg is a straight part of a volume, with Z its height above the datum.
type leg struct {
	a, b   r3.Vector
	box    cuboid
	strayM float64
	visit  int // that it leads to or is part of
	column bool
	work   bool // it is along a line
}

// cuboid is a box along the axes.
type cuboid struct{ min, max r3.Vector }

func (c cuboid) union(o cuboid) cuboid {
	return cuboid{
		r3.Vector{X: min(c.min.X, o.min.X), Y: min(c.min.Y, o.min.Y), Z: min(c.min.Z, o.min.Z)},
		r3.Vector{X: max(c.max.X, o.max.X), Y: max(c.max.Y, o.max.Y), Z: max(c.max.Z, o.max.Z)},
	}
}

// newLeg returns a leg whose box holds all that a copter may stray to.
func newLeg(a, b r3.Vector, strayM float64, visit int) leg {
	side := r3.Vector{X: strayM, Y: strayM}
	return leg{a: a, b: b, strayM: strayM, visit: visit, box: cuboid{a.Sub(side), a.Add(side)}.union(cuboid{b.Sub(side), b.Add(side)})}
}

// toward returns the place lengthM from a on the way to b, or b if that is nearer.
func toward(a, b r3.Vector, lengthM float64) r3.Vector {
	if way := b.Sub(a); way.Norm() > lengthM {
		return a.Add(way.Mul(lengthM / way.Norm()))
	}
	return b
}

func (v *volume) add(l leg) {
	if len(v.legs) == 0 {
		v.box = l.box
	}
	v.box, v.legs = v.box.union(l.box), append(v.legs, l)
}

func (v *volume) addColumn(topM float64, visit int) {
	c := v.copter
	l := newLeg(r3.Vector{X: c.Pad.X, Y: c.Pad.Y, Z: c.BaseM()}, r3.Vector{X: c.Pad.X, Y: c.Pad.Y, Z: topM}, 0, visit)
	l.column = true
	v.columns = append(v.columns, l)
}

// routeVolume returns where a route goes. A reserved copter goes by the mission that
// it holds, or if that does not bring it down may be anywhere over its pad.
func routeVolume(r *mission.Route) volume {
	c := r.Copter
	v := volume{copter: c}
	switch {
	case c.Role == mission.Reserved && c.InAir() && c.Held.ComesDown():
		v.track = c.Held
		v.sweep(c.Held, 0, math.Inf(1))
	case c.Role == mission.Reserved:
		if v.addColumn(c.TopM(), 0); c.InAir() {
			v.track = c.Held
		}
	case r.Flies():
		v.track = r.Track
		v.sweep(r.Track, len(r.Visits), math.Inf(1))
	}
	return v
}

// volumeAhead is the first part of the mission that an airborne copter holds. With
// none, the copter stays where it is.
func volumeAhead(c *mission.Copter, aheadM float64) volume {
	t, v := c.Held, volume{copter: c}
	if len(t.Points) == 1 {
		t.Points = slices.Repeat(t.Points, 2)
	}
	if !v.sweep(t, 0, aheadM) || !t.ComesDown() {
		v.columns = nil
	}
	return v
}

// place is where a copter's waypoint is. Terrain is taken to be level with the datum.
func place(c *mission.Copter, w mission.Waypoint) r3.Vector {
	if !w.Up.OnTerrain() {
		w.Up.M += c.BaseM()
	}
	return r3.Vector{X: w.At.X, Y: w.At.Y, Z: w.Up.M}
}

// sweep adds the first aheadM of a track of so many visits, and reports whether that was all of it.
func (v *volume) sweep(t mission.Track, visits int, aheadM float64) bool {
	c := v.copter
	slow := func(p r2.Vec) bool {
		return mission.DistanceM(p, c.Pad) < slowM || mission.DistanceM(p, t.Points[0].At) < slowM
	}
	for i, to := range t.Points[1:] {
		a, b, sideM := place(c, t.Points[i]), place(c, to), strayM
		if to.Takeoff && c.AtHome(to.At) {
			v.addColumn(b.Z, 0)
			continue
		}
		if slow(t.Points[i].At) && slow(to.At) {
			sideM = 0
		}
		l := newLeg(a, toward(a, b, aheadM), sideM, to.Visit)
		l.work = slices.ContainsFunc(to.Work, mission.Work.IsStretch)
		v.add(l)
		if aheadM -= a.Distance(b); aheadM <= 0 {
			return false
		}
		if turn, wide := c.WideTurn(t, i+1); wide {
			// It strays further from both legs, as far from the corner as the turn reaches.
			for _, end := range [...]r3.Vector{a, place(c, t.Points[i+2])} {
				v.add(newLeg(b, toward(b, end, turn.ReachM), strayM+turn.CutM-mission.AllowedCutM, to.Visit))
			}
		}
	}
	v.addColumn(place(c, t.Points[len(t.Points)-1]).Z, visits)
	return true
}

// meetings calls found for each pair of legs on which two copters could come too
// close, whatever their timing and the doubt in their heights. Copters that share a
// pad are warned of apart, so their columns are left out.
func (v *volume) meetings(other *volume, found func(mine, theirs *leg)) {
	doubtM := v.copter.Level.DoubtToM(other.copter.Level)
	search := func(mine, theirs []leg, around *cuboid) {
		for i := range mine {
			if around != nil && !mayMeet(&mine[i].box, around, doubtM) {
				continue
			}
			for k := range theirs {
				if mayMeet(&mine[i].box, &theirs[k].box, doubtM) && mine[i].meets(&theirs[k], doubtM) {
					found(&mine[i], &theirs[k])
				}
			}
		}
	}
	if mayMeet(&v.box, &other.box, doubtM) {
		search(v.legs, other.legs, &other.box)
	}
	if !sharePad(v.copter, other.copter) {
		search(v.columns, other.legs, &other.box)
		search(v.legs, other.columns, nil)
		search(v.columns, other.columns, nil)
	}
}

func mayMeet(a, b *cuboid, doubtM float64) bool {
	return a.min.Z < b.max.Z+aboveM+doubtM && b.min.Z < a.max.Z+aboveM+doubtM &&
		a.min.X < b.max.X+apartM && b.min.X < a.max.X+apartM &&
		a.min.Y < b.max.Y+apartM && b.min.Y < a.max.Y+apartM
}

// meets reports whether two legs, with one up to doubtM higher or lower, come within an
// ellipsoid that is aboveM high, and wider than apartM by what each copter may stray.
func (l *leg) meets(o *leg, doubtM float64) bool {
	besideM := apartM + l.strayM + o.strayM
	unit := func(v r3.Vector) r3.Vector { return r3.Vector{X: v.X / besideM, Y: v.Y / besideM, Z: v.Z / aboveM} }
	share := func(along, length2 float64) float64 { return min(max(along/max(length2, 1e-12), 0), 1) }
	u, v := unit(l.b.Sub(l.a)), unit(o.b.Sub(o.a))
	uu, uv, vv := u.Dot(u), u.Dot(v), v.Dot(v)
	steps := math.Ceil(2 * doubtM) // of a metre at most
	for i := range int(steps) + 1 {
		w := unit(l.a.Sub(o.a).Add(r3.Vector{Z: doubtM * (2*float64(i)/max(steps, 1) - 1)}))
		uw, vw := u.Dot(w), v.Dot(w)
		t := share(uv*share(uv*vw-vv*uw, uu*vv-uv*uv)+vw, vv)
		if w.Add(u.Mul(share(uv*t-uw, uu))).Sub(v.Mul(t)).Norm2() < 1 {
			return true
		}
	}
	return false
}
