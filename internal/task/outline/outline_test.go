package outline

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
)

var plane = geo.NewPlane(geo.Position{LatDeg: -17, LonDeg: 179.9995})

func ringOf(eastNorth ...float64) (ring []geo.Position) {
	for pair := range slices.Chunk(eastNorth, 2) {
		ring = append(ring, plane.Unproject(r2.Vec{X: pair[0], Y: pair[1]}))
	}
	return ring
}

// winding counts how often a ring goes around a point.
func winding(ring []geo.Position, p r2.Vec) (n int) {
	for i := range ring {
		a, b := r2.Sub(plane.Project(ring[i]), p), r2.Sub(plane.Project(ring[(i+1)%len(ring)]), p)
		if a.Y <= 0 && b.Y > 0 && r2.Cross(a, b) > 0 {
			n++
		} else if a.Y > 0 && b.Y <= 0 && r2.Cross(a, b) < 0 {
			n--
		}
	}
	return n
}

func covered(rings [][]geo.Position, p r2.Vec) bool {
	return slices.ContainsFunc(rings, func(ring []geo.Position) bool { return winding(ring, p) != 0 })
}

func TestFindTellsABowTieFromASlipAndATouch(t *testing.T) {
	if got, _ := Find(ringOf(0, 0, 90, 0, 0, 60, 90, 60)); got != (Crossing{First: [2]int{1, 2}, Second: [2]int{3, 0}}) {
		t.Errorf("a bow tie: %+v", got)
	}
	if got, _ := Find(ringOf(0, 0, 101, 0, 100, -1, 100, 100, 0, 100)); !got.Slight {
		t.Errorf("a slip: %+v", got)
	}
	if got, crosses := Find(ringOf(0, 0, 100, 0, 100, 100, 50, 0, 0, 100)); crosses {
		t.Errorf("a touch: %+v", got)
	}
}

func wantEnclosed(t *testing.T, ring []geo.Position) {
	t.Helper()
	plain := Enclosed(ring)
	onEdge := func(p r2.Vec) bool {
		for i := range ring {
			if (geo.Segment{A: plane.Project(ring[i]), B: plane.Project(ring[(i+1)%len(ring)])}).DistanceM(p) < 2*roundingM {
				return true
			}
		}
		return false
	}
	encloses := false
	for x := 0.37; x < 256; x += 17 {
		for y := 0.71; y < 256; y += 19 {
			p := r2.Vec{X: x, Y: y}
			if winding(ring, p) == 0 || onEdge(p) {
				continue
			}
			if encloses = true; !covered(plain, p) {
				t.Fatalf("%v of %v is lost", p, ring)
			}
		}
	}
	for _, piece := range plain {
		if crossing, crosses := Find(piece); crosses && encloses { // mere slivers are left as drawn
			t.Fatalf("%v: %v", ring, crossing)
		}
	}
}

func TestEnclosedCoversAllThatARingGoesAround(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 150 {
		values := make([]float64, 2*(4+random.IntN(8)))
		if i == 0 {
			values = make([]float64, 1000) // a scribble
		}
		for j := range values {
			values[j] = float64(50 * random.IntN(6))
		}
		wantEnclosed(t, ringOf(values...))
	}
	// It goes once each way around its middle.
	plain := Enclosed(ringOf(0, 0, 90, 0, 90, 90, 0, 90, 0, 10, 30, 30, 30, 60, 60, 60, 60, 30, 20, 30))
	if !covered(plain, r2.Vec{X: 45, Y: 45}) || covered(Enclosed(ringOf(0, 0, 90, 0, 0, 60, 90, 60)), r2.Vec{X: 5, Y: 30}) {
		t.Error("not just what is enclosed is covered")
	}
}

func TestUnionClosesSeamsAndKeepsCourtyards(t *testing.T) {
	pieces, err := Union([]Polygon{
		{ringOf(0, 0, 100, 0, 100, 20, 20, 20, 20, 80, 100, 80, 100, 100, 0, 100)},
		{ringOf(100.05, -10, 150, -10, 150, 100.05, 100.05, 100.05)},
	})
	if err != nil || len(pieces) != 1 || len(pieces[0]) != 2 || !covered(pieces[0][1:], r2.Vec{X: 50, Y: 50}) {
		t.Errorf("got %v, %v", pieces, err)
	}
}

func FuzzEnclosed(f *testing.F) {
	f.Add([]byte{0, 0, 90, 0, 0, 60, 90, 60})
	f.Fuzz(func(t *testing.T, data []byte) {
		values := make([]float64, min(len(data)/2*2, 80))
		for i := range values {
			values[i] = float64(data[i])
		}
		if len(values) >= 6 {
			wantEnclosed(t, ringOf(values...))
			_, _ = Union([]Polygon{{ringOf(values...)}, {ringOf(values[2:]...), ringOf(values[:6]...)}}) // it may refuse
		}
	})
}
