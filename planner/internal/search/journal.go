package search

// journal saves each node and route before a transaction first changes it, so
// that pricing, undoing and keeping a change take time in proportion to it.
type journal struct {
	transaction uint32
	savedNodes  []savedNode
	savedRoutes []savedRoute
	wasLate     float64
	// shift is scratch for served: zeros, one for each level.
	shift []int64
}

type savedNode struct {
	was node
	id  int32
}

type savedRoute struct {
	was route
	id  int32
}

// begin opens a transaction, which commit or rollback must end.
func (s *solution) begin() {
	if s.transaction++; s.transaction == 0 {
		for v := range s.nodes {
			s.nodes[v].edited = 0
		}
		for r := range s.routes {
			s.routes[r].edited = 0
		}
		for v := range s.fares {
			s.fares[v].edited = 0
		}
		s.transaction = 1
	}
	s.savedNodes, s.savedRoutes = s.savedNodes[:0], s.savedRoutes[:0]
	s.pool, s.loose, s.savedFares = s.pool[:0], s.loose[:0], s.savedFares[:0]
	s.wasLate = s.lateness()
}

// edit returns node v for changing.
func (s *solution) edit(v int32) *node {
	nd := &s.nodes[v]
	if nd.edited != s.transaction {
		s.savedNodes = append(s.savedNodes, savedNode{*nd, v})
		nd.edited = s.transaction
	}
	return nd
}

// charge adds usage and jobs to route r.
func (s *solution) charge(r int32, u usage, jobs int32) {
	rt := &s.routes[r]
	if rt.edited != s.transaction {
		s.savedRoutes = append(s.savedRoutes, savedRoute{*rt, r})
		rt.edited = s.transaction
	}
	rt.usage, rt.jobs = rt.plus(u), rt.jobs+jobs
	if rt.jobs == 0 {
		s.vacated(r)
	}
	if s.Makespan {
		s.rework(r)
	}
}

// delta is how much the open transaction has added to the weighted cost, the
// length of the lines that it serves or drops aside.
func (s *solution) delta() float64 {
	s.settle()
	sum := s.lateness() - s.wasLate
	for i := range s.savedRoutes {
		saved := &s.savedRoutes[i]
		sum += s.routeCost(&s.routes[saved.id]) - s.routeCost(&saved.was)
	}
	return sum
}

// fits reports whether every route that the open transaction changed is within
// its limits.
func (s *solution) fits() bool {
	s.settle()
	for i := range s.savedRoutes {
		if !s.routes[s.savedRoutes[i].id].fits() {
			return false
		}
	}
	return true
}

// served says what the open transaction does to the jobs served: the gain in
// weight on the highest level that changes, and the length of lines gained.
func (s *solution) served() (gain int64, lengthM float64) {
	for i := range s.savedNodes {
		if sign := s.arrival(&s.savedNodes[i]); sign != 0 {
			j := &s.Jobs[s.savedNodes[i].id]
			s.shift[j.Level] += int64(sign) * j.Weight
			lengthM += float64(sign) * s.ownM(s.savedNodes[i].id)
		}
	}
	level := s.levels
	for i := range s.savedNodes {
		if s.arrival(&s.savedNodes[i]) != 0 {
			l := s.Jobs[s.savedNodes[i].id].Level
			if s.shift[l] != 0 && l < level {
				level, gain = l, s.shift[l]
			}
			s.shift[l] = 0
		}
	}
	return gain, lengthM
}

// arrival is 1 for a job that was absent and is no longer, -1 for the reverse,
// and otherwise 0.
func (s *solution) arrival(saved *savedNode) int {
	switch was, is := saved.was.pose == absent, s.nodes[saved.id].pose == absent; {
	case was == is:
		return 0
	case was:
		return 1
	}
	return -1
}

func (s *solution) commit() {
	s.settle()
	for _, v := range s.loose {
		s.nodes[v].loose = false
	}
	for i := range s.savedRoutes {
		saved := &s.savedRoutes[i]
		s.count(&saved.was, -1)
		s.count(&s.routes[saved.id], 1)
	}
	for i := range s.savedNodes {
		switch v := s.savedNodes[i].id; s.arrival(&s.savedNodes[i]) {
		case 1:
			s.serve(v)
			s.costM += s.ownM(v)
		case -1:
			s.leave(v)
			s.costM -= s.ownM(v)
		}
	}
}

func (s *solution) rollback() {
	s.marked = s.marked[:0]
	for i := range s.savedFares {
		saved := &s.savedFares[i]
		s.fares[saved.id] = saved.was
	}
	for i := range s.savedNodes {
		saved := &s.savedNodes[i]
		s.nodes[saved.id] = saved.was
	}
	for i := range s.savedRoutes {
		saved := &s.savedRoutes[i]
		s.workM[s.Slots[saved.id].Vehicle] += saved.was.workM - s.routes[saved.id].workM
		s.routes[saved.id] = saved.was
		s.vacated(saved.id)
	}
}
