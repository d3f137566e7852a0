package fleet

import (
	"cmp"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

// sendHome takes the copter off its work, without waiting for any plan.
func (k *copter) sendHome() {
	if k.custody != flying || k.homebound {
		return
	}
	k.homebound = true
	k.dropAssignments()
	k.DropTransfer()
	k.CloseUpload()
	k.PauseWrites(0)
	k.job.saveSoon()
}

// turnHome makes the way home the wanted block. That keeps the copter on its layer and
// around the zones, which its own return would not. When the straight way is clear, the
// end of its present block serves, and one command is all that it takes.
func (k *copter) turnHome() {
	if k.wanted != nil || k.Entering() != nil {
		return
	}
	if b := k.Active(); b != nil && !b.IsGuard() {
		k.checkStraightWay(b)
		homeward := b.Landing() || !b.WorksOn() && !b.Outdated
		if !k.Rewriting && !k.Waiting() && (homeward || k.blindAmongZones() || b.TakingOff()) {
			return
		}
		step, open := b.HomeStep(), k.Waiting() && !b.Outdated
		if open {
			step = 1 // a refuge has the way home from where it is
		}
		blind := k.terrainUse.shunned && b.Steps[b.HomeStep()].OnTerrain()
		tail := &assignment{Block: b.Tail(step)}
		straight := func() bool {
			return k.mayCutShort(b) && (k.clearAhead(k.Home) || k.turnsFirst(tail)) && k.clearOfGround(b.Steps[step]) && k.mayBrakeOnTheWay(b.Steps[step])
		}
		if b.Verified() && !blind && (open || straight()) && !k.meetsAmongHills(b.Steps[step:]) {
			k.wanted = tail
			k.Reuse(k.wanted.Block)
			k.job.saveSoon()
			return
		}
	}
	if k.Setup != nil {
		k.wanted = k.wayHome()
	}
}

// mayCutShort reports whether a jump to the end of a block would bring the copter home on its layer,
// and within its range at any speed that the jump may leave it with.
func (k *copter) mayCutShort(b *ardupilot.Block) bool {
	home, v := slices.Clone(b.Steps[b.HomeStep():]), k.vehicle()
	for _, s := range b.Rest() {
		if s.LeavesLayer() {
			return false
		}
		if s.IsSlow() {
			home[0].SpeedMPS = min(cmp.Or(home[0].SpeedMPS, s.SpeedMPS), s.SpeedMPS)
		}
	}
	if !home[0].IsSlow() {
		return true
	}
	costM, _ := mission.Cost(v, home)
	return costM <= v.RangeM-k.reserveM(v)
}

// turnsFirst reports whether a recalled copter may take a straight way home that only the pads of
// others lie across, and marks that if so. On a crowded channel a way around them takes seconds to
// write. So one that is far off turns at once, and is given that as it flies.
func (k *copter) turnsFirst(tail *assignment) bool {
	const writingS = 15
	tail.overPads = k.job.order == recalled && k.Crowded() && k.Active().WorksOn() && !k.stopped() &&
		k.awayM() > writingS*k.airframe().SpeedMPS && k.clearAheadIn(k.fenceAlone(), k.Home) && !k.waitsForOthers(tail, 0)
	return tail.overPads
}

// checkStraightWay looks once at a straight way home that the copter is on, be it from before a
// restart, and has it replaced if it leads over a pad.
func (k *copter) checkStraightWay(b *ardupilot.Block) {
	if b != k.checkedWay && b.HomeStep() == 0 && k.WhyLost() == "" && k.Fixes > 0 {
		k.checkedWay, b.Outdated = b, b.Outdated || !k.job.airspace().Clear(k.ID, k.Fix.At, k.Home)
	}
}

// blindAmongZones reports whether only its own route is known to keep the copter to the
// fence and off the ground, since it is not known where it is.
func (k *copter) blindAmongZones() bool {
	return k.WhyLost() != "" && k.Control.Ours == ardupilot.MissionMode && !k.Waiting() && k.confined()
}

// wayHome takes the copter home from where it can stop.
func (k *copter) wayHome() *assignment {
	from := k.RestingPlace()
	if !k.job.airspace().Clear(k.ID, k.Fix.At, from) {
		from = k.Fix.At
	}
	air := k.amongOthers(func(v *mission.Vehicle) {
		if v.At = from; k.job.ground() != nil {
			v.AtAMSL = k.pad.amsl + k.RestingUpM()
		}
	})
	return &assignment{Block: &ardupilot.Block{Steps: air.WayHomeApart(k.ID).Steps, Layer: k.layer}}
}

// meetsAmongHills reports whether a way home over known ground could, anywhere along it, come too
// close to what the others fly.
func (k *copter) meetsAmongHills(way []mission.Step) bool {
	return k.job.ground() != nil && k.amongOthers(func(v *mission.Vehicle) { v.Current = way }).Meets(k.ID, math.Inf(1))
}

// amongOthers is the airspace with the copter changed. Over known ground, one that has yet to turn
// home counts only where it is, since it will find its own way around this one's.
func (k *copter) amongOthers(change func(*mission.Vehicle)) sortie.Request {
	return k.job.airspaceOf(func(other *copter, v *mission.Vehicle) bool {
		if other == k {
			change(v)
		} else if k.job.ground() != nil && other.homebound && other.Contact == ardupilot.Good && slices.ContainsFunc(v.Current, mission.Step.HasWork) {
			v.Current = nil
		}
		return true
	})
}
