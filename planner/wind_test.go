package planner_test

import (
	"math"
	"testing"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// blown is an airframe in this wind, which holds 10 m/s over the ground as far as an
// airspeed of 11 m/s allows.
type blown r2.Vec

func (b blown) Leg(_ float64, direction r3.Vector) planner.Leg {
	heading := r2.Vec{X: direction.X, Y: direction.Y}
	across := r2.Cross(r2.Vec(b), heading)
	return planner.Leg{Direction: direction, TopMPS: min(10, r2.Dot(r2.Vec(b), heading)+math.Sqrt(11*11-across*across))}
}

func (blown) CornerS(_, _ planner.Leg) float64 { return 0 }

func inWind(v planner.Vehicle, wind r2.Vec) planner.Vehicle {
	v.SpeedMPS, v.Airframe, v.Downwind = 10, blown(wind), wind
	return v
}

func TestARouteInWindIsPricedAtLittleMoreThanItTakes(t *testing.T) {
	for seed := range seeds(40) {
		d := newDice(seed)
		problem := d.withSplits(d.problem(1+d.IntN(25), 1+d.IntN(3)), true)
		wind := r2.Rotate(r2.Vec{X: 9 * d.Float64()}, 2*math.Pi*d.Float64(), r2.Vec{})
		for i, v := range problem.Vehicles {
			v.OverheadM, v.FullOverheadM = 0, 0
			problem.Vehicles[i] = inWind(v, wind)
		}
		for i := range problem.Tasks {
			problem.Tasks[i].DwellM, problem.Tasks[i].VertexDwellM = 0, 0
		}
		plan, err := planner.Solve(t.Context(), problem, planner.Options{Seed: seed, Iterations: 300, Objective: everyObjective[seed%3]})
		if err != nil {
			t.Fatal(err)
		}
		for _, route := range plan.Routes {
			vehicle := int(route.Vehicle[1] - '0')
			_, rangeM, _ := terms(problem.Vehicles[vehicle], route.Sortie)
			_, takesM, _ := flown(problem, vehicle, route)
			if route.CostM < takesM-0.1 || route.CostM > 1.06*takesM || len(route.Visits) > 0 && route.CostM > rangeM+tolerance {
				t.Errorf("seed %d: %v m of %v are priced at %v", seed, takesM, rangeM, route.CostM)
			}
		}
	}
}

func TestAHeadwindOnTheWayHomeStrandsAVehicle(t *testing.T) {
	// A kilometre takes 100 s with this wind, and 333 s against it.
	for homeX, wantM := range map[float64]float64{1000: 1000, -1000: 10_000.0 / 3} {
		uav := inWind(planner.Vehicle{End: &r2.Vec{X: homeX}, RangeM: planner.AtMost(1100)}, r2.Vec{X: 8})
		plan := solved(t, one(uav), brief)
		if math.Abs(plan.Routes[0].CostM-wantM) > tolerance || len(plan.Stranded) > 0 != (homeX < 0) {
			t.Errorf("home at %v: %+v", homeX, plan)
		}
	}
}

func TestWorkIsOutOfRangeInAWindOverTheAirspeed(t *testing.T) {
	problem := one(inWind(planner.Vehicle{RangeM: planner.AtMost(5000)}, r2.Vec{X: 12}), point("east", 300, 0, 0), point("north", 0, 300, 0))
	left, err := planner.Unreachable(t.Context(), problem)
	if err != nil || len(left) != 2 || left[0].Reason != planner.OutOfRange || left[1].Reason != planner.OutOfRange {
		t.Errorf("left %+v, %v", left, err)
	}
}

func TestUpwindWorkComesFirst(t *testing.T) {
	west := planner.Task{ID: "west", Path: []r2.Vec{{X: -500, Y: 100}, {X: -500, Y: 300}}}
	for windX, want := range map[float64]string{5: "west", -5: "east"} {
		for seed := range uint64(4) {
			problem := one(inWind(planner.Vehicle{}, r2.Vec{X: windX}), west, point("east", 500, 200, 20))
			plan, err := planner.Solve(t.Context(), problem, planner.Options{Seed: seed, Iterations: 100})
			if err != nil || plan.Routes[0].Visits[0].Task != want {
				t.Errorf("a wind of %v: %+v, %v", windX, plan.Routes, err)
			}
		}
	}
}
