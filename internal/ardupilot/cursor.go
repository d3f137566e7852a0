package ardupilot

import (
	"math"
	"time"

	"github.com/onboard/onboard/geo"
)

// Whereabouts is where a copter's cursor is, among our blocks.
type Whereabouts int

// The whereabouts.
const (
	// Untold is that of a copter that flies no mission, or none that we know.
	Untold Whereabouts = iota
	InActive
	Elsewhere
)

// Follow takes in the last report of the cursor, for a copter in the air.
func (a *Autopilot) Follow() Whereabouts {
	slot := a.slot
	if !a.Armed || slot == 0 || a.inherited && !a.placed() {
		return Untold
	}
	if next := a.Entering(); a.TouchedDown() {
		slot = a.active.end() - 1
	} else if next.has(slot) && (!a.active.has(slot) || slot >= next.Start+next.Cursor) {
		a.arrive()
	}
	switch b := a.active; {
	case b == nil:
		return Untold
	case !b.has(slot) || slot < b.Start+b.Settled:
		return Elsewhere
	case b.Cursor != slot-b.Start:
		b.Cursor, a.pause.stillSince = slot-b.Start, 0
	}
	a.located = true
	return InActive
}

// CursorInActive reports whether the other slots are idle, going by the last report.
func (a *Autopilot) CursorInActive() bool { return a.active.has(a.slot) }

// TouchedDown reports whether the copter has landed at the end of its block. A
// return to launch in a mission does not disarm, and the cursor runs on into
// whatever lies behind it. Disarming then puts it back to the top.
func (a *Autopilot) TouchedDown() bool {
	b, jumping := a.active, a.stage == entering
	if b == nil || b.IsGuard() && jumping || b.has(a.slot) && a.slot >= b.Start+b.Settled {
		return false
	}
	// A whole flight may have passed in a gap, or while the planner was off.
	unseen := a.InDoubt() && a.slot >= b.end()
	low := math.Abs(a.Fix.AboveHomeM) < lowM && geo.DistanceM(a.Fix.At, a.Home) < PadM && (!b.TakingOff() || unseen)
	ranOn := b.Landing() && !jumping && a.slot >= b.end()
	if a.Mode == StopMode { // a hold may have crossed the touchdown
		return low && ranOn
	}
	// The last fix may be from before a gap, so being about to land is enough. But another
	// planner may have put a block behind this one.
	return ranOn && !a.inherited || low && (!jumping || a.jumpedAt.IsZero() || b.Landing())
}

// RecoverCursor is for a cursor that is Elsewhere. It reports whether that may be our own
// doing, and then sees to it that the copter is put back. If not, another station moved it.
func (a *Autopilot) RecoverCursor() bool {
	const restartShows, firstWaypoint = 5 * time.Second, 5
	if a.stage == entering || a.since(a.FixAt) > BlindAfter {
		return true
	}
	// With MIS_RESTART set, entering AUTO begins at slot 1.
	restarted := a.since(a.Control.enteredAt) < restartShows && a.Control.Ours == MissionMode && a.slot <= firstWaypoint
	if restarted {
		a.expect(a.active.Tail(0))
		a.next.Cursor = a.active.Cursor
	}
	return restarted
}
