package task

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
)

// Lowest is the altitude of its lowest vertex.
func (t Task) Lowest() Altitude {
	if t.HeightsM == nil {
		return t.Altitude
	}
	return Altitude{M: slices.Min(t.HeightsM), Datum: t.Altitude.Datum}
}

// AltitudeAt is that of a vertex.
func (t Task) AltitudeAt(i int) Altitude {
	if t.HeightsM == nil {
		return t.Altitude
	}
	return Altitude{M: t.HeightsM[i], Datum: t.Altitude.Datum}
}

// Reversed returns a line that runs the other way.
func (t Task) Reversed() Task {
	t.Path, t.HeightsM = slices.Clone(t.Path), slices.Clone(t.HeightsM)
	slices.Reverse(t.Path)
	slices.Reverse(t.HeightsM)
	return t
}

// Tidied returns a line without the vertices that repeat the one before, and with HeightsM as a
// Task must have them. A vertex whose height is 0 takes that of the one before. One that is straight
// above or below that is moved by a few centimetres, since progress is counted over the ground.
func (t Task) Tidied() Task {
	const asideDeg = 5e-7
	given := slices.IndexFunc(t.HeightsM, func(m float64) bool { return m != 0 })
	if given < 0 || len(TidyLine(t.Path)) == 1 {
		t.Path, t.HeightsM = TidyLine(t.Path), nil
		return t
	}
	var path []geo.Position
	var heightsM []float64
	heightM := t.HeightsM[given]
	for i, at := range t.Path {
		if t.HeightsM[i] != 0 {
			heightM = t.HeightsM[i]
		}
		if last := len(path) - 1; i > 0 && (samePlace(at, t.Path[i-1]) || samePlace(at, path[last])) {
			if heightM == heightsM[last] {
				continue
			}
			at.LatDeg = path[last].LatDeg - math.Copysign(asideDeg, at.LatDeg)
		}
		path, heightsM = append(path, at), append(heightsM, heightM)
	}
	if t.Path, t.HeightsM, t.Altitude.M = path, heightsM, slices.Max(heightsM); slices.Min(heightsM) == t.Altitude.M {
		t.HeightsM = nil
	}
	return t
}
