package sortie_test

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// flyThrough puts a vehicle in the air at the first of some places, with a waypoint at each of the rest.
func flyThrough(v *mission.Vehicle, upM float64, xy ...float64) {
	lift(v, xy[0], xy[1], upM, v.ID)
	for _, p := range path(xy[2:]...) {
		v.Current = append(v.Current, mission.Step{Item: mavlink.Item{
			Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: p.LatDeg, LonDeg: p.LonDeg, AltM: float32(upM),
		}})
	}
}

func TestMeetsLooksOnlyAsFarAheadAsItIsAsked(t *testing.T) {
	for name, c := range map[string]struct {
		upM    float64
		xy     []float64
		aheadM float64
		want   bool
	}{
		"crossing":          {32, []float64{0, 700, 0, 1400}, 250, true},
		"crossing later":    {32, []float64{0, 700, 0, 1400}, 150, false},
		"a layer above":     {35, []float64{0, 700, 0, 1400}, 250, false},
		"hovering in a way": {30, []float64{0, 902}, 250, true},
	} {
		r := request(2, 0)
		flyThrough(&r.Vehicles[0], 30, -100, 900, 500, 900)
		if flyThrough(&r.Vehicles[1], c.upM, c.xy...); r.Meets(1, c.aheadM) != c.want {
			t.Errorf("%s: want %t", name, c.want)
		}
	}
}

func TestMeetsAllowsForWideCornersAndLooksNoLessFarForThem(t *testing.T) {
	for name, hover := range map[string][]float64{"beside a corner": {90, 889}, "after a corner": {100, 1040}} {
		r := request(2, 0)
		widen(&r.Vehicles[0], 10)
		flyThrough(&r.Vehicles[0], 30, 0, 900, 100, 900, 100, 1400)
		if flyThrough(&r.Vehicles[1], 30, hover...); !r.Meets(1, 250) {
			t.Errorf("it does not meet a copter %s", name)
		}
	}
}
