package fleet

import (
	"math"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

func TestALegAboveTerrainCrossesAClimbAtTheHeightOfTheGroundThere(t *testing.T) {
	// The copter comes from a hill 100 m above the pad that it is about to pass over.
	passing := &copter{pad: pad{amsl: 500}, Autopilot: &ardupilot.Autopilot{}}
	passing.Fix = ardupilot.Fix{At: geo.Position{LatDeg: 47, LonDeg: 8}, AboveHomeM: 30}
	for _, c := range []struct {
		frame   common.MAV_FRAME
		groundM float64
		want    bool
	}{
		{common.MAV_FRAME_GLOBAL_RELATIVE_ALT, 400, false},
		{common.MAV_FRAME_GLOBAL_TERRAIN_ALT, 400, true},
		{common.MAV_FRAME_GLOBAL_TERRAIN_ALT, math.NaN(), true},
	} {
		b := &ardupilot.Block{Steps: []mission.Step{
			{Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, Frame: c.frame, LatDeg: 47.004, LonDeg: 8, AltM: 30}},
		}}
		climb := column{at: geo.Position{LatDeg: 47.002, LonDeg: 8}, lowM: 396, highM: 439, groundM: c.groundM}
		if got := passing.crosses(b, climb, 1000); got != c.want {
			t.Errorf("in %v over ground at %g m: %t", c.frame, c.groundM, got)
		}
	}
}
