package engine

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Under a cost model the edits go on measuring straight lines, and each node
// pays a fare on top: its job's interior, its corner, and half of what each of
// its two transits takes beyond the straight line. A fare keeps its transits by
// the job's ends, so turning a chain round changes none but those that slope. An
// edit only marks the ends that it has changed, and Settle prices them.
type fare struct {
	// usage is what the node's route has been charged.
	Usage
	sides [2]Side
	// cornerM is the whole corner at a point's waypoint.
	cornerM float64
	edited  uint32
	// stale marks a fare that Settle has yet to add up.
	stale bool
}

// Side is the transit at one end of a node.
type Side struct {
	Surplus Usage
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
	Fares      []fare
	savedFares []savedFare
	ways       ways
	alias      []int32
	// marked lists the ends whose transits have changed, and stale is scratch.
	marked, stale []int32
	// slopes is set once any transit has.
	slopes bool
}

// WithInteriors returns the model with every job priced by every pricer. What a
// job costs them all counts as its dwell, since no order changes that.
func (m *Model) WithInteriors() *Model {
	priced := *m
	priced.Jobs, priced.interiors = slices.Clone(m.Jobs), make([][]interior, len(m.Pricers))
	for i := range priced.interiors {
		priced.interiors[i] = make([]interior, len(m.Jobs))
	}
	for v := range m.Jobs {
		leastM := Infinity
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
func (s *Solution) usageOf(distanceM, costM, load float64) Usage {
	if s.Makespan || s.Time {
		return Usage{LegsM: costM, Load: load}
	}
	return Usage{distanceM, costM - distanceM, load}
}

func (s *Solution) pricer(v int32) *Pricer { return s.Slots[s.Nodes[v].Route].Pricer }
func (s *Solution) isPoint(v int32) bool   { return v < s.N && !s.Jobs[v].Line }
func (s *Solution) hovers(v int32) bool    { return v < s.N && s.Courses[v].HoverS > 0 }

// SideAt is the transit at an end.
func (s *Solution) SideAt(end int32) *Side { return &s.Fares[end>>1].sides[end&1] }

// fly prices a transit between two ends that are at a and b.
func (s *Solution) fly(p *Pricer, t *Transit, from, to int32, a, b r2.Vec, f *passage) {
	var before, after *Leg
	var entry Leg
	if v := from >> 1; v >= s.N {
		before = &atRest
	} else if s.Jobs[v].Line {
		before = &s.interiors[p.Index][v].exits[from&1]
	}
	if v := to >> 1; v >= s.N {
		after = &atRest
	} else if s.Jobs[v].Line {
		entry = s.interiors[p.Index][v].exits[to&1].reversed()
		after = &entry
	}
	p.fly(t, a, b, before, after, f)
}

// follow returns the surplus of a way between two ends that are at a and b. Where
// either is a point it also fills in f.
func (s *Solution) follow(p *Pricer, w way, from, to int32, a, b r2.Vec, f *passage) Usage {
	if !s.isPoint(from>>1) && !s.isPoint(to>>1) {
		f.still = false
		return w.surplus()
	}
	s.fly(p, w.Transit, from, to, a, b, f)
	return s.usageOf(f.detourM, f.surplusM, w.Demand)
}

// editFare returns node v's fare for changing.
func (s *Solution) editFare(v int32) *fare {
	f := &s.Fares[v]
	if f.edited != s.transaction {
		s.savedFares = append(s.savedFares, savedFare{*f, v})
		f.edited = s.transaction
	}
	return f
}

// reprice marks the transit after the listed node a.
func (s *Solution) reprice(a int32) {
	end := s.Exit(a)
	if at := &s.editFare(a).sides[end&1]; !at.marked {
		at.marked, s.marked = true, append(s.marked, end)
	}
}

// refund takes the fare of a job that leaves its route.
func (s *Solution) refund(v int32) Usage {
	f := s.editFare(v)
	u := f.Usage
	*f = fare{edited: f.edited}
	return u
}

// Settle brings the routes' usage up to date with the edits so far.
func (s *Solution) Settle() {
	if len(s.marked) > 0 {
		s.settleMarked()
	}
}

func (s *Solution) settleMarked() {
	for _, end := range s.marked {
		if s.SideAt(end).marked {
			a := s.LegAt(end)
			b := s.Nodes[a].Next
			s.outdate(a)
			s.outdate(b)
			s.priceTransit(a, b)
		}
	}
	s.marked = s.marked[:0]
	for _, v := range s.stale {
		if !s.Fares[v].stale {
			continue
		}
		first, last, count := s.waypointOf(v)
		cornerM := s.cornerAt(first, last)
		var change Usage
		for u := first; ; u = s.Nodes[u].Next {
			if change = change.Plus(s.setFare(u, s.editFare(u), cornerM, count)); u == last {
				break
			}
		}
		s.charge(s.Nodes[v].Route, change, 0)
	}
	s.stale = s.stale[:0]
}

func (s *Solution) outdate(v int32) {
	if f := s.editFare(v); !f.stale {
		f.stale, s.stale = true, append(s.stale, v)
	}
}

// priceTransit sets the sides at both ends of the leg from a to b.
func (s *Solution) priceTransit(a, b int32) {
	p, from, to := s.pricer(a), s.Exit(a), s.entry(b)
	w := s.way(p, from, to)
	var f passage
	surplus := s.follow(p, w, from, to, s.Nodes[a].Out, s.Nodes[b].In, &f)
	slopes := w.RiseM != 0
	for _, at := range w.Via {
		slopes = slopes || at.Z != 0
	}
	s.slopes = s.slopes || slopes
	*s.SideAt(from) = Side{Surplus: surplus, leg: f.leave, still: f.still, slopes: slopes}
	*s.SideAt(to) = Side{Surplus: surplus, leg: f.arrive.reversed(), still: f.still, slopes: slopes}
}

// waypointOf returns the run of points that share node v's waypoint.
func (s *Solution) waypointOf(v int32) (first, last int32, count int) {
	first, last, count = v, v, 1
	for s.SideAt(s.entry(first)).still {
		first, count = s.Nodes[first].Prev, count+1
	}
	for s.SideAt(s.Exit(last)).still {
		last, count = s.Nodes[last].Next, count+1
	}
	return first, last, count
}

// cornerAt is the corner at a run of points, or 0 at a line or a route's end.
func (s *Solution) cornerAt(first, last int32) float64 {
	if !s.isPoint(first) {
		return 0
	}
	c := s.reaching(last)
	return s.pricer(last).cornerM(&c.in, &s.SideAt(s.Exit(last)).leg, c.stops)
}

// reaching returns the corner that is open as a route leaves node v.
func (s *Solution) reaching(v int32) corners {
	if !s.isPoint(v) {
		return corners{}
	}
	stops := s.hovers(v)
	for s.SideAt(s.entry(v)).still {
		v = s.Nodes[v].Prev
		stops = stops || s.hovers(v)
	}
	return corners{open: true, stops: stops, in: s.SideAt(s.entry(v)).leg.reversed()}
}

// setFare adds up the fare of node v, one of count at its corner, and returns the change.
func (s *Solution) setFare(v int32, f *fare, cornerM float64, count int) Usage {
	ownM := cornerM / float64(count)
	if v < s.N && len(s.Pricers) > 1 {
		ownM += s.interiors[s.pricer(v).Index][v].surplusM
	}
	both, was := f.sides[0].Surplus.Plus(f.sides[1].Surplus), f.Usage
	f.Usage = Usage{both.LegsM / 2, both.DwellM / 2, both.Load / 2}.Plus(s.usageOf(0, ownM, 0))
	f.cornerM, f.stale = cornerM, false
	return f.Minus(was)
}

// priceRoute works out every fare of route r afresh, and returns their sum.
func (s *Solution) priceRoute(r int32) (sum Usage) {
	for v := s.Head(r); v != s.Tail(r); v = s.Nodes[v].Next {
		s.priceTransit(v, s.Nodes[v].Next)
	}
	for v := s.Head(r); v != None; {
		first, last, count := s.waypointOf(v)
		for cornerM := s.cornerAt(first, last); v != s.Nodes[last].Next; v = s.Nodes[v].Next {
			sum = sum.Plus(s.setFare(v, &s.Fares[v], cornerM, count))
		}
	}
	return sum
}

// Admits reports whether route r may do every job of a chain.
func (s *Solution) Admits(r int32, c Chain) bool {
	barred := s.Slots[r].Barred
	if barred == nil || c == NoChain {
		return true
	}
	for v := c.First; !barred.Has(s.Courses[v].Task); v = s.Nodes[v].Next {
		if v == c.Last {
			return true
		}
	}
	return false
}

// TaskSet has a bit for each task. The nil set is empty.
type TaskSet []byte

// Has reports whether a task is in the set.
func (t *TaskSet) Has(task int) bool { return t != nil && (*t)[task>>3]>>(task&7)&1 == 1 }

// LegCostM is what the leg after a adds to the objective, corners at points aside.
func (s *Solution) LegCostM(a int32) float64 {
	if s.Priced {
		return s.Nodes[a].LegM + s.SideAt(s.Exit(a)).Surplus.LegsM
	}
	return s.Nodes[a].LegM
}
