package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/planner"
)

const (
	// insetM is how far inside a disk its waypoint lies: ArduCopter cuts up to
	// 2 m inside a corner, and tracks to about 1 m.
	insetM = 3
	// leadInM is how early a partly flown line is taken up again.
	leadInM = 4
	// longestLegM is the longest piece of a line that is taken to be straight
	// in the plane.
	longestLegM = 20e3
	// longestHoldS is the most that an autopilot stores.
	longestHoldS = math.MaxUint16
)

// prepare turns targets into jobs, highest priority first, and leaves what no
// copter can fly.
func (p *planning) prepare(targets []Target) []visit {
	var jobs []*job
	seen := make(map[string]bool, len(targets))
	for i := range targets {
		t := &targets[i]
		if seen[t.ID] {
			continue
		}
		seen[t.ID] = true
		lengthM, reason := t.LengthM(), p.refusal(t)
		switch {
		case lengthM > hairM && len(Span{0, lengthM}.without(t.Flown)) == 0:
		case reason != "" && lengthM > hairM:
			for _, s := range (Span{0, lengthM}).without(t.Flown) {
				p.leave(t, s, cause{text: reason})
			}
		case reason != "":
			p.leave(t, Span{}, cause{text: reason})
		case lengthM > hairM:
			jobs = append(jobs, p.lineJobs(t, lengthM)...)
		default:
			jobs = append(jobs, p.pointJobs(t)...)
		}
	}
	slices.SortStableFunc(jobs, func(a, b *job) int { return cmp.Compare(b.target.Priority, a.target.Priority) })
	var work []visit
	for i, j := range jobs {
		if i > 0 && j.target.Priority != jobs[i-1].target.Priority {
			p.lowestRank++
		}
		if j.rank = p.lowestRank; i < planner.MaxTasks {
			work = append(work, j.whole())
		} else {
			p.leave(j.target, j.span, cause{text: fmt.Sprintf("is past the limit of %d points and lines", planner.MaxTasks)})
		}
	}
	return work
}

// refusal says why no part of a target can be flown, wherever it is.
func (p *planning) refusal(t *Target) string {
	h := p.heightOf(t)
	switch {
	case t.Refusal != "":
		return t.Refusal
	case len(t.Path) == 0 || slices.ContainsFunc(t.Path, func(at geo.Position) bool { return at.Check() != nil }):
		return "is not a place on Earth"
	case !finite(h.m+t.RadiusM+t.TriggerM) || t.Hover.Seconds() > longestHoldS:
		return "has an altitude, radius or hover that cannot be flown"
	}
	lowestM, highestM := math.Inf(1), math.Inf(-1)
	for _, c := range p.copters {
		if c.Role == Reserved {
			continue
		}
		if c.reaches(h) {
			return ""
		}
		lowestM, highestM = min(lowestM, c.lowestUpM(h)), max(highestM, c.lowestUpM(h))
	}
	switch {
	case lowestM > p.CeilingM:
		return fmt.Sprintf("is %.0f m up, above the ceiling of %g m", math.Ceil(lowestM), p.CeilingM)
	case highestM <= 0:
		return fmt.Sprintf("is %.0f m below home: check its altitude and home's", math.Abs(highestM))
	case len(p.workers) == 0:
		return "has no copter that may take off"
	}
	return fmt.Sprintf("has no layer under the ceiling of %g m", p.CeilingM)
}

// pointJobs returns the job for a point, if it has one.
func (p *planning) pointJobs(t *Target) []*job {
	j := &job{target: t, height: p.heightOf(t), radiusM: max(0, t.RadiusM-insetM), holdS: math.Ceil(max(0, t.Hover.Seconds()))}
	if t.RadiusM < insetM {
		j.holdS = max(j.holdS, 1)
	}
	if geo.DistanceM(p.origin, t.Path[0])-j.radiusM > p.radiusM {
		p.leave(t, Span{}, p.farCause(j.height, t.Path[0], j.holdS))
		return nil
	}
	centre := p.plane.Project(t.Path[0])
	allowed, ok := p.fence.Nearest(centre, j.radiusM)
	if !ok {
		// A copter that stops needs less of an inset.
		allowed, ok = p.fence.Nearest(centre, t.RadiusM-1)
		j.holdS = max(j.holdS, 1)
	}
	if !ok {
		p.leave(t, Span{}, p.fenceCause(centre))
		return nil
	}
	j.centre = allowed
	j.radiusM = max(0, p.fence.RoomM(allowed, max(0, j.radiusM-distanceM(centre, allowed))+stillM)-stillM)
	if why, ok := p.flyable(j); !ok {
		p.leave(t, Span{}, why)
		return nil
	}
	return []*job{j}
}

// lineJobs returns the stretches of a line that are unflown, allowed and in reach.
func (p *planning) lineJobs(t *Target, lengthM float64) []*job {
	h := p.heightOf(t)
	line := cutter{planning: p, target: t, height: h, reaches: p.reaches(h)}
	line.split = !p.WholeLines || len(t.Path)+3 > p.fewestItems()
	atM := 0.0
	for i, to := range t.Path[1:] {
		stepM := geo.DistanceM(t.Path[i], to)
		if stepM > 0 {
			line.segment(t.Path[i], to, Span{atM, atM + stepM})
		}
		atM += stepM
	}
	var jobs []*job
	open := Span{0, lengthM}.without(t.Flown)
	for i, unflown := range open {
		leadIn := Span{unflown.FromM - leadInM, unflown.ToM + leadInM}
		if i > 0 {
			leadIn.FromM = max(leadIn.FromM, open[i-1].ToM)
		}
		if i+1 < len(open) {
			leadIn.ToM = min(leadIn.ToM, open[i+1].FromM)
		}
		for _, gap := range line.gaps {
			if s, ok := gap.span.within(unflown); ok {
				p.leave(t, s, gap.cause)
			}
		}
		for _, run := range line.runs {
			s, ok := run.span.within(unflown)
			if !ok {
				continue
			}
			j := run.part(s, leadIn)
			if why, ok := p.flyable(j); ok {
				jobs = append(jobs, j)
			} else {
				p.leave(t, s, why)
			}
		}
	}
	return jobs
}

// part returns the job for a span of a run, with as much of leadIn as the run
// has before its next vertex.
func (j *job) part(s, leadIn Span) *job {
	outer, _ := leadIn.within(j.span)
	first, end := j.inner(s)
	if first > 0 {
		outer.FromM = max(outer.FromM, min(s.FromM, j.atM[first-1]))
	}
	if end < len(j.atM) {
		outer.ToM = min(outer.ToM, max(s.ToM, j.atM[end]))
	}
	part := *j
	part.span = s
	part.path = slices.Concat([]r2.Vec{j.pointAt(outer.FromM)}, j.path[first:end], []r2.Vec{j.pointAt(outer.ToM)})
	part.atM = slices.Concat([]float64{outer.FromM}, j.atM[first:end], []float64{outer.ToM})
	return &part
}

func (p *planning) fewestItems() int {
	fewest := math.MaxInt
	for _, c := range p.workers {
		fewest = min(fewest, c.workItems())
	}
	return fewest
}
