package geo

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// firstReach is how many typical walls a first beam reaches.
	firstReach = 3
	// mostWalls is how many walls a beam may hold before it is halved.
	mostWalls = 64
)

// beam is a part of what can be seen from a point: a fan of under half a turn, from one
// distance up to another. No wall that is wholly nearer hides any of it.
type beam struct {
	fan
	nearM, farM float64
	view        atomic.Pointer[view] // set once it has been opened
}

// view is what a beam holds: the corners in sight, and the beams that go on between the walls.
type view struct {
	corners []*corner
	beyond  []beam
}

// onM is the distance from a beam's near side to a goal, which is at toGoal from its point.
func (b *beam) onM(toGoal r2.Vec, goal bearing, goalM float64) float64 {
	if b.has(goal) || b.nearM == 0 {
		return math.Abs(goalM - b.nearM)
	}
	side := b.from
	if goal.after(b.middle()) < b.middle()+halfTurn {
		side = b.to
	}
	return Segment{r2.Scale(b.nearM, side.unit()), toGoal}.LengthM()
}

// shadow is the directions in which a wall is met. All beyond depthM in them is hidden.
type shadow struct {
	fan
	depthM float64
	wall   *wall
}

// shadowFrom gives bearings that are within half a turn of around.
func (w *wall) shadowFrom(p r2.Vec, around bearing) shadow {
	tangents := func(centre r2.Vec) (right, left r2.Vec, distance2 float64) {
		distance2 = r2.Norm2(centre)
		along := r2.Scale(math.Sqrt(max(0, distance2-w.radiusM*w.radiusM)), centre)
		aside := r2.Vec{X: -centre.Y * w.radiusM, Y: centre.X * w.radiusM}
		return r2.Sub(along, aside), r2.Add(along, aside), distance2
	}
	right, left, a2 := tangents(r2.Sub(w.A, p))
	rightB, leftB, b2 := tangents(r2.Sub(w.B, p))
	if r2.Cross(right, rightB) < 0 {
		right = rightB
	}
	if r2.Cross(left, leftB) > 0 {
		left = leftB
	}
	from := bearingOf(right)
	half := (bearingOf(left).after(from-hair) - from) / 2
	middle := (from + half).after(around - halfTurn)
	return shadow{fan{middle - half, middle + half}, math.Sqrt(max(a2, b2)), w}
}

// viewer opens beams. It holds only scratch space.
type viewer struct {
	walls   []*wall
	shadows []shadow
	corners []*corner
	open    []fan
}

// gather finds the walls that a beam from p may meet, unless they are more than limit.
// It reports whether it has them all, and whether any may lie beyond.
func (v *viewer) gather(g *graph, p r2.Vec, b *beam, limit int) (all, more bool) {
	right, left := b.from.unit(), b.to.unit()
	near2, far2 := b.nearM*b.nearM, b.farM*b.farM
	v.walls = v.walls[:0]
	all = g.walls.walk(func(box *r2.Box) bool {
		x, y := (box.Min.X+box.Max.X)/2-p.X, (box.Min.Y+box.Max.Y)/2-p.Y
		halfX, halfY := (box.Max.X-box.Min.X)/2, (box.Max.Y-box.Min.Y)/2
		if right.X*y-right.Y*x < -math.Abs(right.X)*halfY-math.Abs(right.Y)*halfX ||
			left.X*y-left.Y*x > math.Abs(left.X)*halfY+math.Abs(left.Y)*halfX ||
			(right.X+left.X)*x+(right.Y+left.Y)*y < -math.Abs(right.X+left.X)*halfX-math.Abs(right.Y+left.Y)*halfY {
			return false
		}
		x, y = math.Abs(x), math.Abs(y)
		// x+|x| is twice the greater of x and 0, with no branch.
		if nx, ny := x-halfX+math.Abs(x-halfX), y-halfY+math.Abs(y-halfY); nx*nx+ny*ny > 4*far2 {
			more = true
			return false
		}
		return (x+halfX)*(x+halfX)+(y+halfY)*(y+halfY) >= near2
	}, func(w *wall) bool {
		v.walls = append(v.walls, w)
		return len(v.walls) <= limit
	})
	return all, more
}

// look returns the view of a beam from an allowed point.
func (v *viewer) look(g *graph, p r2.Vec, b *beam) *view {
	widthM, depthM, limit := float64(b.to-b.from)*b.farM, b.farM-b.nearM, mostWalls
	if max(widthM, depthM) < g.scaleM {
		limit = math.MaxInt
	}
	all, more := v.gather(g, p, b, limit)
	switch {
	case all:
	case widthM > 2*depthM:
		return &view{beyond: []beam{
			{fan: fan{b.from, b.middle()}, nearM: b.nearM, farM: b.farM}, {fan: fan{b.middle(), b.to}, nearM: b.nearM, farM: b.farM},
		}}
	default:
		return &view{beyond: []beam{{fan: b.fan, nearM: b.nearM, farM: b.nearM + depthM/2}}}
	}
	v.shadows, v.corners, v.open = v.shadows[:0], v.corners[:0], append(v.open[:0], b.fan)
	for _, w := range v.walls {
		s := w.shadowFrom(p, b.middle())
		if more = more || s.depthM+2*w.radiusM+spareM > b.farM; s.from < b.to && s.to > b.from {
			if v.shadows = append(v.shadows, s); s.depthM <= b.farM {
				v.open = without(v.open, s.fan)
			}
		}
	}
	for _, w := range v.walls {
		for _, c := range g.cornersOf(w) {
			if v.sees(p, b, c) {
				v.corners = append(v.corners, c)
			}
		}
	}
	seen := &view{corners: append([]*corner(nil), v.corners...)}
	if more && len(v.open) > 0 {
		seen.beyond = make([]beam, len(v.open))
		for i, f := range v.open {
			seen.beyond[i].fan, seen.beyond[i].nearM, seen.beyond[i].farM = f, b.farM, b.farM+min(2*depthM, b.farM)
		}
	}
	return seen
}

// sees reports whether a corner is in a beam, clear of its shadows, and of use from p.
func (v *viewer) sees(p r2.Vec, b *beam, c *corner) bool {
	leg := Segment{p, c.at}
	lengthM, toward := leg.LengthM(), bearingOf(r2.Sub(c.at, p)).after(b.from)
	if lengthM <= b.nearM || lengthM > b.farM || toward > b.to || c.facing(toward) {
		return false
	}
	for i := range v.shadows {
		if s := &v.shadows[i]; s.from <= toward && toward <= s.to && (s.depthM < lengthM || s.wall.blocks(leg)) {
			return false
		}
	}
	return true
}

// without takes a fan out of others, which are in order, in place.
func without(fans []fan, out fan) []fan {
	for i := 0; i < len(fans); i++ {
		switch f := &fans[i]; {
		case out.to <= f.from || out.from >= f.to:
		case out.from <= f.from && out.to >= f.to:
			fans, i = slices.Delete(fans, i, i+1), i-1
		case out.from <= f.from:
			f.from = out.to
		case out.to >= f.to:
			f.to = out.from
		default:
			rest := fan{out.to, f.to}
			f.to = out.from
			return slices.Insert(fans, i+1, rest)
		}
	}
	return fans
}
