package sortie

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/survey"
)

const (
	// adjoinM is how near two stretches of a line must be to count as meeting.
	adjoinM = 10 * mission.EpsilonM
	// sliverM is how far the edge of what can be flown may move from plan to plan,
	// as it does with a copter's home at each arming.
	sliverM = 5
	// longestLegM is the longest piece of a line that is taken to be straight
	// in the plane.
	longestLegM = 20e3
	// simplifyM is how far the vertices of a line that get no waypoint may be from what is flown.
	simplifyM = 1
	// fencedPieceM is the least of a line that is set apart for being inside the own
	// fences of other copters than the rest.
	fencedPieceM = 50
)

// clippedLine is a whole line in the plane, with the gaps in it that cannot be flown.
type clippedLine struct {
	*planning
	line mission.Piece
	gaps []Unassigned
	// Where there are own fences, able are the copters that may fly the line but for
	// them, and inside has the stretches in each one's.
	able   []*mission.Copter
	inside map[*mission.Copter]mission.Spans
}

func (p *planning) clip(t *mission.Target) *clippedLine {
	corners := survey.Corners(project(geo.NewPlane(t.Path[0]), t.Path), t.HeightsM, simplifyM)
	c := &clippedLine{planning: p, line: mission.Piece{
		Target: t, Height: p.site.HeightOf(t), Path: project(p.site.Plane, t.Path[:1]), AtM: []float64{0},
		Split: p.maySplit(len(corners)),
	}}
	if p.ownFences {
		c.able, c.inside = p.able(p.site.Probe(t)), map[*mission.Copter]mission.Spans{}
	}
	if t.HeightsM != nil {
		c.line.SagsM = []float64{t.Altitude.M - t.HeightsM[0]}
	}
	from, span := t.Path[0], mission.Span{}
	for i, to := range t.Path[1:] {
		span.ToM += geo.DistanceM(t.Path[i], to)
		if _, isCorner := slices.BinarySearch(corners, i+1); isCorner && span.LengthM() > mission.EpsilonM {
			c.extend(from, to, span)
			if from, span.FromM = to, span.ToM; t.HeightsM != nil {
				c.sagTo(t.Altitude.M - t.HeightsM[i+1])
			}
		}
	}
	for _, gap := range p.site.DrapeLine(&c.line, c.shut()) {
		c.addGap(gap.Span, Unassigned{Reason: gap.Reason})
	}
	c.line.Split = p.maySplit(max(len(corners), len(c.line.Path)))
	return c
}

// maySplit reports whether several visits may share a line of so many vertices.
func (p *planning) maySplit(vertices int) bool {
	return !p.WholeLines || slices.ContainsFunc(p.workers, func(k *mission.Copter) bool { return vertices+3 > k.WorkItems() })
}

// shut returns the spans of the gaps.
func (c *clippedLine) shut() []mission.Span {
	spans := make([]mission.Span, len(c.gaps))
	for i, gap := range c.gaps {
		spans[i] = gap.Span
	}
	return spans
}

// extend takes the next segment of the line, which covers span.
func (c *clippedLine) extend(a, b geo.Position, span mission.Span) {
	leg := geo.Segment{A: c.line.Path[len(c.line.Path)-1], B: c.site.Plane.Project(b)}
	switch nearestM := (geo.DistanceM(c.origin, a) + geo.DistanceM(c.origin, b) - geodesicShare*span.LengthM()) / 2; {
	case nearestM > c.radiusM:
		c.addGap(span, c.farCause(&c.line, a, b))
	case span.LengthM() > longestLegM:
		c.extend(a, geo.Midpoint(a, b), span.Part(0, 0.5))
		c.extend(geo.Midpoint(a, b), b, span.Part(0.5, 1))
		return
	default:
		c.findGaps(leg, span)
	}
	c.line.Path, c.line.AtM, c.line.Span.ToM = append(c.line.Path, leg.B), append(c.line.AtM, span.ToM), span.ToM
}

// sagTo gives the vertices that extend has added their heights, on the way to that of the last.
func (c *clippedLine) sagTo(sagM float64) {
	l, known := &c.line, len(c.line.SagsM)-1
	for _, atM := range l.AtM[known+1:] {
		l.SagsM = append(l.SagsM, l.SagsM[known]+(sagM-l.SagsM[known])*(atM-l.AtM[known])/(l.Span.ToM-l.AtM[known]))
	}
}

func (c *clippedLine) addGap(s mission.Span, why Unassigned) {
	why.Span = s
	c.gaps = append(c.gaps, why)
}

// findGaps takes out of a straight leg what the zones rule out, then what the own
// fences of all copters do, and then what is far beyond any range.
func (c *clippedLine) findGaps(leg geo.Segment, span mission.Span) {
	at := func(m float64) r2.Vec { return leg.At((m - span.FromM) / span.LengthM()) }
	within := func(space geo.Airspace) (stretches []mission.Span) {
		for _, s := range space.Clip(leg) {
			stretches = append(stretches, span.Part(s[0], s[1]))
		}
		return stretches
	}
	var shut []mission.Span
	keepOnly := func(open []mission.Span, why func(gap mission.Span) Unassigned) {
		for _, gap := range span.Without(append(open, shut...)) {
			c.addGap(gap, why(gap))
			shut = append(shut, gap)
		}
	}
	keepOnly(within(c.site.Airspace), func(gap mission.Span) Unassigned {
		why := c.fenceCause(at(gap.MiddleM()))
		zone, _ := c.site.Airspace.Breach(at(gap.MiddleM()))
		why.InHole = zone >= 0 && slices.ContainsFunc(c.line.Target.Holes, c.zones[zone].Fills)
		return why
	})
	var open, near []mission.Span
	for _, k := range c.able {
		for _, s := range within(k.Airspace) {
			c.inside[k], open = c.inside[k].With(s), append(open, s)
		}
	}
	if c.ownFences {
		keepOnly(open, func(gap mission.Span) Unassigned { return c.ownFenceCause(c.able, at(gap.MiddleM())) })
	}
	for _, k := range c.workers {
		if from, to, ok := leg.InDisk(k.Pad, min(c.radiusM, furthestM)); ok {
			near = append(near, span.Part(from, to))
		}
	}
	if c.line.Split {
		keepOnly(near, func(gap mission.Span) Unassigned {
			return c.farCause(&c.line, c.site.Plane.Unproject(at(gap.FromM)), c.site.Plane.Unproject(at(gap.ToM)))
		})
	}
}

// pieces returns those of the unflown spans of the line, and leaves the gaps in them.
func (c *clippedLine) pieces(unflown []mission.Span) (pieces []*mission.Piece) {
	t, runs := c.line.Target, c.runs()
	for i, open := range unflown {
		if open.LengthM() <= mission.SeamM && len(t.Flown) > 0 {
			continue
		}
		leadIn := mission.Span{FromM: open.FromM - mission.LeadInM, ToM: open.ToM + mission.LeadInM}
		if i > 0 {
			leadIn.FromM = max(leadIn.FromM, unflown[i-1].ToM)
		}
		if i+1 < len(unflown) {
			leadIn.ToM = min(leadIn.ToM, unflown[i+1].FromM)
		}
		var gaps []Unassigned
		for _, gap := range c.gaps {
			if s, ok := gap.Span.Within(open); ok {
				c.leave(t, s, gap)
				gaps = append(gaps, gap)
			}
		}
		for _, run := range runs {
			s, ok := run.Span.Within(open)
			if !ok {
				continue
			}
			beside := slices.IndexFunc(gaps, func(g Unassigned) bool { return max(g.Span.FromM-s.ToM, s.FromM-g.Span.ToM) <= adjoinM })
			if beside >= 0 && c.isSliver(s, open) {
				c.leave(t, s, gaps[beside])
			} else {
				pieces = append(pieces, run.Part(s, leadIn))
			}
		}
	}
	return pieces
}

// isSliver reports whether a stretch of an unflown span is better left with a gap that it borders
// on: if it is too short to be credited, or a few metres beside flown line, and not being flown.
func (c *clippedLine) isSliver(s, open mission.Span) bool {
	does := func(w mission.Work) bool {
		_, overlaps := w.Span.Within(s)
		return overlaps && w.Target == c.line.Target.ID
	}
	besideFlown := s.FromM == open.FromM && s.FromM > 0 || s.ToM == open.ToM && s.ToM < c.line.Span.ToM
	return (s.LengthM() <= mission.SeamM || besideFlown && s.LengthM() < sliverM) && !slices.ContainsFunc(c.workers, func(k *mission.Copter) bool {
		return k.Flying(0) && slices.ContainsFunc(k.Current, func(step mission.Step) bool { return slices.ContainsFunc(step.Work, does) })
	})
}

// runs returns the stretches between the gaps, parted so that a copter's own fence holds all of
// each, or the copter is fenced out of it. A line that is to stay whole is parted only where
// no one copter may fly on.
func (c *clippedLine) runs() (runs []*mission.Piece) {
	for _, rest := range c.line.Span.Without(c.shut()) {
		for rest.FromM < rest.ToM {
			s, out := c.firstRun(rest)
			rest.FromM = s.ToM
			if last := len(runs) - 1; last >= 0 && runs[last].Span.ToM == s.FromM {
				before := runs[last].FencedOut
				either := c.workers.Only(func(k *mission.Copter) bool { return slices.Contains(before, k) || slices.Contains(out, k) })
				if slices.Equal(before, out) || !c.line.Split && len(either) < len(c.workers) {
					s.FromM, out, runs = runs[last].Span.FromM, either, runs[:last]
				}
			}
			c.line.FencedOut = out
			runs = append(runs, c.line.Part(s, s))
		}
	}
	return runs
}

// firstRun returns the beginning of a stretch with no gap, and the copters that are fenced out of it.
// It ends where the line enters or leaves a fence, but not within fencedPieceM of its own
// beginning, nor of the furthest that any one copter may fly on.
func (c *clippedLine) firstRun(rest mission.Span) (run mission.Span, fencedOut []*mission.Copter) {
	if !c.ownFences {
		return rest, nil
	}
	reachM, edgeM := map[*mission.Copter]float64{}, rest.ToM
	run = mission.Span{FromM: rest.FromM, ToM: rest.FromM + adjoinM}
	for k, stretches := range c.inside {
		for _, s := range stretches {
			if s.FromM > rest.FromM+adjoinM {
				edgeM = min(edgeM, s.FromM)
			} else if s.ToM > rest.FromM+adjoinM {
				reachM[k], edgeM, run.ToM = s.ToM, min(edgeM, s.ToM), max(run.ToM, s.ToM)
			}
		}
	}
	if run.ToM > rest.ToM-adjoinM {
		run.ToM = rest.ToM
	}
	if edgeM < run.ToM-adjoinM && run.LengthM() >= 2*fencedPieceM {
		run.ToM = min(max(edgeM, run.FromM+fencedPieceM), run.ToM-fencedPieceM)
	}
	return run, c.workers.Only(func(k *mission.Copter) bool { return reachM[k] < run.ToM-adjoinM })
}
