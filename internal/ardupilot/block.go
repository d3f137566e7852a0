package ardupilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/mission"
)

// ShortestWait is the least that a refuge waits.
const ShortestWait = 5 * time.Second

// Block is one whole mission in consecutive slots of an autopilot's storage. The
// autopilot may hold several, each ending at home.
type Block struct {
	// Start is the slot of its first step, or 0 before it has a place.
	Start int
	Steps []mission.Step
	Layer int

	// Cursor is the step being flown. The work of the steps before Settled has been
	// credited or given up, so they are not read back again.
	Cursor, Settled int
	// Restarted is set when a write, a jump or a stop has made the copter begin its leg
	// anew, until that step is settled.
	Restarted bool
	// Strayed is set once the copter has been flown off the block's route.
	Strayed bool
	// Outdated is set when it was made for another fence, or for terrain data that is gone.
	Outdated bool

	verifiedAt time.Time
}

// Verified reports whether the block has been read back from the autopilot.
func (b *Block) Verified() bool { return !b.verifiedAt.IsZero() }

// Step is the one being flown.
func (b *Block) Step() mission.Step { return b.Steps[b.Cursor] }

// Rest is the steps from the cursor on.
func (b *Block) Rest() []mission.Step { return b.Steps[b.Cursor:] }

// WorksOn reports whether more is left of it than the way home.
func (b *Block) WorksOn() bool { return slices.ContainsFunc(b.Rest(), mission.Step.HasWork) }

// HomeStep is the waypoint above home.
func (b *Block) HomeStep() int { return max(0, b.WaypointBefore(len(b.Steps)-1)) }

// Landing reports whether its last step is being flown.
func (b *Block) Landing() bool { return b.Cursor == len(b.Steps)-1 }

// TakingOff reports whether the copter has not yet climbed from its pad.
func (b *Block) TakingOff() bool { return b.Step().IsTakeoff() }

// IsGuard reports whether it is the bare return to launch that guards a rewrite.
func (b *Block) IsGuard() bool { return b != nil && len(b.Steps) == 1 }

// IsRefuge reports whether it waits where it begins, and then flies home.
func (b *Block) IsRefuge() bool { return b != nil && b.Wait() >= ShortestWait }

// Wait is how long it stays at its first step for no work.
func (b *Block) Wait() time.Duration {
	if first := b.Steps[0]; first.IsWaypoint() && !first.HasWork() {
		return time.Duration(first.Item.Params[0]) * time.Second
	}
	return 0
}

// Tail returns the block from a step on as a block of its own, in the same slots.
func (b *Block) Tail(step int) *Block {
	return &Block{Start: b.Start + step, Steps: b.Steps[step:], Layer: b.Layer, verifiedAt: b.verifiedAt}
}

// WaypointFrom returns the first waypoint at or after a step, or -1.
func (b *Block) WaypointFrom(step int) int {
	if i := slices.IndexFunc(b.Steps[step:], mission.Step.IsWaypoint); i >= 0 {
		return step + i
	}
	return -1
}

// WaypointBefore returns the last waypoint before a step, or -1.
func (b *Block) WaypointBefore(step int) int { return b.lastBefore(step, common.MAV_CMD_NAV_WAYPOINT) }

// Leg is the straight flight to a step from the waypoint before it, if both are waypoints.
func (b *Block) Leg(step int) (l mission.Leg, ok bool) {
	before := b.WaypointBefore(step)
	if before < 0 || !b.Steps[step].IsWaypoint() {
		return l, false
	}
	return mission.NewLeg(b.Steps[before].Place(), b.Steps[step].Place()), true
}

// AimAt returns the last step before another that aims the gimbal, or the zero step. b may be nil.
func (b *Block) AimAt(step int) mission.Step {
	for step--; b != nil && step >= 0; step-- {
		if b.Steps[step].Aims() {
			return b.Steps[step]
		}
	}
	return mission.Step{}
}

// ShootsEveryM is the trigger distance on the leg to a step, if that is on a line that begins with a photograph, and else 0.
func (b *Block) ShootsEveryM(step int) float64 {
	if !b.Steps[step].FollowsLine() {
		return 0
	}
	if i := b.lastBefore(step, triggerSetting); i >= 0 && b.Steps[i].Shoots() {
		return float64(b.Steps[i].Item.Params[0])
	}
	return 0
}

// Photographs reports whether the work of a step is photographed.
func (b *Block) Photographs(step int) bool { return b.ShootsAfter(step) || b.ShootsEveryM(step) > 0 }

// ShootsAfter reports whether a photograph is taken on leaving a waypoint.
func (b *Block) ShootsAfter(step int) bool { return step+1 < len(b.Steps) && b.Steps[step+1].Shoots() }

func (b *Block) lastBefore(step int, command common.MAV_CMD) int {
	for step--; step >= 0 && b.Steps[step].Item.Command != command; {
		step--
	}
	return step
}

// slows reports whether it is not all flown at one speed. It may be nil.
func (b *Block) slows() bool { return b != nil && slices.ContainsFunc(b.Steps, mission.Step.IsSlow) }

func (b *Block) end() int { return b.Start + len(b.Steps) }

func (b *Block) has(slot int) bool { return b != nil && slot >= b.Start && slot < b.end() }
