package geo

import (
	"cmp"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// furthestExitM bounds the search for a way out of a zone.
	furthestExitM = 50e3
	// mostKeptWays bounds the memory of an airspace's latest answers.
	mostKeptWays = 8192
)

// Path returns the turning points of the shortest way from one point to another, and
// whether there is one. The way back is the same.
//
// It turns only at a few corners around each bend of a margin, which stand up to a few
// metres, or 2% of its radius, off it. It may miss a gap of under half a metre between two
// margins, or of a few metres between zones that were given to separate calls of With.
//
// An end that is outside the airspace is joined to it by one straight leg, the shortest
// that crosses no other zone.
func (a Airspace) Path(from, to r2.Vec) ([]r2.Vec, bool) {
	return a.path(from, to, manner{effort: a.effort, taut: true})
}

// Connects reports whether Path would find a way. Among many zones it is much quicker.
func (a Airspace) Connects(from, to r2.Vec) bool {
	_, ok := a.path(from, to, manner{greed: mostGreed, taut: true})
	return ok
}

// question is what a way was asked for, and answer what was found.
type (
	question struct {
		Segment
		manner
	}
	answer struct {
		corners []r2.Vec
		ok      bool
	}
)

// answers holds the latest that an airspace has given.
type answers struct {
	mu    sync.Mutex
	known map[question]answer
}

func (k *answers) get(q question) (answer, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	found, known := k.known[q]
	return found, known
}

func (k *answers) put(q question, found answer) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.known == nil || len(k.known) >= mostKeptWays {
		k.known = map[question]answer{}
	}
	k.known[q] = found
}

func (a Airspace) path(from, to r2.Vec, m manner) ([]r2.Vec, bool) {
	// Searches that all run eastward also share more of their beams.
	if to.X < from.X || to.X == from.X && to.Y < from.Y {
		back, ok := a.path(to, from, m)
		slices.Reverse(back)
		return back, ok
	}
	q := question{Segment{from, to}, m}
	if a.Clear(q.Segment) {
		return nil, true
	}
	kept := &cmp.Or(a.sets[1], a.sets[0]).answers
	found, known := kept.get(q)
	if !known && !a.stopped() {
		if found.corners, found.ok = a.find(from, to, m); !a.stopped() {
			kept.put(q, found)
		}
	}
	return slices.Clone(found.corners), found.ok
}

// find returns the corners between two points, with the ways out of the zones that they are in.
func (a Airspace) find(from, to r2.Vec, m manner) ([]r2.Vec, bool) {
	start, ok := a.exit(from)
	if !ok {
		return nil, false
	}
	goal, ok := a.exit(to)
	if !ok {
		return nil, false
	}
	path, ok := a.between(start, goal, m)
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

// between returns the corners between two allowed points. The way around the zones that
// are shared with other airspaces may be known already, and serves if the added ones allow it.
func (a Airspace) between(start, goal r2.Vec, m manner) ([]r2.Vec, bool) {
	if a.sets[1] == nil {
		return a.search(start, goal, m)
	}
	shared, added := a, a.sets[1].graph()
	shared.sets[1] = nil
	corners, ok := shared.path(start, goal, m)
	points := slices.Concat([]r2.Vec{start}, corners, []r2.Vec{goal})
	for i, p := range points[1:] {
		if ok && added.blocks(Segment{points[i], p}) {
			return a.search(start, goal, m)
		}
	}
	return corners, ok
}

// search is between, from scratch.
//
// To learn that there is no way, a search must visit all that it can reach. So one that takes
// long looks for a barrier, and is joined by one from the goal, which soon ends if a gap too
// narrow to pass shuts the goal in.
func (a Airspace) search(start, goal r2.Vec, m manner) ([]r2.Vec, bool) {
	const steps = 1000
	ahead, back := a.newSearch(start, goal, m), a.newSearch(goal, start, manner{greed: mostGreed, taut: m.taut})
	defer ahead.release()
	defer back.release()
	for round := 0; !a.stopped() && !ahead.advance(steps) && (!back.advance(steps/2) || back.path != nil); round++ {
		if round == 1 && back.path == nil && isBarred(ahead.graphs, Segment{start, goal}) {
			return nil, false
		}
	}
	if ahead.path == nil && m.taut {
		m.taut = false
		return a.search(start, goal, m)
	}
	return ahead.path, ahead.path != nil
}
