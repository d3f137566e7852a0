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
	block  *ardupilot.Block
	target string
	// reread is set once the copters have been asked for their fences again.
	reread bool
}

func (k *copter) beginIncident() {
	b, ledger := k.Active(), k.job.ledger
	if k.custody != flying || b == nil || b.TakingOff() {
		return
	}
	if step := slices.IndexFunc(b.Rest(), ledger.Owes); step >= 0 {
		work := b.Rest()[step].Work
		k.incident = &incident{at: k.job.now, block: b, target: work[slices.IndexFunc(work, ledger.Owed)].Target}
	}
}

// judgeIncident decides, once the cause is known, whether the others may fly the task.
func (k *copter) judgeIncident() {
	j, i, cause := k.job, k.incident, k.Failsafe
	if i == nil {
		return
	}
	if i.at.Sub(k.FailsafeAt) > signsWithin {
		cause = ""
	}
	over := j.since(i.at) > signsWithin
	if cause == ardupilot.FenceFailsafe && !i.reread {
		// A fence that we did not know of explains it, and the others may have one too.
		i.reread = true
		for _, other := range j.copters {
			other.Reader.Refresh()
		}
	}
	switch {
	case !over && (cause == "" || cause == ardupilot.FenceFailsafe && !k.Reader.Fresh()):
		return
	case cause == ardupilot.FenceFailsafe && i.block.Outdated:
	case cause.OfThePlace():
		j.withhold(i.target, fmt.Sprintf("copter %d had a %s failsafe on the way to it", k.ID, cause))
	case cause == "" && k.Critical:
		if n := j.ledger.CountFailsafe(i.target); n >= mostFailsafes {
			j.withhold(i.target, fmt.Sprintf("%d copters had a failsafe on the way to it", n))
		}
		j.saveSoon()
	}
	k.incident = nil
}

func (j *job) withhold(target, why string) {
	if j.ledger.Withhold(target, "is withheld, as "+why+": upload the tasks again to try it once more") {
		j.saveSoon()
		j.replanNow()
	}
}
