package geo

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// bearing stands for a direction. Like an angle it grows anticlockwise from the X axis,
// but it takes no trigonometry: it is the way gone around the diamond |x|+|y| = 1, with
// each side counting 1.
type bearing float64

const (
	halfTurn bearing = 2
	fullTurn bearing = 4
	// hair is more than the rounding of a bearing.
	hair bearing = 1e-6
)

func bearingOf(v r2.Vec) bearing {
	x := bearing(v.X / (math.Abs(v.X) + math.Abs(v.Y) + math.SmallestNonzeroFloat64))
	if v.Y < 0 {
		return 3 + x
	}
	return 1 - x
}

// unit is the inverse of bearingOf.
func (b bearing) unit() r2.Vec {
	b = b.after(0)
	x := math.Abs(float64(b)-2) - 1
	y := math.Copysign(1-math.Abs(x), float64(2-b))
	return r2.Scale(1/math.Sqrt(x*x+y*y), r2.Vec{X: x, Y: y})
}

// after returns the same direction as a bearing in the turn that begins at from.
func (b bearing) after(from bearing) bearing {
	return b - fullTurn*bearing(math.Floor(float64((b-from)/fullTurn)))
}

// fan is the directions from one bearing anticlockwise to a greater one.
type fan struct{ from, to bearing }

var allAround = fan{0, fullTurn}

func (f fan) has(b bearing) bool { return b.after(f.from) <= f.to }

func (f fan) overlaps(o fan) bool { return f.has(o.from) || o.has(f.from) }

func (f fan) middle() bearing { return (f.from + f.to) / 2 }
