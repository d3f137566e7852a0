package sortie

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

// The best routes cross and interleave, and work can be lowered only where no lower copter comes by.
// So where layers are used only in transit, each copter may be held to a territory, with
// those of the higher ones further out.

const (
	// Territories are worth up to dearerShare more time, if at most betterShare as much work then stays on layers.
	dearerShare, betterShare = 0.35, 0.7
	// firstShare of the search's time goes to the plan without them.
	firstShare = 0.4
)

// territories gives the copters that may do a piece. One that is not in it is anybody's.
type territories map[*mission.Piece][]*mission.Copter

// shareApart is share, but within territories if that lets much more work be lowered.
func (p *planning) shareApart(work []mission.Visit) []mission.Route {
	if !p.TransitLayers || len(p.workers) < 2 || slices.ContainsFunc(p.copters, func(c *mission.Copter) bool { return c.Disputed }) {
		return p.share(work)
	}
	chosen := p.trial(firstShare)
	routes := chosen.share(work)
	if onLayers := p.copters.ShareOnLayers(routes); onLayers > 0 && !p.cancelled() {
		if owners := p.bestTerritories(routes, betterShare*onLayers); owners != nil {
			second := p.trial(1 - firstShare)
			second.searching = p.searching
			held := second.shareWithin(owners, work)
			if p.servesAsWell(held, routes) && p.copters.ShareOnLayers(held) <= betterShare*onLayers {
				chosen, routes = second, held
			}
		}
	}
	p.left, p.err = chosen.left, chosen.err
	return routes
}

// trial returns a planning that has a share of the search's time, and leaves work on its own account.
func (p *planning) trial(share float64) *planning {
	t := *p
	t.unspent, t.left = time.Duration(share*float64(p.unspent)), maps.Clone(p.left)
	for id, left := range t.left {
		t.left[id] = slices.Clip(left)
	}
	if search, timed := p.searching.(searchContext); timed {
		t.searching = searchContext{search.Context, search.deadline.Add(t.unspent - p.unspent)}
	}
	return &t
}

func (p *planning) shareWithin(owners territories, work []mission.Visit) []mission.Route {
	for piece, copters := range owners {
		if slices.ContainsFunc(copters, func(c *mission.Copter) bool { return c.MayDo(piece, 1) }) {
			defer func(before []*mission.Copter) { piece.FencedOut = before }(piece.FencedOut)
			piece.FencedOut = slices.Concat(piece.FencedOut, p.workers.Only(func(c *mission.Copter) bool { return !slices.Contains(copters, c) }))
		}
	}
	return p.share(work)
}

// servesAsWell reports whether routes do all that others do, in not much more time, and put no more
// off while copters fly or where some work is more urgent.
func (p *planning) servesAsWell(routes, others []mission.Route) bool {
	now := func(all []mission.Route) []mission.Route {
		return slices.DeleteFunc(slices.Clone(all), func(r mission.Route) bool { return r.Sortie > 0 })
	}
	lastRank := p.lowestRank - 1
	if slices.ContainsFunc(p.workers, airborne) {
		lastRank++
	}
	return covers(routes, others) && p.compareServed(now(routes), now(others), lastRank) >= 0 && p.seconds(routes) <= (1+dearerShare)*p.seconds(others)
}

// seconds is the flying time of all copters, or under the makespan that of the busiest.
func (p *planning) seconds(routes []mission.Route) (allS float64) {
	busyS, longestS := map[*mission.Copter]float64{}, 0.0
	for i := range routes {
		r := &routes[i]
		busyS[r.Copter] += r.Seconds
		allS, longestS = allS+r.Seconds, max(longestS, busyS[r.Copter])
	}
	if p.Objective == Makespan {
		return longestS
	}
	return allS
}

// bestTerritories returns those that promise to leave the least work on layers, if that is under
// a share, for the copters and the work of some routes. Those that the copters hold come first.
func (p *planning) bestTerritories(routes []mission.Route, underShare float64) (best territories) {
	// The later ways to order the work make longer routes, and so must promise clearly less.
	const mostNewShare, tieShare = 0.2, 0.05
	work := mission.WorkOf(routes...)
	held := emptyRoutes(p.workers, 0)
	mission.Resume(held, work)
	if mission.Amount(mission.Remaining(work, held...)...) <= mostNewShare*mission.Amount(work...) && p.copters.ShareOnLayers(held) < underShare {
		return territoriesOf(held)
	}
	d := p.newDealing(routes)
	for _, key := range d.keys() {
		dealt := d.deal(key)
		if share := p.copters.ShareOnLayers(sketches(dealt)); share < underShare {
			best, underShare = territoriesOf(dealt), share-tieShare
		}
	}
	return best
}

func territoriesOf(routes []mission.Route) territories {
	owners := territories{}
	for _, r := range routes {
		for _, v := range r.Visits {
			owners[v.Piece] = append(owners[v.Piece], r.Copter)
		}
	}
	return owners
}

// sketches returns measured routes through a sample of the visits of others, with their first and last.
func sketches(routes []mission.Route) (sketched []mission.Route) {
	const mostVisits = 40
	for _, r := range routes {
		count := min(len(r.Visits), mostVisits)
		sample := make([]mission.Visit, count)
		for i := range sample {
			sample[i] = r.Visits[i*(len(r.Visits)-1)/max(count-1, 1)]
		}
		sketched = append(sketched, r.With(sample))
	}
	return sketched
}

// dealing is what it takes to cut the work of a plan into territories that are about as much work as it gave each copter.
type dealing struct {
	// work has each piece once, and betweenM is the range that it takes to get from one to the next.
	work     []mission.Visit
	betweenM float64
	// shares are in order of layer, and origin is the pad of the first.
	shares []share
	origin r2.Vec
}

// share is a copter's sorties, and the range that it is to use in proportion.
type share struct {
	copter          *mission.Copter
	sorties, rangeM float64
}

func (p *planning) newDealing(routes []mission.Route) *dealing {
	d, seen := new(dealing), map[*mission.Piece]bool{}
	for _, c := range p.workers {
		s := share{copter: c}
		for _, r := range routes {
			if r.Copter != c || len(r.Visits) == 0 || r.CutOff() {
				continue
			}
			if s.sorties++; p.Objective == Makespan {
				s.rangeM += r.CostM
			} else {
				s.rangeM += c.LimitM(r.Sortie)
			}
			d.betweenM += r.CostM - commuteM(c, r.Visits[0].In, r.Visits[len(r.Visits)-1].Out)
			for _, v := range r.Visits {
				if d.betweenM -= workM(c, v); !seen[v.Piece] {
					d.work, seen[v.Piece] = append(d.work, v.Piece.Whole()), true
				}
			}
		}
		if s.sorties > 0 {
			d.shares = append(d.shares, s)
		}
	}
	if d.betweenM = max(0, d.betweenM/float64(len(d.work))); d.shares != nil {
		d.origin = d.shares[0].copter.Pad
	}
	return d
}

func workM(c *mission.Copter, v mission.Visit) float64 {
	return v.Span.LengthM()*(1+c.SlowingM(v.Piece.Target)) + v.Piece.HoldS*c.SpeedMPS
}

// commuteM is about the range that a sortie takes to get to one place, and home from another.
func commuteM(c *mission.Copter, in, out r2.Vec) float64 {
	if upM := lowestCruiseM(c); !c.Flying(0) {
		return c.TakeoffM(upM) + mission.DistanceM(in, c.Pad, out) + c.LandingM(upM)
	}
	return mission.DistanceM(c.Start, in) + mission.DistanceM(out, c.Pad) + c.LandingM(lowestCruiseM(c))
}

// keys returns ways to order places as seen from the origin, where each is 0: in strips along the lines,
// in sectors and in rings. What lies between two values of one, and holds 0, hides nothing else from the origin.
func (d *dealing) keys() (keys []func(r2.Vec) float64) {
	var doubled, toward r2.Vec // the lines' directions, doubled so that opposite ones add up
	for _, w := range d.work {
		if way := r2.Sub(w.Out, w.In); way != (r2.Vec{}) {
			doubled = r2.Add(doubled, r2.Scale(1/r2.Norm(way), r2.Vec{X: way.X*way.X - way.Y*way.Y, Y: 2 * way.X * way.Y}))
		}
		toward = r2.Add(toward, d.middle(w))
	}
	if doubled != (r2.Vec{}) {
		along := r2.Rotate(r2.Vec{X: 1}, math.Atan2(doubled.Y, doubled.X)/2, r2.Vec{})
		keys = append(keys, func(at r2.Vec) float64 { return r2.Cross(along, at) })
	}
	return append(keys, func(at r2.Vec) float64 { return math.Atan2(r2.Cross(toward, at), r2.Dot(toward, at)) }, r2.Norm)
}

func (d *dealing) middle(w mission.Visit) r2.Vec {
	if !w.Piece.IsPoint() {
		w = w.Piece.Along(mission.Span{FromM: w.Span.MiddleM(), ToM: w.Span.ToM})
	}
	return r2.Sub(w.In, d.origin)
}

// deal returns a route for each copter with the work of its territory, unmeasured. From the highest
// down, each takes from the end of the order that is further out, all about as much of their range.
func (d *dealing) deal(key func(r2.Vec) float64) (best []mission.Route) {
	const halvings = 20
	keys := make(map[*mission.Piece]float64, len(d.work))
	for _, w := range d.work {
		keys[w.Piece] = key(d.middle(w))
	}
	sorted := slices.SortedStableFunc(slices.Values(d.work), func(a, b mission.Visit) int { return cmp.Compare(keys[a.Piece], keys[b.Piece]) })
	for tooLittle, enough, i := 0.0, 4.0, 0; i < halvings; i++ {
		filled, rest := (tooLittle+enough)/2, slices.Clone(sorted)
		var routes []mission.Route
		for _, s := range slices.Backward(d.shares) {
			if len(rest) > 0 && math.Abs(keys[rest[0].Piece]) < math.Abs(keys[rest[len(rest)-1].Piece]) {
				slices.Reverse(rest)
			}
			count := d.takes(s, filled, rest)
			routes, rest = append(routes, mission.Route{Copter: s.copter, Visits: rest[:count]}), rest[count:]
		}
		if len(rest) > 0 {
			tooLittle = filled
		} else {
			enough, best = filled, routes
		}
	}
	return best
}

// takes counts the visits from the start of some work that fill so much of a share's range.
func (d *dealing) takes(s share, filled float64, work []mission.Visit) int {
	usedM, leastM := 0.0, math.Inf(1)
	for i, w := range work {
		leastM = min(leastM, commuteM(s.copter, w.In, w.In), commuteM(s.copter, w.Out, w.Out))
		if usedM += workM(s.copter, w) + d.betweenM; usedM+s.sorties*(leastM+s.copter.LoweringM()) > filled*s.rangeM {
			return i
		}
	}
	return len(work)
}
