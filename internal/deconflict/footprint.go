package deconflict

import (
	"cmp"
	"math"
	"slices"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// A copter may leave its route anywhere: by a hold, a recall or its own return to launch. On its
// layer that meets no other. Below its layer it is safe only if the air that it then needs is
// kept clear, of the others' routes and of all their ways home.

// footprint is where a copter may be if it leaves a route at any place.
type footprint struct {
	// fans are the ways home on its layer from each leg, and so hold the legs that are on it.
	fans []prism
	// shafts reach from each lowered leg up to its layer. Where its own return would not
	// climb that far, they hold the way home at the height of that too.
	shafts []prism
	// start has the shafts of the place where it is.
	start []prism
}

// prism is the air between two heights over a triangle, which may be flat. Its leg has its box.
type prism struct {
	leg
	corners [3]r2.Vec
	// lowReturn is set on the way of a return to launch below the copter's layer.
	lowReturn bool
}

func newPrism(corners [3]r2.Vec, lowM, highM float64, visit int) prism {
	p := prism{corners: corners, leg: leg{visit: visit}}
	p.box.min, p.box.max = r3.Vector{X: math.Inf(1), Y: math.Inf(1), Z: lowM}, r3.Vector{X: math.Inf(-1), Y: math.Inf(-1), Z: highM}
	for _, at := range corners {
		p.box = p.box.union(cuboid{r3.Vector{X: at.X, Y: at.Y, Z: lowM}, r3.Vector{X: at.X, Y: at.Y, Z: highM}})
	}
	return p
}

func flat(v r3.Vector) r2.Vec { return r2.Vec{X: v.X, Y: v.Y} }

// within reports whether the triangles of two prisms come within a distance of each other.
func (p *prism) within(o *prism, m float64) bool {
	if p.box.min.X > o.box.max.X+m || o.box.min.X > p.box.max.X+m || p.box.min.Y > o.box.max.Y+m || o.box.min.Y > p.box.max.Y+m {
		return false
	}
	// Two triangles that do not overlap are parted by an edge of one, and nearest at a corner of one.
	parted := false
	for _, pair := range [...][2]*prism{{p, o}, {o, p}} {
		mine, theirs := &pair[0].corners, &pair[1].corners
		for i, a := range mine {
			edge := geo.Segment{A: a, B: mine[(i+1)%3]}
			if slices.ContainsFunc(theirs[:], func(at r2.Vec) bool { return edge.DistanceM(at) < m }) {
				return true
			}
			way := r2.Sub(edge.B, edge.A)
			for _, axis := range [...]r2.Vec{way, {X: -way.Y, Y: way.X}} {
				myLow, myHigh := shadow(mine, axis)
				theirLow, theirHigh := shadow(theirs, axis)
				parted = parted || myHigh < theirLow || theirHigh < myLow
			}
		}
	}
	return !parted && (p.box.min.X < p.box.max.X || p.box.min.Y < p.box.max.Y || o.box.min.X < o.box.max.X || o.box.min.Y < o.box.max.Y)
}

func shadow(corners *[3]r2.Vec, axis r2.Vec) (low, high float64) {
	a, b, c := r2.Dot(corners[0], axis), r2.Dot(corners[1], axis), r2.Dot(corners[2], axis)
	return min(a, b, c), max(a, b, c)
}

// berth is how far the shafts of one copter must be from the footprint of another.
type berth struct{ besideM, aboveM float64 }

func berthBetween(c, other *mission.Copter) berth {
	b := berth{apartM + 2*strayM, aboveM + c.Level.DoubtToM(other.Level)}
	for _, k := range [...]*mission.Copter{c, other} {
		b.besideM += max(0, k.Limits.CornerRadiusM-mission.AllowedCutM)
	}
	if c.Site.Ground != nil && other.PlannedLayer < c.PlannedLayer {
		b.aboveM = math.Inf(1) // its ways home climb and descend with the ground
	}
	return b
}

func (b berth) brokenBy(shaft, p *prism) bool {
	return shaft.box.min.Z < p.box.max.Z+b.aboveM && p.box.min.Z < shaft.box.max.Z+b.aboveM &&
		(!shaft.lowReturn || !p.column) && shaft.within(p, b.besideM)
}

// shaftsOver returns the shafts of a leg whose ends are so far below a copter's layer.
func shaftsOver(c *mission.Copter, a, b r3.Vector, aDropM, bDropM float64, visit int) []prism {
	const toleranceM = 0.5
	lowM, layerM := min(a.Z, b.Z), max(a.Z+aDropM, b.Z+bDropM)
	shafts := []prism{newPrism([3]r2.Vec{flat(a), flat(b), flat(b)}, lowM, layerM, visit)}
	returnM := c.BaseM() + c.ReturnM
	if c.ReturnsAboveGround && c.Site.Ground != nil {
		returnM = layerM + c.ReturnM - (c.Site.HighM + c.OffsetM())
	}
	if returnM < layerM-toleranceM && !c.ReturnsOnLayer {
		low := newPrism([3]r2.Vec{flat(a), flat(b), c.Pad}, max(lowM, returnM), max(a.Z, b.Z, returnM), visit)
		low.lowReturn = true
		shafts = append(shafts, low)
	}
	return shafts
}

// overrun returns the furthest that a copter which is stopped on the leg to point i of a track goes
// beyond that. It is slowing down already by as much as the corner there turns, but a wind may carry it on.
func overrun(c *mission.Copter, t mission.Track, i int) r3.Vector {
	to := t.Points[i]
	end, in := place(c, to), r2.Sub(to.At, t.Points[i-1].At)
	if r2.Norm(in) < mission.StillM {
		return end
	}
	speedMPS, m := cmp.Or(to.SpeedMPS, c.SpeedMPS), 0.0
	if r2.Dot(in, c.Air.WindMPS) > 0 {
		m = c.Air.OverrunM(speedMPS, c.Limits.LevelMPS2)
	}
	if i+1 < len(t.Points) && to.HoldS == 0 && mission.DistanceM(to.At, t.Points[i+1].At) >= mission.StillM {
		m += c.Limits.StoppingM(speedMPS) * max(0, r2.Cos(in, r2.Sub(t.Points[i+1].At, to.At)))
	}
	return end.Add(r3.Vector{X: in.X, Y: in.Y}.Mul(m / r2.Norm(in)))
}

// footprint returns that of the volume's track. It is worked out when it is first needed.
func (v *volume) footprint() *footprint {
	if v.print != nil {
		return v.print
	}
	c, t, f := v.copter, v.track, new(footprint)
	v.print = f
	for _, l := range v.columns {
		column := newPrism([3]r2.Vec{c.Pad, c.Pad, c.Pad}, l.box.min.Z, l.box.max.Z, l.visit)
		column.leg = l
		f.fans = append(f.fans, column)
	}
	if len(t.Points) == 0 {
		return f
	}
	fromDropM := 0.0
	if t.InAir() {
		fromDropM = c.BelowLayerM()
	}
	if start := place(c, t.Points[0]); fromDropM > 0 {
		f.start = shaftsOver(c, start, start, fromDropM, fromDropM, 0)
	}
	if len(t.Points) == 1 {
		t.Points = slices.Repeat(t.Points, 2)
		t.Points[1].LayerM = t.Points[1].Up.M + fromDropM
	}
	last := t.Points[len(t.Points)-1]
	homeM, fromWay := place(c, last).Z+last.DropM(), c.WayHome(t.Points[0].At)
	for i := 1; i < len(t.Points); i++ {
		to := &t.Points[i]
		if to.Takeoff {
			continue
		}
		a, b, toDropM, toWay := place(c, t.Points[i-1]), overrun(c, t, i), to.DropM(), c.WayHome(to.At)
		if len(v.track.Points) > 1 && (toDropM > 0 || fromDropM > 0 && mission.DistanceM(flat(a), to.At) > slowM) {
			for _, shaft := range shaftsOver(c, a, b, fromDropM, toDropM, to.Visit) {
				shaft.work = to.FollowsLine()
				f.shafts = append(f.shafts, shaft)
			}
		}
		lowM, highM := min(a.Z+fromDropM, b.Z+toDropM, homeM), max(a.Z+fromDropM, b.Z+toDropM, homeM)
		add := func(corners ...r2.Vec) {
			fan := newPrism([3]r2.Vec(corners), lowM, highM, to.Visit)
			fan.work = to.FollowsLine()
			f.fans = append(f.fans, fan)
		}
		add(flat(a), flat(b), c.Pad)
		for k, way := range [...][]r2.Vec{fromWay, toWay} {
			if len(way) > 1 && (k == 0 || !slices.Equal(fromWay, toWay)) {
				add(flat(a), flat(b), way[0])
				for j := 1; j < len(way); j++ {
					add(way[j-1], way[j], way[j])
				}
			}
		}
		fromDropM, fromWay = toDropM, toWay
	}
	return f
}

// leavesLayer reports whether a plan must keep others from any of its shafts. Those of a copter
// that can be told to climb do not count, as the others wait for that before they come near.
func (v *volume) leavesLayer() bool {
	return v.copter.Site.TransitLayers && (v.copter.Role == mission.Reserved || slices.ContainsFunc(v.track.Points, func(w mission.Waypoint) bool { return w.DropM() > 0 }))
}

// crowding calls found for each place where some shafts of a copter are too near to the footprint
// of another, until that returns false. It reports whether it went on to the end.
func crowding(c *mission.Copter, shafts []prism, other *volume, spareM float64, found func(shaft, theirs *prism) bool) bool {
	if len(shafts) == 0 {
		return true
	}
	b, f := berthBetween(c, other.copter), other.footprint()
	b.besideM += spareM
	for i := range shafts {
		for _, theirs := range [...][]prism{f.fans, f.shafts} {
			for k := range theirs {
				if b.brokenBy(&shafts[i], &theirs[k]) && !found(&shafts[i], &theirs[k]) {
					return false
				}
			}
		}
	}
	return true
}

// shaftMeetings calls found for each pair of a shaft of the volume and a part of another's footprint that are too near.
func (v *volume) shaftMeetings(other *volume, found func(mine, theirs *leg)) {
	if !v.leavesLayer() {
		return
	}
	shafts := v.footprint().shafts
	if v.copter.Role == mission.Reserved {
		shafts = slices.Concat(shafts, v.footprint().start)
	}
	crowding(v.copter, shafts, other, 0, func(shaft, theirs *prism) bool {
		found(&shaft.leg, &theirs.leg)
		return true
	})
}

// heldVolume is where a copter goes by the mission that it holds.
func heldVolume(c *mission.Copter) volume {
	v := volume{copter: c, track: c.Held}
	v.addColumn(c.TopM(), 0)
	return v
}

// Crowder returns a copter in the air that keeps c from the mission that it holds, since work of
// the one is lowered where the other may come by, or nil. A higher copter need not wait for a lower
// one to climb, unless that is reserved, so that two never wait for each other.
func (f Fleet) Crowder(c *mission.Copter) *mission.Copter {
	mine, stop := heldVolume(c), func(_, _ *prism) bool { return false }
	for _, other := range f {
		if other == c || !other.InAir() {
			continue
		}
		theirs := heldVolume(other)
		if !crowding(c, mine.footprint().shafts, &theirs, 0, stop) {
			return other
		}
		if other.PlannedLayer > c.PlannedLayer || other.Role == mission.Reserved {
			if !crowding(other, slices.Concat(theirs.footprint().shafts, theirs.footprint().start), &mine, 0, stop) {
				return other
			}
		}
	}
	return nil
}
