package sortie_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func changed(result sortie.Result) (ids []int) {
	for _, m := range result.Missions {
		if m.Sortie == 0 && !m.Kept {
			ids = append(ids, m.Vehicle)
		}
	}
	return ids
}

// underWay has three copters a little way into a job of points and lines.
func underWay(t *testing.T) sortie.Request {
	t.Helper()
	r := together(request(3, 9000, append(ring(12, 500), line(-200, 300, 200, 300), line(-200, -300, 200, -300))...))
	r = fly(hold(r, complete(t, r)), 0, 0.5)
	r.Settings.Objective = sortie.Distance
	// Let the change of objective have its effect.
	return hold(r, complete(t, r))
}

func TestAnUnchangedJobKeepsEveryMission(t *testing.T) {
	r := underWay(t)
	for range 5 {
		r = fly(r, 0.2, 0.4)
		if ids := changed(complete(t, r)); len(ids) > 0 {
			t.Fatalf("copters %v get new missions", ids)
		}
	}
}

func TestOneAddedTaskChangesOneMission(t *testing.T) {
	r := underWay(t)
	add(&r, point(480, 260))
	if ids := changed(complete(t, r)); len(ids) != 1 {
		t.Errorf("copters %v get new missions", ids)
	}
}

func TestAMissionThatNoLongerHoldsIsNotKept(t *testing.T) {
	start := request(1, 9000, line(0, 100, 0, 900), point(300, 900), point(300, 300))
	start.Targets[0].OneWay = true
	start = fly(hold(start, complete(t, start)), 0.25, 0.5)
	if ids := changed(complete(t, start)); len(ids) > 0 {
		t.Fatal("it is not kept even as it is")
	}
	for name, change := range map[string]func(r *sortie.Request){
		"withdrawn": func(r *sortie.Request) { r.Targets = r.Targets[:2] },
		"radius":    func(r *sortie.Request) { r.Targets[1].RadiusM = 2 },
		"hover":     func(r *sortie.Request) { r.Targets[1].Hover = time.Second },
		"altitude":  func(r *sortie.Request) { r.Targets[2].Altitude.M = 31 },
		"missed":    func(r *sortie.Request) { r.Targets[0].Flown = []mission.Span{{FromM: 100, ToM: 400}} },
		"range":     func(r *sortie.Request) { r.Vehicles[0].RangeM = 3500 },
		"zone":      func(r *sortie.Request) { r.Zones = []task.Zone{circle(150, 900, 30)} },
		"home":      func(r *sortie.Request) { r.Vehicles[0].Home = at(40, 0) },
		"off line":  func(r *sortie.Request) { r.Vehicles[0].At = at(60, 500) },
		"too high":  func(r *sortie.Request) { r.Vehicles[0].AtAMSL += 20 },
		"pad": func(r *sortie.Request) {
			r.Vehicles = append(r.Vehicles, mission.Vehicle{ID: 2, Role: mission.Reserved, Home: at(150, 150), HomeAMSL: datumAMSL, Layer: 1})
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := start
			r.Targets, r.Vehicles = slices.Clone(r.Targets), slices.Clone(r.Vehicles)
			change(&r)
			result := complete(t, r)
			// What was missed may also wait for a later sortie, but must not pass for done.
			if len(changed(result)) == 0 && len(result.Missions) == 1 {
				t.Error("it is kept")
			}
		})
	}
}

func TestRandomPlansAreKeptWhenNothingChanges(t *testing.T) {
	var missions, renewed [2]int
	eachSeed(t, func(t *testing.T, rng *rand.Rand) {
		r := randomRequest(rng, rng.IntN(4) == 0)
		if rng.IntN(2) == 0 {
			customise(rng, &r)
		}
		r.Settings.Iterations = 200
		r = hold(r, plan(t, r))
		for i, next := range []sortie.Request{r, fly(r, 0.3, 0.5)} {
			result := plan(t, next)
			for _, v := range next.Vehicles {
				if len(v.Current) > 0 {
					missions[i]++
					if slices.Contains(changed(result), v.ID) {
						renewed[i]++
						t.Log("renewed", i, v.ID)
					}
				}
			}
		}
	})
	t.Logf("renewed %d of %d missions on the ground and %d of %d in flight", renewed[0], missions[0], renewed[1], missions[1])
	if renewed[0] > missions[0]/5 || renewed[1] > missions[1]/3 {
		t.Error("that is too many")
	}
}
