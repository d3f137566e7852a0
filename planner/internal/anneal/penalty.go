package anneal

import "math"

// adaptPenalties steers the price of breaking each limit, given how many routes
// broke it on average during the last stride. Early in a cooling a share of the
// routes may; late, the solution should be within its limits most of the time.
func (w *Annealer) adaptPenalties(c *cooling, overRange, overLoad, progress float64) {
	wanted := max(feasTarget, overShare*float64(w.Flying)*(1-progress/0.8))
	if progress > endgame {
		wanted = feasTarget * (1 - progress) / (1 - endgame)
	}
	// A price far above the temperature would freeze the search outside the limits.
	most := mostPenalty * math.Pow(penaltyRise, progress*progress) * (1 + (w.launchM+w.PerLateM*w.scaleM)/w.scaleM)
	w.PerOverM = min(most, adapt(w.PerOverM, overRange > wanted, 1, &w.overRangeFor))
	fall := 1.0
	if c.packed {
		// Below a certain price a whole route is spread over the others. That stirs a hot
		// search, but it would keep a cool one from settling.
		fall = max(leastFall, 1-progress/calmFrom)
	}
	w.PerOverLoad = w.DemandM * min(most, adapt(w.PerOverLoad/w.DemandM, overLoad > wanted, fall, &w.overLoadFor))
	if c.packed {
		w.PriceLoads(tollShare * max(0, min(1, 2*(1-progress/tollUntil))))
	}
	// A new route is the easy way back within the limits, and the search would never learn
	// to do with fewer.
	streak := max(w.overRangeFor, w.overLoadFor)
	w.Reluctant = streak > 0 && streak < patience
}

// adapt lowers a price at the share fall of the full rate, or raises it: the faster, the
// longer that has not helped.
func adapt(price float64, raise bool, fall float64, streak *float64) float64 {
	if !raise {
		*streak = 0
		return max(price/(1+fall*adaptRate), leastPenalty)
	}
	*streak++
	return price * (1 + adaptRate*min(1+*streak*streakGain, 20))
}

// packed reports whether many routes are nearly full, and are limited by that rather than
// by their range.
func (w *Annealer) packed() bool {
	var load, capacity, usedM, limitM float64
	for r := range w.Routes {
		if rt := &w.Routes[r]; rt.Jobs > 0 {
			load, capacity, usedM, limitM = load+rt.Load, capacity+rt.Capacity, usedM+rt.LegsM+rt.DwellM, limitM+rt.LimitM
		}
	}
	return w.Flying >= packedRoutes && load >= packedFill*capacity && usedM < packedFill*limitM && !w.Makespan
}
