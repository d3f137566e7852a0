package ardupilot

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// Mode is ArduCopter's flight mode.
type Mode uint32

// The modes that we set, named for what they do.
const (
	// MissionMode flies the stored mission.
	MissionMode Mode = 3
	// StopMode stops at once, and then hovers until the battery is empty. GUIDED holds
	// its height whatever the throttle stick does, where LOITER would sink.
	StopMode Mode = 4
	// ReturnMode flies straight home, at a height of the autopilot's choosing.
	ReturnMode Mode = 6
	// LandMode comes straight down.
	LandMode Mode = 9
)

var modeNames = map[Mode]string{
	0: "STABILIZE", 1: "ACRO", 2: "ALT_HOLD", 3: "AUTO", 4: "GUIDED", 5: "LOITER", 6: "RTL", 7: "CIRCLE", 9: "LAND",
	11: "DRIFT", 13: "SPORT", 14: "FLIP", 15: "AUTOTUNE", 16: "POSHOLD", 17: "BRAKE", 18: "THROW", 19: "AVOID_ADSB",
	20: "GUIDED_NOGPS", 21: "SMART_RTL", 22: "FLOWHOLD", 23: "FOLLOW", 24: "ZIGZAG", 25: "SYSTEMID", 26: "AUTOROTATE",
	27: "AUTO_RTL", 28: "TURTLE",
}

// String is the name that a ground station shows.
func (m Mode) String() string {
	if name, ok := modeNames[m]; ok {
		return name
	}
	return fmt.Sprintf("mode %d", uint32(m))
}

// longestDelay is how long a change of mode may take to show, beyond a round trip.
const longestDelay = 5 * time.Second

// ModeControl tells our own changes of mode from anyone else's. While it watches, the
// copter must stay in Ours, or go to Asked. The zero value does not watch.
type ModeControl struct {
	Ours, Asked Mode
	watched     bool
	askedAt     time.Time
	// enteredAt is when it was first seen in the mode that we asked for.
	enteredAt time.Time
}

// Watch takes a mode for ours.
func (m *ModeControl) Watch(ours Mode) { *m = ModeControl{Ours: ours, Asked: ours, watched: true} }

// MayBeStopped allows for a stop that another planner may have asked for, or ended.
func (m *ModeControl) MayBeStopped() {
	if m.Asked = StopMode; m.Ours == StopMode {
		m.Asked = MissionMode
	}
}

// Release leaves the mode to others.
func (m *ModeControl) Release() { *m = ModeControl{askedAt: m.askedAt} }

// Watched reports whether the mode is ours to keep.
func (m *ModeControl) Watched() bool { return m.watched }

// Settled reports whether the copter is in a mode, and no other has been asked for.
func (m *ModeControl) Settled(in Mode) bool { return m.Ours == in && m.Asked == in }

// allows takes the mode in a heartbeat, and reports whether it is of our making.
func (m *ModeControl) allows(now time.Time, seen Mode, roundTrip time.Duration) bool {
	switch {
	case !m.watched:
	case seen == m.Asked && seen != m.Ours:
		m.Ours, m.enteredAt = seen, now
	case seen != m.Ours:
		return false
	case now.Sub(m.askedAt) > longestDelay+roundTrip:
		m.Asked = m.Ours
	}
	return true
}

// AcceptMode takes in the mode of the last heartbeat, and reports whether that is of
// our making.
func (a *Autopilot) AcceptMode() bool {
	was := a.Control.Ours
	ours := a.Control.allows(a.now(), a.Mode, a.RoundTrip())
	if was != a.Control.Ours {
		a.doubtAim()
	}
	if was == MissionMode && a.Control.Ours == StopMode {
		a.keepAim()
	}
	if was != MissionMode && a.Control.Ours == MissionMode {
		a.unsynced = []common.MAV_CMD{speedSetting, triggerSetting}
	}
	return ours
}

// ModeAnswered reports whether the last mode that was asked for would have shown by now.
func (a *Autopilot) ModeAnswered() bool {
	return a.BeatAt.Sub(a.Control.askedAt) > longestDelay+a.RoundTrip()
}

// AskMode makes one try at a change of mode, if it is safe to. It is never repeated
// blindly, since the pilot may have taken the copter in between. then may be nil.
func (a *Autopilot) AskMode(want Mode, then func(error)) {
	if a.confirmMode() {
		a.Control.Asked, a.Control.askedAt = want, a.now()
		a.try(then, common.MAV_CMD_DO_SET_MODE, float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), float32(want))
		if a.Mode == MissionMode && want == StopMode {
			a.keepAim()
		}
	}
}

// confirmMode reports whether a command that could override the pilot may go now:
// only on a heartbeat that has just shown the copter to be ours, and that is newer
// than the last try. Otherwise it asks for such a heartbeat.
func (a *Autopilot) confirmMode() bool {
	const (
		fresh  = 200 * time.Millisecond
		settle = 300 * time.Millisecond
	)
	if a.command.busy() {
		return false
	}
	m := &a.Control
	answered := m.Asked == m.Ours || a.BeatAt.Sub(m.askedAt) > max(settle, a.RoundTrip()*3/2)
	if answered && !a.beatUsed && a.since(a.BeatAt) <= fresh {
		return true
	}
	if a.now().After(a.streams.nextBeatRequestAt) {
		a.streams.nextBeatRequestAt = a.now().Add(settle)
		a.tell(a.send, common.MAV_CMD_REQUEST_MESSAGE, float32(heartbeatID), 0)
	}
	return false
}
