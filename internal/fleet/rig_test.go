package fleet_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

var (
	point = fleettest.Point
	line  = fleettest.Line
)

// rig is a fleettest.Rig that fails its test.
type rig struct {
	*fleettest.Rig
	t *testing.T
}

// setUp changes the planner's settings and the copters before a test.
type setUp func(*fleet.Config, []hil.CopterSpec)

func newRig(t *testing.T, copters int, changes ...setUp) rig {
	t.Helper()
	return newRigOn(t, nil, copters, changes...)
}

// newRigOn is newRig on ground that is not flat.
func newRigOn(t *testing.T, ground func(geo.Position) float64, copters int, changes ...setUp) rig {
	t.Helper()
	config, specs := fleettest.Config(20000), fleettest.Copters(copters)
	config.Settings.Objective = sortie.Makespan
	for _, change := range changes {
		change(&config, specs)
	}
	made, err := fleettest.New(config, hil.WorldOptions{Seed: 1, Copters: specs, Ground: ground})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("\n" + made.Transcript())
		}
	})
	made.Run(5 * time.Second)
	return rig{Rig: made, t: t}
}

func withRange(m float64) setUp {
	return func(c *fleet.Config, specs []hil.CopterSpec) {
		c.Airframe.RangeM = m
		for i := range specs {
			specs[i].RangeM = m
		}
	}
}

func job(points, lines int) []task.Task {
	return fleettest.RandomTasks(rand.New(rand.NewPCG(7, 7)), points, lines, 800)
}

func (r rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r rig) until(what string, holds func() bool) {
	r.t.Helper()
	if !r.Until(20*time.Minute, holds) {
		r.t.Fatalf("never happened: %s", what)
	}
}

func (r rig) untilState(want status.State) {
	r.t.Helper()
	if !r.UntilState(40*time.Minute, want) {
		r.t.Fatalf("the job is %s, not %s: %+v", r.Status().State, want, r.Status().Copters)
	}
}

func (r rig) wantHeard(words string) {
	r.t.Helper()
	if !r.Heard(words) {
		r.t.Errorf("the operator was not told %q", words)
	}
}

func (r rig) copter(id int) *hil.Copter { return r.World.Copters[id-1] }

func (r rig) anyArmed() bool {
	return slices.ContainsFunc(r.World.Copters, func(k *hil.Copter) bool { return k.State().Armed })
}

// load uploads tasks and waits for the missions.
func (r rig) load(tasks ...task.Task) {
	r.t.Helper()
	r.must(r.Upload(tasks))
	r.untilState(status.Ready)
}

// launch loads tasks, starts, and waits until every copter is on its way.
func (r rig) launch(tasks ...task.Task) {
	r.t.Helper()
	r.load(tasks...)
	r.must(r.Start())
	r.until("all on their way", func() bool {
		return !slices.ContainsFunc(r.World.Copters, func(k *hil.Copter) bool { return !k.State().Airborne || k.State().Current < 2 })
	})
}

// finish flies to the end, and has the judge check the whole flight.
func (r rig) finish() hil.Verdict {
	r.t.Helper()
	r.untilState(status.Finished)
	verdict := r.Judge()
	if !verdict.Passed() {
		r.t.Error(verdict)
	}
	return verdict
}

// count counts, from now on, the messages to a copter that match.
func (r rig) count(id int, match func(message.Message) bool) *int {
	n, before := new(int), r.Tap
	r.Tap = func(system uint8, m message.Message) bool {
		if int(system) == id && match(m) {
			*n++
		}
		return before == nil || before(system, m)
	}
	return n
}

func isItem(m message.Message) bool {
	_, ok := m.(*common.MessageMissionItemInt)
	return ok
}

func isCommand(commands ...common.MAV_CMD) func(message.Message) bool {
	return func(m message.Message) bool {
		long, ok := m.(*common.MessageCommandLong)
		return ok && slices.Contains(commands, long.Command)
	}
}

// commandsIt matches all but reading and asking for telemetry.
func commandsIt(m message.Message) bool {
	switch m.(type) {
	case *common.MessageCommandLong:
		return !isCommand(common.MAV_CMD_SET_MESSAGE_INTERVAL, common.MAV_CMD_REQUEST_MESSAGE)(m)
	case *common.MessageMissionCount, *common.MessageMissionWritePartialList, *common.MessageMissionItemInt, *common.MessageParamSet:
		return true
	}
	return false
}
