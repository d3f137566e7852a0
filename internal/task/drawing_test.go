package task

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

func TestDrawingConvention(t *testing.T) {
	hover := func(d time.Duration) func(*Task) { return func(t *Task) { t.Hover = d } }
	for name, c := range map[string]struct {
		drawn items
		want  []Task
		note  string
	}{
		"nothing": {nil, nil, ""},
		"a point has its radius and hover": {items{home, takeoff, wp(0, 0, 2.5, 12.3), rtl},
			[]Task{with(point(0, 0), func(t *Task) { t.RadiusM, t.Hover = 12.3, 2500*time.Millisecond })}, ""},
		"NaN params, a pass radius and a heading say nothing": {items{wp(0, 0, nan, nan, nan, nan), wp(9, 9, 0, 0, 1, 1)},
			[]Task{point(0, 0), point(9, 9)}, ""},
		"loiters have the default radius": {
			items{nav(common.MAV_CMD_NAV_LOITER_TIME, 0, 0, 30, 1, 50), nav(common.MAV_CMD_NAV_LOITER_TURNS, 9, 9, 3, 1, 50)},
			[]Task{with(point(0, 0), hover(30*time.Second)), point(9, 9)}, ""},
		"a region of interest is a point at the default altitude, even within a line": {
			items{wp(0, 0), on, nav(common.MAV_CMD_DO_SET_ROI_LOCATION, 5, 50), wp(100, 0), off, do(common.MAV_CMD_DO_SET_ROI)},
			[]Task{line(0, 0, 100, 0), {Kind: Point, Path: path(5, 50)}}, ""},
		"a loiter at 0,0 is a hover at the point before": {items{wp(0, 0), placed(nav(common.MAV_CMD_NAV_LOITER_TIME, 0, 0, 8), 0, 0)},
			[]Task{with(point(0, 0), hover(8*time.Second))}, ""},
		"a waypoint at 0,0":  {items{wp(0, 0), placed(wp(0, 0), 0, 0)}, []Task{point(0, 0)}, "item 2: no position"},
		"an unknown command": {items{wp(0, 0), do(4242)}, []Task{point(0, 0)}, "item 2: command 4242 is not a task"},
		"lines and points": {items{wp(0, 70), wp(0, 0), on, wp(50, 0), wp(50, 50), off, wp(90, 90), on, wp(90, 0), off, wp(7, 7)},
			[]Task{point(0, 70), line(0, 0, 50, 0, 50, 50), line(90, 90, 90, 0), point(7, 7)}, ""},
		"two lines share a waypoint": {items{wp(0, 0), on, wp(50, 0), off, on, wp(90, 0), off},
			[]Task{line(0, 0, 50, 0), line(50, 0, 90, 0)}, ""},
		"a trigger repeated along a line": {items{wp(0, 0), on, wp(50, 0), on, wp(90, 40), wp(90, 90), on, wp(0, 90), off},
			[]Task{line(0, 0, 50, 0, 90, 40, 90, 90, 0, 90)}, ""},
		"a trigger that changes along a line": {items{wp(0, 0), triggerItem(40), wp(50, 0), on, wp(90, 0), off},
			[]Task{line(0, 0, 50, 0, 90, 0)}, "the shortest"},
		"a trigger before any waypoint": {items{takeoff, on, wp(0, 0), wp(50, 0), off}, []Task{line(0, 0, 50, 0)}, "begins at the next"},
		"a trigger on and off at once":  {items{wp(0, 0), on, off}, []Task{point(0, 0)}, "no line"},
		"a trigger with no waypoints":   {items{on, off}, nil, "no line"},
		"a trigger put off first, as in our own missions": {items{home, takeoff, off, wp(0, 0), wp(9, 9), rtl},
			[]Task{point(0, 0), point(9, 9)}, ""},
		"a sloping line": {items{above(wp(0, 0), AboveHome, 20), on, wp(50, 0), off}, []Task{with(line(0, 0, 50, 0), func(t *Task) { t.HeightsM = []float64{20, 40} })}, ""},
		"datums are kept": {items{takeoff, above(wp(0, 0), AboveSea, 520), above(wp(9, 9), AboveTerrain, 15), above(wp(5, 0), AboveHome, 0)},
			[]Task{
				{Kind: Point, Path: path(0, 0), Altitude: Altitude{520, AboveSea}},
				{Kind: Point, Path: path(9, 9), Altitude: Altitude{15, AboveTerrain}},
				{Kind: Point, Path: path(5, 0)},
			}, ""},
		"any item parts two areas": {
			items{spline(0, 0), spline(9, 0), spline(9, 9), spline(0, 0), do(common.MAV_CMD_DO_CHANGE_SPEED), spline(20, 0), spline(29, 0), spline(29, 9)},
			[]Task{area(0, 0, 9, 0, 9, 9), area(20, 0, 29, 0, 29, 9)}, ""},
		"two splines": {items{spline(0, 0), spline(9, 0)}, []Task{point(0, 0), point(9, 0)}, "not an area"},
		"splines under the trigger are a line": {items{spline(0, 0), on, spline(9, 0), spline(9, 9), spline(0, 9), off},
			[]Task{line(0, 0, 9, 0, 9, 9, 0, 9)}, ""},
		"an exact repeat": {items{wp(0, 0), wp(9, 9), wp(0, 0)}, []Task{point(0, 0), point(9, 9)}, "item 3: repeats"},
	} {
		t.Run(name, func(t *testing.T) { wantNote(t, wantTasks(t, c.drawn, Ask, c.want...), c.note) })
	}
}

func TestTwoHeightsAtOnePlaceAreBothKept(t *testing.T) {
	job, err := FromItems(items{wp(0, 0), above(wp(0, 0), AboveHome, 60), above(wp(0, 0), AboveHome, 80)}, Ask)
	if err != nil {
		t.Fatal(err)
	}
	keys := map[string]float64{}
	for _, task := range job.Tasks {
		keys[task.Key()] = task.Altitude.M
		if math.Abs(task.Path[0].LatDeg-at(0, 0).LatDeg) > 3e-7 {
			t.Errorf("moved to %v", task.Path)
		}
	}
	if len(keys) != 3 || keys[point(0, 0).Key()] != 40 {
		t.Errorf("got %v", keys)
	}
	wantNote(t, job, "item 2, item 3: same place")
}

func TestItemZeroIsNeverGuessedInSilence(t *testing.T) {
	sea := func(x float64, m float32, params ...float32) mavlink.Item {
		return above(wp(x, 0, params...), AboveSea, m)
	}
	grounded := func(x float64) mavlink.Item { return above(wp(x, 0), AboveHome, 0) }
	for name, c := range map[string]struct {
		drawn items
		tasks int
		home  *Home
		note  string
	}{
		"home and a takeoff":                       {items{home, takeoff, wp(0, 0)}, 1, &Home{at(-50, -50), 480, true}, ""},
		"home, or a first waypoint above sea":      {items{home, wp(0, 0)}, 1, &Home{at(-50, -50), 480, true}, takenAsHome},
		"no home":                                  {items{wp(9, 9), wp(0, 0)}, 2, nil, ""},
		"a blank row":                              {items{{}, wp(0, 0)}, 1, nil, ""},
		"home at 0,0":                              {items{placed(home, 0, 0), wp(0, 0)}, 1, nil, ""},
		"home of unknown height":                   {items{sea(9, 0), wp(0, 0)}, 1, &Home{Position: at(9, 0)}, takenAsHome},
		"any waypoint before a takeoff":            {items{wp(9, 0), takeoff, wp(0, 0)}, 1, &Home{Position: at(9, 0)}, beforeTakeoff},
		"home below a mission above sea":           {items{sea(9, 480), sea(0, 520)}, 1, &Home{at(9, 0), 480, true}, takenAsHome},
		"one at the default altitude says nothing": {items{sea(9, 480), sea(0, 520), sea(5, 0)}, 2, &Home{at(9, 0), 480, true}, takenAsHome},
		"a mission above sea, no home":             {items{sea(9, 520), sea(0, 520)}, 2, nil, takenAsTask},
		"a radius makes it a task":                 {items{sea(9, 480, 0, 5), sea(0, 520)}, 2, nil, ""},
		"a script's home in the relative frame":    {items{grounded(9), wp(0, 0)}, 2, nil, takenAsTask},
		"all at the default altitude":              {items{grounded(9), grounded(0)}, 2, nil, ""},
	} {
		t.Run(name, func(t *testing.T) {
			job, err := FromItems(c.drawn, Ask)
			if err != nil || len(job.Tasks) != c.tasks || (job.Home == nil) != (c.home == nil) || c.home != nil && *job.Home != *c.home {
				t.Errorf("%d tasks, home %+v, error %v", len(job.Tasks), job.Home, err)
			}
			wantNote(t, job, c.note)
		})
	}
}

func TestAHomeRowThatLooksLikeATaskIsNoted(t *testing.T) {
	for name, c := range map[string]struct {
		drawn items
		note  string
	}{
		"on the ground":       {items{home, above(wp(0, 0), AboveSea, 520)}, ""},
		"at height 0":         {items{above(home, AboveHome, 0), wp(0, 0)}, ""},
		"as high as the rest": {items{home, above(wp(0, 0), AboveSea, 480)}, inHomeRow},
		"all at the default":  {items{above(home, AboveHome, 0), above(wp(0, 0), AboveHome, 0)}, inHomeRow},
		"with a radius":       {items{above(wp(9, 9, 0, 15), AboveSea, 480), wp(0, 0)}, inHomeRow},
	} {
		t.Run(name, func(t *testing.T) {
			job, _, err := Mission{Items: c.drawn, First: IsHome, Place: itemPlace}.Read()
			if err != nil || len(job.Tasks) != 1 {
				t.Fatalf("%+v, %v", job, err)
			}
			wantNote(t, job, c.note)
		})
	}
}

func TestBadUploadsAreRefusedInOneStatusText(t *testing.T) {
	local := wp(9, 9)
	local.Frame = common.MAV_FRAME_LOCAL_NED
	for gist, drawn := range map[string]items{
		"item 1: latitude 95 is not":        {home, placed(wp(0, 0), 95, 8)},
		"item 1: latitude NaN":              {home, placed(wp(0, 0), math.NaN(), 8)},
		"item 0: longitude 181":             {placed(home, 47, 181), wp(0, 0)},
		"item 1: longitude -200":            {placed(nav(common.MAV_CMD_DO_SET_ROI, 0, 0), 47, -200)},
		"item 1: altitude NaN":              {above(wp(0, 0), AboveHome, nan)},
		"item 1: radius -5 is negative":     {wp(0, 0, 0, -5)},
		"item 1: radius +Inf":               {wp(0, 0, 0, float32(math.Inf(1)))},
		"item 1: hover time -1":             {wp(0, 0, -1)},
		"item 2: line never closed":         {wp(0, 0), on, wp(9, 9), rtl},
		"item 2: trigger distance NaN":      {wp(0, 0), triggerItem(math.NaN())},
		"item 2: DO_JUMP is not allowed":    {wp(0, 0), do(common.MAV_CMD_DO_JUMP, 1, 2)},
		"item 1: frame 1 is not global":     {local},
		"item 3: mixed altitude frames":     {wp(0, 0), on, above(wp(9, 9), AboveTerrain, 40), off},
		"item 1: an area needs 3":           {spline(0, 0), spline(9, 9), spline(0, 0)},
		"item 3: a hole needs":              {wp(0, 0), do(cmdHole), spline(0, 0), spline(9, 0), spline(9, 9)},
		"item 1: priority 1.5":              {do(cmdOptions, 1.5)},
		"item 1: a fence item":              {nav(common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, 0, 0, 5)},
		"item 20001: over the limit":        make(items, MaxItems+1),
		"SURVEY_AS to 1 (points) or 2 (pat": {wp(0, 0), off, wp(9, 9), off},
		"too wide for one plane":            {wp(0, 0), wp(3e5, 0), wp(0, 3e5), wp(3e5, 3e5)},
	} {
		if _, err := FromItems(drawn, Ask); err == nil || !strings.Contains(err.Error()[:min(50, len(err.Error()))], gist) {
			t.Errorf("got %v, want %q in the first 50 characters", err, gist)
		}
	}
}

func TestOneStrayDoesNotSinkAJob(t *testing.T) {
	wantTasks(t, items{wp(9e5, 0), wp(0, 0), wp(9, 9)}, Ask, point(9e5, 0), point(0, 0), point(9, 9))
	if CheckSpan([]Task{line(0, 0, 3e5, 0)}) == nil {
		t.Error("a line of 300 km was let through")
	}
}

func TestDescribe(t *testing.T) {
	if got := Describe([]Task{area(), point(0, 0), point(1, 1)}) + "; " + Describe(nil); got != "2 points, 1 area; no tasks" {
		t.Error(got)
	}
}
