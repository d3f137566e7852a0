package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// able returns the workers that may do a piece in some sortie.
func (p *planning) able(j *mission.Piece) []*mission.Copter {
	return p.workers.Only(func(c *mission.Copter) bool { return c.MayDo(j, 1) })
}

// refusal says why no part of a target can be flown, wherever it is.
func (p *planning) refusal(t *mission.Target) string {
	switch {
	case t.Refusal != "":
		return t.Refusal
	case len(t.Path) == 0 || slices.ContainsFunc(t.Path, func(at geo.Position) bool { return at.Check() != nil }):
		return "is not a place on Earth"
	case !finite(t.Altitude.M+t.RadiusM+t.TriggerM) || t.Hover.Seconds() > longestHoldS:
		return "has an altitude, radius or hover that cannot be flown"
	case t.SpeedMPS() < mission.SlowestMPS:
		return fmt.Sprintf("needs under %g m/s for a photograph every %g m, %v apart: lessen the front overlap, or fly higher",
			mission.SlowestMPS, t.TriggerM, t.ShotInterval)
	}
	return p.whyUnable(p.site.Probe(t))
}

// whyUnable says why no copter may do a piece, fences aside, or returns "" if one may.
func (p *planning) whyUnable(piece *mission.Piece) string {
	j, t := *piece, piece.Target
	if j.FencedOut = nil; slices.ContainsFunc(p.workers, func(c *mission.Copter) bool { return c.MayDo(&j, 1) }) {
		return ""
	}
	lowestM, highestM := math.Inf(1), math.Inf(-1)
	var capped, floored []*mission.Copter
	var cappedM, flooredM float64
	for _, c := range p.copters {
		lowM, highM := c.UpRangeM(&j)
		switch why := c.WhyBarred(t); {
		case c.Role == mission.Reserved:
			continue
		case why != "":
			return why
		case c.Unsurveyed != nil && len(p.workers) == 0:
			return "cannot be reached, as home has no elevation data: " + c.Unsurveyed.Error()
		case highM > c.CeilingM && c.HasOwnCeiling():
			capped, cappedM = append(capped, c), cmp.Or(cappedM, highM)
		case lowM < c.FloorM && c.FloorM != 0:
			floored, flooredM = append(floored, c), cmp.Or(flooredM, lowM)
		}
		lowestM, highestM = min(lowestM, c.LowestUpM(j.Height)), max(highestM, c.LowestUpM(j.Height))
	}
	switch {
	case lowestM > p.CeilingM && p.Terrain == nil:
		return fmt.Sprintf("is %.0f m up, above the ceiling of %g m", math.Ceil(lowestM), p.CeilingM)
	case highestM <= 0 && p.Terrain == nil:
		return fmt.Sprintf("is %.0f m below home: check its altitude and home's", math.Abs(highestM))
	case len(capped) > 0:
		return fmt.Sprintf("is %.0f m up, above %s", math.Ceil(cappedM), own(capped, "ceiling"))
	case len(floored) > 0:
		return fmt.Sprintf("is %.0f m up, below %s", math.Floor(flooredM), own(floored, "floor"))
	case len(p.workers) == 0:
		return "has no copter that may take off"
	}
	return fmt.Sprintf("has no layer under the ceiling of %g m", p.CeilingM)
}
