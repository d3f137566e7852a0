package fleet

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/status"
)

// Snapshot describes the job and the fleet, with their geometry if asked. It
// shares nothing that will change.
func (c *Coordinator) Snapshot(now time.Time, geometry bool) status.Snapshot {
	c.now = now
	last := c.planning.last
	s := status.Snapshot{
		Summary: c.words.summary, Busy: c.busy() || c.words.planned,
		DistanceM: last.DistanceM, SavedM: max(0, last.CentreDistanceM-last.DistanceM),
		Copters: []status.Copter{}, Warnings: c.standingWarnings(), Advice: c.words.found(false),
		Events: slices.Clone(c.words.events),
	}
	if c.start != nil {
		s.Waiting = c.start.waiting
	}
	flownBy := c.flownBy()
	reasons, tasksLeft := c.leftReasons(), map[int]int{}
	for _, e := range c.job.entries {
		t := e.status(flownBy, reasons)
		s.Counts.Add(t)
		tasksLeft[t.Copter]++
		if geometry {
			s.Tasks = append(s.Tasks, t)
		}
	}
	for _, k := range c.copters {
		described := c.copterStatus(k, geometry)
		described.TasksLeft = tasksLeft[k.id]
		s.Copters = append(s.Copters, described)
	}
	for _, z := range c.zones {
		if geometry {
			s.Zones = append(s.Zones, status.Zone(z))
		}
	}
	s.State = c.jobState(s)
	return s
}

// report is the snapshot as it goes over the radio.
func (c *Coordinator) report() []byte {
	const eventsSent = 8
	s := c.Snapshot(c.now, false)
	s.Events = s.Events[max(0, len(s.Events)-eventsSent):]
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	if err := json.NewEncoder(zip).Encode(s); err != nil {
		c.ports.Log.Error("cannot encode the status", "error", err)
	}
	zip.Close()
	return packed.Bytes()
}

func (c *Coordinator) jobState(s status.Snapshot) status.State {
	aloft := c.anyCopter((*copter).isFlying)
	switch {
	case aloft && c.recalled:
		return status.Returning
	case aloft && c.holding:
		return status.Holding
	case aloft:
		return status.Flying
	case c.start != nil:
		return status.Starting
	case s.Counts.Total == 0:
		return status.Idle
	case s.Busy:
		return status.Planning
	case c.anyCopter(func(k *copter) bool { return k.usable && k.active != nil }):
		return status.Ready
	case c.anyCopter(func(k *copter) bool { return k.airborne() && !k.silent }) || s.Counts.Waiting > 0:
		return status.Blocked
	}
	return status.Finished
}

func (c *Coordinator) standingWarnings() []string {
	var warnings []string
	if c.rivalled() {
		warnings = append(warnings, "Another planner is on the link: nothing is commanded")
	}
	for _, failure := range []string{c.saving.failure, c.planning.failure} {
		if failure != "" {
			warnings = append(warnings, failure)
		}
	}
	for _, k := range c.copters {
		if k.heightWatch.alarm != "" {
			warnings = append(warnings, k.heightWatch.alarm)
		}
		if k.fenceCopy.failure != "" {
			warnings = append(warnings, fmt.Sprintf("Copter %d does not take the fence: %s", k.id, k.fenceCopy.failure))
		}
	}
	return slices.Concat(warnings, c.words.disobeyed, c.words.warned, c.words.found(true))
}

func (c *Coordinator) copterStatus(k *copter, geometry bool) status.Copter {
	seen, v := &k.seen, c.describe(k)
	s := status.Copter{
		ID: k.id, State: c.copterState(k), Note: c.whyUnusable(k), Armed: seen.armed,
		RangeM: max(0, v.RangeM-c.reserveM(v)), SilentS: c.since(seen.heardAt).Seconds(),
		AltitudeM: seen.fix.aboveHomeM, HeadingDeg: seen.headingDeg,
	}
	if !seen.beatAt.IsZero() {
		s.Mode = seen.mode.String()
	}
	if k.battery.percent != noReading {
		s.BatteryPercent = new(k.battery.percent)
	}
	if k.hasHome() {
		s.Position, s.Home = new(seen.fix.at), new(k.home)
	}
	route := k.route()
	if len(route) > 0 {
		_, left := mission.Cost(v, route)
		s.FinishS = left.Seconds()
	}
	if geometry {
		s.Flown = slices.Clone(k.track)
		for _, step := range route {
			if isWaypoint(step) {
				s.Planned = append(s.Planned, place(step))
			}
		}
		if len(s.Planned) > 0 {
			s.Planned = slices.Insert(s.Planned, 0, seen.fix.at)
		}
	}
	return s
}

func (c *Coordinator) copterState(k *copter) status.CopterState {
	switch {
	case k.silent || k.phase == foreign && k.taken == "" && (c.unheard(k) || k.lagging) && !k.identity.shared(c.now):
		return status.CopterSilent
	case k.identity.shared(c.now):
		return status.CopterConflict
	case k.taken != "" || k.phase == foreign && k.seen.armed:
		return status.CopterTaken
	case k.phase == launching:
		return status.CopterLaunching
	case k.phase == flying && (k.seen.mode == modeGuided || k.waiting()):
		return status.CopterHolding
	case k.phase == flying && !slices.ContainsFunc(k.route(), hasWork):
		return status.CopterReturning
	case k.phase == flying:
		return status.CopterFlying
	case !k.usable:
		return status.CopterNotReady
	case k.wanted != nil:
		return status.CopterLoading
	case k.active != nil:
		return status.CopterReady
	}
	return status.CopterIdle
}
