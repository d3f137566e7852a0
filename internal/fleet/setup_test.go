package fleet_test

import (
	"fmt"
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

type parameters = map[string]float32

// withParams gives every copter the same parameters.
func withParams(p parameters) setUp {
	return func(_ *fleet.Config, specs []hil.CopterSpec) {
		for i := range specs {
			specs[i].Params = p
		}
	}
}

func withSpeed(mps float64) setUp {
	return func(c *fleet.Config, _ []hil.CopterSpec) { c.Airframe.SpeedMPS = mps }
}

// wantLeft wants a task, by its place in the list, reported as unflyable for a reason.
func (r rig) wantLeft(i int, why string) {
	r.t.Helper()
	if t := r.Status().Tasks[i]; t.State != status.TaskUnflyable || !strings.Contains(t.Reason, why) {
		r.t.Errorf("%s is %s (%q), not left as %q", t.Name, t.State, t.Reason, why)
	}
}

// topSpeedMPS is the fastest that copter 1 has flown over the ground.
func (r rig) topSpeedMPS() (mps float64) {
	samples := r.World.Tracks()[0].Samples
	for i := 1; i < len(samples); i++ {
		if s := samples[i].At.Sub(samples[i-1].At).Seconds(); s > 0.1 {
			mps = max(mps, geo.DistanceM(samples[i].Position, samples[i-1].Position)/s)
		}
	}
	return mps
}

func TestARecallOrAHoldBesideAZoneKeepsOutOfIt(t *testing.T) {
	for _, c := range []struct{ speedMPS, accel float64 }{{10, 250}, {10, 100}, {15, 250}, {20, 250}, {20, 100}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			// The line leads out from beside the zone to behind it, as seen from home.
			for eastM := -260.0; eastM < 0; eastM += 20 {
				r := newRig(t, 1, withSpeed(c.speedMPS), withParams(parameters{"WPNAV_ACCEL": float32(c.accel)}))
				r.must(r.Fence(keepOut(0, 300, 60)))
				east := line(-600, 420, 400, 420)
				east.OneWay = true
				r.Excuse(east)
				r.launch(east)
				r.untilOnALine()
				r.until("beside the zone", func() bool { return r.copter(1).State().Position.LonDeg > fleettest.At(eastM, 420).LonDeg })
				if int(eastM)%60 == 0 {
					r.must(r.Hold())
					r.Run(3 * time.Second)
				}
				r.must(r.Recall())
				r.untilLanded()
				if verdict := r.Judge(); !verdict.Passed() || verdict.Lines > 0 {
					t.Fatalf("recalled at %.0f m: %v", eastM, verdict)
				}
			}
		})
	}
}

func TestACoptersOwnFenceBoundsItsPlan(t *testing.T) {
	near, far := point(200, 0, 10), point(0, 420, 10)
	t.Run("all have one", func(t *testing.T) {
		r := newRig(t, 2, withParams(parameters{"FENCE_ENABLE": 1}))
		r.Excuse(far)
		r.load(near, far)
		r.wantLeft(1, "own fence")
		r.must(r.Start())
		r.finish()
	})
	t.Run("one has none", func(t *testing.T) {
		r := newRig(t, 2, func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Params = parameters{"FENCE_ENABLE": 1} })
		r.launch(near, far)
		r.finish()
	})
	t.Run("it is switched on after the plan", func(t *testing.T) {
		r := newRig(t, 1)
		r.Excuse(far)
		r.load(near, far)
		r.copter(1).Link.Cut = true // its word of the change is lost
		r.copter(1).SetParam("FENCE_ENABLE", 1)
		r.Run(200 * time.Millisecond)
		r.copter(1).Link.Cut = false
		r.must(r.Start())
		r.finish()
		r.wantLeft(1, "own fence")
	})
	t.Run("it is switched on in flight", func(t *testing.T) {
		r := newRig(t, 1)
		r.Excuse(far)
		r.launch(far)
		r.copter(1).SetParam("FENCE_ENABLE", 1)
		r.finish()
	})
}

func TestATaskThatCostAFailsafeIsNotPassedOnBlindly(t *testing.T) {
	far, other := point(0, 600, 10), point(100, -100, 10)
	flyer := func(r rig) *hil.Copter {
		r.must(r.Start())
		r.until("one is on its way", func() bool { return r.Status().Tasks[0].Copter > 0 && r.Status().State == status.Flying })
		k := r.copter(r.Status().Tasks[0].Copter)
		r.until("it is far out", func() bool { return geo.DistanceM(k.State().Position, far.Path[0]) < 320 })
		return k
	}
	t.Run("a fence that could not be read", func(t *testing.T) {
		r := newRig(t, 2, func(_ *fleet.Config, specs []hil.CopterSpec) {
			for i := range specs {
				specs[i].Params, specs[i].Without = parameters{"FENCE_ENABLE": 1, "FENCE_RADIUS": 300}, []string{"FENCE_TYPE", "FENCE_RADIUS", "FENCE_ENABLE"}
			}
		})
		r.Garble = func(p mavlink.Packet) bool {
			if m, ok := p.Message.(*common.MessageSysStatus); ok {
				m.OnboardControlSensorsEnabled &^= common.MAV_SYS_STATUS_GEOFENCE
			}
			return true
		}
		r.load(far, other)
		flyer(r)
		r.untilState(status.Finished)
		r.wantLeft(0, "had a fence failsafe")
		if breaches := len(slices.DeleteFunc(r.Judge().Violations, func(v hil.Violation) bool { return v.Rule != hil.RuleFence })); breaches != 1 {
			t.Errorf("%d copters breached their fence", breaches)
		}
		r.Kill()
		r.must(r.Boot())
		r.Run(10 * time.Second)
		r.wantLeft(0, "withheld")
		r.must(r.Upload([]task.Task{far, other}))
		r.untilState(status.Ready)
	})
	t.Run("a fence that explains it", func(t *testing.T) {
		r := newRig(t, 2)
		r.load(far, line(100, -100, 700, -100))
		k := flyer(r)
		k.SetParam("FENCE_RADIUS", 100)
		k.SetParam("FENCE_ENABLE", 1)
		r.untilState(status.Finished)
		if s := r.Status(); s.Counts.Done != 2 {
			t.Errorf("the copter without a fence did not do it: %+v", s.Tasks)
		}
	})
	t.Run("two of unknown cause", func(t *testing.T) {
		r := newRig(t, 3)
		r.load(far)
		for range 2 {
			flyer(r).Failsafe(hil.RTL)
			r.Run(15 * time.Second)
		}
		r.wantLeft(0, "2 copters had a failsafe")
	})
}

func TestTheSpeedHoldsOnEveryFirmware(t *testing.T) {
	for _, firmware := range []string{"4.3", "4.4", "", "4.8"} {
		r := newRig(t, 1, withSpeed(6), func(_ *fleet.Config, specs []hil.CopterSpec) { specs[0].Firmware = firmware })
		r.load(point(400, 0, 10))
		r.must(r.Start())
		r.until("armed", r.anyArmed)
		r.Run(2 * time.Second)
		r.Kill() // the mission must do it alone
		r.untilLanded()
		if mps := r.topSpeedMPS(); mps < 5.8 || mps > 6.2 {
			t.Errorf("firmware %q flew at %.1f m/s", firmware, mps)
		}
	}
}

func TestACopterKeepsToItsOwnLowerSpeedUnlessOneIsSet(t *testing.T) {
	for set, want := range map[float64]float64{0: 5, 8: 8} {
		r := newRig(t, 1, withSpeed(set), withParams(parameters{"WPNAV_SPEED": 500}))
		r.launch(point(400, 0, 10))
		r.finish()
		if mps := r.topSpeedMPS(); mps < want-0.2 || mps > want+0.2 {
			t.Errorf("with a speed of %g it flew at %.1f m/s", set, mps)
		}
	}
}

func TestTheBatteryFailsafeIsAFloorUnderTheReserve(t *testing.T) {
	r := newRig(t, 1, withRange(5000), withParams(parameters{"BATT_LOW_MAH": 0.45 * 3300, "BATT_FS_LOW_ACT": 2}))
	r.launch(job(30, 0)...)
	r.untilLanded()
	if used := r.copter(1).State().BatteryUsed; r.Heard("failsafe: its tasks") || used > 0.55 || used < 0.4 {
		t.Errorf("it used %.0f%% of its battery", 100*used)
	}
}

func TestACopterWithARallyPointLandsAtHome(t *testing.T) {
	r := newRig(t, 1, withParams(parameters{"RALLY_INCL_HOME": 0}), func(_ *fleet.Config, specs []hil.CopterSpec) {
		at := fleettest.At(150, 0)
		specs[0].Rally = []mavlink.Item{{Command: common.MAV_CMD_NAV_RALLY_POINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: at.LatDeg, LonDeg: at.LonDeg, AltM: 30}}
	})
	r.launch(point(0, 300, 10))
	r.must(r.Upload([]task.Task{point(0, 300, 10), point(100, 300, 10)}))
	r.finish()
}

func TestTheOperatorIsToldOfTheSetUpBeforeTheStart(t *testing.T) {
	r := newRig(t, 2, withParams(parameters{"FENCE_ENABLE": 1, "FS_GCS_ENABLE": 1, "SIM_BATT_VOLTAGE": 25, "BATT_LOW_MAH": 1200}))
	r.load(point(100, 0, 10))
	r.Run(5 * time.Second)
	standing := strings.Join(append(r.Status().Warnings, r.Status().Advice...), "\n")
	for _, words := range []string{"300 m", "FS_GCS_ENABLE", "BATT_LOW_VOLT", "BATT_LOW_MAH", "camera"} {
		if !r.Shown(words) || strings.Count(standing, words) == 0 {
			t.Errorf("nothing about %s in:\n%s", words, standing)
		}
	}
	r.wantHeard("Copters 1, 2: ")
}

func TestACopterThatDoesNotHearUsIsCalledSo(t *testing.T) {
	t.Run("from the beginning", func(t *testing.T) {
		r := newRig(t, 1, withParams(parameters{"MAV_OPTIONS": 1}))
		r.Run(15 * time.Second)
		if note := r.Status().Copters[0].Note; !strings.Contains(note, "does not hear us") || !strings.Contains(note, "MAV_OPTIONS") || !strings.Contains(note, "routing table") {
			t.Errorf("its note is %q", note)
		}
		r.copter(1).SetParam("MAV_OPTIONS", 0)
		r.launch(point(100, 0, 10))
		r.finish()
	})
	t.Run("in flight", func(t *testing.T) {
		r := newRig(t, 1)
		r.launch(point(900, 0, 10))
		r.copter(1).SetParam("MAV_OPTIONS", 1)
		r.Run(20 * time.Second)
		if r.Recall() == nil {
			t.Error("a recall that it cannot hear was acknowledged as done")
		}
		r.wantHeard("not being carried out by copter 1, which does not hear us")
	})
}

func TestASlowCopterIsChargedForAnOutageAtItsOwnSpeed(t *testing.T) {
	r := newRig(t, 1, withRange(12000), withParams(parameters{"WPNAV_SPEED": 400, "BATT_MONITOR": 0}))
	r.launch(point(1500, 0, 10))
	r.powerCut(200 * time.Second)
	r.finish()
}
