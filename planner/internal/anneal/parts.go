package anneal

import (
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// coolInParts cools a problem of many routes by giving each thread some of them,
// and deals them anew for each of many short stages. On a large problem separate
// coolings would end level; these each do a share of the work.
func (t *team) coolInParts() {
	first, current := t.workers[0], t.elites[0].Tours
	coolings := make([]cooling, len(t.workers))
	for i := range coolings {
		coolings[i] = first.newCooling(t.heat, t.heat, onBoth)
		coolings[i].began = t.workers[i].Clock.Lap()
	}
	whole := engine.NewSolution(first.Model)
	for until, last := leastStage, false; !last && !t.spent(); {
		last = until >= 1
		owners := first.deal(current, len(t.workers))
		found, ended := make([]engine.Tours, len(t.workers)), make([]engine.Tours, len(t.workers))
		engine.Each(t.workers, func(i int, w *Annealer) {
			ended[i], found[i] = w.coolPart(current, owners, i, &coolings[i], min(until, 1))
		})
		// Dealing takes time in proportion to the jobs, so a stage must have steps for each.
		steps := float64(first.Clock.Steps - coolings[0].began.Steps + 1)
		until += min(max(until*stageSteps*float64(first.N)/steps, leastStage), mostStage)
		current = gather(ended, owners)
		if joined := gather(found, owners); joined != nil {
			if whole.Load(joined); whole.Feasible() && whole.Score().Better(t.elites[0].Score) {
				t.elites[0].Tours = joined
				t.elites[0].Score.Set(whole.Score())
			}
		}
	}
}

// deal gives each route an owner. The routes with jobs are cut into sectors
// about their middle, from a random bearing and with as many jobs in each.
func (w *Annealer) deal(tours engine.Tours, parts int) []int {
	owners, middles := make([]int, len(tours)), make([]complex128, len(tours))
	var middle complex128
	jobs := 0
	for r, tour := range tours {
		owners[r] = r % parts
		for _, stop := range tour {
			middles[r] += complex(w.Jobs[stop.Job].A.X, w.Jobs[stop.Job].A.Y)
		}
		middle, jobs = middle+middles[r], jobs+len(tour)
	}
	middle /= complex(float64(jobs), 0)
	from := 2 * math.Pi * w.Uniform()
	w.Ranks = w.Ranks[:0]
	for r, tour := range tours {
		if len(tour) > 0 {
			offset := middles[r]/complex(float64(len(tour)), 0) - middle
			bearing := math.Atan2(imag(offset), real(offset))
			w.Ranks = append(w.Ranks, engine.Ranked{Key: math.Mod(bearing+math.Pi+from, 2*math.Pi), Job: int32(r)})
		}
	}
	engine.SortRanks(w.Ranks)
	dealt := 0
	for _, rank := range w.Ranks {
		size := len(tours[rank.Job])
		owners[rank.Job] = (dealt + size/2) * parts / jobs
		dealt += size
	}
	return owners
}

// coolPart carries a cooling on for the routes of one owner alone. It returns
// where it ended, and the best that it found within the limits, if any.
func (w *Annealer) coolPart(tours engine.Tours, owners []int, owner int, c *cooling, until float64) (ended, found engine.Tours) {
	own := make(engine.Tours, len(tours))
	w.seeds, w.Foreign = make([]int32, 0, w.N), make([]bool, len(tours))
	for r, tour := range tours {
		if w.Foreign[r] = owners[r] != owner; !w.Foreign[r] {
			own[r] = tour
			for _, stop := range tour {
				w.seeds = append(w.seeds, int32(stop.Job))
			}
		}
	}
	if len(w.seeds) == 0 {
		return own, own
	}
	w.Best.Forget()
	w.Adopt(own)
	w.anneal(c, until)
	return w.ToursOf(w.Nodes), w.Found().Tours
}

// CoolRoute returns tour r after a cooling of its own, which ends after so many steps or
// that share of the worker's budget. It replaces the worker's solution.
func (w *Annealer) CoolRoute(tours engine.Tours, r, steps int, share float64) []engine.Stop {
	owners := make([]int, len(tours))
	owners[r] = 1
	c := cooling{began: w.Clock.Lap(), steps: float64(steps), share: share, hot: tStart, cold: tEnd}
	if _, best := w.coolPart(tours, owners, 1, &c, 1); best != nil {
		return best[r]
	}
	return tours[r]
}

// gather takes each route from its owner's tours, unless an owner has none.
func gather(parts []engine.Tours, owners []int) engine.Tours {
	tours := make(engine.Tours, len(owners))
	for r, owner := range owners {
		if parts[owner] == nil {
			return nil
		}
		tours[r] = parts[owner][r]
	}
	return tours
}
