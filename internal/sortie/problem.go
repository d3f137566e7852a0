package sortie

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

const (
	// launchM is what another copter must save to be worth flying.
	launchM = 50
	// relaunchM is what a copter's second sortie must save, and how much more each
	// further one must. That deals the sorties evenly.
	relaunchM = 450
	// The planner is given this much less range than a route may use. A mission differs
	// a little from what it priced, by the cuts that snap to vertices and by the ways
	// that graze a zone or a pad, and over known ground by a closer look at that.
	flatMarginM, groundMarginM = 10, 100
	marginShare                = 0.002
)

func marginM(c *mission.Copter) float64 {
	if c.Site.Ground != nil {
		return groundMarginM
	}
	return flatMarginM
}

// problem is routes to improve and work to add, in the planner's terms. Each route is a vehicle,
// which has one sortie unless it is given more. Vehicles and tasks go by their indices.
type problem struct {
	planner.Problem
	// from holds the routes' own visits, and is nil if there are none.
	from   *planner.Plan
	routes []mission.Route
	work   []mission.Visit
}

func (p *planning) newProblem(routes []mission.Route, more []mission.Visit) *problem {
	work := slices.Concat(mission.WorkOf(routes...), more)
	q := &problem{from: planOf(routes), routes: routes, work: work[:min(len(work), planner.MaxTasks)]}
	q.Allowed = func(vehicle, task int, first bool) bool {
		r := &routes[vehicle]
		return r.Copter.MayDo(work[task].Piece, r.Sortie) || !first && r.Copter.MayDo(work[task].Piece, 1)
	}
	// Copters that fly alike share these, and so what the planner has worked out.
	spaces, timings := map[*mission.Copter]*airspace{}, map[timing]*timing{}
	wideM, kinds := 0.0, []*mission.Copter{}
	for i := range routes {
		c, v := routes[i].Copter, vehicleFor(&routes[i], p.Objective)
		var owner *mission.Copter
		if c.HasOwnFence || c.FloorM != 0 || c.HasOwnCeiling() {
			owner = c
		}
		if spaces[owner] == nil {
			guide := *c
			guide.Avoid(nil)
			spaces[owner] = &airspace{q, &guide}
		}
		t := timing{c.Limits, c.Air, c.SpeedMPS, c.StopM}
		if timings[t] == nil {
			timings[t] = &t
		}
		if !slices.ContainsFunc(kinds, func(k *mission.Copter) bool {
			return k.Camera == c.Camera && t == timing{k.Limits, k.Air, k.SpeedMPS, k.StopM}
		}) {
			kinds = append(kinds, c)
		}
		v.ID, v.Airspace, v.Airframe = strconv.Itoa(i), spaces[owner], timings[t]
		q.Vehicles, wideM = append(q.Vehicles, v), max(wideM, c.Limits.CornerRadiusM-mission.AllowedCutM)
	}
	q.Tasks = make([]planner.Task, len(q.work))
	for i, w := range q.work {
		if q.Tasks[i] = taskFor(w, wideM); w.Piece.IsPoint() {
			for _, c := range kinds {
				q.Tasks[i].VertexDemand = max(q.Tasks[i].VertexDemand, float64(c.PointItems(w.Piece)))
			}
		} else if w.Piece.Slopes() || slices.ContainsFunc(kinds, func(c *mission.Copter) bool { return c.PaceMPS(w.Piece.Target) > 0 }) {
			scale := q.scale(i)
			q.Tasks[i].StretchDwellM = func(fromM, toM float64) (dwellM float64) {
				s := mission.Span{FromM: w.Span.FromM + fromM*scale, ToM: min(w.Span.FromM+toM*scale, w.Span.ToM)}
				for _, c := range kinds {
					dwellM = max(dwellM, c.ClimbM(w.Piece, s)+s.LengthM()*c.SlowingM(w.Piece.Target))
				}
				return dwellM
			}
		}
		q.Tasks[i].ID, q.Tasks[i].InReach = strconv.Itoa(i), slices.ContainsFunc(routes, func(r mission.Route) bool { return surelyReaches(&r, w) })
	}
	return q
}

// planOf returns routes as a plan whose tasks are their visits in order, or nil if they have none.
func planOf(routes []mission.Route) *planner.Plan {
	plan, task := &planner.Plan{Routes: make([]planner.Route, len(routes))}, 0
	for i := range routes {
		planned := &plan.Routes[i]
		planned.Vehicle = strconv.Itoa(i)
		for _, v := range routes[i].Visits {
			planned.Visits, task = append(planned.Visits, planner.Visit{Task: strconv.Itoa(task), Path: v.Path()}), task+1
		}
	}
	if task == 0 {
		return nil
	}
	return plan
}

func vehicleFor(r *mission.Route, objective Objective) planner.Vehicle {
	c, upM := r.Copter, lowestCruiseM(r.Copter)
	limit := func(sortie int) planner.Limit {
		return planner.AtMost(c.LimitM(sortie)*(1-marginShare) - marginM(c) - c.LoweringM())
	}
	v := planner.Vehicle{
		Start: r.Start(), End: &c.Pad, Sorties: 1, SpeedMPS: c.SpeedMPS, Downwind: c.Air.WindMPS,
		RangeM: limit(r.Sortie), FullRangeM: limit(1), Capacity: planner.AtMost(float64(c.WorkItems())),
		OverheadM: c.LandingM(upM), FullOverheadM: c.TakeoffM(upM) + c.LandingM(upM),
	}
	if c.LoweringM() > 0 {
		const loweringItems = 2
		v.Capacity = planner.AtMost(v.Capacity.Value() - loweringItems)
	}
	if c.Flying(r.Sortie) {
		return v
	}
	if v.OverheadM = v.FullOverheadM; objective != Makespan {
		v.LaunchM = launchM + c.OffsetM()/100 // a tie goes to the lowest layer
		v.RelaunchM, v.RelaunchStepM = v.LaunchM+relaunchM, relaunchM
	}
	return v
}

// taskFor describes work. A copter that cuts corners wide flies up to wideM deeper
// into a disk.
func taskFor(w mission.Visit, wideM float64) planner.Task {
	piece := w.Piece
	t := planner.Task{Path: w.Path(), Priority: -piece.Rank, VertexDemand: 1}
	if piece.IsPoint() {
		if t.RadiusM, t.Hover = piece.RadiusM, time.Duration(piece.HoldS+piece.DwellS())*time.Second; piece.HoldS == 0 && wideM < piece.RadiusM {
			t.RadiusM -= wideM
		}
		return t
	}
	t.OneWay, t.Split, t.Partial = piece.Target.OneWay, piece.Split, piece.Split
	// A lead-in may have to be flown there and back.
	t.DwellM = 2 * max(piece.Span.FromM-piece.AtM[0], piece.AtM[len(piece.AtM)-1]-piece.Span.ToM, 0)
	return t
}

// indexOf reads the id of a task or a vehicle.
func indexOf(id string) int {
	i, _ := strconv.Atoi(id) // newProblem wrote it
	return i
}

// scale is the metres along a line's target to each of its task's in the plane.
func (q *problem) scale(task int) float64 {
	path := q.Tasks[task].Path
	return q.work[task].Span.LengthM() / max(mission.DistanceM(path[0], path[1:]...), mission.EpsilonM)
}

// stretchOf returns the stretch of a line's work between two distances along its task.
func (q *problem) stretchOf(task int, fromM, toM float64) mission.Span {
	w, scale := q.work[task], q.scale(task)
	return mission.Span{FromM: w.Piece.Snap(w.Span.FromM+fromM*scale, w.Span), ToM: w.Piece.Snap(w.Span.FromM+toM*scale, w.Span)}
}

// routesOf returns a plan's routes, measured: first one for each
// vehicle, which may be empty, and then the further sorties.
func (q *problem) routesOf(plan planner.Plan) []mission.Route {
	routes := make([]mission.Route, len(q.routes))
	for i, r := range q.routes {
		routes[i] = mission.Route{Copter: r.Copter, Sortie: r.Sortie}
	}
	for _, planned := range plan.Routes {
		i := indexOf(planned.Vehicle)
		if planned.Sortie > 0 {
			i, routes = len(routes), append(routes, mission.Route{Copter: q.routes[i].Copter, Sortie: 1})
		}
		for _, v := range planned.Visits {
			task, r := indexOf(v.Task), &routes[i]
			if piece := q.work[task].Piece; piece.IsPoint() {
				r.Visits = append(r.Visits, piece.SeenFrom(v.Path[0]))
			} else if s := q.stretchOf(task, v.FromM, v.ToM); s.LengthM() > mission.EpsilonM {
				r.Visits = mission.Extend(r.Visits, piece.Along(s))
			}
		}
	}
	for i := range routes {
		routes[i].Measure()
	}
	return routes
}

// ampleSorties is a number of sorties for the copter of each route that should leave no work out.
func ampleSorties(routes []mission.Route, work []mission.Visit) int {
	const betweenM = 300 // a generous way from one task to the next
	sorties := 0.0
	for _, w := range work {
		share := 0.0
		for i := range routes {
			c := routes[i].Copter
			toll := c.Air.RoundTripToll(c.SpeedMPS)
			roomM := c.LimitM(1) - roundTripM(c, w.Piece, toll*mission.DistanceM(w.In, c.Pad, w.Out)/2)
			costM := toll*(w.Span.LengthM()+betweenM) + w.Span.LengthM()*c.SlowingM(w.Piece.Target) + w.Piece.HoldS*c.SpeedMPS
			share += max(costM/max(roomM, betweenM), float64(w.Items())/float64(c.MaxItems)) / float64(len(routes))
		}
		if !w.Piece.Split {
			share = min(share, 1)
		}
		sorties += share
	}
	return int(math.Ceil(1.5*sorties/float64(max(1, len(routes))))) + 1
}
