package anneal

import (
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// iterate perturbs the solution, and keeps the change if it is within a
// threshold drawn from the temperature.
func (w *Annealer) iterate() {
	w.Clock.Steps++
	mostM := w.drawThreshold()
	w.Start()
	seed := int32(w.Below(int(w.N)))
	if w.seeds != nil {
		seed = w.seeds[w.Below(len(w.seeds))]
	}
	var ok bool
	switch {
	case w.Chance(w.kickChance):
		ok = w.kick(seed, mostM) && w.recreate(mostM) && w.Delta() <= mostM && (!w.Hard || w.AcceptWithinLimits(mostM))
	case w.Hard && len(w.Left) > 0:
		w.ruin(seed)
		w.Invite(seed)
		ok = w.recreate(engine.Infinity) && w.AcceptWithinLimits(mostM)
	default:
		w.ruin(seed)
		ok = w.recreate(mostM) && w.Delta() <= mostM && (!w.Hard || w.AcceptWithinLimits(mostM))
	}
	w.Clock.Spend(8 + len(w.SavedNodes) + w.MissedEffort())
	if ok {
		w.Keep()
	} else {
		w.Rollback()
	}
}

// ruin removes strings around the seed, now and then longer ones.
func (w *Annealer) ruin(seed int32) {
	longest, mean := maxString, meanRemoved
	if w.Chance(bigRuinChance) {
		longest, mean = 3*longest, 1.7*mean
	}
	longest = min(longest, max(1, w.active()/max(1, w.Flying)))
	w.removeStrings(seed, 1+int(w.Uniform()*(4*mean/float64(1+longest)-1)), longest)
}

// kick reconnects routes near the seed. If that costs over mostM, it sometimes
// ruins the new joins to give the move a second chance.
func (w *Annealer) kick(seed int32, mostM float64) bool {
	if !w.branchOff(seed) && !w.reconnectChain(seed, mostM) {
		return false
	}
	if w.Delta() <= mostM && (!w.Hard || w.Fits()) {
		return true
	}
	if !w.Chance(kickRuin) {
		return len(w.Loose) > 0 && w.Chance(kickRelax)
	}
	for i := range 2 {
		if v := w.joins[2*i+w.Below(2)]; v < w.N {
			w.removeStringAt(v, kickLen)
		}
	}
	return true
}

// drawThreshold returns how much worse a change may be and still be kept. Drawn
// before the change is made, it lets a hopeless one be given up half way.
func (w *Annealer) drawThreshold() float64 { return -w.temperatureM * math.Log(1-w.Uniform()) }
