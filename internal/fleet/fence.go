package fleet

import (
	"maps"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/task"
)

// With Config.WriteFence, each copter's stored fence is kept at its own zones and the
// job's. Those that we wrote are remembered, so that only they are ever taken away.

// fenceCopy is how the writing of the job's zones to one copter stands.
type fenceCopy struct {
	retryAt time.Time
	failure string
	// writes counts those since it last held what it should.
	writes int
}

// fenceDue reports whether a copter's stored fence lacks some of the job's zones, or
// holds some that are no longer the job's.
func (k *copter) fenceDue() bool {
	if !k.job.config.WriteFence || k.Setup == nil {
		return false
	}
	held, zones := k.Setup.HeldZones, ardupilot.Storable(k.job.zones)
	return len(without(zones, held)) > 0 || len(without(held, without(k.job.writtenZones[k.ID], zones))) < len(held)
}

// writeFence brings a copter's stored fence up to date. In the air that waits until
// the copter is on a route that keeps to it, or it would set off its failsafe.
func (k *copter) writeFence() {
	const afterFailure, afterConflict, mostWrites = time.Minute, 2 * time.Second, 3
	if k.Transferring() || k.Reader.Setup() != k.Setup || k.job.now.Before(k.fenceCopy.retryAt) || !k.Reader.Fresh() {
		return
	}
	failed := func(why string) {
		if k.fenceCopy.failure == "" {
			k.job.warn("Copter %d does not take the fence, so its own %v will not know it: %s", k.ID, ardupilot.ReturnMode, why)
			k.replan()
		}
		k.fenceCopy = fenceCopy{retryAt: k.job.now.Add(afterFailure), failure: why}
	}
	zones := ardupilot.Storable(k.job.zones)
	switch {
	case !k.fenceDue():
		k.fenceCopy = fenceCopy{}
		return
	case !k.Setup.FenceRead:
		failed("its own cannot be read, and would be lost")
		return
	case k.fenceCopy.writes == mostWrites:
		failed("it does not keep it")
		return
	case k.airborne() && !k.keepsTo(zones):
		k.fenceCopy.retryAt = k.job.now.Add(afterConflict)
		return
	}
	own := slices.CompactFunc(without(k.Setup.HeldZones, k.job.writtenZones[k.ID]), task.Zone.SameShape)
	ours := without(zones, own)
	if added := without(ours, k.job.writtenZones[k.ID]); len(added) > 0 {
		k.noteWritten(slices.Concat(k.job.writtenZones[k.ID], added))
	}
	if !k.job.flushAndReady() {
		return
	}
	k.fenceCopy.writes++
	k.WriteFence(append(own, ours...), func(err error) {
		if err != nil {
			failed(err.Error())
			return
		}
		k.noteWritten(ours)
	})
}

func (k *copter) noteWritten(zones []task.Zone) {
	written := map[int][]task.Zone{} // a save under way may be reading the old map
	maps.Copy(written, k.job.writtenZones)
	written[k.ID], k.job.writtenZones = zones, written
	k.job.saveSoon()
}

// keepsTo reports whether the rest of a copter's flight is clear of some zones.
func (k *copter) keepsTo(zones []task.Zone) bool {
	plane, space := geo.NewPlane(k.Fix.At), geo.Airspace{}
	for _, z := range zones {
		space = space.With(z.In(plane, 1))
	}
	var flown geo.Segment
	for _, s := range k.route() {
		if s.IsWaypoint() {
			if flown = (geo.Segment{A: flown.B, B: plane.Project(s.Place())}); !space.Clear(flown) {
				return false
			}
		}
	}
	return space.Contains(flown.B)
}

func without(zones, others []task.Zone) []task.Zone {
	return slices.DeleteFunc(slices.Clone(zones), func(z task.Zone) bool {
		return slices.ContainsFunc(others, z.SameShape)
	})
}
