package mission

import (
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/internal/task"
)

// A line whose vertices have their own heights is draped on those, as another is on the ground.

// leastSlopeM is the least height above flat ground to which such a line is followed.
const leastSlopeM = 1

// Slopes reports whether the height of a piece changes along it, or with the ground.
func (p *Piece) Slopes() bool { return p.drape != nil }

// Lowest is the altitude of a target's lowest vertex.
func (t *Target) Lowest() task.Altitude {
	if t.HeightsM == nil {
		return t.Altitude
	}
	return task.Altitude{M: slices.Min(t.HeightsM), Datum: t.Altitude.Datum}
}

// Probe returns a piece with no shape, by which to tell who may fly some of a target. On a sloping
// line it has the height that is nearest to the default.
func (s *Site) Probe(t *Target) *Piece {
	p := &Piece{Target: t, Height: s.HeightOf(t)}
	if s.Ground == nil {
		p.Height.M = clamp(s.AltitudeM, p.Height.M-(t.Altitude.M-t.Lowest().M), p.Height.M)
	}
	return p
}

// sagAt is how far below its target's altitude vertex i of a whole line is asked for.
func (p *Piece) sagAt(i int) float64 {
	if p.SagsM == nil {
		return 0
	}
	return p.SagsM[i]
}

// slopeLine is DrapeLine over flat ground. It rules out what is above the ceiling, or not above home.
func (s *Site) slopeLine(p *Piece, shut []Span) (gaps []Gap) {
	if p.SagsM == nil {
		return nil
	}
	p.drape = &drape{askedM: p.Height.M}
	for i, atM := range p.AtM {
		p.drape.knots = append(p.drape.knots, knot{atM: atM, heightM: p.Height.M - p.SagsM[i]})
	}
	// beyond takes out of each leg what is on the far side of a height.
	beyond := func(limitM, side float64, why string) {
		for i, b := range p.drape.knots[1:] {
			a := p.drape.knots[i]
			aM, bM := side*(a.heightM-limitM), side*(b.heightM-limitM)
			if max(aM, bM) <= EpsilonM {
				continue
			}
			out := Span{a.atM, b.atM}
			if aM < 0 {
				out = out.Part(aM/(aM-bM), 1)
			} else if bM < 0 {
				out = out.Part(0, aM/(aM-bM))
			}
			for _, open := range out.Without(shut) {
				gaps = append(gaps, Gap{open, why})
			}
		}
	}
	lowM := p.Height.M - slices.Max(p.SagsM)
	beyond(s.CeilingM, 1, fmt.Sprintf("rises to %.0f m, above the ceiling of %g m", math.Ceil(p.Height.M), s.CeilingM))
	beyond(leastSlopeM, -1, fmt.Sprintf("sinks to %.0f m above home, which is no height to fly at: check its altitudes and home's", math.Floor(lowM)))
	return gaps
}

// heightAt is the height on layer 0 at which a transit leaves or reaches a place along a piece.
// Over known ground it is that at the pad.
func (c *Copter) heightAt(p *Piece, alongM float64) task.Altitude {
	if p.drape == nil || c.Site.Ground != nil {
		return p.Height
	}
	return task.Altitude{M: p.drape.heightAt(alongM), Datum: p.Height.Datum}
}
