package planner_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// This checker shares no code with the planner.

const tolerance = 1e-6

func apart(a, b r2.Vec) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func lengthOf(path []r2.Vec) float64 {
	sum := 0.0
	for i := 1; i < len(path); i++ {
		sum += apart(path[i-1], path[i])
	}
	return sum
}

func endOf(v planner.Vehicle) r2.Vec {
	if v.End != nil {
		return *v.End
	}
	return v.Start
}

// terms returns where a vehicle's sortie begins, its range and its overhead.
func terms(v planner.Vehicle, sortie int) (start r2.Vec, rangeM, overheadM float64) {
	if sortie == 0 {
		return v.Start, v.RangeM.Value(), v.OverheadM
	}
	return endOf(v), cmp.Or(v.FullRangeM, v.RangeM).Value(), v.FullOverheadM
}

func stranded(problem planner.Problem, vehicle int) bool {
	v := problem.Vehicles[vehicle]
	_, costM, _ := flown(problem, vehicle, planner.Route{})
	return v.Start != endOf(v) && costM+v.OverheadM > v.RangeM.Value()+tolerance
}

// solved solves a problem and checks the plan.
func solved(t testing.TB, problem planner.Problem, options planner.Options) planner.Plan {
	t.Helper()
	plan, err := planner.Solve(t.Context(), problem, options)
	if err == nil {
		err = check(problem, plan)
	}
	if err != nil {
		t.Fatalf("seed %d: %v", options.Seed, err)
	}
	return plan
}

func check(problem planner.Problem, plan planner.Plan) error {
	tasks, visits := map[string]planner.Task{}, map[string][]planner.Visit{}
	for _, task := range problem.Tasks {
		tasks[task.ID] = task
	}
	routes, totalM, lastS := plan.Routes, 0.0, 0.0
	for index, v := range problem.Vehicles {
		sortie, workM := 0, 0.0
		for ; len(routes) > 0 && routes[0].Vehicle == v.ID; sortie, routes = sortie+1, routes[1:] {
			if err := checkRoute(problem, index, sortie, routes[0], tasks); err != nil {
				return fmt.Errorf("%s, sortie %d: %w", v.ID, sortie, err)
			}
			for _, visit := range routes[0].Visits {
				visits[visit.Task] = append(visits[visit.Task], visit)
			}
			totalM, workM = totalM+routes[0].DistanceM, workM+routes[0].CostM
		}
		if sortie == 0 && v.Start != endOf(v) || stranded(problem, index) != slices.Contains(plan.Stranded, v.ID) {
			return fmt.Errorf("%s has no way home, or is wrongly called stranded or not", v.ID)
		}
		lastS = max(lastS, workM/cmp.Or(v.SpeedMPS, 1))
	}
	if len(routes) > 0 || !(math.Abs(totalM-plan.DistanceM) <= tolerance) || math.Abs(lastS-plan.Makespan.Seconds()) > tolerance {
		return fmt.Errorf("%d stray routes; %v m and %v s are given as %v and %v", len(routes), totalM, lastS, plan.DistanceM, plan.Makespan)
	}
	left := map[string][]planner.Unassigned{}
	for _, u := range plan.Unassigned {
		if _, known := tasks[u.Task]; !known || u.Reason == "" || (u.Reason == planner.OutOfRange) != (u.NeedsRangeM > 0) {
			return fmt.Errorf("bad entry %+v", u)
		}
		left[u.Task] = append(left[u.Task], u)
	}
	for _, task := range problem.Tasks {
		if err := checkTask(task, visits[task.ID], left[task.ID]); err != nil {
			return fmt.Errorf("%s: %w", task.ID, err)
		}
	}
	return nil
}

func checkRoute(problem planner.Problem, vehicle, sortie int, route planner.Route, tasks map[string]planner.Task) error {
	v := problem.Vehicles[vehicle]
	start, rangeM, costM := terms(v, sortie)
	distanceM, flightM, demand := flown(problem, vehicle, route)
	for _, visit := range route.Visits {
		task, known := tasks[visit.Task]
		if !known || problem.Allowed != nil && !problem.Allowed(vehicle, indexOf(problem, task.ID), sortie == 0) {
			return fmt.Errorf("unknown or barred task %s", visit.Task)
		}
		costM += task.DwellM + task.VertexDwellM*float64(len(visit.Path))
		demand += task.Demand + task.VertexDemand*float64(len(visit.Path))
	}
	idle := len(route.Visits) == 0
	if costM += flightM; idle && start == endOf(v) {
		distanceM, costM, demand = 0, 0, 0
	}
	switch {
	case route.Sortie != sortie || sortie >= max(v.Sorties, 1) || idle && sortie > 0 || !idle && stranded(problem, vehicle):
		return fmt.Errorf("must not be flown: %+v", route)
	case !(math.Abs(distanceM-route.DistanceM)+math.Abs(costM-route.CostM)+math.Abs(demand-route.Demand) <= tolerance):
		return fmt.Errorf("%v m, a cost of %v m and a demand of %v are given as %+v", distanceM, costM, demand, route)
	case !idle && (costM > rangeM+tolerance || demand > v.Capacity.Value()+tolerance):
		return fmt.Errorf("needs %v m of %v and carries %v of %v", costM, rangeM, demand, v.Capacity.Value())
	}
	return nil
}

func checkTask(task planner.Task, visits []planner.Visit, left []planner.Unassigned) error {
	lengthM := lengthOf(task.Path)
	cut := task.Split && lengthM > 0
	if !cut && len(visits)+len(left) != 1 || !task.Partial && len(visits) > 0 && len(left) > 0 {
		return fmt.Errorf("is flown %d times and left %d times", len(visits), len(left))
	}
	var spans [][2]float64
	for _, u := range left {
		spans = append(spans, [2]float64{u.FromM, u.ToM})
	}
	for _, visit := range visits {
		if len(task.Path) == 1 {
			if len(visit.Path) != 1 || !(apart(visit.Path[0], task.Path[0]) <= task.RadiusM+tolerance) {
				return fmt.Errorf("is visited at %v", visit.Path)
			}
			continue
		}
		path, span := slices.Clone(visit.Path), [2]float64{visit.FromM, visit.ToM}
		if visit.FromM > visit.ToM {
			slices.Reverse(path)
			span = [2]float64{visit.ToM, visit.FromM}
		}
		near := func(a, b r2.Vec) bool { return apart(a, b) <= tolerance }
		if task.OneWay && visit.FromM > visit.ToM || !slices.EqualFunc(distinct(path), distinct(stretchOf(task.Path, span)), near) {
			return fmt.Errorf("is not flown along itself in an allowed direction: %+v", visit)
		}
		spans = append(spans, span)
	}
	slices.SortFunc(spans, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	atM := 0.0
	for _, span := range spans {
		if math.Abs(span[0]-atM) > tolerance {
			break
		}
		atM = span[1]
	}
	if math.Abs(atM-lengthM) > tolerance {
		return fmt.Errorf("of %v m is accounted for as %v", lengthM, spans)
	}
	return nil
}

// stretchOf returns the part of a line between two distances along it.
func stretchOf(line []r2.Vec, span [2]float64) []r2.Vec {
	var path []r2.Vec
	atM := 0.0
	for i := 1; i < len(line); i++ {
		legM := apart(line[i-1], line[i])
		if from, to := max(span[0], atM), min(span[1], atM+legM); from <= to {
			for _, m := range [2]float64{from, to} {
				path = append(path, r2.Add(line[i-1], r2.Scale((m-atM)/cmp.Or(legM, 1), r2.Sub(line[i], line[i-1]))))
			}
		}
		atM += legM
	}
	return path
}

func distinct(path []r2.Vec) []r2.Vec {
	return slices.CompactFunc(path, func(a, b r2.Vec) bool { return apart(a, b) <= tolerance/10 })
}
