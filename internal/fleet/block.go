package fleet

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/mavlink"
)

// block is one whole mission in consecutive slots of an autopilot's storage. The
// autopilot may hold several, each ending in a return to launch.
type block struct {
	start int // the slot of its first step, or 0 before it has a place
	steps []mission.Step
	layer int
	// verifiedAt is when it was last read back.
	verifiedAt time.Time

	// cursor is the step being flown. The work of the steps before settled has been
	// credited or given up. Those before passed.cursor soon will be.
	cursor, settled int
	passed          mark
	// strayed is set once the copter has been flown off the block's route.
	strayed bool
	// outdated is set when it was made for another fence, or for terrain data that is gone.
	outdated bool
	// interrupted is set when the copter left it for a refuge, to go on at its cursor.
	interrupted bool
	// restarted is set when a write or a jump has made the copter begin its leg anew,
	// until it is seen on the next.
	restarted bool
	// missed lists the targets that it passed without covering.
	missed []string

	// after is what the plan counted on the active block doing first, up to its
	// step afterStep and the place from.
	after     []mission.Work
	afterStep int
	from      geo.Position
	fromAMSL  float64
	// dueAt is the copter's uptime when it was first due to be written.
	dueAt time.Duration
	// blockedAt is its uptime when another copter first kept it from being entered.
	blockedAt time.Duration
	// jumpedAt is when the copter was last told to enter it.
	jumpedAt time.Time
	// renewedAt is the copter's uptime when the wait of a refuge was last begun.
	renewedAt time.Duration
}

// mark is a cursor, and the copter's uptime when it was reported.
type mark struct {
	cursor int
	uptime time.Duration
}

var returnToLaunch = mavlink.Item{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH, Frame: common.MAV_FRAME_GLOBAL_RELATIVE_ALT}

func (b *block) end() int { return b.start + len(b.steps) }

func (b *block) has(slot int) bool { return b != nil && slot >= b.start && slot < b.end() }

func (b *block) verified() bool { return !b.verifiedAt.IsZero() }

func (b *block) rest() []mission.Step { return b.steps[b.cursor:] }

// worksOn reports whether more is left of it than the way home.
func (b *block) worksOn() bool { return slices.ContainsFunc(b.rest(), hasWork) }

// homeStep is the waypoint above home.
func (b *block) homeStep() int { return max(0, len(b.steps)-2) }

func (b *block) landing() bool { return b.cursor == len(b.steps)-1 }

func (b *block) takingOff() bool {
	return b.steps[b.cursor].Item.Command == common.MAV_CMD_NAV_TAKEOFF
}

// tail returns the block from a step on as a block of its own, in the same slots.
func (b *block) tail(step int) *block {
	return &block{start: b.start + step, steps: b.steps[step:], layer: b.layer, verifiedAt: b.verifiedAt}
}

// waypointFrom returns the first waypoint at or after a step, or -1.
func (b *block) waypointFrom(step int) int {
	if i := slices.IndexFunc(b.steps[step:], isWaypoint); i >= 0 {
		return step + i
	}
	return -1
}

// lastBefore returns the last step before a given one with a command, or -1.
func (b *block) lastBefore(step int, command common.MAV_CMD) int {
	for step--; step >= 0 && b.steps[step].Item.Command != command; {
		step--
	}
	return step
}

// leg is the straight flight to a waypoint from the one before it.
func (b *block) leg(step int) (leg, bool) {
	before := b.lastBefore(step, common.MAV_CMD_NAV_WAYPOINT)
	if before < 0 || !isWaypoint(b.steps[step]) {
		return leg{}, false
	}
	return newLeg(place(b.steps[before]), place(b.steps[step])), true
}

func isWaypoint(s mission.Step) bool { return s.Item.Command == common.MAV_CMD_NAV_WAYPOINT }

func isStretch(w mission.Work) bool { return w.Span != mission.Span{} }

func followsLine(s mission.Step) bool { return slices.ContainsFunc(s.Work, isStretch) }

func hasWork(s mission.Step) bool { return len(s.Work) > 0 }

func place(s mission.Step) geo.Position {
	return geo.Position{LatDeg: s.Item.LatDeg, LonDeg: s.Item.LonDeg}
}

func items(steps []mission.Step) []mavlink.Item {
	all := make([]mavlink.Item, len(steps))
	for i, s := range steps {
		all[i] = s.Item
	}
	return all
}
