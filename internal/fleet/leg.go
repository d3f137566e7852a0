package fleet

import (
	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// leg is a straight flight between two places.
type leg struct {
	plane   geo.Plane // around its beginning
	line    geo.Segment
	lengthM float64
}

func newLeg(from, to geo.Position) leg {
	plane := geo.NewPlane(from)
	line := geo.Segment{B: plane.Project(to)}
	return leg{plane: plane, line: line, lengthM: line.LengthM()}
}

// nearest returns how far along the leg it comes closest to p, and how close.
func (l leg) nearest(p geo.Position) (alongM, offM float64) {
	v := l.plane.Project(p)
	return l.line.Nearest(v) * l.lengthM, l.line.DistanceM(v)
}

func (l leg) at(alongM float64) geo.Position {
	return l.plane.Unproject(l.line.At(l.share(alongM)))
}

func (l leg) share(alongM float64) float64 {
	if alongM >= l.lengthM {
		return 1
	}
	return max(0, alongM/l.lengthM)
}

// part returns the share of a leg's work that lies between two distances along it.
func (l leg) part(w mission.Work, fromM, toM float64) mission.Work {
	w.Span = w.Span.Part(l.share(fromM), l.share(toM))
	return w
}
