package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/status"
)

// Snapshot describes the job and the fleet, with their geometry if asked. It
// shares nothing that will change.
func (c *Coordinator) Snapshot(now time.Time, geometry bool) status.Snapshot {
	c.now = now
	return c.reporter.snapshot(geometry)
}

func (r *reporter) snapshot(geometry bool) status.Snapshot {
	last := r.plans.last
	s := status.Snapshot{
		Summary: r.summary, Busy: r.busy() || r.plans.unannounced,
		DistanceM: last.DistanceM, SavedM: max(0, last.CentreDistanceM-last.DistanceM),
		Copters: []status.Copter{}, Warnings: r.standingWarnings(), Events: r.vehicle.Events(), Wind: r.windStatus(),
	}
	for _, f := range r.findings {
		if f.problem {
			s.Warnings = append(s.Warnings, f.text)
		} else {
			s.Advice = append(s.Advice, f.text)
		}
	}
	if r.order == starting {
		s.Waiting = r.start.waiting
	}
	tasks, tasksLeft := r.ledger.Status(r.flownBy(), last.Unassigned), map[int]int{}
	for _, t := range tasks {
		s.Counts.Add(t)
		tasksLeft[t.Copter]++
	}
	for _, k := range r.copters {
		described := k.status(geometry)
		described.TasksLeft = tasksLeft[k.ID]
		s.Copters = append(s.Copters, described)
	}
	if geometry {
		s.Tasks = append(s.Tasks, tasks...)
		for _, z := range r.zones {
			s.Zones = append(s.Zones, status.Zone(z))
		}
	}
	s.State = r.jobState(s)
	r.describe(&s)
	return s
}

// flownBy maps the targets in the copters' missions to those copters.
func (r *reporter) flownBy() map[string]int {
	by := map[string]int{}
	for _, k := range r.copters {
		var work []mission.Work
		if k.wanted != nil {
			work = append(work, k.wanted.forecast.done...)
		}
		for _, s := range k.route() {
			work = append(work, s.Work...)
		}
		for _, w := range work {
			if k.usable && r.ledger.Owed(w) {
				by[w.Target] = k.ID
			}
		}
	}
	return by
}

func (r *reporter) jobState(s status.Snapshot) status.State {
	aloft := r.anyCopter((*copter).isFlying)
	switch {
	case aloft && r.order == recalled:
		return status.Returning
	case aloft && r.order == holding:
		return status.Holding
	case aloft:
		return status.Flying
	case r.order == starting:
		return status.Starting
	case s.Counts.Total == 0:
		return status.Idle
	case s.Busy:
		return status.Planning
	case r.anyCopter(func(k *copter) bool { return k.usable && k.Active() != nil }):
		return status.Ready
	case r.anyCopter(func(k *copter) bool { return k.airborne() && !k.silent() }) || s.Counts.Waiting > 0:
		return status.Blocked
	}
	return status.Finished
}

func (r *reporter) standingWarnings() []string {
	var warnings []string
	if r.rivalled() {
		warnings = append(warnings, "Another planner is on the link: nothing is commanded")
	}
	warnings = append(warnings, r.lead.whySuperseded(), r.saves.failure, r.plans.failure)
	for _, k := range r.copters {
		if warnings = append(warnings, k.heightWatch.alarm); k.fenceCopy.failure != "" {
			warnings = append(warnings, fmt.Sprintf("Copter %d does not take the fence: %s", k.ID, k.fenceCopy.failure))
		}
	}
	return slices.Concat(slices.DeleteFunc(warnings, func(text string) bool { return text == "" }), r.disobeyed, r.warned)
}

func (k *copter) status(geometry bool) status.Copter {
	v, route := k.vehicle(), k.route()
	s := status.Copter{
		ID: k.ID, State: k.state(), Note: k.whyUnusable(), Armed: k.Armed,
		RangeM: max(0, v.RangeM-k.reserveM(v)), SilentS: k.job.since(k.HeardAt).Seconds(),
		AltitudeM: k.Fix.AboveHomeM, HeadingDeg: k.HeadingDeg,
	}
	if !k.BeatAt.IsZero() {
		s.Mode = k.Mode.String()
	}
	if k.battery.percent != noReading {
		s.BatteryPercent = new(k.battery.percent)
	}
	if k.HasHome() {
		s.Position, s.Home = new(k.Fix.At), new(k.Home)
	}
	if len(route) > 0 {
		_, left := mission.Cost(v, route)
		s.FinishS = left.Seconds()
	}
	if geometry {
		s.Flown = slices.Clone(k.flown)
		if s.Planned, s.Legs = legsOf(route); len(s.Planned) > 0 {
			s.Planned = slices.Insert(s.Planned, 0, k.Fix.At)
		}
	}
	return s
}

// legsOf returns the waypoints of a route, and the leg to each.
func legsOf(route []mission.Step) (places []geo.Position, legs []status.Leg) {
	takeoffM := 0.0
	for _, step := range route {
		switch {
		case step.IsTakeoff():
			takeoffM = float64(step.Item.AltM)
		case step.IsWaypoint():
			leg := status.Leg{AltitudeM: float64(step.Item.AltM), Terrain: step.OnTerrain(), TakeoffM: takeoffM}
			if step.FollowsLine() {
				leg.Work = "line"
			} else if step.HasWork() {
				leg.Work = "point"
			}
			places, legs, takeoffM = append(places, step.Place()), append(legs, leg), 0
		}
	}
	return places, legs
}

func (k *copter) state() status.CopterState {
	switch {
	case k.Contact == ardupilot.Twinned:
		return status.CopterConflict
	case k.silent() || k.custody == piloted && (k.Unheard() || k.Contact == ardupilot.Lagging):
		return status.CopterSilent
	case k.custody.taken() || k.custody == piloted && k.Armed && !k.Inherited():
		return status.CopterTaken
	case k.custody == launching:
		return status.CopterLaunching
	case k.custody == flying && (k.Mode == ardupilot.StopMode || k.Waiting()):
		return status.CopterHolding
	case k.custody == flying && !slices.ContainsFunc(k.route(), mission.Step.HasWork):
		return status.CopterReturning
	case k.custody == flying:
		return status.CopterFlying
	case !k.usable:
		return status.CopterNotReady
	case k.wanted != nil:
		return status.CopterLoading
	case k.Active() != nil:
		return status.CopterReady
	}
	return status.CopterIdle
}
