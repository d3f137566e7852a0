package engine

import "gonum.org/v1/gonum/spatial/r2"

// loosen queues v, if it is a disk, for a better touch point.
func (s *Solution) loosen(v int32) {
	if s.isDisk(v) && !s.Nodes[v].loose {
		s.edit(v).loose = true
		s.Loose = append(s.Loose, v)
	}
}

// Relax pulls the routes taut around the loose disks, and spreads to their
// neighbours for as long as a move gains over slackM. Riders are not looked
// at. With shed, a disk that its route would cross anyway becomes a rider.
func (s *Solution) Relax(slackM float64, shed bool) {
	limit := 8*len(s.Loose) + 32
	for i := 0; i < len(s.Loose); i++ { //nolint:intrange // the list grows on the way
		v := s.Loose[i]
		s.Nodes[v].loose = false
		switch {
		case i >= limit || !s.Listed(v):
		case s.Priced:
			s.retouchPriced(v, slackM)
		default:
			s.retouch(v, slackM, shed)
		}
	}
	s.Loose = s.Loose[:0]
}

func (s *Solution) retouch(v int32, slackM float64, shed bool) {
	nd, job := &s.Nodes[v], &s.Jobs[v]
	a, b := nd.Prev, nd.Next
	from, to := s.Nodes[a].Out, s.Nodes[b].In
	// One point at a time gets nowhere when two disks share a turn.
	switch {
	case s.isDisk(b) && (job.holds(to) || nd.LegM < closePair*job.RadiusM):
		if s.retouchPair(v, b, slackM, shed) {
			return
		}
	case s.isDisk(a) && (job.holds(from) || s.Nodes[a].LegM < closePair*job.RadiusM):
		if s.retouchPair(a, v, slackM, shed) {
			return
		}
	}
	p, crossed := job.touch(from, to)
	if crossed && shed && !s.joined(a, b) {
		s.shed(v)
		return
	}
	if gain := s.Nodes[a].LegM + nd.LegM - via(from, p, to); gain > slackM*minGain {
		s.moveTouch(v, p)
		if gain > slackM {
			s.loosen(a)
			s.loosen(b)
		}
	}
}

// retouchPair finds the turn for the neighbouring disks v and w together: at one
// of them with the other crossed on the way, or where their rims meet. It
// reports whether that settles them.
func (s *Solution) retouchPair(v, w int32, slackM float64, shed bool) bool {
	a, b := s.Nodes[v].Prev, s.Nodes[w].Next
	from, to := s.Nodes[a].Out, s.Nodes[b].In
	first, second := &s.Jobs[v], &s.Jobs[w]
	now := s.Nodes[a].LegM + s.Nodes[v].LegM + s.Nodes[w].LegM

	p, _ := first.touch(from, to)
	q, spare := nearestOnLeg(p, to, second.A), w
	if !second.holds(q) {
		q, _ = second.touch(from, to)
		p, spare = nearestOnLeg(from, q, first.A), v
		if !first.holds(p) {
			corner, ok := lensCorner(first, second, from, to)
			if !ok {
				return false
			}
			p, _ = first.touch(from, q)
			q, _ = second.touch(p, to)
			if via(from, corner, to) < via(from, p, q)+Distance(q, to) {
				p, q = corner, corner
			}
			spare = None
		}
	}
	gain := now - via(from, p, q) - Distance(q, to)
	if gain < -slackM*minGain {
		return s.Nodes[v].LegM < grazeM
	}
	s.moveTouch(v, p)
	s.moveTouch(w, q)
	if spare != None && shed {
		s.shed(spare)
	}
	if gain > slackM {
		s.loosen(a)
		s.loosen(b)
	}
	return true
}

func (s *Solution) moveTouch(v int32, p r2.Vec) {
	nd := s.edit(v)
	before := s.edit(nd.Prev)
	was := before.LegM + nd.LegM
	nd.In, nd.Out = p, p
	before.LegM, nd.LegM = Distance(before.Out, p), Distance(p, s.Nodes[nd.Next].In)
	before.bent, nd.bent = true, true
	s.charge(nd.Route, Usage{LegsM: before.LegM + nd.LegM - was}, 0)
	if s.Priced {
		s.reprice(nd.Prev)
		s.reprice(v)
	}
}

// shed makes the listed disk v and its riders ride the leg that cuts it out.
func (s *Solution) shed(v int32) {
	nd := s.edit(v)
	a, b, riders := nd.Prev, nd.Next, nd.riders
	was := Usage{LegsM: s.Nodes[a].LegM + nd.LegM}
	s.charge(nd.Route, s.link(a, b).Minus(was), 0)
	nd.riders = None
	s.board(v, a)
	for riders != None {
		next := s.Nodes[riders].Next
		s.board(riders, a)
		riders = next
	}
}

// CheckRiders looks at the riders of every bent leg. One that is no longer
// crossed changes to a leg nearby that crosses it, or else goes to the pool.
func (s *Solution) CheckRiders() {
	for i := 0; i < len(s.SavedNodes); i++ { //nolint:intrange // the list grows on the way
		a := s.SavedNodes[i].ID
		host := &s.Nodes[a]
		if !host.bent {
			continue
		}
		host.bent = false
		v := host.riders
		host.riders = None
		for v != None {
			next := s.Nodes[v].Next
			if leg := s.crossingLeg(v, a); leg != None {
				s.board(v, leg)
			} else {
				s.charge(host.Route, Usage{}.Minus(s.Jobs[v].usage()), -1)
				s.release(v)
			}
			v = next
		}
	}
}

// crossingLeg returns a leg that crosses disk v: that after a, one of the few
// that follow, or the one before. Failing those it returns none.
func (s *Solution) crossingLeg(v, a int32) int32 {
	const ahead = 4
	job := &s.Jobs[v]
	crosses := func(leg int32) bool {
		nd := &s.Nodes[leg]
		return job.crossedBy(nd.Out, s.Nodes[nd.Next].In) && !s.joined(leg, nd.Next)
	}
	for leg, i := a, 0; i < ahead && s.Nodes[leg].Next != None; leg, i = s.Nodes[leg].Next, i+1 {
		if crosses(leg) {
			return leg
		}
	}
	if leg := s.Nodes[a].Prev; leg != None && crosses(leg) {
		return leg
	}
	return None
}
