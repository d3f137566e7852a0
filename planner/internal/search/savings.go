package search

import "slices"

// pairWidth is how many of its nearest ends a strand may be joined to.
const pairWidth = 16

// strands are chains of jobs, built up by joining their ends. The ends are
// numbered as in neighbours.
type strands struct {
	*solution
	// mate is the end that an end is joined to, or none while it is open.
	mate []int32
	// open describes the strand at each open end.
	open []strandEnd

	// With byCost the cheapest joins come first, wherever home is.
	byCost   bool
	spacingM float64
}

type strandEnd struct {
	usage
	// far is the strand's other end, and home the slot that it is measured from.
	far, home int32
	// entry and exit say whether a route may enter and leave by this end.
	entry, exit bool
}

// pairing is two ends that might be joined, and the distance that this saves.
type pairing struct {
	a, b    int32
	savingM float32
}

// suitsSavings reports whether the problem is large and has no priorities, which
// savings would not heed. Straight lines must also have many routes and no makespan.
func (s *solution) suitsSavings() bool {
	return int(s.n) >= savingsFrom && s.levels == 1 && (s.priced || len(s.Slots) >= 8 && !s.Makespan)
}

// savings builds routes as Clarke and Wright do: it joins strands in the order of
// the flights home that this saves. On many routes that is far better than
// insertion. What it cannot give to a slot it leaves out.
func (w *worker) savings() Tours {
	if w.priced {
		return w.pricedStart()
	}
	return w.newStrands().build(w)
}

func (w *worker) newStrands() *strands {
	return &strands{solution: &w.solution, mate: slices.Repeat([]int32{none}, 2*int(w.n)), open: make([]strandEnd, 2*w.n), spacingM: w.spacingM}
}

// build returns nil if the worker's clock stops it.
func (s *strands) build(w *worker) Tours {
	passes := 3
	if s.byCost {
		passes = 6
	}
	ends := make([]int32, 2*w.n)
	for v := range w.n {
		job, home, leastM := &w.Jobs[v], int32(0), infinity
		for _, g := range w.groups {
			if slot := &w.Slots[max(g.end-1, 0)]; g.end > 0 && via(slot.Start, job.A, slot.End) < leastM {
				home, leastM = g.end-1, via(slot.Start, job.A, slot.End)
			}
		}
		if s.priced {
			home = s.tightestLike(home)
		}
		s.open[2*v] = strandEnd{job.usage(), 2*v + 1, home, true, !job.OneWay}
		s.open[2*v+1] = strandEnd{job.usage(), 2 * v, home, !job.OneWay, true}
		if ends[2*v], ends[2*v+1] = 2*v, 2*v+1; w.clock.spend(len(w.groups)) {
			return nil
		}
	}
	// A strand's ends run out of open neighbours, so later passes find new ones.
	near := *w.near
	for pass := 1; ; pass++ {
		for _, p := range s.pairings(ends, &near, &w.clock) {
			if s.join(p.a, p.b); w.clock.spend(1 + w.missedEffort()) {
				return nil
			}
		}
		if w.clock.expired {
			return nil
		}
		var jobs []Job
		ends = ends[:0]
		for end, mate := range s.mate {
			if far := s.open[end].far; mate == none && int32(end) < far {
				ends, jobs = append(ends, int32(end), far), append(jobs, Job{A: s.endAt(int32(end)), B: s.endAt(far)})
			}
		}
		if pass == passes || s.byCost && len(jobs) == 1 {
			return s.assign(ends, &w.clock)
		}
		var ok bool
		if near, ok = findNeighbours(jobs, pairWidth, &w.clock); !ok {
			return nil
		}
	}
}

// pairings pairs each strand with its neighbours, the greatest saving first. The
// strands' ends are ends[2i] and ends[2i+1].
func (s *strands) pairings(ends []int32, near *neighbours, c *clock) []pairing {
	const width = pairWidth
	buckets := min(1<<14, 32*len(ends))
	pairs, mostM := make([]pairing, 0, width*len(ends)/2), float32(1)
	for i := range int32(len(ends) / 2) {
		if c.spend(4*width + s.missedEffort()) {
			return nil
		}
		for _, other := range near.of(i)[:min(width, near.width)] {
			a, b := ends[2*i], ends[other]
			if to := s.endAt(b); distance2(s.endAt(ends[2*i+1]), to) < distance2(s.endAt(a), to) {
				a = ends[2*i+1]
			}
			from, to := s.endAt(a), s.endAt(b)
			savingM := distance(from, s.Slots[s.open[a].home].End) + distance(to, s.Slots[s.open[b].home].End) - distance(from, to)
			if s.priced && (s.Jobs[a>>1].Line || s.Jobs[b>>1].Line) {
				savingM -= s.surplus(s.open[a].home, a, b).legsM
			}
			if s.byCost {
				homeM := distance(from, s.Slots[s.open[a].home].End) + distance(to, s.Slots[s.open[b].home].End)
				savingM = 1 / (1 + max(homeM-savingM, 0)/s.spacingM)
			}
			if savingM >= 0 {
				pairs, mostM = append(pairs, pairing{a, b, float32(savingM)}), max(mostM, float32(savingM))
			}
		}
	}
	if c.spend(pollEffort) {
		return nil
	}
	// A counting sort is exact enough, and too quick to hold up a stop.
	bucket := func(p pairing) int { return int((1 - p.savingM/mostM) * float32(buckets-1)) }
	starts, sorted := make([]int32, buckets+1), make([]pairing, len(pairs))
	for _, p := range pairs {
		starts[bucket(p)+1]++
	}
	for b := range buckets {
		starts[b+1] += starts[b]
	}
	for i, p := range pairs {
		if i%1024 == 0 && c.spend(256) {
			return nil
		}
		sorted[starts[bucket(p)]] = p
		starts[bucket(p)]++
	}
	return sorted
}

// join makes one strand of two, if both ends are open and it fits its slot.
func (s *strands) join(a, b int32) {
	// Either end of a point will do.
	for _, end := range [2]*int32{&a, &b} {
		if s.mate[*end] != none && !s.Jobs[*end>>1].Line {
			*end ^= 1
		}
	}
	x, y := s.open[a], s.open[b]
	ahead, back := x.exit && y.entry, x.entry && y.exit
	if s.mate[a] != none || s.mate[b] != none || x.far == b || !ahead && !back {
		return
	}
	u := x.plus(y.usage).plus(usage{legsM: distance(s.endAt(a), s.endAt(b))}).plus(s.surplus(x.home, a, b))
	first, last := strandEnd{u, y.far, x.home, ahead, back}, strandEnd{u, x.far, x.home, back, ahead}
	if min(s.flight(x.far, first, x.home), s.flight(y.far, last, x.home)) < infinity {
		s.mate[a], s.mate[b], s.open[x.far], s.open[y.far] = b, a, first, last
	}
}

// flight is what a strand adds to the cost of a slot when entered by the given
// end, or infinity if it may not be or does not fit.
func (s *strands) flight(end int32, e strandEnd, r int32) float64 {
	slot := &s.Slots[r]
	lengthM := distance(slot.Start, s.endAt(end)) + e.legsM + distance(s.endAt(e.far), slot.End)
	fits := func() bool { return lengthM+e.dwellM+slot.OverheadM <= slot.RangeM && e.load <= slot.Capacity }
	if !e.entry || slot.Closed || !fits() {
		return infinity
	}
	// The ways to and from home are long, and are found only if they could matter.
	if s.priced && lengthM+e.dwellM+slot.OverheadM+(lengthM-e.legsM)+8*s.waypointM > slot.RangeM {
		ends := s.surplus(r, s.exit(s.head(r)), end).plus(s.surplus(r, e.far, s.entry(s.tail(r))))
		if lengthM, e.usage = lengthM+ends.legsM, e.plus(ends); !fits() {
			return infinity
		}
	}
	return lengthM + s.routes[r].launchM - distance(slot.Start, slot.End)
}

// assign gives the strands, the longest first, each the cheapest free slot.
func (s *strands) assign(ends []int32, c *clock) Tours {
	var order []ranked
	for i := 0; i < len(ends); i += 2 {
		order = append(order, ranked{-s.open[ends[i]].legsM - s.open[ends[i]].dwellM, ends[i]})
	}
	sortRanks(order)
	tours, workM := make(Tours, len(s.Slots)), make([]float64, len(s.SpeedsMPS))
	for _, strand := range order {
		slot, entry, leastM := none, int32(none), infinity
		for r := range tours {
			if tours[r] != nil || r > 0 && tours[r-1] == nil && s.Slots[r] == s.Slots[r-1] {
				continue
			}
			for _, end := range [2]int32{strand.job, s.open[strand.job].far} {
				m, vehicle := s.flight(end, s.open[end], int32(r)), s.Slots[r].Vehicle
				if s.Makespan {
					m = (m + workM[vehicle]) / s.SpeedsMPS[vehicle]
				}
				if m < leastM {
					slot, entry, leastM = r, end, m
				}
			}
		}
		if entry != none {
			e, at := s.open[entry], &s.Slots[slot]
			homewardM := distance(at.Start, s.endAt(entry)) + distance(s.endAt(e.far), at.End)
			workM[at.Vehicle] += e.legsM + e.dwellM + homewardM + at.OverheadM
			tours[slot] = []Stop{}
		}
		for ; entry != none; entry = s.mate[entry^1] {
			if job := &s.Jobs[entry>>1]; !s.priced || !s.Slots[slot].Barred.Has(s.Courses[entry>>1].Task) {
				tours[slot] = append(tours[slot], Stop{Job: int(entry >> 1), Reversed: job.Line && entry&1 == 1, Touch: job.A})
			}
		}
		if c.spend(len(tours)) {
			break
		}
	}
	return tours
}
