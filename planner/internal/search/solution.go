package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// none is the index of no node and no route.
const none = -1

// pose is how a job takes part in a solution. For a job in a route's list it
// is also the end by which the route leaves it: 0 for A, 1 for B.
type pose uint8

const (
	backward pose = iota
	forward
	// riding is a disk that a leg crosses anyway. It is in that leg's list of
	// riders instead of the route's list, so it does not pin the leg down.
	riding
	absent
)

// node is a job, or the head or tail of a route. It also stands for the leg
// that leaves it. It fills one cache line.
type node struct {
	in, out r2.Vec
	legM    float64
	// For a rider, prev is the leg that it rides and next the next rider.
	next, prev int32
	route      int32
	riders     int32
	// edited is the transaction that last saved it to the journal.
	edited uint32
	pose   pose
	// bent marks a leg whose riders need checking, and loose a disk that is
	// waiting for a better touch point.
	bent, loose bool
}

// usage is what a part of a route uses up. The length of lines counts as dwell,
// since no order of the jobs changes it.
type usage struct {
	legsM, dwellM, load float64
}

func (u usage) plus(v usage) usage {
	return usage{u.legsM + v.legsM, u.dwellM + v.dwellM, u.load + v.load}
}

func (u usage) minus(v usage) usage {
	return usage{u.legsM - v.legsM, u.dwellM - v.dwellM, u.load - v.load}
}

// route is the state of a slot, with its limits close at hand.
type route struct {
	usage
	limitM, capacity, launchM float64
	// slowness is by what share its metres take longer than the fastest vehicle's,
	// if the objective is the time.
	slowness float64
	// workM is its share of its vehicle's work, kept only for the makespan.
	workM  float64
	jobs   int32
	edited uint32
}

// solution is a set of routes as doubly linked lists. Nodes are the jobs, then
// a head and a tail for each slot, then the void that absent jobs point to.
type solution struct {
	*Model
	features
	nodes  []node
	routes []route
	n      int32 // the number of jobs
	void   int32
	// workM is each vehicle's distance, dwell, overhead and launch prices.
	workM []float64
	// groups are the runs of equal slots.
	groups  []slotGroup
	groupOf []int32
	// foreign marks the routes that another thread is working on, if any is.
	foreign []bool
	tally
	weights
	journal
	pricing
	// waypointM is about the range that a waypoint costs.
	waypointM float64
	// pool holds the jobs that the open transaction has yet to place, and
	// loose the disks that it has yet to touch anew.
	pool, loose []int32
}

// features says which parts of the model are in use, so the rest cost nothing.
type features struct {
	disks, joints, oneWays, priced bool
	levels                         int
}

// slotGroup is the slots before end, of which none before free is empty.
type slotGroup struct {
	free, end int32
}

func newSolution(m *Model) solution {
	n := int32(len(m.Jobs))
	s := solution{
		Model: m, n: n, void: n + 2*int32(len(m.Slots)),
		routes:  make([]route, len(m.Slots)),
		groupOf: make([]int32, len(m.Slots)),
		workM:   make([]float64, len(m.SpeedsMPS)),
		weights: weights{hard: true},
	}
	s.nodes = make([]node, s.void+1)
	for i := range m.Jobs {
		j := &m.Jobs[i]
		s.disks, s.oneWays = s.disks || j.RadiusM > 0, s.oneWays || j.OneWay
		s.joints = s.joints || j.Joins
		s.levels = max(s.levels, j.Level+1)
	}
	for r, slot := range m.Slots {
		if r == 0 || slot != m.Slots[r-1] {
			s.groups = append(s.groups, slotGroup{free: int32(r)})
		}
		s.groupOf[r] = int32(len(s.groups) - 1)
		if !slot.Closed {
			s.groups[len(s.groups)-1].end = int32(r + 1)
		}
	}
	if s.priced = m.Pricers != nil; s.priced {
		s.pricing = pricing{fares: make([]fare, len(s.nodes)), ways: newWays(len(m.Jobs)), alias: s.newAliases()}
	}
	s.missing, s.shift, s.leftAt = make([]int64, s.levels), make([]int64, s.levels), make([]int32, n)
	s.load(nil)
	return s
}

func (s *solution) head(r int32) int32 { return s.n + 2*r }
func (s *solution) tail(r int32) int32 { return s.n + 2*r + 1 }

// listed reports whether v is a job in a route's list.
func (s *solution) listed(v int32) bool { return v < s.n && s.nodes[v].pose <= forward }

func (s *solution) isDisk(v int32) bool { return v < s.n && s.Jobs[v].RadiusM > 0 }

// spare returns an empty route of a group, or none.
func (s *solution) spare(g *slotGroup) int32 {
	for ; g.free < g.end; g.free++ {
		if s.routes[g.free].jobs == 0 && (s.foreign == nil || !s.foreign[g.free]) {
			return g.free
		}
	}
	return none
}

// vacated notes that route r may be empty now.
func (s *solution) vacated(r int32) {
	if g := &s.groups[s.groupOf[r]]; s.routes[r].jobs == 0 {
		g.free = min(g.free, r)
	}
}

// load replaces the solution by tours, with every stop in its route's list.
func (s *solution) load(tours Tours) {
	for v := range s.nodes {
		s.nodes[v] = node{prev: s.void, next: none, route: none, riders: none, pose: absent}
	}
	fastestMPS, steps := slices.Max(s.SpeedsMPS), 0.0
	for i := range s.Slots {
		r, slot := int32(i), &s.Slots[i]
		if steps++; i == 0 || s.groupOf[i] != s.groupOf[i-1] {
			steps = 0
		}
		rt := &s.routes[r]
		*rt = route{limitM: slot.RangeM - slot.OverheadM + ToleranceM, capacity: slot.Capacity + ToleranceM, launchM: slot.LaunchM + steps*slot.StepM}
		if s.Time {
			if rt.slowness = fastestMPS/s.SpeedsMPS[slot.Vehicle] - 1; slot.Start == slot.End {
				rt.launchM += (1 + rt.slowness) * slot.OverheadM
			}
		}
		last := s.head(r)
		s.nodes[last] = node{in: slot.Start, out: slot.Start, prev: none, route: r, riders: none, pose: forward}
		if i < len(tours) {
			for _, stop := range tours[i] {
				v := int32(stop.Job)
				nd := &s.nodes[v]
				nd.in, nd.out, nd.pose = s.Jobs[v].flown(stop.Reversed, stop.Touch)
				nd.route, nd.prev, s.nodes[last].next = r, last, v
				last = v
			}
		}
		s.nodes[last].next = s.tail(r)
		s.nodes[s.tail(r)] = node{in: slot.End, out: slot.End, prev: last, next: none, route: r, riders: none, pose: forward}
	}
	s.recount()
}

// flown returns where a job is entered and left.
func (j *Job) flown(reversed bool, touch r2.Vec) (in, out r2.Vec, p pose) {
	switch {
	case j.RadiusM > 0:
		return touch, touch, forward
	case reversed:
		return j.B, j.A, backward
	}
	return j.A, j.B, forward
}

// ownM is what serving job v adds to the objective, wherever it is served.
func (s *solution) ownM(v int32) float64 {
	if s.Time {
		return s.Jobs[v].LengthM + s.Jobs[v].DwellM
	}
	return s.Jobs[v].LengthM
}

func (j *Job) usage() usage { return usage{dwellM: j.LengthM + j.DwellM, load: j.Demand} }

// toursOf lists the stops of a solution's nodes, with each rider where its leg
// passes nearest to it.
func (s *solution) toursOf(nodes []node) Tours {
	tours, stops := make(Tours, len(s.routes)), make([]Stop, 0, s.n)
	for r := range int32(len(s.routes)) {
		first := len(stops)
		for v := s.head(r); v != s.tail(r); v = nodes[v].next {
			nd := &nodes[v]
			if v < s.n {
				stops = append(stops, Stop{Job: int(v), Reversed: nd.pose == backward, Touch: nd.in})
			}
			riders := len(stops)
			for w := nd.riders; w != none; w = nodes[w].next {
				stops = append(stops, Stop{Job: int(w), Touch: nearestOnLeg(nd.out, nodes[nd.next].in, s.Jobs[w].A)})
			}
			if len(stops) > riders+1 {
				slices.SortFunc(stops[riders:], func(a, b Stop) int {
					return compareFloats(distance2(nd.out, a.Touch), distance2(nd.out, b.Touch))
				})
			}
		}
		tours[r] = stops[first:len(stops):len(stops)]
	}
	return tours
}

// compareFloats is cmp.Compare without its care for NaN.
func compareFloats(a, b float64) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	}
	return 0
}

var infinity = math.Inf(1)
