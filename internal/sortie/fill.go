package sortie

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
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
	route *mission.Route
	index int
	visit mission.Visit
	// detourM is the transit that it adds, and price what the objective loses.
	detourM, price float64
}

// findPlacings fills best with the places where work adds least to straight
// transits, in order. Those that it does not find have an endless detour.
func findPlacings(r *mission.Route, w mission.Visit, best []placing, directM func(from, to r2.Vec) float64) {
	for i := range best {
		best[i] = placing{route: r, visit: w, detourM: math.Inf(1)}
	}
	worst := &best[len(best)-1]
	for i := range len(r.Visits) + 1 {
		from, to := r.Transit(i)
		gapM := directM(from, to)
		try := func(v mission.Visit) {
			if detourM := distanceM(from, v.In) + distanceM(v.Out, to) - gapM; detourM < worst.detourM {
				*worst = placing{route: r, index: i, visit: v, detourM: detourM}
				for k := len(best) - 1; k > 0 && best[k].detourM < best[k-1].detourM; k-- {
					best[k], best[k-1] = best[k-1], best[k]
				}
			}
		}
		switch j := w.Piece; {
		case !j.IsPoint():
			if try(w); w.Reversible() {
				try(w.Reversed())
			}
		case distanceM(from, j.Centre)+distanceM(j.Centre, to)-2*j.RadiusM-gapM < worst.detourM:
			try(j.SeenFrom(touchPoint(j, from, to)))
		}
	}
}

// placeStraight finds where work adds least to a route if nothing is in the way.
func placeStraight(r *mission.Route, w mission.Visit) placing {
	var best [1]placing
	findPlacings(r, w, best[:], distanceM)
	return best[0]
}

// place finds where work adds least to a route, by the ways around the fence. It
// looks for those only at the places that straight lines make the likeliest.
func place(r *mission.Route, w mission.Visit) placing {
	c := r.Copter
	if c.Airspace().Zones() == 0 {
		return placeStraight(r, w)
	}
	wayM := func(from, to r2.Vec) float64 { return c.Way(from, to).LengthM }
	var likely [6]placing
	findPlacings(r, w, likely[:], wayM)
	best := placing{route: r, visit: w, detourM: math.Inf(1)}
	for _, at := range likely {
		if at.detourM >= best.detourM-gainM {
			break
		}
		from, to := r.Transit(at.index)
		if at.detourM = wayM(from, at.visit.In) + wayM(at.visit.Out, to) - wayM(from, to); at.detourM < best.detourM {
			best = at
		}
	}
	return best
}

// roomFor is about the distance that a route could still add.
func roomFor(r *mission.Route, w mission.Visit) float64 {
	c := r.Copter
	if !c.MayDo(w.Piece, r.Sortie) || r.Items+min(w.Items(), 4) > c.MaxItems {
		return math.Inf(-1)
	}
	roomM := r.SlackM() - w.Piece.HoldS*c.SpeedMPS
	if !r.Flies() {
		roomM -= overheadM(c, 0, false) - c.StopM
	}
	return roomM
}

// fill inserts what it can of work into the routes for which open is true.
func (p *planning) fill(routes []mission.Route, work []mission.Visit, open func(*mission.Route, mission.Visit) bool) {
	var candidates []*mission.Route
	for _, w := range work {
		for more := true; more && !p.cancelled(); {
			candidates = candidates[:0]
			for i := range routes {
				if r := &routes[i]; roomFor(r, w) >= 0 && (open == nil || open(r, w)) {
					candidates = append(candidates, r)
				}
			}
			if p.insert(candidates, w) || !w.Piece.Split {
				break
			}
			w, more = insertPart(candidates, w)
		}
	}
}

// insert puts the whole of work where it costs least, if it fits anywhere.
func (p *planning) insert(routes []*mission.Route, w mission.Visit) bool {
	var placings []placing
	for _, r := range routes {
		at := placeStraight(r, w)
		at.price = at.detourM + w.Span.LengthM()
		if !(at.price <= roomFor(r, w)) {
			continue
		}
		switch c := r.Copter; {
		case p.Objective == Makespan:
			at.price = (at.price + max(r.CostM, overheadM(c, c.UpM(w.Piece.Height), c.Flying(r.Sortie)))) / c.SpeedMPS
		case !r.Flies():
			at.price += launchM
		case r.Kept():
			at.price += launchM / 2
		}
		placings = append(placings, at)
	}
	slices.SortStableFunc(placings, func(a, b placing) int { return cmp.Compare(a.price, b.price) })
	for i, at := range placings {
		if i >= placingsTried && at.route.SlackM() < 2*at.price {
			continue
		}
		if p.anyZones() && !p.past(p.searchEnd) {
			at = place(at.route, w)
		}
		if r := at.route.Replaced(at.index, at.index, at.visit); r.Fits() {
			*at.route = r
			return true
		}
	}
	return false
}

// insertPart puts as much as fits of one end of a line into a route, if that is
// more than the way to it. It returns the rest, and whether it did.
func insertPart(routes []*mission.Route, w mission.Visit) (mission.Visit, bool) {
	var into *mission.Route
	var end mission.Span // from the end to begin at, to the other
	mostM := 0.0
	for _, r := range routes {
		for _, s := range [...]mission.Span{w.Span, w.Span.Reversed()} {
			stub, _ := cutVisit(w, s, shortestPieceM)
			detourM := max(0, placeStraight(r, stub).detourM)
			if roomM := roomFor(r, w) - detourM; roomM > mostM && (len(r.Visits) == 0 || roomM > 2*max(detourM, launchM)) {
				into, end, mostM = r, s, roomM
			}
		}
	}
	if into == nil {
		return w, false
	}
	var best mission.Route
	rest := w
	leastM, mostM := 0.0, min(w.Span.LengthM(), roomFor(into, w)+into.DistanceM)
	for mostM-leastM > shortestPieceM/4 {
		tryM := (leastM + mostM) / 2
		if leastM == 0 { // if not even a stub fits, one trial shows it
			tryM = min(tryM, shortestPieceM)
		}
		part, other := cutVisit(w, end, tryM)
		at := placeStraight(into, part)
		if r := into.Replaced(at.index, at.index, at.visit); r.Fits() {
			best, rest, leastM = r, other, tryM
		} else if mostM = tryM; leastM == 0 {
			break
		}
	}
	if leastM <= mission.SnapM {
		return w, false
	}
	*into = best
	return rest, rest.Span.LengthM() > mission.EpsilonM
}

// cutVisit parts loose work about lengthM from the end at which toward begins.
func cutVisit(v mission.Visit, toward mission.Span, lengthM float64) (near, far mission.Visit) {
	atM := v.Piece.Snap(toward.FromM+math.Copysign(lengthM, toward.ToM-toward.FromM), v.Span)
	return v.Piece.Along(mission.Span{FromM: toward.FromM, ToM: atM}.Forward()), v.Piece.Along(mission.Span{FromM: atM, ToM: toward.ToM}.Forward())
}

// touchPoint returns a point of the disk that makes the way from a to b short.
func touchPoint(j *mission.Piece, a, b r2.Vec) r2.Vec {
	leg := geo.Segment{A: a, B: b}
	p := leg.At(leg.Nearest(j.Centre))
	if distanceM(p, j.Centre) <= j.RadiusM {
		return p
	}
	// At the best point the radius bisects the angle between the two legs.
	toward := r2.Unit(r2.Sub(p, j.Centre))
	for range 3 {
		p = r2.Add(j.Centre, r2.Scale(j.RadiusM, toward))
		next := r2.Add(r2.Scale(2, toward), r2.Add(r2.Unit(r2.Sub(a, p)), r2.Unit(r2.Sub(b, p))))
		if !(r2.Norm2(next) > 1e-12) {
			break
		}
		toward = r2.Unit(next)
	}
	return p
}
