package fleet

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

// A jump, a change to GUIDED and any write to the mission all make ArduCopter brake
// straight ahead. Its next leg begins where it can stop.

// commandS is about how long a command takes to act, beyond a round trip.
const commandS = 0.2

// longestPatience is how long a write waits for a better moment, where only
// work is at stake.
const longestPatience = 10 * time.Second

// fanPitchM is the distance between the legs that stand for all that a copter may fly.
const fanPitchM = 8

// brakingPlace is the place some distance ahead of the copter.
func (k *copter) brakingPlace(aheadM float64) geo.Position {
	f := k.seen.fix
	if f.groundMPS() == 0 {
		return f.at
	}
	return geo.NewPlane(f.at).Unproject(r2.Scale(aheadM/f.groundMPS(), f.velocityMPS))
}

// stoppingM is the furthest that the copter gets from its last fix, if it is told
// something now.
func (c *Coordinator) stoppingM(k *copter) float64 {
	speedMPS := k.seen.fix.groundMPS()
	return k.limits().StoppingM(speedMPS) + speedMPS*(commandS+(k.roundTrip()+c.since(k.seen.fixAt)).Seconds()*k.seen.clockRate)
}

// clearAhead reports whether the copter can brake, and then fly straight to a place.
// It begins to turn at once, so it may pass anywhere between there and its stop.
func (c *Coordinator) clearAhead(k *copter, to geo.Position) bool {
	air, stoppingM := c.airspace(), c.stoppingM(k)
	if !air.Clear(k.id, k.seen.fix.at, k.brakingPlace(stoppingM)) {
		return false
	}
	for aheadM := stoppingM; aheadM > 0; aheadM -= fanPitchM {
		if !air.Clear(k.id, k.brakingPlace(aheadM), to) {
			return false
		}
	}
	return true
}

// fenced reports whether any zone bounds the copter's flight.
func (c *Coordinator) fenced(k *copter) bool {
	return len(c.zones) > 0 || k.setup != nil && len(k.setup.Fence(k.home, k.pad.gpsAMSL).Zones) > 0
}

// stopsClear reports whether the copter may be stopped now. In a turn beside a zone
// it must first get round the corner.
func (c *Coordinator) stopsClear(k *copter) bool {
	if !c.fenced(k) || k.mode.ours != modeAuto || k.seen.whyLost() != "" || k.seen.fix.groundMPS() < restingMPS {
		return true
	}
	return c.fenceAlone(k).Clear(k.id, k.seen.fix.at, k.brakingPlace(c.stoppingM(k)))
}

// fenceAlone is the airspace without the pads of the others, which are not worth
// keeping a copter from an order for.
func (c *Coordinator) fenceAlone(k *copter) sortie.Request {
	air := c.airspace()
	air.Vehicles = slices.DeleteFunc(air.Vehicles, func(v mission.Vehicle) bool { return v.ID != k.id })
	return air
}

// cornering reports whether a write should wait a moment. Braking in a turn carries
// the copter off its route, and it flies straight on from there. That matters when
// it is turning onto a line, or near a zone.
func (c *Coordinator) cornering(k *copter, wanted *block) bool {
	const strayM = 1.5
	b, f := k.active, k.seen.fix
	if wanted.dueAt == 0 {
		wanted.dueAt = f.uptime
	}
	step := b.waypointFrom(b.cursor)
	if step < 0 || b.takingOff() || k.mode.ours != modeAuto || k.waiting() {
		return false
	}
	if f.uptime-wanted.dueAt <= longestPatience && !k.homebound && c.reachingWork(k, b, b.cursor) {
		return true
	}
	// The cursor is up to half a second old, and the first item takes a moment too.
	reachM := f.groundMPS() * (0.5 + k.storage.perItem.Seconds())
	if next := b.waypointFrom(step + 1); next >= 0 && geo.DistanceM(f.at, place(b.steps[step])) < reachM {
		step = next
	}
	if l, isLeg := b.leg(step); isLeg && followsLine(b.steps[step]) && c.job.owes(b.steps[step]) && f.uptime-wanted.dueAt <= longestPatience {
		if alongM, offM := l.nearest(k.brakingPlace(k.limits().StoppingM(f.groundMPS()))); offM > strayM && alongM < l.lengthM {
			return true
		}
	}
	// A route that a new zone lies across will never be clear, and must be left.
	patient := !b.outdated && f.groundMPS() > restingMPS || f.uptime-wanted.dueAt <= longestPatience
	return c.fenced(k) && patient && c.airspace().Clear(k.id, f.at, place(b.steps[b.waypointFrom(b.cursor)])) && !c.clearAhead(k, place(b.steps[step]))
}

// reachingWork reports whether the copter is within braking of the next waypoint from
// a step on, and that is for a point, or a line begins, bends or ends there. A leg that
// is begun there is over at once, so it would turn, and switch the camera, metres early.
func (c *Coordinator) reachingWork(k *copter, b *block, from int) bool {
	const creepingMPS = 2
	f, step := k.seen.fix, b.waypointFrom(from)
	if step < 0 || f.groundMPS() < creepingMPS || geo.DistanceM(f.at, place(b.steps[step])) > c.stoppingM(k)+cornerM {
		return false
	}
	next := b.waypointFrom(step + 1)
	return c.job.owes(b.steps[step]) || next >= 0 && followsLine(b.steps[next]) && c.job.owes(b.steps[next])
}
