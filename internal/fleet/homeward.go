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
		homeward := b.Landing() || !b.WorksOn() && !b.Outdated
		if !k.Rewriting && !k.Waiting() && (homeward || k.blindAmongZones() || b.TakingOff()) {
			return
		}
		step, open := b.HomeStep(), k.Waiting() && !b.Outdated
		if open {
			step = 1 // a refuge has the way home from where it is
		}
		blind := k.terrainUse.shunned && b.Steps[b.HomeStep()].OnTerrain()
		if b.Verified() && !blind && (open || k.mayCutShort(b) && k.clearAhead(k.Home) && k.clearOfGround(b.Steps[step])) && !k.meetsAmongHills(b.Steps[step:]) {
			k.wanted = &assignment{Block: b.Tail(step)}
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
