package anneal

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// cross returns base with the routes of other that pass nearest to centre,
// each in place of the one of its kind that it overlaps most: the selective route
// exchange of Nagata and Kobayashi. Jobs that only those routes had are left out.
func (w *Annealer) cross(base, other engine.Tours, centre r2.Vec) engine.Tours {
	w.rankRoutes(other, centre)
	routeOf := make([]int, w.N)
	for r, tour := range base {
		for _, stop := range tour {
			routeOf[stop.Job] = r
		}
	}

	child, taken, overlap := make(engine.Tours, len(base)), make([]bool, w.N), make([]int, len(base))
	for _, rank := range w.Ranks[:1+w.Below((len(w.Ranks)+1)/2)] {
		clear(overlap)
		for _, stop := range other[rank.Job] {
			taken[stop.Job] = true
			overlap[routeOf[stop.Job]]++
		}
		slot := engine.None
		for r := range child {
			if child[r] == nil && w.GroupOf[r] == w.GroupOf[rank.Job] && (slot == engine.None || overlap[r] > overlap[slot]) {
				slot = r
			}
		}
		child[slot] = other[rank.Job]
	}
	for r, tour := range base {
		if child[r] == nil {
			child[r] = slices.DeleteFunc(slices.Clone(tour), func(stop engine.Stop) bool { return taken[stop.Job] })
		}
	}
	return child
}

// rankRoutes fills w.Ranks with the tours that have jobs, the nearest first.
func (w *Annealer) rankRoutes(tours engine.Tours, centre r2.Vec) {
	w.Ranks = w.Ranks[:0]
	for r, tour := range tours {
		sum := 0.0
		for _, stop := range tour {
			sum += engine.Distance(centre, w.Jobs[stop.Job].A)
		}
		if len(tour) > 0 {
			w.Ranks = append(w.Ranks, engine.Ranked{Key: sum / float64(len(tour)), Job: int32(r)})
		}
	}
	engine.SortRanks(w.Ranks)
}

// region picks the routes to cool anew, as those of owner 0: the empty ones, those
// that differ from base, and the nearest to centre until they hold about
// regionJobs. Were all cooled, the gain in one place would drown in the luck of the
// rest. It also returns the number of their jobs.
func (w *Annealer) region(tours, base engine.Tours, centre r2.Vec) (owners []int, jobs int) {
	owners = make([]int, len(tours))
	w.rankRoutes(tours, centre)
	wanted := int(regionJobs * (0.5 + w.Uniform()))
	for i, rank := range w.Ranks {
		r := rank.Job
		if i < regionRoutes || jobs < wanted || !slices.EqualFunc(tours[r], base[r], func(a, b engine.Stop) bool { return a.Job == b.Job }) {
			jobs += len(tours[r])
		} else {
			owners[r] = 1
		}
	}
	return owners, jobs
}
