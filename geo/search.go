package geo

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/spatial/r2"
)

// turnM is added for each corner, so that of two equal paths the one with fewer wins.
const turnM = 1e-4

// manner is how a search goes about it.
type manner struct {
	// greed multiplies the distance to the goal. With 1 the path is the shortest.
	greed float64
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
	// path is set when the goal has been reached.
	path []r2.Vec
}

// visit is the best known way to the start or to a corner.
type visit struct {
	at     r2.Vec
	flownM float64
	parent int32
	// graph and corner say which corner it is; graph is -1 for the start.
	graph, corner int32
	settled       bool
	// Once it is settled, a path may go on in the fan onward, and the goal is on a bearing.
	onward fan
	goal   bearing
	goalM  float64
}

var searches = sync.Pool{New: func() any { return new(search) }}

// newSearch begins a search between two allowed points. It must be released.
func (a Airspace) newSearch(from, to r2.Vec, m manner) *search {
	s := searches.Get().(*search)
	s.manner, s.goal = m, to
	for i, set := range a.sets {
		if set == nil {
			break
		}
		g := set.graph()
		g.forgetIfFull()
		if s.graphs = append(s.graphs, g); len(s.visitOf[i]) < len(g.corners) {
			s.visitOf[i] = make([]int32, len(g.corners))
		}
	}
	s.visits, s.queue = append(s.visits, visit{at: from, graph: -1}), append(s.queue, entry{})
	return s
}

func (s *search) release() {
	for _, v := range s.visits[1:] {
		s.visitOf[v.graph][v.corner] = 0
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
		if e := s.queue.pop(); e.beam != nil {
			s.open(e)
		} else if !s.visits[e.visit].settled {
			s.settle(e.visit)
		}
	}
	return true
}

// settle goes straight to the goal from a visit if it can, and else queues its beams.
func (s *search) settle(i int32) {
	v := &s.visits[i]
	v.settled, v.onward = true, allAround
	v.goal, v.goalM = bearingOf(r2.Sub(s.goal, v.at)), Segment{v.at, s.goal}.LengthM()
	aims := true
	if v.graph >= 0 && s.taut {
		c := &s.graphs[v.graph].corners[v.corner]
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
			s.offer(from, g.beamsFrom(int(v.corner))[:])
		case len(g.corners) > 0:
			s.offer(from, g.beamsAt(v.at, v.onward))
		}
	}
}

// offer queues those of some beams in which a path may go on.
func (s *search) offer(from entry, beams []beam) {
	v := &s.visits[from.visit]
	for i := range beams {
		if from.beam = &beams[i]; v.onward.overlaps(from.beam.fan) {
			outM, onM := from.beam.leastM(r2.Sub(s.goal, v.at), v.goal, v.goalM)
			from.boundM = v.flownM + outM + s.greed*onM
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
			g.kept.Add(1)
		}
	}
	for _, c := range seen.corners {
		leg, i := Segment{from.at, g.corners[c].at}, s.visitOf[e.graph][c]
		flownM := from.flownM + leg.LengthM() + turnM
		if i > 0 && (s.visits[i].settled || s.visits[i].flownM <= flownM) || !from.onward.has(bearingOf(r2.Sub(leg.B, leg.A))) ||
			len(s.graphs) > 1 && s.graphs[1-e.graph].blocks(leg) {
			continue
		}
		if i == 0 {
			i = int32(len(s.visits))
			s.visits, s.visitOf[e.graph][c] = append(s.visits, visit{at: leg.B, graph: e.graph, corner: c}), i
		}
		s.visits[i].flownM, s.visits[i].parent = flownM, e.visit
		s.queue.push(entry{boundM: flownM + s.greed*Segment{leg.B, s.goal}.LengthM(), visit: i})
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

// entry is a visit to settle or, with a beam, one to look from into a graph.
type entry struct {
	// boundM is the least that a path by way of it could come to.
	boundM       float64
	visit, graph int32
	beam         *beam
}

// queue is a binary heap with the least bound first. container/heap would box each entry.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	h, i := *q, len(*q)-1
	for ; i > 0 && e.boundM < h[(i-1)/2].boundM; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

func (q *queue) pop() entry {
	h, n := *q, len(*q)-1
	first, last, i := h[0], h[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && h[child+1].boundM < h[child].boundM {
			child++
		}
		if last.boundM <= h[child].boundM {
			break
		}
		h[i] = h[child]
	}
	h[i], *q = last, h[:n]
	return first
}
