package sortie

import (
	"cmp"
	"slices"
)

// trim drops visits until a measured route fits: those that it cannot fly at
// all, then from the lowest priority.
func (r *route) trim() {
	c := r.copter
	for !r.fits() {
		visits := slices.DeleteFunc(slices.Clone(r.visits), func(v visit) bool {
			return !r.mayDo(v) ||
				!finite(r.costM) && !finite(c.way(r.start(), v.in).lengthM+c.way(v.out, c.home).lengthM)
		})
		if len(visits) == len(r.visits) {
			visits = r.shed(visits)
		}
		*r = r.with(visits)
	}
}

// shed removes at least one of a copy of the route's visits, and about as many
// as it is over its range and its storage.
func (r *route) shed(visits []visit) []visit {
	short := route{copter: r.copter, sortie: r.sortie, visits: visits}
	overM, overItems := -r.slackM(), r.items-r.copter.MaxItems
	for first := true; len(short.visits) > 0 && (first || overM > 0 || overItems > 0); first = false {
		worst, worstM := 0, short.visitM(0)
		for i := 1; i < len(short.visits); i++ {
			savedM := short.visitM(i)
			// The least that is enough, or failing that the most.
			better := savedM > worstM
			if worstM >= overM && savedM >= overM {
				better = savedM < worstM
			}
			if order := cmp.Compare(short.visits[i].job.rank, short.visits[worst].job.rank); order > 0 || order == 0 && better {
				worst, worstM = i, savedM
			}
		}
		overM, overItems = overM-worstM-r.copter.stopM/2, overItems-short.visits[worst].items()
		short.visits = slices.Delete(short.visits, worst, worst+1)
	}
	return short.visits
}

// visitM is the range that visit i adds to the straight way, turns aside.
func (r *route) visitM(i int) float64 {
	from, _ := r.gap(i)
	_, to := r.gap(i + 1)
	v := r.visits[i]
	return distanceM(from, v.in) + v.span.LengthM() + v.job.holdS*r.copter.SpeedMPS + distanceM(v.out, to) - distanceM(from, to)
}
