package sortie_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
)

func randomLimits(rng *rand.Rand) airframe.Limits {
	l := airframe.Limits{
		ClimbMPS: between(rng, 1, 5), DescentMPS: between(rng, 1, 4),
		LevelMPS2: between(rng, 1, 5), VerticalMPS2: between(rng, 0.5, 3), JerkMPS3: []float64{1, 1, 2, 5, 15}[rng.IntN(5)],
		CornerRadiusM: []float64{0.5, 2, 2}[rng.IntN(3)],
		LandingPause:  time.Duration(rng.IntN(10)) * time.Second,
		LandingMPS:    between(rng, 0.3, 1), LandingSlowBelowM: between(rng, 5, 15),
	}
	l.LandingFastMPS = l.DescentMPS
	return l
}

// paramsOf gives a simulated copter a vehicle's limits.
func paramsOf(v mission.Vehicle) map[string]float32 {
	l := cmp.Or(v.Limits, airframe.Stock())
	cm := func(m float64) float32 { return float32(100 * m) }
	return map[string]float32{
		"WPNAV_SPEED_UP": cm(l.ClimbMPS), "WPNAV_SPEED_DN": cm(l.DescentMPS), "WPNAV_ACCEL": cm(l.LevelMPS2),
		"WPNAV_ACCEL_Z": cm(l.VerticalMPS2), "WPNAV_JERK": float32(l.JerkMPS3), "WPNAV_RADIUS": cm(l.CornerRadiusM),
		"RTL_LOIT_TIME": float32(l.LandingPause.Milliseconds()), "LAND_SPEED": cm(l.LandingMPS), "LAND_ALT_LOW": cm(l.LandingSlowBelowM),
	}
}

func TestCoptersWithTheirOwnLimitsFlyThePlansWithinTheirCost(t *testing.T) {
	flyRandomJobs(t, func(rng *rand.Rand, v *mission.Vehicle) {
		v.SpeedMPS, v.Limits = float64(3+rng.IntN(18)), randomLimits(rng)
		v.LandsInPlace, v.ForgetsSpeed = rng.IntN(2) == 0, rng.IntN(2) == 0
	})
}

func TestSlightTurnsCostAFastCopterWithATightRadiusNoMoreThanPlanned(t *testing.T) {
	r := request(1, 60e3, line(0, 300, 30, 600, 30, 900, 60, 1200, 60, 1500, 90, 1800))
	v := &r.Vehicles[0]
	v.SpeedMPS, v.Limits = 19, airframe.Stock()
	v.Limits.LevelMPS2, v.Limits.CornerRadiusM = 4.7, 0.5
	missions := complete(t, r).Missions
	if _, usedM := flyMissions(t, r, missions); usedM[0] > 1.01*missions[0].CostM {
		t.Errorf("it used %.0f m of its range, and was to use %.0f m", usedM[0], missions[0].CostM)
	}
}

func TestACoptersLeastReserveIsAFloorUnderTheReserve(t *testing.T) {
	r := request(1, 4000, point(1000, 0))
	r.Vehicles[0].LeastReservePercent = 10
	complete(t, r)
	r.Vehicles[0].LeastReservePercent = 40
	result := plan(t, r)
	wantLeft(t, result, "needs a range of 4.")
	r.Vehicles[0].RangeM, r.Vehicles[0].FullRangeM = result.Unassigned[0].NeedsRangeM+1, result.Unassigned[0].NeedsRangeM+1
	complete(t, r)
}

func commands(m sortie.Mission) (all []common.MAV_CMD) {
	for _, s := range m.Steps {
		all = append(all, s.Item.Command)
	}
	return all
}

func TestAMissionIsWrittenForItsCoptersHabits(t *testing.T) {
	const takeoff, speed, waypoint = common.MAV_CMD_NAV_TAKEOFF, common.MAV_CMD_DO_CHANGE_SPEED, common.MAV_CMD_NAV_WAYPOINT
	const trigger = common.MAV_CMD_DO_SET_CAM_TRIGG_DIST
	for _, c := range []struct {
		landsInPlace, forgetsSpeed bool
		want                       []common.MAV_CMD
	}{
		{true, false, []common.MAV_CMD{takeoff, speed, trigger, waypoint, waypoint, common.MAV_CMD_NAV_LAND}},
		{false, true, []common.MAV_CMD{takeoff, trigger, waypoint, speed, waypoint, waypoint, common.MAV_CMD_NAV_RETURN_TO_LAUNCH}},
	} {
		t.Run(fmt.Sprint(c.want), func(t *testing.T) {
			r := request(1, 5000, point(300, 0))
			r.Vehicles[0].Camera.Absent = true
			r = hold(r, complete(t, r))
			r.Vehicles[0].LandsInPlace, r.Vehicles[0].ForgetsSpeed = c.landsInPlace, c.forgetsSpeed
			result := complete(t, r)
			if got := commands(result.Missions[0]); !slices.Equal(got, c.want) {
				t.Fatalf("got %v", got)
			}
			r = hold(r, result)
			for _, next := range []sortie.Request{r, fly(r, 0, 0.5), fly(r, 0.5, 0.5)} {
				if len(changed(complete(t, next))) > 0 {
					t.Error("it is not kept")
				}
			}
			r.Vehicles[0].MaxItems = len(c.want) - 1
			wantLeft(t, plan(t, r), "more mission items")
		})
	}
}

// An autopilot does not report reaching a waypoint that a speed item follows.
func TestTheWaypointBeforeTheSpeedDoesNoWork(t *testing.T) {
	r := request(1, 5000, point(0, 0))
	r.Vehicles[0].ForgetsSpeed = true
	if top := complete(t, r).Missions[0].Steps[1]; len(top.Work) > 0 {
		t.Errorf("got %+v", top)
	}
}
