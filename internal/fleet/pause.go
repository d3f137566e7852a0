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
	moving := b == nil || k.entering != nil || k.storage.recentlyWritten(c.now) || f.speedMPS() > stillMPS ||
		c.since(k.seen.slotAt) > doubtAfter || !isWaypoint(b.steps[b.cursor]) ||
		b.steps[b.cursor].Item.Params[0] > 0 && geo.DistanceM(f.at, place(b.steps[b.cursor])) <= arrivedM+k.limits().CornerRadiusM
	if moving {
		k.stillSince = 0
		return false
	}
	k.stillSince = cmp.Or(k.stillSince, f.uptime)
	return f.uptime-k.stillSince >= stillFor
}
