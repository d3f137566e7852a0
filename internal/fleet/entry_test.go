package fleet

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

func TestABentLineIsJoinedHalfWayOnlyWithTheCameraOn(t *testing.T) {
	north := func(m float64) geo.Position {
		return geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8}).Unproject(r2.Vec{Y: m})
	}
	line := task.Task{Kind: task.Line, Path: []geo.Position{north(0), north(100), north(400)}}
	to := func(m float64, covering ...mission.Span) mission.Step {
		s := mission.Step{Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, LatDeg: north(m).LatDeg, LonDeg: north(m).LonDeg}}
		for _, span := range covering {
			s.Work = append(s.Work, mission.Work{Target: line.Key(), Span: span})
		}
		return s
	}
	next := &ardupilot.Block{Steps: []mission.Step{to(0), to(100, mission.Span{ToM: 100}), to(400, mission.Span{FromM: 100, ToM: 400}), to(0), {}}}
	for _, c := range []struct {
		name   string
		flying mission.Step
		want   int
	}{
		{"on the line", to(300, mission.Span{FromM: 100, ToM: 300}), 2},
		{"at the end of its share", to(201, mission.Span{FromM: 100, ToM: 201}), 1},
		{"past the end of its share", to(300), 1},
	} {
		j := &job{config: DefaultConfig(), ledger: progress.NewLedger([]state.Task{{Task: line}}, sortie.DefaultSettings())}
		j.ledger.Resume(map[string]state.Progress{line.Key(): {Flown: mission.Spans{{ToM: 200}}}})
		k := newCopter(j, &ardupilot.Station{Now: func() time.Time { return j.now }}, 1)
		k.Restore(&ardupilot.Block{Steps: []mission.Step{c.flying, to(0), {}}}, nil, true)
		k.Fix.At = north(200)
		if got := k.firstUndone(next); got != c.want {
			t.Errorf("%s: it joins at step %d, not %d", c.name, got, c.want)
		}
	}
}

func TestAJumpWaitsForACopterThatIsStillBrakingTowardsIt(t *testing.T) {
	at := func(eastM, northM float64) geo.Position {
		return geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8}).Unproject(r2.Vec{X: eastM, Y: northM})
	}
	j := &job{config: DefaultConfig()}
	j.config.Airframe.RangeM = 1e4
	fly := func(id int, from geo.Position, upM float64, to mission.Step) *copter {
		k := newCopter(j, &ardupilot.Station{Now: func() time.Time { return j.now }}, id)
		k.Restore(&ardupilot.Block{Steps: []mission.Step{to}, Restarted: true}, nil, true)
		k.custody, k.Home, k.Setup, k.Fix = flying, at(float64(20*id), -500), &ardupilot.Setup{Limits: airframe.Stock()}, ardupilot.Fix{At: from, AboveHomeM: upM}
		j.copters = append(j.copters, k)
		return k
	}
	// The other has just been sent north. This one, 22 m east of it, is to come down through its height.
	other, k := fly(1, at(0, 0), 30, waypointAt(at(0, 300), 30)), fly(2, at(22, 0), 40, waypointAt(at(22, 0), 40))
	down := &assignment{Block: &ardupilot.Block{Steps: []mission.Step{waypointAt(at(22, 0), 20)}}}
	for _, eastMPS := range []float64{0, 10} {
		if other.Fix.VelocityMPS.X = eastMPS; k.waitsForOthers(down, 0) != (eastMPS > 0) {
			t.Errorf("wrong with the other at %g m/s", eastMPS)
		}
	}
}
