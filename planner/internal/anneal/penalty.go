package anneal

import "math"

// adaptPenalties steers the price of breaking each limit, given how many routes
// broke it on average during the last stride. Early in a cooling a share of the
// routes may; late, the solution should be within its limits most of the time.
func (w *Annealer) adaptPenalties(overRange, overLoad, progress float64) {
	wanted := max(feasTarget, overShare*float64(w.Flying)*(1-progress/0.8))
	if progress > endgame {
		wanted = feasTarget * (1 - progress) / (1 - endgame)
	}
	// A price far above the temperature would freeze the search outside the limits.
	most := mostPenalty * math.Pow(penaltyRise, progress*progress) * (1 + (w.launchM+w.PerLateM*w.scaleM)/w.scaleM)
	w.PerOverM = min(most, adapt(w.PerOverM, overRange > wanted, &w.overRangeFor))
	w.PerOverLoad = w.DemandM * min(most, adapt(w.PerOverLoad/w.DemandM, overLoad > wanted, &w.overLoadFor))
	// A new route is the easy way back within the limits, and the search would never learn
	// to do with fewer.
	streak := max(w.overRangeFor, w.overLoadFor)
	w.Reluctant = streak > 0 && streak < patience
}

// adapt lowers a price, or raises it: the faster, the longer that has not helped.
func adapt(price float64, raise bool, streak *float64) float64 {
	if !raise {
		*streak = 0
		return max(price/(1+adaptRate), leastPenalty)
	}
	*streak++
	return price * (1 + adaptRate*min(1+*streak*streakGain, 20))
}
