package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// None is the index of no node and no route.
const None = -1

// Pose is how a job takes part in a solution. For a job in a route's list it
// is also the end by which the route leaves it: 0 for A, 1 for B.
type Pose uint8

const (
	backward Pose = iota
	forward
	// Riding is a disk that a leg crosses anyway. It is in that leg's list of
	// riders instead of the route's list, so it does not pin the leg down.
	Riding
	absent
)

// Node is a job, or the head or tail of a route. It also stands for the leg
// that leaves it. It fills one cache line.
type Node struct {
	In, Out r2.Vec
	LegM    float64
	// For a rider, Prev is the leg that it rides and Next the next rider.
	Next, Prev int32
	Route      int32
	riders     int32
	// edited is the transaction that last saved it to the journal.
	edited uint32
	Pose   Pose
	// bent marks a leg whose riders need checking, and loose a disk that is
	// waiting for a better touch point.
	bent, loose bool
}

// Usage is what a part of a route uses up. The length of lines counts as dwell,
// since no order of the jobs changes it.
type Usage struct {
	LegsM, DwellM, Load float64
}

// Plus returns the sum of two usages.
func (u Usage) Plus(v Usage) Usage {
	return Usage{u.LegsM + v.LegsM, u.DwellM + v.DwellM, u.Load + v.Load}
}

// Minus returns the difference of two usages.
func (u Usage) Minus(v Usage) Usage {
	return Usage{u.LegsM - v.LegsM, u.DwellM - v.DwellM, u.Load - v.Load}
}

// Route is the state of a slot, with its limits close at hand.
type Route struct {
	Usage
	LimitM, Capacity, LaunchM float64
	// slowness is by what share its metres take longer than the fastest vehicle's,
	// if the objective is the time.
	slowness float64
	// Each unit of its load from tollFrom up to its capacity costs tollM, and its penalty
	// for more has the factor overloadWeight.
	tollFrom, tollM, overloadWeight float64
	// WorkM is its share of its vehicle's work, kept only for the makespan.
	WorkM  float64
	Jobs   int32
	edited uint32
}

// Solution is a set of routes as doubly linked lists. Nodes are the jobs, then
// a head and a tail for each slot, then the void that absent jobs point to.
type Solution struct {
	*Model
	features
	Nodes  []Node
	Routes []Route
	N      int32 // the number of jobs
	Void   int32
	// WorkM is each vehicle's distance, dwell, overhead and launch prices.
	WorkM []float64
	// Groups are the runs of equal slots.
	Groups  []slotGroup
	GroupOf []int32
	// Foreign marks the routes that another thread is working on, if any is.
	Foreign []bool
	tally
	Weights
	journal
	pricing
	// waypointM is about the range that a waypoint costs.
	waypointM float64
	// Pool holds the jobs that the open transaction has yet to place, and
	// Loose the disks that it has yet to touch anew.
	Pool, Loose []int32
}

// features says which parts of the model are in use, so the rest cost nothing.
type features struct {
	Disks, Joints, oneWays, Priced bool
	Levels                         int
}

// slotGroup is the slots before end, of which none before free is empty.
type slotGroup struct {
	free, End int32
}

// NewSolution returns a solution in which every job is absent.
func NewSolution(m *Model) Solution {
	n := int32(len(m.Jobs))
	s := Solution{
		Model: m, N: n, Void: n + 2*int32(len(m.Slots)),
		Routes:  make([]Route, len(m.Slots)),
		GroupOf: make([]int32, len(m.Slots)),
		WorkM:   make([]float64, len(m.SpeedsMPS)),
		Weights: Weights{Hard: true},
	}
	s.Nodes = make([]Node, s.Void+1)
	for i := range m.Jobs {
		j := &m.Jobs[i]
		s.Disks, s.oneWays = s.Disks || j.RadiusM > 0, s.oneWays || j.OneWay
		s.Joints = s.Joints || j.Joins
		s.Levels = max(s.Levels, j.Level+1)
	}
	for r, slot := range m.Slots {
		if r == 0 || slot != m.Slots[r-1] {
			s.Groups = append(s.Groups, slotGroup{free: int32(r)})
		}
		s.GroupOf[r] = int32(len(s.Groups) - 1)
		if !slot.Closed {
			s.Groups[len(s.Groups)-1].End = int32(r + 1)
		}
	}
	if s.Priced = m.Pricers != nil; s.Priced {
		s.pricing = pricing{Fares: make([]fare, len(s.Nodes)), ways: newWays(len(m.Jobs)), alias: s.newAliases()}
	}
	s.Missing, s.shift, s.leftAt = make([]int64, s.Levels), make([]int64, s.Levels), make([]int32, n)
	s.Load(nil)
	return s
}

// Head is the node at which route r begins.
func (s *Solution) Head(r int32) int32 { return s.N + 2*r }

// Tail is the node at which route r ends.
func (s *Solution) Tail(r int32) int32 { return s.N + 2*r + 1 }

// Listed reports whether v is a job in a route's list.
func (s *Solution) Listed(v int32) bool { return v < s.N && s.Nodes[v].Pose <= forward }

func (s *Solution) isDisk(v int32) bool { return v < s.N && s.Jobs[v].RadiusM > 0 }

// Spare returns an empty route of a group, or none.
func (s *Solution) Spare(g *slotGroup) int32 {
	for ; g.free < g.End; g.free++ {
		if s.Routes[g.free].Jobs == 0 && (s.Foreign == nil || !s.Foreign[g.free]) {
			return g.free
		}
	}
	return None
}

// vacated notes that route r may be empty now.
func (s *Solution) vacated(r int32) {
	if g := &s.Groups[s.GroupOf[r]]; s.Routes[r].Jobs == 0 {
		g.free = min(g.free, r)
	}
}

// Load replaces the solution by tours, with every stop in its route's list.
func (s *Solution) Load(tours Tours) {
	for v := range s.Nodes {
		s.Nodes[v] = Node{Prev: s.Void, Next: None, Route: None, riders: None, Pose: absent}
	}
	fastestMPS, steps := slices.Max(s.SpeedsMPS), 0.0
	for i := range s.Slots {
		r, slot := int32(i), &s.Slots[i]
		if steps++; i == 0 || s.GroupOf[i] != s.GroupOf[i-1] {
			steps = 0
		}
		rt := &s.Routes[r]
		*rt = Route{LimitM: slot.RangeM - slot.OverheadM + ToleranceM, Capacity: slot.Capacity + ToleranceM, LaunchM: slot.LaunchM + steps*slot.StepM}
		rt.tollFrom, rt.overloadWeight = rt.Capacity, 1
		if s.Time {
			if rt.slowness = fastestMPS/s.SpeedsMPS[slot.Vehicle] - 1; slot.Start == slot.End {
				rt.LaunchM += (1 + rt.slowness) * slot.OverheadM
			}
		}
		last := s.Head(r)
		s.Nodes[last] = Node{In: slot.Start, Out: slot.Start, Prev: None, Route: r, riders: None, Pose: forward}
		if i < len(tours) {
			for _, stop := range tours[i] {
				v := int32(stop.Job)
				nd := &s.Nodes[v]
				nd.In, nd.Out, nd.Pose = s.Jobs[v].Flown(stop.Reversed, stop.Touch)
				nd.Route, nd.Prev, s.Nodes[last].Next = r, last, v
				last = v
			}
		}
		s.Nodes[last].Next = s.Tail(r)
		s.Nodes[s.Tail(r)] = Node{In: slot.End, Out: slot.End, Prev: last, Next: None, Route: r, riders: None, Pose: forward}
	}
	s.Recount()
}

// Flown returns where a job is entered and left.
func (j *Job) Flown(reversed bool, touch r2.Vec) (in, out r2.Vec, p Pose) {
	switch {
	case j.RadiusM > 0:
		return touch, touch, forward
	case reversed:
		return j.B, j.A, backward
	}
	return j.A, j.B, forward
}

// ownM is what serving job v adds to the objective, wherever it is served.
func (s *Solution) ownM(v int32) float64 {
	if s.Time {
		return s.Jobs[v].LengthM + s.Jobs[v].DwellM
	}
	return s.Jobs[v].LengthM
}

func (j *Job) usage() Usage { return Usage{DwellM: j.LengthM + j.DwellM, Load: j.Demand} }

// ToursOf lists the stops of a solution's nodes, with each rider where its leg
// passes nearest to it.
func (s *Solution) ToursOf(nodes []Node) Tours {
	tours, stops := make(Tours, len(s.Routes)), make([]Stop, 0, s.N)
	for r := range int32(len(s.Routes)) {
		first := len(stops)
		for v := s.Head(r); v != s.Tail(r); v = nodes[v].Next {
			nd := &nodes[v]
			if v < s.N {
				stops = append(stops, Stop{Job: int(v), Reversed: nd.Pose == backward, Touch: nd.In})
			}
			riders := len(stops)
			for w := nd.riders; w != None; w = nodes[w].Next {
				stops = append(stops, Stop{Job: int(w), Touch: nearestOnLeg(nd.Out, nodes[nd.Next].In, s.Jobs[w].A)})
			}
			if len(stops) > riders+1 {
				slices.SortFunc(stops[riders:], func(a, b Stop) int {
					return compareFloats(Distance2(nd.Out, a.Touch), Distance2(nd.Out, b.Touch))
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

// Infinity is the price of what may not be done.
var Infinity = math.Inf(1)

// LegAt is the leg at an end of a job, or the void.
func (s *Solution) LegAt(end int32) int32 {
	if nd := &s.Nodes[end>>1]; nd.Pose != Pose(end&1) {
		return nd.Prev
	}
	return end >> 1
}
