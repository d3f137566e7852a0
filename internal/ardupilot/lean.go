package ardupilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/wind"
)

// leanWatch pairs an attitude with the velocity at its moment, which lies between two fixes.
type leanWatch struct {
	// attitude waits for the fix after it, and fix is the one before the latest.
	attitude *common.MessageAttitude
	fix      Fix
}

func (a *Autopilot) sampleLean() {
	const longestGap = 800 * time.Millisecond
	m, before, after := a.lean.attitude, a.lean.fix, a.Fix
	if m == nil {
		return
	}
	at, gap := time.Duration(m.TimeBootMs)*time.Millisecond, after.Uptime-before.Uptime
	if at > after.Uptime {
		return
	}
	if a.lean.attitude = nil; at < before.Uptime || gap > longestGap || gap <= 0 || a.DeadReckoning() {
		return
	}
	velocity := func(f Fix) r3.Vector { return r3.Vector{X: f.VelocityMPS.X, Y: f.VelocityMPS.Y, Z: f.climbMPS} }
	s := wind.Sample{Uptime: at, HeightM: after.AboveHomeM}
	s.VelocityMPS = velocity(before).Add(velocity(after).Sub(velocity(before)).Mul(float64(at-before.Uptime) / float64(gap)))
	s.Ahead, s.Right = wind.Axes(float64(m.Roll), float64(m.Pitch), float64(m.Yaw))
	a.on.Lean(s)
}

// observeWind takes the navigation filter's estimate, which it makes only if it has been
// told the copter's drag.
func (a *Autopilot) observeWind(m *ardupilotmega.MessageWind) {
	const mostMPS = 60
	if m.Speed > 0 && m.Speed < mostMPS && math.Abs(float64(m.Direction)) <= 360 {
		a.on.Wind(airframe.WindFrom(float64(m.Speed), float64(m.Direction)))
	}
}
