package search

import "math"

// nearLegs returns the legs in which job v is likely to be cheap: those at the
// ends nearest to it, those that the last removal left, and the empty routes.
func (w *worker) nearLegs(v int32) []int32 {
	w.look()
	nodes, seen, mark := w.nodes, w.seen, w.mark
	ends := w.near.of(v)
	ends = ends[:min(len(ends), insertWidth)]
	legs, count := w.legs[:cap(w.legs)], 0
	for _, end := range ends {
		u := end >> 1
		nd := &nodes[u]
		// Without branches, which would be guessed wrong half the time.
		leg := nd.prev + (u-nd.prev)*oneIf(nd.pose == pose(end&1))
		legs[count] = leg
		count += int(oneIf(seen[leg] != mark))
		seen[leg] = mark
	}
	for _, leg := range w.gaps {
		if seen[leg] != mark && nodes[leg].pose <= forward {
			seen[leg], legs[count] = mark, leg
			count++
		}
	}
	legs = legs[:count]
	for i := range w.savedRoutes {
		r := w.savedRoutes[i].id
		if w.routes[r].jobs <= int32(shortRoute) {
			for leg := w.head(r); leg != w.tail(r); leg = nodes[leg].next {
				if seen[leg] != mark {
					seen[leg], legs = mark, append(legs, leg)
				}
			}
			continue
		}
		for _, leg := range [2]int32{w.head(r), nodes[w.tail(r)].prev} {
			if seen[leg] != mark {
				seen[leg], legs = mark, append(legs, leg)
			}
		}
	}
	if w.holdsBack() {
		return legs
	}
	return w.withSpares(legs)
}

func oneIf(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// look begins a new round of marks in w.seen, with the void marked.
func (w *worker) look() {
	if w.mark++; w.mark == 0 {
		clear(w.seen)
		w.mark = 1
	}
	w.seen[w.void] = w.mark
}

// allLegs returns every leg of every route that may have room for job v.
func (w *worker) allLegs(v int32) []int32 {
	legs, job := w.legs[:0], &w.Jobs[v]
	for r := range int32(len(w.routes)) {
		if w.routes[r].jobs > 0 && (w.joints || w.surcharge(r, job.LengthM+job.DwellM, job.Demand) < infinity) {
			legs = w.legsOf(r, legs)
		}
	}
	w.clock.spend(len(legs) + len(w.routes))
	return w.withSpares(legs)
}

// roomyLegs returns the legs of the routes that have room for job v, or of a long
// route only those to and from home, which pass far from the jobs at their ends.
func (w *worker) roomyLegs(v int32) []int32 {
	legs, u := w.legs[:0], w.Jobs[v].usage()
	for r := range int32(len(w.routes)) {
		switch rt := &w.routes[r]; {
		case rt.jobs == 0 || rt.overM()+u.dwellM > 0 || rt.load+u.load > rt.capacity:
		case int(rt.jobs) <= scanJobs:
			legs = w.legsOf(r, legs)
		default:
			legs = append(legs, w.head(r), w.nodes[w.tail(r)].prev)
		}
	}
	w.clock.spend(len(legs) + len(w.routes)/4)
	return legs
}

func (w *worker) legsOf(r int32, legs []int32) []int32 {
	for leg := w.head(r); leg != w.tail(r); leg = w.nodes[leg].next {
		legs = append(legs, leg)
	}
	return legs
}

// withSpares adds the one leg of an empty route of each kind.
func (w *worker) withSpares(legs []int32) []int32 {
	for g := range w.groups {
		if r := w.spare(&w.groups[g]); r != none {
			legs = append(legs, w.head(r))
		}
	}
	return legs
}

// cheapest returns the best place for job v among legs, if any costs less than
// bound. Each place is overlooked with the chance w.blink.
func (w *worker) cheapest(v int32, legs []int32, bound float64) place {
	best := place{price: bound, after: none}
	nodes, job := w.nodes, &w.Jobs[v]
	a, b := job.A, job.B
	switch {
	case w.priced:
		w.cheapestPriced(v, legs, &best)
	case job.RadiusM > 0:
		w.cheapestDisk(v, legs, &best)
	case !job.Line:
		for _, leg := range legs {
			from := &nodes[leg]
			if addM := via(from.out, a, nodes[from.next].in) - from.legM; addM < best.price {
				w.offer(v, addM, job.usage(), place{after: leg, touch: a}, &best)
			}
		}
	default:
		refundM := 2 * w.CutM
		for _, leg := range legs {
			from := &nodes[leg]
			to := nodes[from.next].in
			addM := distance(from.out, a) + distance(b, to) - from.legM
			backM := distance(from.out, b) + distance(a, to) - from.legM
			if job.OneWay {
				backM = infinity
			}
			if least := min(addM, backM); least < best.price+refundM {
				w.offer(v, least, job.usage(), place{after: leg, reversed: backM < addM}, &best)
			}
		}
	}
	return best
}

// cheapestDisk prices each leg through its best touch point, which costs
// nothing when the leg crosses the disk.
func (w *worker) cheapestDisk(v int32, legs []int32, best *place) {
	job := &w.Jobs[v]
	for _, leg := range legs {
		nd := &w.nodes[leg]
		from, to := nd.out, w.nodes[nd.next].in
		touch := nearestOnLeg(from, to, job.A)
		if job.holds(touch) {
			w.offer(v, 0, job.usage(), place{after: leg, touch: touch, rides: w.riding && !w.joined(leg, nd.next)}, best)
			if best.price <= 0 {
				return
			}
			continue
		}
		// No point this far from the leg is inside the ellipse of the best price.
		missM, most := math.Sqrt(distance2(touch, job.A))-job.RadiusM, nd.legM+best.price
		if nd.legM*nd.legM+4*missM*missM >= most*most {
			continue
		}
		if w.routes[nd.route].jobs == 0 && from != to {
			_, stop := job.Alone(from, to)
			touch = stop.Touch
		} else {
			touch = job.roughTouch(from, to)
		}
		if addM := via(from, touch, to) - nd.legM; addM < best.price {
			w.offer(v, addM, job.usage(), place{after: leg, touch: touch}, best)
		}
	}
}

// offer prices a place that makes the straight legs addM longer and uses u
// besides, and keeps it if it is the best so far.
func (w *worker) offer(v int32, addM float64, u usage, p place, best *place) {
	if w.joints {
		a, b, posed := p.after, w.nodes[p.after].next, forward
		if p.reversed {
			posed = backward
		}
		poseA, poseB := w.nodes[a].pose, w.nodes[b].pose
		u = u.plus(w.joint(a, poseA, b, poseB)).minus(w.joint(a, poseA, v, posed)).minus(w.joint(v, posed, b, poseB))
	}
	r := w.nodes[p.after].route
	addM += u.legsM
	p.price = addM + w.surcharge(r, addM+u.dwellM, u.load)
	if p.price < best.price && (w.blink == 0 || !w.chance(w.blink)) {
		p.strained = p.price > addM || w.routes[r].jobs == 0
		*best = p
	}
}
