package fleet

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/sortie"
)

// An upload to ArduPilot is not atomic, and keeps the current index. So a copter in
// the air never has the block that it flies rewritten: the new one goes into idle
// slots and is read back, and one command then moves it across. Wherever the link
// is cut, the copter is on a whole mission that ends at home.

const (
	// A jump is repeated when a report a round trip and this long after it still shows the old block,
	// and given up when one after jumpLost does and it is no longer wanted.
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
	case b == nil:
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
		case !c.terrainShown(k, b, step):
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

// cornering reports whether a write should wait a moment. Braking in a turn carries
// the copter off its route, and it flies straight on from there. That matters when
// it is turning onto a line, or near a zone.
func (c *Coordinator) cornering(k *copter, wanted *block) bool {
	const (
		longestWait = 10 * time.Second
		strayM      = 1.5
	)
	b, f := k.active, k.seen.fix
	if wanted.dueAt == 0 {
		wanted.dueAt = f.uptime
	}
	step := b.waypointFrom(b.cursor)
	if step < 0 || b.takingOff() || k.mode.ours != modeAuto || k.waiting() {
		return false
	}
	if f.uptime-wanted.dueAt <= longestWait && !k.homebound && c.reachingLineEnd(k) {
		return true
	}
	// The cursor is up to half a second old, and the first item takes a moment too.
	reachM := f.groundMPS() * (0.5 + k.storage.perItem.Seconds())
	if next := b.waypointFrom(step + 1); next >= 0 && geo.DistanceM(f.at, place(b.steps[step])) < reachM {
		step = next
	}
	if l, isLeg := b.leg(step); isLeg && followsLine(b.steps[step]) && c.job.owes(b.steps[step]) && f.uptime-wanted.dueAt <= longestWait {
		if alongM, offM := l.nearest(k.brakingPlace(k.limits().StoppingM(f.groundMPS()))); offM > strayM && alongM < l.lengthM {
			return true
		}
	}
	// A route that a new zone lies across will never be clear, and must be left.
	patient := !b.outdated && f.groundMPS() > restingMPS || f.uptime-wanted.dueAt <= longestWait
	return c.fenced(k) && patient && c.airspace().Clear(k.id, f.at, place(b.steps[b.waypointFrom(b.cursor)])) && !c.clearAhead(k, place(b.steps[step]))
}

// reachingLineEnd reports whether the copter is within braking of a waypoint at which a
// line begins, bends or ends. A leg that is begun anew there is over at once, so the
// camera would be switched, and the turn begun, metres early.
func (c *Coordinator) reachingLineEnd(k *copter) bool {
	const creepingMPS = 2
	b, f := k.active, k.seen.fix
	step := b.waypointFrom(b.cursor)
	if step < 0 || f.groundMPS() < creepingMPS || geo.DistanceM(f.at, place(b.steps[step])) > c.stoppingM(k)+cornerM {
		return false
	}
	next := b.waypointFrom(step + 1)
	owedLine := func(step int) bool { return step >= 0 && followsLine(b.steps[step]) && c.job.owes(b.steps[step]) }
	return owedLine(step) || owedLine(next)
}

// writeWayHome begins a rewrite in place. Slot 1 becomes a return to launch, which
// takes one item, and the cursor is moved there. Every other slot is then idle.
func (c *Coordinator) writeWayHome(k *copter) {
	if !k.mode.settled(modeGuided) {
		return
	}
	guard := &block{start: 1, steps: []sortie.Step{{Item: returnToLaunch}}, layer: k.layer}
	c.write(k, guard, k.peer.WriteBlock(k.held(), 1, items(guard.steps)), func() {
		k.entering = guard
		c.jump(k, 0)
	})
}

func isGuard(b *block) bool { return len(b.steps) == 1 }

// readyToLeave reports whether the active block has done what the plan counted on.
func (c *Coordinator) readyToLeave(k *copter, b *block) bool {
	switch {
	case b.isRefuge():
		return true
	case isGuard(k.active) || k.waiting():
		return k.homebound && k.spare < 0 || c.columnBlocker(k, k.seen.fix.at, b) == nil
	case k.parked:
		return true
	case k.active.takingOff():
		return false // it would climb away at a slant, across the other layers
	case !k.homebound && c.reachingLineEnd(k):
		return false
	}
	if k.active.cursor > b.afterStep || !slices.ContainsFunc(b.after, c.job.owed) {
		return true
	}
	if k.active.cursor < b.afterStep {
		return false
	}
	// It may have passed by without doing it.
	end := place(k.active.steps[b.afterStep])
	return geo.DistanceM(k.seen.fix.at, end) < geo.DistanceM(b.from, end)-lagM
}

// entry returns the step at which to join a block from where the copter now is,
// leaving out what it has done meanwhile. It fails if the way there crosses a zone
// or the battery is no longer up to it.
func (c *Coordinator) entry(k *copter, b *block) (step int, ok bool) {
	const heightDriftM = 1
	switch {
	case isGuard(b):
		return 0, true
	case b.isRefuge():
		return 0, geo.DistanceM(k.seen.fix.at, place(b.steps[0])) < onLineM
	case b.interrupted && b.landing():
		return b.cursor, true
	case b.interrupted:
		step = b.cursor
	case k.active == nil || !isGuard(k.active) && !k.waiting():
		step = c.firstUndone(b, k.seen.fix.at)
	case b.fromAMSL != 0 && math.Abs(k.amslM()-b.fromAMSL) > heightDriftM:
		// One that was stopped has done nothing meanwhile, but it may be off its layer,
		// and the others were kept clear of a way from the height that the plan saw.
		return 0, false
	}
	v := c.describe(k)
	costM, _ := sortie.Cost(v, b.steps[step:])
	open := c.clearAhead(k, place(b.steps[b.waypointFrom(step)]))
	if !slices.ContainsFunc(b.steps[step:], hasWork) {
		return step, open || c.fencedIn(k)
	}
	return step, open && costM <= v.RangeM-max(c.reserveM(v)/2, v.FullRangeM*v.LeastReservePercent/100-noiseM(v))
}

// fencedIn reports whether the zones leave a copter no way home. It must then fly
// through them, since it cannot stay.
func (c *Coordinator) fencedIn(k *copter) bool {
	air := c.airspace()
	way := block{steps: air.WayHome(k.id).Steps}
	first := way.waypointFrom(0)
	return first >= 0 && !air.Clear(k.id, k.seen.fix.at, place(way.steps[first]))
}

// firstUndone returns the step from which a block still has to be flown.
func (c *Coordinator) firstUndone(b *block, at geo.Position) (step int) {
	for i, s := range b.steps[:b.homeStep()] {
		if c.job.owes(s) {
			return c.approach(b, step, i, at)
		}
		if hasWork(s) {
			step = i + 1
		}
	}
	return step
}

// approach returns where to join a block whose first owed step is known, given
// that everything before the step `done` can be left out.
func (c *Coordinator) approach(b *block, done, owed int, at geo.Position) int {
	l, isLeg := b.leg(owed)
	if !isLeg || !followsLine(b.steps[owed]) {
		return done
	}
	begins := b.lastBefore(owed, common.MAV_CMD_NAV_WAYPOINT)
	alongM, offM := l.nearest(at)
	gapBehind := slices.ContainsFunc(b.steps[owed].Work, func(w sortie.Work) bool {
		// What the last second flew has not been credited yet.
		return isStretch(w) && c.job.owed(l.part(w, 0, max(0, alongM-lagM/2)))
	})
	if offM <= onLineM && alongM > 0 && !gapBehind {
		return begins + 1 // it is flying this leg already
	}
	return min(done, begins)
}

func (c *Coordinator) jump(k *copter, step int) {
	b := k.entering
	b.cursor, b.settled, b.passed, b.jumpedAt = step, step, mark{}, c.now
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
	} else if step, ok := c.entry(k, b); ok {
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
