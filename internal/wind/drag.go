package wind

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/internal/airframe"
)

// Drag is how the air holds a copter back. The zero value is an unknown one.
type Drag struct {
	// AirspeedMPS is what it makes head on at the stock lean limit.
	AirspeedMPS float64
	// LinearShare is the part of the drag there that is the rotors', and goes with the
	// airspeed. The rest is the body's, and goes with its square.
	LinearShare float64
	// Boxy is set if each side of the body drags by itself, as ArduPilot's navigation filter
	// has it. Such a copter is faster cornerwise. Otherwise it is round.
	Boxy bool
}

// AirspeedAt is what the copter makes head on at a lean that would otherwise give an acceleration.
func (d Drag) AirspeedAt(leanMPS2 float64) float64 { return d.curve().airspeedAt(leanMPS2) }

// curve is a Drag as the coefficients of an acceleration in the plane of the rotors.
type curve struct {
	linear, square float64
	boxy           bool
}

func (d Drag) curve() curve {
	dragMPS2, cos := inRotorPlane(airframe.StockLeanMPS2)
	mps := d.AirspeedMPS * cos
	return curve{dragMPS2 * d.LinearShare / mps, dragMPS2 * (1 - d.LinearShare) / (mps * mps), d.Boxy}
}

// inRotorPlane gives the drag that balances a lean in steady level flight, and the lean's cosine.
func inRotorPlane(leanMPS2 float64) (dragMPS2, cos float64) {
	cos = airframe.GravityMPS2 / math.Sqrt(airframe.GravityMPS2*airframe.GravityMPS2+leanMPS2*leanMPS2)
	return leanMPS2 * cos, cos
}

// airspeedAt is what the copter makes head on at a lean.
func (c curve) airspeedAt(leanMPS2 float64) float64 {
	dragMPS2, cos := inRotorPlane(leanMPS2)
	return c.velocity(r2.Vec{X: dragMPS2}).X / cos
}

// drag is the acceleration against a velocity through the air.
func (c curve) drag(through r2.Vec) r2.Vec {
	x, y := c.sizes(through)
	return r2.Vec{X: through.X * (c.linear + c.square*x), Y: through.Y * (c.linear + c.square*y)}
}

// velocity is the inverse of drag.
func (c curve) velocity(drag r2.Vec) r2.Vec {
	per := func(size float64) float64 { return 2 / (c.linear + math.Sqrt(c.linear*c.linear+4*c.square*size)) }
	x, y := c.sizes(drag)
	return r2.Vec{X: drag.X * per(x), Y: drag.Y * per(y)}
}

// sizes gives how large a vector counts for each axis.
func (c curve) sizes(v r2.Vec) (x, y float64) {
	if c.boxy {
		return math.Abs(v.X), math.Abs(v.Y)
	}
	size := math.Sqrt(r2.Norm2(v))
	return size, size
}
