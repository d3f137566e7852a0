package fleet

import (
	"cmp"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/sortie"
)

// A jump, a stop and a write all make a copter brake straight ahead. These say whether
// that would take it into a zone, or off its work.

const (
	// longestPatience is how long a write waits for a better moment, where only work is at stake.
	longestPatience = 10 * time.Second
	// fanPitchM is the distance between the legs that stand for all that a copter may fly.
	fanPitchM = 8
)

// clearAhead reports whether the copter can brake, and then fly straight to a place.
// It begins to turn at once, so it may pass anywhere between there and its stop.
func (k *copter) clearAhead(to geo.Position) bool { return k.clearAheadIn(k.job.airspace(), to) }

func (k *copter) clearAheadIn(air sortie.Request, to geo.Position) bool {
	stoppingM := k.StoppingM()
	if !air.Clear(k.ID, k.Fix.At, k.Fix.Ahead(stoppingM)) {
		return false
	}
	for aheadM := stoppingM; aheadM > 0; aheadM -= fanPitchM {
		if !air.Clear(k.ID, k.Fix.Ahead(aheadM), to) {
			return false
		}
	}
	return true
}

// fenced reports whether any zone bounds the copter's flight.
func (k *copter) fenced() bool {
	return len(k.job.zones) > 0 || k.Setup != nil && len(k.Setup.Fence(k.Home, k.HomeAMSL).Zones) > 0
}

// confined reports whether zones or the ground can rule out a straight way.
func (k *copter) confined() bool { return k.job.ground() != nil || k.fenced() }

// stopsClear reports whether the copter may be stopped now. In a turn beside a zone
// it must first get round the corner.
func (k *copter) stopsClear() bool {
	if !k.fenced() || k.Control.Ours != ardupilot.MissionMode || k.WhyLost() != "" || k.Fix.GroundMPS() < ardupilot.RestingMPS {
		return true
	}
	return k.fenceAlone().Clear(k.ID, k.Fix.At, k.Fix.Ahead(k.StoppingM()))
}

// fenceAlone is the airspace without the pads of the others, which are not worth
// keeping a copter from an order for.
func (k *copter) fenceAlone() sortie.Request {
	return k.job.airspaceOf(func(other *copter, _ *mission.Vehicle) bool { return other == k })
}

// cornering reports whether a write should wait a moment. Braking in a turn carries
// the copter off its route, and it flies straight on from there. That matters when
// it is turning onto a line, or near a zone.
func (k *copter) cornering(a *assignment) bool {
	const strayM = 1.5
	b, f := k.Active(), k.Fix
	a.dueAt = cmp.Or(a.dueAt, f.Uptime)
	patient, step := f.Uptime-a.dueAt <= longestPatience, b.WaypointFrom(b.Cursor)
	if step < 0 || b.TakingOff() || k.Control.Ours != ardupilot.MissionMode || k.Waiting() {
		return false
	}
	if patient && !k.homebound && k.reachingWork(b, b.Cursor) {
		return true
	}
	// The cursor is half a second old or more, and the first item takes a moment too.
	heading, reachM := b.Steps[step].Place(), f.GroundMPS()*(max(0.5, k.job.since(k.CursorAt).Seconds())+k.PerItem.Seconds())
	if next := b.WaypointFrom(step + 1); next >= 0 && geo.DistanceM(f.At, heading) < reachM {
		step = next
	}
	if l, isLeg := b.Leg(step); patient && isLeg && b.Steps[step].FollowsLine() && k.job.ledger.Owes(b.Steps[step]) {
		if alongM, offM := l.Nearest(k.RestingPlace()); offM > strayM && alongM < l.LengthM {
			return true
		}
	}
	// A route that a new zone lies across will never be clear, and must be left.
	patient = patient || !b.Outdated && f.GroundMPS() > ardupilot.RestingMPS
	return k.fenced() && patient && k.job.airspace().Clear(k.ID, f.At, heading) && !k.clearAhead(b.Steps[step].Place())
}

// reachingWork reports whether the copter is within braking of the next waypoint from
// a step on, and that is for a point, or a line begins, bends or ends there. A leg that
// is begun there is over at once, so it would turn, and switch the camera, metres early.
func (k *copter) reachingWork(b *ardupilot.Block, from int) bool {
	const creepingMPS = 2
	step, owes := b.WaypointFrom(from), k.job.ledger.Owes
	if step < 0 || k.Fix.GroundMPS() < creepingMPS || geo.DistanceM(k.Fix.At, b.Steps[step].Place()) > k.StoppingM()+progress.CornerM {
		return false
	}
	next := b.WaypointFrom(step + 1)
	return owes(b.Steps[step]) || next >= 0 && b.Steps[next].FollowsLine() && owes(b.Steps[next])
}
