package geo

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"
)

var seeds = flag.Uint64("seeds", 4, "how many scenes of each kind paths are checked in")

// pitchM is the side of the square that a scene has for each zone.
const pitchM = 50

func rectangle(centre r2.Vec, lengthM, widthM, angle float64) []r2.Vec {
	ring := box(-lengthM/2, -widthM/2, lengthM/2, widthM/2)
	for i, p := range ring {
		ring[i] = r2.Add(centre, r2.Rotate(p, angle, r2.Vec{}))
	}
	return ring
}

// scenes each draw one zone, given its place in a square grid and a place at random.
var scenes = []struct {
	name string
	draw func(rng *rand.Rand, cell, anywhere r2.Vec) Zone
}{
	{"town", func(rng *rand.Rand, cell, _ r2.Vec) Zone {
		return Zone{Outline: rectangle(r2.Add(cell, scatter(rng, 4)), 15+10*rng.Float64(), 12+8*rng.Float64(), 0)}
	}},
	{"grid", func(_ *rand.Rand, cell, _ r2.Vec) Zone { return Zone{Outline: rectangle(cell, 25, 25, 0)} }},
	{"poles", func(_ *rand.Rand, _, at r2.Vec) Zone { return Zone{Outline: []r2.Vec{at}, RadiusM: 0.5} }},
	{"overlapping", func(rng *rand.Rand, _, at r2.Vec) Zone {
		if rng.IntN(3) == 0 {
			return Zone{Outline: []r2.Vec{at}, RadiusM: 20 * rng.Float64()}
		}
		return Zone{Outline: star(rng, at, 8, 22)}
	}},
	{"thin", func(rng *rand.Rand, _, at r2.Vec) Zone {
		return Zone{Outline: rectangle(at, 20+200*math.Pow(rng.Float64(), 3), 2, 0.5+0.4*rng.Float64())}
	}},
}

// scene returns side² zones around the origin, and how far they reach.
func scene(rng *rand.Rand, kind, side int) (zones []Zone, halfM float64) {
	halfM = pitchM * float64(side) / 2
	for i := range side * side {
		cell := r2.Vec{X: pitchM*float64(i%side) - halfM, Y: pitchM*float64(i/side) - halfM}
		z := scenes[kind].draw(rng, cell, scatter(rng, halfM))
		z.MarginM = 5
		zones = append(zones, z)
	}
	return zones, halfM
}

func allowedPoint(rng *rand.Rand, a Airspace, around r2.Vec, halfM float64) r2.Vec {
	for {
		if p := r2.Add(around, scatter(rng, halfM)); a.Contains(p) {
			return p
		}
	}
}

// widened closes every gap that a path in the airspace of some zones may miss.
func widened(a Airspace, zones []Zone) []Zone {
	wider := slices.Clone(zones)
	for i := range wider {
		if wider[i].MarginM += 0.25; a.sets[1] != nil {
			wider[i].MarginM += 2
		}
	}
	return wider
}

// A path must be exactly the shortest over all corners, but for the few that could squeeze
// through a tiny gap, or begin between a margin and its corner. Even those must be hardly
// longer than the shortest among margins that are wide enough to close such gaps.
func TestPathsAmongManyZonesAreTheShortest(t *testing.T) {
	for kind := range scenes {
		t.Run(scenes[kind].name, func(t *testing.T) {
			paths, exact := 0, 0
			for seed := range *seeds {
				rng := rand.New(rand.NewPCG(seed, 5))
				zones, halfM := scene(rng, kind, 6)
				// Every other scene gets its last zones as a copter's own fence and pads are added.
				shared := len(zones) - int(seed%2)*8
				if seed%4 == 1 {
					zones = append(zones, Zone{Outline: star(rng, r2.Vec{}, halfM, 2*halfM), KeepIn: true, MarginM: 3})
				}
				a, ends := Airspace{}.With(zones[:shared]...).With(zones[shared:]...), make([]r2.Vec, 12)
				for i := range ends {
					ends[i] = allowedPoint(rng, a, r2.Vec{}, halfM)
					if edge, ok := a.Nearest(scatter(rng, halfM), 30); ok && i%3 == 0 {
						ends[i] = edge
					}
				}
				shortestM, widerM := bruteForce(zones, ends), bruteForce(widened(a, zones), ends)
				for i, from := range ends {
					for k, to := range ends[:i] {
						corners, ok := a.Path(from, to)
						gotM := math.Inf(1)
						if ok {
							gotM = lengthM(from, corners, to)
							checkKeepsOut(t, zones, from, corners, to)
						}
						if gotM > widerM(i, k)+5 || ok != a.Connects(from, to) {
							t.Errorf("seed %d, from %v to %v: %.1f m, and with wider margins %.1f m", seed, from, to, gotM, widerM(i, k))
						}
						if paths++; gotM <= shortestM(i, k)+0.01 {
							exact++
						}
					}
				}
			}
			if t.Logf("%d of %d are exactly the shortest", exact, paths); float64(exact) < 0.9*float64(paths) {
				t.Fail()
			}
		})
	}
}

func TestAPathPassesAGapThatIsNarrowerThanACornerStandsOff(t *testing.T) {
	zones := []Zone{
		{Outline: []r2.Vec{{}, {X: -500, Y: -500}, {X: 500, Y: -500}}, MarginM: 5},
		{Outline: box(-500, 10.5, 500, 500), MarginM: 5},
	}
	from, to := r2.Vec{X: -100, Y: -50}, r2.Vec{X: 100, Y: -50}
	corners, ok := Airspace{}.With(zones...).Path(from, to)
	if checkKeepsOut(t, zones, from, corners, to); !ok || lengthM(from, corners, to) > 230 {
		t.Errorf("got %v, %t", corners, ok)
	}
}

func TestABarrierIsFoundWhereThereIsNoWay(t *testing.T) {
	barriers := 0
	for seed := range 3 * *seeds {
		rng := rand.New(rand.NewPCG(seed, 8))
		zones, halfM := scene(rng, 3, 6)
		more, _ := scene(rng, 4, 5)
		more = append(more, Zone{Outline: []r2.Vec{{}}, RadiusM: halfM, KeepIn: true})
		a := Airspace{}.With(zones...).With(more...)
		if seed%2 == 0 {
			a = Airspace{}.With(slices.Concat(zones, more)...)
		}
		wider := Airspace{}.With(widened(a, slices.Concat(zones, more))...)
		for range 10 {
			leg := Segment{allowedPoint(rng, a, r2.Vec{}, halfM), allowedPoint(rng, a, r2.Vec{}, halfM)}
			s := a.newSearch(leg.A, leg.B, manner{greed: mostGreed})
			s.advance(-1)
			switch barred := isBarred(s.graphs, leg); {
			case barred && s.path != nil:
				t.Fatalf("seed %d: %v is barred, but has the way %v", seed, leg, s.path)
			case barred:
				barriers++
			case s.path == nil && wider.Contains(leg.A) && wider.Contains(leg.B) && !isBarred([]*graph{wider.sets[0].graph()}, leg):
				t.Fatalf("seed %d: %v has no way, and no barrier even with the tiny gaps closed", seed, leg)
			}
			s.release()
		}
	}
	if barriers < 20 {
		t.Errorf("only %d legs were barred", barriers)
	}
}

func TestWhatIsKeptChangesNoPath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	zones, halfM := scene(rng, 1, 12) // in a grid many paths tie
	shared := Airspace{}.With(zones...)
	var group sync.WaitGroup
	for range 40 {
		from, to := scatter(rng, halfM), scatter(rng, halfM)
		group.Go(func() {
			want, _ := Airspace{}.With(zones...).Path(to, from)
			slices.Reverse(want)
			if got, _ := shared.Path(from, to); !slices.Equal(got, want) {
				t.Errorf("from %v to %v: got %v, and afresh the other way %v", from, to, got, want)
			}
			shared.sets[0].graph().beams.Add(mostKeptBeams / 10)
		})
	}
	group.Wait()
}

func TestASearchGivesUpWhenItIsStopped(t *testing.T) {
	zones, halfM := scene(rand.New(rand.NewPCG(1, 7)), 0, 40)
	a, from, to := Airspace{}.With(zones...), r2.Vec{X: -2 * halfM, Y: -halfM}, r2.Vec{X: halfM, Y: halfM}
	asked := 0
	if _, ok := a.Until(func() bool { asked++; return asked > 2 }).Path(from, to); ok {
		t.Error("it went on to the end")
	}
	if _, ok := a.Path(from, to); !ok {
		t.Error("the airspace that it came from was stopped too")
	}
}

func TestAHurriedPathIsNearlyTheShortestForFarFewerSteps(t *testing.T) {
	for kind := range scenes[:2] {
		rng := rand.New(rand.NewPCG(2, 9))
		zones, halfM := scene(rng, kind, 50)
		a, corner := Airspace{}.With(zones...), r2.Vec{X: 0.9 * halfM, Y: 0.6 * halfM}
		from, to := allowedPoint(rng, a, r2.Scale(-1, corner), 50), allowedPoint(rng, a, corner, 50)
		exact, hurried := a.newSearch(from, to, manner{taut: true}), a.newSearch(from, to, manner{effort: 600, taut: true})
		exact.advance(-1)
		hurried.advance(-1)
		corners, _ := a.Hurried(600).Path(from, to)
		checkKeepsOut(t, zones, from, corners, to)
		if over := lengthM(from, corners, to) / lengthM(from, exact.path, to); over > 1.01 || hurried.steps > exact.steps/4 || !slices.Equal(corners, hurried.path) {
			t.Errorf("%s: %.3f times as long, in %d steps for %d", scenes[kind].name, over, hurried.steps, exact.steps)
		}
	}
}

// BenchmarkTenThousandZones asks for 100 paths, hurried as in a plan of 1 s: of
// a new airspace, and of one that has found others in the same places.
func BenchmarkTenThousandZones(b *testing.B) {
	for kind := range scenes {
		rng := rand.New(rand.NewPCG(1, 4))
		zones, halfM := scene(rng, kind, 100)
		kept := Airspace{}.With(zones...)
		legs := func(lengthM float64) (legs []Segment) {
			for len(legs) < 100 {
				from := allowedPoint(rng, kept, r2.Vec{}, halfM)
				to := allowedPoint(rng, kept, r2.Add(from, r2.Scale(lengthM, heading(7*rng.Float64()))), 50)
				if max(math.Abs(to.X), math.Abs(to.Y)) < halfM {
					legs = append(legs, Segment{from, to})
				}
			}
			return legs
		}
		run := func(name string, legs []Segment, fresh bool, ask func(Airspace, Segment)) {
			b.Run(scenes[kind].name+"/"+name, func(b *testing.B) {
				all := func(a Airspace) {
					a.sets[0].answers.known = nil
					for _, leg := range legs {
						ask(a, leg)
					}
				}
				if !fresh {
					all(kept)
				}
				for b.Loop() {
					if fresh {
						all(Airspace{}.With(zones...))
					} else {
						all(kept)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*len(legs)), "ms/leg")
			})
		}
		run("Clear,500m", legs(500), false, func(a Airspace, leg Segment) { a.Clear(leg) })
		run("Connects,4000m,new", legs(4000), true, func(a Airspace, leg Segment) { a.Connects(leg.A, leg.B) })
		for _, lengthM := range []float64{500, 4000} {
			these, path := legs(lengthM), func(a Airspace, leg Segment) { a.Hurried(1000).Path(leg.A, leg.B) }
			run(fmt.Sprintf("Path,%gm,new", lengthM), these, true, path)
			run(fmt.Sprintf("Path,%gm,kept", lengthM), these, false, path)
		}
		run("Path,4000m,unhurried", legs(4000)[:10], true, func(a Airspace, leg Segment) { a.Path(leg.A, leg.B) })
		for _, apartM := range []float64{500, 4000} {
			these := legs(apartM)[:20]
			b.Run(fmt.Sprintf("%s/hurry,%gm", scenes[kind].name, apartM), func(b *testing.B) { reportHurry(b, kept, these) })
		}
	}
}

// reportHurry reports how much longer hurried paths are than the shortest.
func reportHurry(b *testing.B, a Airspace, legs []Segment) {
	var over []float64
	for _, leg := range legs {
		if shortest, ok := a.Path(leg.A, leg.B); ok {
			hurried, _ := a.Hurried(1000).Path(leg.A, leg.B)
			over = append(over, 100*(lengthM(leg.A, hurried, leg.B)/lengthM(leg.A, shortest, leg.B)-1))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(stat.Mean(over, nil), "mean-%")
	b.ReportMetric(slices.Max(over), "worst-%")
}
