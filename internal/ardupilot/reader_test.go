package ardupilot

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/airframe"
)

func TestAStockCopterIsReadQuickly(t *testing.T) {
	r := newRig(t, 1, hil.CopterSpec{})
	took := r.until(1500*time.Millisecond, "a reading", r.Fresh)
	t.Logf("%v and %d messages", took, len(r.sent))
	want := &Setup{Version: Version{Major: 4, Minor: 7}, Limits: airframe.Stock(), SpeedMPS: 10, ReportsPause: true}
	if !reflect.DeepEqual(r.Setup(), want) {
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

func TestAPoorRadioGivesTheSameSetup(t *testing.T) {
	spec := hil.CopterSpec{Params: map[string]float32{"FENCE_ENABLE": 1, "WPNAV_ACCEL": 100, "RTL_ALT_FINAL": 300, "BATT_LOW_MAH": 990}}
	want := newRig(t, 1, spec).read()
	spec.Link = poorRadio
	var times []time.Duration
	for seed := range uint64(200) {
		r := newRig(t, seed, spec)
		times = append(times, r.until(40*time.Second, "a reading", r.Fresh))
		if !reflect.DeepEqual(r.Setup(), want) {
			t.Fatalf("seed %d: got %+v, want %+v", seed, r.Setup(), want)
		}
	}
	slices.Sort(times)
	t.Logf("median %v, slowest %v", times[len(times)/2], times[len(times)-1])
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
