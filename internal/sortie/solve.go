package sortie

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

// slot offers the planner sorties of one copter.
type slot struct {
	copter *copter
	// sortie is 0 if the first is flown on the present battery, and 1 if not.
	sortie, count int
}

// proposal is what the planner made of a problem.
type proposal struct {
	// routes are measured but may not fit. Each slot has at least one, in order.
	routes []route
	// settled is set when more search would bring nothing.
	settled bool
	// misjudged is set when a route does not fit, or has room for work that is left.
	misjudged bool
}

// solve has the planner share work among slots, starting from earlier routes.
func (p *planning) solve(slots []slot, work []visit, from []route, deadline time.Time) proposal {
	work = work[:min(len(work), planner.MaxTasks)]
	problem := p.problem(slots, work)
	options := planner.Options{
		Iterations: p.Iterations, Seed: p.Seed, Threads: p.Threads,
		Objective: planner.Objective(p.Objective), Search: p.Search, From: warmStart(problem, slots, work, from),
	}
	if !deadline.IsZero() {
		options.Budget = max(time.Until(deadline), time.Millisecond)
	}
	plan, err := planner.Solve(p.ctx, problem, options)
	if !deadline.IsZero() {
		p.solvedAt = time.Now()
	}
	if err != nil && p.err == nil {
		p.err = fmt.Errorf("routing: %w", err)
	}
	mendBy := p.mendBy()
	out := proposal{settled: plan.Stop == planner.Converged}
	for i, s := range slots {
		vehicle, first := &problem.Vehicles[i], len(out.routes)
		out.routes = append(out.routes, route{copter: s.copter, sortie: s.sortie})
		out.routes[first].measure()
		stretch := 0.0
		for _, planned := range plan.Routes {
			if planned.Vehicle != vehicle.ID || len(planned.Visits) == 0 {
				continue
			}
			r := route{copter: s.copter, sortie: min(1, s.sortie+planned.Sortie)}
			r = r.with(visitsOf(planned, problem, work))
			p.untangle(&r, mendBy)
			p.levelOut(&r, mendBy)
			if planned.Sortie == 0 {
				out.routes[first] = r
			} else {
				out.routes = append(out.routes, r)
			}
			stretch = max(stretch, r.stretchOver(planned, vehicle))
			out.misjudged = out.misjudged || !r.fits() || len(plan.Unassigned) > 0 && r.costM < planned.CostM*s.copter.stretch*0.97
			if r.items > s.copter.MaxItems {
				s.copter.extraItems = max(s.copter.extraItems, r.items-int(planned.Demand)-s.copter.MaxItems+s.copter.workItems())
			}
		}
		if stretch > 0 {
			s.copter.stretch = stretch
		}
	}
	return out
}

// stretchOver is the factor by which a route costs more than the planner
// reckoned, or 0 if the route is too short to tell.
func (r *route) stretchOver(planned planner.Route, v *planner.Vehicle) float64 {
	overheadM := v.OverheadM
	if planned.Sortie > 0 {
		overheadM = v.FullOverheadM
	}
	if !finite(r.costM) || planned.CostM-overheadM < 100 || r.costM < r.slackM()/2 {
		return 0
	}
	const caution = 1.003 // the next route will differ
	return clamp(caution*(r.costM-overheadM)/(planned.CostM-overheadM), 0.7, 3)
}

func (p *planning) problem(slots []slot, work []visit) planner.Problem {
	problem := planner.Problem{Tasks: make([]planner.Task, len(work))}
	speedMPS, meanM, items := 0.0, 0.0, 0
	for _, s := range slots {
		speedMPS += s.copter.SpeedMPS / float64(len(slots))
	}
	// A task costs the planner the same for every copter: what it would the least nimble.
	limits := &slices.MaxFunc(slots, func(a, b slot) int {
		return cmp.Compare(a.copter.Limits.StopM(speedMPS), b.copter.Limits.StopM(speedMPS))
	}).copter.Limits
	for i, w := range work {
		problem.Tasks[i] = p.task(w, limits, speedMPS)
		problem.Tasks[i].ID = strconv.Itoa(i)
		meanM += w.job.height.m / float64(len(work))
		items += w.items()
	}
	for i, s := range slots {
		c, first := s.copter, route{copter: s.copter, sortie: s.sortie}
		upM := c.upM(height{m: meanM})
		v := planner.Vehicle{
			ID: strconv.Itoa(i), Start: first.start(), End: &c.home, Sorties: s.count, SpeedMPS: c.SpeedMPS,
			OverheadM: c.overheadM(upM, c.flying(s.sortie)), FullOverheadM: c.overheadM(upM, false),
		}
		v.RangeM = planner.AtMost(v.OverheadM + (c.limitM(s.sortie)-v.OverheadM)/c.stretch)
		v.FullRangeM = planner.AtMost(v.FullOverheadM + (c.limitM(1)-v.FullOverheadM)/c.stretch)
		if room := c.workItems() - max(1, c.extraItems); items > room {
			v.Capacity = planner.AtMost(float64(max(0, room)))
		}
		if c.restricted() && !slices.ContainsFunc(work, first.mayDo) {
			v.Capacity = planner.AtMost(0)
		}
		if p.Objective == Distance {
			v.RelaunchM = 2 * launchM
			if !c.flying(s.sortie) {
				v.LaunchM = launchM + c.offsetM()/100 // a tie goes to the lowest layer
			}
		}
		problem.Vehicles = append(problem.Vehicles, v)
	}
	return problem
}

// task describes work to the planner, with what its turns and hover will cost.
func (p *planning) task(w visit, limits *airframe.Limits, speedMPS float64) planner.Task {
	j, turnM := w.job, limits.StopM(speedMPS)
	t := planner.Task{Path: w.path(), Priority: -j.rank}
	if j.isPoint() {
		t.RadiusM, t.Demand, t.DwellM = j.radiusM, 1, 0.35*turnM
		if j.holdS > 0 {
			t.DwellM = turnM + j.holdS*speedMPS
		}
		return t
	}
	t.OneWay, t.Split, t.Partial = j.target.OneWay, j.split, j.split
	t.Demand, t.VertexDemand, t.DwellM = 2, 1, 0.8*turnM
	if len(t.Path) > 2 {
		along := mission.Track{Points: make([]mission.Waypoint, len(t.Path))}
		for i, at := range t.Path {
			along.Points[i].At = at
		}
		t.VertexDwellM = max(0, along.Seconds(limits, speedMPS)*speedMPS-along.DistanceM()) / float64(len(t.Path))
	}
	return t
}

// scale is the metres of the plane for each metre along a line.
func scale(t *planner.Task, w visit) float64 {
	lengthM := 0.0
	for i, at := range t.Path[1:] {
		lengthM += distanceM(t.Path[i], at)
	}
	return max(lengthM, mission.EpsilonM) / w.span.LengthM()
}

func visitsOf(planned planner.Route, problem planner.Problem, work []visit) []visit {
	r := route{visits: make([]visit, 0, len(planned.Visits))}
	for _, v := range planned.Visits {
		i, _ := strconv.Atoi(v.Task)
		w := work[i]
		if w.job.isPoint() {
			r.visits = append(r.visits, w.job.from(v.Path[0]))
			continue
		}
		k := scale(&problem.Tasks[i], w)
		s := mission.Span{FromM: w.job.cut(w.span.FromM+v.FromM/k, w.span), ToM: w.job.cut(w.span.FromM+v.ToM/k, w.span)}
		if s.LengthM() > mission.EpsilonM {
			r.follow(w.job.along(s))
		}
	}
	return r.visits
}

// warmStart puts routes in the planner's terms.
func warmStart(problem planner.Problem, slots []slot, work []visit, routes []route) *planner.Plan {
	if !slices.ContainsFunc(routes, func(r route) bool { return len(r.visits) > 0 }) {
		return nil
	}
	tasksOf := make(map[*job][]int, len(work))
	for i, w := range work {
		tasksOf[w.job] = append(tasksOf[w.job], i)
	}
	var plan planner.Plan
	for i, s := range slots {
		sortie := 0
		for _, r := range routes {
			if r.copter != s.copter || sortie == s.count {
				continue
			}
			planned := planner.Route{Vehicle: problem.Vehicles[i].ID, Sortie: sortie}
			for _, v := range r.visits {
				for _, task := range tasksOf[v.job] {
					t, w := &problem.Tasks[task], work[task]
					visit := planner.Visit{Task: t.ID, Path: v.path()}
					if !v.job.isPoint() {
						if _, ok := v.span.Within(w.span); !ok {
							continue
						}
						k := scale(t, w)
						visit.FromM, visit.ToM = (v.span.FromM-w.span.FromM)*k, (v.span.ToM-w.span.FromM)*k
					}
					planned.Visits = append(planned.Visits, visit)
				}
			}
			plan.Routes = append(plan.Routes, planned)
			sortie++
		}
	}
	return &plan
}
