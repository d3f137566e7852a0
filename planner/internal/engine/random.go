package engine

import "math/rand/v2"

// random draws from a PCG directly: through rand.Rand's interface a draw would
// cost as much as pricing a move.
type random struct {
	pcg rand.PCG
}

// Below returns a number from 0 to n-1.
func (r *random) Below(n int) int { return int(r.pcg.Uint64() >> 32 * uint64(n) >> 32) }

// Uniform returns a number in [0, 1).
func (r *random) Uniform() float64 { return float64(int64(r.pcg.Uint64()>>11)) / (1 << 53) }

// Chance is true with the probability p.
func (r *random) Chance(p float64) bool { return r.Uniform() < p }

// Shuffle puts a list in random order.
func (r *random) Shuffle(list []int32) {
	for i := len(list) - 1; i > 0; i-- {
		j := r.Below(i + 1)
		list[i], list[j] = list[j], list[i]
	}
}
