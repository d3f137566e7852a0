package ardupilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	// JumpAgain is how long, beyond a round trip, a jump takes to show.
	JumpAgain = 500 * time.Millisecond
	// JumpLost is how long it takes, likewise, to be sure that it never will.
	JumpLost = 4 * time.Second
)

// Jump tells the copter to fly a stored block from a step on. It is not repeated, since
// the right step changes as the copter flies.
func (a *Autopilot) Jump(b *Block, step int) {
	a.expect(b)
	b.Cursor, b.Settled, b.Restarted, a.jumpedAt = step, step, true, a.now()
	a.jumpAnswered = false
	a.tell(a.send, common.MAV_CMD_DO_SET_MISSION_CURRENT, float32(b.Start+step), 0)
}

// expect has the copter enter a block, with no jump known to be under way.
func (a *Autopilot) expect(b *Block) {
	a.Discard(a.next)
	a.apply(jumpedTo, b)
	a.jumpedAt = time.Time{}
}

// JumpOverdue is by how much the last report of the cursor is later than the answer to
// the last jump could have been.
func (a *Autopilot) JumpOverdue() time.Duration { return a.CursorAt.Sub(a.jumpedAt) - a.RoundTrip() }

// JumpUnanswered reports whether the last jump, or else its acknowledgement, seems to have been
// lost. That shows well before JumpOverdue does.
func (a *Autopilot) JumpUnanswered() bool {
	const spread = 200 * time.Millisecond
	return !a.jumpAnswered && !a.jumpedAt.IsZero() && a.since(a.jumpedAt) >= a.RoundTrip()*3/2+spread
}

// JumpInFlight reports whether the last jump may not have shown yet.
func (a *Autopilot) JumpInFlight() bool { return a.since(a.jumpedAt) < JumpAgain+a.RoundTrip() }

// GiveUpJump leaves the copter in the active block.
func (a *Autopilot) GiveUpJump() { a.apply(abandoned, nil) }

func (a *Autopilot) arrive() {
	left := a.active
	a.apply(arrived, nil)
	b := a.active
	a.Rewriting, a.renewedAt = a.Rewriting && b.IsGuard(), a.Fix.Uptime
	if b.Cursor == 0 && !b.Steps[0].IsWaypoint() {
		a.unsynced = nil // the block sets them itself
	} else if !slices.Contains(a.unsynced, triggerSetting) {
		a.unsynced = append(a.unsynced, triggerSetting)
	}
	if a.unsynced != nil && (left.slows() || b.slows()) && !slices.Contains(a.unsynced, speedSetting) {
		a.unsynced = append(a.unsynced, speedSetting)
	}
	a.doubtAim()
	a.on.Entered(left)
}

// RenewWait has a copter in a refuge begin its wait again, if a quarter of it has passed.
func (a *Autopilot) RenewWait() {
	b, uptime := a.active, a.Fix.Uptime
	if a.command.busy() || !a.Control.Settled(MissionMode) || a.since(a.CursorAt) > BlindAfter || a.slot != b.Start || uptime-a.renewedAt < b.Wait()/4 {
		return
	}
	a.jumpedAt = a.now()
	a.try(func(err error) {
		if err == nil {
			a.renewedAt = uptime
		}
	}, common.MAV_CMD_DO_SET_MISSION_CURRENT, float32(b.Start))
}

// RenewalInFlight reports whether a renewal of its wait could still arrive, and undo a jump.
func (a *Autopilot) RenewalInFlight() bool {
	return a.Waiting() && (a.command.busy() || a.JumpInFlight())
}

// Restore takes the blocks that a copter had before a restart of ours, to be read back.
// Either may be nil. If it was aloft, its channels are timed before they are believed.
func (a *Autopilot) Restore(active, next *Block, aloft bool) {
	if active != nil {
		a.apply(foundInPlace, active)
		a.apply(arrived, nil)
	}
	if a.channels.wary = aloft; aloft && next != nil {
		a.expect(next)
		if active != nil {
			active.Restarted, next.Restarted = true, true
		}
	}
	a.Doubt(DoubtRest)
}
