package engine

import "slices"

// Ranked is a job or a route, and the key by which it is sorted.
type Ranked struct {
	Key float64
	Job int32
}

// SortRanks puts the least key first.
func SortRanks(ranks []Ranked) {
	if len(ranks) > 40 {
		slices.SortFunc(ranks, func(a, b Ranked) int { return compareFloats(a.Key, b.Key) })
		return
	}
	for i := 1; i < len(ranks); i++ {
		r := ranks[i]
		at := i
		for ; at > 0 && ranks[at-1].Key > r.Key; at-- {
			ranks[at] = ranks[at-1]
		}
		ranks[at] = r
	}
}

// ByPriority puts the most important jobs first, and keeps their order otherwise.
func (s *Solution) ByPriority(jobs []int32) {
	slices.SortStableFunc(jobs, func(a, b int32) int { return s.Jobs[a].Level - s.Jobs[b].Level })
}
