package search

import "gonum.org/v1/gonum/spatial/r2"

// loosen queues v, if it is a disk, for a better touch point.
func (s *solution) loosen(v int32) {
	if s.isDisk(v) && !s.nodes[v].loose {
		s.edit(v).loose = true
		s.loose = append(s.loose, v)
	}
}

// relax pulls the routes taut around the loose disks, and spreads to their
// neighbours for as long as a move gains over slackM. Riders are not looked
// at. With shed, a disk that its route would cross anyway becomes a rider.
func (s *solution) relax(slackM float64, shed bool) {
	limit := 8*len(s.loose) + 32
	for i := 0; i < len(s.loose); i++ { //nolint:intrange // the list grows on the way
		v := s.loose[i]
		s.nodes[v].loose = false
		switch {
		case i >= limit || !s.listed(v):
		case s.priced:
			s.retouchPriced(v, slackM)
		default:
			s.retouch(v, slackM, shed)
		}
	}
	s.loose = s.loose[:0]
}

func (s *solution) retouch(v int32, slackM float64, shed bool) {
	nd, job := &s.nodes[v], &s.Jobs[v]
	a, b := nd.prev, nd.next
	from, to := s.nodes[a].out, s.nodes[b].in
	// One point at a time gets nowhere when two disks share a turn.
	switch {
	case s.isDisk(b) && (job.holds(to) || nd.legM < closePair*job.RadiusM):
		if s.retouchPair(v, b, slackM, shed) {
			return
		}
	case s.isDisk(a) && (job.holds(from) || s.nodes[a].legM < closePair*job.RadiusM):
		if s.retouchPair(a, v, slackM, shed) {
			return
		}
	}
	p, crossed := job.touch(from, to)
	if crossed && shed && !s.joined(a, b) {
		s.shed(v)
		return
	}
	if gain := s.nodes[a].legM + nd.legM - via(from, p, to); gain > slackM*minGain {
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
func (s *solution) retouchPair(v, w int32, slackM float64, shed bool) bool {
	a, b := s.nodes[v].prev, s.nodes[w].next
	from, to := s.nodes[a].out, s.nodes[b].in
	first, second := &s.Jobs[v], &s.Jobs[w]
	now := s.nodes[a].legM + s.nodes[v].legM + s.nodes[w].legM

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
			if via(from, corner, to) < via(from, p, q)+distance(q, to) {
				p, q = corner, corner
			}
			spare = none
		}
	}
	gain := now - via(from, p, q) - distance(q, to)
	if gain < -slackM*minGain {
		return s.nodes[v].legM < grazeM
	}
	s.moveTouch(v, p)
	s.moveTouch(w, q)
	if spare != none && shed {
		s.shed(spare)
	}
	if gain > slackM {
		s.loosen(a)
		s.loosen(b)
	}
	return true
}

func (s *solution) moveTouch(v int32, p r2.Vec) {
	nd := s.edit(v)
	before := s.edit(nd.prev)
	was := before.legM + nd.legM
	nd.in, nd.out = p, p
	before.legM, nd.legM = distance(before.out, p), distance(p, s.nodes[nd.next].in)
	before.bent, nd.bent = true, true
	s.charge(nd.route, usage{legsM: before.legM + nd.legM - was}, 0)
	if s.priced {
		s.reprice(nd.prev)
		s.reprice(v)
	}
}

// shed makes the listed disk v and its riders ride the leg that cuts it out.
func (s *solution) shed(v int32) {
	nd := s.edit(v)
	a, b, riders := nd.prev, nd.next, nd.riders
	was := usage{legsM: s.nodes[a].legM + nd.legM}
	s.charge(nd.route, s.link(a, b).minus(was), 0)
	nd.riders = none
	s.board(v, a)
	for riders != none {
		next := s.nodes[riders].next
		s.board(riders, a)
		riders = next
	}
}

// checkRiders looks at the riders of every bent leg. One that is no longer
// crossed changes to a leg nearby that crosses it, or else goes to the pool.
func (s *solution) checkRiders() {
	for i := 0; i < len(s.savedNodes); i++ { //nolint:intrange // the list grows on the way
		a := s.savedNodes[i].id
		host := &s.nodes[a]
		if !host.bent {
			continue
		}
		host.bent = false
		v := host.riders
		host.riders = none
		for v != none {
			next := s.nodes[v].next
			if leg := s.crossingLeg(v, a); leg != none {
				s.board(v, leg)
			} else {
				s.charge(host.route, usage{}.minus(s.Jobs[v].usage()), -1)
				s.release(v)
			}
			v = next
		}
	}
}

// crossingLeg returns a leg that crosses disk v: that after a, one of the few
// that follow, or the one before. Failing those it returns none.
func (s *solution) crossingLeg(v, a int32) int32 {
	const ahead = 4
	job := &s.Jobs[v]
	crosses := func(leg int32) bool {
		nd := &s.nodes[leg]
		return job.crossedBy(nd.out, s.nodes[nd.next].in) && !s.joined(leg, nd.next)
	}
	for leg, i := a, 0; i < ahead && s.nodes[leg].next != none; leg, i = s.nodes[leg].next, i+1 {
		if crosses(leg) {
			return leg
		}
	}
	if leg := s.nodes[a].prev; leg != none && crosses(leg) {
		return leg
	}
	return none
}
