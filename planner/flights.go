package planner

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/planner/internal/engine"
)

// flights holds the passes of each slot. It is a plan that does not depend on how
// the lines were cut for the search that found it. nil is no plan at all.
type flights [][]pass

// pass is one visit: a task or a piece of a line, and how it is flown.
type pass struct {
	piece
	reversed bool
	touch    r2.Vec
}

func comparePieces(a, b piece) int {
	if a.task != b.task {
		return a.task - b.task
	}
	return cmp.Compare(a.fromM, b.fromM)
}

// flightsFrom reads tours. With join it makes one pass of the pieces that follow on.
func flightsFrom(tours engine.Tours, pieces []piece, join bool) flights {
	f, all := make(flights, len(tours)), make([]pass, 0, len(pieces))
	for r, tour := range tours {
		first := len(all)
		for _, stop := range tour {
			next := pass{pieces[stop.Job], stop.Reversed, stop.Touch}
			if !join || len(all) == first || !all[len(all)-1].extend(next) {
				all = append(all, next)
			}
		}
		f[r] = all[first:len(all):len(all)]
	}
	return f
}

// extend adds next to the pass, if it carries on along the same line.
func (p *pass) extend(next pass) bool {
	switch {
	case p.task != next.task || p.reversed != next.reversed:
		return false
	case !p.reversed && p.toM == next.fromM:
		p.toM = next.toM
	case p.reversed && p.fromM == next.toM:
		p.fromM = next.fromM
	default:
		return false
	}
	return true
}

// tours expresses the flights in pieces, which are in order. It leaves out a pass
// that the pieces do not make up.
func (f flights) tours(pieces []piece) engine.Tours {
	if f == nil {
		return nil
	}
	tours := make(engine.Tours, len(f))
	for r, passes := range f {
		tours[r] = make([]engine.Stop, 0, len(passes))
		for _, p := range passes {
			i, found := slices.BinarySearchFunc(pieces, p.piece, comparePieces)
			first := len(tours[r])
			for ; found && i < len(pieces) && pieces[i].task == p.task && pieces[i].toM <= p.toM; i++ {
				tours[r] = append(tours[r], engine.Stop{Job: i, Reversed: p.reversed, Touch: p.touch})
			}
			if p.reversed {
				slices.Reverse(tours[r][first:])
			}
		}
	}
	return tours
}

// cover is what flights do of each task.
type cover struct {
	// done is set for a task that one pass does whole, and whole counts those.
	done  []bool
	whole int
	// parts are the pieces flown of each other line, in order.
	parts map[int][]piece
}

func (s *solver) coverOf(f flights) cover {
	c := cover{done: make([]bool, len(s.Tasks)), parts: make(map[int][]piece)}
	for _, passes := range f {
		for _, p := range passes {
			if p.piece == s.whole(p.task) {
				c.done[p.task], c.whole = true, c.whole+1
			} else {
				c.parts[p.task] = append(c.parts[p.task], p.piece)
			}
		}
	}
	for _, parts := range c.parts {
		slices.SortFunc(parts, comparePieces)
	}
	return c
}

// appendGaps appends the stretches of a task that are not flown, parted where the
// verdict changes or a route of its own could fly no more.
func (s *solver) appendGaps(gaps []stretch, c cover, task int) []stretch {
	facts := &s.facts[task]
	if c.done[task] {
		return gaps
	}
	stretches, parts := facts.stretches, c.parts[task]
	if stretches == nil {
		stretches = []stretch{{0, facts.lengthM, facts.verdict}}
	}
	if len(parts) == 0 {
		return append(gaps, stretches...)
	}
	for _, st := range stretches {
		for _, p := range parts {
			if p.toM <= st.fromM || p.fromM >= st.toM {
				continue
			}
			if p.fromM > st.fromM {
				gaps = append(gaps, stretch{st.fromM, p.fromM, st.verdict})
			}
			st.fromM = p.toM
		}
		if st.fromM < st.toM {
			gaps = append(gaps, st)
		}
	}
	return gaps
}
