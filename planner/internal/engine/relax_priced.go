package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// waypoint is where to touch a disk between the transits there and onward: at a
// neighbour's waypoint if that is in it, and otherwise where the way is shortest.
func (j *Job) waypoint(there *Transit, from r2.Vec, onward *Transit, to r2.Vec) r2.Vec {
	_, from = there.sights(from, j.A)
	to, _ = onward.sights(j.A, to)
	switch {
	case j.holds(from):
		return from
	case j.holds(to):
		return to
	}
	p, _ := j.touch(from, to)
	return p
}

func (s *Solution) transitAfter(a int32) *Transit {
	return s.way(s.pricer(a), s.Exit(a), s.entry(s.Nodes[a].Next)).Transit
}

// retouchPriced is retouch under a cost model. It goes by length, around the
// detours, and the step that it is part of is judged by the true cost.
func (s *Solution) retouchPriced(v int32, slackM float64) {
	nd, job := &s.Nodes[v], &s.Jobs[v]
	a, b := nd.Prev, nd.Next
	there, onward := s.transitAfter(a), s.transitAfter(v)
	overlaps := func(u int32, t *Transit) bool {
		return s.isDisk(u) && t.direct() && Distance2(job.A, s.Jobs[u].A) < (job.RadiusM+s.Jobs[u].RadiusM)*(job.RadiusM+s.Jobs[u].RadiusM)
	}
	switch before, after := overlaps(a, there), overlaps(b, onward); {
	case after && (!before || nd.LegM <= s.Nodes[a].LegM):
		s.retouchPricedPair(v, b, there, s.transitAfter(b), slackM)
		return
	case before:
		s.retouchPricedPair(a, v, s.transitAfter(s.Nodes[a].Prev), onward, slackM)
		return
	}
	p := job.waypoint(there, s.Nodes[a].Out, onward, s.Nodes[b].In)
	_, from := there.sights(s.Nodes[a].Out, job.A)
	to, _ := onward.sights(job.A, s.Nodes[b].In)
	if gain := via(from, nd.In, to) - via(from, p, to); gain > slackM*minGain || p != nd.In && (p == from || p == to) {
		if s.moveTouch(v, p); gain > slackM {
			s.loosen(a)
			s.loosen(b)
		}
	}
}

// retouchPricedPair touches two neighbouring disks that overlap, from one waypoint
// if that is worth the longer way.
func (s *Solution) retouchPricedPair(v, w int32, there, onward *Transit, slackM float64) {
	a, b := s.Nodes[v].Prev, s.Nodes[w].Next
	first, second := &s.Jobs[v], &s.Jobs[w]
	_, from := there.sights(s.Nodes[a].Out, first.A)
	to, _ := onward.sights(second.A, s.Nodes[b].In)
	waypointM := slackM * minGain * 2
	if s.Makespan || s.Time {
		waypointM += shareWorth * s.waypointM
	}
	worth := func(p, q r2.Vec) float64 {
		waypoints := OneIf(p != from) + OneIf(q != p) + OneIf(to != q)
		return via(from, p, q) + Distance(q, to) + waypointM*float64(waypoints)
	}
	bestP, bestQ := s.Nodes[v].In, s.Nodes[w].In
	nowM := worth(bestP, bestQ)
	bestM := nowM - slackM*minGain
	try := func(p, q r2.Vec) {
		if first.holds(p) && second.holds(q) {
			if m := worth(p, q); m < bestM {
				bestP, bestQ, bestM = p, q, m
			}
		}
	}
	p, q := first.waypoint(&straight, from, &straight, to), second.waypoint(&straight, from, &straight, to)
	try(p, p)
	try(q, q)
	try(p, second.waypoint(&straight, p, &straight, to))
	try(first.waypoint(&straight, from, &straight, q), q)
	if corner, ok := lensCorner(first, second, from, to); ok {
		try(corner, corner)
	}
	between := nearestOnLeg(from, to, r2.Scale(0.5, r2.Add(first.A, second.A)))
	try(between, between)
	p = first.waypoint(&straight, from, &straight, s.Nodes[w].In)
	try(p, second.waypoint(&straight, p, &straight, to))
	if bestP != s.Nodes[v].In {
		s.moveTouch(v, bestP)
	}
	if bestQ != s.Nodes[w].In {
		s.moveTouch(w, bestQ)
	}
	if nowM-bestM > slackM {
		s.loosen(a)
		s.loosen(b)
	}
}

// polishPriced is polish under a cost model. A route takes the touch points of
// its shortest path if they cost less, and for a time they are then moved by trial.
func (w *Worker) polishPriced(tours Tours) Tours {
	w.Foreign, w.PerLateM = nil, 0
	w.Load(tours)
	w.Best.AllStale = true
	timed := w.Makespan || w.Time
	if !timed {
		taut := make(Tours, len(tours))
		for r := range tours {
			taut[r] = slices.Clone(tours[r])
		}
		polish(w.Model, taut, &w.Clock)
		for _, tour := range taut {
			w.Start()
			for _, stop := range tour {
				if v := int32(stop.Job); w.isDisk(v) && stop.Touch != w.Nodes[v].In {
					w.moveTouch(v, stop.Touch)
				}
			}
			w.commitIfCheaper()
		}
	}
	const rounds, shrink = 8, 0.6
	for round, step := 0, 1.0; round < rounds && timed; round, step = round+1, step*shrink {
		for v := int32(0); v < w.N && !w.Clock.Spend(64); v++ {
			if w.Listed(v) && w.isDisk(v) {
				w.nudge(v, step*w.Jobs[v].RadiusM)
			}
		}
	}
	return w.ToursOf(w.Nodes)
}

// nudge tries the waypoint of disk v a step away in a few directions.
func (w *Worker) nudge(v int32, stepM float64) {
	const directions = 4
	job, turn := &w.Jobs[v], w.Uniform()
	for i := range directions {
		sin, cos := math.Sincos(2 * math.Pi * (turn + float64(i)/directions))
		p := r2.Add(w.Nodes[v].In, r2.Vec{X: stepM * cos, Y: stepM * sin})
		if !job.holds(p) {
			p = job.rim(r2.Sub(p, job.A))
		}
		w.Start()
		u, _, count := w.waypointOf(v)
		for range count {
			if w.isDisk(u) && w.Jobs[u].holds(p) {
				w.moveTouch(u, p)
			}
			u = w.Nodes[u].Next
		}
		w.commitIfCheaper()
	}
}

func (w *Worker) commitIfCheaper() {
	if w.Delta() < 0 && w.Fits() {
		w.Commit()
	} else {
		w.Rollback()
	}
}
