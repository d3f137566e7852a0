package fleet

import (
	"fmt"
	"time"

	"github.com/onboard/onboard/geo"
)

// supervise works out, from a heartbeat, whose hands a copter is in.
func (c *Coordinator) supervise(k *copter) {
	seen := &k.seen
	if !seen.armed && k.airborne() {
		// Its next fix, if there is one, shows whether it has landed or has been rebooted since.
		if seen.unfixed() {
			c.noticeLanding(k)
		}
		return
	}
	before := k.mode.ours
	c.checkMode(k)
	if k.phase == flying && k.mode.watched && k.mode.ours != before {
		c.saveSoon()
		if k.mode.ours == modeAuto {
			k.unsynced = []setting{speedSetting, triggerSetting}
		}
	}
	if !seen.armed || k.phase == flying {
		return
	}
	onOurMission := seen.mode == modeAuto && k.taken == "" && k.active != nil && !k.active.strayed
	switch {
	case onOurMission:
		c.fly(k)
	case k.phase != foreign && seen.aloft():
		c.say("Copter %d is being flown by its pilot", k.id)
		c.leaveGround(k)
		c.enter(k, foreign)
	}
}

func (c *Coordinator) checkMode(k *copter) {
	if !k.mode.allows(c.now, k.seen.mode, k.roundTrip()) {
		c.take(k, fmt.Sprintf("switched to %v by its pilot or a failsafe", k.seen.mode))
	}
}

// fly notes that a copter has begun our mission, whoever started it.
func (c *Coordinator) fly(k *copter) {
	switch {
	case k.phase == launching:
		c.say("Copter %d is taking off", k.id)
	case k.airborne():
		c.say("Copter %d is flying its mission", k.id)
		c.replan()
	default:
		c.say("Copter %d was started by hand", k.id)
		c.replan()
	}
	if c.start != nil {
		c.start.launched, c.start.actedAt = true, c.now
	}
	if !k.airborne() {
		c.leaveGround(k)
	}
	c.enter(k, flying)
	k.mode, k.layer = watching(modeAuto), k.active.layer
	k.trail = []fix{k.seen.fix}
	if c.recalled {
		c.sendHome(k)
	}
}

func (c *Coordinator) leaveGround(k *copter) {
	k.battery.takeOff(c.airframe(k).RangeM)
	k.launch, k.unfit = launch{spent: true}, ""
	k.rangeCheckedAt, k.rangeReplanAt = 0, 0
	k.track.add(k.home)
	k.terrain.Forget()
}

// take gives a copter up to whoever took it.
func (c *Coordinator) take(k *copter, why string) {
	if k.taken == "" {
		c.warn("Copter %d was %s: its tasks go to the others until it is handed back", k.id, why)
		k.taken = why
	}
	c.beginIncident(k)
	if m := k.mode; k.phase == flying && m.asked == modeGuided && (m.ours != modeGuided || k.seen.mode == modeGuided) {
		k.stranded = true
	}
	k.mode = modeControl{askedAt: k.mode.askedAt}
	if k.airborne() {
		c.enter(k, foreign)
	} else {
		k.active = nil
		c.enter(k, grounded)
	}
	c.replan()
}

// releaseStranded sends home a copter that was given up in our GUIDED, where it would
// hover until its battery was empty. Its mission is no longer known to end at home.
func (c *Coordinator) releaseStranded(k *copter) {
	hovering := k.stranded && k.seen.mode == modeGuided && k.seen.armed
	if hovering && c.now.Before(k.staleUntil) && !k.lagging {
		_ = c.handBack(k) // it is refused until its position and its home are known
	} else if hovering {
		c.askMode(k, modeRTL, func(err error) {
			if err == nil {
				c.warn("Copter %d was left hovering in GUIDED, so it is switched to RTL", k.id)
			}
		})
	} else if k.seen.beatAt.Sub(k.mode.askedAt) > longestDelay+k.roundTrip() {
		k.stranded = false
	}
}

// noticeLanding ends a flight, once all that it did has been credited.
func (c *Coordinator) noticeLanding(k *copter) {
	if k.seen.armed || k.seen.beatAt.IsZero() || k.active != nil && k.doubt.level != doubtNone {
		return
	}
	if k.active == nil || !k.active.landing() {
		c.checkMode(k)
	}
	awayM := geo.DistanceM(k.seen.fix.at, k.home)
	if k.phase == flying && awayM > 3*padM && k.seen.whyLost() == "" {
		c.take(k, fmt.Sprintf("disarmed %s from home", distance(awayM))) // it may have crashed
	}
	if b := k.active; b != nil {
		// Only the end of its mission leaves a copter at home, disarmed and in AUTO.
		// If it was told to jump, it is not known which block that was. But one that
		// was disarmed as it was started has had no time to fly.
		const shortestFlight = 20 * time.Second
		flew := !b.takingOff() || len(k.trail) > 0 && k.seen.fix.uptime-k.trail[0].uptime > shortestFlight
		if k.phase == flying && k.seen.mode == modeAuto && k.entering == nil && awayM < padM && flew {
			b.cursor = len(b.steps) - 1
		}
		c.creditTrail(k)
		c.settle(k, b.cursor)
	}
	c.say("Copter %d has landed", k.id)
	k.active, k.entering, k.trail, k.mode = nil, nil, nil, modeControl{}
	k.battery.land()
	k.terrainUse = terrainUse{}
	c.enter(k, grounded)
	if c.job.anyOpen() {
		c.replan()
	}
}

// watchSilence notices a copter going quiet or coming back.
func (c *Coordinator) watchSilence(k *copter) {
	if silent := c.since(k.seen.heardAt) > c.config.SilentAfter; silent != k.silent {
		k.silent = silent
		c.loseTouch(k)
		k.doubt.raise(doubtRest)
		switch {
		case !silent:
			c.say("Copter %d is heard again", k.id)
			k.reader.Refresh()
		case k.phase == grounded:
			c.say("Copter %d is no longer heard", k.id)
		default:
			c.warn("Copter %d is silent: its tasks go to the others, its layer stays reserved", k.id)
		}
	}
}

// loseTouch gives up what was under way with a copter that cannot be spoken to.
func (c *Coordinator) loseTouch(k *copter) {
	k.dropBlocks()
	k.transfer.drop()
	if k.phase == launching {
		c.abortLaunch(k)
	}
}

// watchFitness notices a copter becoming fit or unfit for work.
func (c *Coordinator) watchFitness(k *copter) {
	if usable := c.whyUnusable(k) == ""; usable != k.usable {
		k.usable = usable
		if why := k.seen.whyLost(); why != "" && k.isFlying() {
			c.warn("Copter %d %s: its tasks go to the others", k.id, why)
			k.dropBlocks()
		}
		c.replan()
	}
}
