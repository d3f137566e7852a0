package planner

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// sameM is how near two positions must be to count as one.
const sameM = 1e-6

// flightsOf keeps of an earlier plan all that still means something: visits to
// tasks that can be flown, once each, by vehicles that can fly. The search sees
// to the limits.
func (s *solver) flightsOf(plan *Plan) flights {
	if plan == nil {
		return nil
	}
	vehicles, tasks := make(map[string]int, len(s.Vehicles)), make(map[string]int, len(s.Tasks))
	for i := range s.Vehicles {
		vehicles[s.Vehicles[i].ID] = i
	}
	for i := range s.Tasks {
		tasks[s.Tasks[i].ID] = i
	}
	f, next := make(flights, len(s.slots)), slices.Clone(s.firstSlot)
	visited, parts := make([]bool, len(s.Tasks)), make(map[int][]piece)
	for _, route := range plan.Routes {
		vehicle, known := vehicles[route.Vehicle]
		if !known {
			continue
		}
		slot := next[vehicle]
		if route.Sortie > 0 && slot == s.firstSlot[vehicle] {
			slot++
		}
		if slot >= s.firstSlot[vehicle+1] || s.slots[slot].Closed {
			continue
		}
		next[vehicle] = slot + 1
		for _, visit := range route.Visits {
			task, known := tasks[visit.Task]
			if !known || len(visit.Path) == 0 || s.facts[task].reason != "" || s.slots[slot].Barred.Has(task) {
				continue
			}
			p := s.passOf(task, visit)
			overlaps := func(other piece) bool { return other.fromM < p.toM && p.fromM < other.toM }
			if s.facts[task].alongM == nil && visited[task] || slices.ContainsFunc(parts[task], overlaps) {
				continue
			}
			if visited[task] = true; s.facts[task].alongM != nil {
				if s.judge(p.piece).reason != "" {
					continue
				}
				parts[task] = append(parts[task], p.piece)
			}
			f[slot] = append(f[slot], p)
		}
	}
	return f
}

// passOf reads a visit against the task as it is now. A piece that is not where
// it says that it is stands for the whole line, which has changed.
func (s *solver) passOf(task int, visit Visit) pass {
	t, p := &s.Tasks[task], pass{piece: s.whole(task)}
	first, last := visit.Path[0], visit.Path[len(visit.Path)-1]
	if len(t.Path) == 1 {
		switch offM := engine.Distance(first, t.Path[0]); {
		case offM <= t.RadiusM+sameM/10:
			p.touch = first
		case offM < maxAmount:
			p.touch = r2.Add(t.Path[0], r2.Scale(t.RadiusM/offM, r2.Sub(first, t.Path[0])))
		default:
			p.touch = t.Path[0]
		}
		return p
	}
	lowM, highM := min(visit.FromM, visit.ToM), max(visit.FromM, visit.ToM)
	if s.facts[task].alongM != nil && lowM >= 0 && lowM < highM && highM <= p.toM &&
		engine.Distance(first, s.pointAt(task, visit.FromM)) <= sameM && engine.Distance(last, s.pointAt(task, visit.ToM)) <= sameM {
		p.fromM, p.toM, p.reversed = lowM, highM, visit.FromM > visit.ToM && !t.OneWay
		return p
	}
	a, b := t.Path[0], t.Path[len(t.Path)-1]
	p.reversed = !t.OneWay && engine.Distance(first, b)+engine.Distance(last, a) < engine.Distance(first, a)+engine.Distance(last, b)
	return p
}
