package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// Where layers are used only in transit, it is the missions that the copters hold which keep them
// apart. Any of them may be the last that its copter gets, so none is begun unless all of it
// is clear of all that the others hold.

// reservedRoute is what a copter that gets no work is expected to fly, or nil if that is not known.
// One that its pilot has paused may go on, and no layer would then keep it from those who took its work.
func (k *copter) reservedRoute() []mission.Step {
	goesOn := k.custody.commanded() || k.job.config.Settings.TransitLayers && k.airborne() && k.Mode == ardupilot.MissionMode
	if !goesOn || k.Active() == nil {
		return nil
	}
	return k.Active().Rest()
}

// watchDispute has all work put back on the layers while the copter may be another planner's, since
// each side of a split changes its routes unseen, and lowered again afterwards.
func (k *copter) watchDispute() {
	const unheard = 5 * time.Second // which is when a standby would take it
	j := k.job
	if disputed := j.config.Settings.TransitLayers && j.lead.Contested && k.HasHome() && j.since(k.BeatAt) > unheard; disputed != k.disputed {
		k.disputed = disputed
		j.replanNow()
	}
}

// crowder returns the ID of a copter that keeps this one from beginning some steps, or 0.
func (k *copter) crowder(steps []mission.Step) int {
	if !k.job.config.Settings.TransitLayers {
		return 0
	}
	for _, other := range k.job.copters {
		// A way home is in the footprint that it had, and so need not wait for a mission to be read.
		beingRead := !k.homebound && other.Inherited() && other.Contact == ardupilot.Good && !other.Unheard() && other.Aloft()
		if other != k && (beingRead || other.disputed && slices.ContainsFunc(steps, mission.Step.IsLowered)) {
			return other.ID // what it holds is not known
		}
	}
	// One that has been told to jump may be in either block.
	among := func(blockOf func(*copter) *ardupilot.Block) int {
		return k.job.airspaceOf(func(other *copter, v *mission.Vehicle) bool {
			switch b := blockOf(other); {
			case other == k:
				v.Current = steps
			case other.custody.onGround():
				return false
			case other.custody.foreign():
				// Where else a pilot takes it is for that pilot to see to.
				v.Role, v.Current = mission.Reserved, other.reservedRoute()
				return other.Mode == ardupilot.ReturnMode || v.Current != nil
			default:
				if v.Current = nil; b != nil {
					v.Current = b.Rest()
				}
				if !other.usable || other.custody == launching {
					v.Role = mission.Reserved
				}
			}
			return true
		}).Crowder(k.ID)
	}
	if other := among(func(other *copter) *ardupilot.Block { return other.Active() }); other != 0 {
		return other
	}
	return among(func(other *copter) *ardupilot.Block { return cmp.Or(other.Entering(), other.Active()) })
}
