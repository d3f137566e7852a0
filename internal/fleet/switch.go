package fleet

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
)

// An upload to ArduPilot is not atomic, and keeps the current index. So a copter in
// the air never has the block that it flies rewritten: the new one goes into idle
// slots and is read back, and one command then moves it across. Wherever the link
// is cut, the copter is on a whole mission that ends at home.

const (
	// A jump is repeated when a report a round trip and this long after it still shows
	// the old block, and given up when one after jumpLost does and it is no longer wanted.
	jumpAgain = 500 * time.Millisecond
	jumpLost  = 4 * time.Second
)

// switchBlocks takes the next step towards flying the wanted block, or a refuge.
func (c *Coordinator) switchBlocks(k *copter) {
	b := c.nextBlock(k)
	if k.parked && !k.homebound && k.entering == nil && k.active != nil && !isGuard(k.active) && k.mode.settled(modeGuided) {
		k.active = nil
	}
	switch {
	case k.entering != nil:
		c.repeatJump(k)
	case k.transfer.busy() || c.now.Before(k.storage.retryAt):
	case k.active == nil:
		c.writeWayHome(k)
	case b == nil || !k.active.has(k.seen.slot): // the idle slots may not be idle
	case k.refuge == nil && c.wantsGuided(k) && !k.homebound: // its refuge comes first
	case !b.verified():
		c.writeBlock(k, b)
	case b == k.wanted && c.held(k):
	case c.durable() && c.readyToLeave(k, b):
		step, ok := c.entry(k, b)
		switch {
		case !ok: // it is too far from where the plan expected it
			k.active.outdated = k.active.outdated || k.homebound // so the end of that is not tried again
			k.dropBlocks()
			c.replan()
		case !c.terrainShown(k, b, step) || c.reachingWork(k, b, step) || c.waitsForOthers(k, b, step):
		case b == k.refuge:
			k.entering, k.refuge = b, nil
			c.jump(k, step)
		default:
			k.entering, k.wanted, k.refuge = b, nil, nil
			c.jump(k, step)
		}
	}
}

func (c *Coordinator) writeBlock(k *copter, b *block) {
	start, fits := k.storage.place(k.active, len(b.steps))
	switch {
	case !c.terrainShown(k, b, 0):
	case k.waiting() && !k.homebound && !c.affordsWait(k):
	case fits && c.cornering(k, b):
	case fits:
		for _, idle := range []*block{k.wanted, k.refuge} {
			if idle != nil {
				idle.start, idle.verifiedAt = 0, time.Time{} // they go into the same slots
			}
		}
		b.start = start
		c.saveSoon()
		c.write(k, b, k.peer.WriteBlock(k.held(), start, items(b.steps)), func() {})
	case len(b.steps) > k.storage.mostSteps():
		k.dropBlocks()
		c.replan()
	case b == k.wanted && c.held(k):
	case !k.parked && c.readyToLeave(k, b):
		c.say("Copter %d is short of mission storage: holding it while its mission is rewritten", k.id)
		k.refuge = nil
		c.park(k)
	case k.parked && k.mode.settled(modeGuided):
		k.active = nil
	}
}

// writeWayHome begins a rewrite in place. Slot 1 becomes a return to launch, which
// takes one item, and the cursor is moved there. Every other slot is then idle.
func (c *Coordinator) writeWayHome(k *copter) {
	if !k.mode.settled(modeGuided) {
		return
	}
	guard := &block{start: 1, steps: []mission.Step{{Item: returnToLaunch}}, layer: k.layer}
	c.write(k, guard, k.peer.WriteBlock(k.held(), 1, items(guard.steps)), func() {
		k.entering = guard
		c.jump(k, 0)
	})
}

func isGuard(b *block) bool { return len(b.steps) == 1 }

func (c *Coordinator) jump(k *copter, step int) {
	b := k.entering
	b.cursor, b.settled, b.passed, b.jumpedAt, b.restarted = step, step, mark{}, c.now, true
	k.tell(common.MAV_CMD_DO_SET_MISSION_CURRENT, float32(b.start+step), 0)
}

// repeatJump sends a jump again, from wherever the copter has got to.
func (c *Coordinator) repeatJump(k *copter) {
	b := k.entering
	waited := k.seen.slotAt.Sub(b.jumpedAt) - k.roundTrip()
	if waited < jumpAgain || !c.durable() {
		return
	}
	if !b.verified() {
		// Known only from the state file. Had the jump been sent, it would show by now.
		k.entering = nil
	} else if step, ok := c.entry(k, b); ok && !c.reachingWork(k, b, step) {
		c.jump(k, step)
	} else if waited > jumpLost {
		k.entering = nil
		c.replan()
	}
}

// entered notes that the copter is now in the block that it was told to jump to.
func (c *Coordinator) entered(k *copter) {
	// The trail is left to the new block: the jump may have turned the camera off on it.
	b, left := k.entering, k.active
	if b.isRefuge() {
		b.renewedAt = k.seen.fix.uptime
		if !k.parked && !k.homebound && k.wanted == nil && left != nil && !left.isRefuge() && !isGuard(left) {
			left.interrupted, left.after, k.wanted = true, nil, left
		}
	}
	k.active, k.entering = b, nil
	if slices.ContainsFunc(b.after, c.job.owed) {
		c.replan()
	}
	k.parked = k.parked && isGuard(b)
	if b.cursor == 0 && !isWaypoint(b.steps[0]) {
		k.unsynced = nil
	} else if !slices.Contains(k.unsynced, triggerSetting) {
		k.unsynced = append(k.unsynced, triggerSetting)
	}
	if !isGuard(b) && !b.isRefuge() {
		k.epoch++
	}
	c.saveSoon()
}
