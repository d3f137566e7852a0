package fleet

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// GUIDED stops a copter at once, but there it would hover until its battery was
// empty. So as soon as it stands it is moved to a refuge: a block that waits where it
// is and then flies home. The wait is begun anew for as long as it is wanted and the
// battery allows, so it runs out by itself when the planner or the link is lost.

const (
	// A refuge waits for half of the time that the battery can spare, within these bounds.
	shortestWait, longestWait = 5 * time.Second, 2 * time.Minute
	// restingMPS is the speed below which a copter has as good as stopped.
	restingMPS = 0.7
	// refugeSlots is the storage that plans leave for a refuge.
	refugeSlots = 10
)

// wait is how long a block waits at its first step. It is 0 unless that is a refuge.
func (b *block) wait() time.Duration {
	if b == nil || !isWaypoint(b.steps[0]) || hasWork(b.steps[0]) {
		return 0
	}
	if wait := time.Duration(b.steps[0].Item.Params[0]) * time.Second; wait >= shortestWait {
		return wait
	}
	return 0
}

func (b *block) isRefuge() bool { return b.wait() > 0 }

// waiting reports whether the copter is waiting in a refuge.
func (k *copter) waiting() bool { return k.active.isRefuge() && k.active.cursor == 0 }

// held reports whether the operator's hold applies to the copter.
func (c *Coordinator) held(k *copter) bool { return c.holding && !k.homebound && k.seen.aloft() }

// wantsGuided reports whether the copter must be stopped, and is in no refuge yet.
// GUIDED holds its height whatever the throttle stick does; LOITER would sink.
func (c *Coordinator) wantsGuided(k *copter) bool { return k.parked || c.held(k) && !k.waiting() }

// stopped reports whether the copter is, or is to be, kept where it is.
func (c *Coordinator) stopped(k *copter) bool { return c.wantsGuided(k) || k.waiting() }

func (c *Coordinator) atRest(k *copter) bool {
	return k.seen.fixAt.After(k.mode.enteredAt) && c.since(k.seen.fixAt) < blindAfter && k.seen.fix.speedMPS() < restingMPS
}

// park stops a copter whose storage must be cleared before it can be given a block.
func (c *Coordinator) park(k *copter) {
	k.parked = true
	c.saveSoon()
}

// shelter gets a refuge ready for a copter that has stopped, or keeps it waiting in one.
func (c *Coordinator) shelter(k *copter) {
	switch {
	case k.homebound || !c.stopped(k):
		k.dropRefuge()
	case k.entering != nil || k.refuge != nil || k.active == nil || k.setup == nil:
	case k.waiting() && !k.parked && !k.active.outdated:
		c.renewWait(k)
	case c.atRest(k) && (k.waiting() && !k.parked || k.mode.settled(modeGuided) && (!k.parked || isGuard(k.active))):
		if k.wanted != nil && !k.parked {
			k.dropBlocks() // the refuge may take its slots
			c.replan()
		}
		k.refuge = c.newRefuge(k)
	}
}

func (k *copter) dropRefuge() {
	if k.refuge != nil && k.storage.writing {
		k.transfer.drop()
	}
	k.refuge = nil
}

func (c *Coordinator) newRefuge(k *copter) *block {
	k.spare = c.spare(k)
	at, wait := k.brakingPlace(k.limits().StoppingM(k.seen.fix.groundMPS())), min(max(k.spare/2, shortestWait), longestWait)
	// The camera is left as it is, for a line that is taken up again.
	hover := mission.Step{Item: mavlink.Item{
		Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, Params: [4]float32{float32(wait / time.Second)},
		LatDeg: math.Round(at.LatDeg*1e7) / 1e7, LonDeg: math.Round(at.LonDeg*1e7) / 1e7,
		AltM: float32(math.Round(k.seen.fix.aboveHomeM*10)/10 + 0.01), // 0 would mean any height
	}}
	b := c.wayHome(k, at)
	b.steps = c.overOtherRefuges(k, slices.Insert(b.steps, 0, hover))
	return b
}

// overOtherRefuges raises the way home of a refuge until it is clear of those of the
// others. They leave together, from whatever heights their work had taken them to.
func (c *Coordinator) overOtherRefuges(k *copter, steps []mission.Step) []mission.Step {
	air, own, ceilingM := c.airspace(), -1, c.config.Settings.CeilingM
	for i := range air.Vehicles {
		v := &air.Vehicles[i]
		at, _ := c.find(v.ID)
		switch other := c.copters[at]; {
		case other == k:
			own, ceilingM = i, min(ceilingM, cmp.Or(v.CeilingM, ceilingM))
		case other.refuge != nil:
			v.Current = other.refuge.steps
		case other.entering.isRefuge():
			v.Current = other.entering.steps
		case other.waiting():
			v.Current = other.active.rest()
		default:
			v.Role = mission.Ready // it is not on its way home at the same time
		}
	}
	for riseM := 0.0; own >= 0 && riseM <= 2*c.config.Settings.LayerGapM; riseM++ {
		raised := slices.Clone(steps)
		for i := 1; i < len(raised); i++ {
			if item := &raised[i].Item; isWaypoint(raised[i]) {
				if item.AltM += float32(riseM); float64(item.AltM) > ceilingM {
					return steps
				}
			}
		}
		if air.Vehicles[own].Current = raised; !air.Meets(k.id, math.Inf(1)) {
			return raised
		}
	}
	return steps
}

// renewWait has the copter begin its wait again, while the battery covers all of it.
func (c *Coordinator) renewWait(k *copter) {
	const renewals = 4 // in the time of one wait
	b := k.active
	if k.command.busy() || !k.mode.settled(modeAuto) || c.since(k.seen.slotAt) > blindAfter || k.seen.slot != b.start ||
		k.seen.fix.uptime-b.renewedAt < b.wait()/renewals || !c.affordsWait(k) {
		return
	}
	uptime := k.seen.fix.uptime
	b.jumpedAt = c.now
	k.command.begin(c.now, k.peer.Command(common.MAV_CMD_DO_SET_MISSION_CURRENT, float32(b.start)).Once(), func(err error) {
		if err == nil {
			b.renewedAt = uptime
		}
	})
}

// affordsWait reports whether the wait may begin again, as a write also makes it do.
func (c *Coordinator) affordsWait(k *copter) bool { return k.spare >= k.active.wait()+shortestWait }

// nextBlock is the block that the copter is to be put on: its refuge, unless that
// would leave no room for what it is waiting for.
func (c *Coordinator) nextBlock(k *copter) *block {
	r, w := k.refuge, k.wanted
	if r == nil || len(r.steps) > k.storage.mostSteps() {
		return w
	}
	if w != nil && !c.held(k) && k.active != nil && isGuard(k.active) && len(r.steps)+len(w.steps) > k.storage.mostSteps() {
		return w
	}
	return r
}
