package sortie

import (
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// fencedPieceM is the least of a line that is set apart for being inside the own
// fences of other copters than the rest.
const fencedPieceM = 50

// fencedPart is a forward stretch of a line, and copters whose fences hold all of it.
type fencedPart struct {
	span    mission.Span
	copters []*mission.Copter
}

// piecesOf cuts a stretch wherever it enters or leaves the fence of one of some
// copters. inside has the stretches in each one's fence.
func piecesOf(whole mission.Span, copters []*mission.Copter, inside map[*mission.Copter][]mission.Span) []fencedPart {
	outside, cuts := map[*mission.Copter][]mission.Span{}, []float64{whole.ToM}
	for _, c := range copters {
		outside[c] = whole.Without(inside[c])
		for _, s := range outside[c] {
			cuts = append(cuts, s.FromM, s.ToM)
		}
	}
	slices.Sort(cuts)
	var pieces []fencedPart
	fromM := whole.FromM
	for _, toM := range cuts {
		if toM-fromM <= 10*mission.EpsilonM && (toM < whole.ToM || len(pieces) > 0) {
			continue
		}
		middleM := (fromM + toM) / 2
		pieces = append(pieces, fencedPart{mission.Span{FromM: fromM, ToM: toM}, slices.DeleteFunc(slices.Clone(copters), func(c *mission.Copter) bool {
			return slices.ContainsFunc(outside[c], func(s mission.Span) bool { return s.FromM < middleM && middleM < s.ToM })
		})})
		fromM = toM
	}
	pieces[len(pieces)-1].span.ToM = whole.ToM
	return pieces
}

// withoutSlivers lengthens each piece to leastM at the cost of a neighbour,
// wherever some copter may fly both. The shortest go first.
func withoutSlivers(pieces []fencedPart, leastM float64) []fencedPart {
	for {
		at, shortestM := -1, leastM
		var shared []*mission.Copter
		for i := 1; i < len(pieces); i++ {
			a, b := pieces[i-1], pieces[i]
			both := slices.DeleteFunc(slices.Clone(a.copters), func(c *mission.Copter) bool { return !slices.Contains(b.copters, c) })
			lengthM := min(a.span.LengthM(), b.span.LengthM()) + mission.EpsilonM
			if slices.Equal(a.copters, b.copters) {
				lengthM = 0
			}
			if len(both) > 0 && lengthM < shortestM {
				at, shortestM, shared = i, lengthM, both
			}
		}
		if at < 0 {
			return pieces
		}
		switch a, b := &pieces[at-1], &pieces[at]; {
		case len(a.copters) > len(shared) && a.span.LengthM() > max(leastM, 2*leastM-b.span.LengthM()):
			*b = fencedPart{mission.Span{FromM: b.span.ToM - leastM, ToM: b.span.ToM}, shared}
			a.span.ToM = b.span.FromM
		case len(b.copters) > len(shared) && b.span.LengthM() > max(leastM, 2*leastM-a.span.LengthM()):
			*a = fencedPart{mission.Span{FromM: a.span.FromM, ToM: a.span.FromM + leastM}, shared}
			b.span.FromM = a.span.ToM
		default:
			pieces = slices.Replace(pieces, at-1, at+1, fencedPart{mission.Span{FromM: a.span.FromM, ToM: b.span.ToM}, shared})
		}
	}
}
