package search

import "math"

// aim sets the time by which every vehicle should be done. It starts at that of a
// perfectly even share of the work, keeps a little ahead of the best makespan,
// and ends on it, so that the distance breaks ties. Being late gets ever dearer.
func (w *worker) aim(c *cooling, progress float64) {
	bestS := w.best.score.MakespanS
	if w.best.forgotten() {
		bestS = w.makespanS()
	}
	w.targetS, w.perLateM = bestS*(1-c.lead*max(0, 1-progress/0.95)), c.perLateM*math.Pow(lateRise, progress*progress)
	if c.lead > 0 && progress < evenUntil {
		workM, speedMPS := 0.0, 0.0
		for vehicle := range w.workM {
			workM, speedMPS = workM+w.workM[vehicle], speedMPS+w.SpeedsMPS[vehicle]
		}
		evenS := workM / speedMPS
		w.targetS = min(w.targetS, evenS+(bestS-evenS)*progress/evenUntil)
	}
}

// work is the metres' worth of time that route r takes in the given state.
func (s *solution) work(r int32, u usage, jobs int32) float64 {
	slot := &s.Slots[r]
	switch {
	case jobs > 0:
		return u.legsM + u.dwellM + slot.OverheadM + slot.LaunchM
	case slot.Start != slot.End:
		return u.legsM + slot.OverheadM
	}
	return 0
}

// rework brings a vehicle's work up to date with its route r.
func (s *solution) rework(r int32) {
	rt := &s.routes[r]
	now := s.work(r, rt.usage, rt.jobs)
	s.workM[s.Slots[r].Vehicle] += now - rt.workM
	rt.workM = now
}

// makespanS is when the last vehicle is done, or 0 when only distance counts.
func (s *solution) makespanS() float64 {
	last := 0.0
	if s.Makespan {
		for i, workM := range s.workM {
			last = max(last, workM/s.SpeedsMPS[i])
		}
	}
	return last
}

// lateCost is the price of a vehicle's working workM.
func (s *solution) lateCost(vehicle int, workM float64) float64 {
	dueM := s.targetS * s.SpeedsMPS[vehicle]
	if late := workM - dueM; late > 0 {
		// The square evens out vehicles that are all late.
		steepness := lateSteepness
		if s.priced {
			steepness = pricedSteepness
		}
		return s.perLateM * late * (1 + steepness*late/(workM+ToleranceM))
	}
	return 0
}

func (s *solution) lateness() float64 {
	sum := 0.0
	if s.Makespan {
		for vehicle, workM := range s.workM {
			sum += s.lateCost(vehicle, workM)
		}
	}
	return sum
}
