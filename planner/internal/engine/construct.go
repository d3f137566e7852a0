package engine

import "slices"

// Saving is how much shorter the route of the listed job v would be without it.
func (s *Solution) Saving(v int32) float64 {
	nd := &s.Nodes[v]
	before := &s.Nodes[nd.Prev]
	return before.LegM + s.Jobs[v].LengthM + nd.LegM - Distance(before.Out, s.Nodes[nd.Next].In)
}

// Construct puts each absent job at its cheapest place within the limits, in
// order of priority and otherwise at random. The solution is valid after every
// step. It reports whether the clock let it try them all.
func (w *Worker) Construct() bool {
	const small = 600 // jobs, up to which every leg is tried
	w.Hard, w.GraceM, w.Riding, w.Blink = true, 0, false, 0
	order := slices.Clone(w.Left)
	w.Shuffle(order)
	w.ByPriority(order)
	defer w.Consider()
	w.Best.AllStale = true
	for _, v := range order {
		if w.Clock.Spend(InsertWidth) {
			return false
		}
		if w.Makespan {
			if w.TargetS, w.PerLateM = w.MakespanS(), PerLate; w.Priced && w.Flying < len(w.WorkM) {
				w.PerLateM *= MuchLater // or else a short search might never launch a vehicle
			}
		}
		w.Start()
		p := Insertion{After: None}
		if w.N > small || w.Priced && w.N > small/4 {
			p = w.Cheapest(v, w.NearLegs(v), Infinity)
		}
		if p.After == None || w.Routes[w.Nodes[p.After].Route].Jobs == 0 {
			p = w.Cheapest(v, w.AllLegs(v), Infinity)
		}
		w.insertWithinLimits(v, p)
	}
	return true
}

// insertWithinLimits ends the open transaction with job v at a place, if it has one,
// and reports whether it had.
func (w *Worker) insertWithinLimits(v int32, p Insertion) bool {
	if p.After != None {
		w.Insert(v, p)
		if w.Relax(w.SlackM, false); w.Priced && !w.Fits() {
			// The shorter way has sharper corners.
			w.Rollback()
			w.Start()
			w.Insert(v, p)
		}
	}
	if !w.Fits() {
		w.Rollback()
		return false
	}
	w.Commit()
	return p.After != None
}
