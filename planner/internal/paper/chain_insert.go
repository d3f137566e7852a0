package paper

// chainInsert is neighbourhood 4: a chain of γ jobs moves to another route, with
// γ growing from 1 to γ_max until a move gains.
func (w searcher) chainInsert() bool {
	for size := 1; size <= longestChain; size++ {
		if w.improve(w.bestExchange(size, 0)) {
			return true
		}
	}
	return false
}
