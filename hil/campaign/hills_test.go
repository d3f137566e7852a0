package campaign

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/terrain/terraintest"
)

// drawHills gives the planner elevation data whose sea level is wrong, and returns the true ground.
// The copters' own ceilings and returns are set above the hills, as the planner's warning asks.
func (f *flight) drawHills(config *fleet.Config) func(geo.Position) float64 {
	const baseM = 400
	hills, errorM := terraintest.Hills(f.random, baseM, f.between(0.1, 1)), f.between(-50, 50)
	data := terraintest.Shape(func(at r2.Vec) float64 { return hills(at) + errorM }).Map(fleettest.Home)
	reader := data.NewReader()
	ground := func(at geo.Position) float64 {
		heightM, _ := reader.Height(at)
		return heightM - errorM
	}
	topM := math.Inf(-1)
	for i := range 31 * 31 {
		topM = max(topM, ground(fleettest.At(f.fieldM*float64(i%31-15)/15, f.fieldM*float64(i/31-15)/15)))
	}
	config.Settings.Terrain, config.Airframe.RangeM = data, config.Airframe.RangeM*hillsRange
	for i := range f.specs {
		s := &f.specs[i]
		riseM := float32(topM - ground(s.Home))
		s.Params["RTL_ALT"], s.RangeM = 100*(riseM+30), s.RangeM*hillsRange
		if s.Params["FENCE_ENABLE"] == 1 {
			s.Params["FENCE_ALT_MAX"] += riseM
		}
		for k := range s.Rally {
			s.Rally[k].AltM += riseM
		}
	}
	return ground
}

// hillsRange is how much larger the batteries are among hills, so that every task is in reach.
const hillsRange = 1.5

// tooHigh reports whether a task at a fixed altitude may be over the ceiling where the ground falls away.
func (f *flight) tooHigh(t task.Task) bool {
	const nearM, layersM = 60, 30
	for i := 0; i < 9*len(t.Path) && f.Ground != nil && t.Altitude.Datum == task.AboveHome; i++ {
		near := geo.NewPlane(t.Path[i/9]).Unproject(r2.Vec{X: nearM * float64(i%3-1), Y: nearM * float64(i/3%3-1)})
		if f.Ground(fleettest.Home)+t.Altitude.M+layersM-f.Ground(near) > f.Config.Settings.CeilingM {
			return true
		}
	}
	return false
}

// allowedHeights returns the clearance and the ceiling that the judge is to hold the flight to. Low
// work has less room to brake in, and a pilot may hand a copter back from any height.
func (f *flight) allowedHeights() (clearanceM, ceilingM float64) {
	const trackingM, lowWorkM = 1, 4
	s := f.Config.Settings
	clearanceM, ceilingM = s.ClearanceM-trackingM, s.CeilingM+2*trackingM
	if f.ownAltitudes {
		clearanceM -= lowWorkM
	}
	if f.disturbed != [mostCopters]bool{} || f.forgot {
		ceilingM = 0
	}
	return clearanceM, ceilingM
}
