package anneal

import (
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// trial is a cooling and where it comes from.
type trial struct {
	cooling
	// fresh starts hot enough to forget its start. parent is the elite that its
	// result competes with, if any.
	fresh  bool
	parent *engine.Score
	// owners, if set, confines it to those of tours that have owner 0.
	owners []int
	tours  engine.Tours
}

// nextTrial starts the worker on a fresh cooling while there is time for many,
// and otherwise on a shorter and cooler one that improves an elite.
func (t *team) nextTrial(w *Annealer, used float64) trial {
	n, best := float64(w.N), t.elites[0]
	switch {
	case t.freshSteps == 0:
		w.restart(best.Tours)
		c := w.newCooling(t.heat, t.heat, onBoth)
		c.steps, c.soonShare, c.soonSteps = (leastSteps+runLen*n)*n, freshShare, freshSteps*n
		if w.Makespan {
			c.soonSteps = min(c.soonSteps, ridgedSteps*n*n)
		}
		if len(t.workers) > 1 {
			c.share = 0.85 // which leaves time to cross the threads' results
		}
		return trial{cooling: c, fresh: true, parent: &best.Score}
	case w.Makespan && w.Chance(0.3): // ties are broken from an elite
	case used+t.freshShare < freshUntil || w.Makespan && used+t.freshShare < ridgedUntil || t.stale >= staleAfter && used+t.freshShare < 0.95:
		return t.freshTrial(w)
	}
	return t.childTrial(w, used)
}

// freshTrial starts from the best elite, perhaps with a route less, or from a new
// construction.
func (t *team) freshTrial(w *Annealer) trial {
	best := t.elites[0]
	w.restart(best.Tours)
	cold, on := t.heat, stress(w.Below(int(onDistance)))
	if w.Makespan {
		cold *= ridgedCold
	}
	if w.Priced {
		on = onBoth
	}
	// A melted elite mostly keeps its share of the ground. In straight lines a new start is
	// cheap, so the makespan takes one until it has a second elite.
	if lone := w.Makespan && !w.Priced && len(t.elites) == 1; int(w.N) <= anewJobs && (lone || w.Chance(anewChance)) {
		w.startOver()
		w.force(true)
	} else if w.Chance(retireChance / float64(1+t.failures)) {
		w.retire()
	}
	if len(w.Left) > 0 {
		w.restart(best.Tours)
	}
	c := w.newCooling(t.heat, cold, on)
	c.steps = t.freshSteps
	return trial{cooling: c, fresh: true}
}

// childTrial starts from an elite, or from its cross with another.
func (t *team) childTrial(w *Annealer, used float64) trial {
	// Towards the end ever fewer elites are worked on, and at last only the best.
	base := t.elites[w.Below(1+int(float64(len(t.elites)-1)*min(1, max(0, 3*(0.9-used)))))]
	centre := w.Jobs[w.Below(int(w.N))].A
	w.restart(base.Tours)
	if other := t.elites[w.Below(len(t.elites))]; w.Flying > 1 && other.Score.Compare(base.Score, 0) != 0 && w.Chance(crossChance) {
		w.restart(w.cross(base.Tours, other.Tours, centre))
		w.Best.Forget()
		if w.force(true); len(w.Left) > 0 {
			w.restart(base.Tours)
		}
	}
	child := trial{cooling: w.newCooling(t.heat*childHeat*(0.5+w.Uniform()), t.heat, stress(w.Below(stresses))), parent: &base.Score}
	child.steps = t.freshSteps * childSteps
	if w.Flying > regionRoutes && !w.Makespan {
		var jobs int
		child.tours = w.ToursOf(w.Nodes)
		child.owners, jobs = w.region(child.tours, base.Tours, centre)
		child.steps, child.hot = regionSteps*float64(jobs), child.hot*regionHeat
	}
	return child
}

// run carries out a trial. best is the best score before it.
func (w *Annealer) run(t *trial, best engine.Score) {
	switch {
	case t.owners != nil:
		_, found := w.coolPart(t.tours, t.owners, 0, &t.cooling, 1)
		w.seeds, w.Foreign = nil, nil
		if w.Best.Forget(); found != nil {
			w.Adopt(gather([]engine.Tours{found, t.tours}, t.owners))
		}
		return
	case t.fresh && t.parent == nil:
		// Its result must be its own, not the elite that it started from.
		if w.anneal(&t.cooling, melted); !w.Best.Score.Better(best) {
			w.Best.Forget()
			w.Consider()
		}
		if w.anneal(&t.cooling, frozen); w.Makespan && !w.Best.Forgotten() && w.Best.Score.Compare(best, hopelessGap) > 0 {
			return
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
func (w *Annealer) newCooling(hot, cold float64, on stress) cooling {
	c := cooling{began: w.Clock.Lap(), steps: math.Inf(1), share: 1, hot: hot * tStart, cold: cold * tEnd, packed: w.packed()}
	if w.Flying == 1 {
		c.hot, c.cold = c.hot*soloHot, c.cold*soloCold
	}
	if w.Makespan {
		switch c.perLateM, c.lead = engine.PerLate, engine.LateLead; on {
		case onBoth:
			c.hot, c.cold = c.hot*lateHeat, c.cold*lateHeat
		case onMakespan:
			c.perLateM, c.hot, c.cold, c.lead = engine.MuchLater*engine.PerLate, engine.MuchLater*c.hot, engine.MuchLater*c.cold, 0.2*w.Uniform()
		case onDistance:
			c.perLateM, c.lead = engine.MuchLater*engine.PerLate, 0
		}
	}
	return c
}

// startOver forgets the solution and constructs another, around one random job in
// a random route, since cheapest insertion would never use some vehicles.
func (w *Annealer) startOver() {
	w.restart(nil)
	w.Hard, w.GraceM, w.Riding = true, 0, false
	w.Start()
	if v, r := int32(w.Below(int(w.N))), w.Spare(&w.Groups[w.Below(len(w.Groups))]); r != engine.None {
		if p := w.Cheapest(v, append(w.Legs[:0], w.Head(r)), engine.Infinity); p.After != engine.None {
			w.Insert(v, p)
		}
	}
	w.Commit()
	w.Construct()
}
