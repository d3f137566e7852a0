package sortie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// lineClipper cuts a line into the runs that can be flown and the gaps between them.
type lineClipper struct {
	*planning
	line mission.Piece // without a path
	runs []*mission.Piece
	gaps []leftover
	// Where there are own fences, able are the copters that may fly the line but for
	// them, and inside has the stretches in each one's.
	able   []*mission.Copter
	inside map[*mission.Copter][]mission.Span
}

func (p *planning) newLineClipper(line mission.Piece) *lineClipper {
	c := &lineClipper{planning: p, line: line}
	if p.ownFences {
		c.able, c.inside = p.able(&line), map[*mission.Copter][]mission.Span{}
	}
	return c
}

// segment takes the next segment of the line, which covers span.
func (c *lineClipper) segment(a, b geo.Position, span mission.Span) {
	// geo.DistanceM may be 7% short across the globe.
	nearestM := (geo.DistanceM(c.origin, a) + geo.DistanceM(c.origin, b) - 1.1*span.LengthM()) / 2
	switch {
	case nearestM > c.radiusM:
		c.outOfReach(span, a, b)
	case span.LengthM() > longestLegM:
		middle, middleM := geo.Midpoint(a, b), span.MiddleM()
		c.segment(a, middle, mission.Span{FromM: span.FromM, ToM: middleM})
		c.segment(middle, b, mission.Span{FromM: middleM, ToM: span.ToM})
	default:
		c.straight(geo.Segment{A: c.site.Plane.Project(a), B: c.site.Plane.Project(b)}, span)
	}
}

func (c *lineClipper) straight(leg geo.Segment, span mission.Span) {
	pointAt := func(m float64) r2.Vec { return leg.At((m - span.FromM) / span.LengthM()) }
	clip := func(f geo.Airspace) (stretches []mission.Span) {
		for _, s := range f.Clip(leg) {
			stretches = append(stretches, span.Part(s[0], s[1]))
		}
		return stretches
	}
	allowed := clip(c.fence.Airspace)
	for _, s := range span.Without(allowed) {
		c.gaps = append(c.gaps, leftover{c.line.Target, s, c.fenceCause(pointAt(s.MiddleM()))})
	}
	var near, open []mission.Span
	for _, k := range c.able {
		stretches := clip(k.Airspace())
		c.inside[k], open = append(c.inside[k], stretches...), append(open, stretches...)
	}
	if c.ownFences {
		for _, s := range allowed {
			for _, shut := range s.Without(open) {
				c.gaps = append(c.gaps, leftover{c.line.Target, shut, c.ownFenceCause(c.able, pointAt(shut.MiddleM()))})
			}
		}
		allowed = span.Without(span.Without(open))
	}
	for _, k := range c.workers {
		if from, to, ok := leg.InDisk(k.Pad, min(c.radiusM, furthestM)); ok {
			near = append(near, span.Part(from, to))
		}
	}
	for _, s := range allowed {
		var far []mission.Span
		if c.line.Split {
			far = s.Without(near)
		}
		for _, f := range far {
			c.outOfReach(f, c.site.Plane.Unproject(pointAt(f.FromM)), c.site.Plane.Unproject(pointAt(f.ToM)))
		}
		for _, run := range s.Without(far) {
			c.extend(run, pointAt(run.FromM), pointAt(run.ToM))
		}
	}
}

func (c *lineClipper) outOfReach(span mission.Span, a, b geo.Position) {
	why := c.farCause(&c.line, a)
	why.needsM = max(why.needsM, c.farCause(&c.line, b).needsM)
	c.gaps = append(c.gaps, leftover{c.line.Target, span, why})
}

// extend adds a leg to the last run if it follows on, and begins a run if not.
func (c *lineClipper) extend(span mission.Span, from, to r2.Vec) {
	if len(c.runs) == 0 || span.FromM-c.runs[len(c.runs)-1].Span.ToM > 10*mission.EpsilonM {
		c.runs = append(c.runs, &mission.Piece{
			Target: c.line.Target, Height: c.line.Height, Split: c.line.Split,
			Path: []r2.Vec{from}, AtM: []float64{span.FromM}, Span: span,
		})
	}
	run := c.runs[len(c.runs)-1]
	run.Path, run.AtM, run.Span.ToM = append(run.Path, to), append(run.AtM, span.ToM), span.ToM
}

// cutAtOwnFences parts the runs so that a copter may fly all of each, or none. A
// line that is to stay whole is cut only where no one copter may fly on.
func (c *lineClipper) cutAtOwnFences() {
	if !c.ownFences {
		return
	}
	var runs []*mission.Piece
	for _, run := range c.runs {
		pieces := withoutSlivers(piecesOf(run.Span, c.able, c.inside), fencedPieceM)
		if !c.line.Split {
			pieces = withoutSlivers(pieces, math.Inf(1))
		}
		for _, p := range pieces {
			part := run.Part(p.span, p.span)
			part.FencedOut = slices.DeleteFunc(slices.Clone(c.workers), func(k *mission.Copter) bool { return slices.Contains(p.copters, k) })
			runs = append(runs, part)
		}
	}
	c.runs = runs
}
