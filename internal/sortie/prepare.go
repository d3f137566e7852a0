package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

const (
	// insetM is how far inside a disk its waypoint lies: ArduCopter cuts up to
	// 2 m inside a corner, and tracks to about 1 m.
	insetM = 3
	// leadInM is how early a partly flown line is taken up again.
	leadInM = 4
	// sliverM is how far the edge of what can be flown may move from plan to plan,
	// as it does with a copter's home at each arming.
	sliverM = 5
	// longestLegM is the longest piece of a line that is taken to be straight
	// in the plane.
	longestLegM = 20e3
	// longestHoldS is the most that an autopilot stores.
	longestHoldS = math.MaxUint16
)

// prepare turns targets into jobs, highest priority first, and leaves what no
// copter can fly.
func (p *planning) prepare(targets []mission.Target) []visit {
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
		case lengthM > mission.EpsilonM && len(mission.Span{FromM: 0, ToM: lengthM}.Without(t.Flown)) == 0:
		case reason != "" && lengthM > mission.EpsilonM:
			for _, s := range (mission.Span{FromM: 0, ToM: lengthM}).Without(t.Flown) {
				p.leave(t, s, cause{text: reason})
			}
		case reason != "":
			p.leave(t, mission.Span{}, cause{text: reason})
		case lengthM > mission.EpsilonM:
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
			p.leave(j.target, j.span, cause{kind: OverLimit, text: fmt.Sprintf("is past the limit of %d points and lines", planner.MaxTasks)})
		}
	}
	return work
}

// pointJobs returns the job for a point, if it has one.
func (p *planning) pointJobs(t *mission.Target) []*job {
	unfenced := job{target: t, height: p.heightOf(t), radiusM: max(0, t.RadiusM-insetM), holdS: math.Ceil(max(0, t.Hover.Seconds()))}
	if t.RadiusM < insetM {
		unfenced.holdS = max(unfenced.holdS, 1)
	}
	if geo.DistanceM(p.origin, t.Path[0])-unfenced.radiusM > p.radiusM {
		p.leave(t, mission.Span{}, p.farCause(&unfenced, t.Path[0]))
		return nil
	}
	unfenced.centre = p.plane.Project(t.Path[0])
	j := p.seenWithin(p.fence, unfenced)
	if j == nil {
		p.leave(t, mission.Span{}, p.fenceCause(unfenced.centre))
		return nil
	}
	if len(j.fencedOut) > 0 {
		// If that disk suits no copter, another part of the target's may suit one.
		able := p.able(&unfenced)
		for i := 0; j == nil || len(p.able(j)) == 0; i++ {
			if i == len(able) {
				p.leave(t, mission.Span{}, p.ownFenceCause(able, unfenced.centre))
				return nil
			}
			j = p.seenWithin(able[i].fence, unfenced)
		}
	}
	if why, ok := p.flyable(j); !ok {
		p.leave(t, mission.Span{}, why)
		return nil
	}
	return []*job{j}
}

// seenWithin returns a point's job with its disk cut down to what a fence allows, or nil.
func (p *planning) seenWithin(f *fence, j job) *job {
	allowed, ok := f.Nearest(j.centre, j.radiusM)
	if !ok {
		// A copter that stops needs less of an inset.
		allowed, ok = f.Nearest(j.centre, j.target.RadiusM-1)
		j.holdS = max(j.holdS, 1)
	}
	if !ok {
		return nil
	}
	j.centre, j.radiusM = allowed, max(0, f.RoomM(allowed, max(0, j.radiusM-distanceM(j.centre, allowed))+mission.StillM)-mission.StillM)
	for _, c := range p.workers {
		if c.hasOwnFence() {
			if _, ok := j.nearestIn(c.fence.Airspace, j.centre); !ok {
				j.fencedOut = append(j.fencedOut, c)
			}
		}
	}
	return &j
}

// lineJobs returns the stretches of a line that are unflown, allowed and in reach.
func (p *planning) lineJobs(t *mission.Target, lengthM float64) []*job {
	line := p.newCutter(job{target: t, height: p.heightOf(t), split: !p.WholeLines || len(t.Path)+3 > p.fewestItems()})
	atM := 0.0
	for i, to := range t.Path[1:] {
		stepM := geo.DistanceM(t.Path[i], to)
		if stepM > 0 {
			line.segment(t.Path[i], to, mission.Span{FromM: atM, ToM: atM + stepM})
		}
		atM += stepM
	}
	line.cutAtOwnFences()
	var jobs []*job
	open := mission.Span{FromM: 0, ToM: lengthM}.Without(t.Flown)
	for i, unflown := range open {
		if unflown.LengthM() <= mission.SeamM && len(t.Flown) > 0 {
			continue
		}
		leadIn := mission.Span{FromM: unflown.FromM - leadInM, ToM: unflown.ToM + leadInM}
		if i > 0 {
			leadIn.FromM = max(leadIn.FromM, open[i-1].ToM)
		}
		if i+1 < len(open) {
			leadIn.ToM = min(leadIn.ToM, open[i+1].FromM)
		}
		for _, gap := range line.gaps {
			if s, ok := gap.span.Within(unflown); ok {
				p.leave(t, s, gap.cause)
			}
		}
		for _, run := range line.runs {
			s, ok := run.span.Within(unflown)
			if !ok {
				continue
			}
			if why, ok := line.sliver(s, unflown, lengthM); ok {
				p.leave(t, s, why)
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

// sliver reports whether a stretch of an unflown span is left with a gap that it
// borders on: if it is too short to be credited, or a few metres beside flown line.
func (c *cutter) sliver(s, unflown mission.Span, lengthM float64) (cause, bool) {
	besideFlown := s.FromM == unflown.FromM && s.FromM > 0 || s.ToM == unflown.ToM && s.ToM < lengthM
	if (s.LengthM() <= mission.SeamM || besideFlown && s.LengthM() < sliverM) && !c.underWay(s) {
		for _, gap := range c.gaps {
			if g, ok := gap.span.Within(unflown); ok && max(g.FromM-s.ToM, s.FromM-g.ToM) <= 10*mission.EpsilonM {
				return gap.cause, true
			}
		}
	}
	return cause{}, false
}

// underWay reports whether a copter in the air has some of a stretch in its mission.
func (c *cutter) underWay(s mission.Span) bool {
	does := func(w mission.Work) bool {
		_, overlaps := w.Span.Within(s)
		return overlaps && w.Target == c.line.target.ID
	}
	return slices.ContainsFunc(c.workers, func(k *copter) bool {
		return k.flying(0) && slices.ContainsFunc(k.Current, func(step mission.Step) bool { return slices.ContainsFunc(step.Work, does) })
	})
}

// part returns the job for a span of a run, with as much of leadIn as the run
// has before its next vertex.
func (j *job) part(s, leadIn mission.Span) *job {
	outer, _ := leadIn.Within(j.span)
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
