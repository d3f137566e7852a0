package engine

import (
	"math"
	"slices"
)

// Score ranks solutions: the weight missing on each level of priority, then the
// makespan, then the distance with the launch prices.
type Score struct {
	Missing          []int64
	MakespanS, CostM float64
}

// Score is that of the last commit. It shares Missing with the solution.
func (s *Solution) Score() Score { return Score{s.Missing, s.MakespanS(), s.CostM} }

// Set makes a a copy of b that shares nothing with it.
func (a *Score) Set(b Score) {
	a.Missing, a.MakespanS, a.CostM = append(a.Missing[:0], b.Missing...), b.MakespanS, b.CostM
}

// Better reports whether a is better than b by more than rounding.
func (a Score) Better(b Score) bool { return a.Compare(b, 1e-11) < 0 }

// Compare orders scores, taking figures within a relative tolerance as equal.
func (a Score) Compare(b Score, tolerance float64) int {
	if order := slices.Compare(a.Missing, b.Missing); order != 0 {
		return order
	}
	if math.Abs(a.MakespanS-b.MakespanS) > tolerance*b.MakespanS {
		return compareFloats(a.MakespanS, b.MakespanS)
	}
	if math.Abs(a.CostM-b.CostM) > tolerance*math.Abs(b.CostM)+1e-9 {
		return compareFloats(a.CostM, b.CostM)
	}
	return 0
}

// Leaves reports whether any job is left out.
func (a Score) Leaves() bool {
	return slices.ContainsFunc(a.Missing, func(weight int64) bool { return weight > 0 })
}
