package sortie_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// ring returns n points on a circle around the pads.
func ring(n int, radiusM float64) []task.Task {
	var tasks []task.Task
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.3) / float64(n))
		tasks = append(tasks, point(radiusM*cos, radiusM*sin))
	}
	return tasks
}

func complete(t *testing.T, r sortie.Request) sortie.Result {
	t.Helper()
	result := plan(t, r)
	if len(result.Unassigned) > 0 || len(result.Warnings) > 0 {
		t.Fatalf("left %v, with warnings %q", result.Unassigned, result.Warnings)
	}
	return result
}

// sorties gives "1.0 1.1 2.0" for the missions' copters and sorties.
func sorties(result sortie.Result) string {
	var names []string
	for _, m := range result.Missions {
		names = append(names, fmt.Sprintf("%d.%d", m.Vehicle, m.Sortie))
	}
	return strings.Join(names, " ")
}

func wantLeft(t *testing.T, result sortie.Result, reasons ...string) {
	t.Helper()
	if !slices.EqualFunc(result.Unassigned, reasons, func(l sortie.Unassigned, want string) bool { return strings.Contains(l.Reason, want) }) {
		t.Fatalf("left %v, want %q", result.Unassigned, reasons)
	}
}

func wantWarning(t *testing.T, result sortie.Result, want string) {
	t.Helper()
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], want) {
		t.Fatalf("warnings are %q, want %q", result.Warnings, want)
	}
}

func TestAMissionReadsBackAsItsLine(t *testing.T) {
	drawn := line(0, 100, 100, 150, 200, 100)
	drawn.OneWay, drawn.TriggerM = true, 25
	var items []mavlink.Item
	for _, s := range complete(t, request(1, 5000, drawn)).Missions[0].Steps {
		items = append(items, s.Item)
	}
	job, err := task.FromItems(items, task.Ask)
	if err != nil || job.Tasks[0].Key() != drawn.Key() || job.Tasks[0].TriggerM != 25 {
		t.Errorf("got %+v, %v", job.Tasks, err)
	}
}

func TestAVertexWithinAMetreOfTheWayGetsNoWaypoint(t *testing.T) {
	for asideM, want := range map[float64]int{0: 3, 0.9: 3, 1.1: 4} {
		var dense []float64
		for m := -1000.0; m <= 1000; m += 5 {
			dense = append(dense, m, 100+asideM*(1-math.Abs(m)/1000))
		}
		result := complete(t, request(1, 8000, line(dense...)))
		if got := len(waypoints(result.Missions[0])); got != want {
			t.Errorf("a bend of %g m: %d waypoints with the one at home, want %d", asideM, got, want)
		}
	}
}

func TestWaypointsAreShared(t *testing.T) {
	a, b := point(300, 0), point(304, 3)
	a.Hover = 1500 * time.Millisecond
	if w := waypoints(complete(t, request(1, 5000, a, b)).Missions[0]); len(w) != 2 || w[0].Item.Params[0] != 2 {
		t.Errorf("two points in one place: got %v, want one waypoint held for 2 s", w)
	}
	// Takeoff, speed, trigger off, entry, trigger on, three vertices, trigger off, home, return.
	chain := request(1, 5000, line(0, 100, 0, 200), line(100, 200, 0, 200), line(100, 200, 100, 100))
	chain.Vehicles[0].Camera.Absent = true
	if steps := complete(t, chain).Missions[0].Steps; len(steps) != 11 {
		t.Errorf("three lines end to end take %d items, want 11", len(steps))
	}
}

func TestAPartlyFlownLineIsTakenUpEarly(t *testing.T) {
	r := request(1, 5000, line(0, 100, 0, 600))
	r.Targets[0].OneWay, r.Targets[0].Flown = true, []mission.Span{{FromM: 0, ToM: 200}}
	if got := waypoints(complete(t, r).Missions[0])[1].Work[0].Span; got.FromM != 196 {
		t.Errorf("flies %v, want from 196 m", got)
	}
}

func TestTheRangeThatIsNamedIsEnough(t *testing.T) {
	for _, far := range []task.Task{point(4000, 1000), line(3000, -500, 3000, 500), line(100, 0, 5000, 0), high(line(0, 3000, 50, 3000), 3)} {
		for _, whole := range []bool{false, true} {
			r := request(2, 3000, far, point(100, 100))
			r.Settings.WholeLines = whole
			result := plan(t, r)
			wantLeft(t, result, "needs a range of")
			var km float64
			if _, err := fmt.Sscanf(result.Unassigned[0].Reason, "needs a range of %f km", &km); err != nil {
				t.Fatal(err)
			}
			for _, c := range []struct {
				rangeM float64
				enough bool
			}{{km * 1000, true}, {km*1000 - 400, false}} {
				for i := range r.Vehicles {
					r.Vehicles[i].RangeM, r.Vehicles[i].FullRangeM = c.rangeM, c.rangeM
				}
				if left := plan(t, r).Unassigned; (len(left) == 0) != c.enough {
					t.Errorf("%v is said to need %g km; with %g m, left %v", far.Path, km, c.rangeM, left)
				}
			}
		}
	}
}

func TestALongLineIsFlownWhereverItIsInReach(t *testing.T) {
	result := plan(t, request(3, 8000, line(-15000, 500, 15000, 500)))
	wantLeft(t, result, "needs a range", "needs a range")
	// 6,400 m less about 800 m of climbing, turning and landing reaches 2,800 m out.
	if flownM := result.Unassigned[1].Span.FromM - result.Unassigned[0].Span.ToM; flownM < 5300 {
		t.Errorf("only %.0f m are flown", flownM)
	}
	var zigzag []float64
	for i := range 16 {
		zigzag = append(zigzag, float64(i%2*2000-1000), float64(100+i*100))
	}
	if got := complete(t, request(3, 8000, line(zigzag...))); len(got.Missions) > 15 {
		t.Errorf("30 km take %s", sorties(got))
	}
}

func TestWhatIsAbsurdlyFarChangesNothingElse(t *testing.T) {
	near := request(2, 6000, ring(8, 300)...)
	r := near
	opposite := geo.Position{LatDeg: 35.3632621, LonDeg: -30.8347626}
	add(&r, high(task.Task{Kind: task.Point, Path: []geo.Position{opposite}}, 90),
		task.Task{Kind: task.Line, Path: []geo.Position{{}, opposite}})
	for i := range 3000 {
		r.Zones = append(r.Zones, task.Zone{Path: []geo.Position{{LatDeg: float64(i%120) - 60, LonDeg: float64(i%300) - 170}}, RadiusM: 500})
	}
	result := plan(t, r)
	wantLeft(t, result, "needs a range", "needs a range")
	if wantM := complete(t, near).DistanceM; result.DistanceM != wantM {
		t.Errorf("flies %.2f m, and %.2f m without them", result.DistanceM, wantM)
	}
}

func TestALineToTheOtherSideOfTheEarthIsFlownWhereItIsNear(t *testing.T) {
	r := request(1, 6000, task.Task{Kind: task.Line, Path: []geo.Position{at(100, 100), {LatDeg: 10, LonDeg: 10}}})
	result, err := sortie.Plan(t.Context(), r)
	if err != nil || len(result.Missions) == 0 || len(result.Unassigned) != 1 || result.Unassigned[0].Span.FromM < 1500 {
		t.Errorf("flies %s and leaves %v: %v", sorties(result), result.Unassigned, err)
	}
}

func TestNoRangeReachesBeyondTheLimitOfThePlane(t *testing.T) {
	result, err := sortie.Plan(t.Context(), request(1, 900e3, line(150e3, 0, 250e3, 0)))
	if err != nil {
		t.Fatal(err)
	}
	wantLeft(t, result, "is over 200 km from home")
	if left := result.Unassigned[0]; math.Abs(left.Span.FromM-50e3) > 100 || left.NeedsRangeM != 0 {
		t.Errorf("left %+v", left)
	}
}

func TestALineWithMoreVerticesThanStorageIsCut(t *testing.T) {
	var xy []float64
	for i := range 200 {
		xy = append(xy, float64(i*5), float64(100+i%2*3))
	}
	for _, whole := range []bool{false, true} {
		r := request(1, 20000, line(xy...))
		r.Vehicles[0].MaxItems, r.Settings.WholeLines = 50, whole
		if got := complete(t, r); len(got.Missions) < 5 || len(got.Missions) > 6 {
			t.Errorf("200 vertices at 50 items take %s", sorties(got))
		}
	}
}

func TestSortiesAreDealtEvenly(t *testing.T) {
	if got := sorties(complete(t, request(3, 3500, ring(6, 950)...))); got != "1.0 1.1 2.0 2.1 3.0 3.1" {
		t.Errorf("got %s", got)
	}
}

func TestStandbyGetsOnlyWhatTheAirborneCannotDo(t *testing.T) {
	r := request(2, 5000, point(600, 100), point(20, 40))
	lift(&r.Vehicles[0], 500, 0, 30, 0)
	r.Vehicles[1].Role = mission.Standby
	if got := sorties(complete(t, r)); got != "1.0" {
		t.Errorf("got %s, want only the airborne copter", got)
	}
	add(&r, point(-1500, 100))
	if got := sorties(complete(t, r)); got != "1.0 2.0" {
		t.Errorf("got %s, want the standby copter before a second sortie", got)
	}
}

func TestHigherPriorityFliesFirst(t *testing.T) {
	tasks := ring(4, 950)
	for i, priority := range []int{1, 3, 0, 2} {
		tasks[i].Priority = priority
	}
	r := request(1, 3500, tasks...)
	for i, m := range complete(t, r).Missions {
		if target, _ := targetOf(r, waypoints(m)[0].Work[0].Target); target.Priority != 3-i {
			t.Errorf("sortie %d has priority %d", i, target.Priority)
		}
	}
}

func TestAFlatBatteryGetsLaterSortiesOnly(t *testing.T) {
	r := request(1, 5000, point(300, 0))
	r.Vehicles[0].RangeM = 1100
	if got := sorties(complete(t, r)); got != "1.1" {
		t.Errorf("got %s", got)
	}
}

func TestACopterThatCannotGetHomeStillHeadsThere(t *testing.T) {
	r := request(1, 8000, point(1000, 100))
	lift(&r.Vehicles[0], 1000, 0, 30, 0)
	r.Vehicles[0].RangeM = 900
	result := plan(t, r)
	wantWarning(t, result, "copter 1 may not get home")
	if sorties(result) != "1.0 1.1" || hasWork(result.Missions[0]) {
		t.Errorf("got %+v", result.Missions)
	}
}

func TestWithoutACopterNothingIsOutOfReach(t *testing.T) {
	r := request(1, 3000, point(100, 0), point(9000, 0))
	r.Vehicles[0].Role = mission.Reserved
	for _, vehicles := range [][]mission.Vehicle{nil, r.Vehicles} {
		if r.Vehicles = vehicles; len(complete(t, r).Missions) > 0 {
			t.Error("there are missions")
		}
	}
}

func TestBadRequestsAreRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(*sortie.Request){
		"reserve is 100%":     func(r *sortie.Request) { r.Settings.ReservePercent = 100 },
		"layer gap is NaN":    func(r *sortie.Request) { r.Settings.LayerGapM = math.NaN() },
		"above the ceiling":   func(r *sortie.Request) { r.Settings.AltitudeM = 130 },
		"objective is":        func(r *sortie.Request) { r.Settings.Objective = "speed" },
		"have the id 1":       func(r *sortie.Request) { r.Vehicles[1].ID = 1 },
		"home of copter 2":    func(r *sortie.Request) { r.Vehicles[1].Home.LatDeg = 91 },
		"altitude of copter":  func(r *sortie.Request) { r.Vehicles[0].RangeM = math.NaN() },
		"has a radius of NaN": func(r *sortie.Request) { r.Zones = []task.Zone{circle(0, 0, math.NaN())} },
	} {
		r := request(2, 3000, point(100, 0))
		spoil(&r)
		if _, err := sortie.Plan(t.Context(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPassedDeadlineStillGivesAPlanAndACancelledContextNone(t *testing.T) {
	r := request(3, 4000, ring(30, 600)...)
	r.Settings.Iterations = 0
	ctx, cancel := context.WithDeadline(t.Context(), time.Now())
	defer cancel()
	result, err := sortie.Plan(ctx, r)
	if err = errors.Join(err, check(r, result)); err != nil || len(result.Unassigned) > 0 {
		t.Errorf("left %v: %v", result.Unassigned, err)
	}
	ctx, cancel = context.WithCancel(t.Context())
	cancel()
	if _, err := sortie.Plan(ctx, r); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
