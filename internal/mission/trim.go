package mission

import (
	"cmp"
	"math"
	"slices"
)

// Trim drops visits until a measured route fits: those that it cannot fly at
// all, then from the lowest priority.
func (r *Route) Trim() {
	c := r.Copter
	for !r.Fits() {
		visits := slices.DeleteFunc(slices.Clone(r.Visits), func(v Visit) bool {
			return !c.MayDo(v.Piece, r.Sortie) ||
				r.CutOff() && math.IsInf(c.Way(r.Start(), v.In).LengthM+c.Way(v.Out, c.Pad).LengthM, 1)
		})
		if len(visits) == len(r.Visits) {
			visits = r.shed(visits)
		}
		*r = r.With(visits)
	}
}

// shed removes at least one of a copy of the route's visits, and about as many
// as it is over its range and its storage.
func (r *Route) shed(visits []Visit) []Visit {
	short := Route{Copter: r.Copter, Sortie: r.Sortie, Visits: visits}
	overM, overItems := -r.SlackM(), r.Items-r.Copter.MaxItems
	for first := true; len(short.Visits) > 0 && (first || overM > 0 || overItems > 0); first = false {
		worst, worstM := 0, short.visitM(0)
		for i := 1; i < len(short.Visits); i++ {
			savedM := short.visitM(i)
			// The least that is enough, or failing that the most.
			better := savedM > worstM
			if worstM >= overM && savedM >= overM {
				better = savedM < worstM
			}
			if order := cmp.Compare(short.Visits[i].Piece.Rank, short.Visits[worst].Piece.Rank); order > 0 || order == 0 && better {
				worst, worstM = i, savedM
			}
		}
		overM, overItems = overM-worstM-r.Copter.StopM/2, overItems-short.Visits[worst].Items()
		short.Visits = slices.Delete(short.Visits, worst, worst+1)
	}
	return short.Visits
}

// visitM is the range that visit i adds to the straight way, turns aside.
func (r *Route) visitM(i int) float64 {
	from, _ := r.Transit(i)
	_, to := r.Transit(i + 1)
	v := r.Visits[i]
	return distanceM(from, v.In) + v.Span.LengthM() + v.Piece.HoldS*r.Copter.SpeedMPS + distanceM(v.Out, to) - distanceM(from, to)
}
