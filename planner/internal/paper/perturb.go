package paper

// perturb is the paper's Algorithm 4: a random destroy and a random repair of
// count jobs, tried up to λ times until the solution is another one.
func (w searcher) perturb(count int) {
	for range perturbTries {
		w.Start()
		w.destroy(destroy(w.Below(destroys)), count)
		if len(w.Left) > 0 {
			w.Invite(w.Left[w.Below(len(w.Left))])
		}
		w.repair(repair(w.Below(repairs)))
		if gain, _ := w.Served(); gain >= 0 && w.Fits() && w.changed() {
			w.Commit()
			return
		}
		w.Rollback()
	}
}

// changed reports whether the open transaction leaves any job elsewhere.
func (w searcher) changed() bool {
	for i := range w.SavedNodes {
		was, is := &w.SavedNodes[i].Was, &w.Nodes[w.SavedNodes[i].ID]
		if was.Prev != is.Prev || was.In != is.In {
			return true
		}
	}
	return false
}

// strength is the adaptive perturbation strength τ. It grows by one job after
// every L_max iterations without a better solution, and falls back with one.
type strength struct {
	jobs, unimproved int
}

func newStrength() strength { return strength{jobs: leastDestroyed} }

func (s *strength) update(improved bool) {
	if improved {
		*s = newStrength()
	} else if s.unimproved++; s.unimproved >= strengthenAfter {
		s.jobs, s.unimproved = min(s.jobs+1, mostDestroyed), 0
	}
}
