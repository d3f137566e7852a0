package planner_test

import (
	"context"
	"fmt"
	"log"

	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// motorway runs along x = 500, and may be crossed only at the origin's latitude.
type motorway struct{}

func (motorway) Transit(from, to planner.Place) planner.Transit {
	if (from.At.X < 500) == (to.At.X < 500) {
		return planner.Transit{}
	}
	return planner.Transit{Via: []r3.Vector{{X: 500}}}
}

// copter cruises at 10 m/s. It loses 6 s by stopping, and as much by turning back.
type copter struct{}

func (copter) Leg(_ float64, direction r3.Vector) planner.Leg {
	return planner.Leg{Direction: direction, TopMPS: 10, RampS: 6}
}

func (copter) CornerS(in, out planner.Leg) float64 {
	return 3 * (1 - in.Direction.Dot(out.Direction))
}

// Routes go around an obstacle and pay for their corners, and one task is kept
// for the vehicle that has the sensor for it.
func ExampleSolve_costModel() {
	problem := planner.Problem{
		Vehicles: []planner.Vehicle{
			{ID: "camera", SpeedMPS: 10, Airspace: motorway{}, Airframe: copter{}},
			{ID: "lidar", SpeedMPS: 10, Airspace: motorway{}, Airframe: copter{}},
		},
		Tasks: []planner.Task{
			{ID: "bridge", Path: []r2.Vec{{X: 800, Y: 400}}},
			{ID: "mast", Path: []r2.Vec{{X: 300, Y: 400}}},
		},
		Allowed: func(vehicle, task int, _ bool) bool { return task != 0 || vehicle == 1 },
	}
	plan, err := planner.Solve(context.Background(), problem, planner.Options{Iterations: 1000, Objective: planner.Makespan})
	if err != nil {
		log.Fatal(err)
	}
	for _, route := range plan.Routes {
		fmt.Printf("%s flies %.0f m in %.0f s to the %s\n", route.Vehicle, route.DistanceM, route.CostM/10, route.Visits[0].Task)
	}
	// Output:
	// camera flies 1000 m in 112 s to the mast
	// lidar flies 2000 m in 214 s to the bridge
}
