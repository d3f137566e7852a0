package fleet

import (
	"fmt"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/station"
)

// failsafeMarginPercent keeps a landing on the reserve clear of the battery failsafe.
const failsafeMarginPercent = 3

// rangeWatch is what watchRange keeps during a flight.
type rangeWatch struct {
	// spare is how long the copter could stay where it is stopped, and still land on its reserve.
	spare  time.Duration
	warned bool
	// These are of its uptime.
	checkedAt, replannedAt time.Duration
}

// watchRange compares, each second of flight, what the copter has with what it needs.
func (k *copter) watchRange() {
	const replanEvery = 10 * time.Second
	w, b, uptime := &k.rangeWatch, k.Active(), k.Fix.Uptime
	switch {
	case k.custody.foreign():
		k.warnPilot()
		return
	case !k.isFlying() || k.homebound && !k.stopped():
		return
	case k.Unfixed() && k.stopped():
		k.turnBack("cannot be held without its position: sending it home")
		return
	case k.Fixes == 0 || uptime-w.checkedAt < time.Second:
		return
	}
	w.checkedAt = uptime
	if k.stopped() {
		// A wait that the battery could not cover again has run out, or is about to.
		if w.spare = k.spare(); w.spare < 2*ardupilot.ShortestWait || b.IsRefuge() && !k.Waiting() && !k.affordsWait() {
			k.turnBack("cannot hold any longer: it needs its battery to get home")
		}
		return
	}
	// One that has only its way home left can still be kept from it, by writes.
	if b == nil || !b.WorksOn() && k.wanted == nil {
		return
	}
	switch shortM := k.shortM(b.Rest()); {
	case shortM == 0:
	case k.spare() <= 0 && k.slowedByWind():
		k.turnBack("is low on battery for this wind: sending it home")
	case k.spare() <= 0:
		k.turnBack("is low on battery: sending it home")
	case k.wanted == nil && k.Entering() == nil && uptime-w.replannedAt >= replanEvery:
		w.replannedAt = uptime
		k.job.say("Copter %d is %s short of range: planning again", k.ID, station.Distance(shortM))
		k.job.replan()
	}
}

// warnPilot says once in a flight that a copter which is not ours to command must turn home.
func (k *copter) warnPilot() {
	w := &k.rangeWatch
	if w.warned || !k.HasHome() || !k.Aloft() || k.airframe().RangeM == 0 || k.Fix.Uptime-w.checkedAt < 5*time.Second {
		return
	}
	w.checkedAt = k.Fix.Uptime
	if w.warned = k.awayM() > 3*ardupilot.PadM && k.spare() <= 0; w.warned {
		k.job.alarm(fmt.Sprintf("Copter %d needs its reserve to get home: fly it home, or hand it back", k.ID))
	}
}

// turnBack sends the copter home for a reason of its own, and has its work planned again.
func (k *copter) turnBack(why string) {
	if !k.homebound {
		k.job.warn("Copter %d %s", k.ID, why)
		k.sendHome()
		k.job.replan()
	}
}

// spare is the flying time that the copter has beyond its way home and the reserve.
func (k *copter) spare() time.Duration {
	v := k.vehicle()
	spareM := v.RangeM - k.reserveM(v) - k.job.airspace().WayHome(k.ID).CostM
	return time.Duration(spareM / v.HoverMPS() * float64(time.Second))
}

// shortM is how much of the reserve some steps would use, or 0 if no more than noise.
func (k *copter) shortM(steps []mission.Step) float64 {
	v := k.vehicle()
	needM, _ := mission.Cost(v, steps)
	if shortM := needM - (v.RangeM - k.reserveM(v)); shortM > noiseM(v) {
		return shortM
	}
	return 0
}

func (k *copter) reserveM(v mission.Vehicle) float64 {
	return v.FullRangeM * max(k.job.config.Settings.ReservePercent, v.LeastReservePercent) / 100
}

// noiseM is the range that rounding in the battery's reading can hide.
func noiseM(v mission.Vehicle) float64 { return 0.02 * v.FullRangeM }

// onBattery keeps a reading in the air for the next fix, which says how far it has flown.
func (k *copter) onBattery(percent int) {
	if k.battery.unread = &percent; !k.airborne() {
		k.readBattery()
	}
}

func (k *copter) readBattery() {
	percent, before := k.battery.unread, k.battery.percent
	k.battery.unread = nil
	switch {
	case percent == nil:
	case k.battery.read(*percent, k.airborne()):
		k.freshBattery()
	case k.battery.percent != before && k.custody.onGround() && k.loaded() != nil && k.shortM(k.loaded().Steps) > 0:
		k.job.replan() // it has run down while waiting
	}
}

func (k *copter) freshBattery() {
	if k.battery.UsedM > 0 {
		k.job.say("Copter %d has a fresh battery", k.ID)
	}
	k.battery.replace(k.airframe().RangeM)
	k.job.saveSoon()
	k.job.replan()
}
