package mission

import (
	"cmp"
	"math"
	"slices"
)

const (
	// EpsilonM is the length below which a stretch of line is only rounding.
	EpsilonM = 1e-3
	// SeamM is the longest stretch of line that is too short for telemetry to show
	// it flown. A gap this narrow between two flown stretches counts as none.
	SeamM = 0.5
)

// Span is a stretch of a line, in metres from its first vertex as summed by
// geo.DistanceM. It is forward if FromM is the lesser, and else backward.
type Span struct {
	FromM, ToM float64
}

// LengthM is never negative.
func (s Span) LengthM() float64 { return math.Abs(s.ToM - s.FromM) }

// backward reports whether s runs toward the line's first vertex.
func (s Span) backward() bool { return s.FromM > s.ToM }

// reversed returns the same stretch, the other way.
func (s Span) reversed() Span { return Span{s.ToM, s.FromM} }

// Forward returns the same stretch, running away from the line's first vertex.
func (s Span) Forward() Span { return Span{min(s.FromM, s.ToM), max(s.FromM, s.ToM)} }

// MiddleM is the place half way along s.
func (s Span) MiddleM() float64 { return (s.FromM + s.ToM) / 2 }

// Part returns the stretch between two shares of the way along s. The shares 0
// and 1 give its ends exactly.
func (s Span) Part(from, to float64) Span {
	return Span{s.FromM*(1-from) + s.ToM*from, s.FromM*(1-to) + s.ToM*to}
}

// Within returns the part of s that is in a forward span, in the direction of s,
// and whether that is more than rounding.
func (s Span) Within(bounds Span) (Span, bool) {
	part := Span{clamp(s.FromM, bounds.FromM, bounds.ToM), clamp(s.ToM, bounds.FromM, bounds.ToM)}
	return part, part.LengthM() > EpsilonM
}

// Without returns, in order, the parts of a forward span that are in none of
// others, which may overlap and run either way.
func (s Span) Without(others []Span) []Span {
	others = slices.Clone(others)
	slices.SortFunc(others, func(a, b Span) int { return cmp.Compare(a.Forward().FromM, b.Forward().FromM) })
	var parts []Span
	for _, o := range others {
		o = o.Forward()
		if part := (Span{s.FromM, min(o.FromM, s.ToM)}); part.ToM-part.FromM > EpsilonM {
			parts = append(parts, part)
		}
		s.FromM = max(s.FromM, o.ToM)
	}
	if s.ToM-s.FromM > EpsilonM {
		parts = append(parts, s)
	}
	return parts
}

// Spans are forward stretches of one line, in order and more than SeamM apart. They
// are never changed in place, so a plan or a save under way can share them.
type Spans []Span

// With returns s and one more stretch, which may run either way.
func (s Spans) With(add Span) Spans {
	add = add.Forward()
	joined := make(Spans, 0, len(s)+1)
	for len(s) > 0 && s[0].ToM < add.FromM-SeamM {
		joined, s = append(joined, s[0]), s[1:]
	}
	for ; len(s) > 0 && s[0].FromM <= add.ToM+SeamM; s = s[1:] {
		add = Span{min(add.FromM, s[0].FromM), max(add.ToM, s[0].ToM)}
	}
	return append(append(joined, add), s...)
}

// Cover reports whether s holds all of a stretch, but for a seam at either end.
func (s Spans) Cover(part Span) bool {
	part = part.Forward()
	return slices.ContainsFunc(s, func(o Span) bool { return o.FromM <= part.FromM+SeamM && o.ToM >= part.ToM-SeamM })
}

// LengthM is the sum of their lengths.
func (s Spans) LengthM() (sumM float64) {
	for _, span := range s {
		sumM += span.LengthM()
	}
	return sumM
}

func clamp(x, least, most float64) float64 { return min(max(x, least), most) }
