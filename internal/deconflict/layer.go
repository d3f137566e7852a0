package deconflict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/mission"
)

// slopeGapM keeps two copters apart that follow a slope of 45°, each within 3 m of its height.
const slopeGapM = 15.0

// AssignLayers gives a layer to each copter in the air that has none, and to each on
// the ground that launches, and marks the pads. The work lies in the direction toward,
// which may be zero. It warns of the copters for which no layer is left. Separate
// later closes the gaps that unused copters leave.
func (f Fleet) AssignLayers(toward r2.Vec) (warnings []string) {
	f.Only((*mission.Copter).OnGround).unset()
	f.inOrder(f.Only(func(c *mission.Copter) bool { return c.Role == mission.Airborne }))
	ground := f.Only(func(c *mission.Copter) bool { return c.OnGround() && c.Launches })
	ground.sortForLayers(toward, f.ceilingBinds(len(f)-1))
	warnings = f.fitUnderCeiling(ground)
	f.deal(ground.Only(func(c *mission.Copter) bool { return c.PlannedLayer != mission.NoLayer }), true)
	f.MarkPads()
	return warnings
}

// FreeLayer returns a copter's layer if that is clear of all the others', and else
// the lowest that is.
func (f Fleet) FreeLayer(c *mission.Copter) int {
	if c.PlannedLayer != mission.NoLayer && f.mayTake(c, c.PlannedLayer) {
		return c.PlannedLayer
	}
	return f.lowestLayer(c, gapLayers)
}

// gapLayers is how many layers leave a whole gap between two copters.
func gapLayers(a, b *mission.Copter) int {
	return 1 + int(math.Ceil(a.Level.DoubtToM(b.Level)/a.Site.LayerGapM))
}

// bandLayers is how many layers apart two copters never meet, but at a pad. Over known ground
// that holds where both follow it.
func bandLayers(a, b *mission.Copter) int {
	s, gapM := a.Site, apartM
	if s.Ground != nil {
		gapM = slopeGapM
	}
	return int(math.Ceil((max(s.HighM, mission.CruiseFloorM) - s.LowM + gapM + a.Level.DoubtToM(b.Level)) / s.LayerGapM))
}

// isClear reports whether a layer is far enough from those of all other copters.
func (f Fleet) isClear(c *mission.Copter, layer int, apart func(a, b *mission.Copter) int) bool {
	return !slices.ContainsFunc(f, func(o *mission.Copter) bool {
		return o != c && o.PlannedLayer != mission.NoLayer && max(o.PlannedLayer-layer, layer-o.PlannedLayer) < apart(c, o)
	})
}

func (f Fleet) mayTake(c *mission.Copter, layer int) bool { return f.isClear(c, layer, gapLayers) }

func (f Fleet) lowestLayer(c *mission.Copter, apart func(a, b *mission.Copter) int) (layer int) {
	for !f.isClear(c, layer, apart) {
		layer++
	}
	return layer
}

func (f Fleet) unset() {
	for _, c := range f {
		c.PlannedLayer = mission.NoLayer
	}
}

// inOrder gives the lowest free layers to those of some copters that have none.
func (f Fleet) inOrder(copters Fleet) (highest int) {
	for _, c := range copters {
		if c.PlannedLayer == mission.NoLayer {
			c.PlannedLayer = f.lowestLayer(c, gapLayers)
		}
		highest = max(highest, c.PlannedLayer)
	}
	return highest
}

// sortForLayers puts copters in the order of their layers, lowest first: those to fly
// at the coming start, and among them the nearest to the work, so that routes pass over
// lower pads and seldom have to go around a higher one. Under a tight ceiling the low
// layers can do more of the work, so they go to the longest ranges.
func (f Fleet) sortForLayers(toward r2.Vec, tight bool) {
	// readingNoiseM is how far two GPS heights of one place may differ and mean nothing.
	const readingNoiseM = 2
	if toward != (r2.Vec{}) {
		toward = r2.Unit(toward)
	}
	slices.SortStableFunc(f, func(a, b *mission.Copter) int {
		// The copters of one level need no layers skipped between them.
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(returnM(a), returnM(b)), cmp.Compare(a.Level.ID, b.Level.ID),
			cmp.Compare(math.Round(r2.Dot(b.Pad, toward)), math.Round(r2.Dot(a.Pad, toward))), cmp.Compare(a.ID, b.ID))
	})
	// If a home that reads higher really is, a higher layer only widens the gap.
	for i := range f {
		rest := f[i:]
		k := slices.IndexFunc(rest, func(c *mission.Copter) bool {
			return !slices.ContainsFunc(rest, func(o *mission.Copter) bool { return o.Role == c.Role && c.ReadsHighM > o.ReadsHighM+readingNoiseM })
		})
		next := rest[k]
		copy(rest[1:k+1], rest[:k])
		rest[0] = next
	}
	slices.SortStableFunc(f, func(a, b *mission.Copter) int {
		if tight && a.Role == b.Role {
			return cmp.Compare(b.FullRangeM, a.FullRangeM)
		}
		return cmp.Compare(a.Role, b.Role)
	})
}

// returnM is the altitude of a copter's own return to launch, where that is to bring it back to its layer.
func returnM(c *mission.Copter) float64 {
	if !c.Site.TransitLayers {
		return 0
	}
	return c.ReturnM
}

// under reports whether a copter on a layer would fly a height under a ceiling.
func under(c *mission.Copter, layer int, heightM, ceilingM float64) bool {
	return heightM-c.BaseM()+float64(layer)*c.Site.LayerGapM <= ceilingM+1e-9
}

// hasRoom reports whether a copter on a layer could fly the lowest work.
func hasRoom(c *mission.Copter, layer int) bool { return under(c, layer, c.Site.LowM, c.CeilingM) }

// ceilingBinds reports whether the site's ceiling puts some work out of some
// copter's reach on a layer.
func (f Fleet) ceilingBinds(layer int) bool {
	return slices.ContainsFunc(f, func(c *mission.Copter) bool { return !under(c, layer, c.Site.HighM, c.Site.CeilingM) })
}

// fitUnderCeiling gives layers to as many copters as there is room for, and warns
// of the rest. The emptiest batteries go without.
func (f Fleet) fitUnderCeiling(ground Fleet) (warnings []string) {
	var spare Fleet
	for _, c := range slices.SortedStableFunc(slices.Values(ground), func(a, b *mission.Copter) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.CeilingM, b.CeilingM), cmp.Compare(b.RangeM, a.RangeM))
	}) {
		switch layer := f.lowestLayer(c, gapLayers); {
		case hasRoom(c, layer):
			c.PlannedLayer = layer
		case c.HasOwnCeiling():
			warnings = append(warnings, fmt.Sprintf("copter %d not used: no layer is left under its own ceiling of %g m", c.ID, c.CeilingM))
		default:
			spare = append(spare, c)
		}
	}
	if len(spare) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s not used: no layer is left under the ceiling of %g m", mission.Names(spare), spare[0].CeilingM))
	}
	return warnings
}

// deal gives copters on the ground the lowest free layers, each the one that it
// prefers if that is among them, and the others in order. With anyHeld, a copter
// that holds a mission keeps that mission's layer even if it is higher. Own
// ceilings and floors come before all that, if it would cost a copter work.
func (f Fleet) deal(ground Fleet, anyHeld bool) {
	ground.unset()
	highest := f.inOrder(ground)
	ground.unset()
	for _, held := range [...]bool{true, false} {
		for _, c := range ground {
			if len(c.Current) > 0 == held && c.Layer >= 0 && f.mayTake(c, c.Layer) &&
				(c.Layer <= highest || held && anyHeld && !f.ceilingBinds(c.Layer)) {
				c.PlannedLayer = c.Layer
			}
		}
	}
	if f.inOrder(ground); slices.ContainsFunc(ground, cramped) {
		ground.unset()
		f.inOrder(slices.SortedStableFunc(slices.Values(ground), func(a, b *mission.Copter) int {
			return cmp.Or(cmp.Compare(neededLayer(a), neededLayer(b)), cmp.Compare(a.CeilingM, b.CeilingM))
		}))
	}
}

// cramped reports whether a copter's own ceiling or floor keeps it from work on its layer.
func cramped(c *mission.Copter) bool {
	return c.PlannedLayer < neededLayer(c) || c.HasOwnCeiling() && !under(c, c.PlannedLayer, c.Site.HighM, c.CeilingM)
}

// neededLayer is the lowest on which no work is under a copter's own floor.
func neededLayer(c *mission.Copter) int {
	if c.FloorM <= 0 {
		return 0
	}
	return int(max(0, math.Ceil((c.FloorM+c.BaseM()-c.Site.LowM)/c.Site.LayerGapM)))
}
