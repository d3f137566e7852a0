package anneal

import (
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// removeStrings pools runs of consecutive jobs that pass near the seed, as in
// Christiaens and Vanden Berghe's slack induction by string removals. Here one
// route may lose several strings, since it may be the only one.
func (w *Annealer) removeStrings(seed int32, strings, longest int) {
	w.ResetVisited()
	sameRoute := w.Chance(sameRouteChance)
	if w.removeStringAt(seed, longest) {
		strings--
	}
	for pass := range 2 {
		for _, end := range w.Near.Of(seed) {
			if strings <= 0 {
				return
			}
			v := end >> 1
			r := w.Nodes[v].Route
			if r == engine.None || pass == 0 && w.Visited[w.Head(r)] == w.Mark && !sameRoute {
				continue
			}
			if w.removeStringAt(v, longest) {
				strings--
			}
		}
	}
}

// removeStringAt removes a string through job v, or through an end of the leg
// that v rides. Sometimes a part in the middle is spared.
func (w *Annealer) removeStringAt(v int32, longest int) bool {
	if nd := &w.Nodes[v]; nd.Pose == engine.Riding {
		leg := nd.Prev
		if v = leg; v >= w.N || w.Chance(0.5) && w.Nodes[leg].Next < w.N {
			v = w.Nodes[leg].Next
		}
		if v >= w.N {
			w.DropRiders(leg)
			return true
		}
	}
	if !w.Listed(v) {
		return false
	}
	r := w.Nodes[v].Route
	w.Visited[w.Head(r)] = w.Mark
	jobs := int(w.Routes[r].Jobs)
	length, spared := 1+w.Below(min(jobs, longest)), 0
	if length > 1 && length < jobs && w.Chance(splitChance) {
		spared = min(1+int(math.Log(1-w.Uniform())/-splitEnd), jobs-length, longestSpared)
	}
	c, size := w.chainAround(v, length+spared)
	if spared == 0 || size < spared+2 {
		w.removeChain(c)
		return true
	}
	front := engine.Chain{First: c.First, Last: w.step(c.First, w.Below(size-spared-1))}
	back := engine.Chain{First: w.step(front.Last, spared+1), Last: c.Last}
	w.removeChain(front)
	w.removeChain(back)
	return true
}

// chainAround returns a chain of up to size jobs with v at a random place in it.
func (w *Annealer) chainAround(v int32, size int) (engine.Chain, int) {
	c, count := engine.Chain{First: v, Last: v}, 1
	for back := w.Below(size); back > 0 && w.Nodes[c.First].Prev < w.N; back-- {
		c.First, count = w.Nodes[c.First].Prev, count+1
	}
	for count < size && w.Nodes[c.Last].Next < w.N {
		c.Last, count = w.Nodes[c.Last].Next, count+1
	}
	for count < size && w.Nodes[c.First].Prev < w.N {
		c.First, count = w.Nodes[c.First].Prev, count+1
	}
	return c, count
}

func (w *Annealer) step(v int32, steps int) int32 {
	for range steps {
		v = w.Nodes[v].Next
	}
	return v
}

func (w *Annealer) removeChain(c engine.Chain) {
	w.Gaps = append(w.Gaps, w.Nodes[c.First].Prev)
	w.Remove(c.First, c.Last)
}
