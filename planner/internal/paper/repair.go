package paper

import "github.com/onboard/onboard/planner/internal/engine"

// repair is one of the paper's three ways to put the pool back.
type repair int

const (
	// byRegret first places the job that loses most by its second-best route.
	byRegret repair = iota
	// byGreed first places the job that is cheapest to place.
	byGreed
	// byChance places the jobs in the order of their removal, each in a random
	// route that has room.
	byChance
	repairs = 3
)

// repair empties the pool within the limits. A job that fits nowhere stays out.
func (w searcher) repair(how repair) {
	if how == byChance {
		for _, v := range w.Pool {
			w.insertAtRandom(v)
		}
		w.Pool = w.Pool[:0]
	}
	for len(w.Pool) > 0 {
		w.insertNext(how, false)
	}
}

// insertNext takes from the pool the most urgent job of the highest priority,
// with ties broken at random, and inserts it; with atEnd, at the end of a route.
func (w searcher) insertNext(how repair, atEnd bool) {
	chosen, ties, urgency := engine.None, 0, 0.0
	var at engine.Insertion
	for i, v := range w.Pool {
		if w.Clock.Expired {
			w.Pool = w.Pool[:0]
			return
		}
		if chosen != engine.None && w.Jobs[v].Level > w.Jobs[w.Pool[chosen]].Level {
			continue
		}
		best, second := w.twoBestRoutes(v, atEnd)
		key := second - best.Price
		if how == byGreed || best.After == engine.None {
			key = -best.Price
		}
		switch {
		case chosen == engine.None || w.Jobs[v].Level < w.Jobs[w.Pool[chosen]].Level || key > urgency:
			chosen, ties, urgency, at = i, 1, key, best
		case key == urgency:
			if ties++; w.Below(ties) == 0 {
				chosen, at = i, best
			}
		}
	}
	v, last := w.Pool[chosen], len(w.Pool)-1
	w.Pool[chosen] = w.Pool[last]
	if w.Pool = w.Pool[:last]; at.After != engine.None {
		w.Insert(v, at)
	}
}

// twoBestRoutes returns the best place for job v, and its price in the next
// best route.
func (w searcher) twoBestRoutes(v int32, atEnd bool) (best engine.Insertion, second float64) {
	best, second = engine.Insertion{Price: engine.Infinity, After: engine.None}, engine.Infinity
	empties := 0 // in a row, of one group: two are as good as any number
	for r := range int32(len(w.Routes)) {
		if r > 0 && w.GroupOf[r] != w.GroupOf[r-1] {
			empties = 0
		}
		if w.Routes[r].Jobs == 0 {
			if empties++; empties > 2 || w.Slots[r].Closed {
				continue
			}
		}
		legs := w.Legs[:0]
		if atEnd {
			legs = append(legs, w.Nodes[w.Tail(r)].Prev)
		} else {
			legs = w.LegsOf(r, legs)
		}
		w.Clock.Spend(len(legs))
		switch p := w.Cheapest(v, legs, second); {
		case p.After == engine.None:
		case p.Price < best.Price:
			best, second = p, best.Price
		default:
			second = p.Price
		}
	}
	return best, second
}

// insertAtRandom puts job v at its best place in a random route that has room,
// and opens a new route only when none has.
func (w searcher) insertAtRandom(v int32) {
	at, choices := engine.Insertion{After: engine.None}, 0
	for r := range int32(len(w.Routes)) {
		if w.Routes[r].Jobs == 0 {
			continue
		}
		legs := w.LegsOf(r, w.Legs[:0])
		w.Clock.Spend(len(legs))
		if p := w.Cheapest(v, legs, engine.Infinity); p.After != engine.None {
			if choices++; w.Below(choices) == 0 {
				at = p
			}
		}
	}
	if at.After == engine.None {
		at = w.Cheapest(v, w.WithSpares(w.Legs[:0]), engine.Infinity)
	}
	if at.After != engine.None {
		w.Insert(v, at)
	}
}
