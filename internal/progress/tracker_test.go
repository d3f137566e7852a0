package progress

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var plane = geo.NewPlane(geo.Position{LatDeg: 47, LonDeg: 8})

func at(eastM, northM float64) geo.Position { return plane.Unproject(r2.Vec{X: eastM, Y: northM}) }

// trial is a flight north at 10 m/s, along a line from 0 to 200 m and on to a point at 300 m.
type trial struct {
	Tracker
	Flight
	ledger      Ledger
	line, point mission.Work
	uptime      time.Duration
	heightM     float64
	retried     []string
}

func newTrial() *trial {
	line := task.Task{Kind: task.Line, Path: []geo.Position{at(0, 0), at(0, 200)}}
	point := task.Task{Kind: task.Point, Path: []geo.Position{at(0, 300)}, RadiusM: 5}
	r := &trial{ledger: NewLedger([]state.Task{{Task: line}, {Task: point}}, sortie.DefaultSettings()), uptime: time.Minute}
	r.line = mission.Work{Target: line.Key(), Span: mission.Span{ToM: r.ledger.targets[line.Key()].lengthM}}
	r.point = mission.Work{Target: point.Key()}
	to := func(northM float64, work ...mission.Work) mission.Step {
		p := at(0, northM)
		return mission.Step{Item: mavlink.Item{Command: common.MAV_CMD_NAV_WAYPOINT, LatDeg: p.LatDeg, LonDeg: p.LonDeg}, Work: work}
	}
	steps := []mission.Step{to(0), to(200, r.line), to(300, r.point), to(400)}
	r.Flight = Flight{Block: &ardupilot.Block{Steps: steps}, SpeedMPS: 10, Ours: true, OnMission: true}
	return r
}

// report gives a fix and its cursor, some time after the last.
func (r *trial) report(after time.Duration, eastM, northM float64) {
	r.uptime += after
	r.Block.Cursor = max(1, int(northM/100))
	r.Add(ardupilot.Fix{At: at(eastM, northM), AboveHomeM: r.heightM, Uptime: r.uptime})
	r.retried = append(r.retried, r.Credit(r.ledger, r.Flight).Retried...)
}

func (r *trial) fly(eastM, fromM, toM float64) {
	for northM := fromM; northM <= toM; northM += 2.5 {
		r.report(250*time.Millisecond, eastM, northM)
	}
}

func TestWhatCountsAsFlown(t *testing.T) {
	unseen := func(r *trial) {
		r.report(0, 0, 0)
		r.report(35*time.Second, 0, 350)
	}
	turnOff := func(r *trial, northM float64) {
		r.fly(0, 0, 195)
		for eastM := range 8 {
			r.report(250*time.Millisecond, float64(eastM), northM)
		}
		r.fly(8, 200, 220)
		r.fly(0, 222.5, 390)
	}
	for _, c := range []struct {
		name        string
		fly         func(*trial)
		line, point bool
	}{
		{"on the route", func(r *trial) { r.fly(0, 0, 390) }, true, true},
		{"4 m to the side", func(r *trial) { r.fly(4, 0, 390) }, false, true},
		{"2 m too high", func(r *trial) { r.heightM = 2; r.fly(0, 0, 390) }, true, true},
		{"4 m too high", func(r *trial) { r.heightM = 4; r.fly(0, 0, 390) }, false, true},
		{"level under a slope", func(r *trial) { r.Block.Steps[1].Item.AltM = 20; r.fly(0, 0, 390) }, false, true},
		{"6 m to the side", func(r *trial) { r.fly(6, 0, 390) }, false, false},
		{"with a swerve", func(r *trial) { r.fly(0, 0, 100); r.fly(8, 102.5, 110); r.fly(0, 112.5, 390) }, false, true},
		{"turning off 2 m before the line's end", func(r *trial) { turnOff(r, 198) }, true, true},
		{"turning off 3.6 m before it", func(r *trial) { turnOff(r, 196.4) }, false, true},
		{"joining 2 m after its start", func(r *trial) { r.fly(0, 2, 390) }, true, true},
		{"joining 3.6 m after it", func(r *trial) { r.fly(0, 3.6, 390) }, false, true},
		{"with no GPS fix", func(r *trial) { r.DeadReckoning = true; r.fly(0, 0, 390) }, false, false},
		{"by a pilot", func(r *trial) { r.Ours, r.OnMission = false, false; r.fly(0, 0, 390) }, false, false},
		{"unseen", unseen, true, true},
		{"unseen, and too fast", func(r *trial) { r.SpeedMPS = 5; unseen(r) }, false, false},
		{"unseen, on a leg begun anew", func(r *trial) { r.Block.Restarted = true; unseen(r) }, false, true},
		{"unseen, after a stop", func(r *trial) {
			r.Interrupted = true
			r.fly(0, 0, 10)
			r.Interrupted = false
			r.fly(0, 12.5, 50)
			r.report(35*time.Second, 0, 350)
		}, false, true},
		{"unseen, a leg after a stop", func(r *trial) {
			r.Block.Restarted = true
			r.fly(0, 0, 260)
			r.report(10*time.Second, 0, 350)
		}, true, true},
		{"with a gap in a write", func(r *trial) {
			r.Block.Restarted = true
			r.fly(0, 0, 100)
			r.report(3*time.Second, 0, 130)
			r.fly(0, 132.5, 390)
		}, true, true},
		{"the same, after joining from the side", func(r *trial) {
			r.Block.Restarted = true
			r.fly(8, 0, 40)
			r.fly(0, 42.5, 100)
			r.report(3*time.Second, 0, 130)
			r.fly(0, 132.5, 390)
		}, false, true},
		{"unseen, after straying", func(r *trial) { r.Block.Strayed = true; unseen(r) }, false, false},
		{"unseen, with a jump perhaps", func(r *trial) { r.MayHaveJumped = true; unseen(r) }, false, false},
	} {
		r := newTrial()
		if c.fly(r); r.ledger.Owed(r.line) == c.line || r.ledger.Owed(r.point) == c.point {
			t.Errorf("%s: the line is owed: %t, and the point: %t", c.name, r.ledger.Owed(r.line), r.ledger.Owed(r.point))
		}
	}
}

func TestOnlyWhatWasMissedOfALineRemains(t *testing.T) {
	r := newTrial()
	r.fly(0, 0, 100)
	r.fly(8, 102.5, 390)
	left := r.ledger.Remaining(nil)
	if len(left) != 2 || math.Abs(left[0].Flown.LengthM()-100) > 1 || !slices.Equal(r.retried, []string{"line 1", "point 1"}) {
		t.Errorf("%+v remain, and %q are retried", left, r.retried)
	}
	if left := r.ledger.Remaining([]mission.Work{r.point}); len(left) != 1 || !r.ledger.Owed(r.point) {
		t.Errorf("assuming the point done leaves %+v", left)
	}
}

func TestATargetIsGivenUpAfterThreePassesUntilTheNextUpload(t *testing.T) {
	ledger := newTrial().ledger
	for pass := range MostMisses {
		if !ledger.AnyOpen() {
			t.Fatalf("given up after %d", pass)
		}
		r := newTrial()
		r.ledger = ledger
		r.fly(8, 0, 390)
	}
	if ledger.AnyOpen() {
		t.Error("it is not given up")
	}
	if ledger.Reopen(); !ledger.AnyOpen() {
		t.Error("it is given up for good")
	}
}
