package ardupilot

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// Inherit is for a copter that another planner may have commanded since it was last heard.
// If it is not in a block that is known, VerifyActive reads its whole mission. One with a stamp
// is taken as it is, and any other is a stranger's.
func (a *Autopilot) Inherit() {
	a.DropAll()
	a.Doubt(DoubtRest)
	a.inherited, a.located, a.inheritedAt = true, false, a.now()
}

// Inherited reports whether it is still open what such a copter flies.
func (s *Store) Inherited() bool { return s.inherited }

// ShowsWork reports whether Overhear has a use for a packet.
func ShowsWork(p mavlink.Packet) bool {
	_, isFix := p.Message.(*common.MessageGlobalPositionInt)
	return p.From.Component == 1 && (isFix || p.Message.GetID() == feedbackID)
}

// Overhear takes packets that came while the copter was another planner's. Of those since its
// last fix, it tells the photographs, and returns the positions.
func (a *Autopilot) Overhear(packets []mavlink.Packet) (trail []Fix) {
	uptime := a.Fix.Uptime
	for _, p := range sinceReboot(packets) {
		switch m := p.Message.(type) {
		case *common.MessageGlobalPositionInt:
			if f, valid := fixOf(m); valid && f.Uptime > uptime {
				trail, uptime = append(trail, f), f.Uptime
			}
		case *ardupilotmega.MessageCameraFeedback:
			if len(trail) > 0 {
				a.observeFeedback(m)
			}
		}
	}
	return trail
}

// sinceReboot leaves out the packets of earlier flights, whose uptimes may look later.
func sinceReboot(packets []mavlink.Packet) []mavlink.Packet {
	first, uptime := 0, time.Duration(0)
	for i, p := range packets {
		if m, ok := p.Message.(*common.MessageGlobalPositionInt); ok {
			f, _ := fixOf(m)
			if f.Uptime < uptime-rebootStep {
				first = i
			}
			uptime = f.Uptime
		}
	}
	return packets[first:]
}

// awaitsInherited reports whether a known block cannot be verified yet, since the copter is armed
// and may be in another. With no such block it has the mission read, once the copter is in the air:
// after a touchdown, the cursor runs on into slots that are idle.
func (a *Autopilot) awaitsInherited() bool {
	if a.active == nil && a.placed() && a.HasHome() && a.Aloft() && a.hasTurn(readBytesPerS) {
		a.readInherited()
	}
	return a.active == nil || a.Armed && !a.located
}

// placed reports whether its position is newer than Inherit, or will not come.
func (a *Autopilot) placed() bool { return !a.FixAt.Before(a.inheritedAt) || a.Unfixed() }

func (a *Autopilot) readInherited() {
	download := a.peer.ReadMission(common.MAV_MISSION_TYPE_MISSION)
	a.transfer.begin(a.now(), download, func(err error) {
		if err != nil {
			a.transferFailed("does not show its mission: " + err.Error())
			return
		}
		items := download.Items()
		a.inherited, a.failures, a.count = false, 0, len(items)
		a.ForgetBlocks()
		b := blockAround(items, a.slot)
		stamp, stamped := stampAmong(items, b)
		if !stamped {
			if a.Control.watched {
				a.on.Overwritten(true)
			}
			return
		}
		if b != nil {
			b.Layer, b.verifiedAt = stamp.Layer, a.now()
			a.apply(foundInPlace, b)
			a.apply(arrived, nil)
			a.renewedAt, a.unsynced = 0, []common.MAV_CMD{speedSetting}
		}
		a.doubt.level = doubtNone
		a.on.Inherited(stamp)
	})
}

// blockAround returns the block that a slot is in, or nil if that does not end at home. What
// work it does, and what fence it was made for, is not known.
func blockAround(items []mavlink.Item, slot int) *Block {
	steps := make([]mission.Step, len(items))
	for i, item := range items {
		// ArduPilot cuts an altitude to centimetres, so one that is sent again as it was read may lose another.
		if steps[i].Item = item; item.AltM != 0 {
			steps[i].Item.AltM += float32(math.Copysign(0.005, float64(item.AltM)))
		}
	}
	if slot < 1 || slot >= len(steps) {
		return nil
	}
	start, last := slot, slices.IndexFunc(steps[slot:], mission.Step.EndsMission)
	for start > 1 && !steps[start-1].EndsMission() {
		start--
	}
	if last < 0 {
		return nil
	}
	return &Block{Start: start, Steps: steps[start : slot+last+1], Cursor: slot - start, Settled: slot - start, Outdated: true}
}

// stampAmong returns the stamp of a block, or else the highest of the mission.
func stampAmong(items []mavlink.Item, b *Block) (highest Stamp, found bool) {
	for slot, item := range items {
		if stamp, ok := stampOf(item); ok && b.has(slot) {
			return stamp, true
		} else if ok && stamp.Term >= highest.Term {
			highest, found = stamp, true
		}
	}
	return highest, found
}
