package fleet_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// cameraKinds are the ways in which photographs are reported.
var cameraKinds = map[string]map[string]float32{
	"triggers":     {"CAM1_TYPE": 1, "MNT1_TYPE": 1},
	"feedback pin": {"CAM1_TYPE": 1, "MNT1_TYPE": 1, "CAM1_FEEDBAK_PIN": 54},
	"by itself":    {"CAM1_TYPE": 6, "MNT1_TYPE": 1},
}

func withCameras(kind string, photos sortie.Photos) setUp {
	return func(c *fleet.Config, specs []hil.CopterSpec) {
		c.Settings.Photos = photos
		for i := range specs {
			specs[i].Params = cameraKinds[kind]
		}
	}
}

// photos are the first copter's.
func (r rig) photos() []hil.Photo { return r.World.Tracks()[0].Photos }

// missing has the first copter miss the triggers of some numbers, from 1.
func (r rig) missing(numbers ...int) {
	n := 0
	r.copter(1).SetShutter(func() bool { n++; return !slices.Contains(numbers, n) })
}

// loseReports loses the reports of photographs whose numbers match, but for the answers to questions.
func (r rig) loseReports(match func(number int) bool) {
	lost := map[[2]int]bool{}
	r.Garble = func(p mavlink.Packet) bool {
		number := 0
		switch m := p.Message.(type) {
		case *ardupilotmega.MessageCameraFeedback:
			number = int(m.ImgIdx)
		case *common.MessageCameraImageCaptured:
			number = int(m.ImageIndex) + 1
		}
		key := [2]int{int(p.From.Component), number}
		if number == 0 || lost[key] || !match(number) {
			return true
		}
		lost[key] = true
		return false
	}
}

func (r rig) wantNothingFlownAgain() {
	r.t.Helper()
	if r.Heard("planning it again") {
		r.t.Error("something was flown again")
	}
}

func photoJob() []task.Task {
	return []task.Task{point(100, 100, 10), point(200, 150, 10), line(300, 100, 300, 225, 380, 260), point(200, 320, 10), point(100, 300, 10)}
}

func TestEveryTaskIsPhotographedAndNothingElse(t *testing.T) {
	area := line(-300, -100, -180, -100, -200, -10, -320, -30)
	area.Kind = task.Area
	for _, photos := range []sortie.Photos{sortie.LookDown, sortie.AimAtPoints} {
		r := newRig(t, 2, withCameras("triggers", photos))
		r.OnlyAtTasks = true
		r.launch(append(job(12, 4), area)...)
		verdict := r.finish()
		r.wantNothingFlownAgain()
		recorded := 0
		for _, e := range r.Planners[0].Recorded {
			if e.Photo != nil && len(e.Photo.Targets) > 0 {
				recorded++
			}
		}
		if recorded != verdict.Photos || r.Heard("credited by its track") {
			t.Errorf("%d of %d photographs are recorded with their targets", recorded, verdict.Photos)
		}
	}
}

func TestALostReportIsToldFromAMissedPhotograph(t *testing.T) {
	for kind := range cameraKinds {
		for name, lose := range map[string]func(int) bool{
			"every third":       func(n int) bool { return n%3 == 0 },
			"all but the first": func(n int) bool { return n > 1 },
		} {
			t.Run(kind+"/"+name, func(t *testing.T) {
				r := newRig(t, 1, withCameras(kind, sortie.LookDown))
				r.loseReports(lose)
				r.launch(photoJob()...)
				r.finish()
				r.wantNothingFlownAgain()
			})
		}
	}
}

func TestAMissedPhotographIsFlownAgain(t *testing.T) {
	for _, kind := range []string{"feedback pin", "by itself"} {
		for _, missed := range []int{1, 2, 3, 10, 25} {
			r := newRig(t, 1, withCameras(kind, sortie.LookDown))
			r.missing(missed)
			r.loseReports(func(n int) bool { return n == missed+2 })
			r.launch(photoJob()...)
			if r.finish(); !r.Heard("missed a photograph") && missed != 25 {
				t.Errorf("%s: the miss of photograph %d was not told", kind, missed)
			}
		}
	}
}

func TestALongLineIsNotGivenUpForMissesInDifferentPlaces(t *testing.T) {
	r := newRig(t, 1, withCameras("feedback pin", sortie.LookDown))
	r.missing(10, 30, 50, 70, 90)
	r.launch(line(100, 0, 100, 1200))
	r.finish()
}

func TestAPointThatIsNeverPhotographedIsGivenUpAndNotCalledDone(t *testing.T) {
	r := newRig(t, 1, withCameras("feedback pin", sortie.LookDown))
	tasks := []task.Task{point(150, 0, 10)}
	r.copter(1).SetShutter(func() bool { return geo.DistanceM(r.copter(1).State().Position, tasks[0].Path[0]) > 10 })
	r.Excuse(tasks[0])
	r.launch(tasks...)
	for misses := 1; misses <= 2; misses++ { // photographs between show that the camera has not stopped
		r.until("a miss", func() bool { return strings.Count(r.Transcript(), "missed a photograph") == misses })
		r.until("it outside the disk", func() bool { return geo.DistanceM(r.copter(1).State().Position, tasks[0].Path[0]) > 15 })
		r.World.Send(1, &common.MessageCommandLong{TargetSystem: 1, TargetComponent: 1, Command: common.MAV_CMD_DO_SET_CAM_TRIGG_DIST, Param3: 1})
	}
	r.finish()
	if r.wantHeard("missed 3 times and is given up"); r.Status().Tasks[0].State != status.TaskUnflyable {
		t.Errorf("it is %+v", r.Status().Tasks[0])
	}
}

func TestTheWorkOfACameraThatStopsIsMoved(t *testing.T) {
	for _, kind := range []string{"feedback pin", "by itself"} {
		r := newRig(t, 2, withCameras(kind, sortie.LookDown))
		r.launch(job(14, 3)...)
		r.until("a few photographs", func() bool { return len(r.photos()) >= 2 })
		r.copter(1).SetShutter(func() bool { return false })
		r.until("the warning", func() bool { return r.Shown("Copter 1 has stopped taking photographs") })
		r.until("its landing", func() bool { return !r.copter(1).State().Armed })
		r.finish()

		r.powerCut(5 * time.Second)
		if r.Run(10 * time.Second); !strings.Contains(r.Status().Copters[0].Note, "camera has stopped") {
			t.Errorf("after a restart it is %+v", r.Status().Copters[0])
		}
		more := append(job(14, 3), point(-50, 500, 10))
		r.load(more...)
		r.must(r.Start())
		r.until("a takeoff", r.anyArmed)
		if r.finish(); strings.Count(r.Transcript(), "Copter 1 is taking off") != 1 {
			t.Error("it flew again before it was handed back")
		}
		r.must(r.HandBack(1))
		if r.Run(time.Second); r.Status().Copters[0].State != status.CopterIdle {
			t.Errorf("handed back, it is %+v", r.Status().Copters[0])
		}
	}
}

func TestACopterWithNoCameraIsCreditedByItsTrackAndThatIsSaidOnce(t *testing.T) {
	r := newRig(t, 2, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Params = cameraKinds["triggers"] })
	for _, tasks := range [][]task.Task{job(6, 1), job(12, 0)} {
		r.launch(tasks...)
		r.finish()
	}
	if said := r.Transcript(); strings.Count(said, "credited by its track") != 1 || !r.Heard("Copter 2 has no camera") {
		t.Error("it was not said once, of copter 2")
	}
}

func TestACameraThatTellsNothingIsCreditedByItsTrack(t *testing.T) {
	r := newRig(t, 1, withCameras("triggers", sortie.LookDown))
	r.Garble = func(p mavlink.Packet) bool {
		switch p.Message.(type) {
		case *ardupilotmega.MessageCameraFeedback, *common.MessageCameraCaptureStatus:
			return false
		}
		return true
	}
	r.powerCut(time.Second)
	r.launch(photoJob()...)
	r.finish()
	r.wantHeard("Copter 1 reports no photographs")
	r.wantNothingFlownAgain()
}

func TestALineKeepsItsPhotographsThroughWhateverInterruptsIt(t *testing.T) {
	road := line(100, 0, 100, 700)
	for name, interrupt := range map[string]func(rig){
		"a hold": func(r rig) {
			r.must(r.Hold())
			r.Run(40 * time.Second)
			r.must(r.Resume())
		},
		"a short hold": func(r rig) {
			r.must(r.Hold())
			r.Run(2 * time.Second)
			r.must(r.Resume())
		},
		"new tasks": func(r rig) { r.must(r.Upload([]task.Task{road, point(160, 300, 10), point(-100, 600, 10)})) },
		"a restart": func(r rig) { r.powerCut(25 * time.Second) },
		"a cut link": func(r rig) {
			r.copter(1).Link.Cut = true
			r.Run(25 * time.Second)
			r.copter(1).Link.Cut = false
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withCameras("triggers", sortie.AimAtPoints))
			r.OnlyAtTasks = true
			r.launch(road)
			r.until("part of the line", func() bool { return len(r.photos()) > 15 })
			interrupt(r)
			r.finish()
			r.wantNothingFlownAgain()
		})
	}
}

func TestPhotographsMissedWhileThePlannerWasOffAreFlownAgain(t *testing.T) {
	for _, kind := range []string{"feedback pin", "by itself"} {
		for _, missed := range [][]int{nil, {22, 23}} {
			r := newRig(t, 1, withCameras(kind, sortie.LookDown))
			r.missing(missed...)
			r.launch(line(100, 0, 100, 700))
			r.until("part of the line", func() bool { return len(r.photos()) > 15 })
			r.powerCut(25 * time.Second)
			if r.finish(); r.Heard("missed a photograph") != (missed != nil) {
				t.Errorf("%s, missing %v: the operator was told otherwise", kind, missed)
			}
		}
	}
}

func TestAMissDoesNotHideInTheCountOfAnOutage(t *testing.T) {
	for lengthM := 250.0; lengthM < 260; lengthM++ {
		r := newRig(t, 1, withCameras("feedback pin", sortie.LookDown))
		r.missing(12)
		r.launch(line(100, 0, 100, lengthM), point(200, 400, 10))
		r.until("a photograph", func() bool { return len(r.photos()) > 0 })
		r.powerCut(time.Minute)
		r.finish()
	}
}

func TestAMissIsNotForgottenInARestartOrAHold(t *testing.T) {
	for _, interrupt := range []func(rig){
		func(r rig) { r.powerCut(20 * time.Second) },
		func(r rig) {
			r.must(r.Hold())
			r.Run(20 * time.Second)
			r.must(r.Resume())
			r.Run(3 * time.Second)
			r.copter(1).Link.Cut = true
			r.Run(2 * time.Second)
			r.copter(1).Link.Cut = false
		},
	} {
		r := newRig(t, 1, withCameras("feedback pin", sortie.LookDown))
		r.missing(5)
		r.launch(line(100, 0, 100, 900))
		r.until("part of the line", func() bool { return len(r.photos()) > 35 })
		interrupt(r)
		r.finish()
	}
}

func TestTheCameraIsInAKnownStateAfterASortieThatWasCutShort(t *testing.T) {
	for name, cutShort := range map[string]func(rig){
		"a recall": func(r rig) { r.must(r.Recall()) },
		"a refuge that runs out": func(r rig) {
			r.must(r.Hold())
			r.Run(30 * time.Second)
			r.Kill()
			r.until("the landing", func() bool { return !r.anyArmed() })
			r.must(r.Boot())
		},
		"a takeover": func(r rig) {
			r.copter(1).PilotMode(hil.RTL)
			r.until("the landing", func() bool { return !r.anyArmed() })
			r.Run(5 * time.Second)
			r.must(r.HandBack(1))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withCameras("triggers", sortie.LookDown))
			road := line(300, 0, 300, 600)
			r.launch(road)
			r.until("part of the line", func() bool { return len(r.photos()) > 15 })
			cutShort(r)
			r.until("the landing", func() bool { return !r.anyArmed() })
			if r.Run(10 * time.Second); r.copter(1).State().Trigger != hil.TriggerOff {
				t.Error("the trigger is still on")
			}
			before := len(r.photos())
			r.must(r.Start())
			r.until("a takeoff", r.anyArmed)
			r.finish()
			for _, p := range r.photos()[before:] {
				if math.Abs(geo.NewPlane(fleettest.Home).Project(p.Position).X-300) > 3 || p.PitchDeg != -90 {
					t.Fatalf("the next sortie took %+v", p)
				}
			}
		})
	}
}

func TestAStationChoosesHowPointsArePhotographed(t *testing.T) {
	r := newRig(t, 1, withCameras("triggers", sortie.LookDown))
	r.launch(point(300, 0, 40), point(600, 0, 40))
	r.SetParam("PHOTOS", 1)
	r.Config.Settings.Photos = sortie.AimAtPoints
	r.finish()
	r.SetParam("PHOTOS", 2)
	r.Config.Settings.Photos = sortie.NoPhotos
	r.launch(photoJob()...)
	if verdict := r.finish(); verdict.Photos != 2 {
		t.Error(verdict)
	}
}
