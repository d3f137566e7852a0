package sortie

import (
	"cmp"
	"fmt"
	"slices"
)

// mopUp finds a place for the work that routes leave out: in them, or in further
// sorties of the copters that have fewest. It returns what no sortie can do.
func (p *planning) mopUp(earlier, routes []route, work []visit, sortie int) ([]route, []leftover) {
	if rest := remaining(work, routes); len(rest)*len(routes) < 100_000 {
		p.fill(routes, rest, nil)
	}
	var left []leftover
	flown := tally(slices.Concat(earlier, routes))
	rest := remaining(work, routes)
	for len(rest) > 0 && !p.cancelled() {
		w := rest[0]
		if len(routes) >= maxSorties {
			left, rest = append(left, leftover{w.job.target, w.span, cause{kind: OverLimit, text: fmt.Sprintf("is past the limit of %d sorties", maxSorties)}}), rest[1:]
			continue
		}
		one := p.open(w, flown, sortie)
		switch {
		case one != nil:
			p.fill(one, nearest(remaining(rest[1:], one), w), nil)
			flown[one[0].copter]++
			routes, rest = append(routes, one[0]), remaining(rest, one)
		case w.job.split && w.span.LengthM() > shortestPieceM:
			// Neither end is in reach, but something between them may be.
			near, far := w.cut(w.span, w.span.LengthM()/2)
			rest = slices.Replace(rest, 0, 1, near, far)
		default:
			left, rest = append(left, leftover{w.job.target, w.span, p.whyLeft(w)}), rest[1:]
		}
	}
	return routes, left
}

// open returns a new route with all or part of work, for the able copter with
// the fewest missions, or nil.
func (p *planning) open(w visit, flown map[*copter]int, firstSortie int) []route {
	for _, c := range slices.SortedStableFunc(slices.Values(p.workers), func(a, b *copter) int { return cmp.Compare(flown[a], flown[b]) }) {
		for sortie := min(1, firstSortie+flown[c]); sortie <= 1 && c.launches; sortie++ {
			one := []route{{copter: c, sortie: sortie}}
			if p.fill(one, []visit{w}, nil); one[0].flies() {
				return one
			}
		}
	}
	return nil
}

// nearest returns the work most worth trying in a route that goes to w.
func nearest(work []visit, w visit) []visit {
	const most = 200
	work = work[:min(len(work), 5*most)]
	order, awayM := make([]int, len(work)), make([]float64, len(work))
	for i, v := range work {
		order[i], awayM[i] = i, min(distanceM(v.in, w.in), distanceM(v.out, w.in))
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(work[a].job.rank-work[b].job.rank, cmp.Compare(awayM[a], awayM[b]), a-b)
	})
	near := make([]visit, min(len(work), most))
	for i := range near {
		near[i] = work[order[i]]
	}
	return near
}

// whyLeft explains work for which no sortie could be opened.
func (p *planning) whyLeft(w visit) cause {
	why, possible := p.alone(w)
	switch {
	case possible: // but only by a copter in the air, and that has other work
		return p.farCause(w.job, p.plane.Unproject(w.in))
	case why.needsM > 0 && w.job.split:
		why.needsM += slices.MaxFunc(p.workers, func(a, b *copter) int {
			return cmp.Compare(a.reservePercent(), b.reservePercent())
		}).rangeFor(2 * shortestPieceM)
	}
	return why
}
