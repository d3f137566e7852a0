package search

import "math"

// weights turn broken limits into metres.
type weights struct {
	// hard forbids breaking a limit. Otherwise each metre over a range costs
	// perOverM, and each unit over a capacity perOverLoad.
	hard                  bool
	perOverM, perOverLoad float64
	// graceM is how far over a hard range an insertion may go, in the hope that
	// better touch points will make up for it.
	graceM float64
	// For the makespan, each metre that a vehicle works after targetS seconds
	// costs perLateM.
	targetS, perLateM float64
}

// tally sums up the solution as of the last commit.
type tally struct {
	// costM is the distance flown plus the launch prices.
	costM float64
	// overRange and overLoad count the routes that break a limit, and flying
	// those with a job.
	overRange, overLoad, flying int
	// left lists the absent jobs, leftAt their places in it, and missing their
	// weight on each level.
	left, leftAt []int32
	missing      []int64
}

func (t *tally) feasible() bool { return t.overRange+t.overLoad == 0 }

// count adds a route to the tally, or with sign -1 takes it off.
func (t *tally) count(r *route, sign int) {
	t.costM += float64(sign) * r.flownM()
	if r.jobs == 0 {
		return
	}
	t.costM += float64(sign) * r.launchM
	t.flying += sign
	if r.overM() > 0 {
		t.overRange += sign
	}
	if r.load > r.capacity {
		t.overLoad += sign
	}
}

// flownM is a route's part in the objective, its launch and its jobs' own aside.
func (r *route) flownM() float64 { return r.legsM + r.slowness*(r.legsM+r.dwellM) }

func (r *route) overM() float64 { return r.legsM + r.dwellM - r.limitM }

func (r *route) fits() bool { return r.jobs == 0 || r.overM() <= 0 && r.load <= r.capacity }

// recount works out every sum afresh, which also sheds rounding errors.
func (s *solution) recount() {
	s.tally = tally{left: s.left[:0], leftAt: s.leftAt, missing: s.missing}
	clear(s.missing)
	clear(s.workM)
	clear(s.fares)
	s.marked = s.marked[:0]
	for r := range int32(len(s.routes)) {
		rt := &s.routes[r]
		rt.usage, rt.jobs, rt.workM = usage{}, 0, 0
		for v := s.head(r); v != s.tail(r); v = s.nodes[v].next {
			leg := s.leg(v, s.nodes[v].next)
			carried, jobs := s.carried(v)
			s.nodes[v].legM = max(leg.legsM, 0)
			rt.usage, rt.jobs = rt.plus(leg).plus(carried), rt.jobs+jobs
		}
		if s.priced {
			rt.usage = rt.plus(s.priceRoute(r))
		}
		s.rework(r)
		s.count(rt, 1)
		s.vacated(r)
	}
	for v := range s.n {
		if s.nodes[v].pose == absent {
			s.leave(v)
		} else {
			s.costM += s.ownM(v)
		}
	}
}

func (s *solution) leave(v int32) {
	s.leftAt[v], s.left = int32(len(s.left)), append(s.left, v)
	s.missing[s.Jobs[v].Level] += s.Jobs[v].Weight
}

func (s *solution) serve(v int32) {
	last := s.left[len(s.left)-1]
	s.left[s.leftAt[v]], s.leftAt[last] = last, s.leftAt[v]
	s.left = s.left[:len(s.left)-1]
	s.missing[s.Jobs[v].Level] -= s.Jobs[v].Weight
}

// steep makes an excess count more as it grows, or else the cheapest way to
// break a limit would be to break it by a whole route.
func steep(over, limit float64) float64 {
	return over + steepness*over*over/(math.Abs(limit)+ToleranceM)
}

// routeCost is what the search minimises for one route, lateness aside.
func (s *solution) routeCost(r *route) float64 {
	if r.jobs == 0 {
		return r.flownM()
	}
	cost := r.flownM() + r.launchM
	if over := r.overM(); over > 0 {
		cost += s.perOverM * steep(over, r.limitM)
	}
	if over := r.load - r.capacity; over > 0 {
		cost += s.perOverLoad * steep(over, r.capacity)
	}
	return cost
}

// surcharge is what adding a job to route r costs beyond its longer legs, when
// it takes addM of range and addLoad of capacity.
func (s *solution) surcharge(r int32, addM, addLoad float64) float64 {
	rt := &s.routes[r]
	price := 0.0
	if over := rt.overM() + addM; over > 0 {
		if s.hard && over > s.graceM {
			return infinity
		}
		price = steep(over, rt.limitM)
		if over > addM && rt.jobs > 0 {
			price -= steep(over-addM, rt.limitM)
		}
		price *= s.perOverM
	}
	if over := rt.load + addLoad - rt.capacity; over > 0 {
		if s.hard {
			return infinity
		}
		excess := steep(over, rt.capacity)
		if over > addLoad && rt.jobs > 0 {
			excess -= steep(over-addLoad, rt.capacity)
		}
		price += s.perOverLoad * excess
	}
	if rt.jobs == 0 {
		price += rt.launchM
	}
	if s.Time {
		price += rt.slowness * addM
	}
	if s.Makespan {
		vehicle := s.Slots[r].Vehicle
		now := s.workM[vehicle]
		then := now + s.work(r, rt.usage, 1) + addM - rt.workM
		price += s.lateCost(vehicle, then) - s.lateCost(vehicle, now)
	}
	return price
}
