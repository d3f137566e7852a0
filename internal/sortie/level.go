package sortie

import (
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
)

// levelOut reorders a route that is over its range so that it climbs and descends
// less, which the planner cannot see. It is 2-opt on the time of the transits.
func (p *planning) levelOut(r *mission.Route, deadline time.Time) {
	if p.site.HighM == p.site.LowM || r.SlackM() >= 0 {
		return
	}
	// What is climbed is also descended, so both count at their mean rate.
	perHeightM := r.Copter.SpeedMPS * r.Copter.Limits.UpAndDownS(1) / 2
	transitM := func(from, to mission.Visit) float64 {
		return max(distanceM(from.Out, to.In), perHeightM*math.Abs(from.Piece.Height.M-to.Piece.Height.M))
	}
	start := (&mission.Piece{Height: mission.Height{M: r.Copter.BaseM()}}).SeenFrom(r.Start())
	home := start.Piece.SeenFrom(r.Copter.Pad)
	if r.Copter.Flying(r.Sortie) {
		start.Piece = &mission.Piece{Height: mission.Height{M: r.Copter.HeightM()}}
	}
	tour := slices.Concat([]mission.Visit{start}, r.Visits, []mission.Visit{home})
	for pass, improved := 0, true; improved && pass < reorderPasses; pass++ {
		improved = false
		for i := 1; i < len(tour)-1 && !p.past(deadline); i++ {
			for k := i; k < len(tour)-1 && tour[k].Reversible(); k++ {
				nowM := transitM(tour[i-1], tour[i]) + transitM(tour[k], tour[k+1])
				if transitM(tour[i-1], tour[k].Reversed())+transitM(tour[i].Reversed(), tour[k+1]) < nowM-gainM {
					mission.Reverse(tour[i : k+1])
					improved = true
				}
			}
		}
	}
	level := mission.Route{Copter: r.Copter, Sortie: r.Sortie, Visits: tour[1 : len(tour)-1]}
	if retouch(&level); level.CostM < r.CostM {
		*r = level
	}
}
