package engine

// Chain is a run of listed jobs. The zero-length chain has First == None.
type Chain struct {
	First, Last int32
}

// NoChain is the chain of no jobs.
var NoChain = Chain{None, None}

// Between is the chain after node a and before node b of one route.
func (s *Solution) Between(a, b int32) Chain {
	if s.Nodes[a].Next == b {
		return NoChain
	}
	return Chain{s.Nodes[a].Next, s.Nodes[b].Prev}
}

// Reversible reports whether a chain has no one-way line.
func (s *Solution) Reversible(c Chain) bool {
	if !s.oneWays || c == NoChain {
		return true
	}
	for v := c.First; !s.Jobs[v].OneWay; v = s.Nodes[v].Next {
		if v == c.Last {
			return true
		}
	}
	return false
}

// Inside is the usage and the number of a chain's jobs, inner legs and riders.
func (s *Solution) Inside(c Chain) (u Usage, jobs int32) {
	if c == NoChain {
		return u, 0
	}
	for v := c.First; v != c.Last; v = s.Nodes[v].Next {
		carried, count := s.carried(v)
		u, jobs = u.Plus(carried).Plus(s.LegAfter(v)), jobs+count
	}
	return u.Plus(s.Jobs[c.Last].usage()), jobs + 1
}

// Splice is a stretch of a route: a chain, perhaps empty, and the nodes around it.
type Splice struct {
	Before, After int32
}

// open breaks the legs at both ends of a splice, pools their riders, and
// returns the chain that was there. The route is in two parts until close.
func (s *Solution) open(at Splice) Chain {
	c := s.Between(at.Before, at.After)
	s.DropRiders(at.Before)
	broken := s.LegAfter(at.Before)
	if c != NoChain {
		s.DropRiders(c.Last)
		broken = broken.Plus(s.LegAfter(c.Last))
	}
	s.charge(s.Nodes[at.Before].Route, Usage{}.Minus(broken), 0)
	return c
}

// close puts a chain, turned round if asked, into an open splice.
func (s *Solution) close(at Splice, c Chain, reversed bool) {
	r := s.Nodes[at.Before].Route
	if c == NoChain {
		s.charge(r, s.link(at.Before, at.After), 0)
		return
	}
	if from := s.Nodes[c.First].Route; from != r {
		u, jobs := s.Inside(c)
		if s.Priced {
			u = u.Plus(s.transfer(c, s.Slots[from].Pricer != s.Slots[r].Pricer))
		}
		s.charge(from, Usage{}.Minus(u), -jobs)
		s.charge(r, u, jobs)
		s.relabel(c, r)
	}
	if reversed {
		c = s.turn(c)
	}
	s.charge(r, s.link(at.Before, c.First).Plus(s.link(c.Last, at.After)), 0)
}

// transfer returns the fares of a chain that goes to another route. With anew
// that route prices differently, and they are marked.
func (s *Solution) transfer(c Chain, anew bool) (u Usage) {
	for v := c.First; ; v = s.Nodes[v].Next {
		if u = u.Plus(s.Fares[v].Usage); v == c.Last {
			return u
		}
		if anew {
			s.reprice(v)
		}
	}
}

func (s *Solution) relabel(c Chain, r int32) {
	for v := c.First; ; v = s.Nodes[v].Next {
		s.edit(v).Route = r
		for w := s.Nodes[v].riders; w != None; w = s.Nodes[w].Next {
			s.edit(w).Route = r
		}
		if v == c.Last {
			return
		}
	}
}

// turn reverses an open chain. Each inner leg passes, with its riders, to the
// node at its other end.
func (s *Solution) turn(c Chain) Chain {
	legM, riders, bent := 0.0, int32(None), false
	for v := c.First; ; {
		nd := s.edit(v)
		nd.In, nd.Out, nd.Next, nd.Prev = nd.Out, nd.In, nd.Prev, nd.Next
		nd.LegM, legM = legM, nd.LegM
		nd.riders, riders = riders, nd.riders
		nd.bent, bent = bent, nd.bent
		nd.Pose ^= 1
		if s.Priced && s.slopes && s.SideAt(s.Exit(v)).slopes {
			s.reprice(v)
		}
		for w := nd.riders; w != None; w = s.Nodes[w].Next {
			s.edit(w).Prev = v
		}
		if v == c.Last {
			return Chain{c.Last, c.First}
		}
		v = nd.Prev
	}
}

// Reverse turns round what lies in a splice.
func (s *Solution) Reverse(at Splice) {
	s.close(at, s.open(at), true)
}

// Exchange swaps what lies in splices x and y of two routes. intoX and intoY say
// whether the chain that goes there is turned round.
func (s *Solution) Exchange(x, y Splice, intoX, intoY bool) {
	fromX, fromY := s.open(x), s.open(y)
	s.close(x, fromY, intoX)
	s.close(y, fromX, intoY)
}

// Around is the splice that holds a chain.
func (s *Solution) Around(c Chain) Splice {
	return Splice{s.Nodes[c.First].Prev, s.Nodes[c.Last].Next}
}
