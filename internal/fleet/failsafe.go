package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
)

// What set off one copter's failsafe may set off the next one's, so the task that it
// was flying to is withheld, unless the cause is known to be no danger to the others.

const (
	// signsWithin is how long before or after a takeover its cause may be heard of.
	signsWithin = 10 * time.Second
	// mostFailsafes is how many of unknown cause a target may cost.
	mostFailsafes = 2
)

// incident is a takeover in flight whose cause is not yet known.
type incident struct {
	at     time.Time
	block  *block
	target string
	// reread is set once the copters have been asked for their fences again.
	reread bool
}

// failsafeSign is a copter's latest word of a failsafe.
type failsafeSign struct {
	cause ardupilot.Failsafe
	at    time.Time
}

func (s *failsafeSign) note(now time.Time, cause ardupilot.Failsafe) {
	if cause != "" {
		*s = failsafeSign{cause, now}
	}
}

func (c *Coordinator) beginIncident(k *copter) {
	b := k.active
	if k.phase != flying || b == nil || b.takingOff() {
		return
	}
	if step := slices.IndexFunc(b.rest(), c.job.owes); step >= 0 {
		work := b.rest()[step].Work
		k.incident = &incident{at: c.now, block: b, target: work[slices.IndexFunc(work, c.job.owed)].Target}
	}
}

// judgeIncident decides, once the cause is known, whether the others may fly the task.
func (c *Coordinator) judgeIncident(k *copter) {
	i, sign := k.incident, k.seen.failsafe
	if i == nil {
		return
	}
	if i.at.Sub(sign.at) > signsWithin {
		sign.cause = ""
	}
	t, over := c.job.targets[i.target], c.since(i.at) > signsWithin
	if sign.cause == ardupilot.FenceFailsafe && !over {
		// A fence that we did not know of explains it, and the others may have one too.
		if !i.reread {
			i.reread = true
			for _, other := range c.copters {
				other.reader.Refresh()
			}
		}
		if !k.reader.Fresh() {
			return
		}
	}
	switch {
	case sign.cause == "" && !over:
		return
	case t == nil || t.done || sign.cause == ardupilot.FenceFailsafe && i.block.outdated:
	case sign.cause.OfThePlace():
		c.withhold(t, fmt.Sprintf("copter %d had a %s failsafe on the way to it", k.id, sign.cause))
	case sign.cause == "" && k.seen.critical:
		if t.failsafes++; t.failsafes >= mostFailsafes {
			c.withhold(t, fmt.Sprintf("%d copters had a failsafe on the way to it", t.failsafes))
		}
		c.saveSoon()
	}
	k.incident = nil
}

func (c *Coordinator) withhold(t *target, why string) {
	t.withheld = "is withheld, as " + why + ": upload the tasks again to try it once more"
	c.saveSoon()
	c.replanNow()
}
