package fleet_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func aboveTerrain(t task.Task) task.Task {
	t.Altitude = task.Altitude{M: 30, Datum: task.AboveTerrain}
	return t
}

// withTerrain puts the field at 400 m, and gives each copter in turn its terrain data.
func withTerrain(data ...func(geo.Position) bool) setUp {
	return func(_ *fleet.Config, specs []hil.CopterSpec) {
		for i := range specs {
			specs[i].HomeAltitudeM, specs[i].TerrainData = 400, data[i]
		}
	}
}

func anywhere(geo.Position) bool { return true }

// butBetween has data everywhere but in a band between two distances north of home.
func butBetween(fromM, toM float64) func(geo.Position) bool {
	return func(p geo.Position) bool {
		return p.LatDeg < fleettest.At(0, fromM).LatDeg || p.LatDeg > fleettest.At(0, toM).LatDeg
	}
}

func TestATaskAboveTerrainIsLeftUnlessACopterHasDataAllTheWay(t *testing.T) {
	for name, data := range map[string]func(geo.Position) bool{
		"no data": nil, "none at the task": butBetween(700, 5000), "none on the way": butBetween(300, 700),
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withTerrain(data))
			plain, high := point(600, 0, 10), aboveTerrain(point(0, 1000, 10))
			r.Excuse(high)
			r.launch(plain)
			garble(r, func(m *common.MessageMissionItemInt) bool {
				if m.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT {
					t.Fatal("it holds an item in the terrain frame")
				}
				return true
			})
			r.must(r.Upload([]task.Task{plain, high}))
			r.finish()
			r.wantLeft(1, "no terrain data")
		})
	}
}

func TestATaskAboveTerrainGoesToTheCopterThatHasTheData(t *testing.T) {
	r := newRig(t, 2, withTerrain(butBetween(300, 700), anywhere))
	r.load(aboveTerrain(point(0, 1000, 10)), aboveTerrain(line(200, 800, 400, 900)))
	r.must(r.Start())
	if verdict := r.finish(); verdict.Flew != 1 || r.Heard("planned height") {
		t.Error(verdict)
	}
}

func TestATaskAboveTerrainIsPlannedWhenTheDataArrives(t *testing.T) {
	r := newRig(t, 1, withTerrain(nil))
	r.must(r.Upload([]task.Task{aboveTerrain(point(0, 500, 10))}))
	r.untilState(status.Finished)
	r.copter(1).SetTerrainData(anywhere)
	r.untilState(status.Ready)
	r.must(r.Start())
	r.Run(40 * time.Second)
	r.must(r.Hold())
	r.Run(20 * time.Second)
	r.must(r.Resume())
	r.finish()
}

func TestACopterThatLosesItsTerrainDataComesHomeWithoutIt(t *testing.T) {
	r := newRig(t, 1, withTerrain(anywhere))
	r.launch(aboveTerrain(point(0, 1500, 10)))
	r.Run(40 * time.Second)
	garble(r, func(m *common.MessageTerrainReport) bool {
		m.Spacing = 0
		return true
	})
	r.Run(10 * time.Second)
	k := r.copter(1)
	if rest := k.Mission()[k.State().Current:]; slices.ContainsFunc(rest, func(it mavlink.Item) bool { return it.Frame == common.MAV_FRAME_GLOBAL_TERRAIN_ALT }) {
		t.Errorf("it still flies %v", rest)
	}
	r.wantHomeInTime()
	r.wantHeard("no terrain data where it flies")
}

func TestACopterFarOffItsHeightRaisesAnAlarm(t *testing.T) {
	alarmed := func(r rig) bool {
		return slices.ContainsFunc(r.Status().Warnings, func(w string) bool { return strings.Contains(w, "Copter 1 is 12 m below its planned height") })
	}
	for name, to := range map[string]task.Task{"above home": point(0, 900, 10), "above terrain": aboveTerrain(point(0, 900, 10))} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withTerrain(anywhere))
			r.launch(to)
			r.Run(10 * time.Second)
			if to.Altitude.Datum == task.AboveTerrain {
				garble(r, func(m *common.MessageTerrainReport) bool { m.CurrentHeight -= 12; return true })
			} else {
				garble(r, func(m *common.MessageGlobalPositionInt) bool { m.RelativeAlt -= 12000; return true })
			}
			if r.Run(5 * time.Second); !alarmed(r) || !r.Shown("below its planned height") {
				t.Errorf("the warnings are %q", r.Status().Warnings)
			}
			r.Garble = nil
			if r.Run(3 * time.Second); alarmed(r) {
				t.Error("the alarm outlasts its cause")
			}
		})
	}
}

// ridge is ground that rises north of home, and is level again from 1,100 m.
func ridge(heightM float64) func(geo.Position) float64 {
	return func(p geo.Position) float64 {
		northM := geo.NewPlane(fleettest.Home).Project(p).Y
		return 400 + heightM*max(0, 1-math.Abs(northM-600)/500)
	}
}

func TestACopterThatCrossedARidgeAboveTerrainComesBackOverIt(t *testing.T) {
	handBack := func(r rig) {
		r.copter(1).PilotMode(hil.Brake)
		r.Run(5 * time.Second)
		r.must(r.HandBack(1))
	}
	holdAndFence := func(r rig) {
		r.must(r.Hold())
		r.Run(30 * time.Second)
		r.must(r.Fence(keepOut(500, 0, 30)))
		r.Run(20 * time.Second)
	}
	for name, happen := range map[string]func(rig){
		"a task above home":              func(r rig) { r.must(r.Upload([]task.Task{point(50, 50, 10)})) },
		"a hand-back and a recall":       func(r rig) { handBack(r); r.must(r.Recall()) },
		"a hand-back and no planner":     func(r rig) { handBack(r); r.untilInRefuge(); r.Kill() },
		"a second refuge and a recall":   func(r rig) { holdAndFence(r); r.must(r.Recall()) },
		"a second refuge and no planner": func(r rig) { holdAndFence(r); r.Kill() },
		"a restart in a refuge": func(r rig) {
			holdAndFence(r)
			r.powerCut(5 * time.Second)
			r.Run(20 * time.Second)
			r.Kill()
		},
		"its data lost": func(r rig) { garble(r, func(m *common.MessageTerrainReport) bool { m.Spacing = 0; return true }) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRigOn(t, ridge(70), 1, withTerrain(anywhere))
			r.launch(aboveTerrain(point(0, 1600, 10)))
			r.until("beyond the ridge", func() bool { return fromHomeM(r.copter(1).State()) > 1150 })
			happen(r)
			r.wantHomeInTime()
		})
	}
}

func TestWorkAboveTerrainThatRisesThroughACoptersOwnCeilingIsLeft(t *testing.T) {
	r := newRigOn(t, ridge(90), 1, withTerrain(anywhere), withParams(parameters{"FENCE_ENABLE": 1, "FENCE_RADIUS": 5000, "FENCE_ALT_MAX": 100}))
	r.must(r.Upload([]task.Task{aboveTerrain(point(0, 1200, 10))}))
	r.untilState(status.Finished)
	r.wantLeft(0, "above its own ceiling")
}

func TestACopterHeldInItsClimbGainsHeightBeforeItFollowsTheTerrain(t *testing.T) {
	r := newRig(t, 1, withTerrain(anywhere))
	r.load(aboveTerrain(point(0, 900, 10)))
	r.must(r.Start())
	r.until("off the ground", func() bool { return r.copter(1).State().Airborne })
	r.must(r.Hold())
	r.untilInRefuge()
	for _, eastM := range []float64{900, -900} {
		r.must(r.Upload([]task.Task{aboveTerrain(point(eastM, 0, 10))}))
		r.Run(10 * time.Second)
	}
	r.must(r.Resume())
	r.until("on its way", func() bool { return fromHomeM(r.copter(1).State()) > 10 })
	if upM := r.copter(1).State().AltitudeM - 400; upM < 25 {
		t.Errorf("it sets off at %.1f m", upM)
	}
}
