package ardupilot

import (
	"math"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/airframe"
)

func TestOldAndNewNamesGiveTheSameLimits(t *testing.T) {
	want := airframe.Limits{
		ClimbMPS: 4, DescentMPS: 3, LevelMPS2: 1.2, VerticalMPS2: 2, JerkMPS3: 5, CornerRadiusM: 6,
		LandingPause: 1500 * time.Millisecond, LandingFastMPS: 2.2, LandingSlowBelowM: 7, LandingMPS: 0.3,
	}
	for _, params := range []map[string]float32{{
		"WPNAV_SPEED": 1700, "WPNAV_SPEED_UP": 400, "WPNAV_SPEED_DN": 300, "WPNAV_ACCEL": 120, "WPNAV_ACCEL_Z": 200, "WPNAV_JERK": 5,
		"WPNAV_RADIUS": 600, "RTL_LOIT_TIME": 1500, "LAND_SPEED_HIGH": 220, "LAND_ALT_LOW": 700, "LAND_SPEED": 30,
	}, {
		"WP_SPD": 17, "WP_SPD_UP": 4, "WP_SPD_DN": 3, "WP_ACC": 1.2, "WP_ACC_Z": 2, "WP_JERK": 5,
		"WP_RADIUS_M": 6, "RTL_LOIT_TIME": 1500, "LAND_SPD_HIGH_MS": 2.2, "LAND_ALT_LOW_M": 7, "LAND_SPD_MS": 0.3,
	}} {
		if got := readWith(t, params).Setup(); got.Limits != want || got.SpeedMPS != 17 {
			t.Errorf("got %+v from %v", got, params)
		}
	}
}

func TestAbsurdValuesGiveWayToStockOnes(t *testing.T) {
	for _, value := range []float64{math.NaN(), math.Inf(1), -1e30, 1e30} {
		params := map[string]float32{}
		for name := range paramsByName {
			params[name] = float32(value)
		}
		params["WP_RADIUS_M"], params["LAND_ALT_LOW_M"] = 2, 10 // these have floors
		delete(params, "WPNAV_RADIUS")
		delete(params, "LAND_ALT_LOW")
		r := readWith(t, params)
		if got := r.Setup(); got.Limits != airframe.Stock() || got.SpeedMPS != 10 || !(got.ReservePercent >= 0 && got.ReservePercent <= 100) {
			t.Errorf("%g gave %+v", value, got)
		}
	}
}

func TestLimitsAreClampedAsTheAutopilotDoes(t *testing.T) {
	got := readWith(t, map[string]float32{
		"WPNAV_ACCEL": 900, "ANGLE_MAX": 4500, "PSC_ANGLE_MAX": 20, "WPNAV_RADIUS": 0, "WPNAV_SPEED_DN": -100, "LAND_SPEED": 120, "LAND_ALT_LOW": 0,
	}).Setup().Limits
	if math.Abs(got.LevelMPS2-3.57) > 0.01 || got.CornerRadiusM != 0.05 || got.DescentMPS != 1 || got.LandingFastMPS != 1.2 || got.LandingSlowBelowM != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestTheReserveIsTheFirstLevelThatTrips(t *testing.T) {
	for _, c := range []struct {
		params map[string]float32
		want   float64
	}{
		{map[string]float32{"BATT_LOW_MAH": 990}, 30},
		{map[string]float32{"BATT_CAPACITY": 10000, "BATT_LOW_MAH": 1000, "BATT_CRT_MAH": 2500}, 25},
		{map[string]float32{"BATT_LOW_MAH": 990, "BATT_MONITOR": 0}, 0},
		{map[string]float32{"BATT_LOW_MAH": 990, "BATT_CAPACITY": 0}, 0},
	} {
		if got := readWith(t, c.params).Setup().ReservePercent; got != c.want {
			t.Errorf("%v gave %g%%", c.params, got)
		}
	}
}

func TestMissionsEndInLandWhereAReturnWouldNotSimplyDescend(t *testing.T) {
	for _, c := range []struct {
		params map[string]float32
		want   bool
	}{
		{map[string]float32{"RTL_ALT": 6000}, false},
		{map[string]float32{"RALLY_INCL_HOME": 0}, false},
		{map[string]float32{"RTL_CONE_SLOPE": 0}, true},
		{map[string]float32{"RTL_CONE_SLOPE": 0, "RTL_ALT": 0}, false},
		{map[string]float32{"RTL_CLIMB_MIN": 100}, true},
		{map[string]float32{"RTL_ALT_FINAL_M": 2}, true},
	} {
		if got := readWith(t, c.params).Setup().LandsInPlace; got != c.want {
			t.Errorf("%v gave %v", c.params, got)
		}
	}
}

func TestASetupIsNewOnlyWhenItDiffers(t *testing.T) {
	r := readWith(t, nil)
	before := r.Setup()
	if r.announce(map[string]float32{"FENCE_RADIUS": 50, "FS_GCS_ENABLE": 1, "STAT_RUNTIME": 7}); r.Setup() != before {
		t.Errorf("nothing that a plan uses has changed: %+v", r.Setup())
	}
	if r.announce(map[string]float32{"WPNAV_ACCEL": 100}); r.Setup().Limits.LevelMPS2 != 1 || before.Limits.LevelMPS2 != 2.5 {
		t.Errorf("%+v became %+v", before, r.Setup())
	}
}
