package airframe_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
)

func TestALegInAWind(t *testing.T) {
	west := airframe.WindFrom(8, 270)
	for _, c := range []struct {
		name                         string
		airspeedMPS                  float64
		way                          r2.Vec
		groundMPS, leastDrain, drain float64
	}{
		{"downwind it holds its speed", 10, r2.Vec{X: 1}, 10, 1, 1},
		{"upwind it has what the wind leaves", 10, r2.Vec{X: -1}, 2, 1, 1},
		{"across it crabs", 10, r2.Vec{Y: 1}, 6, 1, 1},
		{"a sleek copter holds its speed upwind, and pays for it", 20, r2.Vec{X: -1}, 10, 1.1, 1.2},
		{"one that cannot hold its track all but stands", 7, r2.Vec{Y: 1}, 0.1, 1, 1},
	} {
		air := airframe.Air{WindMPS: west, AirspeedMPS: c.airspeedMPS}
		groundMPS := air.GroundMPS(c.way, 10)
		drain := air.Drain(r2.Scale(groundMPS, c.way), 10)
		if math.Abs(groundMPS-c.groundMPS) > 1e-9 || drain < c.leastDrain || drain > c.drain+1e-9 {
			t.Errorf("%s: %g m/s, drain %g", c.name, groundMPS, drain)
		}
	}
	if from := airframe.FromDeg(west); math.Abs(from-270) > 1e-9 {
		t.Errorf("a west wind is from %g", from)
	}
}

func TestOnlyAWindThatTakesTheLeanLengthensAStop(t *testing.T) {
	overrunM := func(windMPS, accelMPS2 float64) float64 {
		return airframe.Air{WindMPS: r2.Vec{X: windMPS}, AirspeedMPS: 10}.OverrunM(10, accelMPS2)
	}
	if calm, light, strong := overrunM(0, 2.5), overrunM(4, 2.5), overrunM(9, 5); calm != 0 || light != 0 || strong < 2 || strong > 6 {
		t.Errorf("%g, %g and %g m", calm, light, strong)
	}
}
