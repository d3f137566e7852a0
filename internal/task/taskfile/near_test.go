package taskfile

import (
	"math"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

func positions(latLon ...float64) (path []geo.Position) {
	for i := 0; i < len(latLon); i += 2 {
		path = append(path, geo.Position{LatDeg: latLon[i], LonDeg: latLon[i+1]})
	}
	return path
}

func TestZonesNearKeepsAllThatCouldMatter(t *testing.T) {
	job, r := task.Job{Tasks: []task.Task{{Kind: task.Point, Path: positions(47, 8)}}}, newReader("", Options{}, roleKeepOut)
	var zones []zone
	for _, z := range []task.Zone{
		{Name: "around the job", Path: positions(45, 6, 45, 10, 50, 8)},
		{Name: "only its edge is near", Path: positions(45, 8.05, 49, 8.05, 47, 12)},
		{Name: "only its rim is near", Path: positions(48, 8), RadiusM: 105_000},
		{Name: "to be kept in", Path: positions(49, 8), RadiusM: 100, KeepIn: true},
		{Name: "far", Path: positions(47.2, 8), RadiusM: 100},
		{Name: "far", Path: positions(-30, 20, -30, 21, -31, 21)},
	} {
		zones = append(zones, zone{Zone: z, file: r})
	}
	if near, err := r.zonesNear(job, zones, 10_000); err != nil || len(near) != 4 || near[3].Name != "to be kept in" {
		t.Errorf("got %+v, %v", near, err)
	}
	if _, err := r.zonesNear(job, []zone{{Zone: task.Zone{Path: positions(8, 47), RadiusM: 100}, file: r}}, 10_000); err == nil {
		t.Error("a swapped zone was dropped as far away")
	}
}

func TestTasksNearCutsLinesAtTheRim(t *testing.T) {
	centre := geo.Position{LatDeg: 47, LonDeg: 8}
	near := Disk{centre, 1000}.tasksIn([]task.Task{
		{Kind: task.Point, Path: positions(47.1, 8)},
		{Kind: task.Point, Path: positions(47.001, 8)},
		{Kind: task.Area, Path: positions(45, 6, 45, 10, 50, 8)},
		{Kind: task.Line, Path: positions(46, 8, 48, 8, 47, 9, 47, 8.001, 47, 8)},
	})
	if got := task.Describe(near); got != "1 point, 2 lines, 1 area" {
		t.Fatal(got)
	}
	for _, end := range append(near[2].Path, near[3].Path[0]) {
		if m := geo.DistanceM(centre, end); math.Abs(m-1000) > 0.01 {
			t.Errorf("a cut is %.3f m out", m)
		}
	}
	if len(near[3].Path) != 3 {
		t.Errorf("the second stretch is %v", near[3].Path)
	}
}

func TestASwapWithinRangeShows(t *testing.T) {
	job := mustRead(t, "lat,lon\n-76.4,38.1", Options{})
	wantJob(t, job, "point -76.4,38.1", "--swap")
	if CheckSwap(job.Tasks, geo.Position{LatDeg: 38.11, LonDeg: -76.4}) == nil || CheckSwap(job.Tasks, job.Tasks[0].Path[0]) != nil {
		t.Error("CheckSwap is wrong")
	}
}
