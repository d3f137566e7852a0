package fleet

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// A copter that we stop would hover until its battery was empty. So as soon as it stands
// it is moved to a refuge: a block that waits where it is and then flies home. The wait
// is begun anew for as long as it is wanted and the battery allows, so it runs out by
// itself when the planner or the link is lost.

const (
	// A refuge waits for half of the time that the battery can spare, up to longestWait.
	longestWait = 2 * time.Minute
	// refugeSlots is the storage that plans leave for a refuge.
	refugeSlots = 10
)

// mostPlanned is the most steps in a plan's mission. It leaves room for a refuge, unless
// that would take much of the storage.
func (k *copter) mostPlanned() int {
	if k.Slots < 3*refugeSlots {
		return k.MostSteps()
	}
	if k.job.ground() != nil { // the way home has waypoints for the hills
		return k.MostSteps() - min(k.Slots/3, 4*refugeSlots)
	}
	return k.MostSteps() - refugeSlots
}

// held reports whether the operator's hold applies to the copter.
func (k *copter) held() bool { return k.job.order == holding && !k.homebound && k.Aloft() }

// mustStop reports whether the copter must be stopped, and is in no refuge yet.
func (k *copter) mustStop() bool { return k.Rewriting || k.held() && !k.Waiting() }

// stopped reports whether the copter is, or is to be, kept where it is.
func (k *copter) stopped() bool { return k.mustStop() || k.Waiting() }

// shelter gets a refuge ready for a copter that has stopped, or keeps it waiting in one.
func (k *copter) shelter() {
	b, sheltered := k.Active(), k.Waiting() && !k.Rewriting
	switch {
	case k.homebound || !k.stopped():
		k.drop(&k.refuge)
	case k.Entering() != nil || k.refuge != nil || b == nil || k.Setup == nil:
	case sheltered && !b.Outdated:
		if k.affordsWait() {
			k.RenewWait()
		}
	case k.AtRest() && (sheltered || k.Control.Settled(ardupilot.StopMode) && (!k.Rewriting || b.IsGuard())):
		if k.wanted != nil && !k.Rewriting {
			k.reassign() // the refuge may take its slots
		}
		k.refuge = k.newRefuge()
	}
}

func (k *copter) newRefuge() *assignment {
	k.rangeWatch.spare = k.spare()
	// It stands, and a waypoint ahead of that would carry it along a line with nothing credited.
	// The camera is left as it is, for a line that is taken up again.
	hover := waypointAt(k.Fix.At, k.Fix.AboveHomeM)
	hover.Item.Params[0] = float32(min(max(k.rangeWatch.spare/2, ardupilot.ShortestWait), longestWait) / time.Second)
	if next := k.Active().WaypointFrom(k.Active().Cursor); next >= 0 {
		hover.SpeedMPS = k.Active().Steps[next].SpeedMPS // so that it is set while the copter waits, not once it flies on
	}
	if dropM := k.vehicle().DropM; dropM > 0 {
		hover.LayerM = float64(hover.Item.AltM) + dropM
	}
	a := k.wayHome()
	a.Steps = k.overOtherRefuges(slices.Insert(a.Steps, 0, hover))
	return a
}

func waypointAt(at geo.Position, upM float64) mission.Step {
	at = mission.Rounded(at)
	return mission.Step{Item: mavlink.Item{
		Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: at.LatDeg, LonDeg: at.LonDeg,
		AltM: float32(math.Round(upM*10)/10 + 0.01), // 0 would mean any height
	}}
}

// overOtherRefuges raises the way home of a refuge until it is clear of those of the
// others. They leave together, from whatever heights their work had taken them to.
func (k *copter) overOtherRefuges(steps []mission.Step) []mission.Step {
	settings, raised := k.job.config.Settings, slices.Clone(steps)
	ceilingM := min(settings.CeilingM, cmp.Or(k.vehicle().CeilingM, settings.CeilingM))
	mostM := 2 * settings.LayerGapM
	if k.job.ground() != nil { // whose ceiling keepsHeight checks, and over which heights differ more
		ceilingM, mostM = cmp.Or(k.vehicle().CeilingM, math.Inf(1)), 3*mostM
	}
	air := k.job.airspaceOf(func(other *copter, v *mission.Vehicle) bool {
		switch {
		case other == k:
			v.Current = raised
		case other.refuge != nil:
			v.Current = other.refuge.Steps
		case other.Entering().IsRefuge():
			v.Current = other.Entering().Steps
		case other.Waiting():
			v.Current = other.Active().Rest()
		default:
			v.Role = mission.Ready // it is not on its way home at the same time
		}
		return true
	})
	for riseM := 0.0; riseM <= mostM; riseM++ {
		for i := 1; i < len(raised); i++ {
			if raised[i].IsWaypoint() {
				if raised[i].Item.AltM = steps[i].Item.AltM + float32(riseM); float64(raised[i].Item.AltM) > ceilingM {
					return steps
				}
			}
		}
		if !air.Meets(k.ID, math.Inf(1)) && (riseM == 0 || k.keepsHeight(k.Fix.At, k.Fix.AboveHomeM, raised...)) {
			return raised
		}
	}
	return steps
}

// affordsWait reports whether the wait may begin again, as a write also makes it do.
func (k *copter) affordsWait() bool {
	return k.rangeWatch.spare >= k.Active().Wait()+ardupilot.ShortestWait
}

// nextAssignment is what the copter is to be put on: its refuge, unless that would leave
// no room for what it is waiting for.
func (k *copter) nextAssignment() *assignment {
	r, w := k.refuge, k.wanted
	if r == nil || len(r.Steps) > k.MostSteps() || w != nil && !k.held() && k.Active().IsGuard() && len(r.Steps)+len(w.Steps) > k.MostSteps() {
		return w
	}
	return r
}
