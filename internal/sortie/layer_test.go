package sortie_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func layers(result sortie.Result) (all []int) {
	for _, m := range result.Missions {
		all = append(all, m.Layer)
	}
	return all
}

func altitudes(m sortie.Mission) string {
	var all []float32
	for _, s := range waypoints(m) {
		all = append(all, s.Item.AltM)
	}
	return fmt.Sprint(all)
}

func together(r sortie.Request) sortie.Request {
	r.Settings.Objective = sortie.Makespan
	return r
}

func TestALoneCopterFliesAtTheAskedAltitude(t *testing.T) {
	r := request(3, 8000, point(0, 300))
	for i := range r.Vehicles {
		r.Vehicles[i].Layer = 3 - i
	}
	if got := layers(complete(t, r)); !slices.Equal(got, []int{0}) {
		t.Errorf("layers are %v", got)
	}
}

func TestPreferredLayersAreKeptAndReservedOnesSkipped(t *testing.T) {
	r := together(request(4, 8000, ring(9, 500)...))
	for i, layer := range []int{3, 0, 1, 2} {
		r.Vehicles[i].Layer = layer
	}
	r.Vehicles[2].Role = mission.Reserved
	if got := layers(complete(t, r)); !slices.Equal(got, []int{3, 0, 2}) {
		t.Errorf("layers are %v", got)
	}
}

func TestAltitudesShareOneDatum(t *testing.T) {
	sea, terrain := point(100, 200), point(100, 300)
	sea.Altitude = task.Altitude{M: datumAMSL + 40, Datum: task.AboveSea}
	terrain.Altitude = task.Altitude{M: 25, Datum: task.AboveTerrain}
	for want, one := range map[string]task.Task{"[23 23]": point(100, 100), "[33 33]": sea, "[25 25]": terrain} {
		r := request(1, 8000, one)
		r.Vehicles[0].HomeAMSL += 7
		if got := altitudes(complete(t, r).Missions[0]); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTheCeiling(t *testing.T) {
	wantLeft(t, plan(t, request(1, 8000, high(point(100, 0), 130), high(point(0, 100), -5))), "above the ceiling", "below home")

	tasks := ring(6, 400)
	for i := range tasks {
		tasks[i] = high(tasks[i], 113)
	}
	result := plan(t, together(request(3, 8000, tasks...)))
	if wantWarning(t, result, "copter 3 not used"); len(result.Missions) != 2 || len(result.Unassigned) > 0 {
		t.Errorf("flies %s and leaves %v", sorties(result), result.Unassigned)
	}

	// The high point is beside the copter whose layer does not allow it.
	r := request(2, 8000, high(point(520, 100), 118), point(-520, 100))
	lift(&r.Vehicles[0], -500, 100, 30, 0)
	lift(&r.Vehicles[1], 500, 100, 35, 1)
	if got := plan(t, r); sorties(got) != "1.0 2.0" || !hasWork(got.Missions[0]) {
		t.Errorf("got %+v", got.Missions)
	}
}

func TestACopterDoesNotCruiseAtTheHeightOfALowTask(t *testing.T) {
	low := high(line(0, 300, 100, 300), 2)
	if got := altitudes(complete(t, request(1, 8000, low)).Missions[0]); got != "[10 2 2 10 10]" {
		t.Errorf("got %s", got)
	}
}

func TestTasksAreGroupedByHeightWhenThatSavesASortie(t *testing.T) {
	tasks := ring(16, 100)
	for i := range tasks {
		tasks[i] = high(tasks[i], float64(20+i%2*60))
	}
	if got := sorties(complete(t, request(1, 5000, tasks...))); got != "1.0" {
		t.Errorf("got %s", got)
	}
}

func TestACopterHandedBackFirstReturnsToItsLayer(t *testing.T) {
	r := request(1, 8000, point(300, 300))
	lift(&r.Vehicles[0], 200, 0, 70, 1)
	for _, m := range []sortie.Mission{complete(t, r).Missions[0], r.WayHome(1)} {
		if w := waypoints(m)[0]; w.Item.AltM != 35 || mission.DistanceM(plane.Project(w.Place()), plane.Project(at(200, 0))) > 0.1 {
			t.Errorf("begins with %v", w)
		}
	}
}

func TestTheWayHomeStaysAtTheHeightOfTheWork(t *testing.T) {
	for _, r := range []sortie.Request{request(1, 8000), request(1, 8000, high(point(300, 300), 80))} {
		lift(&r.Vehicles[0], 200, 0, 85, 1)
		if got := altitudes(r.WayHome(1)); got != "[85]" {
			t.Errorf("got %s", got)
		}
	}
}

// lowerAndHigher has copter 1 on layer 0, with copter 2's pad on its way home.
func lowerAndHigher(tasks ...task.Task) sortie.Request {
	r := request(2, 8000, tasks...)
	lift(&r.Vehicles[0], 300, 0, 30, 0)
	lift(&r.Vehicles[1], -300, 0, 35, 1)
	return r
}

func TestRoutesGoAroundTheHigherPadsOnly(t *testing.T) {
	for _, role := range []mission.Role{mission.Airborne, mission.Reserved} {
		r := lowerAndHigher()
		r.Vehicles[1].Role = role
		column := flown(r.Vehicles[1], r.WayHome(2).Steps)[1:]
		if len(column) != 2 {
			t.Errorf("the higher copter goes around: %v", column)
		}
		for _, m := range []sortie.Mission{complete(t, r).Missions[0], r.WayHome(1)} {
			if gapM := leastGapM(flown(r.Vehicles[0], m.Steps), column); gapM < 7 {
				t.Errorf("passes %.1f m from the higher pad", gapM)
			}
		}
		if r.Clear(1, at(300, 0), at(0, 0)) || !r.Clear(1, at(300, 5.5), at(-50, 5.5)) || !r.Clear(2, at(-300, 0), at(10, 0)) {
			t.Error("Clear does not go by the higher pad alone")
		}
	}
}

func TestCloseAndCrowdedPadsAreStillLeft(t *testing.T) {
	for _, pitchM := range []float64{5, 10} {
		r := together(request(9, 8000, ring(18, 300)...))
		for i := range r.Vehicles {
			r.Vehicles[i].Home = at(pitchM*float64(i%3), pitchM*float64(i/3))
			if pitchM < 10 {
				r.Vehicles[i].Home = at(pitchM*float64(i), 0)
			}
		}
		if got := complete(t, r); len(got.Missions) < 6 {
			t.Errorf("pads %g m apart: flies %s", pitchM, sorties(got))
		}
	}
}

func TestWorkOverAPadGoesToACopterAboveIt(t *testing.T) {
	over := point(10, 0)
	over.RadiusM = 2
	if got := complete(t, lowerAndHigher(over)); hasWork(got.Missions[0]) {
		t.Error("the lower copter has the point")
	}
	complete(t, lowerAndHigher(line(200, 0, 5, 0)))
}

func TestWorkThatWouldComeTooCloseWaitsForALaterSortie(t *testing.T) {
	r := lowerAndHigher(line(200, 0, 5, 0), point(300, 200))
	r.Vehicles[1].Role = mission.Reserved
	if result := complete(t, r); sorties(result) != "1.0 1.1" || !hasWork(result.Missions[0]) {
		t.Errorf("got %+v", result.Missions)
	}
}

func TestWhatCannotBeResolvedIsSaid(t *testing.T) {
	r := lowerAndHigher()
	lift(&r.Vehicles[0], -300, 2, 33, 0)
	wantWarning(t, plan(t, r), "copters 1 and 2 may come within 4.5 m on the way home")

	r = together(request(3, 8000, ring(6, 400)...))
	for i := range r.Vehicles {
		r.Vehicles[i].Home = at(0, 0)
	}
	wantWarning(t, plan(t, r), "copters 1, 2 and 3 share a pad")
}

func TestCrossingLinesAtClashingAltitudesAreKeptApart(t *testing.T) {
	for _, heights := range [][2]float64{{30, 35}, {35, 30}} {
		r := together(request(2, 8000, high(line(-600, 100, 600, 500), heights[0]), high(line(-600, 500, 600, 100), heights[1])))
		r.Settings.WholeLines = true
		if got := sorties(complete(t, r)); got != "1.0 2.0" {
			t.Errorf("got %s", got)
		}
	}
}

func TestTheGapBetweenLevelsIsWidenedByTheDoubt(t *testing.T) {
	r := together(request(3, 8000, ring(9, 500)...))
	r.Vehicles[2].Level.DoubtM = 6
	if got := layers(complete(t, r)); slices.Max(got) != 2 {
		t.Errorf("on one level the layers are %v", got)
	}
	r.Vehicles[2].Level.ID = 1
	if got := layers(complete(t, r)); min(got[0], got[1]) != 0 || got[2] != 4 {
		t.Errorf("on two levels the layers are %v", got)
	}
}

func TestAPadOnAnotherLevelIsAvoidedWithinTheDoubt(t *testing.T) {
	r := request(2, 8000)
	lift(&r.Vehicles[0], 0, 300, 30, 0)
	lift(&r.Vehicles[1], -300, 0, 35, 1)
	r.Vehicles[1].Level.ID, r.Vehicles[1].Level.DoubtM = 1, 4
	if result := complete(t, r); len(waypoints(result.Missions[1])) < 2 {
		t.Error("the higher copter flies over the other's pad")
	}
}

func TestAFreeLayerIsClearOfAllOthers(t *testing.T) {
	r := request(4, 8000)
	r.Vehicles[0].Layer, r.Vehicles[1].Layer = 0, 2
	for _, c := range []struct{ layer, level, want int }{{5, 0, 5}, {2, 0, 1}, {mission.NoLayer, 0, 1}, {1, 1, 4}, {4, 1, 4}} {
		r.Vehicles[2].Layer, r.Vehicles[2].Level.ID, r.Vehicles[2].Level.DoubtM = c.layer, c.level, 4
		if got := r.FreeLayer(3); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
	if got := r.FreeLayer(9); got != mission.NoLayer {
		t.Errorf("an unknown copter gets %d", got)
	}
}

func TestTheCopterThatReadsHigherGetsTheHigherLayer(t *testing.T) {
	r := together(request(2, 8000, ring(8, 500)...))
	plain := layers(complete(t, r))
	low := slices.Index(plain, 0)
	r.Vehicles[low].ReadsHighM = 1.5
	if got := layers(complete(t, r)); !slices.Equal(got, plain) {
		t.Errorf("1.5 m make the layers %v", got)
	}
	r.Vehicles[low].ReadsHighM = 4
	if got := layers(complete(t, r)); got[low] != 1 {
		t.Errorf("4 m make the layers %v", got)
	}
}
