package geo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/spatial/r2"
)

func randomZones(rng *rand.Rand) []Zone {
	marginM := 10 * rng.Float64()
	var zones []Zone
	for range 1 + rng.IntN(6) {
		z := Zone{Outline: []r2.Vec{scatter(rng, 300)}, RadiusM: 80 * rng.Float64(), MarginM: marginM}
		if rng.IntN(2) == 0 {
			z.Outline, z.RadiusM = star(rng, z.Outline[0], 30, 110), 0
		}
		zones = append(zones, z)
	}
	switch rng.IntN(4) {
	case 0:
		zones = append(zones, Zone{Outline: star(rng, r2.Vec{}, 250, 500), KeepIn: true, MarginM: marginM})
	case 1:
		zones = append(zones, Zone{Outline: []r2.Vec{{}}, RadiusM: 400, KeepIn: true, MarginM: marginM})
	}
	return zones
}

// roomM is RoomM by brute force.
func roomM(zones []Zone, p r2.Vec) float64 {
	leastM := math.Inf(1)
	for _, z := range zones {
		outsideM := Segment{p, z.Outline[0]}.LengthM() - z.RadiusM
		for i, a := range z.Outline[:len(z.Outline)*min(1, len(z.Outline)-1)] {
			outsideM = min(outsideM, Segment{a, z.Outline[(i+1)%len(z.Outline)]}.DistanceM(p))
		}
		if len(z.Outline) > 1 && encloses(z.Outline, p) {
			outsideM = -outsideM
		}
		if z.KeepIn {
			outsideM = -outsideM
		}
		leastM = min(leastM, outsideM-z.MarginM)
	}
	return leastM
}

func lengthM(from r2.Vec, corners []r2.Vec, to r2.Vec) float64 {
	total := 0.0
	for _, p := range append(slices.Clip(corners), to) {
		total, from = total+Segment{from, p}.LengthM(), p
	}
	return total
}

// keepsOut reports, with no index, whether a leg from an allowed point keeps every margin.
func keepsOut(zones []Zone, leg Segment) bool {
	for _, z := range zones {
		marginM := max(z.MarginM, leastMarginM) - 1e-9
		for i, a := range z.Outline {
			e := Segment{a, z.Outline[(i+1)%len(z.Outline)]}
			switch {
			case z.KeepIn && len(z.Outline) == 1:
				if e.DistanceM(leg.B) > z.RadiusM-marginM {
					return false
				}
			case leg.side(e.A)*leg.side(e.B) < 0 && e.side(leg.A)*e.side(leg.B) < 0,
				leg.DistanceM(a) < z.RadiusM+marginM, e.DistanceM(leg.B) < marginM:
				return false
			}
		}
	}
	return true
}

func checkKeepsOut(t *testing.T, zones []Zone, from r2.Vec, corners []r2.Vec, to r2.Vec) {
	t.Helper()
	for _, p := range append(slices.Clip(corners), to) {
		if !keepsOut(zones, Segment{from, p}) {
			t.Fatalf("the leg from %v to %v enters a margin", from, p)
		}
		from = p
	}
}

// bruteForce gives the shortest way between two of some ends. It tests the leg between
// every two corners, and searches with no pruning.
func bruteForce(zones []Zone, ends []r2.Vec) func(from, to int) float64 {
	a, points := Airspace{}.With(zones...), slices.Clone(ends)
	for _, w := range a.sets[0].graph().walls.items {
		for _, c := range a.sets[0].graph().cornersOf(&w.item) {
			points = append(points, c.at)
		}
	}
	// A path only begins at node -1-i and only ends at node i, so none turns at another's end.
	graph := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	join := func(from, to int) {
		lengthM := Segment{points[from], points[to]}.LengthM()
		if from < len(ends) {
			from = -1 - from
		}
		graph.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(from), T: simple.Node(to), W: lengthM})
	}
	for i, p := range points {
		for k, q := range points[:i] {
			if a.Clear(Segment{p, q}) {
				join(i, k)
				join(k, i)
			}
		}
	}
	trees := make([]path.Shortest, len(ends))
	for i := range trees {
		trees[i] = path.DijkstraFrom(simple.Node(-1-i), graph)
	}
	return func(from, to int) float64 { return trees[from].WeightTo(int64(to)) }
}

func TestPathsKeepTheMarginAndAreShort(t *testing.T) {
	detours := 0
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 2))
		zones := randomZones(rng)
		a, from, to := Airspace{}.With(zones...), scatter(rng, 350), scatter(rng, 350)
		if !a.Contains(from) || !a.Contains(to) {
			continue
		}
		corners, ok := a.Path(from, to)
		bestM := bruteForce(zones, []r2.Vec{from, to})(0, 1)
		if ok == math.IsInf(bestM, 1) || ok && lengthM(from, corners, to) > 1.01*bestM {
			t.Errorf("seed %d: found %t, %.1f m; the shortest is %.1f m", seed, ok, lengthM(from, corners, to), bestM)
		}
		if len(corners) > 0 {
			detours++
			checkKeepsOut(t, zones, from, corners, to)
		}
	}
	if detours < 20 {
		t.Errorf("only %d paths had to go around anything", detours)
	}
}

func TestClipRoomAndNearestAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 3))
		zones := randomZones(rng)
		a, leg := Airspace{}.With(zones...), Segment{scatter(rng, 450), scatter(rng, 450)}
		stretches := a.Clip(leg)
		for range 40 {
			share := rng.Float64()
			p := leg.At(share)
			wantM := roomM(zones, p)
			kept := slices.ContainsFunc(stretches, func(s [2]float64) bool { return s[0] <= share && share <= s[1] })
			if kept && wantM < 0 || !kept && wantM > 2*spareM {
				t.Fatalf("seed %d: kept is %t with %.2f m of room", seed, kept, wantM)
			}
			if got := a.Clear(Segment{p, leg.B}); got != (wantM >= 0 && keepsOut(zones, Segment{p, leg.B})) {
				t.Fatalf("seed %d: clear is %t from %v", seed, got, p)
			}
			if gotM := a.RoomM(p, 50); (gotM < 0) != (wantM < 0) || gotM >= 0 && math.Abs(gotM-min(50, wantM)) > 0.011 {
				t.Fatalf("seed %d: room is %.3f m, want %.3f", seed, gotM, wantM)
			}
			q, ok := a.Nearest(p, 30)
			if ok && (roomM(zones, q) < 0 || (Segment{p, q}).LengthM() > 30+1e-9) {
				t.Fatalf("seed %d: %v is not an allowed point near %v", seed, q, p)
			}
			if other := r2.Add(p, scatter(rng, 15)); !ok && roomM(zones, other) > 3 {
				t.Fatalf("seed %d: nothing found near %v, though %v is allowed", seed, p, other)
			}
		}
	}
}

func TestAPathLeavesAZoneByTheShortWay(t *testing.T) {
	a := Airspace{}.With(Zone{Outline: box(0, 0, 100, 1000), MarginM: 5})
	for _, from := range []r2.Vec{{X: 20, Y: 500}, {X: -2, Y: 500}} {
		corners, ok := a.Path(from, r2.Vec{X: 200, Y: 500})
		if !ok || (Segment{corners[0], r2.Vec{X: -5, Y: 500}}).LengthM() > 0.1 {
			t.Errorf("from %v: got %v, %t", from, corners, ok)
		}
	}
}

func TestNoPathThroughAWall(t *testing.T) {
	a := Airspace{}.With(Zone{Outline: box(0, 0, 300, 100), KeepIn: true}, Zone{Outline: box(140, -10, 160, 110)})
	if corners, ok := a.Path(r2.Vec{X: 50, Y: 50}, r2.Vec{X: 250, Y: 50}); ok {
		t.Errorf("got %v", corners)
	}
}

func TestLeavesAllowsOnlyWhatMakesNothingWorse(t *testing.T) {
	a := Airspace{}.With(Zone{Outline: []r2.Vec{{}}, RadiusM: 50, MarginM: 5})
	for _, c := range []struct {
		fromX, toX float64
		want       bool
	}{{52, 100, true}, {52, -100, false}, {40, 100, true}, {40, 10, false}, {100, 52, false}, {100, 56, true}} {
		if got := a.Leaves(Segment{r2.Vec{X: c.fromX}, r2.Vec{X: c.toX}}); got != c.want {
			t.Errorf("from %g to %g: got %t", c.fromX, c.toX, got)
		}
	}
}
