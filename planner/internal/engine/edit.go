package engine

import "gonum.org/v1/gonum/spatial/r2"

// Joint is what flying job a and then job b saves, when they are neighbouring
// pieces of one line and both are flown the way that joins them.
func (s *Solution) Joint(a int32, poseA Pose, b int32, poseB Pose) Usage {
	later := max(a, b)
	if later >= s.N || !s.Jobs[later].Joins || poseA != poseB {
		return Usage{}
	}
	if poseA == forward && b == a+1 || poseA == backward && a == b+1 {
		// CutM comes off the cost, but not off the range.
		return Usage{s.CutM, s.Jobs[later].JointDwellM - s.CutM, s.Jobs[later].JointDemand}
	}
	return Usage{}
}

// joined reports whether a leg from a to b would be a joint, which nothing rides.
func (s *Solution) joined(a, b int32) bool {
	return s.Joints && s.Joint(a, s.Nodes[a].Pose, b, s.Nodes[b].Pose) != Usage{}
}

// Leg is the usage of a leg from a to b, as they are posed now.
func (s *Solution) Leg(a, b int32) Usage {
	from, to := &s.Nodes[a], &s.Nodes[b]
	u := Usage{LegsM: Distance(from.Out, to.In)}
	if s.Joints {
		return u.Minus(s.Joint(a, from.Pose, b, to.Pose))
	}
	return u
}

// LegAfter is the usage of the leg that leaves a.
func (s *Solution) LegAfter(a int32) Usage {
	if s.Joints {
		return s.Leg(a, s.Nodes[a].Next)
	}
	return Usage{LegsM: s.Nodes[a].LegM}
}

// carried is the usage and the number of node v's own job and of its riders.
func (s *Solution) carried(v int32) (u Usage, jobs int32) {
	if v < s.N {
		u, jobs = s.Jobs[v].usage(), 1
	}
	for w := s.Nodes[v].riders; w != None; w = s.Nodes[w].Next {
		u, jobs = u.Plus(s.Jobs[w].usage()), jobs+1
	}
	return u, jobs
}

// link makes b follow a, and returns the usage of the new leg.
func (s *Solution) link(a, b int32) Usage {
	from, to := s.edit(a), s.edit(b)
	u := s.Leg(a, b)
	from.Next, to.Prev, from.LegM = b, a, max(u.LegsM, 0)
	if s.Disks {
		from.bent = true
		s.loosen(a)
		s.loosen(b)
	}
	if s.Priced {
		s.reprice(a)
	}
	return u
}

// Insertion is a way to add a job to a route.
type Insertion struct {
	Price float64
	// After is the leg to break or to ride, or none.
	After           int32
	reversed, Rides bool
	// Strained is set when it breaks a limit or opens a route.
	Strained bool
	touch    r2.Vec
}

// Insert adds the absent job v. The riders of the leg that it breaks stay on
// the first half until CheckRiders has seen to them.
func (s *Solution) Insert(v int32, p Insertion) {
	a := p.After
	b, r := s.Nodes[a].Next, s.Nodes[a].Route
	if p.Rides {
		s.board(v, a)
		s.charge(r, s.Jobs[v].usage(), 1)
		return
	}
	nd := s.edit(v)
	nd.In, nd.Out, nd.Pose = s.Jobs[v].Flown(p.reversed, p.touch)
	nd.Route = r
	u := s.Jobs[v].usage().Minus(s.LegAfter(a))
	s.charge(r, u.Plus(s.link(a, v)).Plus(s.link(v, b)), 1)
}

// board makes v a rider of the leg after a, without charging its route.
func (s *Solution) board(v, a int32) {
	nd, host := s.edit(v), s.edit(a)
	nd.Pose, nd.Route, nd.Prev, nd.Next = Riding, host.Route, a, host.riders
	host.riders = v
}

// Remove takes the listed jobs from first to last out of their route and into
// the pool, with the riders of every leg that this breaks.
func (s *Solution) Remove(first, last int32) {
	a, b, r := s.Nodes[first].Prev, s.Nodes[last].Next, s.Nodes[first].Route
	s.DropRiders(a)
	freed, jobs := s.LegAfter(a), int32(0)
	for v := first; v != b; jobs++ {
		next := s.Nodes[v].Next
		s.DropRiders(v)
		freed = freed.Plus(s.LegAfter(v)).Plus(s.Jobs[v].usage())
		if s.Priced {
			freed = freed.Plus(s.refund(v))
		}
		s.release(v)
		v = next
	}
	s.charge(r, s.link(a, b).Minus(freed), -jobs)
}

// DropRiders moves the riders of the leg after a to the pool.
func (s *Solution) DropRiders(a int32) {
	if s.Nodes[a].riders == None {
		return
	}
	host := s.edit(a)
	var freed Usage
	jobs := int32(0)
	for v := host.riders; v != None; jobs++ {
		next := s.Nodes[v].Next
		freed = freed.Minus(s.Jobs[v].usage())
		s.release(v)
		v = next
	}
	host.riders = None
	s.charge(host.Route, freed, -jobs)
}

// release makes v absent and pools it, without charging its route.
func (s *Solution) release(v int32) {
	nd := s.edit(v)
	nd.Pose, nd.Route, nd.Prev = absent, None, s.Void
	s.Pool = append(s.Pool, v)
}
