package sortie_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func aimAtPoints(r *sortie.Request) {
	r.Targets = slices.Clone(r.Targets)
	for i := range r.Targets {
		r.Targets[i].View.AtPoint = len(r.Targets[i].Path) == 1
	}
}

func isShutter(item mavlink.Item) bool {
	return item.Command == common.MAV_CMD_DO_DIGICAM_CONTROL && item.LatDeg == 1 || item.Command == common.MAV_CMD_DO_SET_CAM_TRIGG_DIST && item.Params[2] == 1
}

// checkCamera wants a new mission to turn the trigger off first and level the gimbal last, and to take a
// photograph, with the right aim, at each point, at each end of a stretch of line, and nowhere else.
func checkCamera(r sortie.Request, v mission.Vehicle, m sortie.Mission) error {
	if m.Kept {
		return nil
	}
	if first := m.Steps[:slices.IndexFunc(m.Steps, mission.Step.IsWaypoint)]; !slices.ContainsFunc(first, mission.Step.SetsTrigger) {
		return errors.New("leaves the trigger as it finds it")
	}
	hasCamera := !v.Camera.Absent && r.Settings.Photos != sortie.NoPhotos
	var aim mavlink.Item
	for i, s := range m.Steps {
		if c := s.Item.Command; c == common.MAV_CMD_DO_SET_ROI || c == common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW {
			aim = s.Item
		}
		if !s.IsWaypoint() {
			continue
		}
		var next mission.Step
		if n := slices.IndexFunc(m.Steps[i+1:], mission.Step.IsWaypoint); n >= 0 && m.Steps[i+1+n].FollowsLine() {
			next = m.Steps[i+1+n]
		}
		shoots, wanted := isShutter(m.Steps[i+1].Item), s.FollowsLine() != next.FollowsLine()
		for _, w := range slices.Concat(s.Work, next.Work[:min(1, len(next.Work))]) {
			t, _ := targetOf(r, w.Target)
			wanted = wanted || !w.IsStretch() || s.FollowsLine() && w.IsStretch() && w.Target != s.Work[0].Target
			aimed := aim.Command == common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW && float64(aim.Params[0]) == t.View.PitchDeg
			if t.View.AtPoint {
				aimed = aim.Command == common.MAV_CMD_DO_SET_ROI && geo.DistanceM(mission.Step{Item: aim}.Place(), t.Path[0]) < 0.1
			}
			if aimed != (hasCamera && !v.Camera.Fixed) {
				return fmt.Errorf("step %d has the aim %v for %q", i, aim, t.Name)
			}
		}
		if shoots != (wanted && hasCamera) && (!shoots || !hasCamera || !s.FollowsLine()) {
			return fmt.Errorf("step %d takes a photograph: %t", i, shoots)
		}
	}
	if level := aim.Command == common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW && aim.Params[0] == 0; level != (hasCamera && !v.Camera.Fixed) {
		return fmt.Errorf("ends with the aim %v", aim)
	}
	return nil
}

func photographed(photos sortie.Photos, tasks ...task.Task) sortie.Request {
	r := request(1, 20e3)
	r.Settings.Photos = photos
	add(&r, tasks...)
	return r
}

// photosOf flies a request's plan, and returns the photographs.
func photosOf(t *testing.T, r sortie.Request) []hil.Photo {
	t.Helper()
	tracks, _ := flyMissions(t, r, plan(t, r).Missions)
	return tracks[0].Photos
}

func TestLookingDownTakesNoTimeAndAimingDoes(t *testing.T) {
	tasks := []task.Task{point(200, 0), point(400, 50), line(400, 200, 200, 200)}
	took := map[sortie.Photos]time.Duration{}
	for _, photos := range []sortie.Photos{sortie.NoPhotos, sortie.LookDown, sortie.AimAtPoints} {
		took[photos] = plan(t, photographed(photos, tasks...)).Missions[0].Duration
	}
	if took[sortie.LookDown] != took[sortie.NoPhotos] || took[sortie.AimAtPoints] < took[sortie.LookDown]+2*4*time.Second {
		t.Errorf("the sorties take %v", took)
	}
	if photos := photosOf(t, photographed(sortie.NoPhotos, tasks...)); len(photos) > 0 {
		t.Errorf("with none, %d photographs were taken", len(photos))
	}
}

func TestPointsThatShareAWaypointEachGetTheirAim(t *testing.T) {
	tasks := []task.Task{point(300, 20), point(300, -20), point(330, 0)}
	for i := range tasks {
		tasks[i].RadiusM = 60
	}
	r := photographed(sortie.AimAtPoints, tasks...)
	result := plan(t, r)
	tracks, _ := flyMissions(t, r, result.Missions)
	photos := tracks[0].Photos
	if verdict := hil.Judge(jobOf(r, result), tracks); !verdict.Passed() || len(photos) != 3 || geo.DistanceM(photos[1].Position, photos[2].Position) > 0.1 {
		t.Errorf("%v: %+v", verdict, photos)
	}
}

func TestAShortLineIsPhotographedAtBothEnds(t *testing.T) {
	short := line(200, 0, 200, 20)
	short.TriggerM = 50
	if photos := photosOf(t, photographed(sortie.LookDown, short)); len(photos) != 2 || geo.DistanceM(photos[0].Position, photos[1].Position) < 16 {
		t.Errorf("got %+v", photos)
	}
}

func TestATasksOwnPitchesAreFlown(t *testing.T) {
	mast, road := point(200, 0), line(300, 0, 300, 35)
	mast.PitchesDeg, road.PitchesDeg = []float64{-20, -70}, []float64{-45}
	count := map[float64]int{}
	for _, p := range photosOf(t, photographed(sortie.LookDown, mast, road, point(300, 45))) {
		count[math.Round(p.PitchDeg)]++
	}
	if len(count) != 4 || count[-20] != 1 || count[-70] != 1 || count[-45] != 5 || count[-90] != 1 {
		t.Errorf("photographs by pitch: %v", count)
	}
}

func TestCameraItemsCountInStorage(t *testing.T) {
	var tasks []task.Task
	for i := range 12 {
		tasks = append(tasks, point(100+50*float64(i), 30*float64(i%2)))
	}
	for photos, sorties := range map[sortie.Photos]int{sortie.NoPhotos: 1, sortie.LookDown: 2, sortie.AimAtPoints: 4} {
		r := photographed(photos, tasks...)
		r.Vehicles[0].MaxItems = 22
		if result := plan(t, r); len(result.Missions) != sorties || len(result.Unassigned) > 0 {
			t.Errorf("with %s: %d sorties, and %v left", photos, len(result.Missions), result.Unassigned)
		}
	}
}

func TestAMissionIsNotKeptIfItPhotographsOtherwise(t *testing.T) {
	tilted := line(400, 200, 200, 200)
	tilted.PitchesDeg = []float64{-60}
	for _, tasks := range [][]task.Task{{point(200, 0)}, {line(400, 200, 200, 200)}} {
		was := photographed(sortie.LookDown, tasks...)
		held := hold(was, plan(t, was))
		if !plan(t, held).Missions[0].Kept {
			t.Error("an unchanged mission is not kept")
		}
		changed := photographed(sortie.AimAtPoints, tasks...)
		if tasks[0].Kind == task.Line {
			changed = photographed(sortie.LookDown, tilted)
		}
		for _, r := range []sortie.Request{changed, photographed(sortie.NoPhotos, tasks...)} {
			if r.Vehicles = held.Vehicles; plan(t, r).Missions[0].Kept {
				t.Errorf("the mission for a %s is kept with %s and %v", tasks[0].Kind, r.Settings.Photos, r.Targets[0].View)
			}
		}
	}
}
