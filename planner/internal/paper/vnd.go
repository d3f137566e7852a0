package paper

import "github.com/onboard/onboard/planner/internal/engine"

// leastGainM is the gain below which a move is no improvement.
const leastGainM = 1e-7

// descend is the paper's Algorithm 3, variable neighbourhood descent: it makes
// the best move of the first neighbourhood that has a good one, until none has.
// It is for solutions without riders.
func (w searcher) descend() {
	neighbourhoods := [...]func() bool{w.twoOpt, w.flip, w.destroyRepair, w.chainInsert, w.chainExchange}
	if w.Makespan {
		w.TargetS, w.PerLateM = w.MakespanS()*(1-engine.LateLead), engine.PerLate
	}
	for step, mu := 0, 0; step < descentStepsPerJob*int(w.N) && mu < len(neighbourhoods) && !w.Clock.Expired; step++ {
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
	x, y         engine.Splice
	exchanges    bool
	intoX, intoY bool
}

// noMove is the move that any improvement beats.
var noMove = move{price: -leastGainM}

func (w searcher) apply(m move) {
	if m.exchanges {
		w.Exchange(m.x, m.y, m.intoX, m.intoY)
	} else {
		w.Reverse(m.x)
	}
}

// faresAt is the most that a move could save of the fares in and around a splice.
func (w searcher) faresAt(at engine.Splice) engine.Usage {
	if !w.Priced {
		return engine.Usage{}
	}
	u := w.Fares[at.Before].Plus(w.Fares[at.After].Usage)
	if c := w.Between(at.Before, at.After); c != engine.NoChain {
		if u = u.Plus(w.Fares[c.First].Usage); c.Last != c.First {
			u = u.Plus(w.Fares[c.Last].Usage)
		}
	}
	return u
}

// exactly gives a move its true price. Under a cost model the price that it comes
// with is only a hope, so one that promises a gain is made and undone.
func (w searcher) exactly(m move) move {
	if !w.Priced {
		return m
	}
	promising := m.price < 0 && (!m.exchanges || w.MayExchange(m.x, m.y))
	if m.price = engine.Infinity; promising {
		w.Begin()
		if w.apply(m); w.Fits() {
			m.price = w.Delta()
		}
		w.Rollback()
	}
	return m
}

// improve makes a move, unless it is noMove.
func (w searcher) improve(m move) bool {
	if m == noMove {
		return false
	}
	w.Start()
	w.apply(m)
	w.Commit()
	return true
}

// seams is the usage of the legs that would join chain c into a splice.
func (w searcher) seams(at engine.Splice, c engine.Chain, reversed bool) engine.Usage {
	if c == engine.NoChain {
		return w.Leg(at.Before, at.After)
	}
	if !reversed {
		return w.Leg(at.Before, c.First).Plus(w.Leg(c.Last, at.After))
	}
	before, first, last, after := &w.Nodes[at.Before], &w.Nodes[c.First], &w.Nodes[c.Last], &w.Nodes[at.After]
	u := engine.Usage{LegsM: engine.Distance(before.Out, last.Out) + engine.Distance(first.In, after.In)}
	if w.Joints {
		u = u.Minus(w.Joint(at.Before, before.Pose, c.Last, last.Pose^1)).Minus(w.Joint(c.First, first.Pose^1, at.After, after.Pose))
	}
	return u
}

// change is what a move does to one route.
type change struct {
	route int32
	engine.Usage
	jobs int32
}

// price is what changes to different routes add to the weighted cost, or
// infinity if one breaks a limit.
func (w searcher) price(changes ...change) float64 {
	sum, addedM, vehicle := 0.0, 0.0, engine.None
	for _, c := range changes {
		now := &w.Routes[c.route]
		then := *now
		then.Usage, then.Jobs = now.Plus(c.Usage), now.Jobs+c.jobs
		if !then.Fits() {
			return engine.Infinity
		}
		sum += w.RouteCost(&then) - w.RouteCost(now)
		if w.Makespan {
			if v := w.Slots[c.route].Vehicle; v != vehicle {
				vehicle, addedM = v, 0
			}
			sum -= w.LateCost(vehicle, w.WorkM[vehicle]+addedM)
			addedM += w.Work(c.route, then.Usage, then.Jobs) - now.WorkM
			sum += w.LateCost(vehicle, w.WorkM[vehicle]+addedM)
		}
	}
	return sum
}

// legsAround returns the legs near either end of a chain, the first and last
// legs of every route, and the empty routes.
func (w searcher) legsAround(c engine.Chain) []int32 {
	w.ResetVisited()
	legs := w.Legs[:0]
	add := func(leg int32) {
		if w.Visited[leg] != w.Mark {
			w.Visited[leg], legs = w.Mark, append(legs, leg)
		}
	}
	for _, v := range [2]int32{c.First, c.Last} {
		for _, end := range w.Near.Of(v)[:min(w.Near.Width, 32)] {
			add(w.LegAt(end))
		}
	}
	for r := range int32(len(w.Routes)) {
		if w.Routes[r].Jobs > 0 {
			add(w.Head(r))
			add(w.Nodes[w.Tail(r)].Prev)
		}
	}
	w.Clock.Spend(8*len(legs) + len(w.Routes))
	return w.WithSpares(legs)
}

// chainFrom returns the chain of size jobs that begins at v, if there is one.
func (w searcher) chainFrom(v int32, size int) (engine.Chain, bool) {
	last := v
	for ; size > 1 && w.Listed(last); size-- {
		last = w.Nodes[last].Next
	}
	return engine.Chain{First: v, Last: last}, w.Listed(last)
}
