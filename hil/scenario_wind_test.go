package hil_test

import (
	"maps"
	"math"
	"os"
	"testing"

	"github.com/onboard/onboard/hil"
)

// TestWindScenarios flies four points out to 1.9 km east of home on SITL, with a 5,000 mAh battery
// and a planner that is told nothing of the wind. The coordinator's tests do so on the built-in copters.
func TestWindScenarios(t *testing.T) {
	if os.Getenv(sitlVariables[""]) == "" {
		t.Skip("skipped: there is no ArduCopter SITL binary")
	}
	onboard := buildOnboard(t)
	for _, c := range []struct {
		name             string
		mps, fromDeg     float32
		more             params
		airspeedMPS      float64
		leastDone        int
		leastLeftPercent float64
	}{
		{"calm", 0, 0, nil, 10, 4, 15},
		{"5 from the west", 5, 270, nil, 10, 2, 15},
		{"8 from the west", 8, 270, nil, 10, 1, 15},
		{"5 from the north", 5, 0, nil, 10, 2, 15},
		{"8 from the north", 8, 0, nil, 10, 1, 15},
		{"5 from the south-east", 5, 135, nil, 10, 2, 15},
		{"8 from the south-east", 8, 135, nil, 10, 1, 15},
		{"8 with turbulence", 8, 270, params{"SIM_WIND_TURB": 1}, 10, 1, 15},
		{"5 with strong turbulence", 5, 270, params{"SIM_WIND_TURB": 3}, 10, 2, 15},
		{"8 with strong turbulence", 8, 270, params{"SIM_WIND_TURB": 3}, 10, 0, 15},
		{"a sleeker frame in calm air", 0, 0, nil, 16, 4, 15},
		{"a sleeker frame in 5", 5, 270, nil, 16, 2, 15},
		{"a sleeker frame in 8", 8, 270, nil, 16, 1, 15},
		{"a lean limit of 25 degrees and the autopilot's estimate", 5, 270, params{"ANGLE_MAX": 2500, "EK3_DRAG_MCOEF": 0.21, "EK3_DRAG_BCOEF_X": 17.2, "EK3_DRAG_BCOEF_Y": 17.2}, 10, 1, 15},
		{"too much", 20, 270, params{"SIM_WIND_T_ALT": 60}, 10, 0, 90},
	} {
		t.Run(c.name, func(t *testing.T) {
			// The wind is whole from 10 m up. In 8 m/s on the ground, ArduCopter never knows that it has landed.
			spec := hil.CopterSpec{AirspeedMPS: c.airspeedMPS, Params: params{"BATT_CAPACITY": 5000, "SIM_WIND_SPD": c.mps, "SIM_WIND_DIR": c.fromDeg, "SIM_WIND_T_ALT": 10}}
			maps.Copy(spec.Params, c.more)
			s := sitlSite(t, scenario{copters: []hil.CopterSpec{spec}})
			f := newFlight(t, onboard, s, scenario{flags: []string{"--range", "6000"}})
			for _, eastM := range []float64{500, 1000, 1500, 1900} {
				f.job.Disks = append(f.job.Disks, hil.Disk{Centre: f.place(eastM, 90), RadiusM: 10, Optional: true})
			}
			f.sendAndStart()
			f.until("the takeoff", func() bool { return f.copters[0].latest().Airborne })
			f.until("the landing", func() bool { return f.landed() && !f.status.Busy })
			wind, leftPercent := f.status.Wind, 100-100*f.copters[0].latest().BatteryUsed
			t.Logf("%d done, %.0f%% left, wind %+v", f.status.Counts.Done, leftPercent, wind)
			if f.status.Counts.Done < c.leastDone || leftPercent < c.leastLeftPercent || wind == nil || c.leastDone > 0 && math.Abs(wind.SpeedMPS-float64(c.mps)) > 1.5 {
				t.Error("too little was done or left, or the wind is wrong")
			}
			if c.leastDone > 0 {
				f.judge()
			}
		})
	}
}
