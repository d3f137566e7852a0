package engine

import "math"

// NearLegs returns the legs in which job v is likely to be cheap: those at the
// ends nearest to it, those that the last removal left, and the empty routes.
func (w *Worker) NearLegs(v int32) []int32 {
	w.ResetVisited()
	nodes, seen, mark := w.Nodes, w.Visited, w.Mark
	ends := w.Near.Of(v)
	ends = ends[:min(len(ends), InsertWidth)]
	legs, count := w.Legs[:cap(w.Legs)], 0
	for _, end := range ends {
		u := end >> 1
		nd := &nodes[u]
		// Without branches, which would be guessed wrong half the time.
		leg := nd.Prev + (u-nd.Prev)*OneIf(nd.Pose == Pose(end&1))
		legs[count] = leg
		count += int(OneIf(seen[leg] != mark))
		seen[leg] = mark
	}
	for _, leg := range w.Gaps {
		if seen[leg] != mark && nodes[leg].Pose <= forward {
			seen[leg], legs[count] = mark, leg
			count++
		}
	}
	legs = legs[:count]
	for i := range w.savedRoutes {
		r := w.savedRoutes[i].id
		if w.Routes[r].Jobs <= int32(shortRoute) {
			for leg := w.Head(r); leg != w.Tail(r); leg = nodes[leg].Next {
				if seen[leg] != mark {
					seen[leg], legs = mark, append(legs, leg)
				}
			}
			continue
		}
		for _, leg := range [2]int32{w.Head(r), nodes[w.Tail(r)].Prev} {
			if seen[leg] != mark {
				seen[leg], legs = mark, append(legs, leg)
			}
		}
	}
	if w.HoldsBack() {
		return legs
	}
	return w.WithSpares(legs)
}

// OneIf is 1 or 0, without a branch.
func OneIf(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// ResetVisited begins a new round of marks in w.Visited, with the void marked.
func (w *Worker) ResetVisited() {
	if w.Mark++; w.Mark == 0 {
		clear(w.Visited)
		w.Mark = 1
	}
	w.Visited[w.Void] = w.Mark
}

// AllLegs returns every leg of every route that may have room for job v.
func (w *Worker) AllLegs(v int32) []int32 {
	legs, job := w.Legs[:0], &w.Jobs[v]
	for r := range int32(len(w.Routes)) {
		if w.Routes[r].Jobs > 0 && (w.Joints || w.surcharge(r, job.LengthM+job.DwellM, job.Demand) < Infinity) {
			legs = w.LegsOf(r, legs)
		}
	}
	w.Clock.Spend(len(legs) + len(w.Routes))
	return w.WithSpares(legs)
}

// RoomyLegs returns the legs of the routes that have room for job v, or of a long
// route only those to and from home, which pass far from the jobs at their ends.
func (w *Worker) RoomyLegs(v int32) []int32 {
	legs, u := w.Legs[:0], w.Jobs[v].usage()
	for r := range int32(len(w.Routes)) {
		switch rt := &w.Routes[r]; {
		case rt.Jobs == 0 || rt.OverM()+u.DwellM > 0 || rt.Load+u.Load > rt.Capacity:
		case int(rt.Jobs) <= scanJobs:
			legs = w.LegsOf(r, legs)
		default:
			legs = append(legs, w.Head(r), w.Nodes[w.Tail(r)].Prev)
		}
	}
	w.Clock.Spend(len(legs) + len(w.Routes)/4)
	return legs
}

// LegsOf appends the legs of route r.
func (w *Worker) LegsOf(r int32, legs []int32) []int32 {
	for leg := w.Head(r); leg != w.Tail(r); leg = w.Nodes[leg].Next {
		legs = append(legs, leg)
	}
	return legs
}

// WithSpares adds the one leg of an empty route of each kind.
func (w *Worker) WithSpares(legs []int32) []int32 {
	for g := range w.Groups {
		if r := w.Spare(&w.Groups[g]); r != None {
			legs = append(legs, w.Head(r))
		}
	}
	return legs
}

// Cheapest returns the best place for job v among legs, if any costs less than
// bound. Each place is overlooked with the chance w.Blink.
func (w *Worker) Cheapest(v int32, legs []int32, bound float64) Insertion {
	best := Insertion{Price: bound, After: None}
	nodes, job := w.Nodes, &w.Jobs[v]
	a, b := job.A, job.B
	switch {
	case w.Priced:
		w.cheapestPriced(v, legs, &best)
	case job.RadiusM > 0:
		w.cheapestDisk(v, legs, &best)
	case !job.Line:
		for _, leg := range legs {
			from := &nodes[leg]
			if addM := via(from.Out, a, nodes[from.Next].In) - from.LegM; addM < best.Price {
				w.offer(v, addM, job.usage(), Insertion{After: leg, touch: a}, &best)
			}
		}
	default:
		refundM := 2 * w.CutM
		for _, leg := range legs {
			from := &nodes[leg]
			to := nodes[from.Next].In
			addM := Distance(from.Out, a) + Distance(b, to) - from.LegM
			backM := Distance(from.Out, b) + Distance(a, to) - from.LegM
			if job.OneWay {
				backM = Infinity
			}
			if least := min(addM, backM); least < best.Price+refundM {
				w.offer(v, least, job.usage(), Insertion{After: leg, reversed: backM < addM}, &best)
			}
		}
	}
	return best
}

// cheapestDisk prices each leg through its best touch point, which costs
// nothing when the leg crosses the disk.
func (w *Worker) cheapestDisk(v int32, legs []int32, best *Insertion) {
	job := &w.Jobs[v]
	for _, leg := range legs {
		nd := &w.Nodes[leg]
		from, to := nd.Out, w.Nodes[nd.Next].In
		touch := nearestOnLeg(from, to, job.A)
		if job.holds(touch) {
			w.offer(v, 0, job.usage(), Insertion{After: leg, touch: touch, Rides: w.Riding && !w.joined(leg, nd.Next)}, best)
			if best.Price <= 0 {
				return
			}
			continue
		}
		// No point this far from the leg is inside the ellipse of the best price.
		missM, most := math.Sqrt(Distance2(touch, job.A))-job.RadiusM, nd.LegM+best.Price
		if nd.LegM*nd.LegM+4*missM*missM >= most*most {
			continue
		}
		if w.Routes[nd.Route].Jobs == 0 && from != to {
			_, stop := job.Alone(from, to)
			touch = stop.Touch
		} else {
			touch = job.roughTouch(from, to)
		}
		if addM := via(from, touch, to) - nd.LegM; addM < best.Price {
			w.offer(v, addM, job.usage(), Insertion{After: leg, touch: touch}, best)
		}
	}
}

// offer prices a place that makes the straight legs addM longer and uses u
// besides, and keeps it if it is the best so far.
func (w *Worker) offer(v int32, addM float64, u Usage, p Insertion, best *Insertion) {
	if w.Joints {
		a, b, posed := p.After, w.Nodes[p.After].Next, forward
		if p.reversed {
			posed = backward
		}
		poseA, poseB := w.Nodes[a].Pose, w.Nodes[b].Pose
		u = u.Plus(w.Joint(a, poseA, b, poseB)).Minus(w.Joint(a, poseA, v, posed)).Minus(w.Joint(v, posed, b, poseB))
	}
	r := w.Nodes[p.After].Route
	addM += u.LegsM
	p.Price = addM + w.surcharge(r, addM+u.DwellM, u.Load)
	if p.Price < best.Price && (w.Blink == 0 || !w.Chance(w.Blink)) {
		p.Strained = p.Price > addM || w.Routes[r].Jobs == 0
		*best = p
	}
}

// Invite pools a few of the jobs that are left, near the seed and anywhere, so
// that they compete for the room that a ruin has made.
func (w *Worker) Invite(seed int32) {
	w.ResetVisited()
	add := func(v int32) bool {
		// A job that this transaction removed is in the pool already.
		nd := &w.Nodes[v]
		if nd.Pose != absent || nd.edited == w.transaction || w.Visited[v] == w.Mark {
			return false
		}
		w.Visited[v], w.Pool = w.Mark, append(w.Pool, v)
		return true
	}
	add(seed)
	wanted := w.Below(inviteNear)
	for _, end := range w.Near.Of(seed) {
		if wanted == 0 {
			break
		}
		if add(end >> 1) {
			wanted--
		}
	}
	for range 1 + w.Below(inviteAny) {
		add(w.Left[w.Below(len(w.Left))])
	}
}

// HoldsBack reports whether no route may be opened just now.
func (w *Worker) HoldsBack() bool {
	return w.MostRoutes > 0 && w.Flying >= w.MostRoutes || !w.Hard && w.Reluctant
}
