package geo

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// turnM is added for each corner, so that of two equal paths the one with fewer wins.
	turnM = 1e-4
	// mostGreed is that of a search for any way at all.
	mostGreed = 2
	// paceChecks is how often a search checks its pace in the course of its effort.
	paceChecks = 24
)

// manner is how a search goes about it.
type manner struct {
	// greed is the share by which the way on to the goal is overrated. With none the path is
	// the shortest. With a little more than the share that detours add, it is nearly so, and
	// is found in a number of steps that grows with its length rather than with its square.
	greed float64
	// effort, unless it is 0, is about how many steps it may take. Its greed then grows as needed.
	effort int
	// taut passes over the edges that do not bend around their corner. That is much quicker,
	// but it may miss a way through a gap of a few centimetres.
	taut bool
}

// search is A* on the visibility graphs of an airspace. Its queue holds beams as well as
// corners, so it looks only where a path could be short enough; a search over a gonum
// graph would ask for every edge of a corner.
type search struct {
	manner
	viewer
	graphs []*graph
	goal   r2.Vec
	// visits[0] is the start. Each corner that has been reached has one, found by visitOf.
	visits  []visit
	visitOf [2][]int32
	queue   queue
	// steps counts those taken. leftM is the nearest to the goal that it has come, and
	// pacedM the same when its pace was last checked.
	steps         int
	leftM, pacedM float64
	// path is set when the goal has been reached.
	path []r2.Vec
}

// visit is the best known way to the start or to a corner.
type visit struct {
	at     r2.Vec
	flownM float64
	parent int32
	// The start has no corner, and the graph -1.
	graph   int32
	corner  *corner
	settled bool
	// Once it is settled, a path may go on in the fan onward, and the goal is on a bearing.
	onward fan
	goal   bearing
	goalM  float64
}

var searches = sync.Pool{New: func() any { return new(search) }}

// newSearch begins a search between two allowed points. It must be released.
func (a Airspace) newSearch(from, to r2.Vec, m manner) *search {
	s := searches.Get().(*search)
	s.manner, s.goal, s.steps, s.leftM = m, to, 0, math.Inf(1)
	for _, set := range a.sets {
		if set == nil {
			break
		}
		g := set.graph()
		g.forgetIfFull()
		s.graphs = append(s.graphs, g)
	}
	s.visits, s.queue = append(s.visits, visit{at: from, graph: -1}), append(s.queue, entry{})
	return s
}

func (s *search) release() {
	for _, v := range s.visits[1:] {
		s.visitOf[v.graph][v.corner.id] = 0
	}
	s.graphs, s.visits, s.queue, s.path = nil, s.visits[:0], s.queue[:0], nil
	searches.Put(s)
}

// advance takes up to so many steps, and reports whether the search is over.
func (s *search) advance(steps int) (over bool) {
	for ; s.path == nil && len(s.queue) > 0; steps-- {
		if steps == 0 {
			return false
		}
		if s.steps++; s.effort > 0 && s.steps%(s.effort/paceChecks+1) == 0 {
			s.keepPace()
		}
		if e := s.queue.pop(); e.beam != nil {
			s.open(e)
		} else if !s.visits[e.visit].settled {
			s.settle(e.visit)
		}
	}
	return true
}

// keepPace leaves a search alone for a quarter of its effort. From then on it is made greedier
// whenever it comes on too slowly to end within its effort.
func (s *search) keepPace() {
	gainedM, dueM := s.pacedM-s.leftM, s.visits[0].goalM/paceChecks
	if s.pacedM = s.leftM; s.steps < s.effort/4 {
		return
	}
	greed := s.greed
	if gainedM < dueM {
		greed = min(1.4*greed+0.01, mostGreed)
	} else if gainedM > 2*dueM {
		greed /= 1.4
	}
	if greed != s.greed {
		entries := s.queue
		s.queue = s.queue[:0]
		for _, e := range entries {
			e.boundM += (greed - s.greed) * e.onM
			s.queue.push(e)
		}
		s.greed = greed
	}
}

// settle goes straight to the goal from a visit if it can, and else queues its beams.
func (s *search) settle(i int32) {
	v := &s.visits[i]
	v.settled, v.onward = true, allAround
	v.goal, v.goalM = bearingOf(r2.Sub(s.goal, v.at)), Segment{v.at, s.goal}.LengthM()
	s.leftM = min(s.leftM, v.goalM)
	aims := true
	if c := v.corner; c != nil && s.taut {
		v.onward = c.taut(bearingOf(r2.Sub(v.at, s.visits[v.parent].at)))
		aims = v.onward.has(v.goal) || c.inward().has(v.goal)
	}
	if aims && !slices.ContainsFunc(s.graphs, func(g *graph) bool { return g.blocks(Segment{v.at, s.goal}) }) {
		for s.path = []r2.Vec{}; i > 0; i = s.visits[i].parent {
			s.path = append(s.path, s.visits[i].at)
		}
		slices.Reverse(s.path)
		return
	}
	for k, g := range s.graphs {
		switch from := (entry{visit: i, graph: int32(k)}); {
		case from.graph == v.graph:
			s.offer(from, g.beamsFrom(v.corner))
		case len(g.walls.nodes) > 0:
			s.offer(from, g.beamsAt(v.at, v.onward))
		}
	}
}

// offer queues those of some beams in which a path may go on.
func (s *search) offer(from entry, beams []beam) {
	v := &s.visits[from.visit]
	for i := range beams {
		if from.beam = &beams[i]; v.onward.overlaps(from.beam.fan) {
			from.onM = from.beam.onM(r2.Sub(s.goal, v.at), v.goal, v.goalM)
			from.boundM = v.flownM + from.beam.nearM + (1+s.greed)*from.onM
			s.queue.push(from)
		}
	}
}

// open tries the corners in a beam, and queues the beams beyond it.
func (s *search) open(e entry) {
	g, from := s.graphs[e.graph], s.visits[e.visit]
	seen := e.beam.view.Load()
	if seen == nil {
		if seen = s.look(g, from.at, e.beam); from.graph == e.graph {
			e.beam.view.Store(seen)
			g.beams.Add(1)
		}
	}
	if more := int(g.corners.Load()) - len(s.visitOf[e.graph]); more > 0 {
		s.visitOf[e.graph] = append(s.visitOf[e.graph], make([]int32, more)...)
	}
	for _, c := range seen.corners {
		leg, i := Segment{from.at, c.at}, s.visitOf[e.graph][c.id]
		flownM := from.flownM + leg.LengthM() + turnM
		if i > 0 && (s.visits[i].settled || s.visits[i].flownM <= flownM) || !from.onward.has(bearingOf(r2.Sub(leg.B, leg.A))) ||
			len(s.graphs) > 1 && s.graphs[1-e.graph].blocks(leg) {
			continue
		}
		if i == 0 {
			i = int32(len(s.visits))
			s.visits, s.visitOf[e.graph][c.id] = append(s.visits, visit{at: leg.B, graph: e.graph, corner: c}), i
		}
		s.visits[i].flownM, s.visits[i].parent = flownM, e.visit
		onM := Segment{leg.B, s.goal}.LengthM()
		s.queue.push(entry{boundM: flownM + (1+s.greed)*onM, onM: onM, visit: i})
	}
	s.offer(e, seen.beyond)
}

// beamsAt returns beams that cover a fan from a point that is not one of g's corners.
func (g *graph) beamsAt(p r2.Vec, f fan) []beam {
	box := g.walls.nodes[0].box
	nearM := math.Hypot(max(0, box.Min.X-p.X, p.X-box.Max.X), max(0, box.Min.Y-p.Y, p.Y-box.Max.Y))
	beams := make([]beam, int(f.to-f.from)+1)
	step := (f.to - f.from) / bearing(len(beams))
	for i := range beams {
		b := &beams[i]
		b.fan, b.nearM, b.farM = fan{f.from + step*bearing(i), f.from + step*bearing(i+1)}, max(0, nearM-spareM), nearM+firstReach*g.scaleM
	}
	return beams
}
