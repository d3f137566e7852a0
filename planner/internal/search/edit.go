package search

import "gonum.org/v1/gonum/spatial/r2"

// joint is what flying job a and then job b saves, when they are neighbouring
// pieces of one line and both are flown the way that joins them.
func (s *solution) joint(a int32, poseA pose, b int32, poseB pose) usage {
	later := max(a, b)
	if later >= s.n || !s.Jobs[later].Joins || poseA != poseB {
		return usage{}
	}
	if poseA == forward && b == a+1 || poseA == backward && a == b+1 {
		// CutM comes off the cost, but not off the range.
		return usage{s.CutM, s.Jobs[later].JointDwellM - s.CutM, s.Jobs[later].JointDemand}
	}
	return usage{}
}

// joined reports whether a leg from a to b would be a joint, which nothing rides.
func (s *solution) joined(a, b int32) bool {
	return s.joints && s.joint(a, s.nodes[a].pose, b, s.nodes[b].pose) != usage{}
}

// leg is the usage of a leg from a to b, as they are posed now.
func (s *solution) leg(a, b int32) usage {
	from, to := &s.nodes[a], &s.nodes[b]
	u := usage{legsM: distance(from.out, to.in)}
	if s.joints {
		return u.minus(s.joint(a, from.pose, b, to.pose))
	}
	return u
}

// legAfter is the usage of the leg that leaves a.
func (s *solution) legAfter(a int32) usage {
	if s.joints {
		return s.leg(a, s.nodes[a].next)
	}
	return usage{legsM: s.nodes[a].legM}
}

// carried is the usage and the number of node v's own job and of its riders.
func (s *solution) carried(v int32) (u usage, jobs int32) {
	if v < s.n {
		u, jobs = s.Jobs[v].usage(), 1
	}
	for w := s.nodes[v].riders; w != none; w = s.nodes[w].next {
		u, jobs = u.plus(s.Jobs[w].usage()), jobs+1
	}
	return u, jobs
}

// link makes b follow a, and returns the usage of the new leg.
func (s *solution) link(a, b int32) usage {
	from, to := s.edit(a), s.edit(b)
	u := s.leg(a, b)
	from.next, to.prev, from.legM = b, a, max(u.legsM, 0)
	if s.disks {
		from.bent = true
		s.loosen(a)
		s.loosen(b)
	}
	if s.priced {
		s.reprice(a)
	}
	return u
}

// place is a way to add a job to a route.
type place struct {
	price float64
	// after is the leg to break or to ride, or none.
	after           int32
	reversed, rides bool
	// strained is set when it breaks a limit or opens a route.
	strained bool
	touch    r2.Vec
}

// insert adds the absent job v. The riders of the leg that it breaks stay on
// the first half until checkRiders has seen to them.
func (s *solution) insert(v int32, p place) {
	a := p.after
	b, r := s.nodes[a].next, s.nodes[a].route
	if p.rides {
		s.board(v, a)
		s.charge(r, s.Jobs[v].usage(), 1)
		return
	}
	nd := s.edit(v)
	nd.in, nd.out, nd.pose = s.Jobs[v].flown(p.reversed, p.touch)
	nd.route = r
	u := s.Jobs[v].usage().minus(s.legAfter(a))
	s.charge(r, u.plus(s.link(a, v)).plus(s.link(v, b)), 1)
}

// board makes v a rider of the leg after a, without charging its route.
func (s *solution) board(v, a int32) {
	nd, host := s.edit(v), s.edit(a)
	nd.pose, nd.route, nd.prev, nd.next = riding, host.route, a, host.riders
	host.riders = v
}

// remove takes the listed jobs from first to last out of their route and into
// the pool, with the riders of every leg that this breaks.
func (s *solution) remove(first, last int32) {
	a, b, r := s.nodes[first].prev, s.nodes[last].next, s.nodes[first].route
	s.dropRiders(a)
	freed, jobs := s.legAfter(a), int32(0)
	for v := first; v != b; jobs++ {
		next := s.nodes[v].next
		s.dropRiders(v)
		freed = freed.plus(s.legAfter(v)).plus(s.Jobs[v].usage())
		if s.priced {
			freed = freed.plus(s.refund(v))
		}
		s.release(v)
		v = next
	}
	s.charge(r, s.link(a, b).minus(freed), -jobs)
}

// dropRiders moves the riders of the leg after a to the pool.
func (s *solution) dropRiders(a int32) {
	if s.nodes[a].riders == none {
		return
	}
	host := s.edit(a)
	var freed usage
	jobs := int32(0)
	for v := host.riders; v != none; jobs++ {
		next := s.nodes[v].next
		freed = freed.minus(s.Jobs[v].usage())
		s.release(v)
		v = next
	}
	host.riders = none
	s.charge(host.route, freed, -jobs)
}

// release makes v absent and pools it, without charging its route.
func (s *solution) release(v int32) {
	nd := s.edit(v)
	nd.pose, nd.route, nd.prev = absent, none, s.void
	s.pool = append(s.pool, v)
}
