package fleet

import (
	"cmp"
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
)

const (
	// startLapses ends a start that has launched nothing for this long: by then
	// someone may be standing over the copter.
	startLapses = 5 * time.Minute
	// stragglerWait is how long ready copters wait for one that has no position yet.
	stragglerWait = 20 * time.Second
	// armAgain is the pause between tries to arm.
	armAgain = 2 * time.Second
)

// launchSequence is how far a start has come.
type launchSequence struct {
	// readyAt is when some copter first had its mission, and launchedAt when the last took off.
	readyAt, launchedAt time.Time
	// remeasureFrom is when it set the measured wind aside, if it has.
	remeasureFrom time.Time
	// waiting says what it waits for; said lists what the operator has been told.
	waiting string
	said    map[string]bool
	warned  bool
}

// advanceStart launches the next copter, when there is one and its way up is clear.
func (c *Coordinator) advanceStart() {
	s := &c.start
	lapsed := min(c.since(c.orderedAt), c.since(s.launchedAt)) > startLapses
	if c.order != starting || !lapsed && c.anyCopter(func(k *copter) bool { return k.custody == launching }) {
		return
	}
	switch next, waiting := c.nextToLaunch(); {
	case next != nil && !lapsed:
		c.reporter.announceFindings()
		next.custody = next.custody.after(launchBegun)
		next.BeginLaunch()
	case next == nil && waiting == "" && !c.underWay() && c.anyCopter((*copter).windbound):
		c.say("Only a copter in the air can tell whether the wind has dropped: planning to measure it again")
		s.remeasureFrom = c.now
		c.estimateAllAir()
		c.replan()
	case next == nil && waiting == "":
		if !c.underWay() {
			c.warn("Nothing to launch: no copter can take the work that is left")
		}
		c.changeOrder(startEnded)
	case lapsed:
		c.warn("The start has lapsed (%s). Start again when ready", cmp.Or(waiting, s.waiting))
		c.changeOrder(startEnded)
		c.replan()
	default:
		if s.waiting = waiting; !s.said[waiting] {
			s.said[waiting] = true
			c.say("Start is waiting: %s", waiting)
		} else if !s.warned && !c.underWay() && c.since(c.orderedAt) > stragglerWait+armAgain {
			s.warned = true
			c.warn("The start is still waiting (%s), and will launch without further notice. Hold cancels it", waiting)
		}
	}
}

// underWay reports whether the start has launched a copter, or found one flying.
func (c *Coordinator) underWay() bool {
	return !c.start.launchedAt.IsZero() || c.anyCopter((*copter).isFlying)
}

// nextToLaunch returns the copter to launch now, or else what the start waits
// for. Higher layers go first, so that no climb catches up with another.
func (c *Coordinator) nextToLaunch() (next *copter, waiting string) {
	if len(c.copters) == 0 {
		return nil, "no copter has been heard"
	}
	if c.plans.pending() {
		return nil, "planning"
	}
	straggler, booting := "", false
	for _, k := range c.copters {
		switch {
		case !k.mayLaunch() || k.custody.taken() || k.unfit != "":
		case !k.usable:
			straggler = fmt.Sprintf("copter %d: %s", k.ID, k.whyUnusable())
			booting = booting || !k.silent() && k.Contact != ardupilot.Deaf && (!k.Located() || k.Setup == nil)
		case k.loaded() == nil:
		case c.since(k.launch.refusedAt) < armAgain:
			waiting = fmt.Sprintf("copter %d %s", k.ID, k.refusal())
		case next == nil || k.layer > next.layer:
			next = k
		}
	}
	if next == nil && !c.underWay() {
		return nil, cmp.Or(waiting, straggler)
	} else if next == nil {
		return nil, waiting
	}
	s := &c.start
	if s.readyAt = cmp.Or(s.readyAt, c.now); booting && s.launchedAt.IsZero() && c.since(s.readyAt) < stragglerWait {
		return nil, straggler
	}
	if why := next.whyNotYet(); why != "" {
		return nil, why
	}
	return next, ""
}
