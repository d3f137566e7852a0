package sortie

import (
	"math"
	"slices"
	"time"
)

// levelOut reorders a route that is over its range so that it climbs and descends
// less, which the planner cannot see. It is 2-opt on the time of the transits.
func (p *planning) levelOut(r *route, deadline time.Time) {
	if p.highM == p.lowM || r.slackM() >= 0 {
		return
	}
	// What is climbed is also descended, so both count at their mean rate.
	perHeightM := r.copter.SpeedMPS * r.copter.Limits.UpAndDownS(1) / 2
	transitM := func(from, to visit) float64 {
		return max(distanceM(from.out, to.in), perHeightM*math.Abs(from.job.height.m-to.job.height.m))
	}
	start := (&job{height: height{m: r.copter.baseM}}).from(r.start())
	home := start.job.from(r.copter.home)
	if r.copter.flying(r.sortie) {
		start.job = &job{height: height{m: r.copter.AtAMSL - p.datumAMSL - r.copter.offsetM()}}
	}
	tour := slices.Concat([]visit{start}, r.visits, []visit{home})
	for pass, improved := 0, true; improved && pass < reorderPasses; pass++ {
		improved = false
		for i := 1; i < len(tour)-1 && !p.past(deadline); i++ {
			for k := i; k < len(tour)-1 && tour[k].reversible(); k++ {
				nowM := transitM(tour[i-1], tour[i]) + transitM(tour[k], tour[k+1])
				if transitM(tour[i-1], tour[k].reversed())+transitM(tour[i].reversed(), tour[k+1]) < nowM-gainM {
					reverse(tour[i : k+1])
					improved = true
				}
			}
		}
	}
	level := route{copter: r.copter, sortie: r.sortie, visits: tour[1 : len(tour)-1]}
	if level.retouch(); level.costM < r.costM {
		*r = level
	}
}
