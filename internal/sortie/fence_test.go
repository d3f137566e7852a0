package sortie_test

import (
	"testing"

	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
)

func fenced(r sortie.Request, zones ...task.Zone) sortie.Request {
	r.Zones = zones
	return r
}

func rectangle(x0, y0, x1, y1 float64) task.Zone {
	return task.Zone{Path: path(x0, y0, x1, y0, x1, y1, x0, y1)}
}

func keepIn(z task.Zone) task.Zone {
	z.KeepIn = true
	return z
}

func TestAPointIsSeenFromTheAllowedPartOfItsDisk(t *testing.T) {
	seen, hidden := point(300, 10), point(300, -10)
	seen.RadiusM = 60
	mast := circle(300, 0, 50)
	mast.Name = "mast"
	wantLeft(t, plan(t, fenced(request(1, 5000, seen, hidden), mast)), `inside the zone "mast"`)
}

func TestALargeDiskWithAZoneAtItsCentreIsSeenFromFarOut(t *testing.T) {
	p := point(0, 500)
	p.RadiusM = 200
	if got := complete(t, fenced(request(1, 8000, p), rectangle(-300, 505, 300, 520))).DistanceM; got > 2*320 {
		t.Errorf("it flies %.0f m to a rim that is 300 m away, and back", got)
	}
}

func TestADiskIsNotMovedBehindAWall(t *testing.T) {
	p := point(0, 500)
	p.RadiusM = 200
	// Its centre is in a lane that leads home, and all the room is beside that.
	complete(t, fenced(request(1, 8000, p), keepIn(rectangle(-400, -50, 400, 800)),
		rectangle(-500, 200, -10, 201), rectangle(-11, 200, -10, 900), rectangle(10, 200, 500, 201), rectangle(10, 200, 11, 900)))
}

func TestALineIsClippedByEveryZone(t *testing.T) {
	r := fenced(request(1, 9000, line(0, 200, 1000, 200)),
		circle(300, 200, 50), keepIn(circle(0, 200, 900)), keepIn(rectangle(-100, -100, 800, 400)))
	result := plan(t, r)
	wantLeft(t, result, "inside a keep-out zone", "outside the keep-in fence")
	if s := result.Unassigned[0].Span; s.FromM < 244.8 || s.ToM > 355.2 || result.Unassigned[1].Span.FromM < 794.8 {
		t.Errorf("left %v", result.Unassigned)
	}
}

func TestDetoursCountInTheRangeAndInTheOrder(t *testing.T) {
	wall := rectangle(90, -1500, 110, 1500)
	wantLeft(t, plan(t, fenced(request(1, 5000, point(200, 0)), wall)), "needs a range of 8.")

	// By straight lines the shortest route zigzags through the wall.
	var tasks []task.Task
	for i := range 10 {
		tasks = append(tasks, point(float64(70+i%2*60), float64(i*100-450)))
	}
	if got := complete(t, fenced(request(1, 20000, tasks...), rectangle(95, -600, 105, 600))); got.DistanceM > 2700 {
		t.Errorf("flies %.0f m, where once around the wall is about 2,450 m", got.DistanceM)
	}
}

func TestTheCopterThatGoesAroundAWallIsRelievedOfOtherWork(t *testing.T) {
	tasks := []task.Task{point(200, 0)}
	for i := range 24 {
		tasks = append(tasks, point(float64(-100-i/6*150), float64(i%6*160-400)))
	}
	r := fenced(request(2, 20000, tasks...), rectangle(90, -600, 110, 600))
	r.Settings.Objective = sortie.Makespan
	result := complete(t, r)
	if a, b := result.Missions[0].Duration, result.Missions[1].Duration; (a - b).Abs() > result.Makespan()/5 {
		t.Errorf("they take %v and %v", a, b)
	}
}

func TestWorkBehindAWallIsCutOff(t *testing.T) {
	r := fenced(request(2, 9000, point(400, 0), line(400, 50, 450, 50), point(50, 50)),
		keepIn(rectangle(-100, -100, 500, 100)), rectangle(200, -200, 220, 200))
	wantLeft(t, plan(t, r), "cut off", "cut off")
}

func TestACopterCutOffFromHomeFliesStraightThere(t *testing.T) {
	r := fenced(request(1, 8000), keepIn(circle(0, 0, 400)), rectangle(100, -500, 120, 500))
	lift(&r.Vehicles[0], 300, 0, 30, 0)
	result := plan(t, r)
	if wantWarning(t, result, "no way home"); len(waypoints(result.Missions[0])) != 1 {
		t.Errorf("it flies %v", result.Missions[0].Steps)
	}
}

func TestAHomeInAZoneIsNotLaunchedButOneInTheMarginIs(t *testing.T) {
	result := plan(t, together(fenced(request(2, 5000, point(100, 200), point(100, -200)), rectangle(-50, -50, 8, 50))))
	if wantWarning(t, result, "copter 1 may not take off: home is inside a keep-out zone"); sorties(result) != "2.0" {
		t.Errorf("flies %s", sorties(result))
	}
	result = plan(t, fenced(request(1, 5000, point(500, 0)), keepIn(circle(500, 0, 100))))
	wantWarning(t, result, "outside the keep-in fence")
	wantLeft(t, result, "no copter that may take off")
}

func TestTheWayHomeLeavesANewZoneAndGoesAroundIt(t *testing.T) {
	r := fenced(request(1, 5000), circle(300, 0, 100))
	lift(&r.Vehicles[0], 380, 0, 30, 0)
	m := r.WayHome(1)
	if err := check(r, sortie.Result{Missions: []sortie.Mission{m}}); err != nil {
		t.Fatal(err)
	}
	from := r.Vehicles[0].At
	for i, w := range waypoints(m) {
		if x := plane.Project(w.Place()).X; i == 0 && (x < 405 || x > 406) || !r.Clear(1, from, w.Place()) {
			t.Errorf("waypoint %d is %v", i, plane.Project(w.Place()))
		}
		from = w.Place()
	}
	if r.Clear(1, at(420, 0), at(0, 0)) || !r.Clear(1, at(200, 103), at(400, 103)) || r.Clear(9, at(0, 0), at(1, 1)) {
		t.Error("Clear does not go by the fence itself")
	}
}
