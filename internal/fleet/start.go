package fleet

import (
	"cmp"
	"fmt"
	"time"
)

const (
	// startLapses ends a start that has launched nothing for this long: by then
	// someone may be standing over the copter.
	startLapses = 5 * time.Minute
	// stragglerWait is how long ready copters wait for one that has no position yet.
	stragglerWait = 20 * time.Second
	// armAgain is the pause between tries to arm.
	armAgain = 2 * time.Second
	// freshlyRead is how recently a mission must have been read back to be launched.
	freshlyRead = 5 * time.Second
)

// start is the operator's order to launch, until it has been carried out.
type start struct {
	// actedAt is when it was given or last launched a copter, and readyAt when some
	// copter first had its mission.
	actedAt, readyAt time.Time
	launched         bool
	// waiting says what it waits for; said lists what the operator has been told.
	waiting string
	said    map[string]bool
}

func (c *Coordinator) beginStart() {
	if c.start != nil {
		c.start.actedAt = c.now
		return
	}
	c.start = &start{actedAt: c.now, said: map[string]bool{}}
	for _, k := range c.copters {
		k.launch = launch{spent: k.airborne()}
		if k.phase != grounded {
			continue
		}
		k.unfit = ""
		k.reader.Refresh()
		if k.active != nil && c.since(k.active.verifiedAt) > freshlyRead {
			k.doubt.raise(doubtRest)
		}
	}
	if c.planning.standby || c.planning.failure != "" {
		c.replan()
	}
}

func (c *Coordinator) endStart() {
	c.start = nil
	for _, k := range c.copters {
		if k.phase == launching {
			c.abortLaunch(k)
		}
		if k.phase == grounded {
			k.mode = modeControl{}
		}
	}
}

func (c *Coordinator) mayLaunch(k *copter) bool {
	return c.start != nil && !k.airborne() && !k.launch.spent
}

// advanceStart launches the next copter, when there is one and its way up is clear.
func (c *Coordinator) advanceStart() {
	s := c.start
	if s == nil {
		return
	}
	if c.anyCopter(func(k *copter) bool { return k.phase == launching }) && c.since(s.actedAt) <= startLapses {
		return
	}
	next, waiting := c.nextToLaunch()
	switch lapsed := c.since(s.actedAt) > startLapses; {
	case next != nil && !lapsed:
		c.announceFindings()
		c.beginLaunch(next)
	case next == nil && waiting == "":
		if !s.launched && !c.anyCopter((*copter).isFlying) {
			c.warn("Nothing to launch: no copter can take the work that is left")
		}
		c.endStart()
	case lapsed:
		c.warn("The start has lapsed (%s). Start again when ready", cmp.Or(waiting, s.waiting))
		c.endStart()
		c.replan()
	default:
		s.waiting = waiting
		if !s.said[waiting] {
			s.said[waiting] = true
			c.say("Start is waiting: %s", waiting)
		}
	}
}

// nextToLaunch returns the copter to launch now, or else what the start waits
// for. Higher layers go first, so that no climb catches up with another.
func (c *Coordinator) nextToLaunch() (next *copter, waiting string) {
	s := c.start
	if len(c.copters) == 0 {
		return nil, "no copter has been heard"
	}
	if c.planning.pending() {
		return nil, "planning"
	}
	var straggler string
	for _, k := range c.copters {
		switch {
		case !c.mayLaunch(k) || k.taken != "" || k.unfit != "":
		case !k.usable:
			straggler = fmt.Sprintf("copter %d: %s", k.id, c.whyUnusable(k))
		case k.loaded() == nil:
		case !k.launch.refusedAt.IsZero() && c.since(k.launch.refusedAt) < armAgain:
			waiting = fmt.Sprintf("copter %d %s", k.id, k.refusal())
		case next == nil || k.layer > next.layer:
			next = k
		}
	}
	if next == nil {
		if waiting == "" && !s.launched && !c.anyCopter((*copter).isFlying) {
			waiting = straggler
		}
		return nil, waiting
	}
	if s.readyAt.IsZero() {
		s.readyAt = c.now
	}
	if !s.launched && c.since(s.readyAt) < stragglerWait && c.anyCopter(c.stillBooting) {
		return nil, straggler
	}
	if why := c.whyNotYet(next); why != "" {
		return nil, why
	}
	return next, ""
}

func (c *Coordinator) stillBooting(k *copter) bool {
	return c.mayLaunch(k) && !k.silent && k.taken == "" && k.unfit == "" && !k.deaf && !k.usable && (!k.seen.located() || k.setup == nil)
}

func (c *Coordinator) whyNotYet(k *copter) string {
	switch {
	case c.unheard(k):
		return fmt.Sprintf("copter %d is not heard", k.id)
	case k.seen.armed && !k.mode.watched:
		return fmt.Sprintf("copter %d was armed by someone else", k.id)
	case k.wanted != nil || k.doubt.level != doubtNone || !k.reader.Fresh() || k.reader.Setup() != k.setup:
		return "writing and checking missions"
	}
	if c.fenceDue(k) && k.fenceCopy.failure == "" {
		return "writing the fence"
	}
	if other := c.columnBlocker(k, k.home, k.active); other != nil {
		return fmt.Sprintf("copter %d follows when copter %d is clear", k.id, other.id)
	}
	return ""
}
