package mission

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Visit is the flying of a point or of a stretch of a line. Work that is in no
// route yet is a visit too, running forward.
type Visit struct {
	Piece *Piece
	Span  Span
	// In and Out are where it begins and ends; for a point, both are its waypoint.
	In, Out r2.Vec
	// Lowered is set if it is flown below the copter's layer, and WayLowered if so is the
	// transit to it, from a place that is.
	Lowered, WayLowered bool

	cruise cruise // of the transit that leads to it
}

// reversed returns v flown the other way.
func (v Visit) reversed() Visit {
	return Visit{Piece: v.Piece, Span: v.Span.reversed(), In: v.Out, Out: v.In}
}

// Loose returns v as work that is in no route.
func (v Visit) Loose() Visit {
	if v.Piece.IsPoint() {
		return v.Piece.Whole()
	}
	return v.Piece.Along(v.Span.Forward())
}

// Path returns the vertices of a visit as flown.
func (v Visit) Path() []r2.Vec {
	if v.Piece.IsPoint() {
		return []r2.Vec{v.In}
	}
	path, _ := v.Piece.vertices(v.Span)
	return path
}

// Items is the most mission items that a visit takes, detours aside.
func (v Visit) Items() int {
	if v.Piece.IsPoint() {
		return Camera{}.pointItems(v.Piece.Target.View)
	}
	first, end := v.Piece.inner(v.Span)
	if v.Piece.Target.ShotInterval > 0 {
		return end - first + 7
	}
	return end - first + 4
}

// Amount is how many pieces some visits do, with a part of a line counted by its share.
func Amount(visits ...Visit) (total float64) {
	for _, v := range visits {
		if v.Piece.IsPoint() {
			total++
		} else {
			total += v.Span.LengthM() / v.Piece.Span.LengthM()
		}
	}
	return total
}

// Extend appends a stretch of line, as part of the last visit if it goes on from there.
func Extend(visits []Visit, v Visit) []Visit {
	if n := len(visits) - 1; n >= 0 {
		last := &visits[n]
		if last.Piece == v.Piece && math.Abs(last.Span.ToM-v.Span.FromM) <= 2*EpsilonM && last.Span.backward() == v.Span.backward() {
			last.Span.ToM, last.Out = v.Span.ToM, v.Out
			return visits
		}
	}
	return append(visits, v)
}

// WorkOf returns the work of routes as if it were in none.
func WorkOf(routes ...Route) []Visit {
	var work []Visit
	for i := range routes {
		for _, v := range routes[i].Visits {
			work = append(work, v.Loose())
		}
	}
	return work
}

// Remaining returns the parts of work that none of the routes does.
func Remaining(work []Visit, routes ...Route) []Visit {
	done := map[*Piece][]Span{}
	for i := range routes {
		for _, v := range routes[i].Visits {
			done[v.Piece] = append(done[v.Piece], v.Span)
		}
	}
	var rest []Visit
	for _, w := range work {
		spans := done[w.Piece]
		if len(spans) == 0 {
			rest = append(rest, w)
		} else if !w.Piece.IsPoint() {
			for _, s := range w.Span.Without(spans) {
				rest = append(rest, w.Piece.Along(s))
			}
		}
	}
	return rest
}
