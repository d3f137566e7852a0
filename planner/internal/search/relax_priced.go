package search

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

func (s *solution) transitAfter(a int32) *Transit {
	return s.way(s.pricer(a), s.exit(a), s.entry(s.nodes[a].next)).Transit
}

// retouchPriced is retouch under a cost model. It goes by length, around the
// detours, and the step that it is part of is judged by the true cost.
func (s *solution) retouchPriced(v int32, slackM float64) {
	nd, job := &s.nodes[v], &s.Jobs[v]
	a, b := nd.prev, nd.next
	there, onward := s.transitAfter(a), s.transitAfter(v)
	overlaps := func(u int32, t *Transit) bool {
		return s.isDisk(u) && t.direct() && distance2(job.A, s.Jobs[u].A) < (job.RadiusM+s.Jobs[u].RadiusM)*(job.RadiusM+s.Jobs[u].RadiusM)
	}
	switch before, after := overlaps(a, there), overlaps(b, onward); {
	case after && (!before || nd.legM <= s.nodes[a].legM):
		s.retouchPricedPair(v, b, there, s.transitAfter(b), slackM)
		return
	case before:
		s.retouchPricedPair(a, v, s.transitAfter(s.nodes[a].prev), onward, slackM)
		return
	}
	p := job.waypoint(there, s.nodes[a].out, onward, s.nodes[b].in)
	_, from := there.sights(s.nodes[a].out, job.A)
	to, _ := onward.sights(job.A, s.nodes[b].in)
	if gain := via(from, nd.in, to) - via(from, p, to); gain > slackM*minGain || p != nd.in && (p == from || p == to) {
		if s.moveTouch(v, p); gain > slackM {
			s.loosen(a)
			s.loosen(b)
		}
	}
}

// retouchPricedPair touches two neighbouring disks that overlap, from one waypoint
// if that is worth the longer way.
func (s *solution) retouchPricedPair(v, w int32, there, onward *Transit, slackM float64) {
	a, b := s.nodes[v].prev, s.nodes[w].next
	first, second := &s.Jobs[v], &s.Jobs[w]
	_, from := there.sights(s.nodes[a].out, first.A)
	to, _ := onward.sights(second.A, s.nodes[b].in)
	waypointM := slackM * minGain * 2
	if s.Makespan || s.Time {
		waypointM += shareWorth * s.waypointM
	}
	worth := func(p, q r2.Vec) float64 {
		waypoints := oneIf(p != from) + oneIf(q != p) + oneIf(to != q)
		return via(from, p, q) + distance(q, to) + waypointM*float64(waypoints)
	}
	bestP, bestQ := s.nodes[v].in, s.nodes[w].in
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
	p = first.waypoint(&straight, from, &straight, s.nodes[w].in)
	try(p, second.waypoint(&straight, p, &straight, to))
	if bestP != s.nodes[v].in {
		s.moveTouch(v, bestP)
	}
	if bestQ != s.nodes[w].in {
		s.moveTouch(w, bestQ)
	}
	if nowM-bestM > slackM {
		s.loosen(a)
		s.loosen(b)
	}
}

// polishPriced is polish under a cost model. A route takes the touch points of
// its shortest path if they cost less, and for a time they are then moved by trial.
func (w *worker) polishPriced(tours Tours) Tours {
	w.seeds, w.foreign, w.perLateM, w.best.allStale = nil, nil, 0, true
	w.load(tours)
	timed := w.Makespan || w.Time
	if !timed {
		taut := make(Tours, len(tours))
		for r := range tours {
			taut[r] = slices.Clone(tours[r])
		}
		polish(w.Model, taut, &w.clock)
		for _, tour := range taut {
			w.start()
			for _, stop := range tour {
				if v := int32(stop.Job); w.isDisk(v) && stop.Touch != w.nodes[v].in {
					w.moveTouch(v, stop.Touch)
				}
			}
			w.commitIfCheaper()
		}
	}
	const rounds, shrink = 8, 0.6
	for round, step := 0, 1.0; round < rounds && timed; round, step = round+1, step*shrink {
		for v := int32(0); v < w.n && !w.clock.spend(64); v++ {
			if w.listed(v) && w.isDisk(v) {
				w.nudge(v, step*w.Jobs[v].RadiusM)
			}
		}
	}
	return w.toursOf(w.nodes)
}

// nudge tries the waypoint of disk v a step away in a few directions.
func (w *worker) nudge(v int32, stepM float64) {
	const directions = 4
	job, turn := &w.Jobs[v], w.share()
	for i := range directions {
		sin, cos := math.Sincos(2 * math.Pi * (turn + float64(i)/directions))
		p := r2.Add(w.nodes[v].in, r2.Vec{X: stepM * cos, Y: stepM * sin})
		if !job.holds(p) {
			p = job.rim(r2.Sub(p, job.A))
		}
		w.start()
		u, _, count := w.waypointOf(v)
		for range count {
			if w.isDisk(u) && w.Jobs[u].holds(p) {
				w.moveTouch(u, p)
			}
			u = w.nodes[u].next
		}
		w.commitIfCheaper()
	}
}

func (w *worker) commitIfCheaper() {
	if w.delta() < 0 && w.fits() {
		w.commit()
	} else {
		w.rollback()
	}
}
