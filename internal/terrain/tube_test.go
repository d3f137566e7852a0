package terrain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomTube is smooth or rough, wide or narrow, and may have cliffs and pinches.
func randomTube(random *rand.Rand, stations int) (tube Tube, fromM, toM float64) {
	tube.LengthM = float64(stations-1) * (0.1 + 4*random.Float64())
	roughM, widthM, m, riseM := random.Float64()*3, random.Float64()*8, 500.0, 0.0
	for range stations {
		riseM = 0.9*riseM + 0.3*random.NormFloat64()
		if m += riseM; random.IntN(60) == 0 {
			m += 40 * random.NormFloat64()
		}
		floorM := m + roughM*random.Float64()
		tube.FloorM, tube.CeilingM = append(tube.FloorM, floorM), append(tube.CeilingM, floorM+widthM*float64(min(1, random.IntN(40))))
	}
	within := func(i int) float64 {
		return tube.FloorM[i] + float64(random.IntN(3))/2*(tube.CeilingM[i]-tube.FloorM[i])
	}
	return tube, within(0), within(stations - 1)
}

func heightOn(path []Knot, alongM float64) float64 {
	i := max(1, slices.IndexFunc(path, func(k Knot) bool { return k.AlongM >= alongM-1e-9 }))
	a, b := path[i-1], path[i]
	return a.HeightM + (b.HeightM-a.HeightM)*(alongM-a.AlongM)/max(b.AlongM-a.AlongM, 1e-12)
}

// fewestOnAGrid counts the bends of the best path that bends only at stations, at one of a few heights.
func fewestOnAGrid(tube Tube, fromM, toM float64) int {
	type node struct {
		station, bends int
		m              float64
	}
	last, reached := len(tube.FloorM)-1, []node{{0, -1, fromM}}
	for i := 1; i <= last; i++ {
		for level := range 5 {
			to := node{i, math.MaxInt / 2, tube.FloorM[i] + float64(level)/4*(tube.CeilingM[i]-tube.FloorM[i])}
			if i == last {
				to.m = toM
			}
			for _, from := range reached {
				if from.station < i && from.bends+1 < to.bends && (Tube{1, tube.FloorM[from.station : i+1], tube.CeilingM[from.station : i+1]}).Holds(from.m, to.m, 1e-9) {
					to.bends = from.bends + 1
				}
			}
			reached = append(reached, to)
		}
	}
	return reached[len(reached)-1].bends
}

func TestKnotsKeepToTheTubeAndAreFewest(t *testing.T) {
	fewer := 0
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 0))
		tube, fromM, toM := randomTube(random, 2+random.IntN(60))
		knots := tube.Knots(fromM, toM)
		path := slices.Concat([]Knot{{0, fromM}}, knots, []Knot{{tube.LengthM, toM}})
		for i, k := range path[1:] {
			if !(k.AlongM >= path[i].AlongM) {
				t.Fatalf("seed %d: the path goes back: %v", seed, path)
			}
		}
		for i := 1; i < len(tube.FloorM)-1; i++ {
			if m := heightOn(path, tube.alongM(i)); !(m > tube.FloorM[i]-0.01 && m < tube.CeilingM[i]+0.01) {
				t.Fatalf("seed %d: at station %d it is at %.3f, outside %.3f to %.3f", seed, i, m, tube.FloorM[i], tube.CeilingM[i])
			}
		}
		var floor []Knot
		for i, m := range tube.FloorM {
			floor = append(floor, Knot{tube.alongM(i), m})
		}
		for _, k := range knots {
			if m := heightOn(floor, k.AlongM); k.HeightM < m-0.01 {
				t.Fatalf("seed %d: the knot %v is under the floor of %.3f", seed, k, m)
			}
		}
		if seed%10 != 0 {
			continue
		}
		if grid := fewestOnAGrid(tube, fromM, toM); len(knots) > grid {
			t.Errorf("seed %d: %d knots, where %d do", seed, len(knots), grid)
		} else if len(knots) < grid {
			fewer++
		}
	}
	if fewer == 0 {
		t.Error("it never beat a path that bends only at stations")
	}
}

// A path is shortest if it bends down only on the floor, and up only on the ceiling.
func TestATautPathBendsOnlyAroundItsBounds(t *testing.T) {
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 1))
		tube, fromM, toM := randomTube(random, 2+random.IntN(100))
		alongM := make([]float64, len(tube.FloorM))
		for i := 1; i < len(alongM); i++ {
			alongM[i] = alongM[i-1] + 0.1 + 4*random.Float64()
		}
		m := Taut(alongM, tube.FloorM, tube.CeilingM, fromM, toM)
		if m[0] != fromM || math.Abs(m[len(m)-1]-toM) > 1e-9 {
			t.Fatalf("seed %d: it runs from %g to %g", seed, m[0], m[len(m)-1])
		}
		for i := 1; i < len(m)-1; i++ {
			bend := (m[i+1]-m[i])/(alongM[i+1]-alongM[i]) - (m[i]-m[i-1])/(alongM[i]-alongM[i-1])
			overM, underM := m[i]-tube.FloorM[i], tube.CeilingM[i]-m[i]
			if !(min(overM, underM) > -1e-6) || bend < -1e-6 && overM > 1e-6 || bend > 1e-6 && underM > 1e-6 {
				t.Fatalf("seed %d: at station %d it bends by %g, %g over the floor and %g under the ceiling", seed, i, bend, overM, underM)
			}
		}
	}
}
