package mission

import (
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/mavlink"
)

func TestAFirstCornerIsOvercutOnlyByAWideCopterThatTurnsThereWithoutAStop(t *testing.T) {
	plane := geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8})
	to := func(eastM, northM float64, holdS float32) Step {
		at := plane.Unproject(r2.Vec{X: eastM, Y: northM})
		return Step{Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, Params: [4]float32{holdS}, LatDeg: at.LatDeg, LonDeg: at.LonDeg}}
	}
	for _, c := range []struct {
		radiusM, fromEastM float64
		holdS              float32
		want               bool
	}{{5, 0, 0, true}, {2, 0, 0, false}, {5, 0, 1, false}, {5, -9000, 0, false}} {
		v := Vehicle{Role: Airborne, Home: plane.Unproject(r2.Vec{}), At: plane.Unproject(r2.Vec{X: c.fromEastM}), Limits: airframe.Stock()}
		v.Limits.CornerRadiusM = c.radiusM
		if got := OvercutsFirst(v, []Step{to(0, 200, c.holdS), to(200, 200, 0)}); got != c.want {
			t.Errorf("%+v: got %t", c, got)
		}
	}
}
