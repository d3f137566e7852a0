package ardupilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// A jump misses the item that aimed the gimbal, and leaving AUTO hands the gimbal back to
// its stick. So the aim is sent again as a command.

// aimWatch follows whether the gimbal has the aim that its block gives it.
type aimWatch struct {
	unsure bool
	// sent is the last aim that was. Once acknowledged it may yet have undone a later one of the
	// mission's, which only the next report of the cursor shows.
	sent            mavlink.Item
	sentAt, ackedAt time.Time
}

// aimAtCursor is the zero step if the active block has given none yet.
func (a *Autopilot) aimAtCursor() mission.Step {
	if a.active == nil {
		return mission.Step{}
	}
	return a.active.AimAt(a.active.Cursor)
}

// resyncAim gives the gimbal its aim, if it may have lost that, until it answers.
func (a *Autopilot) resyncAim() {
	const again = 500 * time.Millisecond
	w := &a.aim
	if !w.unsure && w.ackedAt.IsZero() {
		return
	}
	aim := a.aimAtCursor()
	if !w.ackedAt.IsZero() && a.CursorAt.After(w.ackedAt) {
		w.unsure, w.ackedAt = w.unsure || aim.Item != w.sent, time.Time{}
	}
	settled := a.stage != entering && (a.Control.Settled(MissionMode) || a.Control.Settled(StopMode))
	if w.unsure = w.unsure && aim.Aims(); !w.unsure || !settled || a.since(w.sentAt) < again+a.RoundTrip() {
		return
	}
	if !aim.LooksAt() {
		a.tell(a.send, common.MAV_CMD_DO_SET_ROI, 0, 0) // or a copter that turns for its gimbal would go on facing a place
	}
	w.sent, w.sentAt = aim.Item, a.now()
	a.sendAim(aim)
}

func (w *aimWatch) acknowledge(now time.Time) {
	if !w.sentAt.IsZero() {
		w.unsure, w.sentAt, w.ackedAt = false, time.Time{}, now
	}
}

// doubtAim has the aim sent again. An answer that is still to come counts for nothing.
func (a *Autopilot) doubtAim() { a.aim = aimWatch{unsure: true} }

// keepAim sends the aim straight behind a stop, and again when that shows, so that the photographs
// taken while braking have it. There is no time for an answer, so it goes twice.
func (a *Autopilot) keepAim() {
	if aim := a.aimAtCursor(); aim.Aims() {
		a.sendAim(aim)
		a.sendAim(aim)
	}
}

// sendAim sends an item that aims the gimbal as a command. Only COMMAND_INT has a frame for a place.
func (a *Autopilot) sendAim(aim mission.Step) {
	if !aim.LooksAt() {
		a.tell(a.send, aim.Item.Command, aim.Item.Params[0], 0)
		return
	}
	m := aim.Item.Int(a.peer.Remote, common.MAV_MISSION_TYPE_MISSION, 0)
	a.send(m.TargetSystem, &common.MessageCommandInt{
		TargetSystem: m.TargetSystem, TargetComponent: m.TargetComponent, Command: m.Command, Frame: m.Frame, X: m.X, Y: m.Y, Z: m.Z,
	})
}

// StopTrigger ends the photographs that a mission left running. It is sent once, since every mission begins by doing the same.
func (a *Autopilot) StopTrigger() { a.tell(a.send, triggerSetting, 0, 0) }
