package fleet_test

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

func TestThreeCoptersFlyAJob(t *testing.T) {
	r := newRig(t, 3)
	r.launch(job(12, 4)...)
	if verdict := r.finish(); verdict.Flew != 3 || verdict.DisksEntered != 12 || verdict.LinesFollowed != 4 {
		t.Error(verdict)
	}
	r.wantHeard("12 points, 4 lines; 3 copters, ")
	r.wantHeard("Finished: 16 of 16 tasks done")
	if r.Heard("planning it again") {
		t.Error("a task that was flown was not credited")
	}
}

func TestAnUploadLaunchesNothing(t *testing.T) {
	r := newRig(t, 2)
	r.load(job(6, 1)...)
	if r.Until(10*time.Minute, r.anyArmed) {
		t.Error("a copter armed")
	}
}

func TestTheTakeoffIsNotInSlotZero(t *testing.T) {
	r := newRig(t, 1)
	r.load(point(100, 100, 10))
	if mission := r.copter(1).Mission(); mission[1].Command != common.MAV_CMD_NAV_TAKEOFF {
		t.Errorf("slot 1 holds %v", mission[1].Command)
	}
}

func TestCoptersLaunchInTurnOntoLayersOfOneDatum(t *testing.T) {
	r := newRig(t, 3, func(c *fleet.Config, specs []hil.CopterSpec) {
		specs[0].HomeAltitudeM, specs[1].HomeAltitudeM, specs[2].HomeAltitudeM = 400, 405, 397
		c.Copters = map[int]fleet.Airframe{2: {PadHeightM: new(5.0)}, 3: {PadHeightM: new(-3.0)}}
	})
	r.launch(job(15, 0)...)
	var heights []float64
	var armedAt []time.Time
	for i, track := range r.World.Tracks() {
		heights = append(heights, math.Round(r.copter(i+1).State().AltitudeM))
		armedAt = append(armedAt, track.Samples[slices.IndexFunc(track.Samples, func(s hil.Sample) bool { return s.Armed })].At)
	}
	slices.Sort(heights)
	slices.SortFunc(armedAt, time.Time.Compare)
	if !slices.Equal(heights, []float64{435, 440, 445}) {
		t.Errorf("they fly at %v m above the sea", heights)
	}
	if armedAt[1].Sub(armedAt[0]) < 8*time.Second || armedAt[2].Sub(armedAt[1]) < 8*time.Second {
		t.Errorf("they armed at %v", armedAt)
	}
	r.finish()
}

func TestAnEarlyStartWaitsAndSaysWhy(t *testing.T) {
	r := newRig(t, 3, func(_ *fleet.Config, specs []hil.CopterSpec) {
		for i := range specs {
			specs[i].PowerOn = time.Duration(10+4*i) * time.Second
		}
	})
	r.must(r.Upload(job(9, 2)))
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 3 {
		t.Error(verdict)
	}
	r.wantHeard("Start is waiting: no copter has been heard")
	r.wantHeard("waiting for a GPS position")
	r.wantHeard("will not arm: ")
}

func TestAStartThatCannotBeCarriedOutLapses(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].PowerOn = 6 * time.Minute })
	r.must(r.Upload(job(3, 0)))
	r.must(r.Start())
	if r.Until(10*time.Minute, r.anyArmed) {
		t.Error("a copter armed on a start that was minutes old")
	}
	r.wantHeard("The start has lapsed")
}

func TestNewTasksCancelAStartThatLaunchedNothingYet(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].PowerOn = 0 })
	r.must(r.Upload(job(3, 0)))
	r.must(r.Start())
	r.must(r.Upload(job(4, 0)))
	if r.Until(2*time.Minute, r.anyArmed) {
		t.Error("a copter armed")
	}
	r.wantHeard("the start is cancelled")
}

func TestAStartWithoutTasksIsRefused(t *testing.T) {
	r := newRig(t, 1)
	if err := r.Start(); !errors.Is(err, mavlink.ErrDenied) {
		t.Errorf("Start: %v", err)
	}
	r.wantHeard("there are no tasks")
}

func TestNothingFliesWithoutARange(t *testing.T) {
	r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) { c.Airframe.RangeM = 0 })
	r.must(r.Upload(job(3, 0)))
	r.must(r.Start())
	if r.Until(time.Minute, r.anyArmed) {
		t.Error("a copter armed")
	}
	r.wantHeard("no range is set")
}

func TestACopterStartedByHandIsFollowed(t *testing.T) {
	r := newRig(t, 1)
	r.load(job(4, 1)...)
	if !r.copter(1).PilotStart() {
		t.Fatal("it would not start")
	}
	r.finish()
	r.wantHeard("Copter 1 was started by hand")
}

func TestASecondJobStarts(t *testing.T) {
	r := newRig(t, 1)
	r.launch(point(100, 50, 10))
	r.finish()
	r.launch(point(-100, 50, 10))
	if verdict := r.finish(); verdict.DisksEntered != 1 {
		t.Error(verdict)
	}
}

func TestAMissionThatIsNoLongerWantedIsTakenOffTheCopter(t *testing.T) {
	r := newRig(t, 1)
	r.load(job(3, 0)...)
	r.must(r.Upload(nil))
	r.Run(5 * time.Second)
	if mission := r.copter(1).Mission(); len(mission) > 1 || r.Status().State != status.Idle {
		t.Errorf("it holds %d items, and the job is %s", len(mission), r.Status().State)
	}
}

func TestAMissionReplacedOnTheGroundIsNotLaunched(t *testing.T) {
	r := newRig(t, 2)
	r.load(job(8, 0)...)
	r.Run(6 * time.Second)
	mission := r.copter(2).Mission()
	mission[len(mission)-3].LatDeg += 0.001
	r.must(r.copter(2).Overwrite(mission, false))
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 1 {
		t.Error(verdict)
	}
	r.wantHeard("Copter 2 was given another mission")
}

func TestAMissionTooLongForTheAutopilotIsCutIntoSorties(t *testing.T) {
	r := newRig(t, 1, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Storage = 20 })
	r.load(job(25, 2)...)
	r.wantHeard("later sortie")
	for sorties := 0; r.Status().State != status.Finished; sorties++ {
		if sorties == 6 {
			t.Fatal("it never finishes")
		}
		r.must(r.Start())
		r.untilState(status.Flying)
		r.UntilState(time.Hour, status.Ready, status.Finished)
	}
	r.finish()
}

func TestATaskOutOfReachIsReportedAndTheRestFlown(t *testing.T) {
	r := newRig(t, 1, withRange(3000))
	r.launch(point(100, 100, 10), point(4000, 0, 10))
	r.untilState(status.Finished)
	if got := r.Status().Counts; got != (status.Counts{Total: 2, Done: 1, Unflyable: 1}) {
		t.Errorf("%+v", got)
	}
	r.wantHeard("point 3: needs a range of")
}
