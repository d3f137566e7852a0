package fleet

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func TestTheSoonerACopterRunsOutOfWorkTheLessItCanWait(t *testing.T) {
	north := func(m float64) geo.Position {
		return geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8}).Unproject(r2.Vec{Y: m})
	}
	pointAt := func(m float64) task.Task {
		return task.Task{Kind: task.Point, Path: []geo.Position{north(m)}, RadiusM: 5}
	}
	j := &job{config: DefaultConfig(), ledger: progress.NewLedger([]state.Task{{Task: pointAt(100)}, {Task: pointAt(900)}}, sortie.DefaultSettings())}
	j.config.Airframe.SpeedMPS = 10
	// bound is a copter on its way to a point, which may be no task any more.
	bound := func(c custody, layer int, m float64) *copter {
		k := newCopter(j, &ardupilot.Station{Now: func() time.Time { return j.now }}, 1)
		visit := mission.Step{
			Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, LatDeg: north(m).LatDeg, LonDeg: north(m).LonDeg},
			Work: []mission.Work{{Target: pointAt(m).Key()}},
		}
		k.Restore(&ardupilot.Block{Steps: []mission.Step{visit, {}, {}}, Layer: layer}, nil, c == flying)
		k.custody, k.Fix.At = c, north(0)
		return k
	}
	recalled := bound(flying, 0, 900)
	recalled.homebound = true
	last := time.Duration(-1)
	for i, k := range []*copter{
		recalled, bound(flying, 0, 2000), bound(flying, 0, 100), bound(flying, 0, 900), bound(grounded, 3, 100), bound(grounded, 0, 100),
	} {
		slack := k.slack()
		if slack <= last || (slack == 0) != (k == recalled) {
			t.Errorf("copter %d can wait for %v, and the one before for %v", i, slack, last)
		}
		last = slack
	}
}
