package survey

import (
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
	"gonum.org/v1/gonum/spatial/r2"
)

// Corners returns the indices of the vertices of a path that are needed to keep within a distance
// of all of it, by Douglas and Peucker's method. Its ends are among them.
func Corners(path []r2.Vec, withinM float64) (indices []int) {
	all := make(orb.LineString, len(path))
	for i, at := range path {
		all[i] = point(at)
	}
	kept := simplify.DouglasPeucker(withinM).LineString(all)
	for i, at := range path {
		// A line that comes by its last place before it ends there goes on.
		if last := len(indices) == len(kept)-1; last && i == len(path)-1 || !last && point(at) == kept[len(indices)] {
			indices = append(indices, i)
		}
	}
	return indices
}

func point(at r2.Vec) orb.Point { return orb.Point{at.X, at.Y} }

func pick(path []r2.Vec, indices []int) []r2.Vec {
	picked := make([]r2.Vec, len(indices))
	for i, index := range indices {
		picked[i] = path[index]
	}
	return picked
}
