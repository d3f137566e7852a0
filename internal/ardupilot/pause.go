package ardupilot

import (
	"cmp"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
)

// A pause that is sent straight to a copter leaves it in AUTO, and any write or jump
// would end it. So it counts as its pilot's hand.

// pauseWatch is what is known of whether a copter is paused.
type pauseWatch struct {
	// checkedAt is when a report last could have shown it. uncheckedFor is how long the
	// heartbeat has gone on since.
	checkedAt    time.Time
	uncheckedFor time.Duration
	// stillSince is the uptime from which it has stood for no reason, or 0.
	stillSince time.Duration
}

// watchPause takes the state in a MISSION_CURRENT, also in one that is late. The state
// outlasts the pause until AUTO is entered again, so it says nothing of a copter that was
// handed back and has no block yet.
func (a *Autopilot) watchPause(m *common.MessageMissionCurrent, late bool) {
	const inMissionMode = 1
	told := m.MissionState != common.MISSION_STATE_UNKNOWN
	beforeEntering := late && m.MissionMode != inMissionMode && a.since(a.Control.enteredAt) < time.Second
	if !late && (told || a.since(a.FixAt) <= DoubtAfter) {
		if a.since(a.pause.checkedAt) > DoubtAfter {
			a.pause.stillSince = 0 // it may have moved unseen
		}
		a.pause.checkedAt, a.pause.uncheckedFor = a.now(), 0
	}
	switch {
	case a.Rewriting && a.active == nil || a.Control.Ours != MissionMode || beforeEntering:
		a.pause.stillSince = 0
	case m.MissionState == common.MISSION_STATE_PAUSED || !told && !late && a.stalled():
		a.on.Pause()
	case told:
		a.pause.stillSince = 0
	}
}

// stalled reports whether the copter stands still on a leg for no reason of ours. Nothing
// else shows a pause before Copter 4.5, or over MAVLink 1.
func (a *Autopilot) stalled() bool {
	const stillMPS, stillFor, arrivedM = 0.3, 2500 * time.Millisecond, 2
	b, f := a.active, a.Fix
	if b == nil || !a.Armed || a.stage == entering || a.Waiting() || a.RecentlyWritten() || f.SpeedMPS() > stillMPS ||
		a.since(a.FixAt) > DoubtAfter || !b.Step().IsWaypoint() {
		a.pause.stillSince = 0
		return false
	}
	hover, patience := time.Duration(0), stillFor
	if geo.DistanceM(f.At, b.Step().Place()) <= arrivedM+a.Limits().CornerRadiusM {
		patience *= 2 // it creeps over a leg that short
		if hover = time.Duration(b.Step().Item.Params[0]) * time.Second; hover > 0 {
			hover += stillFor
		}
	}
	a.pause.stillSince = cmp.Or(a.pause.stillSince, f.Uptime+hover)
	return f.Uptime-a.pause.stillSince >= patience
}

// MayBePaused reports whether it has stood for longer than its mission asks, or has not
// shown of late that it is not paused. One that is heard and never shows that is not
// waited for, unless its cursor is not known at all.
func (a *Autopilot) MayBePaused() bool {
	const patience = 7 * time.Second
	if p := a.pause; a.since(p.checkedAt) <= DoubtAfter {
		return p.stillSince != 0 && a.Fix.Uptime >= p.stillSince
	}
	return a.CursorAt.IsZero() || a.pause.uncheckedFor < patience
}
