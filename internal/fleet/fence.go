package fleet

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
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

// storable returns zones as every autopilot can store them, with whole metres of radius.
func storable(zones []task.Zone) []task.Zone {
	stored := slices.Clone(zones)
	for i, z := range stored {
		if stored[i].RadiusM = math.Ceil(z.RadiusM); z.KeepIn && z.RadiusM >= 1 {
			stored[i].RadiusM = math.Floor(z.RadiusM)
		}
	}
	return stored
}

// fenceDue reports whether a copter's stored fence lacks some of the job's zones, or
// holds some that are no longer the job's.
func (c *Coordinator) fenceDue(k *copter) bool {
	if !c.config.WriteFence || k.setup == nil {
		return false
	}
	held, job := k.setup.HeldZones, storable(c.zones)
	return len(without(job, held)) > 0 || len(without(held, without(c.writtenZones[k.id], job))) < len(held)
}

// fenceItems repeats a circle until there are three items. ArduPilot accepts fewer,
// and then erases them.
func fenceItems(zones []task.Zone, returnPoint []mavlink.Item) []mavlink.Item {
	const fewest = 3
	items := task.ZonesToItems(zones)
	for len(items) > 0 && len(items) < fewest {
		items = append(items, items[len(items)-1])
	}
	return append(items, returnPoint...)
}

// writeFence brings a copter's stored fence up to date. In the air that waits until
// the copter is on a route that keeps to it, or it would set off its failsafe.
func (c *Coordinator) writeFence(k *copter) {
	const afterFailure, afterConflict, mostWrites = time.Minute, 2 * time.Second, 3
	if k.transfer.busy() || k.reader.Setup() != k.setup || c.now.Before(k.fenceCopy.retryAt) || !k.reader.Fresh() {
		return
	}
	failed := func(why string) {
		if k.fenceCopy.failure == "" {
			c.warn("Copter %d does not take the fence, so its own RTL will not know it: %s", k.id, why)
			k.epoch++
			c.replan()
		}
		k.fenceCopy = fenceCopy{retryAt: c.now.Add(afterFailure), failure: why}
	}
	job := storable(c.zones)
	switch {
	case !c.fenceDue(k):
		k.fenceCopy = fenceCopy{}
		return
	case !k.setup.FenceRead:
		failed("its own cannot be read, and would be lost")
		return
	case k.fenceCopy.writes == mostWrites:
		failed("it does not keep it")
		return
	case k.airborne() && !k.keepsTo(job):
		k.fenceCopy.retryAt = c.now.Add(afterConflict)
		return
	}
	own := slices.CompactFunc(without(k.setup.HeldZones, c.writtenZones[k.id]), sameZone)
	ours := without(job, own)
	if added := without(ours, c.writtenZones[k.id]); len(added) > 0 {
		c.noteWritten(k, slices.Concat(c.writtenZones[k.id], added))
	}
	if !c.durable() {
		return
	}
	k.fenceCopy.writes++
	items := fenceItems(append(own, ours...), k.setup.ReturnPoint)
	k.transfer.begin(c.now, k.peer.WriteMission(common.MAV_MISSION_TYPE_FENCE, items), func(err error) {
		if k.reader.Refresh(); err != nil {
			failed(err.Error())
			return
		}
		c.noteWritten(k, ours)
	})
}

func (c *Coordinator) noteWritten(k *copter, zones []task.Zone) {
	written := map[int][]task.Zone{} // a save under way may be reading the old map
	maps.Copy(written, c.writtenZones)
	written[k.id], c.writtenZones = zones, written
	c.saveSoon()
}

// keepsTo reports whether the rest of a copter's flight is clear of some zones.
func (k *copter) keepsTo(zones []task.Zone) bool {
	plane, space := geo.NewPlane(k.seen.fix.at), geo.Airspace{}
	for _, z := range zones {
		outline := make([]r2.Vec, len(z.Path))
		for i, p := range z.Path {
			outline[i] = plane.Project(p)
		}
		space = space.With(geo.Zone{Outline: outline, RadiusM: z.RadiusM, KeepIn: z.KeepIn, MarginM: 1})
	}
	var flown geo.Segment
	for _, s := range k.route() {
		if isWaypoint(s) {
			if flown = (geo.Segment{A: flown.B, B: plane.Project(place(s))}); !space.Clear(flown) {
				return false
			}
		}
	}
	return space.Contains(flown.B)
}
