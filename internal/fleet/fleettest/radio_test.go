package fleettest

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

func TestOnASharedRadioTheOperatorIsAPartyOfItsOwn(t *testing.T) {
	r, err := New(Config(8000), hil.WorldOptions{Seed: 1, Copters: Copters(2), Computers: []hil.ComputerSpec{{Host: 1}}, Radio: &hil.Radio{Loss: 0.1}})
	if err != nil {
		t.Fatal(err)
	}
	planner, operator := r.World.Computers[0], r.World.Computers[1]
	tasks := RandomTasks(rand.New(rand.NewPCG(1, 1)), 6, 1, 400)
	r.World.Cut(operator, planner)
	if err := r.Upload(tasks); !errors.Is(err, mavlink.ErrTimeout) {
		t.Fatalf("an upload that was cut off ended in %v", err)
	}
	r.World.Restore(operator, planner)
	if err := errors.Join(r.Upload(tasks), r.Start()); err != nil {
		t.Fatal(err)
	}
	if !r.UntilState(15*time.Minute, status.Finished) || !r.Judge().Passed() || !r.Shown("Copter") {
		t.Errorf("%v\n%s", r.Judge(), r.Transcript())
	}
}
