package survey

import (
	"math"
	"slices"

	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/spatial/r2"
)

// Corridor returns passes beside a line, each in its direction, that share a width evenly. Inside
// a bend a pass turns early, and one that has no room there at all is left out.
func (p Pattern) Corridor(middle []r2.Vec, widthM float64) (passes [][]r2.Vec, err error) {
	count := math.Ceil(widthM/p.SpacingM - 1e-3)
	if !(count <= float64(p.Limit)) {
		return nil, p.errTooMany()
	}
	middle = slices.Compact(pick(middle, Corners(middle, p.SpacingM/20)))
	if len(middle) < 2 {
		middle = append(middle, r2.Add(middle[0], r2.Vec{X: shortestSweepM}))
	}
	legs := make([]Segment, len(middle)-1)
	for i := range legs {
		legs[i] = Segment{middle[i], middle[i+1]}
	}
	for i := 0.5; i < count; i++ {
		if pass := beside(legs, widthM*(i/count-0.5)); len(pass) > 1 {
			passes = append(passes, pick(pass, Corners(pass, p.SpacingM/100)))
		}
	}
	return passes, nil
}

// beside returns the line that runs some way to the left of legs.
func beside(legs []Segment, leftM float64) (pass []r2.Vec) {
	const toleranceM = 1e-3
	for i, leg := range legs {
		along := r2.Unit(leg.way())
		aside := r2.Scale(leftM, left(along))
		moved := Segment{r2.Add(leg.A, aside), r2.Add(leg.B, aside)}
		if i > 0 {
			moved.A = r2.Sub(moved.A, r2.Scale(mitreM(legs[i-1], leg, leftM), along))
		}
		if i+1 < len(legs) {
			moved.B = r2.Add(moved.B, r2.Scale(mitreM(leg, legs[i+1], leftM), along))
		}
		near := adjoining(legs, i, 2*math.Pi*math.Abs(leftM))
		// What is nearer to another leg is that one's to see, unless it lies beyond an end of the line.
		own := func(at r2.Vec) bool {
			return !slices.ContainsFunc(near, func(l Segment) bool {
				beyond := l == legs[0] && r2.Dot(r2.Sub(at, l.A), l.way()) < 0 || l == legs[len(legs)-1] && r2.Dot(r2.Sub(at, l.B), l.way()) > 0
				return !beyond && planar.DistanceFromSegment(point(l.A), point(l.B), point(at)) < math.Abs(leftM)-toleranceM
			})
		}
		if kept, ok := moved.trimmedTo(own); ok {
			pass = append(pass, kept.A, kept.B)
		}
	}
	return pass
}

// mitreM is how far a pass runs on outside the turn between two legs. A sharp turn is squared off.
func mitreM(in, out Segment, leftM float64) float64 {
	turn := math.Atan2(r2.Cross(in.way(), out.way()), r2.Dot(in.way(), out.way()))
	if turn*leftM > 0 {
		return 0
	}
	return math.Abs(leftM) * min(1, math.Tan(math.Abs(turn)/2))
}

// adjoining returns the legs that begin or end within some length, along the line, of one of them.
func adjoining(legs []Segment, i int, withinM float64) []Segment {
	first, last := i, i
	for m := 0.0; first > 0 && m <= withinM; m += legs[first].lengthM() {
		first--
	}
	for m := 0.0; last+1 < len(legs) && m <= withinM; m += legs[last].lengthM() {
		last++
	}
	return legs[first : last+1]
}

// trimmedTo moves the ends of a segment inwards until something holds of them, if it does anywhere.
func (s Segment) trimmedTo(holds func(r2.Vec) bool) (trimmed Segment, ok bool) {
	const probes, halvings = 16, 24
	at := func(share float64) r2.Vec { return r2.Add(s.A, r2.Scale(share, s.way())) }
	// edge walks from one end towards the other, to where it first holds.
	edge := func(end, step float64) (share float64, found bool) {
		for share = end; !holds(at(share)); share += step {
			if share == 1-end {
				return 0, false
			}
		}
		for i := 0; i < halvings && share != end; i++ {
			if step /= 2; holds(at(share - step)) {
				share -= step
			}
		}
		return share, true
	}
	from, ok := edge(0, 1.0/probes)
	to, _ := edge(1, -1.0/probes)
	return Segment{at(from), at(to)}, ok
}
