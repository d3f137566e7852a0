package fleet

import (
	"fmt"

	"github.com/onboard/onboard/geo"
)

// Nothing can be written over a link that lags, and where the copter is can only be
// guessed. So all that is done by one is to send it home, by a jump within the block
// that it has. Each command is given the time to arrive and be answered.

// watchLag notices when a copter is left with a link that is too slow to steer it by.
func (c *Coordinator) watchLag(k *copter) {
	switch lagging := k.roundTrip() > longTrip; {
	case lagging == k.lagging:
	case lagging:
		k.lagging = true
		c.warn("Copter %d takes %.0f s to answer: it is not held or given work", k.id, k.roundTrip().Seconds())
		c.loseTouch(k)
	default:
		k.lagging = false
		k.doubt.raise(doubtRest)
		k.reader.Refresh()
	}
}

func (c *Coordinator) steerFromAfar(k *copter) {
	b := k.active
	switch {
	case k.phase == foreign:
		c.releaseStranded(k)
	case k.phase != flying || !k.seen.armed:
	case b == nil && k.entering == nil:
		c.take(k, "left without a mission by a link that lags")
	case b == nil || isGuard(b):
		k.parked = false
		c.enterAuto(k)
	case !k.homebound && k.mode.ours != modeAuto:
		c.warn("Copter %d cannot be given a refuge: sending it home", k.id)
		c.sendHome(k)
	case !k.homebound && b.outdated && !k.keepsTo(c.zones):
		c.alarm(fmt.Sprintf("Copter %d is on its way into a zone, and can only be sent home", k.id))
		c.sendHome(k)
	case k.homebound:
		c.recallFromAfar(k)
	}
}

func (c *Coordinator) recallFromAfar(k *copter) {
	b := k.active
	k.parked = false
	due := k.entering == nil || c.since(k.entering.jumpedAt) > k.roundTrip()+jumpAgain
	if !due || !b.verified() || !k.waiting() && (!b.worksOn() || b.takingOff() || !c.clearFromAfar(k)) {
		c.enterAuto(k)
		return
	}
	step := b.homeStep()
	if k.waiting() {
		step = 1
	}
	k.entering, k.storage.retryAt = b.tail(step), c.now.Add(k.roundTrip())
	c.saveSoon()
	c.jump(k, 0)
}

// enterAuto lets a copter fly on, once it is known to be in the right block.
func (c *Coordinator) enterAuto(k *copter) {
	if k.entering != nil && k.seen.slotAt.Sub(k.entering.jumpedAt) > 2*k.roundTrip()+jumpLost {
		k.entering = nil
	}
	if k.entering == nil && k.active != nil && k.mode.ours != modeAuto {
		c.askMode(k, modeAuto, nil)
	}
}

// clearFromAfar reports whether the straight way home keeps to the fence from every
// place where a command may find the copter, or where it may stop from there.
func (c *Coordinator) clearFromAfar(k *copter) bool {
	if !c.fenced(k) {
		return true
	}
	air, speedMPS := c.fenceAlone(k), c.airframe(k).SpeedMPS
	clearFrom := func(at geo.Position) bool { return air.Clear(k.id, at, k.home) }
	at, reachM, stoppingM := k.seen.fix.at, 2*k.roundTrip().Seconds()*k.seen.clockRate*speedMPS, k.limits().StoppingM(speedMPS)
	if k.mode.ours != modeAuto {
		return c.atRest(k) && clearFrom(at)
	}
	for _, s := range k.active.rest() {
		if !isWaypoint(s) || reachM < 0 {
			continue
		}
		l := newLeg(at, place(s))
		for m := 0.0; m < min(reachM, l.lengthM)+stoppingM && l.lengthM > 0; m += fanPitchM {
			if !clearFrom(l.plane.Unproject(l.line.At(m / l.lengthM))) {
				return false
			}
		}
		at, reachM = place(s), reachM-l.lengthM
	}
	return true
}
