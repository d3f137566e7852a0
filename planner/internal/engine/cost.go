package engine

import "math"

// Weights turn broken limits into metres.
type Weights struct {
	// Hard forbids breaking a limit. Otherwise each metre over a range costs
	// PerOverM, and each unit over a capacity PerOverLoad.
	Hard                  bool
	PerOverM, PerOverLoad float64
	// GraceM is how far over a hard range an insertion may go, in the hope that
	// better touch points will make up for it.
	GraceM float64
	// For the makespan, each metre that a vehicle works after TargetS seconds
	// costs PerLateM.
	TargetS, PerLateM float64
}

// tally sums up the solution as of the last commit.
type tally struct {
	// CostM is the distance flown plus the launch prices.
	CostM float64
	// OverRange and OverLoad count the routes that break a limit, and Flying
	// those with a job.
	OverRange, OverLoad, Flying int
	// Left lists the absent jobs, leftAt their places in it, and Missing their
	// weight on each level.
	Left, leftAt []int32
	Missing      []int64
}

// Feasible reports whether every route is within its limits.
func (t *tally) Feasible() bool { return t.OverRange+t.OverLoad == 0 }

// count adds a route to the tally, or with sign -1 takes it off.
func (t *tally) count(r *Route, sign int) {
	t.CostM += float64(sign) * r.flownM()
	if r.Jobs == 0 {
		return
	}
	t.CostM += float64(sign) * r.LaunchM
	t.Flying += sign
	if r.OverM() > 0 {
		t.OverRange += sign
	}
	if r.Load > r.Capacity {
		t.OverLoad += sign
	}
}

// flownM is a route's part in the objective, its launch and its jobs' own aside.
func (r *Route) flownM() float64 { return r.LegsM + r.slowness*(r.LegsM+r.DwellM) }

// OverM is by how much the route is over its range, or negative.
func (r *Route) OverM() float64 { return r.LegsM + r.DwellM - r.LimitM }

// Fits reports whether the route is within its limits.
func (r *Route) Fits() bool { return r.Jobs == 0 || r.OverM() <= 0 && r.Load <= r.Capacity }

// Recount works out every sum afresh, which also sheds rounding errors.
func (s *Solution) Recount() {
	s.tally = tally{Left: s.Left[:0], leftAt: s.leftAt, Missing: s.Missing}
	clear(s.Missing)
	clear(s.WorkM)
	clear(s.Fares)
	s.marked = s.marked[:0]
	for r := range int32(len(s.Routes)) {
		rt := &s.Routes[r]
		rt.Usage, rt.Jobs, rt.WorkM = Usage{}, 0, 0
		for v := s.Head(r); v != s.Tail(r); v = s.Nodes[v].Next {
			leg := s.Leg(v, s.Nodes[v].Next)
			carried, jobs := s.carried(v)
			s.Nodes[v].LegM = max(leg.LegsM, 0)
			rt.Usage, rt.Jobs = rt.Plus(leg).Plus(carried), rt.Jobs+jobs
		}
		if s.Priced {
			rt.Usage = rt.Plus(s.priceRoute(r))
		}
		s.rework(r)
		s.count(rt, 1)
		s.vacated(r)
	}
	for v := range s.N {
		if s.Nodes[v].Pose == absent {
			s.leave(v)
		} else {
			s.CostM += s.ownM(v)
		}
	}
}

func (s *Solution) leave(v int32) {
	s.leftAt[v], s.Left = int32(len(s.Left)), append(s.Left, v)
	s.Missing[s.Jobs[v].Level] += s.Jobs[v].Weight
}

func (s *Solution) serve(v int32) {
	last := s.Left[len(s.Left)-1]
	s.Left[s.leftAt[v]], s.leftAt[last] = last, s.leftAt[v]
	s.Left = s.Left[:len(s.Left)-1]
	s.Missing[s.Jobs[v].Level] -= s.Jobs[v].Weight
}

// steep makes an excess count more as it grows, or else the cheapest way to
// break a limit would be to break it by a whole route.
func steep(over, limit float64) float64 {
	return over + steepness*over*over/(math.Abs(limit)+ToleranceM)
}

// RouteCost is what the search minimises for one route, lateness aside.
func (s *Solution) RouteCost(r *Route) float64 {
	if r.Jobs == 0 {
		return r.flownM()
	}
	cost := r.flownM() + r.LaunchM
	if over := r.OverM(); over > 0 {
		cost += s.PerOverM * steep(over, r.LimitM)
	}
	if r.Load > r.tollFrom {
		cost += s.loadCost(r, r.Load)
	}
	return cost
}

// surcharge is what adding a job to route r costs beyond its longer legs, when
// it takes addM of range and addLoad of capacity.
func (s *Solution) surcharge(r int32, addM, addLoad float64) float64 {
	rt := &s.Routes[r]
	price := 0.0
	if over := rt.OverM() + addM; over > 0 {
		if s.Hard && over > s.GraceM {
			return Infinity
		}
		price = steep(over, rt.LimitM)
		if over > addM && rt.Jobs > 0 {
			price -= steep(over-addM, rt.LimitM)
		}
		price *= s.PerOverM
	}
	if load := rt.Load + addLoad; load > rt.tollFrom {
		if s.Hard && load > rt.Capacity {
			return Infinity
		}
		if price += s.loadCost(rt, load); rt.Load > rt.tollFrom && rt.Jobs > 0 {
			price -= s.loadCost(rt, rt.Load)
		}
	}
	if rt.Jobs == 0 {
		price += rt.LaunchM
	}
	if s.Time {
		price += rt.slowness * addM
	}
	if s.Makespan {
		vehicle := s.Slots[r].Vehicle
		now := s.WorkM[vehicle]
		then := now + s.Work(r, rt.Usage, 1) + addM - rt.WorkM
		price += s.LateCost(vehicle, then) - s.LateCost(vehicle, now)
	}
	return price
}
