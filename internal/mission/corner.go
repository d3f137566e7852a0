package mission

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
)

const (
	// AllowedCutM is how far inside a corner the insets, berths and margins let any
	// copter turn. One that would cut more stops there, unless there is room.
	AllowedCutM = 2
	// CornerHoldS is the least hold that an autopilot stores.
	CornerHoldS = 1
)

// CutsWide reports whether it can cut a corner by more than AllowedCutM.
func (c *Copter) CutsWide() bool { return c.Limits.CornerRadiusM > AllowedCutM }

// WideTurn returns how it rounds point i of a track, if that cuts more than AllowedCutM.
func (c *Copter) WideTurn(t Track, i int) (turn airframe.Turn, wide bool) {
	w := &t.Points[i]
	if !c.CutsWide() || i+1 == len(t.Points) || w.HoldS > 0 || w.Takeoff {
		return turn, false
	}
	in, out := t.Points[i-1].toward(w), w.toward(&t.Points[i+1])
	inM, outM := in.Norm(), out.Norm()
	if inM < StillM || outM < StillM {
		return turn, false
	}
	if i == 1 {
		inM = math.Inf(1) // it may have begun that leg long ago
	}
	l := &c.Limits
	turn = l.Turn(l.Leg(inM, in.Normalize(), c.SpeedMPS), l.Leg(outM, out.Normalize(), c.SpeedMPS))
	return turn, turn.CutM > AllowedCutM
}

// OvercutsFirst reports whether a vehicle in the air, coming from where it is, would cut the
// corner at the first waypoint of some steps by more than AllowedCutM.
func OvercutsFirst(v Vehicle, steps []Step) bool {
	c := Copter{Vehicle: v.withDefaults()}
	if !c.CutsWide() {
		return false
	}
	_, wide := c.WideTurn(readTrack(geo.NewPlane(v.Home), v, steps), 1)
	return wide
}

// overcuts reports whether it would cut point i of a track by more than there is
// room for. There is room only in level flight, deep inside a disk, and far from
// zones and pads.
func (c *Copter) overcuts(t Track, i int) bool {
	turn, wide := c.WideTurn(t, i)
	if !wide {
		return false
	}
	w, roomM := &t.Points[i], turn.ReachM+turn.CutM
	level := func(o *Waypoint) bool {
		return o.Up.Datum == w.Up.Datum && math.Abs(o.Up.M-w.Up.M) <= levelToleranceM
	}
	return turn.CutM > AllowedCutM+w.spareM || !level(&t.Points[i-1]) || !level(&t.Points[i+1]) ||
		c.spaces[0].RoomM(w.At, roomM) < roomM
}

// holdCorners makes it stop at every corner that it would overcut. In the air it may come
// to its first waypoint from elsewhere than was foreseen, and so at any angle.
func (c *Copter) holdCorners(t Track) {
	for i := 1; i < len(t.Points) && c.CutsWide(); i++ {
		if c.overcuts(t, i) || i == 1 && !t.grounded && len(t.Points) > 2 && t.Points[1].HoldS == 0 {
			t.Points[i].HoldS = CornerHoldS
		}
	}
}

// deepEnough moves a point's waypoint into its disk by what the copter cuts beyond
// AllowedCutM, if the disk is that large and it need not stop there anyway.
func (c *Copter) deepEnough(v Visit) r2.Vec {
	p := v.Piece
	if !c.CutsWide() || p.HoldS > 0 {
		return v.In
	}
	radiusM, outM := p.RadiusM-(c.Limits.CornerRadiusM-AllowedCutM)-2*StillM, DistanceM(v.In, p.Centre)
	if radiusM < 0 || outM <= radiusM {
		return v.In
	}
	return r2.Add(p.Centre, r2.Scale(radiusM/outM, r2.Sub(v.In, p.Centre)))
}
