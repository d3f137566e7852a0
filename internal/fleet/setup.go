package fleet

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// failsafeMarginPercent keeps a landing on the reserve clear of the battery failsafe.
const failsafeMarginPercent = 3

// watchSetup keeps a copter's set-up current, and plans again when it changes.
func (c *Coordinator) watchSetup(k *copter) {
	if c.since(k.seen.heardAt) > reachable || k.seen.source.wary || k.identity.shared(c.now) {
		return
	}
	k.reader.Tick(c.now)
	if deaf := k.reader.Deaf(c.now) && !k.lagging; deaf != k.deaf {
		if k.deaf = deaf; deaf {
			c.warn("Copter %d does not hear us: %s", k.id, ardupilot.DeafCauses)
			c.loseTouch(k)
		} else {
			c.say("Copter %d hears us", k.id)
			k.doubt.raise(doubtRest)
		}
	}
	was := k.setup
	if k.setup = k.reader.Setup(); k.setup == was {
		return
	}
	if k.ownSpeedMPS = k.setup.SpeedMPS; was == nil {
		if k.airborne() && c.fenced(k) {
			k.outdateBlocks() // a fence may have changed just before the restart, or since
		}
		return
	}
	if k.fenceCopy.writes == 0 { // and so it is not our own doing
		c.say("Copter %d has other parameters or another fence: planning again", k.id)
	}
	if !reflect.DeepEqual(c.ownFence(k, was), c.ownFence(k, k.setup)) || was.LandsInPlace != k.setup.LandsInPlace {
		k.outdateBlocks()
	}
	if k.phase == launching {
		c.abortLaunch(k)
	}
	k.terrainUse.barred = nil
	k.epoch++
	c.replan()
}

// airframe is a copter's range and cruise speed. Unless a speed is set, one whose
// own is below the default keeps to that, and its battery lasts no longer for it.
func (c *Coordinator) airframe(k *copter) Airframe {
	a := c.config.airframe(k.id)
	if a.SpeedMPS > 0 {
		return a
	}
	a.SpeedMPS = mission.DefaultSpeedMPS
	if k.ownSpeedMPS > 0 && k.ownSpeedMPS < a.SpeedMPS {
		a.RangeM, a.SpeedMPS = a.RangeM*k.ownSpeedMPS/a.SpeedMPS, k.ownSpeedMPS
	}
	return a
}

// limits are the copter's own. Until they are read, it is taken to brake poorly.
func (k *copter) limits() airframe.Limits {
	if k.setup != nil {
		return k.setup.Limits
	}
	l := airframe.Stock()
	l.LevelMPS2 = 1
	return l
}

// describeSetup tells the planning side how a copter differs from a stock one.
func (c *Coordinator) describeSetup(k *copter, v *mission.Vehicle) {
	s := k.setup
	if s == nil {
		return
	}
	fence := c.ownFence(k, s)
	v.Limits, v.LandsInPlace, v.ForgetsSpeed = s.Limits, s.LandsInPlace, s.ForgetsSpeed
	v.Fence, v.CeilingM, v.FloorM = fence.Zones, fence.CeilingM, fence.FloorM
	if s.ReservePercent > 0 {
		v.LeastReservePercent = s.ReservePercent + failsafeMarginPercent
	}
}

// ownFence is what a copter enforces, besides its copy of the job's zones.
func (c *Coordinator) ownFence(k *copter, s *ardupilot.Setup) ardupilot.Fence {
	fence := s.Fence(k.home, k.pad.gpsAMSL)
	if c.config.WriteFence {
		fence.Zones = without(fence.Zones, storable(c.zones))
	}
	if c.config.WriteFence && k.phase == grounded && k.fenceCopy.failure == "" {
		fence.Zones = without(fence.Zones, c.writtenZones[k.id]) // they go before it is launched
	}
	return fence
}

// finding is something about the set-up of one or more copters.
type finding struct {
	problem bool
	text    string
}

// findings runs the checks of `onboard doctor` on each copter, and names together
// the copters that share one.
func (c *Coordinator) findings() []finding {
	s := c.config.Settings
	flight := ardupilot.Flight{
		LowM: s.AltitudeM, HighM: s.AltitudeM + float64(len(c.copters)-1)*s.LayerGapM,
		ReservePercent: s.ReservePercent, WritesFence: c.config.WriteFence,
	}
	var found []ardupilot.Finding
	copters := map[ardupilot.Finding][]int{}
	for _, k := range c.copters {
		if k.setup == nil || k.silent {
			continue
		}
		own := k.reader.Check(flight)
		if a := c.airframe(k); a.SpeedMPS != cmp.Or(c.config.airframe(k.id).SpeedMPS, mission.DefaultSpeedMPS) {
			own = append(slices.Clip(own), ardupilot.Finding{
				What: fmt.Sprintf("its own speed is %.3g m/s, so its range is taken as %s", a.SpeedMPS, distance(a.RangeM)),
				Fix:  "set the speed that the range holds for",
			})
		}
		for _, f := range own {
			if copters[f] = append(copters[f], k.id); len(copters[f]) == 1 {
				found = append(found, f)
			}
		}
	}
	all := make([]finding, len(found))
	for i, f := range found {
		all[i] = finding{f.Problem, fmt.Sprintf("%s: %s; %s", copterNames(copters[f]), f.What, f.Fix)}
	}
	return append(all, c.padFindings()...)
}

// copterNames gives "Copter 1" or "Copters 1, 2, 3".
func copterNames(ids []int) string {
	text := fmt.Sprint(ids[0])
	for _, id := range ids[1:] {
		text += fmt.Sprintf(", %d", id)
	}
	if len(ids) > 1 {
		return "Copters " + text
	}
	return "Copter " + text
}

func without(zones, others []task.Zone) []task.Zone {
	return slices.DeleteFunc(slices.Clone(zones), func(z task.Zone) bool {
		return slices.ContainsFunc(others, func(other task.Zone) bool { return sameZone(z, other) })
	})
}
