package fleet_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// These are the winds, the telemetry and the orders that could mislead the measure of the wind.

func (r rig) blow(mps float64) {
	for _, k := range r.World.Copters {
		k.SetParam("SIM_WIND_SPD", float32(mps))
	}
}

func withoutAttitude(p mavlink.Packet) bool {
	_, isAttitude := p.Message.(*common.MessageAttitude)
	return !isAttitude
}

func TestLongGustsChangeNeitherTheDragNorThePlan(t *testing.T) {
	for _, c := range []struct{ meanMPS, swingMPS, periodS float64 }{{5, 1.5, 30}, {5, 1.5, 60}, {7, -1.5, 60}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r := newRig(t, 1, withWind(float32(c.meanMPS), 270))
			r.launch(line(50, 0, 4000, 0))
			began, plans := r.Elapsed(), r.Plans
			r.until("down", func() bool {
				r.blow(c.meanMPS + c.swingMPS*math.Sin(2*math.Pi*(r.Elapsed()-began).Seconds()/c.periodS))
				return !r.anyArmed()
			})
			if w := r.Status().Wind; math.Abs(w.SpeedMPS-c.meanMPS) > 2 || r.Plans-plans > 8 {
				t.Errorf("%d plans, and a wind of %v", r.Plans-plans, w)
			}
			r.land(0.2)
		})
	}
}

func TestTheWindIsMeasuredAtTheHeightOfHome(t *testing.T) {
	r := newRig(t, 1, withWind(0, 270), withParam("SIM_WIND_T_ALT", 4))
	low := line(50, 0, 4000, 0)
	low.Altitude, low.OneWay = task.Altitude{Datum: task.AboveHome, M: 4}, true
	r.launch(low)
	r.Run(50 * time.Second)
	r.blow(6)
	r.land(0.2)
}

func TestAnAbsurdVelocityIsNoWind(t *testing.T) {
	r := newRig(t, 1, withWind(3, 270))
	r.launch(eastward()[:3]...)
	r.Run(60 * time.Second)
	plans := r.Plans
	r.Garble = func(p mavlink.Packet) bool {
		if m, ok := p.Message.(*common.MessageGlobalPositionInt); ok {
			m.Vx = math.MaxInt16
		}
		return true
	}
	r.Run(time.Second)
	r.Garble = nil
	r.Run(5 * time.Second)
	r.wantWind(3, 270)
	if r.Run(30 * time.Second); r.Plans > plans {
		t.Errorf("%d plans", r.Plans-plans)
	}
}

func TestAMeasuredWindOutlastsOrdersThatLaunchNothing(t *testing.T) {
	for name, order := range map[string]func(rig){
		"a start on a spent battery": func(r rig) { _ = r.Start() },
		"another airspeed":           func(r rig) { r.setParam("AIRSPEED", 11) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 1, withWind(6, 270))
			r.launch(point(900, 0, 10), point(1900, 0, 10))
			r.land(0.2)
			order(r)
			r.Run(10 * time.Second)
			r.copter(1).SwapBattery(false)
			r.Run(10 * time.Second)
			if r.wantWind(6, 270); r.Status().State == status.Ready {
				t.Error("it was given a mission for calm air")
			}
		})
	}
}

func TestACopterThatCannotMeasureGoesByOneThatCan(t *testing.T) {
	r := newRig(t, 2, withWind(0, 270))
	r.launch(line(50, 300, 1800, 300), line(50, -300, 1800, -300))
	r.Run(20 * time.Second)
	r.Garble = func(p mavlink.Packet) bool { return p.From.System == 1 || withoutAttitude(p) }
	r.blow(6)
	r.land(0.18)
}

func TestACopterThatCannotMeasureIsNamed(t *testing.T) {
	const words = "Copter 1 cannot measure the wind"
	for want, garble := range []func(mavlink.Packet) bool{nil, withoutAttitude} {
		r := newRig(t, 1, withWind(0, 0))
		r.Garble = garble
		r.launch(point(900, 0, 10))
		if r.finish(); strings.Count(r.Transcript(), words) != want {
			t.Errorf("it was not said %d times", want)
		}
	}
}

func TestASlowCopterTellsNothingOfAFastOnesAirspeed(t *testing.T) {
	r := newRig(t, 2, withWind(0, 0), func(c *fleet.Config, specs []hil.CopterSpec) {
		specs[1].AirspeedMPS, specs[1].PowerOn = 20, 3*time.Minute
		c.Copters = map[int]fleet.Airframe{1: {RangeM: 3000}, 2: {SpeedMPS: 18}}
	})
	r.load(point(300, 0, 10))
	r.must(r.Start())
	r.untilState(status.Finished)
	r.Run(2 * time.Minute)
	r.must(r.Upload([]task.Task{point(1300, 0, 10)}))
	if r.Run(10 * time.Second); r.missionReachM(2) < 1200 {
		t.Errorf("%+v", r.Status().Tasks)
	}
}

func TestTooStrongAForecastInTheClimbIsAnAlarm(t *testing.T) {
	r := newRig(t, 1, withWind(0, 0))
	r.load(eastward()...)
	r.must(r.Start())
	r.until("up", func() bool { return r.copter(1).State().Airborne })
	r.Run(2 * time.Second)
	r.setParam("WIND", 12)
	r.Run(2 * time.Second)
	r.wantHeard("too strong for copter 1")
}

func TestAWayHomeThatTheBatteryCannotCoverIsAnAlarm(t *testing.T) {
	for riseMPS, want := range map[float64]int{1: 0, 3: 1} {
		r := newRig(t, 1, withWind(5, 270))
		r.launch(point(1200, 0, 10))
		r.Run(140 * time.Second)
		r.blow(5 + riseMPS)
		r.until("down or flat", func() bool { return !r.anyArmed() || r.copter(1).State().BatteryUsed >= 0.9 })
		if n := strings.Count(r.Transcript(), "Copter 1 cannot get home in this wind"); n != want {
			t.Errorf("after a rise of %g m/s it was said %d times", riseMPS, n)
		}
	}
}

func TestASharpTurnLeavesTheWindAsSureAsItWas(t *testing.T) {
	r := newRig(t, 1, withWind(8, 270))
	r.launch(point(300, 0, 10))
	r.land(0.2)
	r.copter(1).SwapBattery(false)
	r.Run(5 * time.Second)
	r.must(r.Upload([]task.Task{point(450, 0, 10)}))
	if r.Run(10 * time.Second); r.Status().State != status.Ready {
		t.Errorf("%+v in a wind that is known to %g m/s", r.Status().Tasks, r.Status().Wind.DoubtMPS)
	}
}
