package fleet

import (
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/station"
)

// A flight from its takeoff to its landing, and the work that it is credited with.

// beginFlight notes that the copter has begun our mission, whoever started it.
func (k *copter) beginFlight() {
	j := k.job
	switch {
	case k.custody == launching:
		j.say("Copter %d is taking off", k.ID)
	case k.airborne():
		j.say("Copter %d is flying its mission", k.ID)
		j.replan()
	case k.Inherited():
		j.say("Copter %d has taken off meanwhile", k.ID)
		j.replan()
		k.tracker.MayHaveJumped = true
	default:
		j.say("Copter %d was started by hand", k.ID)
		j.replan()
	}
	j.start.launchedAt = j.now
	if !k.airborne() {
		k.leaveGround()
	}
	k.changeHands(missionBegun)
	k.Control.Watch(ardupilot.MissionMode)
	k.layer, k.stranded = k.Active().Layer, false
	k.tracker.Restart(k.Fix)
	if j.order == recalled {
		k.sendHome()
	}
}

func (k *copter) leaveGround() {
	k.battery.takeOff(k.airframe().RangeM)
	k.launch, k.unfit, k.rangeWatch = launchRecord{spent: true}, "", rangeWatch{}
	k.flown.add(k.Home)
	k.Terrain.Forget()
	k.air.beginFlight()
}

func (k *copter) extendTrail() {
	if k.Active() == nil && k.Entering() == nil {
		k.tracker.Restart()
	}
	if k.tracker.Add(k.Fix) > ardupilot.DoubtAfter {
		k.Doubt(ardupilot.DoubtNear)
	}
}

func (k *copter) onCursor() {
	if !k.airborne() {
		return
	}
	where := k.Follow()
	if b := k.Active(); k.Inherited() && b != nil && b.Cursor >= b.HomeStep() {
		k.tracker.MayHaveJumped = true // another planner's last word may have sent it home
	}
	if where == ardupilot.InActive {
		k.tracker.PlaceShots(k.Active())
	}
	switch {
	case where == ardupilot.InActive && !k.InDoubt():
		k.credit(k.tracker.Credit)
		k.Active().Strayed = k.Active().Strayed || k.custody == takenAloft
	case where != ardupilot.Elsewhere:
	case k.Inherited():
		k.ForgetBlocks()
	case k.custody != flying:
		k.ForgetActive()
	case !k.RecoverCursor():
		k.ForgetActive()
		k.relinquish("sent elsewhere in its mission by another station")
	}
}

// credit has the tracker look at the flight so far, and passes on what it finds.
func (k *copter) credit(look func(progress.Ledger, progress.Flight) progress.News) {
	j := k.job
	var shotInterval time.Duration
	if k.Setup != nil {
		shotInterval = k.Setup.Camera.Interval
	}
	news := look(j.ledger, progress.Flight{
		Now: j.now, ClockRate: k.ClockRate, ShotInterval: shotInterval, CameraMute: k.CameraMute() || k.Setup != nil && !k.hasCamera(),
		Block: k.Active(), SpeedMPS: k.airframe().SpeedMPS, Ours: k.custody == flying, OnMission: k.Mode == ardupilot.MissionMode,
		DeadReckoning: k.DeadReckoning(), Interrupted: k.RecentlyWritten() || k.Stopping || k.Control.Ours == ardupilot.StopMode,
	})
	j.recorder.Credit(j.now, k.ID, news.Work)
	j.saves.progress = j.saves.progress || news.Credited || news.Missed
	j.completed = j.completed || news.Completed
	if news.Missed {
		j.replan()
	}
	for _, name := range news.Retried {
		j.say("Copter %d was not seen to cover %s: planning it again", k.ID, name)
	}
	for _, name := range news.Unphotographed {
		j.say("Copter %d missed a photograph of %s: planning it again", k.ID, name)
	}
	for _, p := range news.Photos {
		k.onPhoto(p)
	}
	if news.CameraStopped {
		k.onCameraStopped()
	}
	for _, name := range news.GivenUp {
		j.warn("%s was missed %d times and is given up", name, progress.MostMisses)
	}
}

// noticeLanding ends a flight, once all that it did can be credited.
func (k *copter) noticeLanding() {
	b := k.Active()
	if k.Armed || k.BeatAt.IsZero() || b != nil && k.InDoubt() {
		return
	}
	if b == nil || !b.Landing() {
		k.checkMode()
	}
	if k.custody == flying && k.awayM() > 3*ardupilot.PadM && k.WhyLost() == "" {
		k.relinquish(fmt.Sprintf("disarmed %s from home", station.Distance(k.awayM()))) // it may have crashed
	}
	if b != nil {
		// Only the end of its mission leaves a copter at home, disarmed and in that mode.
		// If it was told to jump, it is not known which block that was. But one that
		// was disarmed as it was started has had no time to fly.
		const shortestFlight = 20 * time.Second
		flew := !b.TakingOff() || k.Fix.Uptime-k.tracker.CreditedTo(k.Fix).Uptime > shortestFlight
		if k.custody == flying && k.Mode == ardupilot.MissionMode && k.Entering() == nil && k.awayM() < ardupilot.PadM && flew {
			b.Cursor = len(b.Steps) - 1
		}
		k.credit(k.tracker.Close)
	}
	k.job.say("Copter %d has landed", k.ID)
	k.endFlight()
	if k.job.ledger.AnyOpen() {
		k.job.replan()
	}
}

func (k *copter) endFlight() {
	k.ForgetBlocks()
	k.Control.Release()
	k.tracker.Restart()
	k.battery.land()
	k.terrainUse, k.air.own = terrainUse{}, false
	k.changeHands(cameDown)
}
