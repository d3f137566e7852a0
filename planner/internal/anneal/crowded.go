package anneal

import "github.com/onboard/onboard/planner/internal/engine"

// crowdedTrial starts the worker on a cooling of a solution that leaves jobs out.
// While there is hope of serving all, coolings are short and every other one
// forces jobs in.
func (t *team) crowdedTrial(w *Annealer, round int, used float64) trial {
	best, n := t.elites[0], float64(w.N)
	w.restart(best.Tours)
	few := func() bool { return len(w.Left) <= 2+int(w.N)/20 }
	// Once forcing has failed, the fault may lie in how the routes share the ground.
	anew := int(w.N) <= tiny && round > 0 && w.Chance(anewChance) || round == 3 && used < 0.5 && few() && w.N <= anewJobs
	if anew {
		w.startOver()
	}
	c := w.newCooling(t.heat, t.heat, stress(round%stresses))
	c.steps = (leastSteps + runLen*n) * n
	switch few := few(); {
	case round == 0:
		c.share = 0.1
	case round%2 == 1 && used < 0.5 && len(w.Left) > 0 && (few || w.N < 50):
		c.share, c.forced = 0.2, true
		w.force(few && (anew || round%4 == 1))
	case used < 0.3 && few:
		c.share = 0.2
	}
	if c.untilAllServed = !c.forced; c.forced || round%4 == 2 {
		c.perLateM = 0 // serving more comes before the makespan
	}
	return trial{cooling: c, fresh: anew, parent: &best.Score}
}

// force puts jobs that are left into the solution whatever the limits say, for a
// cooling with soft limits to make room: all of them when they are few, or else
// the most important and cheapest of a sample. The solution must have no riders.
func (w *Annealer) force(all bool) {
	const sample = 8
	w.Hard, w.Riding, w.Blink = false, false, 0
	w.Start()
	if all {
		w.Pool = append(w.Pool, w.Left...)
	} else {
		chosen, price := int32(engine.None), engine.Infinity
		for range 1 + w.Below(sample) {
			v := w.Left[w.Below(len(w.Left))]
			p := w.Cheapest(v, w.AllLegs(v), engine.Infinity)
			if chosen == engine.None || w.Jobs[v].Level < w.Jobs[chosen].Level || w.Jobs[v].Level == w.Jobs[chosen].Level && p.Price < price {
				chosen, price = v, p.Price
			}
		}
		w.Pool = append(w.Pool, chosen)
	}
	w.Shuffle(w.Pool)
	for _, v := range w.Pool {
		p := w.Cheapest(v, w.NearLegs(v), engine.Infinity)
		if p.After == engine.None {
			p = w.Cheapest(v, w.AllLegs(v), engine.Infinity)
		}
		if w.Clock.Spend(engine.InsertWidth) || p.After == engine.None {
			break
		}
		w.Insert(v, p)
	}
	w.Relax(w.SlackM, false)
	w.Keep()
}
