package mission

import (
	"math"
	"slices"
)

// SlowestMPS is the least speed at which a line is flown.
const SlowestMPS = 0.5

// SpeedMPS is the most at which a line's photographs do not come sooner than its ShotInterval
// allows, or +Inf. A twentieth is spared, since a copter does not hold its speed exactly.
func (t *Target) SpeedMPS() float64 {
	const share = 0.95
	if t.ShotInterval <= 0 || t.TriggerM <= 0 {
		return math.Inf(1)
	}
	return math.Floor(10*share*t.TriggerM/t.ShotInterval.Seconds()+1e-9) / 10
}

// Photographs is how many a stretch of a line gets: one at each end, and one for each trigger distance between.
func (t *Target) Photographs(s Span) int {
	if t.TriggerM <= 0 || s.LengthM() <= EpsilonM {
		return 0
	}
	return 1 + int(math.Ceil((s.LengthM()-SeamM)/t.TriggerM))
}

// PaceMPS is the speed to which it slows down on a line, or 0 if it cruises.
func (c *Copter) PaceMPS(t *Target) float64 {
	own := Target{TriggerM: t.TriggerM}
	if !c.Camera.Absent {
		own.ShotInterval = c.Camera.Interval
	}
	if mps := min(t.SpeedMPS(), max(own.SpeedMPS(), SlowestMPS)); mps < c.SpeedMPS {
		return mps
	}
	return 0
}

// StaysSlow reports whether a transit of some length between two lines is flown at their pace.
func (c *Copter) StaysSlow(from, to *Target, lengthM float64) bool {
	return c.PaceMPS(from) > 0 && c.PaceMPS(from) == c.PaceMPS(to) && lengthM <= hopM
}

// SlowingM is the range that its pace adds to each metre of a line.
func (c *Copter) SlowingM(t *Target) float64 {
	mps := c.PaceMPS(t)
	if mps == 0 {
		return 0
	}
	return max(0, c.HoverMPS()/mps-1)
}

// pace slows the legs along the lines of some visits for the camera, and the hops between them.
//
// Where the copter must slow down it stops, at a second waypoint that has the new speed. ArduCopter
// sets out on a leg by the speed that it had before, and from 10 m/s would overshoot 4.7 to 6.6.
func (c *Copter) pace(t *Track, visits []Visit) {
	lineEnd, hopM := -1, 0.0
	for i := 1; i < len(t.Points); i++ {
		from, to := &t.Points[i-1], &t.Points[i]
		if !to.FollowsLine() {
			hopM += DistanceM(from.At, to.At)
			continue
		}
		line := visits[to.Visit].Piece.Target
		to.SpeedMPS = c.PaceMPS(line)
		if lineEnd >= 0 && c.StaysSlow(visits[t.Points[lineEnd].Visit].Piece.Target, line, hopM) {
			for k := lineEnd + 1; k < i; k++ {
				t.Points[k].SpeedMPS = to.SpeedMPS
			}
		}
		if to.SpeedMPS > 0 && (from.SpeedMPS == 0 || from.SpeedMPS > to.SpeedMPS) {
			stop := from.again()
			stop.HoldS, stop.SpeedMPS, stop.Visit = CornerHoldS, to.SpeedMPS, to.Visit
			stop.shoots, stop.aim, from.shoots = from.shoots, from.aim, from.shoots && len(from.Work) > 0 // the line begins there
			t.Points, i = slices.Insert(t.Points, i, stop), i+1
		}
		lineEnd, hopM = i, 0
	}
}

// IsSlow reports whether the leg to the step is flown under cruise speed.
func (s Step) IsSlow() bool { return s.SpeedMPS > 0 }
