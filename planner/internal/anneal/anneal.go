package anneal

import (
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// cooling is one descent of the search from a high temperature to a low.
type cooling struct {
	began engine.Lap
	// It ends after steps iterations, or after share of the budget that was left.
	steps, share float64
	// If set, it also ends once it has had both soonSteps and soonShare.
	soonSteps, soonShare float64
	// hot and cold are the temperatures, in units of the problem's scale.
	hot, cold float64
	// For the makespan: the price of a late metre, and the share by which the
	// target is at first ahead of the best makespan.
	perLateM, lead float64
	// packed prices loads by route.
	packed bool
	// forced keeps the limits soft although jobs are left.
	forced bool
	// untilAllServed ends it as soon as no job is left.
	untilAllServed bool
}

func (c *cooling) progress(clock *engine.Clock) float64 {
	used, steps := clock.Used(c.began), float64(clock.Steps-c.began.Steps)
	progress := max(used/c.share, steps/c.steps)
	if c.soonShare > 0 {
		progress = max(progress, min(used/c.soonShare, steps/c.soonSteps))
	}
	return progress
}

// anneal carries a cooling on until its progress reaches until.
func (w *Annealer) anneal(c *cooling, until float64) {
	// stride is how many iterations pass between two changes of the temperature
	// and the penalties.
	stride := min(128, 8+2*int(w.N))
	w.Riding, w.Blink = true, blinkChance
	for strides := 0; ; strides++ {
		progress := c.progress(&w.Clock)
		if progress >= until || c.untilAllServed && len(w.Left) == 0 {
			return
		}
		if strides%max(32, w.active()/64) == 0 {
			w.rescale()
		}
		w.temperatureM = w.scaleM * w.temperature(c, progress)
		w.SlackM = w.temperatureM * slackShare
		w.Hard = len(w.Left) > 0 && !c.forced
		if w.Makespan {
			w.aim(c, progress)
		}
		overRange, overLoad := 0, 0
		for i := 0; i < stride && !w.Clock.Spent(); i++ {
			w.iterate()
			overRange, overLoad = overRange+w.OverRange, overLoad+w.OverLoad
		}
		if !w.Hard {
			w.adaptPenalties(c, float64(overRange)/float64(stride), float64(overLoad)/float64(stride), progress)
		}
	}
}

// temperature falls geometrically, and at the very end to nothing. A cooling that
// will have few steps for each job starts lower, since it could not rebuild what
// it melted.
func (w *Annealer) temperature(c *cooling, progress float64) float64 {
	stepsPerJob := float64(w.Clock.Steps-c.began.Steps) / max(progress, 1e-9) / float64(w.active())
	hot, fullSteps := c.hot, fullHeatSteps
	if w.Priced {
		hot, fullSteps = hot*pricedHeat, pricedHeatSteps
	}
	hot = max(c.cold, hot*min(1, math.Pow(stepsPerJob/fullSteps, heatPow)))
	return hot * math.Pow(c.cold/hot, progress) * min(1, (1-progress)/quench)
}

// rescale sets the scale between the jobs' spacing and the length of a leg,
// which is far longer where disks overlap and far shorter where lines meet. It
// also sheds the rounding errors in the routes' sums.
func (w *Annealer) rescale() {
	w.Recount()
	sumM, legs := 0.0, 0
	for r := range int32(len(w.Routes)) {
		if w.Routes[r].Jobs == 0 {
			continue
		}
		for v := w.Head(r); v != w.Tail(r); v = w.Nodes[v].Next {
			sumM, legs = sumM+w.LegCostM(v), legs+1
		}
	}
	w.scaleM = (w.SpacingM + legShare*sumM/float64(max(legs, 1))) / (1 + legShare)
	// Reconnection pays on long routes, and where lines meet at their ends.
	length := float64(legs) / float64(max(w.Flying, 1)) / longRoute
	odds := min(kickOdds+length*length+mostKickOdds*w.lineShare, mostKickOdds)
	w.kickChance = odds / (1 + odds)
	if w.seeds != nil {
		w.Left = w.Left[:0]
	}
}

// aim sets the time by which every vehicle should be done. It starts at that of a
// perfectly even share of the work, keeps a little ahead of the best makespan,
// and ends on it, so that the distance breaks ties. Being late gets ever dearer.
func (w *Annealer) aim(c *cooling, progress float64) {
	bestS := w.Best.Score.MakespanS
	if w.Best.Forgotten() {
		bestS = w.MakespanS()
	}
	w.TargetS, w.PerLateM = bestS*(1-c.lead*max(0, 1-progress/0.95)), c.perLateM*math.Pow(lateRise, progress*progress)
	if c.lead > 0 && progress < evenUntil {
		workM, speedMPS := 0.0, 0.0
		for vehicle := range w.WorkM {
			workM, speedMPS = workM+w.WorkM[vehicle], speedMPS+w.SpeedsMPS[vehicle]
		}
		evenS := workM / speedMPS
		w.TargetS = min(w.TargetS, evenS+(bestS-evenS)*progress/evenUntil)
	}
}
