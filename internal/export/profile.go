package export

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/terrain"
)

// profile returns a flight seen from the side, over ground that is tied to its home.
func (f flight) profile(s sortie.Settings) chart.Profile {
	p := chart.Profile{
		Title: "Heights of " + f.name(), Copter: f.Vehicle, ClearanceM: s.ClearanceM, CeilingM: s.CeilingM,
		LowestM: math.Inf(1), HighestM: math.Inf(-1),
	}
	r, homeAMSL := s.Terrain.NewReader(f.copter.Home), f.copter.HomeAMSL
	homeM, _ := r.Height(f.copter.Home) // or it would not take off
	from, a := f.copter.Home, r2.Vec{Y: homeAMSL}
	p.Flight, p.Ground = []r2.Vec{a}, []r2.Vec{a}
	for _, step := range f.Steps {
		if !step.IsWaypoint() && !step.IsTakeoff() {
			continue
		}
		ground := r.Profile(from, step.Place(), terrain.StationM)
		b := r2.Vec{X: a.X + ground.LengthM, Y: homeAMSL + float64(step.Item.AltM)}
		for i, spot := range ground.Spots {
			at := geo.Segment{A: a, B: b}.At(float64(i) / float64(len(ground.Spots)-1))
			if groundAMSL := spot.GroundM - homeM + homeAMSL; !step.IsTakeoff() && !math.IsNaN(groundAMSL) {
				p.Ground = append(p.Ground, r2.Vec{X: at.X, Y: groundAMSL})
				p.LowestM, p.HighestM = min(p.LowestM, at.Y-groundAMSL), max(p.HighestM, at.Y-groundAMSL)
			}
		}
		switch last := len(p.Work) - 1; {
		case step.FollowsLine() && last >= 0 && len(p.Work[last]) > 1 && p.Work[last][len(p.Work[last])-1] == a:
			p.Work[last] = append(p.Work[last], b)
		case step.FollowsLine():
			p.Work = append(p.Work, []r2.Vec{a, b})
		case step.HasWork():
			p.Work = append(p.Work, []r2.Vec{b})
		}
		p.Flight, from, a = append(p.Flight, b), step.Place(), b
	}
	p.Flight = append(p.Flight, r2.Vec{X: a.X, Y: homeAMSL})
	return p
}
