package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/planner"
)

const (
	// insetM is how far inside a disk its waypoint lies: ArduCopter cuts up to
	// 2 m inside a corner, and tracks to about 1 m.
	insetM = 3
	// sliverM is how far the edge of what can be flown may move from plan to plan,
	// as it does with a copter's home at each arming.
	sliverM = 5
	// longestLegM is the longest piece of a line that is taken to be straight
	// in the plane.
	longestLegM = 20e3
	// longestHoldS is the most that an autopilot stores.
	longestHoldS = math.MaxUint16
)

// prepare turns targets into pieces, highest priority first, and leaves what no
// copter can fly.
func (p *planning) prepare(targets []mission.Target) []mission.Visit {
	var pieces []*mission.Piece
	seen := make(map[string]bool, len(targets))
	for i := range targets {
		t := &targets[i]
		if seen[t.ID] || p.cancelled() {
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
			pieces = append(pieces, p.linePieces(t, lengthM)...)
		default:
			pieces = append(pieces, p.pointPieces(t)...)
		}
	}
	slices.SortStableFunc(pieces, func(a, b *mission.Piece) int { return cmp.Compare(b.Target.Priority, a.Target.Priority) })
	var work []mission.Visit
	for i, j := range pieces {
		if i > 0 && j.Target.Priority != pieces[i-1].Target.Priority {
			p.lowestRank++
		}
		if j.Rank = p.lowestRank; i < planner.MaxTasks {
			work = append(work, j.Whole())
		} else {
			p.leave(j.Target, j.Span, cause{kind: OverLimit, text: fmt.Sprintf("is past the limit of %d points and lines", planner.MaxTasks)})
		}
	}
	return work
}

// pointPieces returns the piece for a point, if it has one.
func (p *planning) pointPieces(t *mission.Target) []*mission.Piece {
	unfenced := mission.Piece{Target: t, Height: p.site.HeightOf(t), RadiusM: max(0, t.RadiusM-insetM), HoldS: math.Ceil(max(0, t.Hover.Seconds()))}
	if t.RadiusM < insetM {
		unfenced.HoldS = max(unfenced.HoldS, 1)
	}
	if geo.DistanceM(p.origin, t.Path[0])-unfenced.RadiusM > p.radiusM {
		p.leave(t, mission.Span{}, p.farCause(&unfenced, t.Path[0]))
		return nil
	}
	unfenced.Centre = p.site.Plane.Project(t.Path[0])
	j := p.seenWithin(p.fence.Airspace, unfenced)
	if j == nil {
		p.leave(t, mission.Span{}, p.fenceCause(unfenced.Centre))
		return nil
	}
	if len(j.FencedOut) > 0 {
		// If that disk suits no copter, another part of the target's may suit one.
		able := p.able(&unfenced)
		for i := 0; j == nil || len(p.able(j)) == 0; i++ {
			if i == len(able) {
				p.leave(t, mission.Span{}, p.ownFenceCause(able, unfenced.Centre))
				return nil
			}
			j = p.seenWithin(able[i].Airspace(), unfenced)
		}
	}
	return []*mission.Piece{j}
}

// seenWithin returns a point's piece with its disk cut down to what a fence allows, or nil.
func (p *planning) seenWithin(f geo.Airspace, j mission.Piece) *mission.Piece {
	allowed, ok := f.Nearest(j.Centre, j.RadiusM)
	if !ok {
		// A copter that stops needs less of an inset.
		allowed, ok = f.Nearest(j.Centre, j.Target.RadiusM-1)
		j.HoldS = max(j.HoldS, 1)
	}
	if !ok {
		return nil
	}
	j.Centre, j.RadiusM = allowed, max(0, f.RoomM(allowed, max(0, j.RadiusM-distanceM(j.Centre, allowed))+mission.StillM)-mission.StillM)
	for _, c := range p.workers {
		if c.HasOwnFence() {
			if _, ok := j.NearestIn(c.Airspace(), j.Centre); !ok {
				j.FencedOut = append(j.FencedOut, c)
			}
		}
	}
	return &j
}

// linePieces returns the stretches of a line that are unflown and allowed.
func (p *planning) linePieces(t *mission.Target, lengthM float64) []*mission.Piece {
	line := p.newLineClipper(mission.Piece{Target: t, Height: p.site.HeightOf(t), Split: !p.WholeLines || len(t.Path)+3 > p.fewestItems()})
	atM := 0.0
	for i, to := range t.Path[1:] {
		stepM := geo.DistanceM(t.Path[i], to)
		if stepM > 0 {
			line.segment(t.Path[i], to, mission.Span{FromM: atM, ToM: atM + stepM})
		}
		atM += stepM
	}
	line.cutAtOwnFences()
	var pieces []*mission.Piece
	open := mission.Span{FromM: 0, ToM: lengthM}.Without(t.Flown)
	for i, unflown := range open {
		if unflown.LengthM() <= mission.SeamM && len(t.Flown) > 0 {
			continue
		}
		leadIn := mission.Span{FromM: unflown.FromM - mission.LeadInM, ToM: unflown.ToM + mission.LeadInM}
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
			s, ok := run.Span.Within(unflown)
			if !ok {
				continue
			}
			if why, ok := line.sliver(s, unflown, lengthM); ok {
				p.leave(t, s, why)
				continue
			}
			pieces = append(pieces, run.Part(s, leadIn))
		}
	}
	return pieces
}

// sliver reports whether a stretch of an unflown span is left with a gap that it
// borders on: if it is too short to be credited, or a few metres beside flown line.
func (c *lineClipper) sliver(s, unflown mission.Span, lengthM float64) (cause, bool) {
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
func (c *lineClipper) underWay(s mission.Span) bool {
	does := func(w mission.Work) bool {
		_, overlaps := w.Span.Within(s)
		return overlaps && w.Target == c.line.Target.ID
	}
	return slices.ContainsFunc(c.workers, func(k *mission.Copter) bool {
		return k.Flying(0) && slices.ContainsFunc(k.Current, func(step mission.Step) bool { return slices.ContainsFunc(step.Work, does) })
	})
}

func (p *planning) fewestItems() int {
	fewest := math.MaxInt
	for _, c := range p.workers {
		fewest = min(fewest, c.WorkItems())
	}
	return fewest
}
