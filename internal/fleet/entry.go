package fleet

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// When a copter may leave its block for another, and at which step it joins that.

// readyToLeave reports whether the active block has done what the plan counted on.
func (c *Coordinator) readyToLeave(k *copter, b *block) bool {
	switch {
	case k.waiting() && (k.command.busy() || c.since(k.active.jumpedAt) < jumpAgain+k.roundTrip()):
		return false // a renewal of its wait could arrive after the jump
	case b.isRefuge():
		return true
	case isGuard(k.active) || k.waiting():
		return k.homebound && k.spare < 0 || c.columnBlocker(k, k.seen.fix.at, b) == nil
	case k.parked:
		return true
	case k.active.takingOff():
		return false // it would climb away at a slant, across the other layers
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
	case k.active != nil && k.active.landing() && k.amslM() < b.fromAMSL-heightDriftM:
		return 0, false // it has begun to come down, and would fly off at a slant
	case k.active == nil || !isGuard(k.active) && !k.waiting():
		step = c.firstUndone(b, k.seen.fix.at)
	case b.fromAMSL != 0 && math.Abs(k.amslM()-b.fromAMSL) > heightDriftM:
		// One that was stopped has done nothing meanwhile, but it may be off its layer,
		// and the others were kept clear of a way from the height that the plan saw.
		return 0, false
	}
	v := c.describe(k)
	costM, _ := mission.Cost(v, b.steps[step:])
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
	gapBehind := slices.ContainsFunc(b.steps[owed].Work, func(w mission.Work) bool {
		// What the last second flew has not been credited yet.
		return isStretch(w) && c.job.owed(l.part(w, 0, max(0, alongM-lagM/2)))
	})
	if offM <= onLineM && alongM > 0 && !gapBehind {
		return begins + 1 // it is flying this leg already
	}
	return min(done, begins)
}

// waitsForOthers reports whether a jump must wait, because the way on from where the
// copter really is comes near what another is still flying. A plan that stays in the
// way is made again, but a copter that must come home goes in the end.
func (c *Coordinator) waitsForOthers(k *copter, b *block, step int) bool {
	const aheadS, patience = 25, 15 * time.Second
	if b.isRefuge() {
		return false
	}
	air := c.airspace()
	for i := range air.Vehicles {
		v := &air.Vehicles[i]
		at, _ := c.find(v.ID)
		switch other := c.copters[at]; {
		case other == k:
			v.Current = b.steps[step:]
		case other.phase != flying || other.silent:
			v.Role = mission.Ready // where it flies is not known
		case other.entering != nil:
			v.Current = other.entering.rest()
		case c.stopped(other) || other.active == nil:
			v.Current = nil
		default:
			v.Current = other.active.rest()
		}
	}
	if !air.Meets(k.id, aheadS*c.airframe(k).SpeedMPS) {
		return false
	}
	if b.blockedAt == 0 {
		b.blockedAt = k.seen.fix.uptime
	}
	overdue := k.seen.fix.uptime-b.blockedAt > patience
	if overdue && !k.homebound {
		k.dropBlocks()
		c.replan()
	}
	return !overdue || !k.homebound
}
