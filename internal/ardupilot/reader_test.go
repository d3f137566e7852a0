package ardupilot

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func TestAStockCopterIsReadQuickly(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	took := r.until(1500*time.Millisecond, "a reading", r.Fresh)
	t.Logf("%v and %d messages", took, len(r.sent))
	want := &Setup{Version: Version{Major: 4, Minor: 7}, Limits: airframe.Stock(), SpeedMPS: 10, ReturnM: 15, FenceRead: true}
	want.Camera.Absent, want.Camera.Fixed, want.countsByStatus = true, true, true
	if want.LeanMPS2 = r.Setup().LeanMPS2; math.Abs(want.LeanMPS2-airframe.StockLeanMPS2) > 0.001 || !reflect.DeepEqual(r.Setup(), want) {
		t.Errorf("got %+v", r.Setup())
	}
}

func TestARefreshIsCheapAndKeepsAnUnchangedSetup(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{Link: hil.Link{Delay: 100 * time.Millisecond}})
	before := r.read()
	r.sent = nil
	r.Refresh()
	if r.Fresh() || r.Setup() != before {
		t.Error("the old setup must stay, and not be fresh")
	}
	r.until(time.Second, "a refresh", r.Fresh)
	if r.Setup() != before || len(r.sent) > int(paramCount)+10 {
		t.Errorf("%d messages gave %+v", len(r.sent), r.Setup())
	}
}

func TestEveryReleaseIsRead(t *testing.T) {
	for _, firmware := range []string{"4.3", "4.4", "4.8"} {
		r := newRig(t, 1, hil.CopterSpec{
			Firmware: firmware, Params: map[string]float32{"WPNAV_ACCEL": 100, "WPNAV_SPEED": 1500, "BATT_FS_LOW_ACT": 2},
		})
		r.until(time.Second, firmware, r.Fresh)
		got, limits, old := r.Setup(), airframe.Stock(), firmware != "4.8"
		limits.LevelMPS2 = 1
		if !strings.HasPrefix(got.Version.String(), firmware) || got.Limits != limits || got.SpeedMPS != 15 || got.ForgetsSpeed != old {
			t.Errorf("%s: got %+v", firmware, got)
		}
		if found := r.findings(Flight{LowM: 30, HighM: 30, NoPhotos: true}); found != "" {
			t.Errorf("%s: %s", firmware, found)
		}
	}
}

func TestOtherFirmwareIsReadAnewAndTooOldAOneIsAProblem(t *testing.T) {
	r := readWith(t, map[string]float32{"WP_ACC": 1})
	r.Handle(r.world.Now(), mavlink.Packet{From: remote, Message: &common.MessageAutopilotVersion{FlightSwVersion: 4<<24 | 2<<16 | 3<<8}})
	if r.read().Limits != airframe.Stock() || !strings.HasPrefix(r.findings(usualFlight), "problem: ArduCopter 4.2.3 is older than 4.3") {
		t.Errorf("%+v\n%s", r.Setup(), r.findings(usualFlight))
	}
}

func TestAMissingParameterIsDoneWithoutAndNamed(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{Params: map[string]float32{"WPNAV_ACCEL": 100}, Without: []string{"WPNAV_ACCEL", "FENCE_ENABLE"}})
	r.until(1500*time.Millisecond, "a reading", r.Fresh)
	if got := r.findings(usualFlight); r.Setup().Limits != airframe.Stock() || !strings.Contains(got, "does not tell WPNAV_ACCEL:") {
		t.Errorf("%+v\n%s", r.Setup(), got)
	}
}

func TestEveryLinkGivesTheSameFirstSetup(t *testing.T) {
	spec := hil.CopterSpec{
		Params: map[string]float32{"FENCE_ENABLE": 1, "WPNAV_ACCEL": 100, "RALLY_INCL_HOME": 0, "BATT_LOW_MAH": 990},
		Fence:  task.ZonesToItems([]task.Zone{field, mast}), Rally: rallyPoint,
	}
	good := newRig(t, 1, spec)
	want, wantFindings := good.read(), good.findings(usualFlight)
	for name, link := range map[string]hil.Link{
		"poor":       poorRadio,
		"lagging":    {Delay: 3 * time.Second, Loss: 0.05},
		"reordering": {Loss: 0.1, Duplication: 0.3, Jitter: time.Second},
		"crowded":    {Loss: 0.1, BytesPerS: 500},
	} {
		spec.Link = link
		var times []time.Duration
		for seed := range uint64(seeds) {
			r := newRig(t, seed, spec)
			times = append(times, r.until(3*time.Minute, name, r.Fresh))
			if !reflect.DeepEqual(r.Setup(), want) || r.findings(usualFlight) != wantFindings {
				t.Fatalf("%s, seed %d: got %+v\n%s", name, seed, r.Setup(), r.findings(usualFlight))
			}
		}
		slices.Sort(times)
		t.Logf("%s: median %v, slowest %v", name, times[len(times)/2], times[len(times)-1])
	}
}

const seeds = 100

func TestACutAtAnyMomentMakesNothingMissingAndNobodyDeaf(t *testing.T) {
	spec := hil.CopterSpec{Params: map[string]float32{"FENCE_ENABLE": 1, "BATT_LOW_MAH": 990}}
	want := newRig(t, 1, spec).read()
	for before := range time.Duration(15) {
		r := newRig(t, 1, spec)
		r.run(before * step)
		r.drop, r.rewrite = func(message.Message) bool { return true }, func(message.Message) message.Message { return nil }
		r.run(time.Minute)
		r.drop, r.rewrite = nil, nil
		r.until(10*time.Second, "a reading", func() bool { return r.Fresh() || r.deaf() })
		if r.deaf() || !reflect.DeepEqual(r.Setup(), want) {
			t.Errorf("cut after %v: got %+v", before*step, r.Setup())
		}
	}
}

func TestWatchingAPoorRadioCostsLittleAndChangesNothing(t *testing.T) {
	const watched = 2 * time.Hour
	r := newRig(t, 1, hil.CopterSpec{Link: poorRadio})
	first := r.read()
	r.sent = nil
	for range watched / step {
		if r.step(); r.deaf() || r.Setup() != first || !r.Fresh() {
			t.Fatalf("deaf %v, fresh %v, %+v", r.deaf(), r.Fresh(), r.Setup())
		}
	}
	if perS := float64(len(r.sent)) / watched.Seconds(); perS > 2 {
		t.Errorf("%.2f messages a second", perS)
	}
}

func TestAnUnannouncedChangeIsFoundWithThoseMadeBesideIt(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	r.read()
	r.rewrite = func(m message.Message) message.Message {
		if value, ok := m.(*common.MessageParamValue); ok && (value.ParamId == "WPNAV_ACCEL" || value.ParamId == "LAND_SPEED") {
			return &common.MessageParamValue{ParamId: value.ParamId, ParamValue: 100}
		}
		return m
	}
	r.until(15*time.Second, "the vital change", func() bool { return r.Setup().Limits.LevelMPS2 == 1 })
	r.until(time.Second, "the other", func() bool { return r.Setup().Limits.LandingMPS == 1 })
}

func TestACopterThatTellsNoParametersGetsAStockSetupUntilItDoes(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{Params: map[string]float32{"WPNAV_ACCEL": 100}})
	r.drop = is[*common.MessageParamRequestRead]
	r.until(25*time.Second, "a setup", r.Fresh)
	if got := r.findings(usualFlight); r.deaf() || r.Setup().Limits != airframe.Stock() || !strings.HasPrefix(got, "problem: it tells no parameters") {
		t.Errorf("%+v\n%s", r.Setup(), got)
	}
	r.Refresh()
	r.until(time.Second, "a refresh", r.Fresh)
	r.drop = nil
	r.until(5*time.Second, "its own limits", func() bool { return r.Setup().Limits.LevelMPS2 == 1 })
}

func TestACopterThatHidesItsFenceAndVersionStillGetsASetup(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{Params: map[string]float32{"FENCE_ENABLE": 1}})
	r.drop = is[*common.MessageMissionRequestList]
	r.rewrite = func(m message.Message) message.Message {
		if is[*common.MessageAutopilotVersion](m) {
			return nil
		}
		return m
	}
	r.until(25*time.Second, "a setup", r.Fresh)
	got := r.findings(usualFlight)
	if !r.Setup().ForgetsSpeed || !strings.Contains(got, "problem: it does not show its fence") || !strings.Contains(got, "firmware version") {
		t.Errorf("%+v\n%s", r.Setup(), got)
	}
	r.Refresh()
	r.until(time.Second, "a refresh", r.Fresh)
	r.drop, r.rewrite = nil, nil
	r.until(time.Minute, "both, later", func() bool { return !r.Setup().ForgetsSpeed && !strings.Contains(r.findings(usualFlight), "its fence") })
}

func TestNoFenceIsAskedForInMAVLink1(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	r.rewrite = func(m message.Message) message.Message {
		if ack, ok := m.(*common.MessageCommandAck); ok {
			return &common.MessageCommandAck{Command: ack.Command, Result: ack.Result}
		}
		return m
	}
	r.until(2*time.Second, "a setup", r.Fresh)
	r.run(5 * time.Minute)
	if got := r.findings(usualFlight); slices.ContainsFunc(r.sent, is[*common.MessageMissionRequestList]) || !strings.Contains(got, "MAVLink 1") {
		t.Error(got)
	}
}

func TestAnswersToAnotherStationDoNotHideDeafness(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	r.drop = func(message.Message) bool { return true }
	r.until(15*time.Second, "deaf", func() bool {
		for _, m := range []message.Message{
			&common.MessageCommandAck{TargetSystem: 255, TargetComponent: 190},
			&common.MessageMissionCount{TargetSystem: 255, TargetComponent: 190},
			&common.MessageParamValue{ParamId: "STAT_RUNTIME"},
			&common.MessageAutopilotVersion{FlightSwVersion: 4<<24 | 5<<16},
		} {
			r.Handle(r.world.Now(), mavlink.Packet{From: remote, Message: m})
		}
		return r.deaf()
	})
}

func TestADeafCopterShowsAndRecovers(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	for _, when := range []string{"from the start", "later"} {
		r.drop = func(message.Message) bool { return true }
		if took := r.until(15*time.Second, "deaf "+when, r.deaf); took < 9*time.Second {
			t.Errorf("deaf %s after only %v", when, took)
		}
		r.drop = nil
		r.until(2*time.Second, "hearing again", func() bool { return !r.deaf() })
		r.read()
	}
}
