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
	// that graze a zone or a pad.
	marginM     = 10
	marginShare = 0.002
)

// slot offers the planner sorties of one copter.
type slot struct {
	copter *mission.Copter
	// sortie is 0 if the first is flown on the present battery, and 1 if not.
	sortie int
	// count is how many there are; a copter in the air has one.
	count int
}

// surelyReaches reports whether a slot has range and storage to spare for work alone, if
// there is a way to it. Among many zones a true round trip to every task takes long to find.
func (s slot) surelyReaches(w mission.Visit) bool {
	const detour, detourItems = 1.5, 100
	c, start := s.copter, s.copter.Pad
	if c.Flying(s.sortie) {
		start = c.Start
	}
	flownM := distanceM(start, w.In) + w.Span.LengthM() + distanceM(w.Out, c.Pad)
	costM := roundTripM(c, w.Piece, detour*flownM/2) + float64(w.Items())*c.StopM + w.Piece.HoldS*c.SpeedMPS
	return costM < c.LimitM(s.sortie) && w.Items()+detourItems < c.MaxItems && c.MayDo(w.Piece, s.sortie)
}

// problem is work and slots in the planner's terms. Both go by their indices.
type problem struct {
	planner.Problem
	slots []slot
	work  []mission.Visit
}

func newProblem(slots []slot, work []mission.Visit, objective Objective) *problem {
	p := &problem{slots: slots, work: work[:min(len(work), planner.MaxTasks)]}
	p.Allowed = func(vehicle, task int, first bool) bool {
		s := slots[vehicle]
		return s.copter.MayDo(work[task].Piece, s.sortie) || !first && s.copter.MayDo(work[task].Piece, 1)
	}
	// Copters that fly alike share these, and so what the planner has worked out.
	spaces, timings := map[*mission.Copter]*airspace{}, map[timing]*timing{}
	wideM := 0.0
	for i, s := range slots {
		c := s.copter
		v := vehicleFor(s, objective)
		var owner *mission.Copter
		if c.HasOwnFence() || c.FloorM > 0 || c.HasOwnCeiling() {
			owner = c
		}
		if spaces[owner] == nil {
			guide := *c
			guide.Avoid(nil)
			spaces[owner] = &airspace{p, &guide}
		}
		t := timing{c.Limits, c.SpeedMPS, c.StopM}
		if timings[t] == nil {
			timings[t] = &t
		}
		v.ID, v.Airspace, v.Airframe = strconv.Itoa(i), spaces[owner], timings[t]
		p.Vehicles, wideM = append(p.Vehicles, v), max(wideM, c.Limits.CornerRadiusM-mission.AllowedCutM)
	}
	p.Tasks = make([]planner.Task, len(p.work))
	for i, w := range p.work {
		p.Tasks[i] = taskFor(w, wideM)
		p.Tasks[i].ID, p.Tasks[i].InReach = strconv.Itoa(i), slices.ContainsFunc(slots, func(s slot) bool { return s.surelyReaches(w) })
	}
	return p
}

func vehicleFor(s slot, objective Objective) planner.Vehicle {
	c, upM := s.copter, lowestCruiseM(s.copter)
	limit := func(sortie int) planner.Limit { return planner.AtMost(c.LimitM(sortie)*(1-marginShare) - marginM) }
	v := planner.Vehicle{
		Start: c.Pad, End: &c.Pad, Sorties: s.count, SpeedMPS: c.SpeedMPS,
		RangeM: limit(s.sortie), FullRangeM: limit(1), Capacity: planner.AtMost(float64(c.WorkItems())),
		OverheadM: landingM(c, upM), FullOverheadM: takeoffM(c, upM) + landingM(c, upM),
	}
	if c.Flying(s.sortie) {
		v.Start = c.Start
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
		if t.RadiusM, t.Hover = piece.RadiusM, time.Duration(piece.HoldS)*time.Second; piece.HoldS == 0 && wideM < piece.RadiusM {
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

// stretchOf returns the stretch of a line's work between two distances along its task.
func (p *problem) stretchOf(task int, fromM, toM float64) mission.Span {
	w, path, planeM := p.work[task], p.Tasks[task].Path, 0.0
	for i, at := range path[1:] {
		planeM += distanceM(path[i], at)
	}
	scale := w.Span.LengthM() / max(planeM, mission.EpsilonM)
	return mission.Span{FromM: w.Piece.Snap(w.Span.FromM+fromM*scale, w.Span), ToM: w.Piece.Snap(w.Span.FromM+toM*scale, w.Span)}
}

// routesOf returns a plan's routes, measured: first one for each
// slot, which may be empty, and then the further sorties.
func (p *problem) routesOf(plan planner.Plan) []mission.Route {
	routes := make([]mission.Route, len(p.slots))
	for i, s := range p.slots {
		routes[i] = mission.Route{Copter: s.copter, Sortie: s.sortie}
	}
	for _, planned := range plan.Routes {
		i := indexOf(planned.Vehicle)
		if planned.Sortie > 0 {
			i, routes = len(routes), append(routes, mission.Route{Copter: p.slots[i].copter, Sortie: 1})
		}
		for _, v := range planned.Visits {
			task, r := indexOf(v.Task), &routes[i]
			if piece := p.work[task].Piece; piece.IsPoint() {
				r.Visits = append(r.Visits, piece.SeenFrom(v.Path[0]))
			} else if s := p.stretchOf(task, v.FromM, v.ToM); s.LengthM() > mission.EpsilonM {
				r.Visits = mission.Extend(r.Visits, piece.Along(s))
			}
		}
	}
	for i := range routes {
		routes[i].Measure()
	}
	return routes
}

// startingFrom returns the problem of improving routes and adding more work to them,
// with a slot for each, and those routes as its plan.
func startingFrom(routes []mission.Route, more []mission.Visit, objective Objective) (*problem, *planner.Plan) {
	slots := make([]slot, len(routes))
	for i, r := range routes {
		slots[i] = slot{r.Copter, r.Sortie, 1}
	}
	p := newProblem(slots, slices.Concat(mission.WorkOf(routes...), more), objective)
	plan, task := &planner.Plan{}, 0
	for i := range routes {
		planned := planner.Route{Vehicle: p.Vehicles[i].ID}
		for _, v := range routes[i].Visits {
			planned.Visits, task = append(planned.Visits, planner.Visit{Task: strconv.Itoa(task), Path: v.Path()}), task+1
		}
		plan.Routes = append(plan.Routes, planned)
	}
	if task == 0 {
		return p, nil
	}
	return p, plan
}

// ampleSorties is a number of sorties for each slot that should leave no work out.
func ampleSorties(slots []slot, work []mission.Visit) int {
	const betweenM = 300 // a generous way from one task to the next
	sorties := 0.0
	for _, w := range work {
		share := 0.0
		for _, s := range slots {
			c := s.copter
			roomM := c.LimitM(1) - roundTripM(c, w.Piece, (distanceM(c.Pad, w.In)+distanceM(c.Pad, w.Out))/2)
			costM := w.Span.LengthM() + betweenM + w.Piece.HoldS*c.SpeedMPS
			share += max(costM/max(roomM, betweenM), float64(w.Items())/float64(c.MaxItems)) / float64(len(slots))
		}
		if !w.Piece.Split {
			share = min(share, 1)
		}
		sorties += share
	}
	return int(math.Ceil(1.5*sorties/float64(max(1, len(slots))))) + 1
}
