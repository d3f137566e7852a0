package anneal

import "github.com/onboard/onboard/planner/internal/engine"

// reconnectChain makes a short sequence of reconnections, in the manner of Lin
// and Kernighan: each breaks the longer leg that the last one made, or, when the
// trouble is a limit, tries elsewhere in what was moved. It stops once the
// transaction adds no more than mostM, and reports whether it changed anything.
func (w *Annealer) reconnectChain(seed int32, mostM float64) bool {
	end, addedM := 2*seed+int32(w.Below(2)), 0.0
	for depth := range chainDepth {
		addM, ok := w.reconnect(end, mostM-addedM+kickSlack*w.scaleM, depth > 0)
		if !ok {
			return depth > 0
		}
		if w.Delta() <= mostM {
			break
		}
		if addedM += addM; addedM <= mostM {
			v := w.SavedNodes[w.Below(len(w.SavedNodes))].ID
			if v >= w.N {
				break
			}
			end = 2*v + int32(w.Below(2))
			continue
		}
		a, b := w.joins[0], w.joins[1]
		if w.apart(w.joins[2], w.joins[3]) > w.apart(a, b) {
			a, b = w.joins[2], w.joins[3]
		}
		if a >= w.N || b < w.N && w.Chance(0.5) {
			a, b = b, a
		}
		if a >= w.N {
			break
		}
		end = 2*a + int32(w.Nodes[a].Pose^engine.Pose(engine.OneIf(w.Nodes[a].Next != b)))
	}
	return true
}

// apart is the length of the leg between a and b, whichever comes first.
func (w *Annealer) apart(a, b int32) float64 {
	switch {
	case w.Nodes[a].Next == b:
		return w.LegCostM(a)
	case w.Nodes[b].Next == a:
		return w.LegCostM(b)
	}
	return 0
}

// reconnect breaks the leg at an end of a job and one nearby, and joins the four
// ends another way: a 2-opt within a route, a tail exchange between two.
// Insertion one job at a time can do neither. Of a few legs it takes the
// cheapest, if that adds less than mostM.
func (w *Annealer) reconnect(end int32, mostM float64, again bool) (addM float64, ok bool) {
	ends := w.Near.Of(end >> 1)
	x, y, crosswise := w.LegAt(end), int32(engine.None), false
	if x == w.Void || len(ends) == 0 {
		return 0, false
	}
	nx := &w.Nodes[x]
	afterX := w.Nodes[nx.Next].In
	tries := reconnectTries
	if again {
		tries = deepTries
	}
	width := min(len(ends), reconnectWidth)
	for range tries {
		leg := w.LegAt(ends[w.Below(width)])
		if leg == w.Void || leg == x {
			continue
		}
		ny := &w.Nodes[leg]
		if again && (leg == w.joins[0] || leg == w.joins[2] || ny.Next == w.joins[0] || ny.Next == w.joins[2]) {
			continue
		}
		afterY, was := w.Nodes[ny.Next].In, nx.LegM+ny.LegM
		if ny.Route == nx.Route && (ny.Next == x && !w.Jobs[x].Line || nx.Next == leg && !w.Jobs[leg].Line) {
			continue
		}
		if w.Priced {
			was += w.SideAt(w.Exit(x)).Surplus.LegsM + w.SideAt(w.Exit(leg)).Surplus.LegsM
		}
		if addM := engine.Distance(nx.Out, ny.Out) + engine.Distance(afterX, afterY) - was; addM < mostM {
			if addM += w.Rejoining(x, leg, true); addM < mostM {
				y, crosswise, mostM = leg, true, addM
			}
		}
		if ny.Route == nx.Route {
			continue
		}
		if addM := engine.Distance(nx.Out, afterY) + engine.Distance(ny.Out, afterX) - was; addM < mostM {
			if addM += w.Rejoining(x, leg, false); addM < mostM {
				y, crosswise, mostM = leg, false, addM
			}
		}
	}
	if y == engine.None {
		return 0, false
	}
	joins := [4]int32{x, y, nx.Next, w.Nodes[y].Next}
	if !crosswise {
		joins[1], joins[3] = joins[3], joins[1]
	}
	if nx.Route == w.Nodes[y].Route {
		ok = w.TwoOptAt(x, y)
	} else {
		ok = w.ExchangeTails(x, y, crosswise)
	}
	if ok {
		w.joins = joins
	}
	return mostM, ok
}

// branchOff now and then hands the seed's route, or its part before or after the
// seed, to an empty one: one job alone seldom pays for a launch. It reports whether
// it did.
func (w *Annealer) branchOff(seed int32) bool {
	if !w.Chance(branchChance) || !w.Listed(seed) || w.HoldsBack() {
		return false
	}
	r := w.Nodes[seed].Route
	spare := w.Spare(&w.Groups[w.Below(len(w.Groups))])
	if spare == engine.None || w.GroupOf[spare] == w.GroupOf[r] && w.Routes[r].Fits() && !w.Makespan && w.Routes[spare].LaunchM >= w.Routes[r].LaunchM {
		return false
	}
	before, after := w.Nodes[seed].Prev, w.Nodes[seed].Next
	at := engine.Splice{Before: before, After: w.Tail(r)}
	switch w.Below(3) {
	case 0:
		at = engine.Splice{Before: w.Head(r), After: after}
	case 1:
		at = engine.Splice{Before: w.Head(r), After: w.Tail(r)}
	}
	if !w.Admits(spare, w.Between(at.Before, at.After)) {
		return false
	}
	w.Exchange(at, engine.Splice{Before: w.Head(spare), After: w.Tail(spare)}, false, w.Chance(0.5) && w.Reversible(w.Between(at.Before, at.After)))
	w.joins = [4]int32{before, seed, seed, after}
	return true
}
