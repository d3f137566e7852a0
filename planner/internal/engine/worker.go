package engine

import "github.com/golang/geo/r3"

// Worker is one thread's solution, with all that it needs to search from it.
type Worker struct {
	Solution
	random
	Clock Clock
	Near  *Neighbours
	// Best is the best solution within the limits since it was last forgotten.
	Best record
	// SpacingM is the usual distance between neighbouring jobs, and DemandM the metres
	// that a unit of demand is worth.
	SpacingM, DemandM float64
	// SlackM is the gain in length that is not worth moving a touch point for.
	SlackM float64
	// Blink is the chance of overlooking a place.
	Blink float64
	// Riding lets disks ride, which construction does not.
	Riding bool
	// MostRoutes, if set, is the number of routes from which none is opened. Nor is any
	// under soft limits while it is reluctant.
	MostRoutes int
	Reluctant  bool

	// Gaps are legs that the open transaction has made.
	Gaps []int32

	// Scratch, kept so that the search does not allocate.
	Legs       []int32
	Ranks      []Ranked
	candidates []candidate
	Visited    []uint32
	Mark       uint32
}

// NewWorker returns a worker with every job absent, and its own stream of random numbers.
func NewWorker(m *Model, c Clock, seed uint64, stream int) *Worker {
	w := &Worker{Solution: NewSolution(m), Clock: c}
	// PCG's first draws from nearby seeds are alike, so the seeds are spread.
	w.pcg.Seed(seed*0x9e3779b97f4a7c15+1, uint64(stream+1)*0xbf58476d1ce4e5b9)
	w.Legs, w.Visited = make([]int32, 0, len(w.Nodes)+len(w.Routes)+1), make([]uint32, len(w.Nodes))
	w.Best = newRecord(&w.Solution)
	return w
}

// SetNeighbours gives the worker its neighbour lists, and from them the problem's scale.
func (w *Worker) SetNeighbours(near *Neighbours) {
	const rank = 7
	w.Near = near
	spacingM, demand := 0.0, 0.0
	for v := range w.N {
		job := &w.Jobs[v]
		other := w.Slots[0].Start
		if ends := near.Of(v); len(ends) > 0 {
			other = w.EndAt(ends[min(len(ends)-1, rank)])
		}
		spacingM += min(Distance(other, job.A), Distance(other, job.B))
		demand += job.Demand
	}
	w.SpacingM = max(spacingM/float64(w.N), 1e-6)
	w.DemandM = w.SpacingM * float64(w.N) / max(demand, ToleranceM)
	w.SlackM = w.SpacingM * 1e-4
	if w.Priced {
		// That of a right angle between two legs of the usual length.
		p := w.Pricers[0]
		in, out := p.Airframe.Leg(w.SpacingM, r3.Vector{X: 1}), p.Airframe.Leg(w.SpacingM, r3.Vector{Y: 1})
		w.waypointM = p.cornerM(&in, &out, false)
	}
	w.ResetPenalties()
}

// Start begins a transaction.
func (w *Worker) Start() {
	w.Begin()
	w.Gaps = w.Gaps[:0]
}

// Keep commits the open transaction, and records a new best solution.
func (w *Worker) Keep() {
	w.Commit()
	w.Best.note(&w.Solution)
	w.Consider()
}

// Consider records the solution if it is within the limits and the best so far.
func (w *Worker) Consider() {
	if w.Feasible() && w.Score().Better(w.Best.Score) {
		w.Best.take(&w.Solution)
	}
}

// Outcome is a solution within the limits.
type Outcome struct {
	Tours Tours
	Score Score
}

// Found returns the best solution since the record was last forgotten. It has no tours if
// none was within the limits.
func (w *Worker) Found() Outcome {
	if w.Best.Forgotten() {
		return Outcome{}
	}
	found := Outcome{Tours: w.BestTours()}
	found.Score.Set(w.Best.Score)
	return found
}

// Adopt replaces the worker's solution by tours.
func (w *Worker) Adopt(tours Tours) {
	w.Load(tours)
	w.Best.AllStale = true
	w.Consider()
}

// BestTours returns the tours of the best solution.
func (w *Worker) BestTours() Tours { return w.ToursOf(w.Best.nodes) }

// ResetToBest goes back to the best solution.
func (w *Worker) ResetToBest() { w.Best.restore(&w.Solution) }

// AcceptWithinLimits judges a change under hard limits: serving more wins,
// serving less loses, and otherwise the threshold decides.
func (w *Worker) AcceptWithinLimits(mostM float64) bool {
	if !w.Fits() {
		return false
	}
	gain, lengthM := w.Served()
	return gain > 0 || gain == 0 && w.Delta()+lengthM <= mostM
}

// ResetPenalties gives the breaking of each limit its first price.
func (w *Worker) ResetPenalties() {
	const first = 3
	w.PerOverM, w.PerOverLoad = first, first*w.DemandM
}

// Fork returns a worker with the same neighbours, for a model with the same jobs' ends.
func (w *Worker) Fork(m *Model, c Clock) *Worker {
	other := NewWorker(m, c, w.pcg.Uint64(), 0)
	other.SetNeighbours(w.Near)
	return other
}
