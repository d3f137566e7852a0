package geo

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

// awkwardZones draws zones on a coarse lattice, so that they share vertices and edges, repeat,
// cross themselves, have no area, and leave gaps of exactly two margins.
func awkwardZones(rng *rand.Rand) []Zone {
	scaleM := []float64{0.1, 10, 10, 1000}[rng.IntN(4)]
	marginM := scaleM * []float64{0, 0.25, 0.5}[rng.IntN(3)]
	var zones []Zone
	for range 1 + rng.IntN(12) {
		z, x, y := Zone{MarginM: marginM}, rng.IntN(17)-8, rng.IntN(17)-8
		for range 1 + rng.IntN(5) {
			z.Outline = append(z.Outline, r2.Vec{X: scaleM * float64(x+rng.IntN(4)), Y: scaleM * float64(y+rng.IntN(4))})
		}
		if len(z.Outline) == 1 {
			z.RadiusM = scaleM * float64(rng.IntN(3))
		}
		for range 1 + rng.IntN(24)/23*16 {
			zones = append(zones, z)
		}
	}
	// The last is a circle whose edge passes the others.
	radiusM := scaleM * []float64{12, 1000}[rng.IntN(2)]
	if rng.IntN(2) == 0 {
		return append(zones, Zone{Outline: []r2.Vec{{X: radiusM - 9*scaleM}}, RadiusM: radiusM, KeepIn: true, MarginM: marginM})
	}
	return append(zones, Zone{Outline: []r2.Vec{{X: radiusM + 7*scaleM}}, RadiusM: radiusM, MarginM: marginM})
}

func TestNoPathEntersAnAwkwardZone(t *testing.T) {
	asked, found := 0, 0
	for seed := range 25 * *seeds {
		rng := rand.New(rand.NewPCG(seed, 10))
		zones := awkwardZones(rng)
		shared := len(zones) - rng.IntN(2)
		a := Airspace{}.With(zones[:shared]...).With(zones[shared:]...).Hurried(rng.IntN(2) * 20)
		near := func() r2.Vec {
			z := zones[rng.IntN(len(zones)-1)]
			return r2.Add(z.Outline[0], scatter(rng, 2*z.MarginM+r2.Norm(z.Outline[0])/2))
		}
		for range 20 {
			from, to := near(), near()
			corners, ok := a.Path(from, to)
			if !a.Contains(from) || !a.Contains(to) || a.Clear(Segment{from, to}) {
				continue
			}
			if asked++; ok {
				found++
				checkKeepsOut(t, zones, from, corners, to)
			}
		}
	}
	if t.Logf("%d of %d detours were found", found, asked); found < asked*8/10 {
		t.Fail()
	}
}
