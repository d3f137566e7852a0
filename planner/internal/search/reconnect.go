package search

// legAt is the leg at an end of a job, or the void.
func (s *solution) legAt(end int32) int32 {
	if nd := &s.nodes[end>>1]; nd.pose != pose(end&1) {
		return nd.prev
	}
	return end >> 1
}

// reconnectChain makes a short sequence of reconnections, in the manner of Lin
// and Kernighan: each breaks the longer leg that the last one made, or, when the
// trouble is a limit, tries elsewhere in what was moved. It stops once the
// transaction adds no more than mostM, and reports whether it changed anything.
func (w *worker) reconnectChain(seed int32, mostM float64) bool {
	end, addedM := 2*seed+int32(w.below(2)), 0.0
	for depth := range chainDepth {
		addM, ok := w.reconnect(end, mostM-addedM+kickSlack*w.scaleM, depth > 0)
		if !ok {
			return depth > 0
		}
		if w.delta() <= mostM {
			break
		}
		if addedM += addM; addedM <= mostM {
			v := w.savedNodes[w.below(len(w.savedNodes))].id
			if v >= w.n {
				break
			}
			end = 2*v + int32(w.below(2))
			continue
		}
		a, b := w.joins[0], w.joins[1]
		if w.apart(w.joins[2], w.joins[3]) > w.apart(a, b) {
			a, b = w.joins[2], w.joins[3]
		}
		if a >= w.n || b < w.n && w.chance(0.5) {
			a, b = b, a
		}
		if a >= w.n {
			break
		}
		end = 2*a + int32(w.nodes[a].pose^pose(oneIf(w.nodes[a].next != b)))
	}
	return true
}

// apart is the length of the leg between a and b, whichever comes first.
func (s *solution) apart(a, b int32) float64 {
	switch {
	case s.nodes[a].next == b:
		return s.legCostM(a)
	case s.nodes[b].next == a:
		return s.legCostM(b)
	}
	return 0
}

// legCostM is what the leg after a adds to the objective, corners at points aside.
func (s *solution) legCostM(a int32) float64 {
	if s.priced {
		return s.nodes[a].legM + s.sideAt(s.exit(a)).surplus.legsM
	}
	return s.nodes[a].legM
}

// reconnect breaks the leg at an end of a job and one nearby, and joins the four
// ends another way: a 2-opt within a route, a tail exchange between two.
// Insertion one job at a time can do neither. Of a few legs it takes the
// cheapest, if that adds less than mostM.
func (w *worker) reconnect(end int32, mostM float64, again bool) (addM float64, ok bool) {
	ends := w.near.of(end >> 1)
	x, y, crosswise := w.legAt(end), int32(none), false
	if x == w.void || len(ends) == 0 {
		return 0, false
	}
	nx := &w.nodes[x]
	afterX := w.nodes[nx.next].in
	tries := reconnectTries
	if again {
		tries = deepTries
	}
	width := min(len(ends), reconnectWidth)
	for range tries {
		leg := w.legAt(ends[w.below(width)])
		if leg == w.void || leg == x {
			continue
		}
		ny := &w.nodes[leg]
		if again && (leg == w.joins[0] || leg == w.joins[2] || ny.next == w.joins[0] || ny.next == w.joins[2]) {
			continue
		}
		afterY, was := w.nodes[ny.next].in, nx.legM+ny.legM
		if ny.route == nx.route && (ny.next == x && !w.Jobs[x].Line || nx.next == leg && !w.Jobs[leg].Line) {
			continue
		}
		if w.priced {
			was += w.sideAt(w.exit(x)).surplus.legsM + w.sideAt(w.exit(leg)).surplus.legsM
		}
		if addM := distance(nx.out, ny.out) + distance(afterX, afterY) - was; addM < mostM {
			if addM += w.rejoining(x, leg, true); addM < mostM {
				y, crosswise, mostM = leg, true, addM
			}
		}
		if ny.route == nx.route {
			continue
		}
		if addM := distance(nx.out, afterY) + distance(ny.out, afterX) - was; addM < mostM {
			if addM += w.rejoining(x, leg, false); addM < mostM {
				y, crosswise, mostM = leg, false, addM
			}
		}
	}
	if y == none {
		return 0, false
	}
	joins := [4]int32{x, y, nx.next, w.nodes[y].next}
	if !crosswise {
		joins[1], joins[3] = joins[3], joins[1]
	}
	if nx.route == w.nodes[y].route {
		ok = w.twoOptAt(x, y)
	} else {
		ok = w.exchangeTails(x, y, crosswise)
	}
	if ok {
		w.joins = joins
	}
	return mostM, ok
}

// rejoining is about what the two new legs of a reconnection cost beyond their
// straight lines.
func (s *solution) rejoining(x, y int32, crosswise bool) float64 {
	if !s.priced {
		return 0
	}
	near, far := s.entry(s.nodes[y].next), s.exit(y)
	if crosswise {
		near, far = far, near
	}
	return s.surplusBetween(s.pricer(x), s.exit(x), near) + s.surplusBetween(s.pricer(y), far, s.entry(s.nodes[x].next))
}

// branchOff now and then hands the seed's route, or its part before or after the
// seed, to an empty one: one job alone seldom pays for a launch. It reports whether
// it did.
func (w *worker) branchOff(seed int32) bool {
	if !w.chance(branchChance) || !w.listed(seed) || w.holdsBack() {
		return false
	}
	r := w.nodes[seed].route
	spare := w.spare(&w.groups[w.below(len(w.groups))])
	if spare == none || w.groupOf[spare] == w.groupOf[r] && w.routes[r].fits() && !w.Makespan && w.routes[spare].launchM >= w.routes[r].launchM {
		return false
	}
	before, after := w.nodes[seed].prev, w.nodes[seed].next
	at := splice{before, w.tail(r)}
	switch w.below(3) {
	case 0:
		at = splice{w.head(r), after}
	case 1:
		at = splice{w.head(r), w.tail(r)}
	}
	if !w.admits(spare, w.between(at.before, at.after)) {
		return false
	}
	w.exchange(at, splice{w.head(spare), w.tail(spare)}, false, w.chance(0.5) && w.reversible(w.between(at.before, at.after)))
	w.joins = [4]int32{before, seed, seed, after}
	return true
}
