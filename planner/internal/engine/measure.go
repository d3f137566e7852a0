package engine

import "gonum.org/v1/gonum/spatial/r2"

// Flown is a job and how a route does it. Its Stop's index is not used.
type Flown struct {
	Job    Job
	Course Course
	Stop   Stop
}

// Surplus is what a route takes beyond its straight lines and its jobs' own
// lengths, dwell and demand.
type Surplus struct {
	DistanceM, CostM, Demand float64
}

// Surplus prices a route of a slot afresh.
func (slot *Slot) Surplus(route []Flown) Surplus {
	p := slot.Pricer
	if p == nil || len(route) == 0 && slot.Start == slot.End {
		return Surplus{}
	}
	var (
		sum   Surplus
		turns corners
		f     passage
	)
	from, at, before := slot.origin(), slot.Start, &atRest
	pass := func(to Place, in r2.Vec, after *Leg, hovers bool) {
		t := p.transit(from, to)
		p.fly(t, at, in, before, after, &f)
		turns.pass(p, &f, after == nil, hovers)
		sum = Surplus{sum.DistanceM + f.detourM, sum.CostM + f.surplusM, sum.Demand + t.Demand}
	}
	for i := range route {
		job, course, stop := &route[i].Job, &route[i].Course, route[i].Stop
		in, out, exit := job.Flown(stop.Reversed, stop.Touch)
		inner := p.interior(job, course)
		var entry, leave *Leg
		if job.Line {
			entry, leave = new(inner.exits[exit^1].reversed()), &inner.exits[exit]
		}
		pass(Place{At: job.end(exit ^ 1), Task: course.Task}, in, entry, course.HoverS > 0)
		from, at, before = Place{At: job.end(exit), Task: course.Task}, out, leave
		sum.CostM += inner.surplusM
	}
	pass(slot.home(), slot.End, &atRest, false)
	sum.CostM += turns.sumM
	return sum
}

// Alone returns the range and the capacity that a route of a slot takes to do
// only one job, its overhead aside.
func (slot *Slot) Alone(job *Job, course *Course) (costM, demand float64) {
	if slot.Pricer == nil {
		lengthM, _ := job.Alone(slot.Start, slot.End)
		return lengthM + job.DwellM, job.Demand
	}
	stops := []Stop{{}}
	switch {
	case job.RadiusM > 0:
		centre := Place{At: job.A, Task: course.Task}
		there, back := slot.Pricer.transit(slot.origin(), centre), slot.Pricer.transit(centre, slot.home())
		stops[0].Touch = job.waypoint(there, slot.Start, back, slot.End)
	case job.Line && !job.OneWay:
		stops = append(stops, Stop{Reversed: true})
	}
	costM = Infinity
	for _, stop := range stops {
		in, out, _ := job.Flown(stop.Reversed, stop.Touch)
		more := slot.Surplus([]Flown{{*job, *course, stop}})
		if m := Distance(slot.Start, in) + job.LengthM + job.DwellM + Distance(out, slot.End) + more.CostM; m < costM {
			costM, demand = m, job.Demand+more.Demand
		}
	}
	return costM, demand
}

func (slot *Slot) origin() Place {
	if slot.First {
		return Place{At: slot.Start, Task: AtStart, Vehicle: slot.Vehicle}
	}
	return slot.home()
}

func (slot *Slot) home() Place { return Place{At: slot.End, Task: AtEnd, Vehicle: slot.Vehicle} }

// end is A for side 0 and B for side 1.
func (j *Job) end(side Pose) r2.Vec {
	if side == 0 {
		return j.A
	}
	return j.B
}
