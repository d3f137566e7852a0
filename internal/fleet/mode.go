package fleet

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// flightMode is ArduCopter's custom mode number.
type flightMode uint32

const (
	modeAuto   flightMode = 3
	modeGuided flightMode = 4
	modeRTL    flightMode = 6
)

var modeNames = map[flightMode]string{
	0: "STABILIZE", 1: "ACRO", 2: "ALT_HOLD", 3: "AUTO", 4: "GUIDED", 5: "LOITER", 6: "RTL", 7: "CIRCLE", 9: "LAND",
	11: "DRIFT", 13: "SPORT", 14: "FLIP", 15: "AUTOTUNE", 16: "POSHOLD", 17: "BRAKE", 18: "THROW", 19: "AVOID_ADSB",
	20: "GUIDED_NOGPS", 21: "SMART_RTL", 22: "FLOWHOLD", 23: "FOLLOW", 24: "ZIGZAG", 25: "SYSTEMID", 26: "AUTOROTATE",
	27: "AUTO_RTL", 28: "TURTLE",
}

func (m flightMode) String() string {
	if name, ok := modeNames[m]; ok {
		return name
	}
	return fmt.Sprintf("mode %d", uint32(m))
}

// longestDelay is how long a change of mode may take to show, beyond a round trip.
const longestDelay = 5 * time.Second

// modeControl tells our own changes of mode from anyone else's.
type modeControl struct {
	// watched is set while the copter must stay in the mode that is ours, or go to
	// the one that was asked for.
	watched     bool
	ours, asked flightMode
	askedAt     time.Time
	// enteredAt is when it was first seen in the mode that we asked for.
	enteredAt time.Time
}

func watching(m flightMode) modeControl { return modeControl{watched: true, ours: m, asked: m} }

func (m *modeControl) settled(want flightMode) bool { return m.ours == want && m.asked == want }

// allows takes the mode in a heartbeat, and reports whether it is of our making.
func (m *modeControl) allows(now time.Time, seen flightMode, roundTrip time.Duration) bool {
	switch {
	case !m.watched:
	case seen == m.asked && seen != m.ours:
		m.ours, m.enteredAt = seen, now
	case seen != m.ours:
		return false
	case now.Sub(m.askedAt) > longestDelay+roundTrip:
		m.asked = m.ours
	}
	return true
}

// sureOfMode reports whether a command that could override the pilot may go now:
// only on a heartbeat that has just shown the copter to be ours, and that is newer
// than the last try. Otherwise it asks for such a heartbeat.
func (c *Coordinator) sureOfMode(k *copter) bool {
	const (
		fresh  = 200 * time.Millisecond
		settle = 300 * time.Millisecond
	)
	if k.command.busy() {
		return false
	}
	answered := k.mode.asked == k.mode.ours || k.seen.beatAt.Sub(k.mode.askedAt) > max(settle, k.roundTrip()*3/2)
	if answered && !k.seen.beatUsed && c.since(k.seen.beatAt) <= fresh {
		return true
	}
	if streams := &k.seen.streams; c.now.After(streams.nextBeatRequestAt) {
		streams.nextBeatRequestAt = c.now.Add(settle)
		k.tell(common.MAV_CMD_REQUEST_MESSAGE, float32(heartbeatID), 0)
	}
	return false
}

// awaitBeat makes the next command that needs a heartbeat wait for a new one.
func (t *telemetry) awaitBeat() { t.beatUsed = true }

// askMode makes one try at a change of mode, if it is safe to. It is never
// repeated blindly, since the pilot may have taken the copter in between.
func (c *Coordinator) askMode(k *copter, want flightMode, then func(error)) {
	if c.sureOfMode(k) {
		k.mode.asked, k.mode.askedAt = want, c.now
		change := k.peer.Command(common.MAV_CMD_DO_SET_MODE, float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), float32(want))
		k.command.begin(c.now, change.Once(), then)
	}
}
