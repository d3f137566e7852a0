package progress

import (
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

const (
	// settleAfter is how long the track may take to show what a passed step did.
	settleAfter = 2 * time.Second
	// longestTrail bounds the fixes kept while a mission is in doubt.
	longestTrail = 1000
)

// Tracker credits the work of one copter to a ledger.
type Tracker struct {
	// MayHaveJumped is set when a jump of ours before a restart may have gone
	// unrecorded, so that the cursor does not show what was flown meanwhile.
	MayHaveJumped bool

	// trail is the track since work was last credited.
	trail []ardupilot.Fix
	// passedStep is the cursor in block as of the uptime passedAt. The steps before it
	// are settled next. missed lists the targets that the block passed without covering.
	block      *ardupilot.Block
	passedStep int
	passedAt   time.Duration
	missed     []string
	// restartedStep is the last whose leg may have been begun anew.
	restartedStep int
	// left is the block before, which was credited up to leftAt.
	left   *ardupilot.Block
	leftAt ardupilot.Fix
	shots  shotLog
}

// Flight is what is known of a copter, besides its trail.
type Flight struct {
	// Block is the active one, which must not be in doubt.
	Block    *ardupilot.Block
	SpeedMPS float64
	// Now is our own time, and ClockRate its seconds to one of ours.
	Now       time.Time
	ClockRate float64
	// ShotInterval is the least time that its autopilot leaves between photographs.
	ShotInterval time.Duration
	// Ours is set while the copter is ours to command, and OnMission while it flies the
	// stored mission, for us or not.
	Ours, OnMission bool
	// CameraMute is set if it tells nothing of its photographs, so that its track must do.
	CameraMute bool
	// DeadReckoning is set while its track is only the autopilot's guess.
	DeadReckoning bool
	// Interrupted is set while a write or a stop may make it begin its leg anew.
	Interrupted bool
}

// News is what a call has changed in the ledger.
type News struct {
	// Credited is set if any work was, and Completed if that finished a target.
	Credited, Completed bool
	// Work is what was credited.
	Work []mission.Work
	// Missed is set if work was passed without being done, and must be planned again.
	// Retried and GivenUp name its targets, each once in a block.
	Missed           bool
	Retried, GivenUp []string
	// Unphotographed is like Retried, for work that was flown. CameraStopped is set if such misses have become too many.
	Unphotographed []string
	CameraStopped  bool
	Photos         []Photo
}

// Restart begins the trail anew, with the fixes given.
func (t *Tracker) Restart(from ...ardupilot.Fix) { t.trail = append(t.trail[:0], from...) }

// Add extends the trail, and returns the time since the fix before, or 0 if there is none.
func (t *Tracker) Add(f ardupilot.Fix) (gap time.Duration) {
	if n := len(t.trail); n > 0 {
		gap = f.Uptime - t.trail[n-1].Uptime
	}
	if len(t.trail) >= longestTrail {
		t.trail = slices.Delete(t.trail, 1, longestTrail/2)
	}
	t.trail = append(t.trail, f)
	return gap
}

// CreditedTo returns the fix up to which work has been credited, or else a given one.
func (t *Tracker) CreditedTo(orElse ardupilot.Fix) ardupilot.Fix {
	if len(t.trail) == 0 {
		return orElse
	}
	return t.trail[0]
}

// Credit credits what the trail shows, and settles the steps that were passed a while ago.
func (t *Tracker) Credit(l Ledger, f Flight) News {
	if len(t.trail) == 0 {
		return News{}
	}
	a, b, last := t.audit(l, f), f.Block, t.trail[len(t.trail)-1]
	if f.Interrupted && !b.TakingOff() {
		b.Restarted, t.restartedStep = true, b.Cursor
	}
	b.Restarted = b.Restarted && b.Settled <= t.restartedStep
	t.Restart(last)
	a.develop(last.At)
	if last.Uptime-t.passedAt >= settleAfter {
		a.settle(min(t.passedStep, b.Cursor), true)
		t.passedStep, t.passedAt = b.Cursor, last.Uptime
	}
	return a.news
}

// Close is Credit for a flight that has ended. It settles every step before the cursor.
func (t *Tracker) Close(l Ledger, f Flight) News {
	a := t.audit(l, f)
	a.develop(geo.Position{})
	a.settle(f.Block.Cursor, true)
	return a.news
}

// audit credits what the trail shows of the steps not yet settled.
func (t *Tracker) audit(l Ledger, f Flight) *audit {
	if t.block != f.Block {
		if len(t.trail) > 0 {
			if f.Block == t.left && geo.DistanceM(t.leftAt.At, t.trail[0].At) <= OnLineM {
				t.leftAt.Uptime = t.trail[0].Uptime
				t.trail = slices.Insert(t.trail, 0, t.leftAt) // it crept on a little in its refuge
			}
			t.left, t.leftAt = t.block, t.trail[0]
		}
		t.block, t.passedStep, t.passedAt, t.missed, t.restartedStep = f.Block, 0, 0, nil, f.Block.Cursor
	}
	a := &audit{Flight: f, ledger: l, missed: &t.missed, shots: &t.shots}
	a.followShots(t.CreditedTo(ardupilot.Fix{}).At)
	if f.DeadReckoning || len(t.trail) < 2 {
		return a
	}
	blind := false
	for i, to := range t.trail[1:] {
		if from := t.trail[i]; to.Uptime-from.Uptime > ardupilot.BlindAfter {
			blind = true
		} else if a.steered() {
			a.creditTrack(from.At, to)
		}
	}
	if t.MayHaveJumped {
		t.MayHaveJumped = false
		a.settle(f.Block.Cursor, false)
	} else if blind && !f.Block.Strayed {
		a.creditGap(t.trail[0], t.trail[len(t.trail)-1])
	}
	return a
}
