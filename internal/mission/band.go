package mission

import "math"

// easeM is the distance over which a band makes way for an end that lies outside it.
const easeM = 40

// band is the heights between which a path may run, at stations along it.
type band struct {
	// leastM is the floor without its allowance.
	alongM, leastM, floorM, ceilingM []float64
}

func newBand(stations int) band {
	all := make([]float64, 4*stations)
	part := func(i int) []float64 { return all[i*stations : i*stations : (i+1)*stations] }
	return band{part(0), part(1), part(2), part(3)}
}

// add appends a station. Where the two bounds cross, the floor holds.
func (b *band) add(alongM, leastM, floorM, ceilingM float64) {
	b.alongM, b.leastM = append(b.alongM, alongM), append(b.leastM, leastM)
	b.floorM, b.ceilingM = append(b.floorM, floorM), append(b.ceilingM, max(floorM, ceilingM))
}

// ease widens the band near its first or last station to take in a height there, if that is
// at most underM below its least and overM above its ceiling. It returns the nearest height that
// the band then holds.
func (b *band) ease(end int, heightM, underM, overM float64) float64 {
	shortM, lowM, highM := max(0, b.leastM[end]-heightM), b.floorM[end]-heightM, heightM-b.ceilingM[end]
	if shortM > underM || highM > overM || max(lowM, highM) <= 0 {
		return clamp(heightM, b.floorM[end], b.ceilingM[end])
	}
	for i, step := end, 1-2*min(end, 1); i >= 0 && i < len(b.alongM); i += step {
		share := 1 - math.Abs(b.alongM[i]-b.alongM[end])/easeM
		if share <= 0 {
			break
		}
		b.floorM[i] = min(b.floorM[i], max(b.floorM[i]-share*lowM, b.leastM[i]-share*shortM))
		b.ceilingM[i] += share * max(highM, 0)
	}
	return heightM
}
