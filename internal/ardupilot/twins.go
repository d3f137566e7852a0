package ardupilot

import (
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// TwinsFix is what to do about two copters with one system id.
const TwinsFix = "give each copter its own MAV_SYSID (SYSID_THISMAV before 4.7), and reboot it"

const (
	// A second copter counts as gone when it has not shown for twinMemory.
	twinMemory = 25 * time.Second
	twinTurns  = 2
)

// Twins finds out whether one system id is two copters. Every board ships as
// system 1, and a mission meant for one would then be flown by both.
//
// Its reports are then of two aircraft by turns: a board's uid, or a position and
// an uptime, unlike the last one and like the one before that. A reboot or an
// exchanged aircraft changes only once.
type Twins struct {
	uid, otherUID [18]uint8
	fix, otherFix Fix
	turns         int
	turnedAt      time.Time
}

// Found reports whether two copters have shown themselves of late.
func (t *Twins) Found(now time.Time) bool {
	return t.turns >= twinTurns && now.Sub(t.turnedAt) < twinMemory
}

// Handle takes any packet from the system id.
func (t *Twins) Handle(now time.Time, p mavlink.Packet) {
	switch m := p.Message.(type) {
	case *common.MessageAutopilotVersion:
		if m.Uid2 != t.uid && m.Uid2 != [18]uint8{} {
			if m.Uid2 == t.otherUID {
				t.turn(now, twinTurns)
			}
			t.uid, t.otherUID = m.Uid2, t.uid
		}
	case *common.MessageGlobalPositionInt:
		f, valid := fixOf(m)
		if !valid || t.beforeReboot(f) {
			return
		}
		if !oneAircraft(t.fix, f) {
			if oneAircraft(t.otherFix, f) {
				t.turn(now, 1)
			}
			t.fix, t.otherFix = f, t.fix
		} else if f.Uptime > t.fix.Uptime {
			t.fix = f
		}
	}
}

// beforeReboot reports whether a fix may be one from before a reboot, by a link that lags.
// Unlike those of a second copter, such fixes end about where the others did.
func (t *Twins) beforeReboot(f Fix) bool {
	const lost = 2 * time.Second
	return t.fix.Uptime < longestLag && !oneAircraft(t.fix, f) && oneAircraft(t.otherFix, f) && f.Uptime <= t.otherFix.Uptime+lost
}

func (t *Twins) turn(now time.Time, weight int) {
	if now.Sub(t.turnedAt) >= twinMemory {
		t.turns = 0
	}
	t.turns, t.turnedAt = min(t.turns+weight, twinTurns), now
}

// oneAircraft reports whether two fixes that arrived close together can be of
// the same copter, which may be heard by two links with different delays.
func oneAircraft(a, b Fix) bool {
	const jitterM, driftMPS, fastestMPS = 2, 0.1, 50
	apart, mostMPS := (a.Uptime - b.Uptime).Abs(), driftMPS
	if max(math.Abs(a.AboveHomeM), math.Abs(b.AboveHomeM)) > aloftM || max(a.GroundMPS(), b.GroundMPS()) > RestingMPS {
		mostMPS = fastestMPS
	}
	return apart < longestLag && geo.DistanceM(a.At, b.At) <= jitterM+mostMPS*apart.Seconds()
}
