package planner_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
)

// known is a generated problem whose least cost can be proved.
type known struct {
	problem   planner.Problem
	objective planner.Objective
	least     float64
}

func (k *known) add(task planner.Task) {
	task.ID = fmt.Sprint(len(k.problem.Tasks))
	k.problem.Tasks = append(k.problem.Tasks, task)
}

// lattice has a point every 100 m of a square with an even side. No leg is shorter
// than 100 m, and a tour exists with none longer.
func lattice(side int) known {
	k := known{problem: one(planner.Vehicle{}), least: float64(100 * side * side)}
	for i := 1; i < side*side; i++ {
		k.add(planner.Task{Path: []r2.Vec{{X: float64(100 * (i % side)), Y: float64(100 * (i / side))}}})
	}
	return k
}

// streets is a grid of 100 m blocks with an odd side. The junctions of three streets
// pair up along the edges, and one block between each pair must be flown twice.
func streets(side int) known {
	k := known{problem: one(planner.Vehicle{}), least: float64(200*side*(side+1) + 200*(side-1))}
	for i := range side * (side + 1) {
		along, across := float64(100*(i%side)), float64(100*(i/side))
		k.add(planner.Task{Path: []r2.Vec{{X: along, Y: across}, {X: along + 100, Y: across}}})
		k.add(planner.Task{Path: []r2.Vec{{X: across, Y: along}, {X: across, Y: along + 100}}})
	}
	return k
}

// disksOnARing overlap, and the shortest tour is the regular polygon of their inner edges.
func disksOnARing(count int) known {
	const ringM, radiusM = 1000, 80
	k := known{problem: one(planner.Vehicle{Start: r2.Vec{X: ringM - radiusM}})}
	k.least = float64(2*count) * (ringM - radiusM) * math.Sin(math.Pi/float64(count))
	for i := 1; i < count; i++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(count))
		k.add(planner.Task{Path: []r2.Vec{{X: ringM * cos, Y: ringM * sin}}, RadiusM: radiusM})
	}
	return k
}

// petals are triangles of lines that meet at home, one for each vehicle. With no transit
// at all each flies 3 km, and no plan is shorter or ends sooner.
func petals(count int, objective planner.Objective) known {
	const sideM, cuts = 1000, 8
	k := known{objective: objective, least: 3 * sideM}
	if objective != planner.Makespan {
		k.least *= float64(count)
	}
	for i := range count {
		tip := r2.Rotate(r2.Vec{X: sideM}, 2*math.Pi*float64(i)/float64(count), r2.Vec{})
		corners := []r2.Vec{{}, tip, r2.Rotate(tip, math.Pi/3, r2.Vec{}), {}}
		for n := range 3 * cuts {
			from, step := corners[n/cuts], r2.Scale(1.0/cuts, r2.Sub(corners[n/cuts+1], corners[n/cuts]))
			k.add(planner.Task{Path: []r2.Vec{r2.Add(from, r2.Scale(float64(n%cuts), step)), r2.Add(from, r2.Scale(float64(n%cuts+1), step))}})
		}
		k.problem.Vehicles = append(k.problem.Vehicles, planner.Vehicle{ID: fmt.Sprint("v", i), RangeM: planner.AtMost(4 * sideM)})
	}
	return k
}

func TestRoutesAreNearTheProvenOptimum(t *testing.T) {
	const iterations, tries, mostMedian, mostGap = 40_000, 5, 0.01, 0.02
	for name, k := range map[string]known{
		"lattice": lattice(12), "streets": streets(7), "disks": disksOnARing(100),
		"petals": petals(5, planner.Distance), "petals for the makespan": petals(5, planner.Makespan),
	} {
		t.Run(name, func(t *testing.T) {
			var gaps []float64
			for seed := range uint64(tries) {
				plan := solved(t, k.problem, planner.Options{Seed: seed, Iterations: iterations, Objective: k.objective})
				got := plan.DistanceM
				if k.objective == planner.Makespan {
					got = plan.Makespan.Seconds()
				}
				if len(plan.Unassigned) > 0 || got < k.least*(1-1e-9) {
					t.Fatalf("seed %d: %v is below the least, %v, or leaves %v", seed, got, k.least, plan.Unassigned)
				}
				gaps = append(gaps, got/k.least-1)
			}
			slices.Sort(gaps)
			if t.Logf("the gaps are %.4f", gaps); gaps[tries/2] > mostMedian || gaps[tries-1] > mostGap {
				t.Error("the median or the worst is too much")
			}
		})
	}
}
