package mission

import (
	"cmp"
	"slices"
)

// Inserted returns r with loose work where that adds least to straight transits.
func (r *Route) Inserted(work Visit) Route {
	at, best := 0, work
	for i := range len(r.Visits) + 1 {
		for _, v := range [...]Visit{work, work.reversed()} {
			if (v == work || !work.Piece.Target.OneWay) && r.addsM(i, i, v) < r.addsM(at, at, best) {
				at, best = i, v
			}
		}
	}
	return r.Replaced(at, at, best)
}

// Trim drops visits until a measured route fits: those that it cannot fly at all, and then,
// of the lowest priority, those that take most range.
func (r *Route) Trim() {
	c := r.Copter
	for !r.Fits() {
		short := *r
		short.Visits = slices.DeleteFunc(slices.Clone(r.Visits), func(v Visit) bool {
			return !c.MayDo(v.Piece, r.Sortie) || r.CutOff() && (!c.Airspace.Connects(r.Start(), v.In) || !c.Airspace.Connects(v.Out, c.Pad))
		})
		// Measuring is slow, so about as many go at once as it is over.
		overM, overItems := -r.SlackM(), r.Items-c.MaxItems
		for more := len(short.Visits) == len(r.Visits); more; more = len(short.Visits) > 0 && (overM > 0 || overItems > 0) {
			worst, worstM := 0, 0.0
			for i, v := range short.Visits {
				if m := short.addsM(i, i+1, v); cmp.Or(v.Piece.Rank-short.Visits[worst].Piece.Rank, cmp.Compare(m, worstM)) >= 0 {
					worst, worstM = i, m
				}
			}
			overM, overItems = overM-worstM-c.StopM/2, overItems-short.Visits[worst].Items()
			short.Visits = slices.Delete(short.Visits, worst, worst+1)
		}
		*r = r.With(short.Visits)
	}
}

// addsM is the range that v adds in place of the visits from i up to end, by straight
// transits and with turns left out.
func (r *Route) addsM(i, end int, v Visit) float64 {
	from, to := r.Start(), r.Copter.Pad
	if i > 0 {
		from = r.Visits[i-1].Out
	}
	if end < len(r.Visits) {
		to = r.Visits[end].In
	}
	return DistanceM(from, v.In) + v.Span.LengthM()*(1+r.Copter.SlowingM(v.Piece.Target)) + v.Piece.HoldS*r.Copter.SpeedMPS + DistanceM(v.Out, to) - DistanceM(from, to)
}
