package fleet

import "github.com/onboard/onboard/internal/ardupilot"

// steer takes the next step from what the copter is doing to what it should do.
func (k *copter) steer() {
	switch {
	case k.Unheard() || k.Contact == ardupilot.Twinned || k.job.rivalled() && !k.homebound:
	case k.custody.foreign():
		k.releaseStranded()
		k.VerifyActive() // reading is not commanding, and what it flew is still credited
	case k.Contact == ardupilot.Lagging:
		k.guideFromAfar()
		k.VerifyActive()
	case k.custody == grounded:
		k.load()
	case k.custody == launching:
		k.advanceLaunch()
	case k.custody == flying:
		k.guide()
	}
}

// load gives a copter on the ground the mission that the plan has for it.
func (k *copter) load() {
	switch w := k.wanted; {
	case !k.MayWrite():
	case k.Armed:
		// Someone is about to start it by hand, on the mission that it has.
		k.VerifyActive()
	case w != nil:
		if k.checkTerrain(w.Steps) && k.HasTurn() {
			k.Load(w.Block, func() {
				k.wanted = nil
				k.job.saveSoon()
			})
		}
	case k.Erase(): // started by hand, an old mission would fly on a layer that is now another's
	case k.VerifyActive():
		k.writeFence()
		k.Sample()
	}
}

// guide keeps a copter in the air on the right block, in the right mode.
func (k *copter) guide() {
	switch {
	case !k.Armed:
		k.VerifyActive()
		return
	case k.TouchedDown() && k.VerifyActive():
		k.Disarm()
		return
	case k.MayBePaused(): // anything would end a pause
		return
	case k.landsForWind():
		return
	}
	k.stopIfWanted()
	if k.homebound {
		k.turnHome()
	}
	if !k.VerifyActive() {
		return
	}
	if k.Active() == nil && k.Entering() == nil && !k.Rewriting {
		k.beginRewrite()
	}
	k.shelter()
	k.switchBlocks()
	k.flyOnIfWanted()
	k.Resync(k.airframe().SpeedMPS)
	if next := k.nextAssignment(); k.Entering() == nil && (next == nil || k.Holds(next.Block) && !k.homebound) {
		if next == nil && !k.job.plans.pending() {
			k.writeFence()
		}
		k.Sample()
	}
}

// stopIfWanted stops the copter once that decision is saved, and it can brake clear of the zones.
func (k *copter) stopIfWanted() {
	if stop := k.mustStop(); stop != k.Stopping {
		if k.Stopping = stop; stop {
			k.PauseWrites(0) // its refuge must not wait
		}
		k.job.saveSoon()
	}
	if k.Stopping && k.Control.Ours != ardupilot.StopMode && k.job.flushAndReady() && k.stopsClear() {
		k.AskMode(ardupilot.StopMode, nil)
	}
}

// flyOnIfWanted ends a stop once the copter is in the right block. That begins its leg anew,
// so one that is still braking for some work must first slow down.
func (k *copter) flyOnIfWanted() {
	b := k.Active()
	if k.mustStop() || k.Control.Ours == ardupilot.MissionMode || b == nil || k.Entering() != nil || k.homebound && k.wanted != nil {
		return
	}
	if k.Unfixed() || !k.reachingWork(b, b.Cursor) {
		k.AskMode(ardupilot.MissionMode, nil)
	}
}
