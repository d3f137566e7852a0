package fleet

import (
	"cmp"
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
)

// launchRecord is how a copter has fared under the present start.
type launchRecord struct {
	// spent is set once this start has been used on it. A copter that comes back,
	// or that someone disarms, is not armed again without another.
	spent bool
	// refusedAt and firstRefusedAt are when it would not arm.
	refusedAt, firstRefusedAt time.Time
}

// joinStart gives the copter a new chance, and has its set-up and mission read again.
func (k *copter) joinStart() {
	const freshlyRead = 5 * time.Second
	if k.launch = (launchRecord{spent: k.airborne()}); k.custody.onGround() {
		k.unfit = ""
		k.Reader.Refresh()
		k.DoubtIfOlder(freshlyRead)
	}
}

func (k *copter) leaveStart() {
	if k.abortLaunch(); k.custody.onGround() {
		k.Control.Release()
	}
}

func (k *copter) mayLaunch() bool { return k.job.order == starting && !k.airborne() && !k.launch.spent }

// whyNotYet says what the launch of a copter that has work waits for, or "" if nothing.
func (k *copter) whyNotYet() string {
	switch {
	case k.Unheard():
		return fmt.Sprintf("copter %d is not heard", k.ID)
	case k.Armed && !k.Control.Watched():
		return fmt.Sprintf("copter %d was armed by someone else", k.ID)
	case k.wanted != nil || k.InDoubt() || !k.Reader.Fresh() || k.Reader.Setup() != k.Setup:
		return "writing and checking missions"
	case k.fenceDue() && k.fenceCopy.failure == "":
		return "writing the fence"
	}
	if other := k.columnBlocker(k.Home, k.Active()); other != nil {
		return fmt.Sprintf("copter %d follows when copter %d is clear", k.ID, other.ID)
	}
	if other := k.crowder(k.Active().Steps); other != 0 {
		return fmt.Sprintf("copter %d follows when copter %d is clear", k.ID, other)
	}
	return ""
}

func (k *copter) advanceLaunch() {
	switch why := k.WhyLaunchFailed(); {
	case k.Active() == nil:
		k.abortLaunch()
	case why != "":
		k.leaveOut(why)
		k.abortLaunch()
	case k.VerifyActive() && k.job.flushAndReady():
		k.AdvanceLaunch(k.launchRefused)
	}
}

func (k *copter) launchRefused(err error) {
	// Its share goes to the others if they have been flying this long without it.
	const patience = 90 * time.Second
	j, l := k.job, &k.launch
	l.refusedAt, l.firstRefusedAt = j.now, cmp.Or(l.firstRefusedAt, j.now)
	if k.Armed {
		k.leaveOut("would not start its mission: " + err.Error())
	} else if j.since(l.firstRefusedAt) > patience && j.anyCopter(func(other *copter) bool { return other.launch.spent }) {
		k.leaveOut(k.refusal())
	}
	k.abortLaunch()
}

func (k *copter) refusal() string {
	return "will not arm: " + cmp.Or(k.Complaint, "it gives no reason")
}

// leaveOut keeps the copter on the ground until the next start.
func (k *copter) leaveOut(why string) {
	if k.unfit == "" {
		k.job.warn("Copter %d %s: its tasks go to the others", k.ID, why)
	}
	k.unfit = why
	k.drop(&k.wanted)
}

// abortLaunch leaves a copter that is being launched on the ground, if it is still there.
func (k *copter) abortLaunch() {
	switch {
	case k.custody != launching:
	case k.MayHaveTakenOff():
		k.Control.Release()
		k.leaveGround()
		k.changeHands(flownByOther)
	default:
		k.custody = k.custody.after(launchAborted)
		k.AbortLaunch(!k.job.rivalled() && k.Contact != ardupilot.Twinned)
	}
}
