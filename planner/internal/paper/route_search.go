package paper

import (
	"github.com/onboard/onboard/planner/internal/anneal"
	"github.com/onboard/onboard/planner/internal/engine"
)

// optimiseRoutes stands where the paper calls Gurobi on each route: a short
// route is put in its best order exactly, and a long one is cooled on its own.
func (w searcher) optimiseRoutes() {
	const stepsPerJob = 200
	began := w.Clock.Lap()
	tours := w.ToursOf(w.Nodes)
	alone := anneal.New(w.Fork(w.Model, engine.NewClock(w.Clock.Ctx, engine.Budget{Deadline: w.Clock.Deadline})))
	found := make(engine.Tours, len(tours))
	for r, tour := range tours {
		switch found[r] = tour; {
		case len(tour) < 2 || w.Clock.Spend(engine.PollEffort) || w.Clock.Used(began) > 0.5:
		case len(tour) <= exactJobs:
			found[r] = bestOrder(w.Model, &w.Slots[r], tour)
		default:
			share := 0.5
			if w.Clock.Iterations > 0 {
				share = 1 // the steps end it, so that it is repeatable
			}
			found[r] = alone.CoolRoute(tours, r, stepsPerJob*len(tour), share)
		}
	}
	// A new order may part pieces of a line, and so use more of a limit.
	w.Load(found)
	for r := range found {
		if !w.Routes[r].Fits() {
			found[r] = tours[r]
		}
	}
	w.Load(found)
}
