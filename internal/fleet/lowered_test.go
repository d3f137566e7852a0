package fleet_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

// inTransit has layers used only in transit, by copters whose own returns climb to theirs.
func inTransit(c *fleet.Config, specs []hil.CopterSpec) {
	c.Settings.TransitLayers = true
	for i := range specs {
		specs[i].Params = map[string]float32{"RTL_ALT": float32(3000 + 500*i)}
	}
}

// meadow is swept across the way home, so that the far copters' ways cross all the others' work.
func meadow() task.Task {
	area := line(-150, 70, 190, 70, 190, 310, -150, 310)
	area.Kind = task.Area
	return area
}

// workHeights returns the least and the greatest height above its pad at which any copter followed a line.
func (r rig) workHeights() (lowM, highM float64) {
	lowM, highM = math.Inf(1), math.Inf(-1)
	for _, track := range r.World.Tracks() {
		for i, s := range track.Samples[1:] {
			if s.Trigger == hil.TriggerOn && s.Ours && geo.DistanceM(track.Samples[i].Position, s.Position) > 5*s.At.Sub(track.Samples[i].At).Seconds() {
				upM := s.AltitudeM - track.Samples[0].AltitudeM
				lowM, highM = min(lowM, upM), max(highM, upM)
			}
		}
	}
	return lowM, highM
}

// closestInAnyHands has the judge measure the separation with every copter taken as ours, but over the pads.
func (r rig) closestInAnyHands() float64 {
	tracks := r.World.Tracks()
	for i := range tracks {
		tracks[i].Samples = slices.Clone(tracks[i].Samples)
		for k := range tracks[i].Samples {
			s := &tracks[i].Samples[k]
			s.Ours = s.Ours || geo.DistanceM(s.Position, tracks[i].Home) > 45
		}
	}
	return hil.Judge(hil.Job{}, tracks).ClosestM
}

func TestCoptersAtOneHeightStayApartWhateverHappens(t *testing.T) {
	returns := func(ids ...int) func(rig) {
		return func(r rig) {
			for _, id := range ids {
				r.copter(id).Failsafe(hil.RTL)
			}
		}
	}
	for name, c := range map[string]struct {
		happens func(rig)
		// level is set if all that is flown then is at the height asked for.
		level bool
	}{
		"nothing":           {func(rig) {}, true},
		"a recall":          {func(r rig) { r.must(r.Recall()) }, true},
		"a hold":            {func(r rig) { r.must(r.Hold()); r.Run(40 * time.Second); r.must(r.Resume()) }, true},
		"refuges run out":   {func(r rig) { r.must(r.Hold()); r.Run(20 * time.Second); r.Kill() }, true},
		"a restart":         {func(r rig) { r.Kill(); r.Run(15 * time.Second); r.must(r.Boot()) }, true},
		"all return":        {returns(1, 2, 3, 4), true},
		"one returns alone": {func(r rig) { r.Kill(); returns(3)(r) }, true},
		"the far returns":   {returns(4), false},
		"the near returns":  {returns(1), false},
		"one is silent":     {func(r rig) { r.copter(3).Link.Cut = true; r.Run(70 * time.Second); r.copter(3).Link.Cut = false }, false},
		"one is paused":     {func(r rig) { r.copter(2).PilotPause(true); r.Run(60 * time.Second); r.copter(2).PilotPause(false) }, false},
		"one drains":        {func(r rig) { r.copter(3).SetDrain(9) }, false},
		"new tasks": {func(r rig) {
			r.must(r.Upload([]task.Task{meadow(), line(0, 330, 0, 500), point(100, 200, 5), point(-250, 100, 10)}))
		}, false},
	} {
		for _, afterS := range []time.Duration{8, 41, 77} {
			t.Run(fmt.Sprintf("%s after %d s", name, afterS), func(t *testing.T) {
				r := newRig(t, 4, inTransit)
				r.launch(meadow())
				r.Run(afterS * time.Second)
				c.happens(r)
				r.until("all are down", func() bool { return !r.anyArmed() })
				if !r.Alive() || r.Status().State != status.Finished {
					r.Excuse(meadow())
					r.Excuse(line(0, 330, 0, 500))
				}
				lowM, highM := r.workHeights()
				if verdict, closestM := r.Judge(), r.closestInAnyHands(); !verdict.Passed() || closestM < 4.4 || c.level && (lowM < 29 || highM > 31) {
					t.Errorf("%v\nin any hands they came within %.1f m, and work was flown from %.1f to %.1f m up", verdict, closestM, lowM, highM)
				}
			})
		}
	}
}

func TestCoptersWhoseReturnsWouldCrossKeepTheirLayers(t *testing.T) {
	r := newRig(t, 3, func(c *fleet.Config, _ []hil.CopterSpec) { c.Settings.TransitLayers = true })
	r.launch(meadow())
	r.wantHeard("set its RTL altitude to 40 m")
	r.Run(time.Minute)
	for _, k := range r.World.Copters {
		k.Failsafe(hil.RTL)
	}
	r.until("all are down", func() bool { return !r.anyArmed() })
	if _, highM := r.workHeights(); r.closestInAnyHands() < 4.4 || highM < 39 {
		t.Errorf("they came within %.1f m, and work was flown up to %.1f m", r.closestInAnyHands(), highM)
	}
}

func TestTheCamerasSpeedOutlastsAHoldAndEndsWithARecall(t *testing.T) {
	r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) { c.Settings.ShotInterval = 3 * time.Second })
	speedMPS := func(after time.Duration) float64 {
		r.Run(after)
		from := r.copter(1).State().Position
		r.Run(time.Second)
		return math.Round(10*geo.DistanceM(from, r.copter(1).State().Position)) / 10
	}
	r.launch(line(300, 0, 300, 900))
	onLine := speedMPS(time.Minute)
	r.must(r.Hold())
	r.Run(20 * time.Second)
	r.must(r.Resume())
	resumed := max(speedMPS(2*time.Second), speedMPS(time.Second), speedMPS(10*time.Second))
	r.must(r.Recall())
	if homeward := speedMPS(15 * time.Second); onLine != 3.1 || resumed != 3.1 || homeward != 10 {
		t.Errorf("it flew %g m/s, %g after a hold and %g after a recall", onLine, resumed, homeward)
	}
}

func TestASlopingLineIsFollowedThroughAHoldAndARestart(t *testing.T) {
	slope := line(100, 100, 600, 100, 1100, 100)
	slope.Altitude, slope.HeightsM = task.Altitude{M: 100, Datum: task.AboveHome}, []float64{30, 100, 60}
	r := newRig(t, 1, func(c *fleet.Config, _ []hil.CopterSpec) {
		optics := &c.Settings.Optics
		optics.SensorMM.Across, optics.SensorMM.Along, optics.FocalMM, optics.ImagePx.Across, optics.ImagePx.Along = 13.2, 8.8, 8.8, 5472, 3648
	})
	r.launch(slope)
	r.wantHeard("1 line: 0.822 to 2.74 cm/px from 30 to 100 m")
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.Run(20 * time.Second)
	r.Kill()
	r.must(r.Boot())
	r.Run(10 * time.Second)
	r.must(r.Resume())
	r.finish()
	track := r.World.Tracks()[0]
	for _, s := range track.Samples {
		alongM := geo.DistanceM(slope.Path[0], s.Position)
		wantM := min(30+0.14*alongM, 140-0.08*alongM)
		if upM := s.AltitudeM - track.Samples[0].AltitudeM; s.Trigger == hil.TriggerOn && math.Abs(upM-wantM) > 4 {
			t.Fatalf("after %.0f m it was %.1f m up, not %.1f", alongM, upM, wantM)
		}
	}
}

func TestAnAreaWhoseHoleIsKeptOutOfEndsAsDoneWithNothingLeft(t *testing.T) {
	area := meadow()
	area.Holes = [][]geo.Position{line(0, 130, 70, 190, 0, 250, -70, 190).Path}
	r := newRig(t, 2)
	r.must(r.Fence([]task.Zone{{Path: area.Holes[0]}}))
	r.Excuse(area)
	r.launch(area)
	r.untilState(status.Finished)
	if got := r.Status().Tasks[0]; got.State != status.TaskDone || got.Reason != "" || r.Judge().Broke(hil.RuleZone) {
		t.Errorf("it is %s: %q", got.State, got.Reason)
	}
}
