package fleet_test

import (
	"math"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/fleet/fleettest"
)

func TestTheGapHoldsWhateverGPSSays(t *testing.T) {
	const widened = "their gap is widened"
	for name, c := range map[string]struct {
		eastM, riseM  float64
		told, terrain bool
		// The true gap must be within these.
		leastM, mostM float64
	}{
		"level pads":                    {eastM: 10, leastM: 5, mostM: 5},
		"a step that the operator gave": {eastM: 10, riseM: 3, told: true, leastM: 5, mostM: 5},
		"a roof that nobody told of":    {eastM: 10, riseM: 18, leastM: 5, mostM: 40},
		"far pads":                      {eastM: 400, riseM: 7, leastM: 5, mostM: 20},
		"far pads, with their heights":  {eastM: 400, riseM: 7, told: true, leastM: 5, mostM: 5},
		"far pads, with elevation data": {eastM: 400, riseM: 7, terrain: true, leastM: 5, mostM: 5},
	} {
		t.Run(name, func(t *testing.T) {
			for _, errorM := range []float64{-4, 0, 4} {
				for wrong := range 2 {
					second := fleettest.At(c.eastM, 0)
					ground := func(p geo.Position) float64 {
						if geo.DistanceM(p, second) < 5 {
							return 400 + c.riseM
						}
						return 400
					}
					r := newRigOn(t, ground, 2, func(config *fleet.Config, specs []hil.CopterSpec) {
						specs[1].Home, specs[wrong].GPSAltitudeErrorM = second, errorM
						if c.told {
							config.Copters = map[int]fleet.Airframe{2: {PadHeightM: &c.riseM}}
						}
						if c.terrain {
							specs[0].TerrainData, specs[1].TerrainData = anywhere, anywhere
						}
					})
					r.launch(point(-300, 500, 10), point(700, 500, 10))
					aM, bM := r.copter(1).State().AltitudeM, r.copter(2).State().AltitudeM
					if gapM := math.Abs(aM - bM); gapM < c.leastM-0.1 || gapM > c.mostM+0.1 {
						t.Errorf("with copter %d reading %+g m, they fly at %.1f and %.1f m", wrong+1, errorM, aM, bM)
					}
					if doubtful := c.mostM > c.leastM; r.Heard(widened) != doubtful && !c.terrain {
						t.Errorf("in doubt: %t, but said: %t", doubtful, r.Heard(widened))
					}
				}
			}
		})
	}
}
