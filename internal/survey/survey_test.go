package survey_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/survey"
)

func path(xy ...float64) (p []r2.Vec) {
	for pair := range slices.Chunk(xy, 2) {
		p = append(p, r2.Vec{X: pair[0], Y: pair[1]})
	}
	return p
}

func pathsOf(lines []survey.Line) (paths [][]r2.Vec) {
	for _, l := range lines {
		paths = append(paths, l.Path)
	}
	return paths
}

func turned(ring []r2.Vec, angle float64) []r2.Vec {
	ring = slices.Clone(ring)
	for i := range ring {
		ring[i] = r2.Rotate(ring[i], angle, r2.Vec{})
	}
	return ring
}

func area(t *testing.T, p survey.Pattern, rings ...[]r2.Vec) []geo.Segment {
	t.Helper()
	p.SpacingM, p.Limit = 20, 2000
	sweeps, err := p.Area(rings)
	if err != nil {
		t.Fatal(err)
	}
	return segments(sweeps)
}

func segments(sweeps []survey.Line) (all []geo.Segment) {
	for _, s := range sweeps {
		all = append(all, geo.Segment{A: s.Path[0], B: s.Path[1]})
	}
	return all
}

// arc is a strip 40 m wide that bends through a right angle, with a vertex every few metres.
func arc() (ring []r2.Vec) {
	for _, side := range [][2]float64{{640, 1}, {600, -1}} {
		for i := -100.0; i <= 100; i++ {
			ring = append(ring, r2.Rotate(r2.Vec{X: side[0]}, side[1]*i*math.Pi/400, r2.Vec{}))
		}
	}
	return ring
}

// zigzag is a strip 38 m wide with so many arms.
func zigzag(arms int) (ring []r2.Vec) {
	for i := range 2 * (arms + 1) {
		k := min(i, 2*arms+1-i)
		ring = append(ring, r2.Vec{X: 300 * float64(k), Y: 250*float64(k%2) + 49*float64(i/(arms+1))})
	}
	return ring
}

// digitised gives an outline a vertex every 3 m, each up to half a metre off.
func digitised(outline []r2.Vec) (ring []r2.Vec) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i, at := range outline {
		edge := geo.Segment{A: at, B: outline[(i+1)%len(outline)]}
		for m := 0.0; m < edge.LengthM(); m += 3 {
			ring = append(ring, r2.Add(edge.At(m/edge.LengthM()), r2.Vec{X: rng.Float64() - 0.5, Y: rng.Float64() - 0.5}))
		}
	}
	return ring
}

var bent = map[string]struct {
	rings      [][]r2.Vec
	mostSweeps int
}{
	"an L":          {[][]r2.Vec{path(0, 0, 1200, 0, 1200, 1200, 1161, 1200, 1161, 39, 0, 39)}, 4},
	"a T":           {[][]r2.Vec{path(0, 0, 900, 0, 900, 59, 480, 59, 480, 700, 421, 700, 421, 59, 0, 59)}, 6},
	"a cross":       {[][]r2.Vec{path(-600, -19, -19, -19, -19, -600, 19, -600, 19, -19, 600, -19, 600, 19, 19, 19, 19, 600, -19, 600, -19, 19, -600, 19)}, 6},
	"a zigzag":      {[][]r2.Vec{path(0, 0, 500, 300, 1000, 0, 1500, 300, 1500, 345, 1000, 45, 500, 345, 0, 45)}, 6},
	"a frame":       {[][]r2.Vec{path(0, 0, 800, 0, 800, 800, 0, 800), path(39, 39, 761, 39, 761, 761, 39, 761)}, 8},
	"a long zigzag": {[][]r2.Vec{zigzag(13)}, 26},
	"a digitised U": {[][]r2.Vec{digitised(path(0, 0, 600, 0, 600, 800, 563, 800, 563, 37, 37, 37, 37, 800, 0, 800))}, 9},
	"an arc":        {[][]r2.Vec{arc()}, 17},
}

func TestABentAreaIsSweptAlongEachArm(t *testing.T) {
	for name, c := range bent {
		for _, angle := range []float64{0, 0.7, 2.9} {
			var rings [][]r2.Vec
			for _, ring := range c.rings {
				if rings = append(rings, turned(ring, angle)); angle > 1 {
					slices.Reverse(rings[len(rings)-1])
				}
			}
			if sweeps := area(t, survey.Pattern{}, rings...); len(sweeps) > c.mostSweeps {
				t.Errorf("%s at %g: %d sweeps, and %d uncut", name, angle, len(sweeps), len(area(t, survey.Pattern{Uncut: true}, rings...)))
			}
		}
	}
}

func TestThePartsOfRandomPolygonsAreAllSeen(t *testing.T) {
	cut := 0
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 2))
		ring := make([]r2.Vec, 6+rng.IntN(14))
		for i := range ring {
			ring[i] = r2.Rotate(r2.Vec{X: 30 + 700*rng.Float64()*float64(i%2)}, 2*math.Pi*(float64(i)+rng.Float64()/2)/float64(len(ring)), r2.Vec{})
		}
		sweeps := area(t, survey.Pattern{}, ring)
		if len(sweeps) < len(area(t, survey.Pattern{Uncut: true}, ring)) {
			cut++
		}
		for i := range 40 * len(ring) {
			// The polygon is a fan of triangles around the origin.
			at := r2.Scale(min(1, 1.2*rng.Float64()), geo.Segment{A: ring[i%len(ring)], B: ring[(i+1)%len(ring)]}.At(rng.Float64()))
			if !slices.ContainsFunc(sweeps, func(s geo.Segment) bool { return s.DistanceM(at) <= 10.02 }) {
				t.Fatalf("seed %d: %v is not seen", seed, at)
			}
		}
	}
	if cut < 12 {
		t.Errorf("only %d were cut", cut)
	}
}

// Stored progress names a pass by its ends.
func TestPassesStayWhereTheyWere(t *testing.T) {
	passes, _ := survey.Pattern{SpacingM: 20, Limit: 9}.Corridor(survey.Line{Path: path(0, 0, 100, 0, 100, 100)}, 40)
	got := fmt.Sprintf("%.2f %.2f", area(t, survey.Pattern{}, bent["an L"].rings...), pathsOf(passes))
	want := "[{{1190.25 0.00} {1190.25 1200.00}} {{1170.74 0.00} {1170.74 1200.00}} {{0.00 9.75} {1160.99 9.75}} {{0.00 29.25} {1160.99 29.25}}] " +
		"[[{0.00 -10.00} {110.00 -10.00} {110.00 100.00}] [{0.00 10.00} {90.00 10.00} {90.00 100.00}]]"
	if got != want {
		t.Errorf("got %s", got)
	}
}

func TestADirectionAndACrossHatchAreKept(t *testing.T) {
	field := path(0, 0, 400, 0, 400, 100, 0, 100)
	count := func(sweeps []geo.Segment) (northward, eastward int) {
		for _, s := range sweeps {
			if math.Abs(s.A.X-s.B.X) < 1e-6 {
				northward++
			} else if math.Abs(s.A.Y-s.B.Y) < 1e-6 {
				eastward++
			}
		}
		return northward, eastward
	}
	for want, p := range map[[2]int]survey.Pattern{{0, 5}: {}, {20, 0}: {Along: r2.Vec{Y: 1}}, {20, 5}: {CrossHatch: true}} {
		if north, east := count(area(t, p, field)); [2]int{north, east} != want {
			t.Errorf("%+v: %d and %d sweeps", p, north, east)
		}
	}
}

func TestACorridorIsSeenFromSideToSide(t *testing.T) {
	inTightBends := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 3))
		middle, heading, stepM, swing := path(0, 0), 0.0, 5+200*rng.Float64()*float64(seed%2), 0.1+1.2*rng.Float64()*float64(seed%2)
		for range 2 + rng.IntN(40) {
			heading += swing * rng.NormFloat64()
			middle = append(middle, r2.Add(middle[len(middle)-1], r2.Rotate(r2.Vec{X: stepM * (0.2 + rng.Float64())}, heading, r2.Vec{})))
		}
		widthM := 25 + 100*rng.Float64()
		lines, err := survey.Pattern{SpacingM: 20, Limit: 9}.Corridor(survey.Line{Path: middle}, widthM)
		passes := pathsOf(lines)
		if err != nil || len(passes) == 0 {
			t.Fatal(seed, err)
		}
		distanceM := func(lines [][]r2.Vec, at r2.Vec) float64 {
			m := math.Inf(1)
			for _, line := range lines {
				for i := range line[1:] {
					m = min(m, geo.Segment{A: line[i], B: line[i+1]}.DistanceM(at))
				}
			}
			return m
		}
		for i := range 300 {
			leg := geo.Segment{A: middle[i%(len(middle)-1)], B: middle[i%(len(middle)-1)+1]}
			at := r2.Add(leg.At(rng.Float64()), r2.Scale(widthM*(rng.Float64()-0.5), r2.Rotate(r2.Unit(r2.Sub(leg.B, leg.A)), math.Pi/2, r2.Vec{})))
			if m := distanceM(passes, at); m > 30 {
				t.Fatalf("seed %d: %v is %.0f m from every pass", seed, at, m)
			} else if m > 11 {
				inTightBends++
			}
		}
		for _, at := range slices.Concat(passes...) {
			if m := distanceM([][]r2.Vec{middle}, at); m > widthM/2*math.Sqrt2 {
				t.Fatalf("seed %d: a pass goes %.0f m out, of a width of %.0f m", seed, m, widthM)
			}
		}
	}
	if inTightBends > 200*300/500 {
		t.Errorf("%d places are over half the spacing from a pass", inTightBends)
	}
}

func TestOnlyTheCornersOfALineAreKept(t *testing.T) {
	for _, c := range []struct {
		line []r2.Vec
		want []int
	}{
		{path(0, 0, 5, 0.9, 10, -0.9, 15, 0), []int{0, 3}},
		{path(0, 0, 5, 1.1, 10, 0), []int{0, 1, 2}},
		{path(0, 0, 100, 0, 50, 0), []int{0, 1, 2}},
		{path(0, 0, 50, 0, 100, 0, 50, 0), []int{0, 2, 3}},
		{path(0, 0, 0.2, 0, 0, 0), []int{0, 2}},
	} {
		if got := survey.Corners(c.line, nil, 1); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v", c.line, got)
		}
	}
}
