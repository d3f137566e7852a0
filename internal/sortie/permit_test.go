package sortie_test

import (
	"math"
	"slices"
	"testing"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func bar(v *mission.Vehicle, targets ...mission.Target) {
	v.Barred = map[string]string{}
	for _, t := range targets {
		v.Barred[t.ID] = "cost a copter a failsafe"
	}
}

func TestATargetBarredToAllIsLeftWithTheReasonGiven(t *testing.T) {
	r := request(2, 8000, point(300, 0), line(0, 100, 0, 300), point(-300, 0))
	bar(&r.Vehicles[0], r.Targets[:2]...)
	bar(&r.Vehicles[1], r.Targets[:2]...)
	result := plan(t, r)
	if wantLeft(t, result, "failsafe", "failsafe"); result.Unassigned[0].Reason != "cost a copter a failsafe" {
		t.Errorf("left %v", result.Unassigned)
	}
}

func TestBarredWorkReachesAnotherCopterInTheFirstWave(t *testing.T) {
	// Each battery does one of the four points.
	for barred := range 4 {
		r := request(4, 3500, ring(4, 850)...)
		for i := range 3 {
			bar(&r.Vehicles[i], r.Targets[barred])
		}
		if got := sorties(complete(t, r)); got != "1.0 2.0 3.0 4.0" {
			t.Errorf("got %s", got)
		}
	}
}

func TestBarringCostsLittleWhereAnotherCopterDoesAsWell(t *testing.T) {
	for _, objective := range []sortie.Objective{sortie.Distance, sortie.Makespan} {
		r := request(2, 20000, slices.Concat(ring(20, 600), ring(15, 300))...)
		r.Settings.Objective = objective
		free := complete(t, r)
		bar(&r.Vehicles[0], r.Targets[2:7]...)
		bar(&r.Vehicles[1], r.Targets[12:14]...)
		if got := complete(t, r); got.DistanceM > 1.25*free.DistanceM || got.Makespan() > free.Makespan()*5/4 {
			t.Errorf("%s: %.0f m in %v, and unbarred %.0f m in %v", objective, got.DistanceM, got.Makespan(), free.DistanceM, free.Makespan())
		}
	}
}

func TestAMissionToABarredTargetIsNotKeptHoweverNear(t *testing.T) {
	r := request(1, 8000, point(300, 0))
	r = fly(hold(r, complete(t, r)), 0, 0.95)
	bar(&r.Vehicles[0], r.Targets...)
	if len(changed(plan(t, r))) == 0 {
		t.Error("it is kept")
	}
}

func TestACopterThatShunsTerrainComesHomeWithoutDescending(t *testing.T) {
	hill := line(200, 0, 600, 0)
	hill.Altitude = task.Altitude{M: 30, Datum: task.AboveTerrain}
	start := request(1, 8000, hill, point(300, 100))
	start = fly(hold(start, complete(t, start)), 0.3, 0.5)
	start.Vehicles[0].Current = slices.DeleteFunc(slices.Clone(start.Vehicles[0].Current), func(s mission.Step) bool {
		return len(s.Work) > 0 && s.Work[0].Target == start.Targets[1].ID
	})
	for upM, want := range map[float64]string{70: "[70]", 130: "[130]", 12: "[30 30]"} {
		r := start
		r.Vehicles = slices.Clone(r.Vehicles)
		r.Vehicles[0].ShunsTerrain, r.Vehicles[0].AtAMSL = true, datumAMSL+upM
		home := r.WayHome(1)
		if got := altitudes(home); got != want || slices.ContainsFunc(home.Steps, mission.Step.OnTerrain) {
			t.Errorf("from %g m the way home is %v", upM, home.Steps)
		}
		result := plan(t, r)
		if wantLeft(t, result, "terrain"); hasWork(result.Missions[0]) != (upM < 30) {
			t.Errorf("from %g m it flies %s", upM, sorties(result))
		}
		if len(changed(plan(t, hold(r, result)))) > 0 {
			t.Errorf("from %g m its new mission is not kept", upM)
		}
	}
}

// tether gives a vehicle a circular fence of its own around its home.
func tether(v *mission.Vehicle, radiusM float64) {
	v.Fence = append(v.Fence, task.Zone{KeepIn: true, Path: path(plane.Project(v.Home).X, plane.Project(v.Home).Y), RadiusM: radiusM})
}

func TestAnOwnFenceBindsOnlyItsCopter(t *testing.T) {
	rim := point(0, -310)
	rim.RadiusM = 40
	r := together(request(1, 8000, point(420, 0), line(0, 100, 0, 600), rim))
	tether(&r.Vehicles[0], 300)
	result := plan(t, r)
	if wantLeft(t, result, "is outside copter 1's own fence", "is outside copter 1's own fence"); math.Abs(result.Unassigned[1].Span.FromM-195) > 0.2 {
		t.Errorf("left %v", result.Unassigned)
	}
	r.Vehicles = append(r.Vehicles, request(2, 8000).Vehicles[1])
	if got := sorties(complete(t, r)); got != "1.0 2.0" {
		t.Errorf("got %s", got)
	}
}

func TestOwnFencesCutNoSlivers(t *testing.T) {
	for _, whole := range []bool{false, true} {
		r := request(3, 8000, line(-400, 50, 400, 50), line(100, -50, 400, -50))
		r.Settings.WholeLines = whole
		for i := range r.Vehicles {
			tether(&r.Vehicles[i], 300)
		}
		result := plan(t, r)
		wantLeft(t, result, "own fences of copters 1, 2 and 3", "own fences", "own fences")
		if s := result.Unassigned[2].Span; math.Abs(s.FromM-210.7) > 0.2 {
			t.Errorf("left %v, and the last copter's fence allows 210.7 m", s)
		}
		for _, m := range result.Missions {
			for _, s := range m.Steps {
				if len(s.Work) > 0 && math.Abs(s.Work[0].Span.ToM-s.Work[0].Span.FromM) < 20 {
					t.Errorf("copter %d flies %v", m.Vehicle, s.Work[0].Span)
				}
			}
		}
	}
}

func TestAnOwnFenceBindsTheWayHomeAndAKeptMission(t *testing.T) {
	r := request(2, 8000, point(400, 0))
	r.Vehicles[1].Role, r.Vehicles[1].Home = mission.Reserved, at(0, 50)
	r = fly(hold(r, complete(t, r)), 0, 0.9)
	r.Vehicles[1].Role = mission.Reserved
	r.Vehicles[0].Fence = []task.Zone{circle(200, 0, 50)}
	if len(changed(complete(t, r))) == 0 || len(waypoints(r.WayHome(1))) < 2 {
		t.Error("it flies through its own zone")
	}
	if r.Clear(1, at(300, 0), at(100, 0)) || !r.Clear(2, at(300, 0), at(100, 0)) {
		t.Error("Clear does not go by each copter's own fence")
	}
}

func TestWhatAnOwnFenceRulesOutIsSaid(t *testing.T) {
	for want, bind := range map[string]func(*sortie.Request, *mission.Vehicle){
		"30 m up, above copter 1's own ceiling": func(_ *sortie.Request, v *mission.Vehicle) { v.CeilingM = 25 },
		"30 m up, below copter 1's own floor":   func(_ *sortie.Request, v *mission.Vehicle) { v.FloorM = 35 },
		"cut off by copter 1's own fence": func(_ *sortie.Request, v *mission.Vehicle) {
			v.Fence = []task.Zone{keepIn(circle(0, 0, 400)), rectangle(100, -500, 120, 500)}
		},
		`inside the zone "mast"`: func(r *sortie.Request, v *mission.Vehicle) {
			v.Fence, r.Zones = []task.Zone{circle(300, 0, 50)}, []task.Zone{circle(300, 0, 50)}
			r.Zones[0].Name = "mast"
		},
	} {
		r := request(1, 8000, point(300, 0))
		bind(&r, &r.Vehicles[0])
		wantLeft(t, plan(t, r), want)
	}
	r := request(2, 8000, point(300, 0))
	r.Vehicles[0].Fence = []task.Zone{keepIn(circle(300, 0, 100))}
	result := plan(t, r)
	if wantWarning(t, result, "copter 1 may not take off: home is outside its own fence"); sorties(result) != "2.0" {
		t.Errorf("flies %s", sorties(result))
	}
}

func TestOwnCeilingsAndFloorsOrderTheLayers(t *testing.T) {
	for low := range 3 {
		r := together(request(3, 8000, ring(9, 500)...))
		for i := range r.Vehicles {
			r.Vehicles[i].Layer = i
		}
		r.Vehicles[low].CeilingM, r.Vehicles[(low+1)%3].FloorM = 32, 38
		if got := layers(complete(t, r)); len(got) != 3 || got[low] != 0 || got[(low+1)%3] != 2 {
			t.Errorf("with a ceiling on copter %d the layers are %v", low+1, got)
		}
	}
}

func TestNoSortieIsFlownForASliverBesideWhatIsLeft(t *testing.T) {
	// The fence allows from 105 to 695 m of the line.
	for _, c := range []struct {
		flown mission.Span
		flies bool
	}{
		{mission.Span{FromM: 105.3, ToM: 694.7}, false},
		{mission.Span{FromM: 109, ToM: 691}, false},
		{mission.Span{FromM: 105, ToM: 680}, true},
	} {
		r := request(1, 8000, line(-400, 0, 400, 0))
		tether(&r.Vehicles[0], 300)
		r.Targets[0].Flown = []mission.Span{c.flown}
		result := plan(t, r)
		if wantLeft(t, result, "own fence", "own fence"); len(result.Missions) > 0 != c.flies {
			t.Errorf("with %v flown it flies %q", c.flown, sorties(result))
		}
	}
	r := request(1, 8000, line(294.7, 0, 400, 0))
	tether(&r.Vehicles[0], 300)
	if result := plan(t, r); len(result.Missions) > 0 || len(result.Unassigned) != 1 {
		t.Errorf("for the first 0.3 m of a line it flies %q, and leaves %v", sorties(result), result.Unassigned)
	}
	r = request(1, 8000, line(100, 0, 400, 0))
	tether(&r.Vehicles[0], 300)
	r.Targets[0].Flown = []mission.Span{{FromM: 0.3, ToM: 195}}
	if got := sorties(plan(t, r)); got != "" {
		t.Errorf("for 0.3 m before what is flown it flies %q", got)
	}
}

func TestAnOwnFenceKeepsAMarginWhenTheJobHasNone(t *testing.T) {
	r := request(1, 8000, line(100, 0, 400, 0))
	tether(&r.Vehicles[0], 300)
	r.Settings.MarginM = 0
	for _, r.Zones = range [][]task.Zone{nil, r.Vehicles[0].Fence} {
		if left := plan(t, r).Unassigned; len(left) == 0 || math.Abs(left[0].Span.FromM-197) > 0.2 {
			t.Errorf("left %v", left)
		}
	}
}
