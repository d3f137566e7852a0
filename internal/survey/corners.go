package survey

import (
	"github.com/golang/geo/r3"
	"gonum.org/v1/gonum/spatial/r2"
)

// Corners returns the indices of the vertices of a path that are needed to keep within a distance
// of all of it, by Douglas and Peucker's method. Its ends are among them. heightsM, unless
// nil, has a height for each vertex.
func Corners(path []r2.Vec, heightsM []float64, withinM float64) []int {
	vertex := func(i int) r3.Vector {
		if heightsM == nil {
			return r3.Vector{X: path[i].X, Y: path[i].Y}
		}
		return r3.Vector{X: path[i].X, Y: path[i].Y, Z: heightsM[i]}
	}
	kept := []int{0}
	// ends are those of the stretches that are still to be looked at, the nearest last.
	for ends := []int{len(path) - 1}; len(ends) > 0 && len(path) > 1; {
		first, last := kept[len(kept)-1], ends[len(ends)-1]
		chord, furthest, most := vertex(last).Sub(vertex(first)), first, withinM*withinM
		for i := first + 1; i < last; i++ {
			way := vertex(i).Sub(vertex(first))
			if off := way.Sub(chord.Mul(min(1, max(0, way.Dot(chord)/max(chord.Norm2(), 1e-12))))).Norm2(); off > most {
				furthest, most = i, off
			}
		}
		if furthest > first {
			ends = append(ends, furthest)
		} else {
			kept, ends = append(kept, last), ends[:len(ends)-1]
		}
	}
	return kept
}

// pick returns the values at some indices, or nil of nil.
func pick[T r2.Vec | float64](values []T, indices []int) (picked []T) {
	for i := 0; i < len(indices) && values != nil; i++ {
		picked = append(picked, values[indices[i]])
	}
	return picked
}
