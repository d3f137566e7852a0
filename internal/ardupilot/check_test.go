package ardupilot

import (
	"strings"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

var usualFlight = Flight{LowM: 30, HighM: 40, ReservePercent: 20}

func TestEachFaultIsOneFindingWithItsFix(t *testing.T) {
	type params = map[string]float32
	for _, c := range []struct {
		params     params
		begin, fix string
	}{
		{params{"FENCE_ENABLE": 1}, "advice: FENCE_RADIUS is 300 m", "raise FENCE_RADIUS"},
		{params{"FENCE_AUTOENABLE": 3, "FENCE_TYPE": 1, "FENCE_ALT_MAX": 41}, "problem: FENCE_ALT_MAX is 41 m", "no task above 39 m"},
		{params{"FENCE_ENABLE": 1, "FENCE_TYPE": 8, "FENCE_ALT_MIN": 29}, "problem: FENCE_ALT_MIN is 29 m", "no task below 31 m"},
		{params{"FENCE_ENABLE": 1, "FENCE_TYPE": 1, "FENCE_ALT_MAX_TP": 3}, "problem: FENCE_ALT_MAX is a height above terrain", "set FENCE_ALT_MAX_TP to 1"},
		{params{"FENCE_ENABLE": 1, "FENCE_TYPE": 8, "FENCE_ALT_MIN_TP": 0, "FENCE_ALT_MIN": 590}, "advice: FENCE_ALT_MIN is 590 m above sea level", "leaves room"},
		{params{"FS_GCS_ENABLE": 1}, "problem: FS_GCS_ENABLE is on", "set FS_GCS_ENABLE to 0"},
		{params{"FS_GCS_ENABLE": 1, "FS_OPTIONS": 2}, "advice: FS_GCS_ENABLE is on", "it flies on"},
		{params{"BATT_LOW_MAH": 990}, "advice: BATT_LOW_MAH is 30%", "raised above that, from 20%"},
		{params{"BATT_CRT_MAH": 5000}, "problem: BATT_CRT_MAH is 100%", "BATT_CAPACITY"},
		{params{"BATT_FS_LOW_ACT": 5}, "problem: BATT_FS_LOW_ACT stops the motors", "to 2"},
		{params{"BATT_FS_CRT_ACT": 5}, "advice: BATT_FS_CRT_ACT stops the motors", "to 1"},
		{params{"CAM1_TYPE": 0}, "advice: no camera", "set CAM1_TYPE"},
		{params{"WPNAV_RADIUS": 800}, "advice: WPNAV_RADIUS is 8 m", "set WPNAV_RADIUS to 200"},
		{params{"RTL_ALT_M": 45}, "problem: RTL_ALT_M is 45 m", "set RTL_ALT_M to 30 or less"},
		{params{"RTL_ALT_FINAL": 200}, "problem: RTL_ALT_FINAL is 2 m", "missions end in LAND"},
		{params{"RTL_ALT_TYPE": 1}, "advice: RTL_ALT_TYPE", "set RTL_ALT_TYPE to 0"},
		{params{"MIS_OPTIONS": 5}, "advice: MIS_OPTIONS", "set MIS_OPTIONS to 1"},
		{params{"OA_TYPE": 3}, "advice: OA_TYPE uses BendyRuler", "set OA_TYPE to 2"},
		{params{"OA_TYPE": 2, "OA_OPTIONS": 1}, "advice: with OA_TYPE on it stops", "set OA_OPTIONS to 5"},
	} {
		got := readWith(t, c.params).findings(usualFlight)
		if strings.Count(got, "\n") != 1 || !strings.HasPrefix(got, c.begin) || !strings.Contains(got, c.fix) {
			t.Errorf("%v:\n%s", c.params, got)
		}
	}
}

func TestWhatIsJustWithinBoundsIsNoFinding(t *testing.T) {
	flight := usualFlight
	flight.NoPhotos = true
	r := readWith(t, map[string]float32{"RTL_ALT": 3000, "BATT_LOW_MAH": 660, "CAM1_TYPE": 0, "FENCE_ENABLE": 1, "FENCE_TYPE": 5, "FENCE_ALT_MAX": 42})
	if got := r.findings(flight); got != "" {
		t.Error(got)
	}
	if got := newRig(t, 1, hil.CopterSpec{}).findings(flight); got != "" {
		t.Errorf("before a reading: %s", got)
	}
}

func TestAThresholdThatIsTooLowForThePackIsSaidInTheSameWordsAsItDrains(t *testing.T) {
	r := readWith(t, nil)
	at := func(millivolts uint16) string {
		r.Handle(r.world.Now(), mavlink.Packet{From: remote, Message: &common.MessageSysStatus{VoltageBattery: millivolts}})
		return r.findings(usualFlight)
	}
	if got := at(12_600) + at(65535); got != "" {
		t.Errorf("three cells, and no reading: %s", got)
	}
	full := at(25_200)
	if !strings.HasPrefix(full, "problem: BATT_LOW_VOLT is 10.5 V") || at(16_000) != full {
		t.Errorf("six cells: %s", full)
	}
	if r.Refresh(); at(12_600) != "" {
		t.Error("a refresh must forget the last pack")
	}
}

func TestWhatKeepsAReturnFromUsingWrittenZonesIsNamed(t *testing.T) {
	flight := usualFlight
	flight.WritesFence = true
	got := readWith(t, map[string]float32{"FENCE_TYPE": 3, "OA_TYPE": 0}).findings(flight)
	for _, want := range []string{"set FENCE_ENABLE to 1", "set FENCE_TYPE to 7", "set OA_TYPE to 2"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	if got := readWith(t, map[string]float32{"FENCE_ENABLE": 1, "FENCE_TYPE": 4, "OA_TYPE": 2, "OA_OPTIONS": 4}).findings(flight); got != "" {
		t.Error(got)
	}
}
