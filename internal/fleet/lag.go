package fleet

import (
	"fmt"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// Nothing can be written over a link that lags, and where the copter is can only be
// guessed. So all that is done by one is to send it home, by a jump within the block
// that it has. Each command is given the time to arrive and be answered.

func (k *copter) guideFromAfar() {
	switch b := k.Active(); {
	case k.custody != flying || !k.Armed || k.MayBePaused():
	case b == nil && k.Entering() == nil:
		k.relinquish("left without a mission by a link that lags")
	case b == nil || b.IsGuard():
		k.Rewriting = false
		k.flyOnFromAfar()
	case !k.homebound && k.Control.Ours != ardupilot.MissionMode:
		k.job.warn("Copter %d cannot be given a refuge: sending it home", k.ID)
		k.sendHome()
	case !k.homebound && b.Outdated && !k.keepsTo(k.job.zones):
		k.job.alarm(fmt.Sprintf("Copter %d is on its way into a zone, and can only be sent home", k.ID))
		k.sendHome()
	case k.homebound:
		k.recallFromAfar(b)
	}
}

func (k *copter) recallFromAfar(b *ardupilot.Block) {
	k.Rewriting = false
	if k.Entering() != nil && k.JumpInFlight() || !b.Verified() || !k.Waiting() && (!b.WorksOn() || b.TakingOff() || !k.mayCutShort(b) || !k.clearFromAfar()) {
		k.flyOnFromAfar()
		return
	}
	step := b.HomeStep()
	if k.Waiting() {
		step = 1
	}
	k.PauseWrites(k.RoundTrip())
	k.job.saveSoon()
	k.Jump(b.Tail(step), 0)
}

// flyOnFromAfar lets the copter fly on, once it is known to be in the right block.
func (k *copter) flyOnFromAfar() {
	if k.Entering() != nil && k.JumpOverdue() > k.RoundTrip()+ardupilot.JumpLost {
		k.GiveUpJump()
	}
	if k.Entering() == nil && k.Active() != nil && k.Control.Ours != ardupilot.MissionMode && (!k.Active().IsGuard() || k.mayReturn()) {
		k.AskMode(ardupilot.MissionMode, nil)
	}
}

// clearFromAfar reports whether the straight way home keeps to the fence and off the ground from
// every place where a command may find the copter, or where it may stop from there.
func (k *copter) clearFromAfar() bool {
	if !k.confined() {
		return true
	}
	air, at, speedMPS := k.fenceAlone(), k.Fix.At, k.airframe().SpeedMPS
	upM, home := k.Fix.AboveHomeM, k.Active().Steps[k.Active().HomeStep()]
	if k.Control.Ours != ardupilot.MissionMode {
		return k.AtRest() && air.Clear(k.ID, at, k.Home) && k.keepsHeight(at, upM, home)
	}
	reachM, stoppingM := 2*k.RoundTrip().Seconds()*k.ClockRate*speedMPS, k.Limits().StoppingM(speedMPS)
	for _, s := range k.Active().Rest() {
		if !s.IsWaypoint() || reachM < 0 {
			continue
		}
		l := mission.NewLeg(at, s.Place())
		for m := 0.0; m < min(reachM, l.LengthM)+stoppingM && l.LengthM > 0; m += fanPitchM {
			// It stops climbing before it stands, and goes on descending.
			riseM := (float64(s.Item.AltM) - upM) / l.LengthM
			lowM := upM + min(riseM*min(m, l.LengthM), max(0, riseM*(m-stoppingM)))
			if !air.Clear(k.ID, l.At(m), k.Home) || !k.keepsHeight(l.At(m), lowM, home) {
				return false
			}
		}
		at, upM, reachM = s.Place(), float64(s.Item.AltM), reachM-l.LengthM
	}
	return true
}
