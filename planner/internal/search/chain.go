package search

// chain is a run of listed jobs. The zero-length chain has first == none.
type chain struct {
	first, last int32
}

var noChain = chain{none, none}

// between is the chain after node a and before node b of one route.
func (s *solution) between(a, b int32) chain {
	if s.nodes[a].next == b {
		return noChain
	}
	return chain{s.nodes[a].next, s.nodes[b].prev}
}

// reversible reports whether a chain has no one-way line.
func (s *solution) reversible(c chain) bool {
	if !s.oneWays || c == noChain {
		return true
	}
	for v := c.first; !s.Jobs[v].OneWay; v = s.nodes[v].next {
		if v == c.last {
			return true
		}
	}
	return false
}

// inside is the usage and the number of a chain's jobs, inner legs and riders.
func (s *solution) inside(c chain) (u usage, jobs int32) {
	if c == noChain {
		return u, 0
	}
	for v := c.first; v != c.last; v = s.nodes[v].next {
		carried, count := s.carried(v)
		u, jobs = u.plus(carried).plus(s.legAfter(v)), jobs+count
	}
	return u.plus(s.Jobs[c.last].usage()), jobs + 1
}

// splice is a stretch of a route: a chain, perhaps empty, and the nodes around it.
type splice struct {
	before, after int32
}

// open breaks the legs at both ends of a splice, pools their riders, and
// returns the chain that was there. The route is in two parts until close.
func (s *solution) open(at splice) chain {
	c := s.between(at.before, at.after)
	s.dropRiders(at.before)
	broken := s.legAfter(at.before)
	if c != noChain {
		s.dropRiders(c.last)
		broken = broken.plus(s.legAfter(c.last))
	}
	s.charge(s.nodes[at.before].route, usage{}.minus(broken), 0)
	return c
}

// close puts a chain, turned round if asked, into an open splice.
func (s *solution) close(at splice, c chain, reversed bool) {
	r := s.nodes[at.before].route
	if c == noChain {
		s.charge(r, s.link(at.before, at.after), 0)
		return
	}
	if from := s.nodes[c.first].route; from != r {
		u, jobs := s.inside(c)
		if s.priced {
			u = u.plus(s.transfer(c, s.Slots[from].Pricer != s.Slots[r].Pricer))
		}
		s.charge(from, usage{}.minus(u), -jobs)
		s.charge(r, u, jobs)
		s.relabel(c, r)
	}
	if reversed {
		c = s.turn(c)
	}
	s.charge(r, s.link(at.before, c.first).plus(s.link(c.last, at.after)), 0)
}

// transfer returns the fares of a chain that goes to another route. With anew
// that route prices differently, and they are marked.
func (s *solution) transfer(c chain, anew bool) (u usage) {
	for v := c.first; ; v = s.nodes[v].next {
		if u = u.plus(s.fares[v].usage); v == c.last {
			return u
		}
		if anew {
			s.reprice(v)
		}
	}
}

func (s *solution) relabel(c chain, r int32) {
	for v := c.first; ; v = s.nodes[v].next {
		s.edit(v).route = r
		for w := s.nodes[v].riders; w != none; w = s.nodes[w].next {
			s.edit(w).route = r
		}
		if v == c.last {
			return
		}
	}
}

// turn reverses an open chain. Each inner leg passes, with its riders, to the
// node at its other end.
func (s *solution) turn(c chain) chain {
	legM, riders, bent := 0.0, int32(none), false
	for v := c.first; ; {
		nd := s.edit(v)
		nd.in, nd.out, nd.next, nd.prev = nd.out, nd.in, nd.prev, nd.next
		nd.legM, legM = legM, nd.legM
		nd.riders, riders = riders, nd.riders
		nd.bent, bent = bent, nd.bent
		nd.pose ^= 1
		if s.priced && s.slopes && s.sideAt(s.exit(v)).slopes {
			s.reprice(v)
		}
		for w := nd.riders; w != none; w = s.nodes[w].next {
			s.edit(w).prev = v
		}
		if v == c.last {
			return chain{c.last, c.first}
		}
		v = nd.prev
	}
}

// reverse turns round what lies in a splice.
func (s *solution) reverse(at splice) {
	s.close(at, s.open(at), true)
}

// exchange swaps what lies in splices x and y of two routes. intoX and intoY say
// whether the chain that goes there is turned round.
func (s *solution) exchange(x, y splice, intoX, intoY bool) {
	fromX, fromY := s.open(x), s.open(y)
	s.close(x, fromY, intoX)
	s.close(y, fromX, intoY)
}
