package planner_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner"
	"github.com/onboard/onboard/socp"
)

// shortestRoutes tries every order and direction of every set of tasks, and
// returns for each set the shortest flight from start to end.
func shortestRoutes(t *testing.T, tasks []planner.Task, start, end r2.Vec) []float64 {
	shortest := slices.Repeat([]float64{math.Inf(1)}, 1<<len(tasks))
	var solver socp.Solver
	points := make([]r2.Vec, 2*len(tasks)+2)
	// extend carries on from the disks so far. leastM bounds their length from
	// below, and bendsM is what the lines add to the straight legs between their ends.
	var extend func(set int, disks []socp.Disk, leastM, bendsM float64, round bool)
	gap := func(a, b socp.Disk) float64 { return max(0, apart(a.Centre, b.Centre)-a.Radius-b.Radius) }
	extend = func(set int, disks []socp.Disk, leastM, bendsM float64, round bool) {
		last := disks[len(disks)-1]
		if lengthM := leastM + gap(last, socp.Disk{Centre: end}) + bendsM; lengthM < shortest[set] {
			if round {
				result, err := solver.Solve(t.Context(), append(disks, socp.Disk{Centre: end}), points[:len(disks)+1], socp.Options{})
				if err != nil {
					t.Fatal(err)
				}
				lengthM = result.Length + bendsM
			}
			shortest[set] = min(shortest[set], lengthM)
		}
		for i, task := range tasks {
			a, b := socp.Disk{Centre: task.Path[0], Radius: task.RadiusM}, socp.Disk{Centre: task.Path[len(task.Path)-1]}
			switch chordM := apart(a.Centre, b.Centre); {
			case set&(1<<i) != 0:
			case len(task.Path) == 1:
				extend(set|1<<i, append(disks, a), leastM+gap(last, a), bendsM, round || a.Radius > 0)
			default:
				bentM := bendsM + lengthOf(task.Path) - chordM
				extend(set|1<<i, append(disks, a, b), leastM+gap(last, a)+chordM, bentM, round)
				if !task.OneWay {
					extend(set|1<<i, append(disks, b, a), leastM+gap(last, b)+chordM, bentM, round)
				}
			}
		}
	}
	extend(0, append(make([]socp.Disk, 0, len(points)), socp.Disk{Centre: start}), 0, 0, false)
	return shortest
}

// bruteForce tries every way to share the tasks among the routes.
func bruteForce(t *testing.T, p planner.Problem, objective planner.Objective) rank {
	type slot struct {
		vehicle, sortie int
		shortest        []float64
	}
	var slots []slot
	tables := map[[2]r2.Vec][]float64{}
	for i, v := range p.Vehicles {
		for sortie := range max(v.Sorties, 1) {
			start, _, _ := terms(v, sortie)
			key := [2]r2.Vec{start, endOf(v)}
			if tables[key] == nil {
				tables[key] = shortestRoutes(t, p.Tasks, start, endOf(v))
			}
			slots = append(slots, slot{i, sortie, tables[key]})
		}
	}
	best, workM := rank{math.Inf(1)}, make([]float64, len(p.Vehicles))
	var share func(k, rest int, distanceM float64)
	share = func(k, rest int, distanceM float64) {
		if k == len(slots) {
			r := rank{4: distanceM}
			for i, task := range p.Tasks {
				r[1-task.Priority] += float64(rest >> i & 1)
			}
			for i, v := range p.Vehicles {
				if objective == planner.Makespan {
					r[3] = max(r[3], workM[i]/cmp.Or(v.SpeedMPS, 1))
				}
			}
			if math.IsInf(best[0], 1) || best.worse(r, 1e-6) {
				best = r
			}
			return
		}
		s, was := slots[k], workM[slots[k].vehicle]
		v := p.Vehicles[s.vehicle]
		for set := rest; ; set = (set - 1) & rest {
			_, rangeM, costM := terms(v, s.sortie)
			demand := 0.0
			for i, task := range p.Tasks {
				if set>>i&1 == 1 {
					costM += task.DwellM + task.VertexDwellM*float64(len(task.Path))
					demand += task.Demand + task.VertexDemand*float64(len(task.Path))
				}
			}
			if costM += s.shortest[set]; set == 0 && s.shortest[0] == 0 {
				costM = 0
			}
			if set == 0 || !stranded(p, s.vehicle) && costM <= rangeM && demand <= v.Capacity.Value() {
				workM[s.vehicle] = was + costM
				share(k+1, rest&^set, distanceM+s.shortest[set])
			}
			if set == 0 {
				break
			}
		}
		workM[s.vehicle] = was
	}
	share(0, 1<<len(p.Tasks)-1, 0)
	return best
}

func TestSmallProblemsMatchBruteForce(t *testing.T) {
	for seed := range seeds(63) {
		d := newDice(seed)
		problem := d.problem(int(seed%9), 1+d.IntN(3))
		if len(problem.Tasks) > 5 {
			// Every order with every disk would take minutes.
			for i := range problem.Tasks {
				task := &problem.Tasks[i]
				task.RadiusM, task.OneWay = 0, task.OneWay || i > 1
			}
		}
		objective := objectives[seed%2]
		plan := solved(t, problem, planner.Options{Seed: seed, Iterations: 200_000, Objective: objective})
		got, want := rankOf(problem, plan, objective), bruteForce(t, problem, objective)
		if got.worse(want, 1e-4) || want.worse(got, 1e-4) {
			t.Errorf("seed %d, %s: got %v, and the best is %v", seed, objective, got, want)
		}
	}
}
