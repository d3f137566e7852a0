package fleet

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/wind"
)

// A copter in the air goes by the wind that it measures itself. Until it has, or when it no
// longer can, it goes by what the fleet has measured of late, or else by the forecast.

const (
	// settlingS is the flight after the takeoff that it takes to tell drag from wind.
	settlingS = 10
	// staleAfter is how long a gauge without samples is still preferred to any other source.
	staleAfter = 15 * time.Second
	// windLasts is how long a measured wind is believed once nobody flies in it.
	windLasts = 30 * time.Minute
	// By about these the wind at a copter differs from that at another, from its
	// autopilot's estimate, and from a forecast.
	apartMPS, toldMPS, forecastMPS = 1.5, 0.5, 3.0
)

// airWatch is what is known of the air that one copter flies in.
type airWatch struct {
	// Estimate is what it goes by, and own is set while that is from this flight.
	wind.Estimate
	own bool

	gauge wind.Gauge
	// unread is set while the gauge has samples that no estimate has taken in. levelS
	// is about how long it has had them since the takeoff, and sampledAt when it had the last.
	unread    bool
	levelS    float64
	sampledAt time.Time
	// topM is the greatest height in any mission of this flight.
	topM float64
	// told is the autopilot's own estimate, as of toldAt.
	told   r2.Vec
	toldAt time.Time
	// measured is its last own reading, as of measuredAt, and drag what is known of that.
	measured   wind.Reading
	measuredAt time.Time
	drag       wind.Drag

	checkedAt time.Time
	// plannedToll is that of the air in the last plan. changedS counts the seconds for which
	// the toll has been another, and strongS those for which the wind has seemed too strong.
	plannedToll       float64
	changedS, strongS int
	// blindS counts the seconds of this flight, after its climb, in which it has had no measure of its own,
	// and shortS those in which its way home has been more than its battery.
	blindS, shortS int
	// saidTooStrong is set while the operator knows that the wind is too strong for it.
	saidTooStrong bool
}

func (w *airWatch) beginFlight() {
	w.gauge.BeginFlight()
	w.own, w.unread, w.levelS, w.strongS, w.blindS, w.shortS, w.topM = false, false, 0, 0, 0, 0, 0
}

// onLean takes no sample just above the pad or in a landing, where the ground may bear the copter.
func (k *copter) onLean(s wind.Sample) {
	const lowestM = 5
	if groundM, known := k.groundM(k.Fix.At); known {
		s.HeightM -= groundM
	}
	w, b := &k.air, k.Active()
	atPad := k.awayM() < ardupilot.PadM && (math.Abs(s.HeightM) < lowestM || b != nil && b.Landing())
	if k.custody != flying || k.Mode == ardupilot.LandMode || atPad {
		return
	}
	if spanS := w.gauge.Add(s, k.leanMPS2()); spanS > 0 {
		if w.unread, w.sampledAt = true, k.job.now; b == nil || !b.TakingOff() {
			w.levelS += spanS
		}
	}
}

func (k *copter) gaugeStale() bool {
	return k.job.since(k.air.sampledAt).Seconds()*k.ClockRate > staleAfter.Seconds()
}

// leanMPS2 is the level acceleration at its lean limit.
func (k *copter) leanMPS2() float64 {
	if k.Setup == nil {
		return airframe.StockLeanMPS2
	}
	return k.Setup.LeanMPS2
}

func (k *copter) onWind(windMPS r2.Vec) {
	if b := k.Active(); k.custody == flying && b != nil && !b.TakingOff() && !b.Landing() {
		k.air.told, k.air.toldAt = windMPS, k.job.now
	}
}

// watchAir brings the estimate up to date each second, and plans again for a change that lasts.
// A mission that has become too long for a copter in the air is watchRange's to find.
func (k *copter) watchAir() {
	const change, lastingS = 1.1, 20
	w := &k.air
	if k.job.since(w.checkedAt).Seconds()*k.ClockRate < 1 {
		return
	}
	k.estimateAir()
	w.checkedAt = k.job.now
	k.warnOfWind()
	if w.TooStrong && k.custody == flying {
		k.turnBack("cannot work in this wind: bringing it back")
	}
	toll := w.Planned.RoundTripToll(k.airframe().SpeedMPS)
	if w.changedS++; (k.airborne() || toll < w.plannedToll*change) && toll > w.plannedToll/change {
		w.changedS = 0
	}
	outgrown := k.custody == grounded && k.loaded() != nil && toll > w.plannedToll && (w.TooStrong || k.shortM(k.loaded().Steps) > 0)
	if k.usable && !k.homebound && !k.job.plans.pending() && k.job.ledger.AnyOpen() && (outgrown || w.changedS >= lastingS) {
		k.job.replan()
	}
}

// warnOfWind tells the operator, once, what the wind does to a copter that is on our mission.
func (k *copter) warnOfWind() {
	const longestBlindS, longestShortS = 40, 30
	w, j, b := &k.air, k.job, k.Active()
	tooStrong := w.TooStrong && k.custody == flying
	if tooStrong && !w.saidTooStrong {
		j.alarm(fmt.Sprintf("A wind of %.0f m/s is too strong for copter %d", r2.Norm(w.WindMPS), k.ID))
	}
	if w.saidTooStrong = tooStrong; !k.isFlying() || b == nil || b.TakingOff() || k.awayM() < 3*ardupilot.PadM {
		return
	}
	if !w.own {
		if w.blindS++; w.blindS == longestBlindS {
			j.warn("Copter %d cannot measure the wind: its attitude and its position must each come twice a second", k.ID)
		}
	}
	if b.WorksOn() || k.stopped() || !k.slowedByWind() {
		return
	}
	v := k.vehicle()
	if needM, _ := mission.Cost(v, b.Rest()); needM > v.RangeM {
		if w.shortS++; w.shortS == longestShortS {
			j.alarm(fmt.Sprintf("Copter %d cannot get home in this wind: take it over, and fly it lower or land it", k.ID))
		}
	}
}

// slowedByWind reports whether the wind costs the copter enough range to be named as a cause.
func (k *copter) slowedByWind() bool {
	return r2.Norm(k.Air.WindMPS) > 1 && k.Air.RoundTripToll(k.airframe().SpeedMPS) > 1.1
}

// estimateAir sets the air that the copter goes by, from the best source that there is.
func (k *copter) estimateAir() {
	const sureS, notableMPS = 3, 2
	w, j := &k.air, k.job
	leanMPS2, frame := k.leanMPS2(), k.airframe()
	var told wind.Reading
	if j.since(w.toldAt) < ardupilot.Reachable {
		told = wind.Reading{WindMPS: w.told, DoubtMPS: toldMPS}
	}
	adopt := func(e wind.Estimate) {
		if j.saves.progress = true; !w.own {
			j.saveSoon()
			if mps := r2.Norm(e.WindMPS); mps >= notableMPS && !e.TooStrong {
				j.say("Copter %d measures a wind of %.0f m/s from %.0f degrees", k.ID, mps, airframe.FromDeg(e.WindMPS))
			}
		}
		w.Estimate, w.own, w.measured, w.measuredAt = e, true, e.Reading, j.now
	}
	switch {
	case w.unread:
		prior := wind.Pool(j.measuredWind(k).Widened(apartMPS), told)
		if forecast := j.config.windMPS(); !prior.Known() && forecast != (r2.Vec{}) {
			prior = wind.Reading{WindMPS: forecast, DoubtMPS: forecastMPS}
		}
		w.topM = max(w.topM, k.missionTopM())
		e := w.gauge.Estimate(wind.Prior{Wind: prior, AirspeedMPS: frame.AirspeedMPS, CruiseMPS: frame.SpeedMPS, LeanMPS2: leanMPS2, TopM: w.topM})
		if w.strongS++; !e.TooStrong {
			w.strongS = 0
		}
		if e.TooStrong = w.strongS >= sureS; e.TooStrong || w.levelS >= settlingS {
			w.drag = e.Drag
			adopt(e)
		}
	case told.Known() && k.gaugeStale(): // it reports no attitude
		adopt(wind.Assume(told, k.airspeedMPS(leanMPS2), leanMPS2))
	}
	outdated := j.anyCopter(func(other *copter) bool { return other.air.measuredAt.Sub(w.measuredAt) > 2*staleAfter })
	if w.unread = false; !w.own || outdated && k.gaugeStale() {
		r := j.measuredWind(nil)
		if !r.Known() {
			r.WindMPS = j.config.windMPS()
		}
		w.Estimate = wind.Assume(r, k.airspeedMPS(leanMPS2), leanMPS2)
	}
	k.Air = w.Watched
}

// missionTopM is the greatest height above the ground in what is left of its mission.
func (k *copter) missionTopM() (topM float64) {
	if k.Active() == nil {
		return 0
	}
	for _, s := range k.Active().Rest() {
		if s.IsWaypoint() {
			upM := float64(s.Item.AltM)
			if groundM, known := k.groundM(s.Place()); known && !s.OnTerrain() {
				upM -= groundM
			}
			topM = max(topM, upM)
		}
	}
	return topM
}

// airspeedMPS is the most that the copter is taken to make: what it has shown, what was given, or
// the least that any other has shown which is flown as fast.
func (k *copter) airspeedMPS(leanMPS2 float64) float64 {
	frame, othersMPS := k.airframe(), 0.0
	for _, other := range k.job.copters {
		if other.air.drag != (wind.Drag{}) && other.airframe().SpeedMPS >= frame.SpeedMPS {
			mps := other.air.drag.AirspeedAt(leanMPS2)
			if othersMPS = min(cmp.Or(othersMPS, mps), mps); other == k {
				return mps
			}
		}
	}
	return airframe.Forecast(r2.Vec{}, cmp.Or(frame.AirspeedMPS, othersMPS), frame.SpeedMPS).AirspeedMPS
}

// landsForWind brings a copter straight down that has met too strong a wind above its pad, where
// the rest of its climb would only take it into more. It reports whether that is under way.
func (k *copter) landsForWind() bool {
	if k.Control.Ours == ardupilot.LandMode {
		return !k.Rewriting // unless it was handed back in that mode
	}
	b := k.Active()
	if !k.air.TooStrong || !k.air.own || b == nil || !b.TakingOff() || k.awayM() > 2*ardupilot.PadM {
		return false
	}
	k.AskMode(ardupilot.LandMode, nil)
	return true
}

// measuredWind pools the readings of all copters but one, which may be nil. An older one counts for less.
func (j *job) measuredWind(but *copter) wind.Reading {
	const driftMPSPerMinute = 1
	var latest time.Time
	for _, k := range j.copters {
		if k != but && k.air.measuredAt.After(latest) {
			latest = k.air.measuredAt
		}
	}
	var readings []wind.Reading
	for _, k := range j.copters {
		if k != but && j.believes(k.air.measuredAt) {
			readings = append(readings, k.air.measured.Widened(driftMPSPerMinute*latest.Sub(k.air.measuredAt).Minutes()))
		}
	}
	return wind.Pool(readings...)
}

// believes reports whether a wind that was measured at some time still counts. A start that is to measure
// again sets it aside, and gives it back if it ends without a launch.
func (j *job) believes(measuredAt time.Time) bool {
	setAside := measuredAt.Before(j.start.remeasureFrom) && (j.order == starting || !j.start.launchedAt.IsZero())
	return j.since(measuredAt) < windLasts && !setAside
}

// windbound reports whether it may be a measured wind that keeps the copter on the ground.
func (k *copter) windbound() bool {
	return k.usable && k.air.Known() && k.air.plannedToll > 1.01 && !k.job.anyCopter((*copter).airborne)
}

// forgetWind drops what was measured, for a new forecast. Copters in the air will measure it again.
func (j *job) forgetWind() {
	for _, k := range j.copters {
		k.air.measuredAt = time.Time{}
	}
}

// estimateAllAir brings every copter's air up to date, for a plan that cannot wait for watchAir.
func (j *job) estimateAllAir() {
	for _, k := range j.copters {
		k.estimateAir()
	}
}

// windStatus is nil if there is neither a measure nor a forecast.
func (j *job) windStatus() *status.Wind {
	r := j.measuredWind(nil)
	if !r.Known() {
		if r.WindMPS = j.config.windMPS(); j.config.WindMPS == 0 {
			return nil
		}
	}
	round := func(x float64) float64 { return math.Round(10*x) / 10 }
	return &status.Wind{
		SpeedMPS: round(r2.Norm(r.WindMPS)), FromDeg: math.Mod(math.Round(airframe.FromDeg(r.WindMPS)), 360),
		DoubtMPS: round(r.DoubtMPS), Learned: r.Known(),
	}
}
