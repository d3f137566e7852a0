package fleet

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
)

// When a copter may leave its block for another, and at which step it joins that.

// readyToLeave reports whether the active block has done what the plan counted on.
func (k *copter) readyToLeave(a *assignment) bool {
	b, f := k.Active(), a.forecast
	switch {
	case k.RenewalInFlight():
		return false
	case a.IsRefuge():
		return true
	case b.IsGuard() || k.Waiting():
		return k.homebound && k.rangeWatch.spare < 0 || k.columnBlocker(k.Fix.At, a.Block) == nil
	case k.Rewriting:
		return true
	case b.TakingOff() || k.climbsOffGround(f):
		return false // it would climb away at a slant, across the other layers
	case b.Cursor <= f.step && k.shortOf(f) && !k.clearOfGround(a.Steps[a.WaypointFrom(0)]):
		return false // the ground allows the way on only from where the plan has it begin
	case b.Cursor > f.step || !slices.ContainsFunc(f.done, k.job.ledger.Owed):
		return true
	case b.Cursor < f.step:
		return false
	}
	// It may have passed by without doing it.
	end := b.Step().Place()
	return geo.DistanceM(k.Fix.At, end) < geo.DistanceM(f.vehicle.At, end)-progress.LagM
}

// shortOf reports whether the copter has yet to come to where a forecast has it.
func (k *copter) shortOf(f forecast) bool {
	b := k.Active()
	if b.Cursor < f.step {
		return true
	}
	end := b.Step().Place()
	return f.vehicle.InAir() && b.Step().IsWaypoint() && geo.DistanceM(k.RestingPlace(), end) > geo.DistanceM(f.vehicle.At, end)
}

// entryStep returns the step at which to join a block from where the copter now is,
// leaving out what it has done meanwhile. It fails if the way there crosses a zone, is too
// near the ground or makes a corner that the plan did not allow for, or the battery is no longer up to it.
func (k *copter) entryStep(a *assignment) (step int, ok bool) {
	const heightDriftM = 1
	switch b, fromAMSL := k.Active(), a.forecast.vehicle.AtAMSL; {
	case a.IsGuard():
		return 0, true
	case a.IsRefuge():
		return 0, geo.DistanceM(k.Fix.At, a.Steps[0].Place()) < progress.OnLineM
	case a.interrupted && a.Landing():
		return a.Cursor, true
	case a.interrupted:
		step = a.Cursor
	case b != nil && b.Landing() && k.amslM() < fromAMSL-heightDriftM:
		return 0, false // it has begun to come down, and would fly off at a slant
	case !b.IsGuard() && !k.Waiting():
		step = k.firstUndone(a.Block)
	case fromAMSL != 0 && math.Abs(k.amslM()-fromAMSL) > heightDriftM:
		// One that was stopped has done nothing meanwhile, but it may be off its layer,
		// and the others were kept clear of a way from the height that the plan saw.
		return 0, false
	}
	first := a.Steps[a.WaypointFrom(step)]
	open := (k.clearAhead(first.Place()) || a.overPads && k.clearAheadIn(k.fenceAlone(), first.Place())) && k.clearOfGround(first)
	if !slices.ContainsFunc(a.Steps[step:], mission.Step.HasWork) {
		return step, open || k.fencedIn()
	}
	v := k.vehicle()
	costM, _ := mission.Cost(v, a.Steps[step:])
	affords := costM <= v.RangeM-max(k.reserveM(v)/2, v.FullRangeM*v.LeastReservePercent/100-noiseM(v))
	return step, open && affords && !mission.OvercutsFirst(v, a.Steps[step:])
}

// fencedIn reports whether the zones, or gaps in the ground, leave the copter no way home. It must then fly
// through them, since it cannot stay.
func (k *copter) fencedIn() bool {
	air := k.job.airspace()
	way := air.WayHome(k.ID)
	first := slices.IndexFunc(way.Steps, mission.Step.IsWaypoint)
	return way.CutOff && k.job.ground() != nil || first >= 0 && !air.Clear(k.ID, k.Fix.At, way.Steps[first].Place())
}

// firstUndone returns the step from which a block still has to be flown.
func (k *copter) firstUndone(b *ardupilot.Block) (step int) {
	for i, s := range b.Steps[:b.HomeStep()] {
		if k.job.ledger.Owes(s) {
			return k.approach(b, step, i)
		}
		if s.HasWork() {
			step = i + 1
		} else if step == i && i > 0 && s.Shoots() && (!s.SetsTrigger() || k.Active() == nil || !k.Active().Step().FollowsLine()) {
			step++ // that photograph has been taken, and no trigger is left to turn off
		}
	}
	return step
}

// approach returns where to join a block whose first owed step is known, given
// that everything before the step `done` can be left out.
func (k *copter) approach(b *ardupilot.Block, done, owed int) int {
	l, isLeg := b.Leg(owed)
	if !isLeg || !b.Steps[owed].FollowsLine() {
		return done
	}
	begins := b.WaypointBefore(owed)
	alongM, offM := l.Nearest(k.Fix.At)
	gapBehind := slices.ContainsFunc(b.Steps[owed].Work, func(w mission.Work) bool {
		// What the last second flew has not been credited yet.
		return w.IsStretch() && k.job.ledger.Owed(l.Part(w, 0, alongM-progress.LagM/2))
	})
	// Past a bend there is no item to switch the camera on, and a command would come late.
	if offM <= progress.OnLineM && alongM > 0 && !gapBehind && k.isLevelWith(b.Steps[begins], b.Steps[owed], alongM/l.LengthM) && (begins+1 < owed || k.keepsCameraOn()) {
		return begins + 1 // it is flying this leg already
	}
	return min(done, begins)
}

// isLevelWith reports whether the copter may be as high as a leg is at some share of the way along it.
func (k *copter) isLevelWith(from, to mission.Step, share float64) bool {
	upM := float64(from.Item.AltM) + share*float64(to.Item.AltM-from.Item.AltM)
	return from.OnTerrain() || to.OnTerrain() || math.Abs(k.Fix.AboveHomeM-upM) <= progress.OnLineM
}

// keepsCameraOn reports whether the copter is on a line, and will be when a jump reaches it.
func (k *copter) keepsCameraOn() bool {
	b := k.Active()
	return b != nil && b.Step().FollowsLine() &&
		(b.Steps[b.Cursor+1].FollowsLine() || geo.DistanceM(k.Fix.At, b.Step().Place()) > k.StoppingM()+progress.CornerM)
}

// waitsForOthers reports whether a jump must wait, because the way on from where the
// copter really is comes near what another is still flying. A plan that stays in the
// way is made again, but a copter that must come home goes in the end.
func (k *copter) waitsForOthers(a *assignment, step int) bool {
	const aheadS, patience = 25, 15 * time.Second
	if a.IsRefuge() {
		return false
	}
	runsOut := false
	ahead := func(other *copter, v *mission.Vehicle) bool {
		switch {
		case other == k:
			v.Current = a.Steps[step:]
		case !other.isFlying():
			v.Role = mission.Ready // where it flies is not known
		case other.Entering() != nil:
			v.Current = other.Entering().Rest()
		case other.stopped() || other.Active() == nil:
			v.Current = nil
		default:
			v.Current = other.Active().Rest()
		}
		// A jump makes a copter brake straight ahead, and it turns somewhere on the way.
		if runsOut && len(v.Current) > 0 && (other == k || other.Entering() != nil || other.Active() != nil && other.Active().Restarted) {
			v.Current = slices.Insert(slices.Clone(v.Current), 0, waypointAt(other.RestingPlace(), other.RestingUpM()))
		}
		return true
	}
	meets := k.job.airspaceOf(ahead).Meets(k.ID, aheadS*k.airframe().SpeedMPS)
	runsOut = true
	if !meets && !k.job.airspaceOf(ahead).Meets(k.ID, aheadS*k.airframe().SpeedMPS) && k.crowder(a.Steps[step:]) == 0 {
		return false
	}
	a.blockedAt = cmp.Or(a.blockedAt, k.Fix.Uptime)
	overdue := k.Fix.Uptime-a.blockedAt > patience
	if overdue && !k.homebound {
		k.reassign()
	}
	return !overdue || !k.homebound
}
