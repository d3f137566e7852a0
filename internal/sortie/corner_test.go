package sortie_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
)

func widen(v *mission.Vehicle, cornerRadiusM float64) {
	v.Limits = v.Limits.OrStock()
	v.Limits.CornerRadiusM = cornerRadiusM
}

func TestCoptersThatCutCornersWidelyKeepEveryRuleWhenFlown(t *testing.T) {
	for _, speedMPS := range []float64{3, 20} {
		t.Run(fmt.Sprint(speedMPS), func(t *testing.T) {
			flyRandomJobs(t, func(rng *rand.Rand, v *mission.Vehicle) {
				v.SpeedMPS, v.Limits = speedMPS, []airframe.Limits{{}, randomLimits(rng)}[rng.IntN(2)]
				widen(v, []float64{3, 5, 10, 10}[rng.IntN(4)])
			})
		})
	}
}

func TestAWideCornerIsHeldOnlyWhereItsDiskIsTooSmall(t *testing.T) {
	for radiusM, wantS := range map[float64]float32{10: 1, 30: 0} {
		one := point(0, 400)
		one.RadiusM = radiusM
		r := request(1, 8000, one)
		stock := hold(r, complete(t, r))
		widen(&r.Vehicles[0], 10)
		widen(&stock.Vehicles[0], 10)
		result := complete(t, r)
		if got := waypoints(result.Missions[0])[0].Item.Params[0]; got != wantS {
			t.Errorf("a disk of %g m is held for %g s", radiusM, got)
		}
		if len(changed(complete(t, stock))) == 0 || len(changed(complete(t, fly(hold(r, result), 0, 0.5)))) > 0 {
			t.Errorf("with a disk of %g m, the wrong missions are kept", radiusM)
		}
	}
}
