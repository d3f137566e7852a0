package sortie_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

var jobs = flag.Int("jobs", 40, "how many random jobs each test plans")

func eachSeed(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	for seed := range *jobs {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(uint64(seed), 7))) })
	}
}

// customise makes copters that are not stock, in any mix of ways.
func customise(rng *rand.Rand, r *sortie.Request) {
	tethered, levels := oneIn(rng, 4), 1+rng.IntN(2)*rng.IntN(3)
	for i := range r.Vehicles {
		v := &r.Vehicles[i]
		if oneIn(rng, 2) {
			v.SpeedMPS, v.Limits = float64(3+rng.IntN(18)), randomLimits(rng)
		}
		if oneIn(rng, 4) {
			widen(v, between(rng, 2, 10))
		}
		if oneIn(rng, 5) {
			v.LeastReservePercent = between(rng, 10, 40)
		}
		if oneIn(rng, 4) {
			bar(v, slices.DeleteFunc(slices.Clone(r.Targets), func(mission.Target) bool { return !oneIn(rng, 3) })...)
		}
		if tethered || oneIn(rng, 6) {
			tether(v, []float64{300, 300, 150, 600}[rng.IntN(4)])
		}
		if oneIn(rng, 6) {
			v.Fence = slices.Concat(v.Fence, r.Zones[:len(r.Zones)/2], []task.Zone{randomZone(rng, 400)})
		}
		if oneIn(rng, 6) {
			v.CeilingM = between(rng, 25, 70)
		}
		if oneIn(rng, 8) {
			v.FloorM = between(rng, 5, 25)
		}
		v.LandsInPlace, v.ForgetsSpeed, v.ShunsTerrain = oneIn(rng, 3), oneIn(rng, 3), oneIn(rng, 8)
		v.Level.ID, v.Level.DoubtM, v.ReadsHighM = rng.IntN(levels), between(rng, 0, 8), between(rng, -4, 4)
		if v.Current == nil {
			v.Camera = mission.Camera{Absent: oneIn(rng, 6), Fixed: oneIn(rng, 4)}
		}
	}
	if oneIn(rng, 3) {
		aimAtPoints(r)
	}
}

// upset changes a request as a day in the field does.
func upset(rng *rand.Rand, r *sortie.Request, mixedHeights bool) {
	v := &r.Vehicles[rng.IntN(len(r.Vehicles))]
	switch event := rng.IntN(8); {
	case event == 0 && len(r.Targets) > 0:
		i := rng.IntN(len(r.Targets))
		r.Targets = slices.Delete(r.Targets, i, i+1)
	case event == 1:
		v.RangeM *= between(rng, 0.6, 1)
	case event == 2:
		r.Zones = append(slices.Clip(r.Zones), randomZone(rng, 400))
	case event == 3 && v.Role == mission.Airborne:
		v.Role = mission.Reserved
	case event == 4 && v.Role == mission.Airborne:
		lift(v, between(rng, -300, 300), between(rng, -300, 300), between(rng, 10, 60), v.Layer)
		v.Current, v.DropM = nil, 0
	default:
		add(r, randomTask(rng, 400, mixedHeights), randomTask(rng, 400, mixedHeights))
	}
}

func TestRandomJobsKeepEveryRuleOnTheGroundAndInFlight(t *testing.T) {
	for _, kind := range []struct{ mixedHeights, custom bool }{{false, false}, {true, false}, {false, true}, {true, true}} {
		mixedHeights := kind.mixedHeights
		t.Run(fmt.Sprintf("%+v", kind), func(t *testing.T) {
			var plans, near [2]int
			eachSeed(t, func(t *testing.T, rng *rand.Rand) {
				r := randomRequest(rng, mixedHeights)
				if kind.custom {
					customise(rng, &r)
				}
				for round := range 3 {
					result := plan(t, r)
					plans[min(round, 1)]++
					if warnsOfConflict(result) {
						near[min(round, 1)]++
						t.Log(round, result.Warnings)
					}
					r = hold(r, result)
					for i, v := range r.Vehicles {
						if v.Role == mission.Reserved || !slices.ContainsFunc(result.Missions, func(m sortie.Mission) bool { return m.Vehicle == v.ID && m.Sortie == 0 }) {
							r.Vehicles[i].Current = nil
						}
					}
					r = fly(r, rng.Float64()*0.6, rng.Float64())
					upset(rng, &r, mixedHeights)
					if kind.custom && rng.IntN(4) == 0 {
						customise(rng, &r)
					}
				}
			})
			t.Logf("a conflict is left in %d of %d plans on the ground and %d of %d in flight", near[0], plans[0], near[1], plans[1])
		})
	}
}

func TestPlanningAgainChangesNothing(t *testing.T) {
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := randomRequest(rng, false)
		first := plan(t, r)
		if again := plan(t, r); !reflect.DeepEqual(first, again) {
			t.Fatal("the same request gave two plans")
		}
	})
}

func TestRandomJobsOfSeveralSortiesAreDealtEvenly(t *testing.T) {
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := request(2+rng.IntN(3), between(rng, 3800, 5000))
		r.Settings.Iterations = 200
		for range 15 + rng.IntN(25) {
			one := randomTask(rng, 400, false)
			one.Priority = rng.IntN(1 + len(r.Vehicles)%2)
			add(&r, one)
		}
		if rng.IntN(2) == 0 {
			r.Vehicles[0].RangeM *= rng.Float64()
			r.Vehicles[1].Role = mission.Standby
		}
		flown := make([]int, len(r.Vehicles))
		result := plan(t, r)
		for _, m := range result.Missions {
			flown[m.Vehicle-1]++
		}
		if most, fewest := slices.Max(flown), slices.Min(flown); most > fewest+2 || most > 1 && fewest == 0 || len(result.Unassigned) > 0 {
			t.Errorf("sorties are dealt %v, and %v is left", flown, result.Unassigned)
		}
	})
}

// However little time there is, the rules hold.
func TestRandomJobsKeepEveryRuleWithNoTimeToSearch(t *testing.T) {
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := randomRequest(rng, rng.IntN(2) == 0)
		if rng.IntN(2) == 0 {
			customise(rng, &r)
		}
		r.Settings.Iterations, r.Settings.Budget = 0, time.Nanosecond
		r = fly(hold(r, plan(t, r)), rng.Float64()*0.6, rng.Float64())
		upset(rng, &r, false)
		plan(t, r)
	})
}
