package planner_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// hilly is an airspace with a wall that ends at this place, and tasks at three heights.
type hilly r2.Vec

func (h hilly) Transit(from, to planner.Place) planner.Transit {
	heightM := func(p planner.Place) float64 { return 15 * float64(max(p.Task%4, 1)) }
	t := planner.Transit{RiseM: heightM(to) - heightM(from)}
	if from.Task < 0 || to.Task < 0 {
		t = planner.Transit{ExtraM: math.Abs(t.RiseM)}
	}
	if (from.At.X < h.X) != (to.At.X < h.X) {
		t.Via, t.Demand = []r3.Vector{{X: h.X, Y: h.Y, Z: t.RiseM / 2}}, 0.25
	}
	return t
}

// heavy is an airframe of this speed, which short legs and climbs keep it from.
type heavy float64

func (h heavy) Leg(lengthM float64, direction r3.Vector) planner.Leg {
	share := min(1, math.Sqrt(lengthM/60)) / (1 + max(2*direction.Z, -direction.Z))
	return planner.Leg{Direction: direction, TopMPS: share * float64(h), RampS: 50 * share / float64(h)}
}

func (heavy) CornerS(in, out planner.Leg) float64 {
	return (in.RampS + out.RampS) * (1.2 - in.Direction.Dot(out.Direction)) / 5
}

// withCosts returns a copy with any mix of airspaces, airframes, hovers and bars.
func (d dice) withCosts(p planner.Problem) planner.Problem {
	p.Vehicles, p.Tasks = slices.Clone(p.Vehicles), slices.Clone(p.Tasks)
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		if !d.oneIn(4) {
			v.Airspace = hilly{X: 510, Y: 300 + d.sometimes(3, 400)}
		}
		if !d.oneIn(4) {
			v.Airframe = heavy(cmp.Or(v.SpeedMPS, 1))
		}
	}
	for i := range p.Tasks {
		p.Tasks[i].Hover = time.Duration(d.sometimes(5, 20)) * time.Second
	}
	if every := 3 + d.IntN(4); d.oneIn(2) {
		p.Allowed = func(vehicle, task int, first bool) bool { return (task+vehicle)%every != 0 || !first && task%2 == 0 }
	}
	return p
}

func indexOf(p planner.Problem, id string) int {
	return slices.IndexFunc(p.Tasks, func(t planner.Task) bool { return t.ID == id })
}

// waypoint is the end of a leg.
type waypoint struct {
	at    r3.Vector
	stops bool
}

// flown returns the length of a route, the range that its flight takes, and the
// demand of its transits. It lays out all the waypoints and then times them.
func flown(p planner.Problem, vehicle int, route planner.Route) (distanceM, costM, demand float64) {
	v := p.Vehicles[vehicle]
	speedMPS := cmp.Or(v.SpeedMPS, 1)
	from := planner.Place{At: v.Start, Task: planner.AtStart, Vehicle: vehicle}
	if route.Sortie > 0 {
		from.At, from.Task = endOf(v), planner.AtEnd
	}
	track := []waypoint{{at: r3.Vector{X: from.At.X, Y: from.At.Y}}}
	transit := func(to planner.Place, at r2.Vec) {
		var t planner.Transit
		if v.Airspace != nil {
			t = v.Airspace.Transit(from, to)
		}
		upM := track[len(track)-1].at.Z
		for _, via := range append(t.Via, r3.Vector{X: at.X, Y: at.Y, Z: t.RiseM}) {
			track = append(track, waypoint{at: via.Add(r3.Vector{Z: upM})})
		}
		costM, demand = costM+t.ExtraM, demand+t.Demand
	}
	for _, visit := range route.Visits {
		index := 0
		if v.Airspace != nil || v.Airframe != nil || slices.ContainsFunc(p.Tasks[:min(len(p.Tasks), 200)], hovers) {
			index = indexOf(p, visit.Task)
		}
		task := p.Tasks[index]
		if len(visit.Path) == 1 {
			transit(planner.Place{At: task.Path[0], Task: index}, visit.Path[0])
			from, costM = planner.Place{At: task.Path[0], Task: index}, costM+task.Hover.Seconds()*speedMPS
			track[len(track)-1].stops = task.Hover > 0
			continue
		}
		transit(planner.Place{At: visit.Path[0], Task: index}, visit.Path[0])
		// A line of no length has no heading, so the vehicle stops there.
		track[len(track)-1].stops = lengthOf(visit.Path) <= 0.05
		for _, at := range visit.Path[1:] {
			track = append(track, waypoint{at: r3.Vector{X: at.X, Y: at.Y, Z: track[len(track)-1].at.Z}})
		}
		from = planner.Place{At: visit.Path[len(visit.Path)-1], Task: index}
	}
	transit(planner.Place{At: endOf(v), Task: planner.AtEnd, Vehicle: vehicle}, endOf(v))

	var last planner.Leg // zero at rest
	for i, to := range track[1:] {
		way := to.at.Sub(track[i].at)
		distanceM += math.Hypot(way.X, way.Y)
		lengthM := way.Norm()
		if v.Airframe == nil || lengthM <= 0.05 {
			costM += lengthM
		} else {
			leg := v.Airframe.Leg(lengthM, way.Normalize())
			cornerS := leg.RampS / 2
			if last.TopMPS > 0 {
				cornerS = v.Airframe.CornerS(last, leg)
			}
			costM, last = costM+(lengthM/leg.TopMPS+cornerS)*speedMPS, leg
		}
		if to.stops || i == len(track)-2 {
			costM, last = costM+last.RampS/2*speedMPS, planner.Leg{}
		}
	}
	return distanceM, costM, demand
}

func hovers(t planner.Task) bool { return t.Hover > 0 }

func TestEveryPlanIsValidUnderACostModel(t *testing.T) {
	for seed := range seeds(150) {
		d := newDice(seed)
		problem := d.withCosts(d.problem(d.IntN(30), d.IntN(5)))
		if d.oneIn(2) {
			problem = d.withSplits(problem, d.oneIn(2))
		}
		options := variant(seed, 1+d.IntN(500))
		options.Objective = everyObjective[seed%3]
		plan := solved(t, problem, options)
		if seed%10 < 3 {
			again := solved(t, problem, options)
			if plan.FirstPlan, again.FirstPlan = 0, 0; !reflect.DeepEqual(plan, again) {
				t.Errorf("seed %d: %v m, then %v m", seed, plan.DistanceM, again.DistanceM)
			}
		}
	}
}

var everyObjective = [...]planner.Objective{planner.Distance, planner.Makespan, planner.Time}

// valueOf is what an objective makes of routes, or +Inf if one may not be flown.
func valueOf(p planner.Problem, routes [][]planner.Visit, objective planner.Objective) (value float64) {
	for i, visits := range routes {
		v := p.Vehicles[i]
		distanceM, costM, _ := flown(p, i, planner.Route{Visits: visits})
		for _, visit := range visits {
			task := indexOf(p, visit.Task)
			if costM += p.Tasks[task].DwellM; p.Allowed != nil && !p.Allowed(i, task, true) {
				return math.Inf(1)
			}
		}
		switch seconds := (costM + v.OverheadM) / cmp.Or(v.SpeedMPS, 1); {
		case len(visits) == 0 && v.End == nil:
		case objective == planner.Distance:
			value += distanceM
		case objective == planner.Time:
			value += seconds
		default:
			value = max(value, seconds)
		}
	}
	return value
}

// leastValue tries each further task at every place of every route, both ways.
func leastValue(p planner.Problem, routes [][]planner.Visit, next int, objective planner.Objective) float64 {
	if next == len(p.Tasks) {
		return valueOf(p, routes, objective)
	}
	task, least := p.Tasks[next], math.Inf(1)
	ways := []planner.Visit{{Task: task.ID, Path: task.Path, ToM: lengthOf(task.Path)}}
	if len(task.Path) > 1 && !task.OneWay {
		ways = append(ways, planner.Visit{Task: task.ID, Path: slices.Clone(task.Path), FromM: lengthOf(task.Path)})
		slices.Reverse(ways[1].Path)
	}
	for r, was := range routes {
		for i := range len(was) + 1 {
			for _, visit := range ways {
				routes[r] = slices.Concat(was[:i], []planner.Visit{visit}, was[i:])
				least = min(least, leastValue(p, routes, next+1, objective))
			}
		}
		routes[r] = was
	}
	return least
}

func TestSmallProblemsMatchBruteForceUnderACostModel(t *testing.T) {
	for seed := range seeds(36) {
		d, objective := newDice(seed), everyObjective[seed%3]
		problem := d.problem(5, 2)
		if seed%4 > 0 {
			problem = d.withCosts(problem)
		}
		for i := range problem.Tasks {
			problem.Tasks[i].RadiusM, problem.Tasks[i].VertexDwellM = 0, 0
		}
		for i := range problem.Vehicles {
			v := &problem.Vehicles[i]
			if v.RangeM, v.Capacity, v.Sorties = (planner.Limit{}), (planner.Limit{}), 1; v.End != nil && *v.End == v.Start {
				v.End = nil
			}
		}
		routes := make([][]planner.Visit, 2)
		want := leastValue(problem, routes, 0, objective)
		for _, route := range solved(t, problem, planner.Options{Seed: seed, Iterations: 20_000, Objective: objective}).Routes {
			routes[route.Vehicle[1]-'0'] = route.Visits
		}
		if got := valueOf(problem, routes, objective); math.Abs(got-want) > 1e-4*want {
			t.Errorf("seed %d, %s: got %v, and the best is %v", seed, objective, got, want)
		}
	}
}

func TestATaskThatNoVehicleMayDoIsLeftAsSuch(t *testing.T) {
	problem := one(planner.Vehicle{Sorties: 2}, point("later", 5, 5, 0), point("never", 9, 5, 0))
	problem.Allowed = func(_, task int, first bool) bool { return task == 0 && !first }
	if left := solved(t, problem, brief).Unassigned; len(left) != 1 || left[0].Task != "never" || left[0].Reason != planner.NotAllowed {
		t.Errorf("left %+v", left)
	}
}

func TestARelaunchStepDealsSortiesEvenly(t *testing.T) {
	var problem planner.Problem
	for i, id := range []string{"a", "b", "c", "d", "e", "f"} {
		task := point(id, 500, float64(i), 0)
		task.Demand = 1
		problem.Tasks = append(problem.Tasks, task)
	}
	for i, id := range []string{"near", "far"} {
		problem.Vehicles = append(problem.Vehicles, planner.Vehicle{
			ID: id, Start: r2.Vec{X: -10 * float64(i)}, Capacity: planner.AtMost(1), Sorties: 6, RelaunchStepM: 100,
		})
	}
	if routes := solved(t, problem, brief).Routes; len(routes) != 6 || routes[2].Vehicle != "near" || routes[3].Vehicle != "far" {
		t.Errorf("got %+v", routes)
	}
}

func TestPlaceAllOverrunsADeadlineButNotACancel(t *testing.T) {
	d := newDice(1)
	problem := d.withCosts(one(planner.Vehicle{RangeM: planner.AtMost(9000), Sorties: 50}, append(d.problem(80, 0).Tasks, zigzag())...))
	problem.Allowed = nil
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	plan, err := planner.Solve(ctx, problem, planner.Options{PlaceAll: true})
	if err != nil || check(problem, plan) != nil || len(plan.Unassigned) > 0 || plan.Stop != planner.TimeLimit {
		t.Errorf("stop %q leaves %+v: %v", plan.Stop, plan.Unassigned, err)
	}
	if plan, err = planner.Solve(cancelledAfter(t, 0), problem, planner.Options{PlaceAll: true}); err != nil || len(plan.Routes) > 0 {
		t.Errorf("got %+v, %v", plan.Routes, err)
	}
}

// walledOff is an airspace with no way to what lies west of this x.
type walledOff float64

func (w walledOff) Transit(from, to planner.Place) planner.Transit {
	if min(from.At.X, to.At.X) < float64(w) {
		return planner.Transit{ExtraM: math.Inf(1)}
	}
	return planner.Transit{}
}

func TestALineIsFlownBeyondAStretchWithNoWayToIt(t *testing.T) {
	line := planner.Task{ID: "line", Path: []r2.Vec{{X: -1000, Y: 100}, {X: 1000, Y: 100}}, Split: true, Partial: true}
	left := solved(t, one(planner.Vehicle{RangeM: planner.AtMost(5000), Airspace: walledOff(-210)}, line), brief).Unassigned
	if len(left) != 1 || left[0].FromM != 0 || math.Abs(left[0].ToM-790) > 3 {
		t.Errorf("left %+v", left)
	}
}

func TestOverlappingDisksAreRoutedAsWellUnderACostModel(t *testing.T) {
	d, straight := newDice(1), one(planner.Vehicle{SpeedMPS: 10})
	for i := range 600 {
		straight.Tasks = append(straight.Tasks, point(fmt.Sprint(i), 1000*d.Float64(), 1000*d.Float64(), 60))
	}
	priced := one(planner.Vehicle{SpeedMPS: 10, Airframe: heavy(10)}, straight.Tasks...)
	options := planner.Options{Iterations: 5000}
	if got, want := solved(t, priced, options).DistanceM, solved(t, straight, options).DistanceM; got > 1.03*want {
		t.Errorf("got %.0f m, and %.0f m in straight lines", got, want)
	}
}
