package ardupilot

import (
	"testing"
	"time"
)

func TestEveryStepOfAMissionSwitch(t *testing.T) {
	active, next, other := &Block{Start: 1}, &Block{Start: 2}, &Block{Start: 3}
	before := [...]missionSwitch{{idle, active, nil}, {writing, active, next}, {stored, active, next}, {entering, active, next}}
	begun, found, jumped := missionSwitch{writing, active, other}, missionSwitch{stored, active, other}, missionSwitch{entering, active, other}
	in := missionSwitch{idle, next, nil}
	// A row is what an event about the other block makes of each stage.
	for event, row := range map[switchEvent][4]missionSwitch{
		writeBegun:   {begun, begun, begun, before[entering]},
		readBack:     {before[idle], before[stored], before[stored], before[entering]},
		foundInPlace: {found, found, found, before[entering]},
		jumpedTo:     {jumped, jumped, jumped, jumped},
		arrived:      {before[idle], before[writing], in, in},
		abandoned:    {before[idle], before[idle], before[idle], before[idle]},
		activeLost:   {{idle, nil, nil}, {writing, nil, next}, {stored, nil, next}, {entering, nil, next}},
	} {
		for was, want := range row {
			got := before[was]
			if got.apply(event, other); got != want {
				t.Errorf("event %d takes stage %d to %+v, not %+v", event, was, got, want)
			}
		}
	}
}

func TestABlockIsNoLongerHeldOnceAnotherIsWritten(t *testing.T) {
	var s missionSwitch
	first, second := &Block{}, &Block{}
	s.apply(writeBegun, first)
	if s.Holds(first) {
		t.Error("it is held before it was read back")
	}
	if s.apply(readBack, nil); !s.Holds(first) {
		t.Error("it is not held")
	}
	s.apply(writeBegun, second)
	if s.apply(abandoned, nil); s.Holds(first) || s.Holds(second) {
		t.Error("one is held after a write that broke off in their slots")
	}
}

// After a restart, a block may have been written over since it was saved.
func TestOnlyABlockThatWasReadBackIsReused(t *testing.T) {
	var a Autopilot
	saved, read := &Block{}, &Block{verifiedAt: time.Unix(1, 0)}
	if a.Reuse(saved); a.Holds(saved) {
		t.Error("one from the state file is held")
	}
	if a.Reuse(read); !a.Holds(read) {
		t.Error("one that was read back is not")
	}
}
