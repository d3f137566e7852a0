// Package dem reads digital elevation models: SRTM tiles and GeoTIFF files. It keeps
// only their headers, and streams the heights of a window when asked for them.
package dem

import (
	"errors"
	"image"
	"math"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task/crs"
)

// ErrNotElevation is the cause when a file is sound but holds something other than heights.
var ErrNotElevation = errors.New("it holds no elevation data")

// Raster is a grid of heights on the Earth. It is safe for concurrent use.
type Raster struct {
	// Name is that of its file, without the folder.
	Name string
	// Size counts its columns and rows.
	Size image.Point
	// Transform takes the column and the row of a post to the coordinates of System,
	// which is nil for degrees on WGS 84.
	Transform Affine
	System    *crs.System
	// Chunk is the size of the parts that can only be decoded whole.
	Chunk image.Point
	// NoVoidMark is set if the file names no value for a void, so that a 0 may be one.
	NoVoidMark bool
	// Scan calls visit with runs of the rows of a window, in metres and with NaN for a
	// void. What it does not visit is void. After an error, nothing that it gave holds.
	Scan func(window image.Rectangle, visit Visitor) error
}

// Visitor takes the heights of the posts from column x of row y. It must not keep them.
type Visitor func(x, y int, heightsM []float32)

// Affine maps (x, y) to (a[0] + a[1]x + a[2]y, a[3] + a[4]x + a[5]y).
type Affine [6]float64

// Apply returns the image of a point.
func (a *Affine) Apply(x, y float64) (u, v float64) {
	return a[0] + a[1]*x + a[2]*y, a[3] + a[4]*x + a[5]*y
}

// Inverse returns the map that undoes a.
func (a *Affine) Inverse() Affine {
	det := a[1]*a[5] - a[2]*a[4]
	return Affine{(a[2]*a[3] - a[5]*a[0]) / det, a[5] / det, -a[2] / det, (a[4]*a[0] - a[1]*a[3]) / det, -a[4] / det, a[1] / det}
}

// Position returns the place of a column and a row, which may lie between or beyond the posts.
func (r *Raster) Position(x, y float64) (geo.Position, error) {
	u, v := r.Transform.Apply(x, y)
	if r.System == nil {
		return geo.Position{LatDeg: v, LonDeg: math.Remainder(u, 360)}, nil
	}
	return r.System.Position(u, v)
}

// PitchM returns the distances between its columns and between its rows, near a post.
func (r *Raster) PitchM(x, y float64) (columnsM, rowsM float64) {
	at, _ := r.Position(x, y)
	right, _ := r.Position(x+1, y)
	below, _ := r.Position(x, y+1)
	return geo.DistanceM(at, right), geo.DistanceM(at, below)
}
