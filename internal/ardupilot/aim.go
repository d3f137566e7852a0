package ardupilot

import (
	"errors"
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
	// sent is the aim that was acknowledged at ackedAt. It may have undone a later one of the
	// mission's, which only the next report of the cursor shows.
	sent    mavlink.Item
	ackedAt time.Time
}

// aimAtCursor is the zero step if the active block has given none yet.
func (a *Autopilot) aimAtCursor() mission.Step {
	if a.active == nil {
		return mission.Step{}
	}
	return a.active.AimAt(a.active.Cursor)
}

// resyncAim makes one try at giving the gimbal its aim, if it may have lost that.
func (a *Autopilot) resyncAim() {
	w := &a.aim
	if !w.ackedAt.IsZero() && a.CursorAt.After(w.ackedAt) {
		w.unsure, w.ackedAt = w.unsure || a.aimAtCursor().Item != w.sent, time.Time{}
	}
	if !w.unsure || a.command.busy() || a.stage == entering || !a.Control.Settled(MissionMode) && !a.Control.Settled(StopMode) {
		return
	}
	aim := a.aimAtCursor()
	if w.unsure = aim.Aims(); !w.unsure {
		return
	}
	if !aim.LooksAt() {
		a.tell(a.send, common.MAV_CMD_DO_SET_ROI, 0, 0) // or a copter that turns for its gimbal would go on facing a place
	}
	a.try(func(err error) {
		if !errors.Is(err, mavlink.ErrTimeout) {
			*w = aimWatch{sent: aim.Item, ackedAt: a.now()}
		}
	}, aim.Item.Command, a.aimParams(aim)...)
}

// keepAim sends the aim straight behind a stop, and again when that shows, so that the photographs
// taken while braking have it. There is no time for an answer, so it goes twice.
func (a *Autopilot) keepAim() {
	const copies = 2
	for i, aim := 0, a.aimAtCursor(); i < copies && aim.Aims(); i++ {
		p, to := a.aimParams(aim), a.peer.Remote
		a.send(to.System, &common.MessageCommandLong{
			TargetSystem: to.System, TargetComponent: to.Component, Command: aim.Item.Command, Confirmation: uint8(i),
			Param1: p[0], Param5: p[4], Param6: p[5], Param7: p[6],
		})
	}
}

// aimParams are those with which an item that aims the gimbal does the same as a command, whose place is above home.
func (a *Autopilot) aimParams(aim mission.Step) []float32 {
	item := aim.Item
	if next := a.active.WaypointFrom(a.active.Cursor); aim.OnTerrain() && next >= 0 {
		item.AltM = float32(a.Fix.AboveHomeM) - a.active.Steps[next].Item.AltM
	}
	return append(item.Params[:], float32(item.LatDeg), float32(item.LonDeg), item.AltM)
}

// StopTrigger ends the photographs that a mission left running. It is sent once, since every mission begins by doing the same.
func (a *Autopilot) StopTrigger() { a.tell(a.send, triggerSetting, 0, 0) }
