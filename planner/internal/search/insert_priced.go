package search

import "gonum.org/v1/gonum/spatial/r2"

// candidate is a place for a job, and about the least that it can cost.
type candidate struct {
	least    float64
	after    int32
	reversed bool
}

// cheapestPriced is cheapest under a cost model. Straight lines rank the places,
// and only those that could still be the best are priced.
func (w *worker) cheapestPriced(v int32, legs []int32, best *place) {
	w.settle()
	job, task := &w.Jobs[v], w.Courses[v].Task
	hopeful, ownM := w.candidates[:0], job.LengthM+job.DwellM
	consider := func(leastM float64, a int32, reversed bool) {
		if r := w.nodes[a].route; leastM < best.price && !w.Slots[r].Barred.Has(task) {
			rangeM := leastM + ownM
			if w.hard {
				rangeM -= w.waypointM + job.JointDwellM // so that no place that fits is missed
			}
			if least := leastM + w.surcharge(r, rangeM, 0); least < best.price {
				hopeful = append(hopeful, candidate{least, a, reversed})
			}
		}
	}
	for _, a := range legs {
		from := &w.nodes[a]
		to := w.nodes[from.next].in
		freedM := from.legM + w.sideAt(w.exit(a)).surplus.legsM
		if w.joints && (job.Joins || v+1 < w.n && w.Jobs[v+1].Joins) {
			freedM += 2 * w.CutM
		}
		if w.Makespan || w.Time {
			freedM += cornerHope * (w.fares[a].cornerM + w.fares[from.next].cornerM)
		}
		aheadM := distance(from.out, job.A) + distance(job.B, to)
		if job.RadiusM > 0 {
			aheadM = max(aheadM-2*job.RadiusM, from.legM)
		}
		if consider(aheadM-freedM, a, false); job.Line && !job.OneWay {
			consider(distance(from.out, job.B)+distance(job.A, to)-freedM, a, true)
		}
	}
	w.candidates = hopeful
	// The likeliest goes first, since its price rules most of the others out.
	for len(hopeful) > 0 && !w.clock.expired {
		first := 0
		for i := range hopeful {
			if hopeful[i].least < hopeful[first].least {
				first = i
			}
		}
		c := hopeful[first]
		if c.least >= best.price {
			return
		}
		hopeful[first] = hopeful[len(hopeful)-1]
		hopeful = hopeful[:len(hopeful)-1]
		w.offerPriced(v, c, best)
		w.clock.spend(4 + len(hopeful)/8 + w.missedEffort())
	}
}

// offerPriced works out exactly what a place adds, and offers it.
func (w *worker) offerPriced(v int32, c candidate, best *place) {
	a, job := c.after, &w.Jobs[v]
	b, p := w.nodes[a].next, w.pricer(a)
	from, to := w.nodes[a].out, w.nodes[b].in
	entry := 2*v + oneIf(c.reversed)
	there, onward := w.way(p, w.exit(a), entry), w.way(p, entry^1, w.entry(b))
	var touch r2.Vec
	if job.RadiusM > 0 {
		touch = job.waypoint(there.Transit, from, onward.Transit, to)
	}
	in, out, _ := job.flown(c.reversed, touch)
	addM, broken := distance(from, in)+distance(out, to)-w.nodes[a].legM, w.sideAt(w.exit(a))

	var first, second passage
	u := job.usage().minus(broken.surplus).
		plus(w.follow(p, there, w.exit(a), entry, from, in, &first)).
		plus(w.follow(p, onward, entry^1, w.entry(b), out, to, &second))
	turns := w.reaching(a)
	turns.pass(p, &first, !job.Line, w.hovers(v))
	turns.pass(p, &second, w.isPoint(b), w.hovers(b))
	if turns.open {
		last := b
		for w.sideAt(w.exit(last)).still {
			last = w.nodes[last].next
			turns.stops = turns.stops || w.hovers(last)
		}
		turns.sumM += p.cornerM(&turns.in, &w.sideAt(w.exit(last)).leg, turns.stops)
	}
	ownM := turns.sumM - w.fares[a].cornerM
	if !broken.still {
		ownM -= w.fares[b].cornerM
	}
	if len(w.Pricers) > 1 {
		ownM += w.interiors[p.Index][v].surplusM
	}
	w.offer(v, addM, u.plus(w.usageOf(0, ownM, 0)), place{after: a, reversed: c.reversed, touch: touch}, best)
}

// surplusBetween is about what a leg that joined two ends would add to the
// objective beyond its straight line. A route's own end is taken to cost what it does now.
func (s *solution) surplusBetween(p *Pricer, from, to int32) float64 {
	if end := max(from, to); end>>1 >= s.n {
		return s.sideAt(end).surplus.legsM
	}
	return s.way(p, from, to).legsM
}
