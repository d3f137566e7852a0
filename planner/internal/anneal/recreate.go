package anneal

import "github.com/onboard/onboard/planner/internal/engine"

// orderPool sorts the pool by priority, and within it at random, by size, or
// by the distance from a home, far or near first.
func (w *Annealer) orderPool() {
	w.Shuffle(w.Pool)
	rule := w.Uniform()
	if rule < orderRandom && (w.Levels == 1 || !w.Hard) {
		return
	}
	home := w.Slots[max(0, w.Groups[w.Below(len(w.Groups))].End-1)].End
	w.Ranks = w.Ranks[:0]
	for _, v := range w.Pool {
		job, key := &w.Jobs[v], 0.0
		switch {
		case rule < orderRandom:
		case rule < orderRandom+orderSize:
			key = -job.Demand*w.DemandM - job.LengthM - job.DwellM + job.RadiusM
		case rule < 1-orderNear:
			key = -engine.Distance2(home, job.A)
		case len(w.Left) > 0: // the smallest first, so that more fit
			key = job.Demand*w.DemandM + job.LengthM + job.DwellM
		default:
			key = engine.Distance2(home, job.A)
		}
		w.Ranks = append(w.Ranks, engine.Ranked{Key: key, Job: v})
	}
	engine.SortRanks(w.Ranks)
	for i, r := range w.Ranks {
		w.Pool[i] = r.Job
	}
	if w.Levels > 1 && w.Hard {
		w.ByPriority(w.Pool)
	}
}

// recreate puts the pool back, each job at its cheapest place, and pulls the
// routes taut. That may strand riders, which are put back in turn. It gives up,
// reporting false, as soon as the transaction is sure to add more than mostM.
// Under hard limits a job that fits nowhere stays out.
func (w *Annealer) recreate(mostM float64) bool {
	const rounds, shedRounds = 8, 4
	if len(w.Pool) == 0 && !w.Disks {
		return true
	}
	if w.GraceM = 0; w.Hard && w.Disks && w.Chance(0.25) {
		w.GraceM = w.Uniform() * w.Jobs[w.Below(int(w.N))].RadiusM
	}
	w.Relax(w.SlackM, true)
	for round := range rounds {
		shed := round < shedRounds
		w.orderPool()
		roomM := mostM - w.Delta()
		for _, v := range w.Pool {
			legs := w.NearLegs(v)
			bound := roomM
			if w.Disks {
				bound += abortSlack * w.scaleM
			}
			p := w.Cheapest(v, legs, bound)
			if (p.After == engine.None || p.Strained) && w.Chance(scanRoutes/float64(w.Flying+1)) {
				if far := w.Cheapest(v, w.RoomyLegs(v), p.Price); far.After != engine.None {
					p = far
				}
			}
			if w.Clock.Spend(len(legs)) || p.After == engine.None && !w.Hard {
				return false
			}
			if p.After == engine.None {
				continue
			}
			w.Insert(v, p)
			roomM -= p.Price
			// Among many riders, all of a job's neighbours may be in the pool too.
			if len(w.Pool) > bigPool && !p.Rides && len(w.Gaps) < maxGaps {
				w.Gaps = append(w.Gaps, v)
			}
		}
		if !w.Disks {
			return true
		}
		w.Pool = w.Pool[:0]
		w.Relax(w.SlackM, shed)
		if w.Delta() > mostM {
			return false
		}
		if w.CheckRiders(); len(w.Pool) == 0 {
			return true
		}
	}
	return false
}
