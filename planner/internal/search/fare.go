package search

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Under a cost model the edits go on measuring straight lines, and each node
// pays a fare on top: its job's interior, its corner, and half of what each of
// its two transits takes beyond the straight line. A fare keeps its transits by
// the job's ends, so turning a chain round changes none but those that slope. An
// edit only marks the ends that it has changed, and settle prices them.
type fare struct {
	// usage is what the node's route has been charged.
	usage
	sides [2]side
	// cornerM is the whole corner at a point's waypoint.
	cornerM float64
	edited  uint32
	// stale marks a fare that settle has yet to add up.
	stale bool
}

// side is the transit at one end of a node.
type side struct {
	surplus usage
	// leg is the transit's first, as if flown away from the node.
	leg Leg
	// marked is set until it is priced anew.
	still, slopes, marked bool
}

type savedFare struct {
	was fare
	id  int32
}

// pricing is the part of a solution that only a cost model needs.
type pricing struct {
	fares      []fare
	savedFares []savedFare
	ways       ways
	alias      []int32
	// marked lists the ends whose transits have changed, and stale is scratch.
	marked, stale []int32
	// slopes is set once any transit has.
	slopes bool
}

// withInteriors returns the model with every job priced by every pricer. What a
// job costs them all counts as its dwell, since no order changes that.
func (m *Model) withInteriors() *Model {
	priced := *m
	priced.Jobs, priced.interiors = slices.Clone(m.Jobs), make([][]interior, len(m.Pricers))
	for i := range priced.interiors {
		priced.interiors[i] = make([]interior, len(m.Jobs))
	}
	for v := range m.Jobs {
		leastM := infinity
		for i, p := range m.Pricers {
			priced.interiors[i][v] = p.interior(&m.Jobs[v], &m.Courses[v])
			leastM = min(leastM, priced.interiors[i][v].surplusM)
		}
		for i := range m.Pricers {
			priced.interiors[i][v].surplusM -= leastM
		}
		priced.Jobs[v].DwellM += leastM
	}
	return &priced
}

// usageOf counts all of a cost in the objective if that is a time, and otherwise
// only its distance.
func (s *solution) usageOf(distanceM, costM, load float64) usage {
	if s.Makespan || s.Time {
		return usage{legsM: costM, load: load}
	}
	return usage{distanceM, costM - distanceM, load}
}

func (s *solution) pricer(v int32) *Pricer { return s.Slots[s.nodes[v].route].Pricer }
func (s *solution) isPoint(v int32) bool   { return v < s.n && !s.Jobs[v].Line }
func (s *solution) hovers(v int32) bool    { return v < s.n && s.Courses[v].HoverS > 0 }
func (s *solution) sideAt(end int32) *side { return &s.fares[end>>1].sides[end&1] }

// fly prices a transit between two ends that are at a and b.
func (s *solution) fly(p *Pricer, t *Transit, from, to int32, a, b r2.Vec, f *passage) {
	var before, after *Leg
	var entry Leg
	if v := from >> 1; v >= s.n {
		before = &atRest
	} else if s.Jobs[v].Line {
		before = &s.interiors[p.Index][v].exits[from&1]
	}
	if v := to >> 1; v >= s.n {
		after = &atRest
	} else if s.Jobs[v].Line {
		entry = s.interiors[p.Index][v].exits[to&1].reversed()
		after = &entry
	}
	p.fly(t, a, b, before, after, f)
}

// follow returns the surplus of a way between two ends that are at a and b. Where
// either is a point it also fills in f.
func (s *solution) follow(p *Pricer, w way, from, to int32, a, b r2.Vec, f *passage) usage {
	if !s.isPoint(from>>1) && !s.isPoint(to>>1) {
		f.still = false
		return w.surplus()
	}
	s.fly(p, w.Transit, from, to, a, b, f)
	return s.usageOf(f.detourM, f.surplusM, w.Demand)
}

// editFare returns node v's fare for changing.
func (s *solution) editFare(v int32) *fare {
	f := &s.fares[v]
	if f.edited != s.transaction {
		s.savedFares = append(s.savedFares, savedFare{*f, v})
		f.edited = s.transaction
	}
	return f
}

// reprice marks the transit after the listed node a.
func (s *solution) reprice(a int32) {
	end := s.exit(a)
	if at := &s.editFare(a).sides[end&1]; !at.marked {
		at.marked, s.marked = true, append(s.marked, end)
	}
}

// refund takes the fare of a job that leaves its route.
func (s *solution) refund(v int32) usage {
	f := s.editFare(v)
	u := f.usage
	*f = fare{edited: f.edited}
	return u
}

// settle brings the routes' usage up to date with the edits so far.
func (s *solution) settle() {
	if len(s.marked) > 0 {
		s.settleMarked()
	}
}

func (s *solution) settleMarked() {
	for _, end := range s.marked {
		if s.sideAt(end).marked {
			a := s.legAt(end)
			b := s.nodes[a].next
			s.outdate(a)
			s.outdate(b)
			s.priceTransit(a, b)
		}
	}
	s.marked = s.marked[:0]
	for _, v := range s.stale {
		if !s.fares[v].stale {
			continue
		}
		first, last, count := s.waypointOf(v)
		cornerM := s.cornerAt(first, last)
		var change usage
		for u := first; ; u = s.nodes[u].next {
			if change = change.plus(s.setFare(u, s.editFare(u), cornerM, count)); u == last {
				break
			}
		}
		s.charge(s.nodes[v].route, change, 0)
	}
	s.stale = s.stale[:0]
}

func (s *solution) outdate(v int32) {
	if f := s.editFare(v); !f.stale {
		f.stale, s.stale = true, append(s.stale, v)
	}
}

// priceTransit sets the sides at both ends of the leg from a to b.
func (s *solution) priceTransit(a, b int32) {
	p, from, to := s.pricer(a), s.exit(a), s.entry(b)
	w := s.way(p, from, to)
	var f passage
	surplus := s.follow(p, w, from, to, s.nodes[a].out, s.nodes[b].in, &f)
	slopes := w.RiseM != 0
	for _, at := range w.Via {
		slopes = slopes || at.Z != 0
	}
	s.slopes = s.slopes || slopes
	*s.sideAt(from) = side{surplus: surplus, leg: f.leave, still: f.still, slopes: slopes}
	*s.sideAt(to) = side{surplus: surplus, leg: f.arrive.reversed(), still: f.still, slopes: slopes}
}

// waypointOf returns the run of points that share node v's waypoint.
func (s *solution) waypointOf(v int32) (first, last int32, count int) {
	first, last, count = v, v, 1
	for s.sideAt(s.entry(first)).still {
		first, count = s.nodes[first].prev, count+1
	}
	for s.sideAt(s.exit(last)).still {
		last, count = s.nodes[last].next, count+1
	}
	return first, last, count
}

// cornerAt is the corner at a run of points, or 0 at a line or a route's end.
func (s *solution) cornerAt(first, last int32) float64 {
	if !s.isPoint(first) {
		return 0
	}
	c := s.reaching(last)
	return s.pricer(last).cornerM(&c.in, &s.sideAt(s.exit(last)).leg, c.stops)
}

// reaching returns the corner that is open as a route leaves node v.
func (s *solution) reaching(v int32) corners {
	if !s.isPoint(v) {
		return corners{}
	}
	stops := s.hovers(v)
	for s.sideAt(s.entry(v)).still {
		v = s.nodes[v].prev
		stops = stops || s.hovers(v)
	}
	return corners{open: true, stops: stops, in: s.sideAt(s.entry(v)).leg.reversed()}
}

// setFare adds up the fare of node v, one of count at its corner, and returns the change.
func (s *solution) setFare(v int32, f *fare, cornerM float64, count int) usage {
	ownM := cornerM / float64(count)
	if v < s.n && len(s.Pricers) > 1 {
		ownM += s.interiors[s.pricer(v).Index][v].surplusM
	}
	both, was := f.sides[0].surplus.plus(f.sides[1].surplus), f.usage
	f.usage = usage{both.legsM / 2, both.dwellM / 2, both.load / 2}.plus(s.usageOf(0, ownM, 0))
	f.cornerM, f.stale = cornerM, false
	return f.minus(was)
}

// priceRoute works out every fare of route r afresh, and returns their sum.
func (s *solution) priceRoute(r int32) (sum usage) {
	for v := s.head(r); v != s.tail(r); v = s.nodes[v].next {
		s.priceTransit(v, s.nodes[v].next)
	}
	for v := s.head(r); v != none; {
		first, last, count := s.waypointOf(v)
		for cornerM := s.cornerAt(first, last); v != s.nodes[last].next; v = s.nodes[v].next {
			sum = sum.plus(s.setFare(v, &s.fares[v], cornerM, count))
		}
	}
	return sum
}

// admits reports whether route r may do every job of a chain.
func (s *solution) admits(r int32, c chain) bool {
	barred := s.Slots[r].Barred
	if barred == nil || c == noChain {
		return true
	}
	for v := c.first; !barred.Has(s.Courses[v].Task); v = s.nodes[v].next {
		if v == c.last {
			return true
		}
	}
	return false
}

// TaskSet has a bit for each task. The nil set is empty.
type TaskSet []byte

// Has reports whether a task is in the set.
func (t *TaskSet) Has(task int) bool { return t != nil && (*t)[task>>3]>>(task&7)&1 == 1 }
