package geo

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// furthestExitM bounds the search for a way out of a zone.
	furthestExitM = 50e3
	// hasty is the greed of a search for any way at all.
	hasty = 3
)

// Path returns the turning points of the shortest way from one point to another, and
// whether there is one. It turns only at a few corners around each bend of a margin,
// which stand up to a few metres, or 2% of its radius, off it. It may miss a gap
// of under half a metre between two margins, or of a few metres between zones that were given
// to separate calls of With. The way back is the same.
//
// An end that is outside the airspace is joined to it by one straight leg, the shortest
// that crosses no other zone.
func (a Airspace) Path(from, to r2.Vec) ([]r2.Vec, bool) { return a.path(from, to, 1) }

// Connects reports whether Path would find a way. Among many zones it is much quicker.
func (a Airspace) Connects(from, to r2.Vec) bool {
	_, ok := a.path(from, to, hasty)
	return ok
}

func (a Airspace) path(from, to r2.Vec, greed float64) ([]r2.Vec, bool) {
	// Searches that all run eastward also share more of their beams.
	if to.X < from.X || to.X == from.X && to.Y < from.Y {
		back, ok := a.path(to, from, greed)
		slices.Reverse(back)
		return back, ok
	}
	if a.Clear(Segment{from, to}) {
		return nil, true
	}
	start, ok := a.exit(from)
	if !ok {
		return nil, false
	}
	goal, ok := a.exit(to)
	if !ok {
		return nil, false
	}
	path, ok := a.between(start, goal, manner{greed, true})
	if ok && start != from {
		path = slices.Insert(path, 0, start)
	}
	if ok && goal != to {
		path = append(path, goal)
	}
	return path, ok
}

func (a Airspace) exit(p r2.Vec) (r2.Vec, bool) {
	return a.nearest(p, furthestExitM, func(q r2.Vec) bool { return a.Leaves(Segment{p, q}) })
}

// between returns the corners between two allowed points.
//
// To learn that there is no way, a search must visit all that it can reach. So one that takes
// long looks for a barrier, and is joined by one from the goal, which soon ends if a gap too
// narrow to pass shuts the goal in.
func (a Airspace) between(start, goal r2.Vec, m manner) ([]r2.Vec, bool) {
	const steps = 1000
	ahead, back := a.newSearch(start, goal, m), a.newSearch(goal, start, manner{hasty, m.taut})
	defer ahead.release()
	defer back.release()
	for round := 0; !ahead.advance(steps) && (!back.advance(steps/2) || back.path != nil); round++ {
		if a.stopped() || round == 1 && back.path == nil && isBarred(ahead.graphs, Segment{start, goal}) {
			return nil, false
		}
	}
	if ahead.path == nil && m.taut {
		return a.between(start, goal, manner{greed: m.greed})
	}
	return ahead.path, ahead.path != nil
}
