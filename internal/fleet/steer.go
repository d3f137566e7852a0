package fleet

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// reachable is how recently a copter must have been heard to be spoken to.
const reachable = 3 * time.Second

// steer takes the next step from what a copter is doing to what it should do.
func (c *Coordinator) steer(k *copter) {
	if k.storage.writing = k.storage.writing && k.transfer.busy(); k.storage.writing {
		k.storage.writtenAt = c.now
		if k.active != nil {
			k.active.restarted = true
		}
	}
	if c.unheard(k) || k.identity.shared(c.now) || c.rivalled() && !k.homebound {
		return
	}
	if k.lagging {
		c.steerFromAfar(k)
		c.dispelDoubt(k)
		return
	}
	switch k.phase {
	case grounded:
		c.load(k)
	case launching:
		c.advanceLaunch(k)
	case flying:
		c.guide(k)
	case foreign:
		c.releaseStranded(k)
		c.dispelDoubt(k) // reading is not commanding, and what it flew is still credited
	}
}

// load gives a copter on the ground the mission that the plan has for it.
func (c *Coordinator) load(k *copter) {
	if k.transfer.busy() || k.taken != "" || c.now.Before(k.storage.retryAt) {
		return
	}
	b := k.wanted
	switch {
	case k.seen.armed:
		// Someone is about to start it by hand, on the mission that it has.
		c.dispelDoubt(k)
	case b != nil && !c.terrainShown(k, b, 0):
	case b != nil:
		b.start, k.active, k.storage.stale = 1, nil, true
		mission := append([]mavlink.Item{k.homeItem()}, items(b.steps)...)
		c.write(k, b, k.peer.WriteMission(common.MAV_MISSION_TYPE_MISSION, mission), func() {
			k.active, k.wanted, k.doubt.level = b, nil, doubtNone
			k.storage.count, k.storage.stale = b.end(), false
			c.saveSoon()
		})
	case k.storage.stale:
		// Started by hand, the old mission would fly on a layer that is now another's.
		empty := &block{start: 1}
		c.write(k, empty, k.peer.Upload(common.MAV_MISSION_TYPE_MISSION, []mavlink.Item{k.homeItem()}), func() {
			k.storage.count, k.storage.stale = 1, false
		})
	case c.dispelDoubt(k):
		c.writeFence(k)
		c.sample(k)
	}
}

// guide keeps a copter in the air on the right block, in the right mode.
func (c *Coordinator) guide(k *copter) {
	if !k.seen.armed {
		c.dispelDoubt(k)
		return
	}
	if c.touchedDown(k) && c.dispelDoubt(k) {
		if c.sureOfMode(k) {
			k.command.begin(c.now, k.peer.Command(common.MAV_CMD_COMPONENT_ARM_DISARM, 0).Once(), nil)
			k.seen.awaitBeat()
		}
		return
	}
	if k.seen.slotAt.IsZero() || c.mayBePaused(k) {
		return // anything would end a pause
	}
	if stopping := c.wantsGuided(k); stopping != k.stopping {
		if k.stopping = stopping; stopping {
			k.storage.retryAt = time.Time{} // its refuge must not wait
		}
		c.saveSoon()
	}
	if k.stopping && k.mode.ours != modeGuided && c.durable() && c.stopsClear(k) {
		c.askMode(k, modeGuided, nil)
	}
	if k.homebound {
		c.turnHome(k)
	}
	if !c.dispelDoubt(k) {
		return
	}
	if k.active == nil && k.entering == nil && !k.parked {
		c.park(k)
	}
	c.shelter(k)
	c.switchBlocks(k)
	if !c.wantsGuided(k) && k.mode.ours != modeAuto && k.entering == nil && (!k.homebound || k.wanted == nil) {
		c.askMode(k, modeAuto, nil)
	}
	c.syncSettings(k)
	if c.nextBlock(k) == nil && k.entering == nil {
		if !c.planning.pending() {
			c.writeFence(k)
		}
		c.sample(k)
	}
}
