package sortie

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// readingNoiseM is how far two GPS heights of one place may differ and mean nothing.
const readingNoiseM = 2

// enlist finds the copters that may be given work, and gives those on the ground
// a layer to plan with. keepApart later closes the gaps left by the unused.
func (p *planning) enlist(targets []mission.Target) {
	var ground []*copter
	barred := make([][]*copter, len(p.fence.zones))
	for _, c := range p.copters {
		_, outside := c.fence.Breach(c.home)
		c.launches = c.usable() && !outside
		if zone, byRequest := p.fence.Breach(c.home); byRequest && c.usable() {
			barred[zone] = append(barred[zone], c)
		} else if outside && c.usable() {
			p.warn("copter %d may not take off: home is outside its own fence", c.ID)
		}
		if c.OnGround() {
			c.layer = mission.NoLayer
		}
		if c.OnGround() && c.launches {
			ground = append(ground, c)
		}
	}
	for zone, copters := range barred {
		if len(copters) > 0 {
			p.warn("%s may not take off: home is %s", copterNames(copters), wrongSide(p.fence.zones[zone]))
		}
	}
	for _, c := range p.copters {
		if c.Role == mission.Airborne && c.layer == mission.NoLayer {
			c.layer = c.lowestFreeLayer()
		}
	}
	p.orderPads(ground, targets)
	ground = p.underCeiling(ground)
	p.dealLayers(ground, true)
	for _, c := range p.copters {
		if c.Role != mission.Reserved && c.layer != mission.NoLayer {
			p.workers = append(p.workers, c)
		}
	}
	slices.SortStableFunc(p.workers, func(a, b *copter) int { return cmp.Compare(a.layer, b.layer) })
	p.markPads()
}

// orderPads sorts copters for their layers, lowest first: those to fly at the
// coming start, and among them the nearest to the work, so that routes pass over
// lower pads and seldom have to go around a higher one.
func (p *planning) orderPads(copters []*copter, targets []mission.Target) {
	var toward r2.Vec
	for i := 0; i < len(targets); i += 1 + len(targets)/64 {
		if path := targets[i].Path; len(path) > 0 && geo.DistanceM(p.origin, path[0]) < p.radiusM {
			toward = r2.Add(toward, p.plane.Project(path[0]))
		}
	}
	if toward != (r2.Vec{}) {
		toward = r2.Unit(toward)
	}
	slices.SortStableFunc(copters, func(a, b *copter) int {
		// The copters of one level need no layers skipped between them.
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Level, b.Level),
			cmp.Compare(math.Round(r2.Dot(b.home, toward)), math.Round(r2.Dot(a.home, toward))), byID(a, b))
	})
	// If a home that reads higher really is, a higher layer only widens the gap.
	for i := range copters {
		rest := copters[i:]
		k := slices.IndexFunc(rest, func(c *copter) bool {
			return !slices.ContainsFunc(rest, func(o *copter) bool { return o.Role == c.Role && c.ReadsHighM > o.ReadsHighM+readingNoiseM })
		})
		next := rest[k]
		copy(rest[1:k+1], rest[:k])
		rest[0] = next
	}
	tight := p.ceilingBinds(len(p.copters) - 1)
	slices.SortStableFunc(copters, func(a, b *copter) int {
		if tight && a.Role == b.Role {
			return cmp.Compare(b.FullRangeM, a.FullRangeM)
		}
		return cmp.Compare(a.Role, b.Role)
	})
}

// ceilingBinds reports whether the request's ceiling puts some work out of some
// copter's reach on a layer.
func (p *planning) ceilingBinds(layer int) bool {
	return slices.ContainsFunc(p.copters, func(c *copter) bool { return !c.under(p.CeilingM, p.highM, layer) })
}

// under reports whether it would fly a height under a ceiling, on a layer.
func (c *copter) under(ceilingM, heightM float64, layer int) bool {
	return heightM-c.baseM+float64(layer)*c.field.LayerGapM <= ceilingM+1e-9
}

func (c *copter) hasRoom(heightM float64, layer int) bool { return c.under(c.ceilingM, heightM, layer) }

// underCeiling returns the copters for which there is a layer, in the same
// order. Where there are too few, the emptiest batteries go without.
func (p *planning) underCeiling(ground []*copter) []*copter {
	best := slices.Clone(ground)
	slices.SortStableFunc(best, func(a, b *copter) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.ceilingM, b.ceilingM), cmp.Compare(b.RangeM, a.RangeM))
	})
	var spare []*copter
	for _, c := range best {
		switch layer := c.lowestFreeLayer(); {
		case c.hasRoom(p.lowM, layer):
			c.layer = layer
		case c.ceilingM < p.CeilingM:
			p.warn("copter %d not used: no layer is left under its own ceiling of %g m", c.ID, c.ceilingM)
		default:
			spare = append(spare, c)
		}
	}
	if len(spare) > 0 {
		p.warn("%s not used: no layer is left under the ceiling of %g m", copterNames(spare), p.CeilingM)
	}
	return slices.DeleteFunc(ground, func(c *copter) bool { return c.layer == mission.NoLayer })
}

// dealLayers gives copters on the ground the lowest free layers, each the one
// that it prefers if that is among them, and the others in order. With anyHeld, a
// copter that holds a mission keeps that mission's layer even if it is higher.
// Own ceilings and floors come before all that, if it would cost a copter work.
func (p *planning) dealLayers(ground []*copter, anyHeld bool) {
	unset := func() {
		for _, c := range ground {
			c.layer = mission.NoLayer
		}
	}
	inOrder := func(copters []*copter) (highest int) {
		for _, c := range copters {
			if c.layer == mission.NoLayer {
				c.layer = c.lowestFreeLayer()
			}
			highest = max(highest, c.layer)
		}
		return highest
	}
	unset()
	highest := inOrder(ground)
	unset()
	for _, held := range [...]bool{true, false} {
		for _, c := range ground {
			if len(c.Current) > 0 != held || c.Layer < 0 || !c.mayTake(c.Layer) {
				continue
			}
			if c.Layer <= highest || held && anyHeld && !p.ceilingBinds(c.Layer) {
				c.layer = c.Layer
			}
		}
	}
	inOrder(ground)
	if slices.ContainsFunc(ground, (*copter).cramped) {
		unset()
		inOrder(slices.SortedStableFunc(slices.Values(ground), func(a, b *copter) int {
			return cmp.Or(cmp.Compare(a.neededLayer(), b.neededLayer()), cmp.Compare(a.ceilingM, b.ceilingM))
		}))
	}
}

// cramped reports whether its own ceiling or floor keeps it from work on its layer.
func (c *copter) cramped() bool {
	return c.layer < c.neededLayer() || c.ceilingM < c.field.CeilingM && !c.hasRoom(c.field.highM, c.layer)
}

// neededLayer is the lowest on which no work is under its own floor.
func (c *copter) neededLayer() int {
	if c.FloorM <= 0 {
		return 0
	}
	return int(max(0, math.Ceil((c.FloorM+c.baseM-c.field.lowM)/c.field.LayerGapM)))
}

// copterNames gives "copter 1" or "copters 1, 2 and 3".
func copterNames(copters []*copter) string {
	var ids []string
	for _, c := range slices.Compact(slices.SortedFunc(slices.Values(copters), byID)) {
		ids = append(ids, strconv.Itoa(c.ID))
	}
	last := len(ids) - 1
	if last == 0 {
		return "copter " + ids[0]
	}
	return fmt.Sprintf("copters %s and %s", strings.Join(ids[:last], ", "), ids[last])
}
