package geo

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Eased is an Airspace with narrower margins, for judging a track that need not be exact.
type Eased struct {
	space Airspace
	ease  func(marginM float64) float64
}

// Eased returns a with the margins that ease makes of its own. None becomes wider.
func (a Airspace) Eased(ease func(marginM float64) float64) Eased { return Eased{a, ease} }

func (e Eased) marginM(s *shape) float64 { return max(min(e.ease(s.MarginM), s.MarginM), leastMarginM) }

// Contains is as for an Airspace.
func (e Eased) Contains(p r2.Vec) bool {
	return e.space.near(Segment{p, p}, 0, func(_ int, s *shape) bool { return s.edgeM(p, s.MarginM) >= e.marginM(s) })
}

// Leaves is as for an Airspace.
func (e Eased) Leaves(leg Segment) bool {
	const slipM = 0.25
	return e.space.near(leg, 0, func(_ int, s *shape) bool {
		edgeM, marginM := s.edgeM(leg.A, math.MaxFloat32), e.marginM(s)
		switch {
		case edgeM >= marginM:
			return !s.blocks(leg, marginM)
		case edgeM > 0:
			return !s.blocks(leg, max(edgeM-slipM, edgeM/2))
		}
		return s.edgeM(leg.B, math.MaxFloat32) >= edgeM-slipM
	})
}
