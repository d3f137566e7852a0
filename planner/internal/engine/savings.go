package engine

import "slices"

// pairWidth is how many of its nearest ends a strand may be joined to.
const pairWidth = 16

// strands are chains of jobs, built up by joining their ends. The ends are
// numbered as in neighbours.
type strands struct {
	*Solution
	// mate is the end that an end is joined to, or none while it is open.
	mate []int32
	// open describes the strand at each open end.
	open []strandEnd

	// With byCost the cheapest joins come first, wherever home is.
	byCost   bool
	spacingM float64
}

type strandEnd struct {
	Usage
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
func (s *Solution) suitsSavings() bool {
	return int(s.N) >= savingsFrom && s.Levels == 1 && (s.Priced || len(s.Slots) >= 8 && !s.Makespan)
}

// savings builds routes as Clarke and Wright do: it joins strands in the order of
// the flights home that this saves. On many routes that is far better than
// insertion. What it cannot give to a slot it leaves out.
func (w *Worker) savings() Tours {
	if w.Priced {
		return w.pricedStart()
	}
	return w.newStrands().build(w)
}

func (w *Worker) newStrands() *strands {
	return &strands{Solution: &w.Solution, mate: slices.Repeat([]int32{None}, 2*int(w.N)), open: make([]strandEnd, 2*w.N), spacingM: w.SpacingM}
}

// build returns nil if the worker's clock stops it.
func (s *strands) build(w *Worker) Tours {
	passes := 3
	if s.byCost {
		passes = 6
	}
	ends := make([]int32, 2*w.N)
	for v := range w.N {
		job, home, leastM := &w.Jobs[v], int32(0), Infinity
		for _, g := range w.Groups {
			if slot := &w.Slots[max(g.End-1, 0)]; g.End > 0 && via(slot.Start, job.A, slot.End) < leastM {
				home, leastM = g.End-1, via(slot.Start, job.A, slot.End)
			}
		}
		if s.Priced {
			home = s.tightestLike(home)
		}
		s.open[2*v] = strandEnd{job.usage(), 2*v + 1, home, true, !job.OneWay}
		s.open[2*v+1] = strandEnd{job.usage(), 2 * v, home, !job.OneWay, true}
		if ends[2*v], ends[2*v+1] = 2*v, 2*v+1; w.Clock.Spend(len(w.Groups)) {
			return nil
		}
	}
	// A strand's ends run out of open neighbours, so later passes find new ones.
	near := *w.Near
	for pass := 1; ; pass++ {
		for _, p := range s.pairings(ends, &near, &w.Clock) {
			if s.join(p.a, p.b); w.Clock.Spend(1 + w.MissedEffort()) {
				return nil
			}
		}
		if w.Clock.Expired {
			return nil
		}
		var jobs []Job
		ends = ends[:0]
		for end, mate := range s.mate {
			if far := s.open[end].far; mate == None && int32(end) < far {
				ends, jobs = append(ends, int32(end), far), append(jobs, Job{A: s.EndAt(int32(end)), B: s.EndAt(far)})
			}
		}
		if pass == passes || s.byCost && len(jobs) == 1 {
			return s.assign(ends, &w.Clock)
		}
		var ok bool
		if near, ok = FindNeighbours(jobs, pairWidth, &w.Clock); !ok {
			return nil
		}
	}
}

// pairings pairs each strand with its neighbours, the greatest saving first. The
// strands' ends are ends[2i] and ends[2i+1].
func (s *strands) pairings(ends []int32, near *Neighbours, c *Clock) []pairing {
	const width = pairWidth
	buckets := min(1<<14, 32*len(ends))
	pairs, mostM := make([]pairing, 0, width*len(ends)/2), float32(1)
	for i := range int32(len(ends) / 2) {
		if c.Spend(4*width + s.MissedEffort()) {
			return nil
		}
		for _, other := range near.Of(i)[:min(width, near.Width)] {
			a, b := ends[2*i], ends[other]
			if to := s.EndAt(b); Distance2(s.EndAt(ends[2*i+1]), to) < Distance2(s.EndAt(a), to) {
				a = ends[2*i+1]
			}
			from, to := s.EndAt(a), s.EndAt(b)
			savingM := Distance(from, s.Slots[s.open[a].home].End) + Distance(to, s.Slots[s.open[b].home].End) - Distance(from, to)
			if s.Priced && (s.Jobs[a>>1].Line || s.Jobs[b>>1].Line) {
				savingM -= s.surplus(s.open[a].home, a, b).LegsM
			}
			if s.byCost {
				homeM := Distance(from, s.Slots[s.open[a].home].End) + Distance(to, s.Slots[s.open[b].home].End)
				savingM = 1 / (1 + max(homeM-savingM, 0)/s.spacingM)
			}
			if savingM >= 0 {
				pairs, mostM = append(pairs, pairing{a, b, float32(savingM)}), max(mostM, float32(savingM))
			}
		}
	}
	if c.Spend(PollEffort) {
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
		if i%1024 == 0 && c.Spend(256) {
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
		if s.mate[*end] != None && !s.Jobs[*end>>1].Line {
			*end ^= 1
		}
	}
	x, y := s.open[a], s.open[b]
	ahead, back := x.exit && y.entry, x.entry && y.exit
	if s.mate[a] != None || s.mate[b] != None || x.far == b || !ahead && !back {
		return
	}
	u := x.Plus(y.Usage).Plus(Usage{LegsM: Distance(s.EndAt(a), s.EndAt(b))}).Plus(s.surplus(x.home, a, b))
	first, last := strandEnd{u, y.far, x.home, ahead, back}, strandEnd{u, x.far, x.home, back, ahead}
	if min(s.flight(x.far, first, x.home), s.flight(y.far, last, x.home)) < Infinity {
		s.mate[a], s.mate[b], s.open[x.far], s.open[y.far] = b, a, first, last
	}
}

// flight is what a strand adds to the cost of a slot when entered by the given
// end, or infinity if it may not be or does not fit.
func (s *strands) flight(end int32, e strandEnd, r int32) float64 {
	slot := &s.Slots[r]
	lengthM := Distance(slot.Start, s.EndAt(end)) + e.LegsM + Distance(s.EndAt(e.far), slot.End)
	fits := func() bool { return lengthM+e.DwellM+slot.OverheadM <= slot.RangeM && e.Load <= slot.Capacity }
	if !e.entry || slot.Closed || !fits() {
		return Infinity
	}
	// The ways to and from home are long, and are found only if they could matter.
	if s.Priced && lengthM+e.DwellM+slot.OverheadM+(lengthM-e.LegsM)+8*s.waypointM > slot.RangeM {
		ends := s.surplus(r, s.Exit(s.Head(r)), end).Plus(s.surplus(r, e.far, s.entry(s.Tail(r))))
		if lengthM, e.Usage = lengthM+ends.LegsM, e.Plus(ends); !fits() {
			return Infinity
		}
	}
	return lengthM + s.Routes[r].LaunchM - Distance(slot.Start, slot.End)
}

// assign gives the strands, the longest first, each the cheapest free slot.
func (s *strands) assign(ends []int32, c *Clock) Tours {
	var order []Ranked
	for i := 0; i < len(ends); i += 2 {
		order = append(order, Ranked{-s.open[ends[i]].LegsM - s.open[ends[i]].DwellM, ends[i]})
	}
	SortRanks(order)
	tours, workM := make(Tours, len(s.Slots)), make([]float64, len(s.SpeedsMPS))
	for _, strand := range order {
		slot, entry, leastM := None, int32(None), Infinity
		for r := range tours {
			if tours[r] != nil || r > 0 && tours[r-1] == nil && s.Slots[r] == s.Slots[r-1] {
				continue
			}
			for _, end := range [2]int32{strand.Job, s.open[strand.Job].far} {
				m, vehicle := s.flight(end, s.open[end], int32(r)), s.Slots[r].Vehicle
				if s.Makespan {
					m = (m + workM[vehicle]) / s.SpeedsMPS[vehicle]
				}
				if m < leastM {
					slot, entry, leastM = r, end, m
				}
			}
		}
		if entry != None {
			e, at := s.open[entry], &s.Slots[slot]
			homewardM := Distance(at.Start, s.EndAt(entry)) + Distance(s.EndAt(e.far), at.End)
			workM[at.Vehicle] += e.LegsM + e.DwellM + homewardM + at.OverheadM
			tours[slot] = []Stop{}
		}
		for ; entry != None; entry = s.mate[entry^1] {
			if job := &s.Jobs[entry>>1]; !s.Priced || !s.Slots[slot].Barred.Has(s.Courses[entry>>1].Task) {
				tours[slot] = append(tours[slot], Stop{Job: int(entry >> 1), Reversed: job.Line && entry&1 == 1, Touch: job.A})
			}
		}
		if c.Spend(len(tours)) {
			break
		}
	}
	return tours
}
