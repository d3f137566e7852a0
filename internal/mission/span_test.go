package mission

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestWithinKeepsTheDirection(t *testing.T) {
	if got, ok := (Span{90, 10}).Within(Span{0, 40}); !ok || got != (Span{40, 10}) {
		t.Errorf("got %v, %t", got, ok)
	}
	if got, ok := (Span{40, 90}).Within(Span{0, 40}); ok {
		t.Errorf("spans that only touch share %v", got)
	}
}

func TestSpansJoinAcrossASeamOnly(t *testing.T) {
	before := Spans{{0, 10}, {20, 30}}
	got := before.With(Span{19, 10.4})
	if !slices.Equal(got, Spans{{0, 19}, {20, 30}}) || before[0] != (Span{0, 10}) {
		t.Errorf("got %v from %v", got, before)
	}
	if !got.Cover(Span{19.4, 0}) || got.Cover(Span{0, 30}) {
		t.Errorf("%v covers the wrong stretches", got)
	}
}

// Whole metres can be counted one by one.
func TestSpanArithmeticAgreesWithCounting(t *testing.T) {
	const lengthM = 60
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var added []Span
		var union Spans
		var flown [lengthM]bool
		for range rng.IntN(6) {
			from := rng.IntN(lengthM - 10)
			to := from + 1 + rng.IntN(10)
			for m := from; m < to; m++ {
				flown[m] = true
			}
			s := Span{float64(from), float64(to)}
			if rng.IntN(2) == 0 {
				s = s.reversed()
			}
			added, union = append(added, s), union.With(s)
		}
		rest := Spans(Span{0, lengthM}.Without(added))
		for m, want := range flown {
			if metre := (Span{float64(m), float64(m + 1)}); union.Cover(metre) != want || rest.Cover(metre) == want {
				t.Fatalf("%v give %v and leave %v: wrong at %d m", added, union, rest, m)
			}
		}
		if sumM := union.LengthM() + rest.LengthM(); sumM != lengthM {
			t.Fatalf("%v and %v add up to %g m", union, rest, sumM)
		}
	}
}
