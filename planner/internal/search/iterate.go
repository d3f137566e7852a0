package search

// iterate perturbs the solution, and keeps the change if it is within a
// threshold drawn from the temperature.
func (w *worker) iterate() {
	w.clock.iterations++
	mostM := w.drawThreshold()
	w.start()
	seed := int32(w.below(int(w.n)))
	if w.seeds != nil {
		seed = w.seeds[w.below(len(w.seeds))]
	}
	var ok bool
	switch {
	case w.chance(w.kickChance):
		ok = w.kick(seed, mostM) && w.recreate(mostM) && w.delta() <= mostM && (!w.hard || w.acceptWithinLimits(mostM))
	case w.hard && len(w.left) > 0:
		w.ruin(seed)
		w.invite(seed)
		ok = w.recreate(infinity) && w.acceptWithinLimits(mostM)
	default:
		w.ruin(seed)
		ok = w.recreate(mostM) && w.delta() <= mostM && (!w.hard || w.acceptWithinLimits(mostM))
	}
	w.clock.spend(8 + len(w.savedNodes) + w.missedEffort())
	if ok {
		w.keep()
	} else {
		w.rollback()
	}
}

// ruin removes strings around the seed, now and then longer ones.
func (w *worker) ruin(seed int32) {
	longest, mean := maxString, meanRemoved
	if w.chance(bigRuinChance) {
		longest, mean = 3*longest, 1.7*mean
	}
	longest = min(longest, max(1, w.active()/max(1, w.flying)))
	w.removeStrings(seed, 1+int(w.share()*(4*mean/float64(1+longest)-1)), longest)
}

// kick reconnects routes near the seed. If that costs over mostM, it sometimes
// ruins the new joins to give the move a second chance.
func (w *worker) kick(seed int32, mostM float64) bool {
	if !w.branchOff(seed) && !w.reconnectChain(seed, mostM) {
		return false
	}
	if w.delta() <= mostM && (!w.hard || w.fits()) {
		return true
	}
	if !w.chance(kickRuin) {
		return len(w.loose) > 0 && w.chance(kickRelax)
	}
	for i := range 2 {
		if v := w.joins[2*i+w.below(2)]; v < w.n {
			w.removeStringAt(v, kickLen)
		}
	}
	return true
}
