package fleet

import (
	"errors"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// storage is what is known of an autopilot's mission storage.
type storage struct {
	// slots is how many items it takes, and count how many it holds. Both include
	// home in slot 0.
	slots, count int
	// writtenAt is when a write of ours was last under way.
	writtenAt time.Time
	writing   bool
	// stale is set while it holds a mission of ours that no plan wants flown.
	stale bool
	// failures counts the transfers that failed in a row.
	failures int
	retryAt  time.Time
	// perItem is how long writing and reading back one item has been taking.
	perItem time.Duration
}

// mostSteps leaves room for home, and for the way home that guards a rewrite.
func (s *storage) mostSteps() int { return s.slots - 2 }

// mostPlanned also leaves room for a refuge, unless that would take much of it.
func (s *storage) mostPlanned() int {
	if s.slots < 3*refugeSlots {
		return s.mostSteps()
	}
	return s.mostSteps() - refugeSlots
}

func (s *storage) recentlyWritten(now time.Time) bool {
	const echo = 2 * time.Second
	return now.Sub(s.writtenAt) < echo
}

// place finds idle slots for a block: in front of the active one if it fits, so
// that the mission does not grow, or else behind it.
func (s *storage) place(active *block, steps int) (start int, ok bool) {
	if 1+steps <= active.start {
		return 1, true
	}
	return active.end(), active.end()+steps <= s.slots
}

// held returns what the autopilot may be taken to hold. What is in the idle slots
// does not matter, and should they be sent again, each becomes a way home.
func (k *copter) held() []mavlink.Item {
	count := max(k.storage.count, 1)
	if k.active != nil {
		count = max(count, k.active.end())
	}
	held := make([]mavlink.Item, count)
	for i := range held {
		held[i] = returnToLaunch
	}
	held[0] = k.homeItem()
	if k.active != nil {
		copy(held[k.active.start:], items(k.active.steps))
	}
	return held
}

// homeItem fills slot 0, where a takeoff would vanish.
func (k *copter) homeItem() mavlink.Item {
	return mavlink.Item{
		Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL,
		LatDeg: k.home.LatDeg, LonDeg: k.home.LonDeg, AltM: float32(k.pad.amsl),
	}
}

// observeTotal takes the mission's length from MISSION_CURRENT. MAVLink 1 and
// older firmware leave it 0.
func (c *Coordinator) observeTotal(k *copter, total uint16) {
	if total == 0 || total == 0xffff {
		return
	}
	count := int(total) + 1
	if k.storage.recentlyWritten(c.now) {
		k.storage.count = max(k.storage.count, count)
		return
	}
	if count != k.storage.count && k.storage.count > 0 {
		k.doubt.raise(doubtRest)
	}
	k.storage.count = count
}

// write runs a transfer that puts a block in its place and reads it back.
func (c *Coordinator) write(k *copter, b *block, transfer mavlink.Exchange, then func()) {
	began := c.now
	k.storage.writing, k.storage.writtenAt = true, c.now
	k.transfer.begin(c.now, transfer, func(err error) {
		s := &k.storage
		s.writing, s.writtenAt = false, c.now
		if err != nil {
			c.writeFailed(k, b, err)
			return
		}
		b.verifiedAt = c.now
		s.failures, s.count, s.perItem = 0, max(s.count, b.end()), c.since(began)/time.Duration(len(b.steps)+1)
		then()
	})
}

func (c *Coordinator) writeFailed(k *copter, b *block, err error) {
	const pause, mostDoublings = time.Second, 6
	s := &k.storage
	// An append to full storage gets the ERROR that also answers a stray item, so
	// it shows as a mission that would not grow.
	stunted := k.phase == flying && b.end() > s.count && !errors.Is(err, mavlink.ErrTimeout) && !errors.Is(err, mavlink.ErrDenied)
	if (stunted || errors.Is(err, mavlink.ErrNoSpace)) && b.end() > fewestSlots {
		// The autopilot does not say how much it can take, so close in from above.
		s.slots = max(fewestSlots, min(s.count, b.end()-1), b.end()*3/4)
		c.say("Copter %d has no room for %d items: planning for %d", k.id, b.end(), s.slots)
		k.dropBlocks()
		c.replan()
		return
	}
	// Writes stop a copter in the air, so it gets ever longer to fly on in.
	if s.retryAt = c.now.Add(pause); !k.stopping {
		s.retryAt = c.now.Add(pause << min(s.failures, mostDoublings))
	}
	if errors.Is(err, mavlink.ErrDenied) {
		k.doubt.raise(doubtRest) // someone else may be writing
	}
	c.transferFailed(k, "does not take its mission: "+err.Error())
}

// transferFailed keeps a copter whose transfers go on failing from holding up a start.
func (c *Coordinator) transferFailed(k *copter, why string) {
	const mostFailures = 3
	switch k.storage.failures++; {
	case k.storage.failures >= mostFailures && k.phase == grounded:
		k.storage.failures = 0
		c.leaveOut(k, why)
	case k.storage.failures == mostFailures:
		c.warn("Copter %d %s", k.id, why)
	}
}
