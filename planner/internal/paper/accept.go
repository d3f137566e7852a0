package paper

import "github.com/onboard/onboard/planner/internal/engine"

// threshold is the paper's adaptive acceptance: a solution is kept when it is
// within η = 1 + α₁α₂ times the best.
type threshold struct {
	eta, alpha1, alpha2 float64
	// initial is f(S₀).
	initial            float64
	improved, rejected int
	// steady switches the re-increase off.
	steady bool
}

func newThreshold(initial float64, steady bool) threshold {
	return threshold{eta: 2, alpha1: 1, alpha2: 1, initial: initial, steady: steady}
}

// accept judges the value found in an iteration, counted from 1, against the
// best, which it has just become if improved is set.
func (t *threshold) accept(value, best float64, improved bool, iteration int) bool {
	if improved {
		t.improved, t.rejected = t.improved+1, 0
	} else {
		t.rejected++
	}
	accepted := value <= t.eta*best
	if accepted {
		t.alpha1, t.alpha2 = best/max(t.initial, engine.ToleranceM), float64(t.improved)/float64(iteration)
		t.eta = 1 + t.alpha1*t.alpha2
	}
	if t.rejected == reincreaseAfter {
		t.rejected = 0
		if !t.steady {
			t.eta += t.alpha1 * t.alpha2
		}
	}
	return accepted
}
