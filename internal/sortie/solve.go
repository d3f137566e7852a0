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
	copter *mission.Copter
	// sortie is 0 if the first is flown on the present battery, and 1 if not.
	sortie, count int
}

// proposal is what the planner made of a problem.
type proposal struct {
	// routes are measured but may not fit. Each slot has at least one, in order.
	routes []mission.Route
	// settled is set when more search would bring nothing.
	settled bool
	// misjudged is set when a route does not fit, or has room for work that is left.
	misjudged bool
}

// solve has the planner share work among slots, starting from earlier routes.
func (p *planning) solve(slots []slot, work []mission.Visit, from []mission.Route, deadline time.Time) proposal {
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
		out.routes = append(out.routes, mission.Route{Copter: s.copter, Sortie: s.sortie})
		out.routes[first].Measure()
		stretch := 0.0
		for _, planned := range plan.Routes {
			if planned.Vehicle != vehicle.ID || len(planned.Visits) == 0 {
				continue
			}
			r := mission.Route{Copter: s.copter, Sortie: min(1, s.sortie+planned.Sortie)}
			r = r.With(visitsOf(planned, problem, work))
			p.untangle(&r, mendBy)
			p.levelOut(&r, mendBy)
			if planned.Sortie == 0 {
				out.routes[first] = r
			} else {
				out.routes = append(out.routes, r)
			}
			stretch = max(stretch, stretchOver(&r, planned, vehicle))
			out.misjudged = out.misjudged || !r.Fits() || len(plan.Unassigned) > 0 && r.CostM < planned.CostM*cmp.Or(p.stretch[s.copter], 1)*0.97
			if r.Items > s.copter.MaxItems {
				p.extraItems[s.copter] = max(p.extraItems[s.copter], r.Items-int(planned.Demand)-s.copter.MaxItems+s.copter.WorkItems())
			}
		}
		if stretch > 0 {
			p.stretch[s.copter] = stretch
		}
	}
	return out
}

// stretchOver is the factor by which a route costs more than the planner
// reckoned, or 0 if the route is too short to tell.
func stretchOver(r *mission.Route, planned planner.Route, v *planner.Vehicle) float64 {
	overheadM := v.OverheadM
	if planned.Sortie > 0 {
		overheadM = v.FullOverheadM
	}
	if !finite(r.CostM) || planned.CostM-overheadM < 100 || r.CostM < r.SlackM()/2 {
		return 0
	}
	const caution = 1.003 // the next route will differ
	return clamp(caution*(r.CostM-overheadM)/(planned.CostM-overheadM), 0.7, 3)
}

func (p *planning) problem(slots []slot, work []mission.Visit) planner.Problem {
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
		meanM += w.Piece.Height.M / float64(len(work))
		items += w.Items()
	}
	for i, s := range slots {
		c, first := s.copter, mission.Route{Copter: s.copter, Sortie: s.sortie}
		upM := c.UpM(mission.Height{M: meanM})
		v := planner.Vehicle{
			ID: strconv.Itoa(i), Start: first.Start(), End: &c.Pad, Sorties: s.count, SpeedMPS: c.SpeedMPS,
			OverheadM: overheadM(c, upM, c.Flying(s.sortie)), FullOverheadM: overheadM(c, upM, false),
		}
		v.RangeM = planner.AtMost(v.OverheadM + (c.LimitM(s.sortie)-v.OverheadM)/cmp.Or(p.stretch[c], 1))
		v.FullRangeM = planner.AtMost(v.FullOverheadM + (c.LimitM(1)-v.FullOverheadM)/cmp.Or(p.stretch[c], 1))
		if room := c.WorkItems() - max(1, p.extraItems[c]); items > room {
			v.Capacity = planner.AtMost(float64(max(0, room)))
		}
		if restricted(c) && !slices.ContainsFunc(work, func(w mission.Visit) bool { return c.MayDo(w.Piece, s.sortie) }) {
			v.Capacity = planner.AtMost(0)
		}
		if p.Objective == Distance {
			v.RelaunchM = 2 * launchM
			if !c.Flying(s.sortie) {
				v.LaunchM = launchM + c.OffsetM()/100 // a tie goes to the lowest layer
			}
		}
		problem.Vehicles = append(problem.Vehicles, v)
	}
	return problem
}

// task describes work to the planner, with what its turns and hover will cost.
func (p *planning) task(w mission.Visit, limits *airframe.Limits, speedMPS float64) planner.Task {
	j, turnM := w.Piece, limits.StopM(speedMPS)
	t := planner.Task{Path: w.Path(), Priority: -j.Rank}
	if j.IsPoint() {
		t.RadiusM, t.Demand, t.DwellM = j.RadiusM, 1, 0.35*turnM
		if j.HoldS > 0 {
			t.DwellM = turnM + j.HoldS*speedMPS
		}
		return t
	}
	t.OneWay, t.Split, t.Partial = j.Target.OneWay, j.Split, j.Split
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
func scale(t *planner.Task, w mission.Visit) float64 {
	lengthM := 0.0
	for i, at := range t.Path[1:] {
		lengthM += distanceM(t.Path[i], at)
	}
	return max(lengthM, mission.EpsilonM) / w.Span.LengthM()
}

func visitsOf(planned planner.Route, problem planner.Problem, work []mission.Visit) []mission.Visit {
	visits := make([]mission.Visit, 0, len(planned.Visits))
	for _, v := range planned.Visits {
		i, _ := strconv.Atoi(v.Task)
		w := work[i]
		if w.Piece.IsPoint() {
			visits = append(visits, w.Piece.SeenFrom(v.Path[0]))
			continue
		}
		k := scale(&problem.Tasks[i], w)
		s := mission.Span{FromM: w.Piece.Snap(w.Span.FromM+v.FromM/k, w.Span), ToM: w.Piece.Snap(w.Span.FromM+v.ToM/k, w.Span)}
		if s.LengthM() > mission.EpsilonM {
			visits = mission.Extend(visits, w.Piece.Along(s))
		}
	}
	return visits
}

// warmStart puts routes in the planner's terms.
func warmStart(problem planner.Problem, slots []slot, work []mission.Visit, routes []mission.Route) *planner.Plan {
	if !slices.ContainsFunc(routes, func(r mission.Route) bool { return len(r.Visits) > 0 }) {
		return nil
	}
	tasksOf := make(map[*mission.Piece][]int, len(work))
	for i, w := range work {
		tasksOf[w.Piece] = append(tasksOf[w.Piece], i)
	}
	var plan planner.Plan
	for i, s := range slots {
		sortie := 0
		for _, r := range routes {
			if r.Copter != s.copter || sortie == s.count {
				continue
			}
			planned := planner.Route{Vehicle: problem.Vehicles[i].ID, Sortie: sortie}
			for _, v := range r.Visits {
				for _, task := range tasksOf[v.Piece] {
					t, w := &problem.Tasks[task], work[task]
					visit := planner.Visit{Task: t.ID, Path: v.Path()}
					if !v.Piece.IsPoint() {
						if _, ok := v.Span.Within(w.Span); !ok {
							continue
						}
						k := scale(t, w)
						visit.FromM, visit.ToM = (v.Span.FromM-w.Span.FromM)*k, (v.Span.ToM-w.Span.FromM)*k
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

// overheadM is about what a sortie at an altitude costs beyond its distance.
func overheadM(c *mission.Copter, upM float64, flying bool) float64 {
	upM = max(upM, c.LeastCruiseM(false))
	landingS := c.Ending().Seconds(&c.Limits, upM)
	if flying {
		return landingS*c.SpeedMPS + c.StopM/2
	}
	return (c.Limits.TakeoffS(upM)+landingS)*c.SpeedMPS + c.StopM
}
