// Package terraintest makes ground for tests, from a function.
package terraintest

import (
	"encoding/binary"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/internal/terrain/dem"
)

// Shape gives the height of the ground, or NaN for a void, at metres east and north of some origin.
type Shape func(at r2.Vec) float64

// Around returns the heights of the shape by position.
func (s Shape) Around(origin geo.Position) func(geo.Position) float64 {
	plane := geo.NewPlane(origin)
	return func(at geo.Position) float64 { return s(plane.Project(at)) }
}

// Raster returns a square of the shape that reaches about radiusM from an origin, with posts pitchM apart.
func (s Shape) Raster(name string, origin geo.Position, radiusM, pitchM float64) *dem.Raster {
	half, heightM := math.Ceil(radiusM/pitchM), s.Around(origin)
	northDeg := pitchM / 111.2e3
	eastDeg := northDeg / math.Cos(origin.LatDeg*math.Pi/180)
	r := &dem.Raster{
		Name: name, Size: image.Pt(2*int(half)+1, 2*int(half)+1), Chunk: image.Pt(1, 1),
		Transform: dem.Affine{origin.LonDeg - half*eastDeg, eastDeg, 0, origin.LatDeg + half*northDeg, 0, -northDeg},
	}
	r.Scan = func(window image.Rectangle, visit dem.Visitor) error {
		row := make([]float32, window.Dx())
		for y := window.Min.Y; y < window.Max.Y; y++ {
			for i := range row {
				at, _ := r.Position(float64(window.Min.X+i), float64(y)) // degrees never fail
				row[i] = float32(heightM(at))
			}
			visit(window.Min.X, y, row)
		}
		return nil
	}
	return r
}

// Map returns the shape as hills.tif, with posts 30 m apart for 10 km around an origin.
func (s Shape) Map(origin geo.Position) *terrain.Map {
	return terrain.New(s.Raster("hills.tif", origin, 10e3, 30))
}

// WriteTile writes the SRTM tile of 3 arc seconds that an origin lies in, and returns its
// path. It is void beyond 5 km or so from there.
func (s Shape) WriteTile(t testing.TB, origin geo.Position) string {
	const posts, nearDeg = 1201, 0.06
	data, heightM := make([]byte, 0, 2*posts*posts), s.Around(origin)
	for i := range posts * posts {
		at := geo.Position{LatDeg: math.Floor(origin.LatDeg) + 1 - float64(i/posts)/(posts-1), LonDeg: math.Floor(origin.LonDeg) + float64(i%posts)/(posts-1)}
		sample := int16(math.MinInt16)
		if math.Abs(at.LatDeg-origin.LatDeg) < nearDeg && math.Abs(at.LonDeg-origin.LonDeg) < nearDeg && !math.IsNaN(heightM(at)) {
			sample = int16(math.Round(heightM(at)))
		}
		data = binary.BigEndian.AppendUint16(data, uint16(sample))
	}
	path := filepath.Join(t.TempDir(), dem.TileName(origin)+".hgt")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// Ridge runs from north to south, eastM from the origin, and stands riseM above a plain at
// baseM. A negative rise makes a valley. It has all but ended widthM to each side.
func Ridge(baseM, eastM, widthM, riseM float64) Shape {
	return func(at r2.Vec) float64 {
		off := (at.X - eastM) / widthM
		return baseM + riseM*math.Exp(-4*off*off)
	}
}

// Hills returns rolling ground around baseM, with waves of 250 to 2,000 m and at most a slope.
func Hills(random *rand.Rand, baseM, slope float64) Shape {
	var waves [4]struct {
		perM           r2.Vec
		phase, heightM float64
	}
	for i := range waves {
		perM := 2 * math.Pi / (250 * math.Pow(8, random.Float64()))
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		waves[i].perM, waves[i].phase, waves[i].heightM = r2.Vec{X: perM * sin, Y: perM * cos}, 2*math.Pi*random.Float64(), slope/perM/float64(len(waves))
	}
	return func(at r2.Vec) float64 {
		m := baseM
		for _, w := range waves {
			m += w.heightM * math.Sin(r2.Dot(w.perM, at)+w.phase)
		}
		return m
	}
}
