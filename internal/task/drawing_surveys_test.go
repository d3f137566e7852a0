package task

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

func TestStockSurveysComeOutAsTheirPasses(t *testing.T) {
	passes := []Task{line(0, 0, 100, 0), line(100, 25, 0, 25), line(0, 50, 100, 50)}
	for name, pattern := range map[string]items{
		"QGroundControl's default": {
			wp(-10, 0), on, wp(0, 0), on, wp(100, 0), wp(110, 0),
			wp(110, 25), wp(100, 25), on, wp(0, 25), wp(-10, 25),
			wp(-10, 50), wp(0, 50), on, wp(100, 50), wp(110, 50), off,
		},
		"with turnarounds of unequal length": {
			wp(-10, 0), on, wp(0, 0), on, wp(100, 0), wp(120, 0),
			wp(115, 25), wp(100, 25), on, wp(0, 25), wp(-10, 25),
			wp(-10, 50), wp(0, 50), on, wp(100, 50), wp(130, 50), off,
		},
		"with waypoints added between its turnarounds": {
			wp(-10, 0), on, wp(0, 0), on, wp(100, 0), wp(110, 0), wp(110, 10),
			wp(110, 25), wp(100, 25), on, wp(0, 25), wp(-10, 25), wp(-10, 30), wp(-10, 40),
			wp(-10, 50), wp(0, 50), on, wp(100, 50), wp(110, 50), off,
		},
		"a corridor with a trigger at the exit of its returning pass": {
			wp(-10, 0), on, wp(0, 0), on, wp(100, 0), wp(110, 0),
			wp(110, 25), wp(100, 25), wp(0, 25), on, wp(-10, 25),
			wp(-10, 50), wp(0, 50), on, wp(100, 50), wp(110, 50), off,
		},
		"with no turnarounds": {wp(0, 0), on, wp(100, 0), wp(100, 25), on, wp(0, 25), wp(0, 50), on, wp(100, 50), off},
		"without images in turnarounds": {
			wp(-10, 0), wp(0, 0), on, wp(100, 0), off, wp(110, 0),
			wp(110, 25), wp(100, 25), on, wp(0, 25), off, wp(-10, 25),
			wp(-10, 50), wp(0, 50), on, wp(100, 50), off, wp(110, 50),
		},
		"Mission Planner's, with overshoots only": {
			wp(0, 0), on, wp(100, 0), off, wp(160, 0),
			wp(100, 25), on, wp(0, 25), off, wp(-40, 25),
			wp(0, 50), on, wp(100, 50), off, wp(160, 50), off,
		},
		"Mission Planner's, with spline lead-ins": {
			spline(-20, 0), spline(0, 0), on, wp(100, 0), off,
			spline(120, 25), spline(100, 25), on, wp(0, 25), off,
			spline(-20, 50), spline(0, 50), on, wp(100, 50), off, off,
		},
	} {
		t.Run(name, func(t *testing.T) {
			drawn := slices.Concat(items{takeoff, wp(-70, 300)}, pattern, items{wp(70, 300), rtl})
			wantTasks(t, drawn, Ask, slices.Concat([]Task{point(-70, 300)}, passes, []Task{point(70, 300)})...)
		})
	}
}

func TestOnePassWithItsTurnarounds(t *testing.T) {
	job := wantTasks(t, items{wp(-10, 0), on, wp(0, 0), on, wp(50, 0), wp(50, 50), wp(50, 60), off}, Ask, line(0, 0, 50, 0, 50, 50))
	wantNote(t, job, "item 1, item 7: survey turnaround")
}

func TestAPointStraightOnFromALineIsKept(t *testing.T) {
	drawn := items{wp(0, 0), on, wp(100, 0), off}
	for name, c := range map[string]struct {
		item items
		want Task
	}{
		"with a radius":     {items{wp(110, 0, 0, 5)}, with(point(110, 0), func(t *Task) { t.RadiusM = 5 })},
		"alone and far":     {items{wp(150, 0)}, point(150, 0)},
		"to one side":       {items{wp(110, 3)}, point(110, 3)},
		"at another height": {items{above(wp(110, 0), AboveHome, 9)}, with(point(110, 0), func(t *Task) { t.Altitude.M = 9 })},
	} {
		t.Run(name, func(t *testing.T) { wantTasks(t, slices.Concat(drawn, c.item), Ask, line(0, 0, 100, 0), c.want) })
	}
}

func TestASurveyWithNoTriggerOnFollowsTheReading(t *testing.T) {
	drawn := items{home, takeoff, wp(0, 0), off, wp(100, 0), off, wp(100, 25), off, off, rtl}
	wantTasks(t, drawn, AsPoints, point(0, 0), point(100, 0), point(100, 25))
	wantTasks(t, drawn, AsPath, with(line(0, 0, 100, 0, 100, 25), func(t *Task) { t.TriggerM = 0 }))
	wantTasks(t, items{wp(0, 0), wp(100, 0)}, AsPath, point(0, 0), point(100, 0))
}

func TestPointsStraightOnFromLinesDrawnOneByOneAreKept(t *testing.T) {
	drawn := items{wp(0, 0), on, wp(200, 0), off, wp(300, 0), wp(0, 60), on, wp(200, 60), off, wp(-120, 120), wp(0, 120), on, wp(200, 120), off}
	job := wantTasks(t, drawn, Ask, line(0, 0, 200, 0), point(300, 0), line(0, 60, 200, 60), point(-120, 120), line(0, 120, 200, 120))
	wantNote(t, job, "")
}

func TestASurveySentAsFloatsIsItsPassesAnywhere(t *testing.T) {
	for _, site := range []geo.Position{{LatDeg: 47.4, LonDeg: 8.5}, {LatDeg: -35.36, LonDeg: 149.16}, {LatDeg: 64.8, LonDeg: -147.7}, {LatDeg: -9.4, LonDeg: 147.2}} {
		for angleDeg := 0.0; angleDeg < 180; angleDeg += 7 {
			stop := func(x, y float64) mavlink.Item {
				p := geo.NewPlane(site).Unproject(r2.Rotate(r2.Vec{X: x, Y: y}, angleDeg*math.Pi/180, r2.Vec{}))
				return placed(wp(0, 0), float64(float32(p.LatDeg)), float64(float32(p.LonDeg)))
			}
			var drawn items
			for lane, x := range []float64{100, -100, 100, -100} {
				y := 25 * float64(lane)
				drawn = append(drawn, stop(-1.1*x, y), stop(-x, y), on, stop(x, y), off, stop(1.1*x, y))
			}
			if job, err := FromItems(drawn, Ask); err != nil || Describe(job.Tasks) != "4 lines" {
				t.Errorf("at %v and %g°: %s, %v", site, angleDeg, Describe(job.Tasks), err)
			}
		}
	}
}
