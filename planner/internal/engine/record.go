package engine

import "math"

// record is a copy of a solution that is kept up to date by copying only the
// nodes that have changed since.
type record struct {
	Score Score
	nodes []Node
	// stale lists the nodes that differ, unless all may.
	stale    []int32
	isStale  []bool
	AllStale bool
}

func newRecord(s *Solution) record {
	r := record{nodes: make([]Node, len(s.Nodes)), isStale: make([]bool, len(s.Nodes)), AllStale: true}
	r.take(s)
	return r
}

// note remembers what the transaction just committed has changed.
func (r *record) note(s *Solution) {
	for i := range s.SavedNodes {
		if v := s.SavedNodes[i].ID; !r.isStale[v] {
			r.isStale[v], r.stale = true, append(r.stale, v)
		}
	}
}

// take makes the record a copy of s.
func (r *record) take(s *Solution) {
	if r.AllStale {
		copy(r.nodes, s.Nodes)
	}
	for _, v := range r.stale {
		r.nodes[v], r.isStale[v] = s.Nodes[v], false
	}
	r.stale, r.AllStale = r.stale[:0], false
	r.Score.Set(s.Score())
}

// Forget makes the record worse than any solution.
func (r *record) Forget() { r.Score.Missing[0] = math.MaxInt64 }

// Forgotten reports whether the record holds no solution.
func (r *record) Forgotten() bool { return r.Score.Missing[0] == math.MaxInt64 }

// restore makes s a copy of the record.
func (r *record) restore(s *Solution) {
	copy(s.Nodes, r.nodes)
	r.AllStale = false
	s.Recount()
}
