package mission

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain"
)

const (
	// followM is how far a line's waypoints may take it from its height above the ground. With
	// the corners that a copter cuts, it is then flown within mostOffM.
	followM, mostOffM = 3, followM + AllowedCutM
	// slackM is how far above where it must be a path may go, to save waypoints.
	slackM = 4
)

// drape is how high a target is flown over known ground, above the datum and on layer 0. That of
// a line does not depend on how much of it is left to fly.
type drape struct {
	// askedM is above the ground with follows, and otherwise above the datum.
	askedM  float64
	follows bool
	// sags, unless nil, has how far below that each vertex of a sloping line is asked for.
	sags *drape
	// ownM is the height above the ground that the operator is taken to mean.
	ownM float64
	// knots are those of a line, in order. A point has one, for its centre.
	knots []knot
}

// knot is a vertex of a line. Its aboveGroundM is the greatest on the leg that ends there.
type knot struct{ atM, heightM, aboveGroundM float64 }

// Gap is a point, or a stretch of a line, that the ground rules out.
type Gap struct {
	Span Span
	// Reason is a short phrase for the operator.
	Reason string
}

// statedHeightM returns the height above the ground that an altitude names, if it does. One
// above the sea, or not above home, is as high above the ground as it turns out to be.
func statedHeightM(a task.Altitude) (m float64, stated bool) {
	return a.M, a.Datum == task.AboveTerrain || a.Datum != task.AboveSea && a.M > 0
}

// newDrape returns one with no knots, or why there can be none. lowestM is the lowest
// top of the ground under the target, were a sloping one level with its highest vertex.
func (s *Site) newDrape(t *Target, lowestM float64) (*drape, string) {
	const leastM = 2
	d := &drape{askedM: s.askedHeight(t).M, follows: t.Altitude.Datum == task.AboveTerrain}
	m, stated := statedHeightM(t.Lowest())
	if t.Altitude.Datum == "" {
		m, stated, d.follows = d.askedM, true, true
	}
	if !stated {
		m = d.askedM - lowestM
	}
	switch {
	case m <= 0:
		return nil, fmt.Sprintf("is %.0f m below the ground: check its altitude and home's", math.Abs(m))
	case stated:
		d.ownM = m
	case m < leastM:
		return nil, fmt.Sprintf("is under %d m above the ground: check its altitude and home's", leastM)
	default:
		d.ownM = m - 1 // which leaves room for the allowance
	}
	return d, ""
}

// askedAt is askedM at a place along a line.
func (d *drape) askedAt(atM float64) float64 {
	if d.sags == nil {
		return d.askedM
	}
	return d.askedM - d.sags.heightAt(atM)
}

// heightM is that of a point, or of a vertex at a place along a line, over some ground.
func (d *drape) heightM(g *Ground, s spot, atM float64) float64 {
	floorM, _ := g.floorM(s, d.ownM)
	if d.follows {
		return max(floorM, s.groundM+d.askedAt(atM))
	}
	return max(floorM, d.askedAt(atM))
}

func unknownReason(err error) string { return "has no elevation data: " + err.Error() }

// whyTooHigh is empty for a height above the ground that the ceiling allows.
func (s *Site) whyTooHigh(aboveGroundM float64) string {
	if aboveGroundM <= s.CeilingM+StillM {
		return ""
	}
	return fmt.Sprintf("is up to %.0f m above the ground, over the ceiling of %g m", math.Ceil(aboveGroundM), s.CeilingM)
}

// DrapePoint fits a point to the ground, if that is known to the site. It says why that
// rules the point out, or returns "".
func (s *Site) DrapePoint(p *Piece) string {
	if s.Ground == nil {
		return ""
	}
	centre, err := s.Ground.spotAt(p.Centre)
	if err != nil {
		return unknownReason(err)
	}
	d, why := s.newDrape(p.Target, centre.topM)
	if d == nil {
		return why
	}
	heightM := d.heightM(s.Ground, centre, 0)
	d.knots = []knot{{0, heightM, heightM - centre.groundM}}
	p.drape, p.extent = d, d.extent(Span{})
	return s.whyTooHigh(heightM - centre.groundM)
}

// DrapeLine gives a whole line the vertices at which it must climb or descend, if the site knows
// the ground or the line slopes, and returns the stretches that this rules out. It passes over the legs that lie
// wholly in spans which are ruled out already.
func (s *Site) DrapeLine(p *Piece, shut []Span) (gaps []Gap) {
	g := s.Ground
	if g == nil {
		return s.slopeLine(p, shut)
	}
	path, atM, lowestM := p.Path, p.AtM, math.Inf(1)
	profiles := make([]*profile, len(path)-1)
	for i := range profiles {
		if len(Span{atM[i], atM[i+1]}.Without(shut)) == 0 {
			continue
		}
		profiles[i] = g.along(geo.Segment{A: path[i], B: path[i+1]}, terrain.StationM)
		for k, here := range profiles[i].spots {
			if m := here.topM + p.sagAt(i) + profiles[i].share(k)*(p.sagAt(i+1)-p.sagAt(i)); m < lowestM {
				lowestM = m
			}
		}
	}
	if math.IsInf(lowestM, 1) {
		lowestM = math.Inf(-1) // no ground is known, and each gap will say so
	}
	d, why := s.newDrape(p.Target, lowestM)
	if d == nil {
		for _, open := range p.Span.Without(shut) {
			gaps = append(gaps, Gap{open, why})
		}
		return gaps
	}
	if p.SagsM != nil {
		d.sags = new(drape)
		for i, sagM := range p.SagsM {
			d.sags.knots = append(d.sags.knots, knot{atM: atM[i], heightM: sagM})
		}
	}
	p.Path, p.AtM, p.drape = nil, nil, d
	for i, ground := range profiles {
		leg, span := geo.Segment{A: path[i], B: path[i+1]}, Span{atM[i], atM[i+1]}
		var knots []knot
		if ground != nil {
			var found []Gap
			knots, found = s.drapeLeg(d, leg, span, ground)
			for _, gap := range found {
				for _, open := range gap.Span.Without(shut) {
					gaps = append(gaps, Gap{open, gap.Reason})
				}
			}
		}
		// A vertex in a gap has no height. One that a leg brings replaces it.
		for _, k := range slices.Concat([]knot{{span.FromM, math.NaN(), 0}}, knots, []knot{{span.ToM, math.NaN(), 0}}) {
			switch last := len(d.knots) - 1; {
			case last < 0 || k.atM > d.knots[last].atM:
				d.knots, p.AtM, p.Path = append(d.knots, k), append(p.AtM, k.atM), append(p.Path, leg.At((k.atM-span.FromM)/span.LengthM()))
			case math.IsNaN(d.knots[last].heightM):
				d.knots[last].heightM = k.heightM
			}
		}
	}
	return gaps
}

// drapeLeg returns the knots of one leg of a line, with the ends of each stretch that can be
// flown, and the gaps between those.
func (s *Site) drapeLeg(d *drape, leg geo.Segment, span Span, ground *profile) (knots []knot, gaps []Gap) {
	g, last := s.Ground, len(ground.spots)-1
	aboveGroundM := func(i int) float64 {
		return d.heightM(g, ground.spots[i], span.Part(0, ground.share(i)).ToM) - ground.spots[i].groundM
	}
	// A stretch ends a station short of a gap, so that its end surely is not in it.
	open := func(i int) bool {
		return max(aboveGroundM(max(i-1, 0)), aboveGroundM(i), aboveGroundM(min(i+1, last))) <= s.CeilingM+StillM
	}
	atM := func(i int) float64 {
		if i == last {
			return span.ToM
		}
		return span.FromM + ground.share(i)*span.LengthM()
	}
	var end int
	for first := 0; first < last; first = end {
		flown := open(first) && open(first+1)
		for end = first + 1; end < last && flown == (open(end) && open(end+1)); {
			end++
		}
		if flown {
			ends := [2]r2.Vec{leg.At(ground.share(first)), leg.At(ground.share(end))}
			knots = append(knots, s.drapeStretch(d, ends, Span{atM(first), atM(end)}, ground.spots[first:end+1])...)
			continue
		}
		highestM, why := 0.0, ""
		for i := max(first-1, 0); i <= min(end+1, last) && why == ""; i++ {
			if highestM = max(highestM, aboveGroundM(i)); math.IsNaN(highestM) {
				_, err := g.spotAt(leg.At(ground.share(i)))
				why = unknownReason(cmp.Or(err, ground.gap))
			}
		}
		gaps = append(gaps, Gap{Span{atM(first), atM(end)}, cmp.Or(why, s.whyTooHigh(highestM))})
	}
	return knots, gaps
}

// drapeStretch returns the fewest knots for a straight stretch over known ground, its ends included.
func (s *Site) drapeStretch(d *drape, ends [2]r2.Vec, span Span, spots []spot) []knot {
	g, last := s.Ground, len(spots)-1
	b := newBand(len(spots))
	for i, here := range spots {
		floorM, leastM := g.floorM(here, d.ownM)
		askedM := d.askedAt(span.Part(0, float64(i)/float64(last)).ToM)
		lowM, highM := max(floorM, askedM), max(floorM+slackM, askedM)
		if d.sags != nil {
			lowM, highM = max(floorM, askedM-StillM), highM+StillM // which rounding cannot make a slope leave
		}
		ceilingM := s.ceilingOver(here)
		if wantedM := here.groundM + askedM; d.follows {
			lowM = max(floorM, min(wantedM-followM, ceilingM-(followM-1)))
			highM = clamp(lowM+followM, wantedM+followM, max(wantedM+mostOffM-1, lowM+1))
		}
		b.add(span.LengthM()*float64(i)/float64(last), leastM, lowM, min(highM, ceilingM))
	}
	var endsM [2]float64
	for i, station := range [...]int{0, last} {
		here, err := g.spotAt(ends[i])
		if err != nil {
			here = spots[station]
		}
		endsM[i] = min(d.heightM(g, here, span.Part(0, float64(i)).ToM), here.groundM+s.CeilingM)
		b.ease(station, endsM[i], math.Inf(1), math.Inf(1))
	}
	knots := []knot{{span.FromM, endsM[0], 0}}
	for _, k := range (terrain.Tube{LengthM: span.LengthM(), FloorM: b.floorM, CeilingM: b.ceilingM}).Knots(endsM[0], endsM[1]) {
		if atM := span.FromM + k.AlongM; atM > knots[len(knots)-1].atM+StillM && atM < span.ToM-StillM {
			knots = append(knots, knot{atM, k.HeightM, 0})
		}
	}
	stretch := drape{knots: append(knots, knot{span.ToM, endsM[1], 0})}
	for i, here := range spots {
		atM := span.FromM + b.alongM[i]
		k := &stretch.knots[stretch.legAt(atM)]
		k.aboveGroundM = max(k.aboveGroundM, stretch.heightAt(atM)-here.groundM)
	}
	return stretch.knots
}

// ceilingOver leaves room for the corner that a copter cuts at the bottom of a dip.
func (s *Site) ceilingOver(here spot) float64 {
	return here.groundM + s.CeilingM - min(here.allowanceM, AllowedCutM)
}

// legAt returns the index of the knot that ends the leg on which a place along a line lies.
func (d *drape) legAt(atM float64) int {
	i, _ := slices.BinarySearchFunc(d.knots, atM, func(k knot, atM float64) int { return cmp.Compare(k.atM, atM) })
	return min(max(i, 1), len(d.knots)-1)
}

// heightAt is NaN in a gap, but at its very ends.
func (d *drape) heightAt(atM float64) float64 {
	i := d.legAt(atM)
	a, b := d.knots[max(i-1, 0)], d.knots[i]
	switch {
	case b.atM-atM <= EpsilonM:
		return b.heightM
	case atM-a.atM <= EpsilonM:
		return a.heightM
	}
	return a.heightM + (b.heightM-a.heightM)*(atM-a.atM)/(b.atM-a.atM)
}

// extent bounds the heights of a piece on layer 0.
type extent struct{ lowM, highM, aboveGroundM float64 }

func (d *drape) extent(s Span) extent {
	fromM, toM := d.heightAt(s.FromM), d.heightAt(s.ToM)
	e := extent{min(fromM, toM), max(fromM, toM), 0}
	for _, k := range d.knots[d.legAt(s.FromM+EpsilonM) : d.legAt(max(s.ToM-EpsilonM, s.FromM+EpsilonM))+1] {
		if e.aboveGroundM = max(e.aboveGroundM, k.aboveGroundM); k.atM < s.ToM {
			e.lowM, e.highM = min(e.lowM, k.heightM), max(e.highM, k.heightM)
		}
	}
	return e
}

// RaisedM is by how much the clearance lifts a piece above a fixed altitude that it asks for.
func (p *Piece) RaisedM() (raisedM float64) {
	if p.drape == nil || p.drape.follows {
		return 0
	}
	if p.drape.sags == nil {
		return p.extent.highM - p.drape.askedM
	}
	for _, atM := range p.AtM {
		raisedM = max(raisedM, p.drape.heightAt(atM)-p.drape.askedAt(atM))
	}
	return raisedM
}

// UpRangeM returns the least and the greatest altitude at which it would fly a piece.
func (c *Copter) UpRangeM(p *Piece) (lowM, highM float64) {
	if p.drape == nil {
		return c.UpM(p.Height), c.UpM(p.Height)
	}
	return c.UpM(task.Altitude{M: p.extent.lowM, Datum: p.Height.Datum}), c.UpM(task.Altitude{M: p.extent.highM, Datum: p.Height.Datum})
}

// ClimbM is the range that climbs and descents add to a forward stretch of a line, in the
// dearer of the directions in which it may be flown.
func (c *Copter) ClimbM(p *Piece, s Span) float64 {
	if p.drape == nil || p.IsPoint() {
		return 0
	}
	path, atM := p.vertices(s)
	level, sloping := Track{Points: make([]Waypoint, len(path))}, Track{Points: make([]Waypoint, len(path))}
	for i, at := range path {
		level.Points[i].At, sloping.Points[i] = at, Waypoint{At: at, Up: aboveHome(p.drape.heightAt(atM[i]))}
		level.Points[i].SpeedMPS, sloping.Points[i].SpeedMPS = c.PaceMPS(p.Target), c.PaceMPS(p.Target)
	}
	addedM := func() float64 {
		slopingM, _ := c.cost(sloping)
		levelM, _ := c.cost(level)
		return max(0, slopingM-levelM)
	}
	forwardM := addedM()
	if p.Target.OneWay {
		return forwardM
	}
	slices.Reverse(level.Points)
	slices.Reverse(sloping.Points)
	return max(forwardM, addedM())
}
