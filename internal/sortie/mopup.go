package sortie

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// mopUp finds a place for the work that routes leave out: in them, or in further
// sorties of the copters that have fewest. It returns what no sortie can do.
func (p *planning) mopUp(earlier, routes []mission.Route, work []mission.Visit, sortie int) ([]mission.Route, []leftover) {
	if rest := mission.Remaining(work, routes); len(rest)*len(routes) < 100_000 {
		p.fill(routes, rest, nil)
	}
	var left []leftover
	flown := mission.Tally(slices.Concat(earlier, routes))
	rest := mission.Remaining(work, routes)
	for len(rest) > 0 && !p.cancelled() {
		w := rest[0]
		if len(routes) >= maxSorties {
			left, rest = append(left, leftover{w.Piece.Target, w.Span, cause{kind: OverLimit, text: fmt.Sprintf("is past the limit of %d sorties", maxSorties)}}), rest[1:]
			continue
		}
		one := p.open(w, flown, sortie)
		switch {
		case one != nil:
			p.fill(one, nearest(mission.Remaining(rest[1:], one), w), nil)
			flown[one[0].Copter]++
			routes, rest = append(routes, one[0]), mission.Remaining(rest, one)
		case w.Piece.Split && w.Span.LengthM() > shortestPieceM:
			// Neither end is in reach, but something between them may be.
			near, far := cutVisit(w, w.Span, w.Span.LengthM()/2)
			rest = slices.Replace(rest, 0, 1, near, far)
		default:
			left, rest = append(left, leftover{w.Piece.Target, w.Span, p.whyLeft(w)}), rest[1:]
		}
	}
	return routes, left
}

// open returns a new route with all or part of work, for the able copter with
// the fewest missions, or nil.
func (p *planning) open(w mission.Visit, flown map[*mission.Copter]int, firstSortie int) []mission.Route {
	for _, c := range slices.SortedStableFunc(slices.Values(p.workers), func(a, b *mission.Copter) int { return cmp.Compare(flown[a], flown[b]) }) {
		for sortie := min(1, firstSortie+flown[c]); sortie <= 1 && c.Launches; sortie++ {
			one := []mission.Route{{Copter: c, Sortie: sortie}}
			if p.fill(one, []mission.Visit{w}, nil); one[0].Flies() {
				return one
			}
		}
	}
	return nil
}

// nearest returns the work most worth trying in a route that goes to w.
func nearest(work []mission.Visit, w mission.Visit) []mission.Visit {
	const most = 200
	work = work[:min(len(work), 5*most)]
	order, awayM := make([]int, len(work)), make([]float64, len(work))
	for i, v := range work {
		order[i], awayM[i] = i, min(distanceM(v.In, w.In), distanceM(v.Out, w.In))
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(work[a].Piece.Rank-work[b].Piece.Rank, cmp.Compare(awayM[a], awayM[b]), a-b)
	})
	near := make([]mission.Visit, min(len(work), most))
	for i := range near {
		near[i] = work[order[i]]
	}
	return near
}

// whyLeft explains work for which no sortie could be opened.
func (p *planning) whyLeft(w mission.Visit) cause {
	why, possible := p.alone(w)
	switch {
	case possible: // but only by a copter in the air, and that has other work
		return p.farCause(w.Piece, p.site.Plane.Unproject(w.In))
	case why.needsM > 0 && w.Piece.Split:
		why.needsM += slices.MaxFunc(p.workers, func(a, b *mission.Copter) int {
			return cmp.Compare(a.RangeFor(0), b.RangeFor(0))
		}).RangeFor(2 * shortestPieceM)
	}
	return why
}
