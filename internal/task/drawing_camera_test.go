package task

import (
	"math"
	"reflect"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

var (
	shoot   = do(common.MAV_CMD_IMAGE_START_CAPTURE, 0, 0, 1)
	digicam = do(common.MAV_CMD_DO_DIGICAM_CONTROL)
)

func pitched(t Task, degrees ...float64) Task {
	t.PitchesDeg = degrees
	return t
}

func TestAGimbalItemHoldsForWhatFollowsIt(t *testing.T) {
	const mount, manager = common.MAV_CMD_DO_MOUNT_CONTROL, common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW
	drawn := items{
		takeoff, wp(-90, 70), do(mount, -90), wp(-50, 300),
		wp(0, 0), do(manager, -45), on, wp(50, 0), off,
		wp(200, 200), do(mount, -20), shoot, do(mount, -60), digicam, shoot,
		do(common.MAV_CMD_DO_SET_ROI_NONE), wp(300, 100), digicam,
	}
	job := wantTasks(t, drawn, Ask, point(-90, 70), pitched(point(-50, 300), -90), pitched(line(0, 0, 50, 0), -45), pitched(point(200, 200), -20, -60), point(300, 100))
	wantNote(t, job, "")
	again, err := FromItems(ToItems(job.Tasks), Ask)
	for i := range again.Tasks {
		again.Tasks[i].Name = job.Tasks[i].Name
	}
	if err != nil || !reflect.DeepEqual(again.Tasks, job.Tasks) || again.Notes != nil {
		t.Errorf("downloaded and sent again, they are %+v, with %q: %v", again.Tasks, again.Notes, err)
	}
}

func TestAPhotographWithinALineIsAPoint(t *testing.T) {
	wantTasks(t, items{takeoff, wp(0, 0), on, shoot, wp(50, 0), shoot, wp(50, 50), shoot, off}, Ask, line(0, 0, 50, 0, 50, 50), point(50, 0))
}

func TestWhatCannotBeKeptOfTheCameraIsWarnedOf(t *testing.T) {
	const mount = common.MAV_CMD_DO_MOUNT_CONTROL
	for want, drawn := range map[string]items{
		"only the gimbal's pitch is kept":   {takeoff, do(mount, -45, 0, 90), wp(0, 0)},
		"gimbal pitch -9000 is not between": {takeoff, do(mount, -9000), wp(0, 0)},
		"with no pitch":                     {takeoff, do(common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, float32(math.NaN())), wp(0, 0)},
		"by time are not kept":              {takeoff, wp(0, 0), do(common.MAV_CMD_IMAGE_START_CAPTURE, 0, 2, 0)},
		"before any waypoint":               {takeoff, shoot, wp(0, 0)},
		"pitch changes within a line":       {takeoff, wp(0, 0), on, wp(50, 0), do(mount, -45), wp(50, 50), off},
	} {
		job, err := FromItems(drawn, Ask)
		if wantNote(t, job, want); err != nil || len(job.Warnings) != 1 || len(job.Tasks) != 1 {
			t.Errorf("%s: %+v, %v", want, job, err)
		}
	}
}
