package fleet

import (
	"cmp"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
)

// A pause that is sent straight to a copter leaves it in AUTO, and any write or jump
// would end it. So it counts as its pilot's hand.

// watchPause takes the state in a copter's MISSION_CURRENT, also in one that is late.
// The state outlasts the pause until AUTO is entered again.
func (c *Coordinator) watchPause(k *copter, state common.MISSION_STATE, late bool) {
	switch {
	case k.phase != flying || k.parked || k.mode.ours != modeAuto || late && c.since(k.mode.enteredAt) < time.Second:
		k.stillSince = 0
	case state == common.MISSION_STATE_PAUSED || !late && k.setup != nil && !k.setup.ReportsPause && c.stalled(k):
		c.take(k, "paused by its pilot")
	}
}

// stalled reports whether a copter stands still on a leg for no reason of ours. On
// older firmware nothing else shows a pause.
func (c *Coordinator) stalled(k *copter) bool {
	const stillMPS, stillFor, arrivedM = 0.3, 2500 * time.Millisecond, 2
	b, f := k.active, k.seen.fix
	if b == nil || k.entering != nil || k.waiting() || k.storage.recentlyWritten(c.now) || f.speedMPS() > stillMPS ||
		c.since(k.seen.slotAt) > doubtAfter || !isWaypoint(b.steps[b.cursor]) {
		k.stillSince = 0
		return false
	}
	step, hover, patience := b.steps[b.cursor], time.Duration(0), stillFor
	if geo.DistanceM(f.at, place(step)) <= arrivedM+k.limits().CornerRadiusM {
		patience *= 2 // it creeps over a leg that short
		if hover = time.Duration(step.Item.Params[0]) * time.Second; hover > 0 {
			hover += stillFor
		}
	}
	k.stillSince = cmp.Or(k.stillSince, f.uptime+hover)
	return f.uptime-k.stillSince >= patience
}

// mayBePaused reports whether the copter has stood for longer than its mission asks.
func (c *Coordinator) mayBePaused(k *copter) bool {
	return k.stillSince != 0 && k.seen.fix.uptime >= k.stillSince && c.since(k.seen.slotAt) < blindAfter
}
