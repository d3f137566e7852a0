package airframe_test

import (
	"math"
	"testing"

	"github.com/golang/geo/r3"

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
	for _, c := range []struct{ speedMPS, levelMPS2, flownM float64 }{
		{3, 2.5, 3.2}, {5, 1, 13.4}, {10, 1, 51.6}, {10, 2.5, 23.9}, {10, 5, 17.7},
		{15, 1, 114.3}, {15, 2.5, 49.8}, {16.8, 1, 143.4}, {16.8, 2.5, 61.4}, {16.8, 5, 40.1},
	} {
		l := airframe.Stock()
		l.LevelMPS2 = c.levelMPS2
		if got := l.StoppingM(c.speedMPS); got < c.flownM || got > 1.1*c.flownM+1 {
			t.Errorf("%+v: got %.1f m", c, got)
		}
	}
}

// These too: on legs of 15 s at full speed, how far inside turns of 30°, 90°, 150°
// and 180° it passed, and how long the legs between those turns took.
func TestCornersAreCutAndTimedAsOnTheAutopilot(t *testing.T) {
	for _, c := range []struct {
		speedMPS, levelMPS2, jerkMPS3, radiusM float64
		cutM                                   [4]float64
		legS                                   [3]float64
	}{
		{10, 2.5, 1, 2, [4]float64{1.7, 1.2, 0.8, 0.7}, [3]float64{16.7, 18, 18.5}},
		{10, 2.5, 1, 5, [4]float64{2.6, 4.1, 3.8, 3.6}, [3]float64{15.5, 16.5, 17.2}},
		{10, 2.5, 1, 10, [4]float64{2.6, 7.1, 8.7, 4.9}, [3]float64{15.1, 15.5, 16.4}},
		{5, 2.5, 1, 10, [4]float64{0.9, 2.4, 3.2, 3.3}, [3]float64{15.1, 15.1, 15.3}},
		{10, 1, 1, 2, [4]float64{1.8, 1.6, 1.4, 0}, [3]float64{20.7, 22.2, 23.6}},
		{10, 1, 1, 10, [4]float64{6.2, 9.4, 9.2, 0}, [3]float64{16.2, 18.2, 21.6}},
		{10, 5, 4, 10, [4]float64{1.1, 3.2, 3.8, 1.9}, [3]float64{15.1, 16, 17.7}},
		{3, 2.5, 1, 2, [4]float64{0.4, 1.1, 1.4, 1.5}, [3]float64{15, 15.1, 15.3}},
	} {
		l := airframe.Stock()
		l.LevelMPS2, l.JerkMPS3, l.CornerRadiusM = c.levelMPS2, c.jerkMPS3, c.radiusM
		in := l.Leg(15*c.speedMPS, r3.Vector{X: 1}, c.speedMPS)
		var cornerS [4]float64
		for i, turnDeg := range []float64{30, 90, 150, 180} {
			sin, cos := math.Sincos(turnDeg * math.Pi / 180)
			out := l.Leg(15*c.speedMPS, r3.Vector{X: cos, Y: sin}, c.speedMPS)
			cornerS[i] = l.CornerS(in, out)
			if got := l.Turn(in, out).CutM; got < c.cutM[i] {
				t.Errorf("%+v: %g° is said to be cut by %.1f m", c, turnDeg, got)
			}
		}
		share := (c.legS[0] + c.legS[1] + c.legS[2]) / (45 + cornerS[0]/2 + cornerS[1] + cornerS[2] + cornerS[3]/2)
		if share > 1 || share < 0.95 {
			t.Errorf("%+v: it took %.3f of the time", c, share)
		}
	}
}
