package search

// leastGainM is the gain below which a move is no improvement.
const leastGainM = 1e-7

// descend is the paper's Algorithm 3, variable neighbourhood descent: it makes
// the best move of the first neighbourhood that has a good one, until none has.
// It is for solutions without riders.
func (w *worker) descend() {
	neighbourhoods := [...]func() bool{w.twoOpt, w.flip, w.destroyRepair, w.chainInsert, w.chainExchange}
	if w.Makespan {
		w.targetS, w.perLateM = w.makespanS()*(1-lateLead), perLate
	}
	for step, mu := 0, 0; step < descentStepsPerJob*int(w.n) && mu < len(neighbourhoods) && !w.clock.expired; step++ {
		if neighbourhoods[mu]() {
			mu = 0
		} else {
			mu++
		}
	}
}

// move turns round what lies in splice x, or exchanges it for what lies in y.
type move struct {
	price        float64
	x, y         splice
	exchanges    bool
	intoX, intoY bool
}

// noMove is the move that any improvement beats.
var noMove = move{price: -leastGainM}

func (s *solution) apply(m move) {
	if m.exchanges {
		s.exchange(m.x, m.y, m.intoX, m.intoY)
	} else {
		s.reverse(m.x)
	}
}

// faresAt is the most that a move could save of the fares in and around a splice.
func (s *solution) faresAt(at splice) usage {
	if !s.priced {
		return usage{}
	}
	u := s.fares[at.before].plus(s.fares[at.after].usage)
	if c := s.between(at.before, at.after); c != noChain {
		if u = u.plus(s.fares[c.first].usage); c.last != c.first {
			u = u.plus(s.fares[c.last].usage)
		}
	}
	return u
}

// exactly gives a move its true price. Under a cost model the price that it comes
// with is only a hope, so one that promises a gain is made and undone.
func (s *solution) exactly(m move) move {
	if !s.priced {
		return m
	}
	promising := m.price < 0 && (!m.exchanges || s.mayExchange(m.x, m.y))
	if m.price = infinity; promising {
		s.begin()
		if s.apply(m); s.fits() {
			m.price = s.delta()
		}
		s.rollback()
	}
	return m
}

// improve makes a move, unless it is noMove.
func (w *worker) improve(m move) bool {
	if m == noMove {
		return false
	}
	w.start()
	w.apply(m)
	w.commit()
	return true
}

// seams is the usage of the legs that would join chain c into a splice.
func (s *solution) seams(at splice, c chain, reversed bool) usage {
	if c == noChain {
		return s.leg(at.before, at.after)
	}
	if !reversed {
		return s.leg(at.before, c.first).plus(s.leg(c.last, at.after))
	}
	before, first, last, after := &s.nodes[at.before], &s.nodes[c.first], &s.nodes[c.last], &s.nodes[at.after]
	u := usage{legsM: distance(before.out, last.out) + distance(first.in, after.in)}
	if s.joints {
		u = u.minus(s.joint(at.before, before.pose, c.last, last.pose^1)).minus(s.joint(c.first, first.pose^1, at.after, after.pose))
	}
	return u
}

// change is what a move does to one route.
type change struct {
	route int32
	usage
	jobs int32
}

// price is what changes to different routes add to the weighted cost, or
// infinity if one breaks a limit.
func (s *solution) price(changes ...change) float64 {
	sum, addedM, vehicle := 0.0, 0.0, none
	for _, c := range changes {
		now := &s.routes[c.route]
		then := *now
		then.usage, then.jobs = now.plus(c.usage), now.jobs+c.jobs
		if !then.fits() {
			return infinity
		}
		sum += s.routeCost(&then) - s.routeCost(now)
		if s.Makespan {
			if v := s.Slots[c.route].Vehicle; v != vehicle {
				vehicle, addedM = v, 0
			}
			sum -= s.lateCost(vehicle, s.workM[vehicle]+addedM)
			addedM += s.work(c.route, then.usage, then.jobs) - now.workM
			sum += s.lateCost(vehicle, s.workM[vehicle]+addedM)
		}
	}
	return sum
}

// legsAround returns the legs near either end of a chain, the first and last
// legs of every route, and the empty routes.
func (w *worker) legsAround(c chain) []int32 {
	w.look()
	legs := w.legs[:0]
	add := func(leg int32) {
		if w.seen[leg] != w.mark {
			w.seen[leg], legs = w.mark, append(legs, leg)
		}
	}
	for _, v := range [2]int32{c.first, c.last} {
		for _, end := range w.near.of(v)[:min(w.near.width, 32)] {
			add(w.legAt(end))
		}
	}
	for r := range int32(len(w.routes)) {
		if w.routes[r].jobs > 0 {
			add(w.head(r))
			add(w.nodes[w.tail(r)].prev)
		}
	}
	w.clock.spend(8*len(legs) + len(w.routes))
	return w.withSpares(legs)
}

// chainFrom returns the chain of size jobs that begins at v, if there is one.
func (s *solution) chainFrom(v int32, size int) (chain, bool) {
	last := v
	for ; size > 1 && s.listed(last); size-- {
		last = s.nodes[last].next
	}
	return chain{v, last}, s.listed(last)
}

func (s *solution) around(c chain) splice {
	return splice{s.nodes[c.first].prev, s.nodes[c.last].next}
}
