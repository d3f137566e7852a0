package engine

// Work is the metres' worth of time that route r takes in the given state.
func (s *Solution) Work(r int32, u Usage, jobs int32) float64 {
	slot := &s.Slots[r]
	switch {
	case jobs > 0:
		return u.LegsM + u.DwellM + slot.OverheadM + s.Routes[r].LaunchM
	case slot.Start != slot.End:
		return u.LegsM + slot.OverheadM
	}
	return 0
}

// rework brings a vehicle's work up to date with its route r.
func (s *Solution) rework(r int32) {
	rt := &s.Routes[r]
	now := s.Work(r, rt.Usage, rt.Jobs)
	s.WorkM[s.Slots[r].Vehicle] += now - rt.WorkM
	rt.WorkM = now
}

// MakespanS is when the last vehicle is done, or 0 when only distance counts.
func (s *Solution) MakespanS() float64 {
	last := 0.0
	if s.Makespan {
		for i, workM := range s.WorkM {
			last = max(last, workM/s.SpeedsMPS[i])
		}
	}
	return last
}

// LateCost is the price of a vehicle's working workM.
func (s *Solution) LateCost(vehicle int, workM float64) float64 {
	dueM := s.TargetS * s.SpeedsMPS[vehicle]
	if late := workM - dueM; late > 0 {
		// The square evens out vehicles that are all late.
		steepness := lateSteepness
		if s.Priced {
			steepness = pricedSteepness
		}
		return s.PerLateM * late * (1 + steepness*late/(workM+ToleranceM))
	}
	return 0
}

// Lateness is the price of all the work that is done after the target.
func (s *Solution) Lateness() float64 {
	sum := 0.0
	if s.Makespan {
		for vehicle, workM := range s.WorkM {
			sum += s.LateCost(vehicle, workM)
		}
	}
	return sum
}
