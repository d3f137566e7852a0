package sortie_test

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/mavlink"
)

func TestMeetsLooksOnlyAsFarAheadAsItIsAsked(t *testing.T) {
	plane := geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8})
	flying := func(id int, from, to r2.Vec, upM float64) mission.Vehicle {
		v := mission.Vehicle{ID: id, Role: mission.Airborne, Layer: id, Home: plane.Unproject(r2.Vec{X: 10 * float64(id), Y: -900}), At: plane.Unproject(from), AtAMSL: upM}
		if end := plane.Unproject(to); from != to {
			v.Current = []mission.Step{{Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT, LatDeg: end.LatDeg, LonDeg: end.LonDeg, AltM: float32(upM)}}}
		}
		return v
	}
	for name, c := range map[string]struct {
		other  mission.Vehicle
		aheadM float64
		want   bool
	}{
		"crossing":          {flying(2, r2.Vec{Y: -200}, r2.Vec{Y: 500}, 32), 250, true},
		"crossing later":    {flying(2, r2.Vec{Y: -200}, r2.Vec{Y: 500}, 32), 150, false},
		"a layer above":     {flying(2, r2.Vec{Y: -200}, r2.Vec{Y: 500}, 35), 250, false},
		"hovering in a way": {flying(2, r2.Vec{Y: 2}, r2.Vec{Y: 2}, 30), 250, true},
	} {
		r := sortie.Request{Settings: sortie.DefaultSettings(), Vehicles: []mission.Vehicle{flying(1, r2.Vec{X: -100}, r2.Vec{X: 500}, 30), c.other}}
		if got := r.Meets(1, c.aheadM); got != c.want {
			t.Errorf("%s: %t", name, got)
		}
	}
}
