package planner

import (
	"math"

	"github.com/onboard/onboard/planner/internal/engine"
)

// reachSamples is at how many places a line is tried that a cost model puts out of reach.
const reachSamples = 64

// stretch is a part of a line that one route can fly, or one that none can.
type stretch struct {
	fromM, toM float64
	verdict
}

// cutToReach covers a line that no route can fly whole with at most room
// stretches. Each that can be flown is as long as a route of its own allows.
func (s *solver) cutToReach(task, room int) {
	facts := &s.facts[task]
	// Towards the edge of reach pieces get ever shorter. Below this they stop.
	leastM := facts.lengthM
	for _, kind := range s.kinds {
		if kind.RangeM > 0 {
			leastM = min(leastM, kind.RangeM)
		}
	}
	leastM = max(leastM/2000, facts.lengthM/1e6)
	judge := func(fromM, toM float64) verdict { return s.judge(piece{task, fromM, min(toM, facts.lengthM)}) }

	var stretches []stretch
	for fromM := 0.0; fromM < facts.lengthM; {
		next := stretch{fromM, facts.lengthM, judge(fromM, fromM+leastM)}
		switch {
		case s.abandons():
			facts.verdict = verdict{}
			return
		case len(stretches) >= room:
			next.verdict = verdict{reason: FleetFull}
		case next.reason == OutOfRange:
			// A metre along the line takes at most two off the straight flight there and back.
			// A detour may end anywhere, so under a cost model the line is also sampled.
			skipM := next.shortM / 2
			if s.pricers != nil {
				skipM = min(skipM, facts.lengthM/reachSamples)
			}
			next.toM = min(fromM+max(leastM, skipM), facts.lengthM)
			beyond := func(atM float64) bool { return judge(atM, atM+leastM).reason != "" }
			if s.pricers != nil && next.toM < facts.lengthM && !beyond(next.toM) {
				_, next.toM = bisect(fromM, next.toM, leastM, beyond)
			}
		case next.reason != "":
			next.toM = min(fromM+leastM, facts.lengthM)
		case judge(fromM, facts.lengthM).reason != "":
			next.toM, _ = bisect(fromM+leastM, facts.lengthM, leastM/100, func(toM float64) bool { return judge(fromM, toM).reason == "" })
		}
		if last := len(stretches) - 1; last >= 0 && next.reason != "" && stretches[last].reason == next.reason {
			stretches[last].toM = next.toM
		} else {
			stretches = append(stretches, next)
		}
		fromM = next.toM
	}

	facts.verdict, facts.stretches = verdict{}, stretches
	for i := range stretches {
		st := &stretches[i]
		if st.reason == OutOfRange {
			st.needsM = s.rangeForStretch(piece{task, st.fromM, st.toM}, leastM)
		}
		if st.reason != "" && !s.Tasks[task].Partial && st.needsM >= facts.needsM {
			facts.verdict, facts.stretches = st.verdict, nil
		}
	}
}

// bisect narrows the step from a distance that holds to a greater one that does not.
func bisect(holdsM, failsM, withinM float64, holds func(atM float64) bool) (lastM, firstM float64) {
	for failsM-holdsM > withinM {
		if middleM := (holdsM + failsM) / 2; holds(middleM) {
			holdsM = middleM
		} else {
			failsM = middleM
		}
	}
	return holdsM, failsM
}

// rangeForStretch is the range that takes a piece of leastM to the farthest
// point of a stretch, which is one of its vertices, and back.
func (s *solver) rangeForStretch(p piece, leastM float64) float64 {
	job := s.job(piece{p.task, p.fromM, min(p.fromM+leastM, p.toM)})
	job.LengthM = 2 * leastM
	needsM := 0.0
	for _, at := range s.appendPath(nil, p) {
		job.A, job.B = at, at
		// With no path it has no heading, so it is priced with a stop at each end.
		course := engine.Course{Task: p.task}
		bestM := math.Inf(1)
		for _, kind := range s.kinds {
			if costM, demand := kind.Alone(&job, &course); demand <= kind.Capacity && !kind.Barred.Has(p.task) {
				bestM = min(bestM, costM+kind.OverheadM)
			}
		}
		if !math.IsInf(bestM, 1) {
			needsM = max(needsM, bestM)
		}
	}
	return needsM
}
