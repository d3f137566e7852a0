package search

import "math"

// trial is a cooling and where it comes from.
type trial struct {
	cooling
	// fresh starts hot enough to forget its start. parent is the elite that its
	// result competes with, if any.
	fresh  bool
	parent *Score
	// owners, if set, confines it to those of tours that have owner 0.
	owners []int
	tours  Tours
}

// nextTrial starts the worker on a fresh cooling while there is time for many,
// and otherwise on a shorter and cooler one that improves an elite.
func (t *team) nextTrial(w *worker, used float64) trial {
	n, best := float64(w.n), t.elites[0]
	switch {
	case t.freshSteps == 0:
		w.restart(best.tours)
		c := w.newCooling(t.heat, t.heat, onBoth)
		c.steps, c.soonShare, c.soonSteps = (leastSteps+runLen*n)*n, freshShare, freshSteps*n
		if w.ridged() {
			c.soonSteps = min(c.soonSteps, ridgedSteps*n*n)
		}
		if len(t.workers) > 1 {
			c.share = 0.85 // which leaves time to cross the threads' results
		}
		return trial{cooling: c, fresh: true, parent: &best.score}
	case w.Makespan && w.chance(0.3): // ties are broken from an elite
	case used+t.freshShare < freshUntil || w.ridged() && used+t.freshShare < ridgedUntil || t.stale >= staleAfter && used+t.freshShare < 0.95:
		return t.freshTrial(w)
	}
	return t.childTrial(w, used)
}

// ridged reports whether good plans lie so far apart that the best of several short
// coolings beats one long one, as they do for the makespan under a cost model.
func (w *worker) ridged() bool { return w.priced && w.Makespan }

// freshTrial starts from the best elite, perhaps with a route less, or from a new
// construction.
func (t *team) freshTrial(w *worker) trial {
	best := t.elites[0]
	w.restart(best.tours)
	if int(w.n) <= anewJobs && w.chance(anewChance) {
		w.startOver()
		w.force(true)
	} else if w.chance(retireChance / float64(1+t.failures)) {
		w.retire()
	}
	if len(w.left) > 0 {
		w.restart(best.tours)
	}
	c := w.newCooling(t.heat, t.heat, stress(w.below(int(onDistance))))
	c.steps = t.freshSteps
	return trial{cooling: c, fresh: true}
}

// childTrial starts from an elite, or from its cross with another.
func (t *team) childTrial(w *worker, used float64) trial {
	// Towards the end ever fewer elites are worked on, and at last only the best.
	base := t.elites[w.below(1+int(float64(len(t.elites)-1)*min(1, max(0, 3*(0.9-used)))))]
	centre := w.Jobs[w.below(int(w.n))].A
	w.restart(base.tours)
	if other := t.elites[w.below(len(t.elites))]; w.flying > 1 && other.score.compare(base.score, 0) != 0 && w.chance(crossChance) {
		w.restart(w.cross(base.tours, other.tours, centre))
		w.best.forget()
		if w.force(true); len(w.left) > 0 {
			w.restart(base.tours)
		}
	}
	child := trial{cooling: w.newCooling(t.heat*childHeat*(0.5+w.share()), t.heat, stress(w.below(stresses))), parent: &base.score}
	child.steps = t.freshSteps * childSteps
	if w.flying > regionRoutes && !w.Makespan {
		var jobs int
		child.tours = w.toursOf(w.nodes)
		child.owners, jobs = w.region(child.tours, base.tours, centre)
		child.steps, child.hot = regionSteps*float64(jobs), child.hot*regionHeat
	}
	return child
}

// run carries out a trial. best is the best score before it.
func (w *worker) run(t *trial, best Score) {
	switch {
	case t.owners != nil:
		_, found := w.coolPart(t.tours, t.owners, 0, &t.cooling, 1)
		w.seeds, w.foreign = nil, nil
		if w.best.forget(); found != nil {
			w.adopt(gather([]Tours{found, t.tours}, t.owners))
		}
		return
	case t.fresh && t.parent == nil:
		// Its result must be its own, not the elite that it started from.
		if w.anneal(&t.cooling, melted); !w.best.score.Better(best) {
			w.best.forget()
			w.consider()
		}
	}
	w.anneal(&t.cooling, 1)
}

// stress is what a cooling heeds most when the objective is the makespan.
type stress int

const (
	onBoth stress = iota
	onMakespan
	// onDistance shortens the routes within the best makespan.
	onDistance
	stresses = 3
)

// newCooling returns a cooling over the rest of the budget, with its temperatures
// scaled.
func (w *worker) newCooling(hot, cold float64, on stress) cooling {
	c := cooling{began: w.clock.lap(), steps: math.Inf(1), share: 1, hot: hot * tStart, cold: cold * tEnd}
	if w.flying == 1 {
		c.hot, c.cold = c.hot*soloHot, c.cold*soloCold
	}
	if w.Makespan {
		switch c.perLateM, c.lead = perLate, lateLead; on {
		case onBoth:
			c.hot, c.cold = c.hot*lateHeat, c.cold*lateHeat
		case onMakespan:
			c.perLateM, c.hot, c.cold, c.lead = muchLater*perLate, muchLater*c.hot, muchLater*c.cold, 0.2*w.share()
		case onDistance:
			c.perLateM, c.lead = muchLater*perLate, 0
		}
	}
	return c
}
