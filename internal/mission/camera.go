package mission

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

const (
	// StraightDownDeg is the pitch of a camera that looks at the ground below it.
	StraightDownDeg = -90
	// slewS is how long a gimbal, and a copter that must turn for it, are given to take aim.
	slewS = 3
	// DwellS is how long the gimbal is kept still after a photograph, since a shutter lags its trigger.
	DwellS = 1
	// promptS is the longest that a photograph may be put off in flight.
	promptS = 0.2
)

// Camera is what a copter carries. The zero value is a camera on a gimbal.
type Camera struct {
	// Absent is set if there is none, and Fixed if it has no gimbal.
	Absent, Fixed bool
	// Interval is the least time between two photographs.
	Interval time.Duration
}

func (c Camera) hasGimbal() bool { return !c.Absent && !c.Fixed }

// View is how a target is photographed. The zero value is not at all.
type View struct {
	Photographed bool
	// AtPoint aims the gimbal at a point's place on the ground. Otherwise it is at PitchDeg, up from level.
	AtPoint  bool
	PitchDeg float64
}

// turnsGimbal reports whether the gimbal is likely to be moved for it, and again after it.
func (v View) turnsGimbal() bool { return v.AtPoint || v.Photographed && v.PitchDeg != StraightDownDeg }

// Shoots reports whether the step takes a photograph at the waypoint before it.
func (s Step) Shoots() bool {
	return s.Item.Command == common.MAV_CMD_DO_DIGICAM_CONTROL || s.SetsTrigger() && s.Item.Params[2] == 1
}

// SetsTrigger reports whether the step sets the distance between photographs, which is its param1.
func (s Step) SetsTrigger() bool { return s.Item.Command == common.MAV_CMD_DO_SET_CAM_TRIGG_DIST }

// Aims reports whether the step gives the gimbal a place to look at, or else a pitch in its param1.
func (s Step) Aims() bool {
	return looksAt(&s.Item) || s.Item.Command == common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW
}

// LooksAt reports whether the step aims the gimbal at its Place.
func (s Step) LooksAt() bool { return looksAt(&s.Item) }

func looksAt(aim *mavlink.Item) bool {
	return aim != nil && aim.Command == common.MAV_CMD_DO_SET_ROI && (aim.LatDeg != 0 || aim.LonDeg != 0)
}

// tilted holds the gimbal at a pitch, which an autopilot stores in whole degrees, and facing ahead.
func tilted(pitchDeg float64) *mavlink.Item {
	item := command(common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, float32(math.Round(pitchDeg))).Item
	return &item
}

// lookingDown is the usual aim, and stowed keeps the lens out of the dust of a landing.
var lookingDown, stowed = tilted(StraightDownDeg), tilted(0)

// shoots reports whether it photographs a piece.
func (c *Copter) shoots(p *Piece) bool { return p.Target.View.Photographed && !c.Camera.Absent }

// aimFor returns the item that aims its gimbal for a piece, or nil if there is none to write.
func (c *Copter) aimFor(p *Piece) *mavlink.Item {
	switch view := p.Target.View; {
	case !c.shoots(p) || c.Camera.Fixed:
		return nil
	case !view.AtPoint && view.PitchDeg == StraightDownDeg:
		return lookingDown
	case !view.AtPoint:
		return tilted(view.PitchDeg)
	}
	roi, at, ground := command(common.MAV_CMD_DO_SET_ROI).Item, Rounded(p.Target.Path[0]), task.Altitude{Datum: p.Height.Datum}
	if g := c.Site.Ground; g != nil {
		ground = aboveHome(0)
		if under, err := g.spotAt(c.Site.Plane.Project(at)); err == nil {
			ground.M = under.groundM
		}
	}
	if roi.LatDeg, roi.LonDeg, roi.AltM = at.LatDeg, at.LonDeg, float32(math.Round(c.LowestUpM(ground))); ground.OnTerrain() {
		roi.Frame = common.MAV_FRAME_GLOBAL_TERRAIN_ALT
	}
	return &roi
}

func sameAim(a, b *mavlink.Item) bool { return a == b || a != nil && b != nil && *a == *b }

// PointItems is the storage that it needs for a point: the waypoint, the shutter, and
// perhaps the aim and a dwell.
func (c *Copter) PointItems(p *Piece) int { return c.Camera.pointItems(p.Target.View) }

func (c Camera) pointItems(v View) int {
	switch {
	case !v.Photographed || c.Absent:
		return 1
	case c.Fixed || !v.turnsGimbal():
		return 2
	case v.AtPoint:
		return 4
	}
	return 6 // and the same for what follows
}

// DwellS is how long a copter with a gimbal is likely to stay after the photograph of a point.
func (p *Piece) DwellS() float64 {
	if p.IsPoint() && p.Target.View.turnsGimbal() {
		return DwellS
	}
	return 0
}

// shoot has a photograph of a piece taken at the last waypoint. If one is taken there with
// another aim, this one gets a waypoint of its own in the same place.
func (t *tracer) shoot(p *Piece) {
	if !t.copter.shoots(p) {
		return
	}
	aim := t.copter.aimFor(p)
	if t.last().shoots && !sameAim(t.last().aim, aim) {
		t.add(t.last().again())
	}
	t.last().shoots, t.last().aim = true, aim
}

// again returns a waypoint in the same place that does nothing.
func (w *Waypoint) again() Waypoint {
	same := *w
	same.HoldS, same.TriggerM, same.Work, same.shoots, same.aim = 0, 0, nil, false, nil
	return same
}

// waitForCamera carries each aim on to the next, and makes the copter wait where the gimbal or the shutter
// needs more time than the legs give. The first aim is taken on the first leg, and others on the leg to their photograph.
func (c *Copter) waitForCamera(t *Track) {
	if t.stows = c.Camera.hasGimbal(); c.Camera.Absent {
		return
	}
	if i := slices.IndexFunc(t.Points, func(w Waypoint) bool { return w.aim != nil }); i > 0 {
		for first := t.Points[i].aim; i > 0 && !t.Points[i].Takeoff && (i > 2 || !t.grounded || !c.ForgetsSpeed); i-- {
			t.Points[i].aim = first
		}
	}
	// These are the seconds until the gimbal, and the shutter, are ready.
	var slewingS, busyS float64
	for i := 1; i < len(t.Points); i++ {
		from, to := &t.Points[i-1], &t.Points[i]
		switch {
		case to.aim == nil || sameAim(to.aim, from.aim):
			to.aim = from.aim
		case from.shoots:
			dwell := from.again()
			dwell.HoldS, dwell.aim, dwell.Visit = DwellS, from.aim, to.Visit
			t.Points, busyS = slices.Insert(t.Points, i, dwell), busyS-DwellS
			continue
		case from.aim != nil || *to.aim != c.Aim:
			slewingS = slewS
		}
		way := from.toward(to)
		legS := max(math.Hypot(way.X, way.Y)/c.SpeedMPS, way.Z/c.Limits.ClimbMPS, -way.Z/c.Limits.DescentMPS)
		if from.aim != nil && !sameAim(from.aim, to.aim) && legS <= promptS {
			to.HoldS = max(to.HoldS, DwellS) // or the waypoint would overtake the aim
		}
		if slewingS, busyS = slewingS-legS, busyS-legS; to.TriggerM > 0 {
			busyS = c.Camera.Interval.Seconds()
		}
		if waitS := max(slewingS, busyS); to.shoots && waitS > promptS {
			to.HoldS = max(to.HoldS, math.Ceil(waitS))
		}
		if slewingS, busyS = slewingS-to.HoldS, busyS-to.HoldS; to.shoots {
			busyS = c.Camera.Interval.Seconds()
		}
	}
}

// longestWaitS is the most that waitForCamera holds it at a waypoint.
func (c *Copter) longestWaitS() float64 { return max(slewS, math.Ceil(c.Camera.Interval.Seconds())) }

// photographs reports whether a waypoint of Current has a piece photographed as it asks. What the
// gimbal was told before Current may not be known.
func (c *Copter) photographs(w *Waypoint, p *Piece) bool {
	if !c.shoots(p) {
		return !w.shoots || c.Flying(0) && !p.IsPoint()
	}
	return w.shoots && (w.aim == nil && c.Flying(0) || sameAim(w.aim, c.aimFor(p)))
}

// appendCamera appends the steps that work the camera between two waypoints. The shutter comes
// first: such steps run in turn, and those that the next waypoint overtakes are dropped.
func (t Track) appendCamera(steps []Step, from, to *Waypoint) []Step {
	switch {
	case to.TriggerM != from.TriggerM || from.shoots && to.TriggerM > 0:
		trigger := command(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, float32(to.TriggerM))
		if from.shoots {
			trigger.Item.Params[2] = 1
		}
		steps = append(steps, trigger)
	case from.shoots:
		shutter := command(common.MAV_CMD_DO_DIGICAM_CONTROL)
		shutter.Item.LatDeg = 1
		steps = append(steps, shutter)
	}
	if sameAim(from.aim, to.aim) {
		return steps
	}
	// A copter whose gimbal cannot pan goes on facing a place until that is cancelled.
	if !looksAt(to.aim) && (looksAt(from.aim) || from.aim == nil && !t.grounded) {
		steps = append(steps, command(common.MAV_CMD_DO_SET_ROI))
	}
	return append(steps, Step{Item: *to.aim})
}

// appendStow appends the steps that follow the last waypoint, where a recall that jumps to that still finds them.
func (t Track) appendStow(steps []Step) []Step {
	if !t.stows {
		return steps
	}
	return t.appendCamera(steps, &t.Points[len(t.Points)-1], &Waypoint{aim: stowed})
}
