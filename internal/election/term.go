package election

// Term ranks leaders: the lower gives way. Its last two digits are drawn by lot, so that two
// planners that take the lead unknown to each other seldom take the same. The rest count up.
type Term uint32

const lots = 100

// Provisional reports whether it is the term of a leader that has heard no copter yet. That one
// answers ground stations, commands nothing, and gives way to any that has copters.
func (t Term) Provisional() bool { return t < lots }

// after returns a term above t. One whose stamp would be provisional is left out.
func (t Term) after(lot Term, stampTerms Term) Term {
	if t = (t/lots+1)*lots + lot; (t % stampTerms).Provisional() {
		t += lots
	}
	return t
}

// nearest returns the term nearest to t that ends as a mission's stamp does.
func (t Term) nearest(stamp, stampTerms Term) Term {
	ahead := (stamp + stampTerms - t%stampTerms) % stampTerms
	if ahead < stampTerms/2 {
		return t + ahead
	}
	return t - min(t, stampTerms-ahead)
}
