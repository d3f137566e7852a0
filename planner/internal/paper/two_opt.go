package paper

import "github.com/onboard/onboard/planner/internal/engine"

// twoOpt is neighbourhood 1: two legs of a route give way to the two others that
// keep it whole, which turns round what lies between them.
func (w searcher) twoOpt() bool {
	// rank orders the nodes of a route, and oneWays counts those up to each.
	rank, oneWays := make([]int32, len(w.Nodes)), make([]int32, len(w.Nodes))
	for r := range int32(len(w.Routes)) {
		for before, v := w.Head(r), w.Nodes[w.Head(r)].Next; v < w.N; before, v = v, w.Nodes[v].Next {
			rank[v], oneWays[v] = rank[before]+1, oneWays[before]+engine.OneIf(w.Jobs[v].OneWay)
		}
	}
	best := noMove
	for v := int32(0); v < w.N && !w.Clock.Expired; v++ {
		if !w.Listed(v) {
			continue
		}
		for _, leg := range w.legsAround(engine.Chain{First: v, Last: v}) {
			if w.Nodes[leg].Route != w.Nodes[v].Route {
				continue
			}
			for _, own := range [2]int32{w.Nodes[v].Prev, v} {
				x, y := own, leg
				if rank[x] > rank[y] {
					x, y = y, x
				}
				if rank[y]-rank[x] < 2 || oneWays[x] != oneWays[y] {
					continue
				}
				if m := w.reversal(engine.Splice{Before: x, After: w.Nodes[y].Next}); m.price < best.price {
					best = m
				}
			}
		}
	}
	return w.improve(best)
}

// reversal prices turning round what lies in a splice, in constant time.
func (w searcher) reversal(at engine.Splice) move {
	c := w.Between(at.Before, at.After)
	u := w.seams(at, c, true).Minus(w.LegAfter(at.Before)).Minus(w.LegAfter(c.Last))
	return w.exactly(move{price: w.price(change{route: w.Nodes[at.Before].Route, Usage: u.Minus(w.faresAt(at))}), x: at})
}
