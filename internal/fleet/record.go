package fleet

import (
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/record"
)

// What the recorder is told. No decision depends on it.

// Standing writes all the evidence so far to Ports.Record, and returns the list that it is of.
func (c *Coordinator) Standing(now time.Time) record.List {
	c.now = now
	for _, k := range c.copters {
		if !k.airborne() { // which the recorder would learn only with its next fix
			c.recorder.Follow(now, k.ID, record.Fix{At: k.Fix.At, Uptime: k.Fix.Uptime})
		}
	}
	c.recorder.Flush(now)
	list, _ := c.standing()
	return list
}

// standing also reports whether a plan with copters has said which tasks cannot be flown.
func (j *job) standing() (_ record.List, judged bool) {
	judged = !j.plans.pending() && j.anyCopter(func(k *copter) bool { return k.usable })
	return j.ledger.Standing(j.zones, j.plans.last.Unassigned), judged
}

func (k *copter) recordFix(elapsed time.Duration) {
	k.job.recorder.Follow(k.job.now, k.ID, record.Fix{
		At: k.Fix.At, Uptime: k.Fix.Uptime, UTC: k.UTC(k.Fix.Uptime), Airborne: k.airborne(),
		Blind: elapsed > ardupilot.BlindAfter || k.DeadReckoning(),
	})
}

func (k *copter) recordPhoto(p progress.Photo) {
	kept, takenAt := record.Photo{Copter: k.ID, Number: p.Number, Unreported: p.Unreported, At: p.At, Targets: p.Targets}, time.Time{}
	if !p.Unreported {
		kept.Pose = &record.Pose{AMSLM: p.AMSLM, AboveHomeM: p.AboveHomeM, RollDeg: p.RollDeg, PitchDeg: p.PitchDeg, YawDeg: p.YawDeg}
		takenAt = p.Time
	}
	k.job.recorder.Photograph(k.job.now, takenAt, kept)
}
