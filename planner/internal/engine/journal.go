package engine

// journal saves each node and route before a transaction first changes it, so
// that pricing, undoing and keeping a change take time in proportion to it.
type journal struct {
	transaction uint32
	SavedNodes  []savedNode
	savedRoutes []savedRoute
	wasLate     float64
	// shift is scratch for Served: zeros, one for each level.
	shift []int64
}

type savedNode struct {
	Was Node
	ID  int32
}

type savedRoute struct {
	was Route
	id  int32
}

// Begin opens a transaction, which Commit or Rollback must end.
func (s *Solution) Begin() {
	if s.transaction++; s.transaction == 0 {
		for v := range s.Nodes {
			s.Nodes[v].edited = 0
		}
		for r := range s.Routes {
			s.Routes[r].edited = 0
		}
		for v := range s.Fares {
			s.Fares[v].edited = 0
		}
		s.transaction = 1
	}
	s.SavedNodes, s.savedRoutes = s.SavedNodes[:0], s.savedRoutes[:0]
	s.Pool, s.Loose, s.savedFares = s.Pool[:0], s.Loose[:0], s.savedFares[:0]
	s.wasLate = s.Lateness()
}

// edit returns node v for changing.
func (s *Solution) edit(v int32) *Node {
	nd := &s.Nodes[v]
	if nd.edited != s.transaction {
		s.SavedNodes = append(s.SavedNodes, savedNode{*nd, v})
		nd.edited = s.transaction
	}
	return nd
}

// charge adds usage and jobs to route r.
func (s *Solution) charge(r int32, u Usage, jobs int32) {
	rt := &s.Routes[r]
	if rt.edited != s.transaction {
		s.savedRoutes = append(s.savedRoutes, savedRoute{*rt, r})
		rt.edited = s.transaction
	}
	rt.Usage, rt.Jobs = rt.Plus(u), rt.Jobs+jobs
	if rt.Jobs == 0 {
		s.vacated(r)
	}
	if s.Makespan {
		s.rework(r)
	}
}

// Delta is how much the open transaction has added to the weighted cost, the
// length of the lines that it serves or drops aside.
func (s *Solution) Delta() float64 {
	s.Settle()
	sum := s.Lateness() - s.wasLate
	for i := range s.savedRoutes {
		saved := &s.savedRoutes[i]
		sum += s.RouteCost(&s.Routes[saved.id]) - s.RouteCost(&saved.was)
	}
	return sum
}

// Fits reports whether every route that the open transaction changed is within
// its limits.
func (s *Solution) Fits() bool {
	s.Settle()
	for i := range s.savedRoutes {
		if !s.Routes[s.savedRoutes[i].id].Fits() {
			return false
		}
	}
	return true
}

// Served says what the open transaction does to the jobs served: the gain in
// weight on the highest level that changes, and the length of lines gained.
func (s *Solution) Served() (gain int64, lengthM float64) {
	for i := range s.SavedNodes {
		if sign := s.arrival(&s.SavedNodes[i]); sign != 0 {
			j := &s.Jobs[s.SavedNodes[i].ID]
			s.shift[j.Level] += int64(sign) * j.Weight
			lengthM += float64(sign) * s.ownM(s.SavedNodes[i].ID)
		}
	}
	level := s.Levels
	for i := range s.SavedNodes {
		if s.arrival(&s.SavedNodes[i]) != 0 {
			l := s.Jobs[s.SavedNodes[i].ID].Level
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
func (s *Solution) arrival(saved *savedNode) int {
	switch was, is := saved.Was.Pose == absent, s.Nodes[saved.ID].Pose == absent; {
	case was == is:
		return 0
	case was:
		return 1
	}
	return -1
}

// Commit ends the open transaction, and brings the tally up to date.
func (s *Solution) Commit() {
	s.Settle()
	for _, v := range s.Loose {
		s.Nodes[v].loose = false
	}
	for i := range s.savedRoutes {
		saved := &s.savedRoutes[i]
		s.count(&saved.was, -1)
		s.count(&s.Routes[saved.id], 1)
	}
	for i := range s.SavedNodes {
		switch v := s.SavedNodes[i].ID; s.arrival(&s.SavedNodes[i]) {
		case 1:
			s.serve(v)
			s.CostM += s.ownM(v)
		case -1:
			s.leave(v)
			s.CostM -= s.ownM(v)
		}
	}
}

// Rollback ends the open transaction, and undoes it.
func (s *Solution) Rollback() {
	s.marked = s.marked[:0]
	for i := range s.savedFares {
		saved := &s.savedFares[i]
		s.Fares[saved.id] = saved.was
	}
	for i := range s.SavedNodes {
		saved := &s.SavedNodes[i]
		s.Nodes[saved.ID] = saved.Was
	}
	for i := range s.savedRoutes {
		saved := &s.savedRoutes[i]
		s.WorkM[s.Slots[saved.id].Vehicle] += saved.was.WorkM - s.Routes[saved.id].WorkM
		s.Routes[saved.id] = saved.was
		s.vacated(saved.id)
	}
}
