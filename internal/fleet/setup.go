package fleet

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/station"
)

// onSetup plans again for a copter whose set-up has changed. was is nil for the first.
func (k *copter) onSetup(was *ardupilot.Setup) {
	if k.ownSpeedMPS = k.Setup.SpeedMPS; was == nil {
		if k.airborne() && k.confined() {
			k.outdateBlocks() // a fence or the ground may have changed just before the restart, or since
		}
		return
	}
	if k.fenceCopy.writes == 0 { // and so it is not our own doing
		k.job.say("Copter %d has other parameters or another fence: planning again", k.ID)
	}
	if !reflect.DeepEqual(k.ownFence(was), k.ownFence(k.Setup)) || was.LandsInPlace != k.Setup.LandsInPlace {
		k.outdateBlocks()
	}
	k.abortLaunch()
	k.terrainUse.barred = nil
	k.replan()
}

// airframe is the copter's range and cruise speed. Unless a speed is set, one whose
// own is below the default keeps to that, and its battery lasts no longer for it.
func (k *copter) airframe() Airframe {
	a := k.job.config.airframe(k.ID)
	if a.SpeedMPS > 0 {
		return a
	}
	a.SpeedMPS = mission.DefaultSpeedMPS
	if k.ownSpeedMPS > 0 && k.ownSpeedMPS < a.SpeedMPS {
		a.RangeM, a.SpeedMPS = a.RangeM*k.ownSpeedMPS/a.SpeedMPS, k.ownSpeedMPS
	}
	return a
}

// ownFence is what the copter enforces, besides its copy of the job's zones.
func (k *copter) ownFence(s *ardupilot.Setup) ardupilot.Fence {
	j, fence := k.job, s.Fence(k.Home, k.HomeAMSL)
	if j.config.WriteFence {
		fence.Zones = without(fence.Zones, ardupilot.Storable(j.zones))
	}
	if j.config.WriteFence && k.custody.onGround() && k.fenceCopy.failure == "" {
		fence.Zones = without(fence.Zones, j.writtenZones[k.ID]) // they go before it is launched
	}
	return fence
}

// finding is something about the set-up of one or more copters.
type finding struct {
	problem bool
	text    string
}

// checkSetups runs the checks of `onboard doctor` on each copter, and names together
// the copters that share a finding.
func (j *job) checkSetups() []finding {
	s := j.config.Settings
	flight := ardupilot.Flight{
		LowM: s.AltitudeM, HighM: s.AltitudeM + float64(len(j.copters)-1)*s.LayerGapM,
		ReservePercent: s.ReservePercent, WritesFence: j.config.WriteFence, PlansReturns: j.ground() != nil || s.TransitLayers,
		NoPhotos: s.Photos == sortie.NoPhotos, Aims: s.Photos == sortie.AimAtPoints,
	}
	var found []ardupilot.Finding
	copters := map[ardupilot.Finding][]string{}
	for _, k := range j.copters {
		if k.Setup == nil || k.silent() {
			continue
		}
		own := k.Reader.Check(flight)
		if a := k.airframe(); a.SpeedMPS != cmp.Or(j.config.airframe(k.ID).SpeedMPS, mission.DefaultSpeedMPS) {
			own = append(slices.Clip(own), ardupilot.Finding{
				What: fmt.Sprintf("its own speed is %.3g m/s, so its range is taken as %s", a.SpeedMPS, station.Distance(a.RangeM)),
				Fix:  "set the speed that the range holds for",
			})
		}
		for _, f := range own {
			if copters[f] = append(copters[f], strconv.Itoa(k.ID)); len(copters[f]) == 1 {
				found = append(found, f)
			}
		}
	}
	all := make([]finding, len(found))
	for i, f := range found {
		noun := "Copter"
		if len(copters[f]) > 1 {
			noun = "Copters"
		}
		all[i] = finding{f.Problem, fmt.Sprintf("%s %s: %s; %s", noun, strings.Join(copters[f], ", "), f.What, f.Fix)}
	}
	return slices.Concat(all, j.padFindings(), j.groundFindings())
}
