package engine

import "gonum.org/v1/gonum/spatial/r2"

// candidate is a place for a job, and about the least that it can cost.
type candidate struct {
	least    float64
	after    int32
	reversed bool
}

// cheapestPriced is cheapest under a cost model. Straight lines rank the places,
// and only those that could still be the best are priced.
func (w *Worker) cheapestPriced(v int32, legs []int32, best *Insertion) {
	w.Settle()
	job, task := &w.Jobs[v], w.Courses[v].Task
	hopeful, ownM := w.candidates[:0], job.LengthM+job.DwellM
	consider := func(leastM float64, a int32, reversed bool) {
		if r := w.Nodes[a].Route; leastM < best.Price && !w.Slots[r].Barred.Has(task) {
			rangeM := leastM + ownM
			if w.Hard {
				rangeM -= w.waypointM + job.JointDwellM // so that no place that fits is missed
			}
			if least := leastM + w.surcharge(r, rangeM, 0); least < best.Price {
				hopeful = append(hopeful, candidate{least, a, reversed})
			}
		}
	}
	for _, a := range legs {
		from := &w.Nodes[a]
		to := w.Nodes[from.Next].In
		freedM := from.LegM + w.SideAt(w.Exit(a)).Surplus.LegsM
		if w.Joints && (job.Joins || v+1 < w.N && w.Jobs[v+1].Joins) {
			freedM += 2 * w.CutM
		}
		if w.Makespan || w.Time {
			freedM += cornerHope * (w.Fares[a].cornerM + w.Fares[from.Next].cornerM)
		}
		aheadM := Distance(from.Out, job.A) + Distance(job.B, to)
		if job.RadiusM > 0 {
			aheadM = max(aheadM-2*job.RadiusM, from.LegM)
		}
		if consider(aheadM-freedM, a, false); job.Line && !job.OneWay {
			consider(Distance(from.Out, job.B)+Distance(job.A, to)-freedM, a, true)
		}
	}
	w.candidates = hopeful
	// The likeliest goes first, since its price rules most of the others out.
	for len(hopeful) > 0 && !w.Clock.Expired {
		first := 0
		for i := range hopeful {
			if hopeful[i].least < hopeful[first].least {
				first = i
			}
		}
		c := hopeful[first]
		if c.least >= best.Price {
			return
		}
		hopeful[first] = hopeful[len(hopeful)-1]
		hopeful = hopeful[:len(hopeful)-1]
		w.offerPriced(v, c, best)
		w.Clock.Spend(4 + len(hopeful)/8 + w.MissedEffort())
	}
}

// offerPriced works out exactly what a place adds, and offers it.
func (w *Worker) offerPriced(v int32, c candidate, best *Insertion) {
	a, job := c.after, &w.Jobs[v]
	b, p := w.Nodes[a].Next, w.pricer(a)
	from, to := w.Nodes[a].Out, w.Nodes[b].In
	entry := 2*v + OneIf(c.reversed)
	there, onward := w.way(p, w.Exit(a), entry), w.way(p, entry^1, w.entry(b))
	var touch r2.Vec
	if job.RadiusM > 0 {
		touch = job.waypoint(there.Transit, from, onward.Transit, to)
	}
	in, out, _ := job.Flown(c.reversed, touch)
	addM, broken := Distance(from, in)+Distance(out, to)-w.Nodes[a].LegM, w.SideAt(w.Exit(a))

	var first, second passage
	u := job.usage().Minus(broken.Surplus).
		Plus(w.follow(p, there, w.Exit(a), entry, from, in, &first)).
		Plus(w.follow(p, onward, entry^1, w.entry(b), out, to, &second))
	turns := w.reaching(a)
	turns.pass(p, &first, !job.Line, w.hovers(v))
	turns.pass(p, &second, w.isPoint(b), w.hovers(b))
	if turns.open {
		last := b
		for w.SideAt(w.Exit(last)).still {
			last = w.Nodes[last].Next
			turns.stops = turns.stops || w.hovers(last)
		}
		turns.sumM += p.cornerM(&turns.in, &w.SideAt(w.Exit(last)).leg, turns.stops)
	}
	ownM := turns.sumM - w.Fares[a].cornerM
	if !broken.still {
		ownM -= w.Fares[b].cornerM
	}
	if len(w.Pricers) > 1 {
		ownM += w.interiors[p.Index][v].surplusM
	}
	w.offer(v, addM, u.Plus(w.usageOf(0, ownM, 0)), Insertion{After: a, reversed: c.reversed, touch: touch}, best)
}

// surplusBetween is about what a leg that joined two ends would add to the
// objective beyond its straight line. A route's own end is taken to cost what it does now.
func (s *Solution) surplusBetween(p *Pricer, from, to int32) float64 {
	if end := max(from, to); end>>1 >= s.N {
		return s.SideAt(end).Surplus.LegsM
	}
	return s.way(p, from, to).legsM
}

// Rejoining is about what the two new legs of a reconnection cost beyond their
// straight lines.
func (s *Solution) Rejoining(x, y int32, crosswise bool) float64 {
	if !s.Priced {
		return 0
	}
	near, far := s.entry(s.Nodes[y].Next), s.Exit(y)
	if crosswise {
		near, far = far, near
	}
	return s.surplusBetween(s.pricer(x), s.Exit(x), near) + s.surplusBetween(s.pricer(y), far, s.entry(s.Nodes[x].Next))
}
