package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// job is a plan as the maps show it.
type job struct {
	status.Snapshot
	flights []flight
}

// flight is a sortie with the copter that flies it.
type flight struct {
	sortie.Mission
	copter mission.Vehicle
}

func newJob(tasks []task.Task, r sortie.Request, plan sortie.Result) (job, error) {
	j := job{Snapshot: status.Snapshot{
		DistanceM: plan.DistanceM,
		SavedM:    max(0, plan.CentreDistanceM-plan.DistanceM),
		Tasks:     outcomes(tasks, r, plan),
		Warnings:  slices.Clone(plan.Warnings),
	}}
	for _, v := range r.Vehicles {
		j.Copters = append(j.Copters, status.Copter{ID: v.ID, Home: &v.Home})
	}
	for _, m := range plan.Missions {
		i := slices.IndexFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.ID == m.Vehicle })
		if i < 0 {
			return job{}, fmt.Errorf("the plan has a sortie for copter %d, which is not in the fleet", m.Vehicle)
		}
		f := flight{m, r.Vehicles[i]}
		j.flights = append(j.flights, f)
		j.Copters[i].Planned = append(j.Copters[i].Planned, f.route()...)
	}
	j.Summary = summary(plan.Missions)
	for _, z := range r.Zones {
		j.Zones = append(j.Zones, status.Zone(z))
	}
	for _, t := range j.Tasks {
		if t.Reason != "" {
			j.Warnings = append(j.Warnings, t.Name+": "+t.Reason)
		}
	}
	return j, nil
}

func summary(missions []sortie.Mission) string {
	longest := 0.0
	for _, m := range missions {
		longest = max(longest, math.Ceil(m.Duration.Minutes()))
	}
	switch len(missions) {
	case 0:
		return "Nothing to fly"
	case 1:
		return fmt.Sprintf("One sortie of %.0f min", longest)
	}
	return fmt.Sprintf("%d sorties, the longest of %.0f min", len(missions), longest)
}

// outcomes says what the plan does with each task. One that is flown only in
// part is unflyable, and still names its copter; but an area that is flown all
// around its zones is planned.
func outcomes(tasks []task.Task, r sortie.Request, plan sortie.Result) []status.Task {
	key := func(target string) string {
		k, _, _ := strings.Cut(target, "/")
		return k
	}
	radiusM, copter, reason := map[string]float64{}, map[string]int{}, map[string]sortie.Unassigned{}
	for _, t := range r.Targets {
		radiusM[t.ID] = t.RadiusM
	}
	for _, m := range slices.Backward(plan.Missions) {
		for _, step := range m.Steps {
			for _, w := range step.Work {
				copter[key(w.Target)] = m.Vehicle
			}
		}
	}
	for _, l := range slices.Backward(plan.Unassigned) {
		if other, left := reason[key(l.Target)]; !left || other.Cause == sortie.InZone || l.Cause != sortie.InZone {
			reason[key(l.Target)] = l
		}
	}
	all := make([]status.Task, len(tasks))
	for i, t := range tasks {
		k := t.Key()
		o := status.Task{Name: t.Name, Kind: string(t.Kind), State: status.TaskWaiting, Copter: copter[k], Path: t.Path, Holes: t.Holes}
		if t.Kind == task.Point {
			o.RadiusM = radiusM[k]
		}
		switch why, left := reason[k]; {
		case o.Copter != 0 && t.Kind == task.Area && why.Cause == sortie.InZone:
			o.State, o.Reason = status.TaskPlanned, "a part is left: "+why.Reason
		case left && o.Copter != 0:
			o.State, o.Reason = status.TaskUnflyable, "a part is left: "+why.Reason
		case left:
			o.State, o.Reason = status.TaskUnflyable, why.Reason
		case o.Copter != 0:
			o.State = status.TaskPlanned
		}
		all[i] = o
	}
	return all
}

func (f flight) name() string {
	return fmt.Sprintf("copter %d, sortie %d", f.Vehicle, f.Sortie+1)
}

// route is the flight's path over the ground, from home to home.
func (f flight) route() []geo.Position {
	route := []geo.Position{f.copter.Home}
	for _, s := range f.Steps {
		if s.Item.Command == common.MAV_CMD_NAV_WAYPOINT {
			route = append(route, geo.Position{LatDeg: s.Item.LatDeg, LonDeg: s.Item.LonDeg})
		}
	}
	if geo.DistanceM(route[len(route)-1], f.copter.Home) > 0.1 || len(route) == 1 {
		route = append(route, f.copter.Home)
	}
	return route
}
