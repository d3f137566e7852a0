package paper

// destroyRepair is neighbourhood 3: ζ random jobs are taken out and put back by
// regret, up to ξ times until that gains.
func (w searcher) destroyRepair() bool {
	for range relocateTries {
		w.Start()
		w.destroy(randomDestroy, leastRelocated+w.Below(mostRelocated-leastRelocated+1))
		w.repair(byRegret)
		if w.AcceptWithinLimits(-leastGainM) {
			w.Commit()
			return true
		}
		w.Rollback()
	}
	return false
}
