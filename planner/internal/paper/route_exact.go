package paper

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// exactJobs is the longest tour that bestOrder is given: under a millisecond.
const exactJobs = 10

// bestOrder returns the shortest order and directions of a tour's jobs for their
// present touch points, by Held and Karp's dynamic programme over subsets.
func bestOrder(m *engine.Model, slot *engine.Slot, tour []engine.Stop) []engine.Stop {
	// A way is a job flown in one direction.
	type way struct {
		stop    engine.Stop
		bit     int
		in, out r2.Vec
	}
	var ways []way
	for i, stop := range tour {
		job := &m.Jobs[stop.Job]
		for _, reversed := range [2]bool{false, true} {
			if !reversed || job.Line && !job.OneWay {
				stop.Reversed = reversed
				in, out, _ := job.Flown(reversed, stop.Touch)
				ways = append(ways, way{stop, 1 << i, in, out})
			}
		}
	}
	// rest[done][i] is the shortest flight home from way i with the set done flown.
	all := 1<<len(tour) - 1
	rest := make([]float64, (all+1)*len(ways))
	bestNext := func(from r2.Vec, done int) (lengthM float64, next int) {
		if done == all {
			return engine.Distance(from, slot.End), engine.None
		}
		lengthM = engine.Infinity
		for i := range ways {
			if w := &ways[i]; done&w.bit == 0 {
				if m := engine.Distance(from, w.in) + rest[(done|w.bit)*len(ways)+i]; m < lengthM {
					lengthM, next = m, i
				}
			}
		}
		return lengthM, next
	}
	for done := all; done > 0; done-- {
		for i := range ways {
			if done&ways[i].bit != 0 {
				rest[done*len(ways)+i], _ = bestNext(ways[i].out, done)
			}
		}
	}
	order := make([]engine.Stop, 0, len(tour))
	for from, done := slot.Start, 0; done != all; {
		_, i := bestNext(from, done)
		order, from, done = append(order, ways[i].stop), ways[i].out, done|ways[i].bit
	}
	return order
}
