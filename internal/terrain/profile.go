package terrain

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
)

const (
	// StationM is the greatest distance between the stations of a profile that is to be
	// flown. Each is then within the corridor of the next, so that a straight line over
	// two of them is also over all the ground between.
	StationM = corridorM
	// straightM is the longest leg along which latitude and longitude change evenly, to 0.1 m.
	straightM = 1000
	// gapStations is how many stations to each side a gap between trees or buildings
	// may reach and still not be worth descending into.
	gapStations = 4
)

// Profile is the ground along a straight leg, at stations that divide it evenly.
type Profile struct {
	LengthM float64
	// Spots has at least the two ends. Their heights are NaN where they are not known.
	Spots []Spot
	// Gap says why the first unknown spot is, and is nil if all are known.
	Gap error
}

// StepM is the distance between its stations.
func (p *Profile) StepM() float64 { return p.LengthM / float64(len(p.Spots)-1) }

// Profile returns the ground along a leg, at stations that are at most stepM apart.
func (r *Reader) Profile(from, to geo.Position, stepM float64) Profile {
	p := Profile{LengthM: geo.DistanceM(from, to)}
	p.Spots = make([]Spot, max(2, int(math.Ceil(p.LengthM/stepM))+1))
	knots := []geo.Position{from, to}
	for p.LengthM > straightM*float64(len(knots)-1) {
		for i := len(knots) - 1; i > 0; i-- {
			knots = slices.Insert(knots, i, geo.Midpoint(knots[i-1], knots[i]))
		}
	}
	surface := false
	for i := range p.Spots {
		along := float64(i) * float64(len(knots)-1) / float64(len(p.Spots)-1)
		k := min(int(along), len(knots)-2)
		northDeg, eastDeg := offsetDeg(knots[k], knots[k+1])
		at := geo.Position{LatDeg: knots[k].LatDeg + (along-float64(k))*northDeg, LonDeg: knots[k].LonDeg + (along-float64(k))*eastDeg}
		spot, known := r.spot(at)
		if p.Spots[i] = spot; known {
			surface = surface || r.patches[0].sheet.pooled()
			continue
		}
		if p.Spots[i] = (Spot{math.NaN(), math.NaN()}); p.Gap == nil {
			p.Gap = r.whyUnknown()
		}
	}
	if surface && p.Gap == nil && stepM <= StationM {
		p.fillGaps()
	}
	return p
}

// fillGaps raises the narrow pits of the tops, and leaves slopes as they are. In the
// terms of morphology it is a closing, by a window that never reaches past an end.
func (p *Profile) fillGaps() {
	last, widened := len(p.Spots)-1, make([]float64, len(p.Spots))
	for i := range widened {
		widened[i] = math.Inf(-1)
		for _, s := range p.Spots[max(0, i-gapStations) : min(i+gapStations, last)+1] {
			widened[i] = max(widened[i], s.TopM)
		}
	}
	for i := gapStations; i <= last-gapStations; i++ {
		p.Spots[i].TopM = slices.Min(widened[i-gapStations : i+gapStations+1])
	}
}
