package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// assignment is a block that a copter is to fly, and how it is to get into it.
type assignment struct {
	*ardupilot.Block
	// forecast is what the plan counted on the active block doing first.
	forecast forecast
	// interrupted is set when the copter left the block for a refuge, to go on at its cursor.
	interrupted bool
	// overPads is set for a straight way home that need not keep clear of the others' pads.
	overPads bool
	// These are the copter's uptime when the block was first due to be written, and when
	// another copter first kept it from being entered.
	dueAt, blockedAt time.Duration
}

// entering is the assignment that the copter may have been told to jump to, or nil.
func (k *copter) entering() *assignment {
	b := k.Entering()
	if b == nil {
		return nil
	}
	if k.joining == nil || k.joining.Block != b {
		k.joining = &assignment{Block: b}
	}
	return k.joining
}

// drop gives up an assignment, which may be nil, and any write of it.
func (k *copter) drop(a **assignment) {
	if *a != nil {
		k.Discard((*a).Block)
	}
	*a = nil
}

// dropAssignments gives up the blocks that it is not yet in, and any that a plan under way has for it.
func (k *copter) dropAssignments() {
	k.drop(&k.wanted)
	k.drop(&k.refuge)
	k.epoch++
}

// reassign gives up its assignments, and asks for another.
func (k *copter) reassign() {
	k.dropAssignments()
	k.job.replan()
}

// outdateBlocks notes that its blocks were made for another fence or other terrain.
// No plan moves a copter that is waiting or was sent home, so they are looked at again.
func (k *copter) outdateBlocks() {
	for _, b := range []*ardupilot.Block{k.Active(), k.Entering(), k.wanted.block(), k.refuge.block()} {
		if b != nil {
			b.Outdated = true
		}
	}
}

func (a *assignment) block() *ardupilot.Block {
	if a == nil {
		return nil
	}
	return a.Block
}

// loaded is the mission that a copter on the ground has, or is getting.
func (k *copter) loaded() *ardupilot.Block { return cmp.Or(k.wanted.block(), k.Active()) }

// route is the steps that the copter is to fly from here, as far as they are known.
func (k *copter) route() []mission.Step {
	if b := cmp.Or(k.Entering(), k.loaded()); b != nil && (k.usable || k.custody == flying) {
		return b.Rest()
	}
	return nil
}

// switchBlocks takes the next step towards flying the wanted block, or a refuge.
func (k *copter) switchBlocks() {
	a, stands := k.nextAssignment(), k.Control.Settled(ardupilot.StopMode)
	if k.Rewriting && stands && !k.homebound && k.Entering() == nil && !k.Active().IsGuard() {
		k.ForgetActive()
	}
	switch {
	case k.Entering() != nil:
		k.repeatJump(k.entering())
	case !k.MayWrite() && (!k.homebound || !k.Holds(a.block())): // a turn for home waits for no read
	case k.Active() == nil:
		if stands {
			k.WriteGuard(k.layer)
		}
	case a == nil || !k.CursorInActive(): // the idle slots may not be idle
	case k.refuge == nil && k.mustStop() && !k.homebound: // its refuge comes first
	case !k.Holds(a.Block):
		k.write(a)
	case a == k.wanted && k.held():
	case k.job.flushAndReady() && k.readyToLeave(a):
		k.enter(a)
	}
}

func (k *copter) write(a *assignment) {
	switch fits := k.Fits(a.Block); {
	case !k.checkTerrain(a.Steps):
	case k.Waiting() && !k.homebound && !k.affordsWait():
	case fits && (!k.HasTurn() || k.cornering(a)):
	case fits:
		k.job.saveSoon()
		k.Write(a.Block)
	case len(a.Steps) > k.MostSteps():
		k.reassign()
	case a == k.wanted && k.held():
	case !k.Rewriting && k.readyToLeave(a):
		k.job.say("Copter %d is short of mission storage: holding it while its mission is rewritten", k.ID)
		k.drop(&k.refuge)
		k.beginRewrite()
	case k.Rewriting && k.Control.Settled(ardupilot.StopMode):
		k.ForgetActive()
	}
}

// beginRewrite stops a copter whose storage must be cleared before it can be given a block.
func (k *copter) beginRewrite() {
	k.Rewriting = true
	k.job.saveSoon()
}

func (k *copter) enter(a *assignment) {
	step, ok := k.entryStep(a)
	switch {
	case !ok: // it is too far from where the plan expected it
		k.Active().Outdated = k.Active().Outdated || k.homebound // so the end of that is not tried again
		k.reassign()
	case !k.checkTerrain(a.Steps[step:]) || k.reachingWork(a.Block, step) || k.waitsForOthers(a, step):
	default:
		if a == k.wanted {
			k.wanted = nil
		}
		k.joining, k.refuge = a, nil
		k.Jump(a.Block, step)
	}
}

// repeatJump sends a jump again, from wherever the copter has got to. One that turns it home
// does not wait for the cursor to show the loss, since no work can be spoilt by a jump too many.
func (k *copter) repeatJump(a *assignment) {
	lost := k.JumpOverdue() >= ardupilot.JumpAgain || k.homebound && k.JumpUnanswered()
	if !lost || !k.job.flushAndReady() {
		return
	}
	if !a.Verified() {
		k.GiveUpJump() // it is known only from the state file, and a jump would show by now
	} else if step, ok := k.entryStep(a); ok && !k.reachingWork(a.Block, step) {
		k.Jump(a.Block, step)
	} else if k.JumpOverdue() > ardupilot.JumpLost {
		k.GiveUpJump()
		k.job.replan()
	}
}

// onEntered leaves the trail to the new block, since the jump may have turned the camera off on it.
func (k *copter) onEntered(left *ardupilot.Block) {
	b := k.Active()
	switch {
	case !b.IsRefuge() && !b.IsGuard():
		k.epoch++
	case b.IsRefuge() && !k.homebound && k.wanted == nil && left != nil && !left.IsRefuge() && !left.IsGuard():
		k.wanted = &assignment{Block: left, interrupted: true}
		k.Reuse(left)
	}
	if k.joining.block() == b && (slices.ContainsFunc(k.joining.forecast.done, k.job.ledger.Owed) || k.job.plans.last.Settles && b.WorksOn()) {
		k.job.replan()
	}
	k.job.saveSoon()
}

func (k *copter) onFull(items int) {
	k.job.say("Copter %d has no room for %d items: planning for %d", k.ID, items, k.Slots)
	k.reassign()
}

// onUnresponsive keeps a copter whose transfers go on failing from holding up a start.
func (k *copter) onUnresponsive(why string) {
	if k.custody.onGround() {
		k.leaveOut(why)
	} else {
		k.job.warn("Copter %d %s", k.ID, why)
	}
}
