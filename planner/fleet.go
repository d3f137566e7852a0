package planner

import (
	"cmp"
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// fleet is the vehicles as the engine's slots.
type fleet struct {
	// routes holds each vehicle's first route and its later ones.
	routes [][2]engine.Slot
	// kinds are the different routes that can take a task.
	kinds []engine.Slot
	// slots are every vehicle's routes, of which firstSlot has the first.
	slots     []engine.Slot
	firstSlot []int
	speeds    []float64
	// pricers is nil without a cost model.
	pricers []*engine.Pricer
}

// findRoutes describes the routes of every vehicle, and finds the kinds among them.
func (s *solver) findRoutes() {
	seen := make(map[engine.Slot]bool)
	addKind := func(slot engine.Slot) {
		if slot.LaunchM, slot.StepM = 0, 0; slot.Pricer == nil {
			slot.Vehicle = 0
		}
		if !seen[slot] {
			seen[slot], s.kinds = true, append(s.kinds, slot)
		}
	}
	for i, pricer := range s.findPricers() {
		v := &s.Vehicles[i]
		first := engine.Slot{
			Vehicle: i, Start: v.Start, End: v.end(), Capacity: v.Capacity.Value(),
			RangeM: v.RangeM.Value(), OverheadM: v.OverheadM + driftM(pricer, v.Start, v.end()), LaunchM: v.LaunchM, Pricer: pricer,
		}
		later := first
		later.Start, later.OverheadM, later.LaunchM, later.StepM = first.End, v.FullOverheadM, v.RelaunchM, v.RelaunchStepM
		if v.FullRangeM.set {
			later.RangeM = v.FullRangeM.Value()
		}
		first.First, first.Barred = pricer != nil, s.barred(i, true)
		first.Closed = first.Start != first.End &&
			engine.Distance(first.Start, first.End)+first.Surplus(nil).CostM+first.OverheadM > first.RangeM+engine.ToleranceM
		if !first.Closed {
			if addKind(first); v.Sorties > 1 {
				later.Barred = s.barred(i, false)
				addKind(later)
			}
		}
		s.routes, s.speeds = append(s.routes, [2]engine.Slot{first, later}), append(s.speeds, cmp.Or(v.SpeedMPS, 1))
	}
}

// layOut makes the slots, with no more later ones than there can be visits.
func (f *fleet) layOut(vehicles []Vehicle, visits int) {
	repeaters := 0
	for i := range vehicles {
		if vehicles[i].Sorties > 1 {
			repeaters++
		}
	}
	for i, routes := range f.routes {
		f.firstSlot, f.slots = append(f.firstSlot, len(f.slots)), append(f.slots, routes[0])
		if sorties := vehicles[i].Sorties; !routes[0].Closed && sorties > 1 {
			for range min(sorties-1, visits, MaxTasks/repeaters) {
				f.slots = append(f.slots, routes[1])
			}
		}
	}
	f.firstSlot = append(f.firstSlot, len(f.slots))
}

// verdict says whether a job can be flown as a route's only one. The zero
// verdict says that it can.
type verdict struct {
	reason Reason
	// needsM is the least range that would do, and shortM the least that any
	// route lacks.
	needsM, shortM float64
}

func (s *solver) judge(p piece) verdict {
	if len(s.kinds) == 0 {
		return verdict{reason: NoVehicle}
	}
	job, course := s.job(p), s.course(p, false)
	v := verdict{reason: NotAllowed, needsM: math.Inf(1), shortM: math.Inf(1)}
	for i := range s.kinds {
		kind := &s.kinds[i]
		if kind.Barred.Has(p.task) {
			continue
		}
		costM, demand := kind.Alone(&job, &course)
		switch needsM := costM + kind.OverheadM; {
		case demand > kind.Capacity+engine.ToleranceM:
			if v.reason == NotAllowed {
				v.reason = OverCapacity
			}
		case needsM <= kind.RangeM+engine.ToleranceM/2:
			return verdict{}
		default:
			v = verdict{OutOfRange, min(v.needsM, needsM), min(v.shortM, needsM-kind.RangeM)}
		}
	}
	if v.reason != OutOfRange {
		v.needsM = 0
	}
	return v
}
