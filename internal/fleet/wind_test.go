package fleet_test

import (
	"fmt"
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
)

// withWind puts copters that make 10 m/s, and have 6 km of range, in a wind that is whole from 10 m up.
func withWind(mps, fromDeg float32) setUp {
	return func(c *fleet.Config, specs []hil.CopterSpec) {
		withRange(6000)(c, specs)
		for i := range specs {
			specs[i].AirspeedMPS = 10
			specs[i].Params = map[string]float32{"SIM_WIND_SPD": mps, "SIM_WIND_DIR": fromDeg, "SIM_WIND_T_ALT": 10, "SIM_WIND_TC": 0}
		}
	}
}

func withParam(name string, value float32) setUp {
	return func(_ *fleet.Config, specs []hil.CopterSpec) {
		for i := range specs {
			specs[i].Params[name] = value
		}
	}
}

func eastward() []task.Task {
	return []task.Task{point(500, 0, 10), point(1000, 0, 10), point(1500, 0, 10), point(1900, 0, 10)}
}

// land flies until all are down, and wants each at home with some share of its battery.
func (r rig) land(leastLeft float64) {
	r.t.Helper()
	r.until("all down", func() bool { return !r.anyArmed() })
	r.Run(5 * time.Second)
	for i, k := range r.World.Copters {
		if s := k.State(); 1-s.BatteryUsed < leastLeft || fromHomeM(s) > 10*float64(i)+3 {
			r.t.Errorf("copter %d landed %.0f m out with %.0f%%", i+1, fromHomeM(s), 100-100*s.BatteryUsed)
		}
	}
}

// missionReachM is how far from home the furthest item is that a copter stores.
func (r rig) missionReachM(id int) (m float64) {
	for _, item := range r.copter(id).Mission() {
		if at := (geo.Position{LatDeg: item.LatDeg, LonDeg: item.LonDeg}); at != (geo.Position{}) {
			m = max(m, geo.DistanceM(fleettest.Home, at))
		}
	}
	return m
}

func (r rig) wantWind(mps, fromDeg float64) {
	r.t.Helper()
	w := r.Status().Wind
	if w == nil || !w.Learned || math.Abs(w.SpeedMPS-mps) > 0.3+mps/10 || mps > 0 && math.Abs(math.Remainder(w.FromDeg-fromDeg, 360)) > 10 {
		r.t.Errorf("the wind is given as %+v", w)
	}
}

func TestTheWindIsLearntOnTheWayOut(t *testing.T) {
	for _, c := range []struct {
		mps, fromDeg, gusts float32
		airspeedMPS         float64
		done                int
	}{
		{0, 0, 0, 10, 4}, {5, 270, 0, 10, 2}, {8, 270, 0, 10, 1}, {8, 90, 0, 10, 1}, {8, 0, 0, 10, 2}, {8, 225, 0, 10, 1},
		{5, 270, 2, 10, 2}, {7, 270, 2, 10, 1}, {8, 270, 0, 16, 2}, {12.5, 270, 0, 16, 1},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r := newRig(t, 1, withWind(c.mps, c.fromDeg), withParam("SIM_WIND_TURB", c.gusts), func(_ *fleet.Config, specs []hil.CopterSpec) {
				specs[0].AirspeedMPS, specs[0].Link.Loss = c.airspeedMPS, 0.1
			})
			r.launch(eastward()...)
			jumps := r.count(1, isCommand(common.MAV_CMD_DO_SET_MISSION_CURRENT))
			r.Run(40 * time.Second)
			r.wantWind(float64(c.mps), float64(c.fromDeg))
			r.land(0.18)
			t.Log(r.Status().Counts.Done, r.copter(1).State().BatteryUsed, *jumps, r.Status().Wind)
			if s := r.Status(); s.Counts.Done < c.done || *jumps > 3 {
				t.Errorf("%d done, with %d jumps", s.Counts.Done, *jumps)
			}
		})
	}
}

func TestOnceTheWindIsKnownTheMissionIsSafeWithoutThePlanner(t *testing.T) {
	r := newRig(t, 1, withWind(8, 270))
	r.launch(eastward()...)
	r.Run(20 * time.Second)
	r.Kill()
	r.land(0.2)
}

func TestARestartDownwindKeepsWhatWasMeasured(t *testing.T) {
	r := newRig(t, 1, withWind(5, 270))
	r.launch(eastward()...)
	r.Run(40 * time.Second)
	items := r.count(1, isItem)
	r.powerCut(3 * time.Second)
	r.Run(30 * time.Second)
	r.wantWind(5, 270)
	if r.land(0.2); r.Status().Counts.Done != 2 || *items > 0 {
		t.Errorf("%d done, and %d items written", r.Status().Counts.Done, *items)
	}
}

func TestARestartOnTheGroundKeepsTheWindForHalfAnHour(t *testing.T) {
	for off, kept := range map[time.Duration]bool{time.Minute: true, 31 * time.Minute: false} {
		r := newRig(t, 1, withWind(8, 270))
		r.launch(point(-100, 0, 10))
		r.land(0.2)
		r.powerCut(off)
		r.Run(20 * time.Second)
		if wind := r.Status().Wind; kept != (wind != nil) {
			t.Errorf("after %v the wind is %v", off, wind)
		} else if kept {
			r.wantWind(8, 270)
		}
	}
}

func TestAWindMeasuredLowIsTakenToGrowWithHeight(t *testing.T) {
	r := newRig(t, 1, withWind(7, 270), withParam("SIM_WIND_T_ALT", 60), func(c *fleet.Config, _ []hil.CopterSpec) { c.Settings.AltitudeM = 60 })
	low := line(150, 0, 4000, 0)
	low.Altitude, low.OneWay = task.Altitude{Datum: task.AboveHome, M: 10}, true
	r.launch(point(100, 0, 10), low)
	r.land(0.1)
}

func TestAHoldDownwindEndsInTime(t *testing.T) {
	r := newRig(t, 1, withWind(6, 270))
	r.launch(point(900, 0, 10))
	r.Run(70 * time.Second)
	r.must(r.Hold())
	r.land(0.18)
	r.wantHeard("cannot hold any longer")
}

func TestWorkOutOfReachInTheWindIsPlannedAgainWhenItDrops(t *testing.T) {
	left := func(r rig) bool {
		return slices.ContainsFunc(r.Status().Tasks, func(t status.Task) bool { return t.Reason == "is out of reach in this wind" })
	}
	t.Run("in flight", func(t *testing.T) {
		r := newRig(t, 1, withWind(6, 270))
		r.launch(eastward()[:3]...)
		r.until("left", func() bool { return left(r) })
		r.copter(1).SetParam("SIM_WIND_SPD", 1)
		if r.finish(); r.Status().Counts.Done != 3 {
			t.Errorf("%+v", r.Status().Counts)
		}
	})
	t.Run("after the landing", func(t *testing.T) {
		r := newRig(t, 1, withWind(6, 270))
		r.launch(eastward()...)
		if r.land(0.2); !left(r) {
			t.Fatalf("%+v", r.Status().Tasks)
		}
		r.copter(1).SetParam("SIM_WIND_SPD", 0)
		r.copter(1).SwapBattery(false)
		r.Run(5 * time.Second)
		r.must(r.Start())
		r.untilState(status.Flying)
		if r.finish(); r.Status().Counts.Done != 4 {
			t.Errorf("%+v", r.Status().Counts)
		}
	})
}

func TestWhatOneCopterMeasuresShortensTheMissionOfOneOnTheGround(t *testing.T) {
	r := newRig(t, 2, withWind(6, 270), func(_ *fleet.Config, specs []hil.CopterSpec) { specs[1].PowerOn = 30 * time.Second })
	r.load(point(900, 300, 10), point(900, -500, 10), point(1800, 0, 10))
	r.must(r.Start())
	r.until("the second one ready", func() bool { s := r.Status().Copters; return len(s) == 2 && s[1].State == status.CopterReady })
	r.must(r.Start())
	r.until("the second one up", func() bool { return r.copter(2).State().Airborne })
	r.Kill()
	r.land(0.2)
}

func TestTooMuchWindIsSaidBeforeOrAtTheLaunch(t *testing.T) {
	t.Run("forecast", func(t *testing.T) {
		r := newRig(t, 1, withWind(0, 0), func(c *fleet.Config, _ []hil.CopterSpec) { c.WindMPS, c.WindFromDeg = 9.5, 270 })
		r.must(r.Upload(eastward()))
		r.Run(5 * time.Second)
		r.wantHeard("the wind is too strong")
		r.must(r.Start())
		if r.Run(time.Minute); r.anyArmed() || r.Status().Wind.Learned {
			t.Fatal("it was launched")
		}
		r.setParam("AIRSPEED", 20)
		r.untilState(status.Ready)
	})
	for name, wholeFromM := range map[string]float32{"whole from low down": 10, "growing with height": 60} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 3, withWind(9.7+wholeFromM*0.08, 270), withParam("SIM_WIND_T_ALT", wholeFromM))
			r.load(point(500, 0, 10), point(0, 500, 10), point(0, -500, 10))
			r.must(r.Start())
			r.untilState(status.Flying)
			r.until("all down", func() bool { return !r.anyArmed() })
			r.wantHeard("too strong for copter")
			r.Run(time.Minute)
			for _, k := range r.World.Copters {
				if s := k.State(); s.Armed || fromHomeM(s) > 45 {
					t.Errorf("%.0f m from home: %+v", fromHomeM(s), s)
				}
			}
			if strings.Count(r.Transcript(), "is taking off") > 2 {
				t.Error("all were launched into it")
			}
		})
	}
}

func TestTheAutopilotsOwnEstimateServesWhenItTellsNoAttitude(t *testing.T) {
	r := newRig(t, 1, withWind(5, 270), withParam("EK3_DRAG_MCOEF", 0.2))
	r.Garble = withoutAttitude
	r.launch(eastward()...)
	r.Run(20 * time.Second)
	r.wantWind(5, 270)
	r.land(0.2)
}

func TestAPilotIsToldWhenTheWayHomeNeedsTheReserve(t *testing.T) {
	r := newRig(t, 1, withWind(5, 270))
	r.launch(point(1000, 0, 10))
	r.Run(80 * time.Second)
	r.copter(1).PilotMode(hil.Brake)
	r.until("the alarm", func() bool { return r.Heard("needs its reserve to get home") })
	r.copter(1).PilotMode(hil.RTL)
	r.land(0.15)
	if used := r.copter(1).State().BatteryUsed; used < 0.7 {
		t.Errorf("it came so early that it landed with %.0f%%", 100-100*used)
	}
}

func TestALandingThatTheCopterDoesNotNoticeIsTold(t *testing.T) {
	const alarm = "does not finish its landing"
	for _, whole := range []float32{0, 1} { // whether the wind is whole on the ground
		r := newRig(t, 1, withWind(8, 270), withParam("SIM_WIND_T", whole))
		r.launch(point(-60, 0, 10))
		r.until("the end", func() bool { return !r.anyArmed() || r.Heard(alarm) })
		if s := r.copter(1).State(); r.Heard(alarm) != (whole == 1) || fromHomeM(s) > 3 {
			t.Errorf("told %t in %+v", r.Heard(alarm), s)
		}
	}
}

// survives reports whether a copter gets home if the wind rises by some speed just as it turns
// back from the edge of its reach, straight downwind.
func survives(t *testing.T, windMPS, riseMPS float32) bool {
	r := newRig(t, 1, withWind(windMPS, 270))
	r.launch(line(50, 0, 4000, 0))
	furthestM := 0.0
	r.until("the turn", func() bool {
		awayM := fromHomeM(r.copter(1).State())
		furthestM = max(furthestM, awayM)
		return awayM < furthestM-1
	})
	r.copter(1).SetParam("SIM_WIND_SPD", windMPS+riseMPS)
	r.until("down or flat", func() bool { return !r.anyArmed() || r.copter(1).State().BatteryUsed >= 1 })
	return !r.anyArmed()
}

func TestTheLargestSuddenChangeThatIsSurvived(t *testing.T) {
	for windMPS, riseMPS := range map[float32]float32{0: 3.9, 3: 2.6, 5: 1.7, 8: 0.7} {
		if !survives(t, windMPS, riseMPS) || survives(t, windMPS, 1.5*riseMPS) {
			t.Errorf("in %g m/s it is no longer about %g m/s", windMPS, riseMPS)
		}
	}
}
