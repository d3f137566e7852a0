package ardupilot

import (
	"errors"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// DoubtAfter is the gap in its reports in which someone could have replaced the mission unseen.
const DoubtAfter = 3 * time.Second

// DoubtLevel is how much of the active block must be read back before it is relied on again.
type DoubtLevel int

// The levels of doubt.
const (
	doubtNone DoubtLevel = iota
	DoubtNear            // the steps around the cursor
	DoubtRest            // every step not yet settled
)

type doubt struct {
	level DoubtLevel
	// raised counts the causes, so that one that comes during a check is not lost.
	raised int
	// sampledAt is when one item was last asked for, to see that the mission is still ours,
	// and confirmedAt when anything read last showed that it is.
	sampledAt, confirmedAt time.Time
}

// Doubt has VerifyActive read some of the active block back. If all of it is in doubt,
// so is a block that is stored beside it, which must then be written again.
func (s *Store) Doubt(level DoubtLevel) {
	if level == DoubtRest && s.stage == stored {
		s.apply(abandoned, nil)
	}
	s.doubt.level = max(s.doubt.level, level)
	s.doubt.raised++
}

// DoubtIfOlder doubts an active block that was last read back longer ago than some time.
func (a *Autopilot) DoubtIfOlder(d time.Duration) {
	if a.active != nil && a.since(a.active.verifiedAt) > d {
		a.Doubt(DoubtRest)
	}
}

// InDoubt reports whether VerifyActive has something left to do.
func (s *Store) InDoubt() bool { return s.doubt.level != doubtNone || s.inherited }

// VerifyActive reads the active block back if anything has put it in doubt. It
// reports whether the block can be relied on.
func (a *Autopilot) VerifyActive() bool {
	b := a.active
	if b == nil {
		a.doubt.level, a.inherited = doubtNone, a.inherited && a.Armed
	}
	if !a.InDoubt() {
		return true
	}
	// Which block it is in is known only from a report since the doubt's cause.
	if a.transfer.busy() || a.since(a.CursorAt) > time.Second {
		return false
	}
	if a.inherited && a.awaitsInherited() {
		return false
	}
	was, end := a.doubt, len(b.Steps)
	if was.level == DoubtNear && a.Armed {
		end = min(end, b.Cursor+3)
	} else if !a.hasTurn(readBytesPerS) {
		return false
	}
	a.verify(b.Settled, end, func() {
		b.verifiedAt, a.failures, a.inherited = a.now(), 0, a.inherited && a.doubt.raised != was.raised
		if a.doubt.raised == was.raised || a.doubt.level == DoubtNear {
			a.doubt.level = doubtNone
		}
	})
	return false
}

// Sample reads one waypoint now and then. A replaced mission of the same length
// shows in no telemetry, and the text that announces it can be lost.
func (a *Autopilot) Sample() {
	b, every := a.active, a.pace.spread(5*time.Second)
	if b == nil || a.transfer.busy() || a.since(a.doubt.sampledAt) < every || a.since(b.verifiedAt) < every {
		return
	}
	a.sample(func() { a.failures = 0 })
}

// sample reports whether there is a waypoint ahead to read.
func (a *Autopilot) sample(then func()) bool {
	step := a.active.WaypointFrom(a.active.Cursor)
	if a.doubt.sampledAt = a.now(); step >= 0 {
		a.verify(step, step+1, then)
	}
	return step >= 0
}

func (a *Autopilot) verify(from, to int, then func()) {
	b := a.active
	a.transfer.begin(a.now(), a.peer.VerifyBlock(b.Start+from, mission.ItemsOf(b.Steps[from:to])), func(err error) {
		switch {
		case a.active != b:
		case err == nil:
			a.doubt.confirmedAt = a.now()
			then()
		case errors.Is(err, mavlink.ErrMismatch):
			if a.ForgetBlocks(); !a.inherited || !a.Armed {
				a.on.Overwritten(b.Verified() && !a.inherited)
			}
		default:
			a.transferFailed("does not show its mission: " + err.Error())
		}
	})
}
