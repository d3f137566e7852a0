package ardupilot

import (
	"cmp"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
)

// A pause that is sent straight to a copter leaves it in AUTO, and any write or jump
// would end it. So it counts as its pilot's hand.

// watchPause takes the state in a MISSION_CURRENT, also in one that is late. The state
// outlasts the pause until AUTO is entered again, so it says nothing of a copter that was
// handed back and has no block yet.
func (a *Autopilot) watchPause(state common.MISSION_STATE, late bool) {
	switch {
	case a.Rewriting && a.active == nil || a.Control.Ours != MissionMode || late && a.since(a.Control.enteredAt) < time.Second:
		a.stillSince = 0
	case state == common.MISSION_STATE_PAUSED || state == common.MISSION_STATE_UNKNOWN && !late && a.stalled():
		a.on.Pause()
	}
}

// stalled reports whether the copter stands still on a leg for no reason of ours. Nothing
// else shows a pause before Copter 4.5, or over MAVLink 1.
func (a *Autopilot) stalled() bool {
	const stillMPS, stillFor, arrivedM = 0.3, 2500 * time.Millisecond, 2
	b, f := a.active, a.Fix
	if b == nil || a.stage == entering || a.Waiting() || a.RecentlyWritten() || f.SpeedMPS() > stillMPS ||
		a.since(a.FixAt) > DoubtAfter || !b.Step().IsWaypoint() {
		a.stillSince = 0
		return false
	}
	if a.since(a.CursorAt) > DoubtAfter {
		a.stillSince = 0 // it may have moved unseen
	}
	hover, patience := time.Duration(0), stillFor
	if geo.DistanceM(f.At, b.Step().Place()) <= arrivedM+a.Limits().CornerRadiusM {
		patience *= 2 // it creeps over a leg that short
		if hover = time.Duration(b.Step().Item.Params[0]) * time.Second; hover > 0 {
			hover += stillFor
		}
	}
	a.stillSince = cmp.Or(a.stillSince, f.Uptime+hover)
	return f.Uptime-a.stillSince >= patience
}

// MayBePaused reports whether it has not yet told its cursor, or has stood for longer
// than its mission asks.
func (a *Autopilot) MayBePaused() bool {
	return a.CursorAt.IsZero() || a.stillSince != 0 && a.Fix.Uptime >= a.stillSince && a.since(a.CursorAt) <= DoubtAfter
}
