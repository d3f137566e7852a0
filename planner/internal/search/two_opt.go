package search

// twoOpt is neighbourhood 1: two legs of a route give way to the two others that
// keep it whole, which turns round what lies between them.
func (w *worker) twoOpt() bool {
	// rank orders the nodes of a route, and oneWays counts those up to each.
	rank, oneWays := make([]int32, len(w.nodes)), make([]int32, len(w.nodes))
	for r := range int32(len(w.routes)) {
		for before, v := w.head(r), w.nodes[w.head(r)].next; v < w.n; before, v = v, w.nodes[v].next {
			rank[v], oneWays[v] = rank[before]+1, oneWays[before]+oneIf(w.Jobs[v].OneWay)
		}
	}
	best := noMove
	for v := int32(0); v < w.n && !w.clock.expired; v++ {
		if !w.listed(v) {
			continue
		}
		for _, leg := range w.legsAround(chain{v, v}) {
			if w.nodes[leg].route != w.nodes[v].route {
				continue
			}
			for _, own := range [2]int32{w.nodes[v].prev, v} {
				x, y := own, leg
				if rank[x] > rank[y] {
					x, y = y, x
				}
				if rank[y]-rank[x] < 2 || oneWays[x] != oneWays[y] {
					continue
				}
				if m := w.reversal(splice{x, w.nodes[y].next}); m.price < best.price {
					best = m
				}
			}
		}
	}
	return w.improve(best)
}

// reversal prices turning round what lies in a splice, in constant time.
func (s *solution) reversal(at splice) move {
	c := s.between(at.before, at.after)
	u := s.seams(at, c, true).minus(s.legAfter(at.before)).minus(s.legAfter(c.last))
	return s.exactly(move{price: s.price(change{route: s.nodes[at.before].route, usage: u.minus(s.faresAt(at))}), x: at})
}

// twoOptAt reverses what lies between the legs x and y of one route, unless that
// holds a one-way line or is too long to be worth the walk.
func (s *solution) twoOptAt(x, y int32) bool {
	const farthest = 2000
	for a, b, steps := x, y, 0; a != y; a, b, steps = s.nodes[a].next, s.nodes[b].next, steps+1 {
		if a == none || b == x {
			x, y = y, x
			break
		}
		if b == none {
			break
		}
		if steps > farthest {
			return false
		}
	}
	at := splice{x, s.nodes[y].next}
	if !s.reversible(s.between(at.before, at.after)) {
		return false
	}
	s.reverse(at)
	return true
}
