package sortie

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

const (
	// launchM is the distance that another copter must save to be worth flying.
	launchM = 50
	// placingsTried is how many of the likeliest routes are measured for an insertion.
	placingsTried = 3
)

// placing is a place for work in a route.
type placing struct {
	route *route
	index int
	visit visit
	// detourM is the transit that it adds, and price what the objective loses.
	detourM, price float64
}

// placings fills best with the places where work adds least to straight
// transits, in order. Those that it does not find have an endless detour.
func (r *route) placings(w visit, best []placing, directM func(from, to r2.Vec) float64) {
	for i := range best {
		best[i] = placing{route: r, visit: w, detourM: math.Inf(1)}
	}
	worst := &best[len(best)-1]
	for i := range len(r.visits) + 1 {
		from, to := r.gap(i)
		gapM := directM(from, to)
		try := func(v visit) {
			if detourM := distanceM(from, v.in) + distanceM(v.out, to) - gapM; detourM < worst.detourM {
				*worst = placing{route: r, index: i, visit: v, detourM: detourM}
				for k := len(best) - 1; k > 0 && best[k].detourM < best[k-1].detourM; k-- {
					best[k], best[k-1] = best[k-1], best[k]
				}
			}
		}
		switch j := w.job; {
		case !j.isPoint():
			if try(w); w.reversible() {
				try(w.reversed())
			}
		case distanceM(from, j.centre)+distanceM(j.centre, to)-2*j.radiusM-gapM < worst.detourM:
			try(j.from(j.touch(from, to)))
		}
	}
}

// placeStraight finds where work adds least to a route if nothing is in the way.
func (r *route) placeStraight(w visit) placing {
	var best [1]placing
	r.placings(w, best[:], distanceM)
	return best[0]
}

// place finds where work adds least to a route, by the ways around the fence. It
// looks for those only at the places that straight lines make the likeliest.
func (r *route) place(w visit) placing {
	c := r.copter
	if len(c.fence.zones) == 0 {
		return r.placeStraight(w)
	}
	wayM := func(from, to r2.Vec) float64 { return c.way(from, to).lengthM }
	var likely [6]placing
	r.placings(w, likely[:], wayM)
	best := placing{route: r, visit: w, detourM: math.Inf(1)}
	for _, at := range likely {
		if at.detourM >= best.detourM-gainM {
			break
		}
		from, to := r.gap(at.index)
		if at.detourM = wayM(from, at.visit.in) + wayM(at.visit.out, to) - wayM(from, to); at.detourM < best.detourM {
			best = at
		}
	}
	return best
}

// roomM is about the distance that a route could still add.
func (r *route) roomM(w visit) float64 {
	c := r.copter
	if !r.mayDo(w) || r.items+min(w.items(), 4) > c.MaxItems {
		return math.Inf(-1)
	}
	roomM := r.slackM() - w.job.holdS*c.SpeedMPS
	if !r.flies() {
		roomM -= c.overheadM(0, false) - c.stopM
	}
	return roomM
}

// fill inserts what it can of work into the routes for which open is true.
func (p *planning) fill(routes []route, work []visit, open func(*route, visit) bool) {
	var candidates []*route
	for _, w := range work {
		for more := true; more && !p.cancelled(); {
			candidates = candidates[:0]
			for i := range routes {
				if r := &routes[i]; r.roomM(w) >= 0 && (open == nil || open(r, w)) {
					candidates = append(candidates, r)
				}
			}
			if p.insert(candidates, w) || !w.job.split {
				break
			}
			w, more = insertPart(candidates, w)
		}
	}
}

// insert puts the whole of work where it costs least, if it fits anywhere.
func (p *planning) insert(routes []*route, w visit) bool {
	var placings []placing
	for _, r := range routes {
		at := r.placeStraight(w)
		at.price = at.detourM + w.span.LengthM()
		if !(at.price <= r.roomM(w)) {
			continue
		}
		switch c := r.copter; {
		case p.Objective == Makespan:
			at.price = (at.price + max(r.costM, c.overheadM(c.upM(w.job.height), c.flying(r.sortie)))) / c.SpeedMPS
		case !r.flies():
			at.price += launchM
		case r.kept():
			at.price += launchM / 2
		}
		placings = append(placings, at)
	}
	slices.SortStableFunc(placings, func(a, b placing) int { return cmp.Compare(a.price, b.price) })
	for i, at := range placings {
		if i >= placingsTried && at.route.slackM() < 2*at.price {
			continue
		}
		if p.anyZones() && !p.past(p.searchEnd) {
			at = at.route.place(w)
		}
		if r := at.route.inserted(at.index, at.visit); r.fits() {
			*at.route = r
			return true
		}
	}
	return false
}

// insertPart puts as much as fits of one end of a line into a route, if that is
// more than the way to it. It returns the rest, and whether it did.
func insertPart(routes []*route, w visit) (visit, bool) {
	var into *route
	var end mission.Span // from the end to begin at, to the other
	mostM := 0.0
	for _, r := range routes {
		for _, s := range [...]mission.Span{w.span, w.span.Reversed()} {
			stub, _ := w.cut(s, shortestPieceM)
			detourM := max(0, r.placeStraight(stub).detourM)
			if roomM := r.roomM(w) - detourM; roomM > mostM && (len(r.visits) == 0 || roomM > 2*max(detourM, launchM)) {
				into, end, mostM = r, s, roomM
			}
		}
	}
	if into == nil {
		return w, false
	}
	var best route
	rest := w
	leastM, mostM := 0.0, min(w.span.LengthM(), into.roomM(w)+into.distanceM)
	for mostM-leastM > shortestPieceM/4 {
		tryM := (leastM + mostM) / 2
		if leastM == 0 { // if not even a stub fits, one trial shows it
			tryM = min(tryM, shortestPieceM)
		}
		part, other := w.cut(end, tryM)
		at := into.placeStraight(part)
		if r := into.inserted(at.index, at.visit); r.fits() {
			best, rest, leastM = r, other, tryM
		} else if mostM = tryM; leastM == 0 {
			break
		}
	}
	if leastM <= snapM {
		return w, false
	}
	*into = best
	return rest, rest.span.LengthM() > mission.EpsilonM
}

// cut parts loose work about lengthM from the end at which toward begins.
func (v visit) cut(toward mission.Span, lengthM float64) (near, far visit) {
	atM := v.job.cut(toward.FromM+math.Copysign(lengthM, toward.ToM-toward.FromM), v.span)
	return v.job.along(mission.Span{FromM: toward.FromM, ToM: atM}.Forward()), v.job.along(mission.Span{FromM: atM, ToM: toward.ToM}.Forward())
}
