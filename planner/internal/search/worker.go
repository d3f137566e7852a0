package search

import "gonum.org/v1/gonum/spatial/r3"

// worker is one thread's solution, with all that it needs to search from it.
type worker struct {
	solution
	random
	clock clock
	near  *neighbours
	// best is the best solution within the limits since its last restart.
	best record
	// seeds, if not empty, are the only jobs that it works on.
	seeds []int32

	// spacingM is the usual distance between neighbouring jobs, scaleM the usual
	// size of a move, and demandM the metres that a unit of demand is worth.
	spacingM, scaleM, demandM float64
	temperatureM              float64
	// launchM is the highest launch price.
	launchM float64
	// lineShare of the jobs are lines, and kickChance of the steps reconnections.
	lineShare, kickChance float64
	// slackM is the gain in length that is not worth moving a touch point for.
	slackM float64
	// blink is the chance of overlooking a place.
	blink float64
	// riding lets disks ride, which construction does not.
	riding bool
	// mostRoutes, if set, is the number of routes from which none is opened.
	mostRoutes int
	// overRangeFor and overLoadFor count the strides for which too many routes
	// have been over that limit.
	overRangeFor, overLoadFor float64

	// gaps are legs that the open transaction has made, and joins the ends of the
	// two legs of its last reconnection.
	gaps  []int32
	joins [4]int32

	// Scratch, kept so that the search does not allocate.
	legs       []int32
	ranks      []ranked
	candidates []candidate
	seen       []uint32
	mark       uint32
}

// maxGaps bounds the gaps that every insertion looks at.
const maxGaps = 24

func newWorker(m *Model, c clock, seed uint64, stream int) *worker {
	w := &worker{solution: newSolution(m), clock: c}
	// PCG's first draws from nearby seeds are alike, so the seeds are spread.
	w.pcg.Seed(seed*0x9e3779b97f4a7c15+1, uint64(stream+1)*0xbf58476d1ce4e5b9)
	w.legs, w.seen = make([]int32, 0, len(w.nodes)+len(w.routes)+1), make([]uint32, len(w.nodes))
	w.best = newRecord(&w.solution)
	return w
}

// meet gives the worker its neighbour lists, and from them the problem's scale.
func (w *worker) meet(near *neighbours) {
	const rank = 7
	w.near = near
	spacingM, demand := 0.0, 0.0
	for v := range w.n {
		job := &w.Jobs[v]
		other := w.Slots[0].Start
		if ends := near.of(v); len(ends) > 0 {
			other = w.endAt(ends[min(len(ends)-1, rank)])
		}
		spacingM += min(distance(other, job.A), distance(other, job.B))
		demand += job.Demand
		w.lineShare += float64(oneIf(job.Line)) / float64(w.n)
	}
	w.spacingM = max(spacingM/float64(w.n), 1e-6)
	w.demandM = w.spacingM * float64(w.n) / max(demand, ToleranceM)
	w.scaleM, w.slackM = w.spacingM, w.spacingM*1e-4
	if w.priced {
		// That of a right angle between two legs of the usual length.
		p := w.Pricers[0]
		in, out := p.Airframe.Leg(w.spacingM, r3.Vec{X: 1}), p.Airframe.Leg(w.spacingM, r3.Vec{Y: 1})
		w.waypointM = p.cornerM(&in, &out, false)
	}
	w.resetPenalties()
	for r := range w.routes {
		w.launchM = max(w.launchM, w.routes[r].launchM)
	}
}

// active is the number of jobs that the worker works on.
func (w *worker) active() int {
	if w.seeds != nil {
		return len(w.seeds)
	}
	return int(w.n)
}

// start begins a transaction.
func (w *worker) start() {
	w.begin()
	w.gaps = w.gaps[:0]
}

// keep commits the open transaction, and records a new best solution.
func (w *worker) keep() {
	w.commit()
	w.best.note(&w.solution)
	w.consider()
}

// consider records the solution if it is within the limits and the best so far.
func (w *worker) consider() {
	if w.feasible() && w.score().Better(w.best.score) {
		w.best.take(&w.solution)
	}
}

// restart takes up tours, and forgets all that came before.
func (w *worker) restart(tours Tours) {
	w.best.forget()
	w.resetPenalties()
	w.mostRoutes = 0
	w.adopt(tours)
}

// found returns the best solution since the last restart. It has no tours if
// none was within the limits.
func (w *worker) found() elite {
	if w.best.forgotten() {
		return elite{}
	}
	found := elite{tours: w.bestTours()}
	found.score.set(w.best.score)
	return found
}

// adopt replaces the worker's solution by tours.
func (w *worker) adopt(tours Tours) {
	w.load(tours)
	w.best.allStale = true
	w.consider()
}

func (w *worker) bestTours() Tours { return w.toursOf(w.best.nodes) }

// resetToBest goes back to the best solution.
func (w *worker) resetToBest() { w.best.restore(&w.solution) }
