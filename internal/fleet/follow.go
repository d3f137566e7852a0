package fleet

import (
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
)

func (k *copter) extendTrail(f fix) {
	if k.active == nil && k.entering == nil {
		k.trail = k.trail[:0]
	}
	if len(k.trail) > 0 && f.uptime-k.trail[len(k.trail)-1].uptime > doubtAfter {
		k.doubt.raise(doubtNear)
	}
	if len(k.trail) >= longestTrail {
		k.trail = slices.Delete(k.trail, 1, longestTrail/2)
	}
	k.trail = append(k.trail, f)
}

// follow takes the autopilot's report of the item that it is flying.
func (c *Coordinator) follow(k *copter) {
	slot := k.seen.slot
	if !k.airborne() || !k.seen.armed || slot == 0 {
		return
	}
	if c.touchedDown(k) {
		slot = k.active.end() - 1
	} else if k.entering.has(slot) && (!k.active.has(slot) || slot >= k.entering.start+k.entering.cursor) {
		c.entered(k)
	}
	b := k.active
	if b == nil {
		return
	}
	if !b.has(slot) || slot < b.start+b.settled {
		c.lostPlace(k)
		return
	}
	if b.cursor != slot-b.start {
		b.cursor, k.stillSince = slot-b.start, 0
	}
	if k.doubt.level != doubtNone || len(k.trail) == 0 {
		return
	}
	c.creditTrail(k)
	b.restarted = b.restarted && (b.cursor == b.passed.cursor || b.passed == mark{} || k.storage.recentlyWritten(c.now))
	last := k.trail[len(k.trail)-1]
	k.trail = append(k.trail[:0], last)
	if last.uptime-b.passed.uptime >= settleAfter {
		c.settle(k, min(b.passed.cursor, b.cursor))
		b.passed = mark{cursor: b.cursor, uptime: last.uptime}
	}
	b.strayed = b.strayed || k.phase == foreign && k.taken != ""
}

// touchedDown reports whether the copter has landed at the end of its block. A
// return to launch in a mission does not disarm, and the cursor runs on into
// whatever lies behind it. Disarming then puts it back to the top.
func (c *Coordinator) touchedDown(k *copter) bool {
	b := k.active
	if b == nil || isGuard(b) && k.entering != nil || b.has(k.seen.slot) && k.seen.slot >= b.start+b.settled {
		return false
	}
	// A whole flight may have passed in a gap, or while the planner was off.
	unseen := k.doubt.level != doubtNone && k.seen.slot >= b.end()
	low := math.Abs(k.seen.fix.aboveHomeM) < lowM && geo.DistanceM(k.seen.fix.at, k.home) < padM && (!b.takingOff() || unseen)
	if k.seen.mode == modeGuided { // a hold may have crossed the touchdown
		return low && b.landing() && k.entering == nil && k.seen.slot >= b.end()
	}
	// The last fix may be from before a gap, so being about to land is enough.
	return low && (k.entering == nil || k.entering.jumpedAt.IsZero() || b.landing()) || b.landing() && k.entering == nil && k.seen.slot >= b.end()
}

// lostPlace deals with a copter whose cursor went somewhere we did not send it.
func (c *Coordinator) lostPlace(k *copter) {
	const restartShows, firstWaypoint = 5 * time.Second, 5
	switch {
	case k.phase != flying:
		k.active = nil
	case k.entering != nil || c.since(k.seen.fixAt) > blindAfter:
	case c.since(k.mode.enteredAt) < restartShows && k.mode.ours == modeAuto && k.seen.slot <= firstWaypoint:
		// With MIS_RESTART set, entering AUTO begins at slot 1.
		k.entering = k.active.tail(0)
		k.entering.cursor = k.active.cursor
	default:
		k.active = nil
		c.take(k, "sent elsewhere in its mission by another station")
	}
}
