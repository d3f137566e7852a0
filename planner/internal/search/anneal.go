package search

import "math"

// cooling is one descent of the tuned search from a high temperature to a low.
type cooling struct {
	began lap
	// It ends after steps iterations, or after share of the budget that was left.
	steps, share float64
	// If set, it also ends once it has had both soonSteps and soonShare.
	soonSteps, soonShare float64
	// hot and cold are the temperatures, in units of the problem's scale.
	hot, cold float64
	// For the makespan: the price of a late metre, and the share by which the
	// target is at first ahead of the best makespan.
	perLateM, lead float64
	// forced keeps the limits soft although jobs are left.
	forced bool
	// untilAllServed ends it as soon as no job is left.
	untilAllServed bool
}

func (c *cooling) progress(clock *clock) float64 {
	used, steps := clock.used(c.began), float64(clock.iterations-c.began.iterations)
	progress := max(used/c.share, steps/c.steps)
	if c.soonShare > 0 {
		progress = max(progress, min(used/c.soonShare, steps/c.soonSteps))
	}
	return progress
}

// anneal carries a cooling on until its progress reaches until.
func (w *worker) anneal(c *cooling, until float64) {
	// stride is how many iterations pass between two changes of the temperature
	// and the penalties.
	stride := min(128, 8+2*int(w.n))
	w.riding, w.blink = true, blinkChance
	for strides := 0; ; strides++ {
		progress := c.progress(&w.clock)
		if progress >= until || c.untilAllServed && len(w.left) == 0 {
			return
		}
		if strides%32 == 0 {
			w.rescale()
		}
		w.temperatureM = w.scaleM * w.temperature(c, progress)
		w.slackM = w.temperatureM * slackShare
		w.hard = len(w.left) > 0 && !c.forced
		if w.Makespan {
			w.aim(c, progress)
		}
		overRange, overLoad := 0, 0
		for i := 0; i < stride && !w.clock.spent(); i++ {
			w.iterate()
			overRange, overLoad = overRange+w.overRange, overLoad+w.overLoad
		}
		if !w.hard {
			w.adaptPenalties(float64(overRange)/float64(stride), float64(overLoad)/float64(stride), progress)
		}
	}
}

// temperature falls geometrically, and at the very end to nothing. A cooling that
// will have few steps for each job starts lower, since it could not rebuild what
// it melted.
func (w *worker) temperature(c *cooling, progress float64) float64 {
	stepsPerJob := float64(w.clock.iterations-c.began.iterations) / max(progress, 1e-9) / float64(w.active())
	hot, fullSteps := c.hot, fullHeatSteps
	if w.priced {
		hot, fullSteps = hot*pricedHeat, pricedHeatSteps
	}
	hot = max(c.cold, hot*min(1, math.Pow(stepsPerJob/fullSteps, heatPow)))
	return hot * math.Pow(c.cold/hot, progress) * min(1, (1-progress)/quench)
}

// rescale sets the scale between the jobs' spacing and the length of a leg,
// which is far longer where disks overlap and far shorter where lines meet. It
// also sheds the rounding errors in the routes' sums.
func (w *worker) rescale() {
	w.recount()
	sumM, legs := 0.0, 0
	for r := range int32(len(w.routes)) {
		if w.routes[r].jobs == 0 {
			continue
		}
		for v := w.head(r); v != w.tail(r); v = w.nodes[v].next {
			sumM, legs = sumM+w.legCostM(v), legs+1
		}
	}
	w.scaleM = (w.spacingM + legShare*sumM/float64(max(legs, 1))) / (1 + legShare)
	// Reconnection pays on long routes, and where lines meet at their ends.
	length := float64(legs) / float64(max(w.flying, 1)) / longRoute
	odds := min(kickOdds+length*length+mostKickOdds*w.lineShare, mostKickOdds)
	w.kickChance = odds / (1 + odds)
	if w.seeds != nil {
		w.left = w.left[:0]
	}
}
