package sortie

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// FreeLayer returns the Layer of the vehicle with an ID if that is clear of all
// the others that have one, and else the lowest that is. An unknown ID gives NoLayer.
func (r Request) FreeLayer(vehicle int) int {
	f := newField(Request{Vehicles: r.Vehicles, Settings: r.Settings}, geo.Position{})
	i := slices.IndexFunc(f.copters, func(c *copter) bool { return c.ID == vehicle })
	if i < 0 {
		return mission.NoLayer
	}
	if c := f.copters[i]; c.layer != mission.NoLayer && c.mayTake(c.layer) {
		return c.layer
	}
	return f.copters[i].lowestFreeLayer()
}

// doubtM is by how much the height between two copters may be wrong.
func (c *copter) doubtM(other *copter) float64 {
	if c.Level == other.Level {
		return 0
	}
	return max(c.HeightDoubtM, other.HeightDoubtM)
}

// leastLayersFrom is how many layers leave a whole gap between two copters.
func (c *copter) leastLayersFrom(other *copter) int {
	return 1 + int(math.Ceil(c.doubtM(other)/c.field.LayerGapM))
}

// mayTake reports whether a layer is clear of those of all other copters.
func (c *copter) mayTake(layer int) bool {
	return !slices.ContainsFunc(c.field.copters, func(o *copter) bool {
		return o != c && o.layer != mission.NoLayer && max(o.layer-layer, layer-o.layer) < c.leastLayersFrom(o)
	})
}

func (c *copter) lowestFreeLayer() int {
	layer := 0
	for !c.mayTake(layer) {
		layer++
	}
	return layer
}
