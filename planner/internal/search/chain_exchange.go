package search

// chainExchange is neighbourhood 5: chains of γ₁ and γ₂ jobs in two routes change
// places, with first γ₂ and then γ₁ growing to γ_max until a move gains.
func (w *worker) chainExchange() bool {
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
func (w *worker) bestExchange(size, other int) move {
	best := noMove
	for v := int32(0); v < w.n && !w.clock.expired; v++ {
		own, ok := w.chainFrom(v, size)
		if !ok {
			continue
		}
		for _, leg := range w.legsAround(own) {
			if w.nodes[leg].route == w.nodes[v].route {
				continue
			}
			at := splice{leg, w.nodes[leg].next}
			if other > 0 {
				theirs, ok := w.chainFrom(at.after, other)
				if !ok {
					continue
				}
				at = w.around(theirs)
			}
			if m := w.swap(w.around(own), at); m.price < best.price {
				best = m
			}
		}
	}
	return best
}

// swap prices exchanging what lies in splices of two routes, each chain the way
// round that is shorter.
func (s *solution) swap(x, y splice) move {
	fromX, fromY := s.between(x.before, x.after), s.between(y.before, y.after)
	inX, jobsX := s.inside(fromX)
	inY, jobsY := s.inside(fromY)
	seamsX, intoX := s.bestSeams(x, fromY)
	seamsY, intoY := s.bestSeams(y, fromX)
	price := s.price(
		change{s.nodes[x.before].route, seamsX.minus(s.seams(x, fromX, false)).plus(inY).minus(inX).minus(s.faresAt(x)), jobsY - jobsX},
		change{s.nodes[y.before].route, seamsY.minus(s.seams(y, fromY, false)).plus(inX).minus(inY).minus(s.faresAt(y)), jobsX - jobsY},
	)
	return s.exactly(move{price: price, x: x, y: y, exchanges: true, intoX: intoX, intoY: intoY})
}

func (s *solution) bestSeams(at splice, c chain) (u usage, reversed bool) {
	u = s.seams(at, c, false)
	if turned := s.seams(at, c, true); turned.legsM < u.legsM && s.reversible(c) {
		return turned, true
	}
	return u, false
}

// exchangeTails swaps what follows leg x for what follows leg y, or crosswise
// for what comes before y, both turned round.
func (s *solution) exchangeTails(x, y int32, crosswise bool) bool {
	atX, atY := splice{x, s.tail(s.nodes[x].route)}, splice{y, s.tail(s.nodes[y].route)}
	if crosswise {
		atY = splice{s.head(s.nodes[y].route), s.nodes[y].next}
		if !s.reversible(s.between(atX.before, atX.after)) || !s.reversible(s.between(atY.before, atY.after)) {
			return false
		}
	}
	if !s.mayExchange(atX, atY) {
		return false
	}
	s.exchange(atX, atY, crosswise, crosswise)
	return true
}

// mayExchange reports whether each of two routes may do what lies in the other's splice.
func (s *solution) mayExchange(x, y splice) bool {
	return !s.priced ||
		s.admits(s.nodes[x.before].route, s.between(y.before, y.after)) && s.admits(s.nodes[y.before].route, s.between(x.before, x.after))
}
