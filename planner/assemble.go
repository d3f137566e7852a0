package planner

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// measure returns the figures of a route, without its names and visits.
func (s *solver) measure(slot *engine.Slot, passes []pass) Route {
	var route Route
	var flown []engine.Flown
	at := slot.Start
	for _, p := range passes {
		job := s.job(p.piece)
		if slot.Pricer != nil {
			flown = append(flown, engine.Flown{Job: job, Course: s.course(p.piece, false), Stop: engine.Stop{Reversed: p.reversed, Touch: p.touch}})
		}
		switch {
		case job.RadiusM > 0:
			job.A, job.B = p.touch, p.touch
		case p.reversed:
			job.A, job.B = job.B, job.A
		}
		route.DistanceM += engine.Distance(at, job.A) + job.LengthM
		route.CostM, route.Demand, at = route.CostM+job.DwellM, route.Demand+job.Demand, job.B
	}
	route.DistanceM += engine.Distance(at, slot.End)
	if len(passes) > 0 || slot.Start != slot.End {
		route.CostM += route.DistanceM + slot.OverheadM
	}
	more := slot.Surplus(flown)
	route.DistanceM, route.CostM, route.Demand = route.DistanceM+more.DistanceM, route.CostM+more.CostM, route.Demand+more.Demand
	return route
}

func fits(route Route, slot *engine.Slot) bool {
	return route.CostM <= slot.RangeM+engine.ToleranceM && route.Demand <= slot.Capacity+engine.ToleranceM
}

func (s *solver) withinLimits(f flights) bool {
	for r, passes := range f {
		if len(passes) > 0 && !fits(s.measure(&s.slots[r], passes), &s.slots[r]) {
			return false
		}
	}
	return true
}

// score ranks flights as the engine does, and again with cutM for each visit.
func (s *solver) score(f flights, cutM float64) (score, priced engine.Score) {
	score.Missing = make([]int64, s.levels)
	workM, visits := make([]float64, len(s.Vehicles)), 0
	relaunches := make([]float64, len(s.Vehicles))
	for r, passes := range f {
		slot := &s.slots[r]
		route, launchM := s.measure(slot, passes), 0.0
		if len(passes) > 0 {
			launchM = slot.LaunchM + slot.StepM*relaunches[slot.Vehicle]
			if r != s.firstSlot[slot.Vehicle] {
				relaunches[slot.Vehicle]++
			}
		}
		flownM := route.DistanceM
		switch {
		case s.time:
			flownM = route.CostM * floats.Max(s.speeds) / s.speeds[slot.Vehicle]
		case s.makespan && s.pricers != nil:
			flownM = route.CostM
		}
		score.CostM, visits = score.CostM+flownM+launchM, visits+len(passes)
		if workM[slot.Vehicle] += route.CostM + launchM; s.makespan {
			score.MakespanS = max(score.MakespanS, workM[slot.Vehicle]/s.speeds[slot.Vehicle])
		}
		for _, p := range passes {
			score.Missing[s.facts[p.task].level] -= s.weight(p.piece)
		}
	}
	priced = score
	if priced.CostM += cutM * float64(visits); s.makespan && visits > 0 {
		priced.MakespanS += cutM * float64(visits) / floats.Sum(s.speeds)
	}
	return score, priced
}

// assemble writes flights out as a plan.
func (s *solver) assemble(f flights) Plan {
	var plan Plan
	for i := range s.Vehicles {
		slots, passes := s.slots[s.firstSlot[i]:s.firstSlot[i+1]], f[s.firstSlot[i]:s.firstSlot[i+1]]
		if slots[0].Closed {
			plan.Stranded = append(plan.Stranded, s.Vehicles[i].ID)
		}
		s.flyAtOnce(slots, passes)
		later := slices.ContainsFunc(passes[1:], func(p []pass) bool { return len(p) > 0 })
		sortie, costM := 0, 0.0
		for k := range slots {
			if len(passes[k]) == 0 && (k > 0 || !later && slots[k].Start == slots[k].End) {
				continue
			}
			passes[k] = s.upwindFirst(&slots[k], passes[k])
			route := s.measure(&slots[k], passes[k])
			route.Vehicle, route.Sortie, route.Visits = s.Vehicles[i].ID, sortie, s.visits(passes[k])
			plan.Routes, plan.DistanceM = append(plan.Routes, route), plan.DistanceM+route.DistanceM
			sortie, costM = sortie+1, costM+route.CostM
		}
		const longest = math.MaxInt64 / 2
		plan.Makespan = max(plan.Makespan, time.Duration(min(costM/s.speeds[i]*float64(time.Second), longest)))
	}
	return plan
}

// flyAtOnce gives a vehicle's empty first route a later one's work, where that
// is no worse.
func (s *solver) flyAtOnce(slots []engine.Slot, passes [][]pass) {
	first := &slots[0]
	for k := 1; k < len(slots) && len(passes[0]) == 0 && first.Start == first.End; k++ {
		if len(passes[k]) == 0 || slices.ContainsFunc(passes[k], func(p pass) bool { return first.Barred.Has(p.task) }) {
			continue
		}
		now, later := s.measure(first, passes[k]), s.measure(&slots[k], passes[k])
		noWorse := now.DistanceM <= later.DistanceM && (!s.makespan && !s.time || now.CostM <= later.CostM)
		if noWorse && first.LaunchM <= slots[k].LaunchM && fits(now, first) {
			passes[0], passes[k] = passes[k], nil
		}
	}
}

func (s *solver) visits(passes []pass) []Visit {
	if len(passes) == 0 {
		return nil
	}
	visits, vertices := make([]Visit, len(passes)), make([]r2.Vec, 0, 2*len(passes))
	for i, p := range passes {
		task, first := &s.Tasks[p.task], len(vertices)
		vertices = s.appendPath(vertices, p.piece)
		visit := Visit{Task: task.ID, Path: slices.Clip(vertices[first:]), FromM: p.fromM, ToM: p.toM}
		switch {
		case len(task.Path) == 1 && task.RadiusM > 0:
			visit.Path[0] = p.touch
		case p.reversed:
			slices.Reverse(visit.Path)
			visit.FromM, visit.ToM = p.toM, p.fromM
		}
		visits[i] = visit
	}
	return visits
}

// appendPath appends a piece's vertices.
func (s *solver) appendPath(path []r2.Vec, p piece) []r2.Vec {
	if p == s.whole(p.task) {
		return append(path, s.Tasks[p.task].Path...)
	}
	path = append(path, s.pointAt(p.task, p.fromM))
	return append(append(path, s.inner(p)...), s.pointAt(p.task, p.toM))
}

// unassigned lists what the flights leave, and why.
func (s *solver) unassigned(f flights) []Unassigned {
	c, noRoom := s.coverOf(f), FleetFull
	list := slices.Grow([]Unassigned(nil), len(s.Tasks)-c.whole-len(c.parts))
	var gaps []stretch
	if s.constructed.IsZero() {
		noRoom = OutOfTime
	}
	for task := range s.Tasks {
		gaps = s.appendGaps(gaps[:0], c, task)
		for i, gap := range gaps {
			u := Unassigned{Task: s.Tasks[task].ID, Reason: cmp.Or(gap.reason, noRoom), NeedsRangeM: gap.needsM, FromM: gap.fromM, ToM: gap.toM}
			if last := len(list) - 1; i > 0 && list[last].Reason == u.Reason && list[last].ToM == u.FromM {
				list[last].ToM = u.ToM
			} else {
				list = append(list, u)
			}
		}
	}
	return list
}
