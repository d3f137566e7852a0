package paper

import "github.com/onboard/onboard/planner/internal/engine"

// chainExchange is neighbourhood 5: chains of γ₁ and γ₂ jobs in two routes change
// places, with first γ₂ and then γ₁ growing to γ_max until a move gains.
func (w searcher) chainExchange() bool {
	for size := 1; size <= longestChain; size++ {
		for other := size; other <= longestChain; other++ {
			if w.improve(w.bestExchange(size, other)) {
				return true
			}
		}
	}
	return false
}

// bestExchange returns the best exchange of a chain of size jobs for one of
// other jobs, perhaps none, at a leg nearby in another route.
func (w searcher) bestExchange(size, other int) move {
	best := noMove
	for v := int32(0); v < w.N && !w.Clock.Expired; v++ {
		own, ok := w.chainFrom(v, size)
		if !ok {
			continue
		}
		for _, leg := range w.legsAround(own) {
			if w.Nodes[leg].Route == w.Nodes[v].Route {
				continue
			}
			at := engine.Splice{Before: leg, After: w.Nodes[leg].Next}
			if other > 0 {
				theirs, ok := w.chainFrom(at.After, other)
				if !ok {
					continue
				}
				at = w.Around(theirs)
			}
			if m := w.swap(w.Around(own), at); m.price < best.price {
				best = m
			}
		}
	}
	return best
}

// swap prices exchanging what lies in splices of two routes, each chain the way
// round that is shorter.
func (w searcher) swap(x, y engine.Splice) move {
	fromX, fromY := w.Between(x.Before, x.After), w.Between(y.Before, y.After)
	inX, jobsX := w.Inside(fromX)
	inY, jobsY := w.Inside(fromY)
	seamsX, intoX := w.bestSeams(x, fromY)
	seamsY, intoY := w.bestSeams(y, fromX)
	price := w.price(
		change{w.Nodes[x.Before].Route, seamsX.Minus(w.seams(x, fromX, false)).Plus(inY).Minus(inX).Minus(w.faresAt(x)), jobsY - jobsX},
		change{w.Nodes[y.Before].Route, seamsY.Minus(w.seams(y, fromY, false)).Plus(inX).Minus(inY).Minus(w.faresAt(y)), jobsX - jobsY},
	)
	return w.exactly(move{price: price, x: x, y: y, exchanges: true, intoX: intoX, intoY: intoY})
}

func (w searcher) bestSeams(at engine.Splice, c engine.Chain) (u engine.Usage, reversed bool) {
	u = w.seams(at, c, false)
	if turned := w.seams(at, c, true); turned.LegsM < u.LegsM && w.Reversible(c) {
		return turned, true
	}
	return u, false
}
