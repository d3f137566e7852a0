package mission

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

// Leg is a straight flight between two places.
type Leg struct {
	LengthM float64
	plane   geo.Plane // around its beginning
	line    geo.Segment
}

// NewLeg returns the leg from one place to another.
func NewLeg(from, to geo.Position) Leg {
	plane := geo.NewPlane(from)
	line := geo.Segment{B: plane.Project(to)}
	return Leg{LengthM: line.LengthM(), plane: plane, line: line}
}

// Nearest returns how far along the leg it comes closest to p, and how close.
func (l Leg) Nearest(p geo.Position) (alongM, offM float64) {
	v := l.plane.Project(p)
	return l.line.Nearest(v) * l.LengthM, l.line.DistanceM(v)
}

// At returns the place some distance along the leg, which may be beyond its end.
func (l Leg) At(alongM float64) geo.Position {
	return l.plane.Unproject(l.line.At(alongM / max(l.LengthM, EpsilonM)))
}

// Direction is a unit vector, east and north, or zero for a leg of no length.
func (l Leg) Direction() r2.Vec { return r2.Scale(1/max(l.LengthM, EpsilonM), l.line.B) }

// Part returns the share of a leg's work that lies between two distances along it.
func (l Leg) Part(w Work, fromM, toM float64) Work {
	share := func(alongM float64) float64 {
		if alongM >= l.LengthM {
			return 1
		}
		return max(0, alongM/l.LengthM)
	}
	w.Span = w.Span.Part(share(fromM), share(toM))
	return w
}
