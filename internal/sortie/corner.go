package sortie

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// allowedCutM is how far inside a corner the insets, berths and margins let any
	// copter turn. One that would cut more stops there, unless there is room.
	allowedCutM = 2
	// cornerHoldS is the least hold that an autopilot stores.
	cornerHoldS = 1
)

func (c *copter) cutsWide() bool { return c.Limits.CornerRadiusM > allowedCutM }

// wideTurn returns how it rounds point i of a track, if that cuts more than allowedCutM.
func (c *copter) wideTurn(t mission.Track, i int) (turn airframe.Turn, wide bool) {
	w := &t.Points[i]
	if !c.cutsWide() || i+1 == len(t.Points) || w.HoldS > 0 || w.Takeoff {
		return turn, false
	}
	in, out := t.Points[i-1].Toward(w), w.Toward(&t.Points[i+1])
	inM, outM := in.Norm(), out.Norm()
	if inM < mission.StillM || outM < mission.StillM {
		return turn, false
	}
	if i == 1 {
		inM = math.Inf(1) // it may have begun that leg long ago
	}
	l := &c.Limits
	turn = l.Turn(l.Leg(inM, in.Normalize(), c.SpeedMPS), l.Leg(outM, out.Normalize(), c.SpeedMPS))
	return turn, turn.CutM > allowedCutM
}

// overcuts reports whether it would cut point i of a track by more than there is
// room for. There is room only in level flight, deep inside a disk, and far from
// zones and pads.
func (c *copter) overcuts(t mission.Track, i int) bool {
	turn, wide := c.wideTurn(t, i)
	if !wide {
		return false
	}
	w, roomM := &t.Points[i], turn.ReachM+turn.CutM
	level := func(o *mission.Waypoint) bool {
		return o.Terrain == w.Terrain && math.Abs(o.UpM-w.UpM) <= levelToleranceM
	}
	return turn.CutM > allowedCutM+w.SpareM || !level(&t.Points[i-1]) || !level(&t.Points[i+1]) ||
		c.spaces[0].RoomM(w.At, roomM) < roomM
}

// holdCorners makes it stop at every corner that it would overcut. In the air it may come
// to its first waypoint from elsewhere than was foreseen, and so at any angle.
func (c *copter) holdCorners(t mission.Track) {
	for i := 1; i < len(t.Points) && c.cutsWide(); i++ {
		if c.overcuts(t, i) || i == 1 && !t.Grounded && len(t.Points) > 2 && t.Points[1].HoldS == 0 {
			t.Points[i].HoldS = cornerHoldS
		}
	}
}

// deepEnough moves a point's waypoint into its disk by what the copter cuts beyond
// allowedCutM, if the disk is that large and it need not stop there anyway.
func (c *copter) deepEnough(v visit) r2.Vec {
	j := v.job
	if !c.cutsWide() || j.holdS > 0 {
		return v.in
	}
	radiusM, outM := j.radiusM-(c.Limits.CornerRadiusM-allowedCutM)-2*mission.StillM, distanceM(v.in, j.centre)
	if radiusM < 0 || outM <= radiusM {
		return v.in
	}
	return r2.Add(j.centre, r2.Scale(radiusM/outM, r2.Sub(v.in, j.centre)))
}
