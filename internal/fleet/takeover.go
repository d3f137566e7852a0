package fleet

import (
	"fmt"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// What shows that a copter has changed hands, and what follows from that.

// changeHands changes the custody, and drops all that was under way in the old one.
func (k *copter) changeHands(event custodyEvent) {
	k.custody = k.custody.after(event)
	k.dropAssignments()
	k.DropAll()
	k.homebound = false
	k.job.saveSoon()
}

func (k *copter) onHeartbeat(wasArmed bool) {
	k.stranded = k.stranded && k.Armed
	if wasArmed && !k.Armed && k.custody.onGround() {
		k.job.replan() // no plan takes its mission off a copter while it is armed
	}
	if !k.Armed && k.airborne() {
		// Its next fix, if there is one, shows whether it has landed or has been rebooted since.
		if k.Unfixed() {
			k.noticeLanding()
		}
		return
	}
	before := k.Control.Ours
	if k.checkMode(); k.custody == flying && k.Control.Ours != before {
		k.job.saveSoon()
	}
	switch b := k.Active(); {
	case !k.Armed || k.custody == flying:
	case k.Mode == ardupilot.MissionMode && !k.custody.taken() && b != nil && !b.Strayed:
		k.beginFlight()
	case !k.custody.foreign() && k.Aloft():
		if !k.Inherited() {
			k.job.say("Copter %d is being flown by its pilot", k.ID)
		}
		k.leaveGround()
		k.changeHands(flownByOther)
	}
}

func (k *copter) checkMode() {
	if !k.AcceptMode() {
		k.relinquish(fmt.Sprintf("switched to %v by its pilot or a failsafe", k.Mode))
	}
}

func (k *copter) onPause() {
	if k.custody == flying {
		k.relinquish("paused by its pilot")
	}
}

func (k *copter) onOverwritten(heldItOnce bool) {
	if heldItOnce || k.airborne() && k.Armed {
		k.relinquish("given another mission by someone else")
	} else {
		k.replan()
	}
}

func (k *copter) onReboot(aloft bool) {
	if aloft && k.airborne() {
		k.relinquish("rebooted in the air")
	} else {
		k.freshBattery()
	}
	k.cameraStopped = false
	k.endFlight()
}

// relinquish gives the copter up to whoever took it.
func (k *copter) relinquish(why string) {
	if !k.custody.taken() {
		k.job.warn("Copter %d was %s: its tasks go to the others until it is handed back", k.ID, why)
		k.takenBy = why
	}
	k.beginIncident()
	k.releaseMode()
	if !k.airborne() {
		k.ForgetActive()
	}
	k.changeHands(takenOver)
	k.job.replan()
}

// releaseMode leaves the mode to others, and notes whether our stop may then still hold the copter.
func (k *copter) releaseMode() {
	const stop = ardupilot.StopMode
	if m := k.Control; k.custody == flying && (m.Ours == stop && k.Mode == stop || m.Ours != stop && m.Asked == stop) {
		k.stranded = true
	}
	k.Control.Release()
}

// releaseStranded sends home a copter that was given up in our stop, where it would
// hover until its battery was empty. Its mission is no longer known to end at home.
func (k *copter) releaseStranded() {
	switch hovering := k.stranded && k.Mode == ardupilot.StopMode && k.Armed; {
	case hovering && k.job.now.Before(k.staleUntil) && k.Contact != ardupilot.Lagging:
		_ = k.handBack() // it is refused until its position and its home are known
	case hovering && !k.mayReturn():
	case hovering:
		k.AskMode(ardupilot.ReturnMode, func(err error) {
			if err == nil {
				k.job.warn("Copter %d was left hovering in %v, so it is switched to %v", k.ID, ardupilot.StopMode, ardupilot.ReturnMode)
			}
		})
	case k.ModeAnswered():
		k.stranded = false
	}
}

func (k *copter) handBack() error {
	inTheAir := k.custody.foreign() && (k.Aloft() || k.Unheard() || k.Armed && k.Fixes == 0) // or it may be
	switch {
	case k.Contact == ardupilot.Twinned:
		return fmt.Errorf("two copters have system id %d", k.ID)
	case inTheAir && k.lacksData():
		return fmt.Errorf("copter %d was launched with --terrain: restart the planner with it, or fly it home", k.ID)
	case inTheAir && k.whyBeyondReach() != "":
		return fmt.Errorf("copter %d %s", k.ID, k.whyBeyondReach())
	case inTheAir && (k.Unheard() || !k.HasHome() || k.Fixes == 0 || k.WhyLost() != ""):
		return fmt.Errorf("the position or home of copter %d is not known: try again, or fly it home", k.ID)
	}
	k.job.say("Copter %d is back in the fleet", k.ID)
	k.custody, k.takenBy, k.unfit, k.stranded, k.cameraStopped = k.custody.after(handedBack), "", "", false, false
	k.job.saveSoon()
	if inTheAir {
		k.adopt()
		return nil
	}
	if k.hasCamera() {
		k.StopTrigger()
	}
	if k.custody == grounded && k.battery.percent == noReading && k.battery.UsedM > 0 {
		k.freshBattery()
	}
	return nil
}

// adopt stops the copter where its pilot left it, to be given a mission from there.
func (k *copter) adopt() {
	k.job.levelPads(k)
	// The missions of those on the ground will be planned again.
	k.layer = k.job.airspaceOf(func(other *copter, _ *mission.Vehicle) bool { return !other.custody.onGround() }).FreeLayer(k.ID)
	k.ForgetBlocks()
	k.Control.Watch(k.Mode)
	k.changeHands(adopted)
	k.Rewriting = true
	if k.job.order == recalled {
		k.sendHome()
	}
	k.job.replan()
}
