package engine

import "math/bits"

// way is the transit from one end to another. Ends are numbered as in neighbours,
// with those of heads and tails after the jobs'.
type way struct {
	key uint64
	*Transit
	// legsM and dwellM are what it uses beyond the straight line, between the centres
	// of any disks.
	legsM, dwellM float64
}

func (w way) surplus() Usage { return Usage{w.legsM, w.dwellM, w.Demand} }

// ways is one thread's cache of transits. Each has one possible pair of places, which
// fills a cache line and has the newer first.
type ways struct {
	table [][2]way
	shift uint
	// missed counts the transits worked out since the clock last heard of them.
	missed int
}

// MissedEffort is what the transits worked out since the last call count on the clock.
func (s *Solution) MissedEffort() int {
	effort := s.ways.missed * (PollEffort / 8)
	s.ways.missed = 0
	return effort
}

func newWays(jobs int) ways {
	const perJob, leastBits, mostBits = 64, 7, 16
	size := min(max(bits.Len(uint(perJob*jobs)), leastBits), mostBits)
	return ways{table: make([][2]way, 1<<size), shift: uint(64 - size)}
}

// Exit and entry are the ends by which a route leaves and enters a listed node.
func (s *Solution) Exit(v int32) int32  { return 2*v + int32(s.Nodes[v].Pose) }
func (s *Solution) entry(v int32) int32 { return 2*v + int32(s.Nodes[v].Pose^1) }

// way returns a transit for a pricer.
func (s *Solution) way(p *Pricer, from, to int32) way {
	key := uint64(p.Index+1)<<48 | uint64(s.alias[from])<<24 | uint64(s.alias[to])
	pair := &s.ways.table[key*0x9e3779b97f4a7c15>>s.ways.shift]
	switch key {
	case pair[0].key:
	case pair[1].key:
		return pair[1]
	default:
		pair[0], pair[1] = way{key: key, Transit: &straight}, pair[0]
		s.findWay(p, from, to, &pair[0])
	}
	return pair[0]
}

func (s *Solution) findWay(p *Pricer, from, to int32, w *way) {
	a, b := s.placeAt(from), s.placeAt(to)
	switch later := max(from, to) >> 1; {
	case a.Task < 0 && b.Task < 0 && a.At == b.At:
		return
	case later < s.N && s.Jobs[later].Joins && min(from, to) == 2*later-1 && max(from, to) == 2*later:
		if s.Courses[later].MidSegment {
			return
		}
	default:
		w.Transit = p.transit(a, b)
		s.ways.missed++
	}
	var f passage
	s.fly(p, w.Transit, from, to, a.At, b.At, &f)
	u := s.usageOf(f.detourM, f.surplusM, 0)
	w.legsM, w.dwellM = u.LegsM, u.DwellM
}

func (s *Solution) placeAt(end int32) Place {
	v := end >> 1
	if v < s.N {
		return Place{At: s.EndAt(end), Task: s.Courses[v].Task}
	}
	slot := &s.Slots[(v-s.N)>>1]
	if (v-s.N)&1 == 0 {
		return slot.origin()
	}
	return slot.home()
}

// newAliases maps each end to the first that is the same place: a point has one,
// and so have the heads and the tails of equal slots.
func (s *Solution) newAliases() []int32 {
	alias := make([]int32, 2*s.Void)
	for end := range 2 * s.Void {
		v := end >> 1
		switch r := (v - s.N) >> 1; {
		case v < s.N && !s.Jobs[v].Line:
			alias[end] = 2 * v
		case r > 0 && s.GroupOf[r] == s.GroupOf[r-1]:
			alias[end] = alias[end-4]
		default:
			alias[end] = end
		}
	}
	return alias
}
