package fleet

import (
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// sendHome takes a copter off its work, without waiting for any plan.
func (c *Coordinator) sendHome(k *copter) {
	if k.phase != flying || k.homebound {
		return
	}
	k.homebound = true
	k.dropBlocks()
	k.transfer.drop()
	k.storage.retryAt = time.Time{}
	c.saveSoon()
}

// turnHome makes the way home the wanted block. It stays in AUTO and on its layer,
// which RTL mode would not. When the straight way is clear, the end of its present
// block serves, and one command is all that it takes.
func (c *Coordinator) turnHome(k *copter) {
	b := k.active
	if k.wanted != nil || k.entering != nil {
		return
	}
	if b != nil && !isGuard(b) {
		if !k.parked && !k.waiting() && (b.homeward() || c.blindAmongZones(k) || b.takingOff()) {
			return
		}
		step, open := b.homeStep(), k.waiting() && !b.outdated
		if open {
			step = 1 // a refuge has the way home from where it is
		}
		blind := k.terrainUse.shunned && onTerrain(b.steps[b.homeStep()])
		if b.verified() && !blind && (open || c.clearAhead(k, k.home)) {
			k.wanted = b.tail(step)
			c.saveSoon()
			return
		}
	}
	if k.setup != nil {
		k.wanted = c.wayHome(k, k.brakingPlace(k.limits().StoppingM(k.seen.fix.groundMPS())))
	}
}

// homeward reports whether all that is left of a block is a way home that still holds.
func (b *block) homeward() bool { return b.landing() || !b.worksOn() && !b.outdated }

// blindAmongZones reports whether only its own route is known to keep a copter to the
// fence, since it is not known where it is.
func (c *Coordinator) blindAmongZones(k *copter) bool {
	return k.seen.whyLost() != "" && k.mode.ours == modeAuto && !k.waiting() && c.fenced(k)
}

// wayHome returns a block that takes a copter home from a place near it.
func (c *Coordinator) wayHome(k *copter, from geo.Position) *block {
	air := c.airspace()
	for i, v := range air.Vehicles {
		if v.ID == k.id && air.Clear(k.id, v.At, from) {
			air.Vehicles[i].At = from
		}
	}
	return &block{steps: air.WayHome(k.id).Steps, layer: k.layer}
}

// watchRange compares, each second of flight, what a copter has with what it needs.
func (c *Coordinator) watchRange(k *copter) {
	const replanEvery = 10 * time.Second
	if !k.isFlying() || k.homebound && !c.stopped(k) {
		return
	}
	turnBack := func(why string) {
		if !k.homebound {
			c.warn("Copter %d %s", k.id, why)
			c.sendHome(k)
			c.replan()
		}
	}
	if k.seen.unfixed() && c.stopped(k) {
		turnBack("cannot be held without its position: sending it home")
		return
	}
	uptime := k.seen.fix.uptime
	if k.seen.fixes == 0 || uptime-k.rangeCheckedAt < time.Second {
		return
	}
	k.rangeCheckedAt = uptime
	if c.stopped(k) {
		// A wait that the battery could not cover again has run out, or is about to.
		k.spare = c.spare(k)
		if k.spare < 2*shortestWait || k.active.isRefuge() && !k.waiting() && !c.affordsWait(k) {
			turnBack("cannot hold any longer: it needs its battery to get home")
		}
		return
	}
	// One that has only its way home left can still be kept from it, by writes.
	if k.active == nil || !k.active.worksOn() && k.wanted == nil {
		return
	}
	switch shortM := c.shortM(k, k.active.rest()); {
	case shortM == 0:
	case c.spare(k) <= 0:
		turnBack("is low on battery: sending it home")
	case k.wanted == nil && k.entering == nil && uptime-k.rangeReplanAt >= replanEvery:
		k.rangeReplanAt = uptime
		c.say("Copter %d is %s short of range: planning again", k.id, distance(shortM))
		c.replan()
	}
}

// spare is the flying time that a copter has beyond its way home and the reserve.
func (c *Coordinator) spare(k *copter) time.Duration {
	v := c.describe(k)
	spareM := v.RangeM - c.reserveM(v) - c.airspace().WayHome(k.id).CostM
	return time.Duration(spareM / v.SpeedMPS * float64(time.Second))
}

// noiseM is the range that rounding in the battery's reading can hide.
func noiseM(v mission.Vehicle) float64 { return 0.02 * v.FullRangeM }

// shortM is how much of the reserve some steps would use, or 0 if no more than noise.
func (c *Coordinator) shortM(k *copter, steps []mission.Step) float64 {
	v := c.describe(k)
	needM, _ := mission.Cost(v, steps)
	if shortM := needM - (v.RangeM - c.reserveM(v)); shortM > noiseM(v) {
		return shortM
	}
	return 0
}
