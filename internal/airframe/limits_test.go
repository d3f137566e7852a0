package airframe_test

import (
	"math"
	"testing"

	"github.com/onboard/onboard/internal/airframe"
)

func TestStockValuesStandInForThoseThatCannotBeFlownBy(t *testing.T) {
	if got := (airframe.Limits{}).OrStock(); got != airframe.Stock() {
		t.Errorf("the zero value gives %+v", got)
	}
	want := airframe.Stock()
	want.LevelMPS2, want.LandingPause, want.LandingSlowBelowM = 1, 0, 0
	if got := (airframe.Limits{LevelMPS2: 1, JerkMPS3: math.NaN(), ClimbMPS: -1}).OrStock(); got != want {
		t.Errorf("got %+v", got)
	}
}

// The distances are measured on ArduCopter SITL.
func TestTheStoppingDistanceIsASafeBound(t *testing.T) {
	for _, c := range []struct{ speedMPS, levelMPS2, flownM float64 }{{10, 2.5, 22}, {10, 1, 47}, {15, 2.5, 45}} {
		l := airframe.Stock()
		l.LevelMPS2 = c.levelMPS2
		if got := l.StoppingM(c.speedMPS); got < c.flownM || got > 1.3*c.flownM+3 {
			t.Errorf("%+v: got %.1f m", c, got)
		}
	}
}
