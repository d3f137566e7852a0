package task

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

func TestTasksAreNamedByTheNumberThatTheStationShows(t *testing.T) {
	drawn := items{takeoff, wp(0, 70), wp(0, 0), on, wp(50, 0), off, wp(7, 70), do(4242)}
	for station, sent := range map[string]items{"that sends no home": drawn, "that sends home": slices.Concat(items{home}, drawn)} {
		job, err := FromItems(sent, Ask)
		var names []string
		for _, task := range job.Tasks {
			names = append(names, task.Name)
		}
		if err != nil || !slices.Equal(names, []string{"point 2", "line 3", "point 7"}) {
			t.Errorf("from a station %s: %q, %v", station, names, err)
		}
		wantNote(t, job, "item 8: command 4242")
	}
}

func TestAnOpenLineIsRefusedByTheMarkerOfItsFirstWaypoint(t *testing.T) {
	if _, err := FromItems(items{takeoff, wp(0, 70), wp(0, 0), on, wp(50, 0)}, Ask); err == nil || !strings.HasSuffix(err.Error(), "begins at item 3") {
		t.Errorf("got %v", err)
	}
}

func TestStopTakingPhotosNeedsNoNote(t *testing.T) {
	drawn := items{takeoff, wp(0, 0), on, wp(50, 0), off, do(common.MAV_CMD_IMAGE_STOP_CAPTURE)}
	wantNote(t, wantTasks(t, drawn, Ask, line(0, 0, 50, 0)), "")
}

func TestHoverAndCaptureKeepsItsStopsAndLosesItsTurnarounds(t *testing.T) {
	drawn, want := items{takeoff, wp(-80, 300)}, []Task{point(-80, 300)}
	for _, pass := range [][]float64{{0, -10, 0, 25, 50, 50.3, 60.3}, {25, 40, 30, 5, -5}} {
		x, ys := pass[0], pass[1:]
		drawn = append(drawn, wp(x, ys[0]))
		for _, y := range ys[1 : len(ys)-1] {
			drawn = append(drawn, wp(x, y, 4), do(common.MAV_CMD_IMAGE_START_CAPTURE, 0, 0, 1))
			want = append(want, with(point(x, y), func(t *Task) { t.Hover, t.RadiusM = 4*time.Second, CaptureRadiusM }))
		}
		drawn = append(drawn, wp(x, ys[len(ys)-1]))
	}
	job := wantTasks(t, drawn, Ask, want...)
	if len(job.Warnings) > 0 {
		t.Errorf("warned of %q", job.Warnings)
	}
	wantNote(t, job, "item 3 and 3 more: survey turnaround")
}

func TestAPointInLineWithTwoPhotographsIsNoTurnaround(t *testing.T) {
	photo := do(common.MAV_CMD_IMAGE_START_CAPTURE, 0, 0, 1)
	wantTasks(t, items{wp(-9, 9), wp(0, 0), photo, wp(50, 0), photo, wp(70, 0)}, Ask, point(-9, 9), point(0, 0), point(50, 0), point(70, 0))
}

func TestAStructureScanIsWarnedOf(t *testing.T) {
	layer := func(m float32) (ring items) {
		for _, corner := range (items{wp(0, 0), wp(60, 0), wp(60, 60), wp(0, 60), wp(0, 0)}) {
			ring = append(ring, above(corner, AboveHome, m))
		}
		return append(slices.Insert(ring, 1, on), off)
	}
	scan := slices.Concat(items{takeoff, wp(0, 0), do(common.MAV_CMD_DO_SET_ROI_WPNEXT_OFFSET)}, layer(80), layer(60),
		items{do(common.MAV_CMD_DO_SET_ROI_NONE), wp(0, 0), wp(200, 0)})
	job, err := FromItems(scan, Ask)
	if err != nil || Describe(job.Tasks) != "1 point, 2 lines" || !slices.Equal(job.Warnings, []string{"item 2: " + structureUnseen}) {
		t.Errorf("%s, warned of %q, %v", Describe(job.Tasks), job.Warnings, err)
	}
	if job, err := FromItems(layer(80), Ask); err != nil || job.Warnings != nil {
		t.Errorf("a closed line: warned of %q, %v", job.Warnings, err)
	}
}

func TestADownloadSetsNoSpeed(t *testing.T) {
	for _, item := range ToItems([]Task{point(0, 0)}) {
		if item.Command == common.MAV_CMD_DO_CHANGE_SPEED {
			t.Errorf("QGroundControl would time the flight by %+v", item)
		}
	}
}
