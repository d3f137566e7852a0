package fleet

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// A second copter or planner counts as gone when it has not shown for this long.
const (
	twinMemory  = 25 * time.Second
	rivalMemory = 5 * time.Second
)

// isRival reports whether a packet shows a second planner: it comes from our own
// address, or is the heartbeat of a vehicle such as we show ourselves to be.
func (c *Coordinator) isRival(p mavlink.Packet) bool {
	if p.From == c.vehicle.Self {
		return true
	}
	beat, ok := p.Message.(*common.MessageHeartbeat)
	return ok && p.From.Component == 1 && beat.Autopilot == common.MAV_AUTOPILOT_GENERIC && beat.Type == common.MAV_TYPE_QUADROTOR
}

func (c *Coordinator) hearRival(from mavlink.Address) {
	if !c.rivalled() {
		c.warn("Another planner is on the link as system %d: commanding nothing until it is stopped", from.System)
		c.endStart()
		for _, k := range c.copters {
			k.transfer.drop()
			k.doubt.raise(doubtRest)
		}
	}
	c.rivalUntil = c.now.Add(rivalMemory)
}

func (c *Coordinator) rivalled() bool { return c.now.Before(c.rivalUntil) }

// identity finds out whether one system id is two copters. Every board ships as
// system 1, and a mission meant for one would then be flown by both.
//
// Its reports are then of two aircraft by turns: a board's uid, or a position and
// an uptime, unlike the last one and like the one before that. A reboot or an
// exchanged aircraft changes only once.
type identity struct {
	uid, otherUID [18]uint8
	fix, otherFix fix
	turns         int
	turnedAt      time.Time
}

const twinTurns = 2

func (i *identity) shared(now time.Time) bool {
	return i.turns >= twinTurns && now.Sub(i.turnedAt) < twinMemory
}

func (i *identity) turn(now time.Time, weight int) {
	if now.Sub(i.turnedAt) >= twinMemory {
		i.turns = 0
	}
	i.turns, i.turnedAt = min(i.turns+weight, twinTurns), now
}

func (c *Coordinator) checkIdentity(k *copter, p mavlink.Packet) {
	i := &k.identity
	was := i.shared(c.now)
	switch m := p.Message.(type) {
	case *common.MessageAutopilotVersion:
		if m.Uid2 != i.uid && m.Uid2 != [18]uint8{} {
			if m.Uid2 == i.otherUID {
				i.turn(c.now, twinTurns)
			}
			i.uid, i.otherUID = m.Uid2, i.uid
		}
	case *common.MessageGlobalPositionInt:
		f, valid := fixOf(m)
		if !valid {
			return
		}
		if !oneAircraft(i.fix, f) {
			if oneAircraft(i.otherFix, f) {
				i.turn(c.now, 1)
			}
			i.otherFix = i.fix
		}
		i.fix = f
	default:
		return
	}
	if !was && i.shared(c.now) {
		c.warn("Two copters have system id %d: neither is commanded. Give each its own MAV_SYSID (SYSID_THISMAV)", k.id)
		k.active, k.entering, k.mode = nil, nil, modeControl{}
		if k.airborne() {
			c.enter(k, foreign)
		} else {
			c.enter(k, grounded)
		}
	}
}

// oneAircraft reports whether two fixes that arrived close together can be of
// the same copter, which may be heard by two links with different delays.
func oneAircraft(a, b fix) bool {
	const jitterM, driftMPS = 2, 0.1
	apart, mostMPS := (a.uptime - b.uptime).Abs(), driftMPS
	if a.aboveHomeM > aloftM || b.aboveHomeM > aloftM {
		mostMPS = mostSpeedMPS
	}
	return apart < longestLag && geo.DistanceM(a.at, b.at) <= jitterM+mostMPS*apart.Seconds()
}
