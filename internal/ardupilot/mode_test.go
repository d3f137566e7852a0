package ardupilot

import (
	"testing"
	"time"
)

func TestOnlyTheModesThatWeSetAreOurs(t *testing.T) {
	const loiter Mode = 5
	asked := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	type beat struct {
		after time.Duration
		mode  Mode
	}
	for _, c := range []struct {
		name  string
		beats []beat
		ours  bool
	}{
		{"the old mode, and then the new", []beat{{time.Second, MissionMode}, {2 * time.Second, StopMode}}, true},
		{"another mode", []beat{{time.Second, loiter}}, false},
		{"the old mode after the new", []beat{{time.Second, StopMode}, {2 * time.Second, MissionMode}}, false},
		{"the new mode, long after it was not taken", []beat{{7 * time.Second, MissionMode}, {8 * time.Second, StopMode}}, false},
		{"the new mode, within a slow round trip", []beat{{5500 * time.Millisecond, MissionMode}, {8 * time.Second, StopMode}}, true},
	} {
		var m ModeControl
		m.Watch(MissionMode)
		m.Asked, m.askedAt = StopMode, asked
		ours := true
		for _, b := range c.beats {
			ours = ours && m.allows(asked.Add(b.after), b.mode, time.Second)
		}
		if ours != c.ours {
			t.Errorf("%s: ours is %t", c.name, ours)
		}
		if m.Release(); !m.allows(asked, loiter, 0) {
			t.Errorf("%s: it is still watched", c.name)
		}
	}
}
