package sortie

import (
	"math"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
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

// leg is a straight part of a flight, with Z its height above the datum.
type leg struct {
	a, b   r3.Vector
	box    cuboid
	strayM float64
	visit  int
	column bool // the climb from its pad or the descent to it
	work   bool // along a line
}

// flight is everywhere that a copter may be during one route.
type flight struct {
	columns, legs []leg
	box           cuboid // around legs
}

// conflict is a leg of one route too near a leg of another.
type conflict struct {
	routes [2]int
	legs   [2]*leg
}

// cuboid is a box along the axes.
type cuboid struct{ Min, Max r3.Vector }

func newLeg(a, b r3.Vector) leg {
	return leg{a: a, b: b, box: cuboid{Min: lower(a, b), Max: upper(a, b)}}
}

// flight returns where a route goes. Terrain is taken to be level with the datum.
func (r *route) flight() flight {
	c := r.copter
	space := func(w mission.Waypoint) r3.Vector {
		if w.Terrain {
			return r3.Vector{X: w.At.X, Y: w.At.Y, Z: w.UpM}
		}
		return r3.Vector{X: w.At.X, Y: w.At.Y, Z: w.UpM + c.baseM}
	}
	var f flight
	column := func(topM float64, visit int) {
		l := newLeg(space(mission.Waypoint{At: c.home}), r3.Vector{X: c.home.X, Y: c.home.Y, Z: topM})
		l.column, l.visit = true, visit
		f.columns = append(f.columns, l)
	}
	if c.Role == mission.Reserved && (!c.InAir() || c.current.Ending == mission.Hovers) {
		column(c.topM(), 0)
		return f
	}
	t := c.current
	if c.Role != mission.Reserved {
		t, _ = r.track(false)
	}
	slow := func(p r2.Vec) bool { return distanceM(p, c.home) < slowM || distanceM(p, t.Points[0].At) < slowM }
	for i, to := range t.Points[1:] {
		from := t.Points[i]
		if i == 0 && to.Terrain {
			from.UpM, from.Terrain = to.UpM, true
		}
		if to.Takeoff && c.atHome(to.At) {
			column(space(to).Z, 0)
			continue
		}
		l := newLeg(space(from), space(to))
		l.visit, l.work = to.Visit, to.TriggerM > 0
		if !slow(from.At) || !slow(to.At) {
			l.strayM = strayM
		}
		f.add(l)
		if turn, wide := c.wideTurn(t, i+1); wide {
			f.add(l.rounding(l.a, turn))
			f.add(l.rounding(space(t.Points[i+2]), turn))
		}
	}
	column(space(t.Points[len(t.Points)-1]).Z, len(r.visits))
	return f
}

func (f *flight) add(l leg) {
	if len(f.legs) == 0 {
		f.box = l.box
	}
	f.box.Min, f.box.Max = lower(f.box.Min, l.box.Min), upper(f.box.Max, l.box.Max)
	f.legs = append(f.legs, l)
}

// rounding returns the part, toward a point, of a wide turn at the end of a leg.
func (l *leg) rounding(toward r3.Vector, turn airframe.Turn) leg {
	way := toward.Sub(l.b)
	part := newLeg(l.b, l.b.Add(way.Mul(min(1, turn.ReachM/way.Norm()))))
	widerM := turn.CutM - allowedCutM
	wider := r3.Vector{X: widerM, Y: widerM}
	part.visit, part.strayM, part.box = l.visit, strayM+widerM, cuboid{part.box.Min.Sub(wider), part.box.Max.Add(wider)}
	return part
}

func lower(a, b r3.Vector) r3.Vector {
	return r3.Vector{X: min(a.X, b.X), Y: min(a.Y, b.Y), Z: min(a.Z, b.Z)}
}
func upper(a, b r3.Vector) r3.Vector {
	return r3.Vector{X: max(a.X, b.X), Y: max(a.Y, b.Y), Z: max(a.Z, b.Z)}
}

func mayMeet(a, b *cuboid, doubtM float64) bool {
	const besideM = apartM + 2*strayM
	return a.Min.Z < b.Max.Z+aboveM+doubtM && b.Min.Z < a.Max.Z+aboveM+doubtM &&
		a.Min.X < b.Max.X+besideM && b.Min.X < a.Max.X+besideM &&
		a.Min.Y < b.Max.Y+besideM && b.Min.Y < a.Max.Y+besideM
}

// meetings calls found for each pair of legs on which two copters could come too
// close, whatever their timing and an error of doubtM in their heights. Copters that
// share a pad are warned of apart, so their columns are left out.
func (f *flight) meetings(other *flight, onePad bool, doubtM float64, found func(mine, theirs *leg)) {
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
	if mayMeet(&f.box, &other.box, doubtM) {
		search(f.legs, other.legs, &other.box)
	}
	if !onePad {
		search(f.columns, other.legs, &other.box)
		search(f.legs, other.columns, nil)
		search(f.columns, other.columns, nil)
	}
}

// meets reports whether two legs are too close with one up to doubtM higher or lower.
func (l *leg) meets(o *leg, doubtM float64) bool {
	steps := math.Ceil(2 * doubtM) // of a metre at most
	for i := range int(steps) + 1 {
		if l.meetsRaised(o, doubtM*(2*float64(i)/max(steps, 1)-1)) {
			return true
		}
	}
	return false
}

// meetsRaised reports whether a leg, raised by upM, and another come within an
// ellipsoid that is aboveM high, and wider than apartM by what each copter may stray.
func (l *leg) meetsRaised(o *leg, upM float64) bool {
	besideM := apartM + l.strayM + o.strayM
	unit := func(v r3.Vector) r3.Vector { return r3.Vector{X: v.X / besideM, Y: v.Y / besideM, Z: v.Z / aboveM} }
	u, v, w := unit(l.b.Sub(l.a)), unit(o.b.Sub(o.a)), unit(l.a.Sub(o.a).Add(r3.Vector{Z: upM}))
	uu, uv, vv, uw, vw := u.Dot(u), u.Dot(v), v.Dot(v), u.Dot(w), v.Dot(w)
	share := func(along, length2 float64) float64 { return clamp(along/math.Max(length2, 1e-12), 0, 1) }
	s := share(uv*vw-vv*uw, uu*vv-uv*uv)
	t := share(uv*s+vw, vv)
	s = share(uv*t-uw, uu)
	return w.Add(u.Mul(s)).Sub(v.Mul(t)).Norm2() < 1
}
