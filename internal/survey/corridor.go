package survey

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/spatial/r2"
)

// stepM is the most ground that a step up or down covers.
const stepM = 0.1

// Line is a path and, unless it is level, the height of each vertex.
type Line struct {
	Path     []r2.Vec
	HeightsM []float64
}

func (l Line) simplified(withinM float64) Line {
	corners := Corners(l.Path, l.HeightsM, withinM)
	return Line{pick(l.Path, corners), pick(l.HeightsM, corners)}
}

// Corridor returns passes beside a line, each in its direction and at its heights, that share a width evenly. Inside
// a bend a pass turns early, and one that has no room there at all is left out.
func (p Pattern) Corridor(middle Line, widthM float64) (passes []Line, err error) {
	count := math.Ceil(widthM/p.SpacingM - 1e-3)
	if !(count <= float64(p.Limit)) {
		return nil, p.errTooMany()
	}
	middle = middle.simplified(min(1, p.SpacingM/20))
	var legs []segment
	var heightsM [][2]float64
	for i, to := range middle.Path[1:] {
		// A step up or down has no direction. The passes make it between the legs on either side.
		if leg := (segment{middle.Path[i], to}); leg.lengthM() > stepM {
			if legs = append(legs, leg); middle.HeightsM != nil {
				heightsM = append(heightsM, [2]float64(middle.HeightsM[i:]))
			}
		}
	}
	if legs == nil {
		legs = []segment{{middle.Path[0], r2.Add(middle.Path[0], r2.Vec{X: shortestSweepM})}}
	}
	for i := 0.5; i < count; i++ {
		if pass := beside(legs, heightsM, widthM*(i/count-0.5)); len(pass.Path) > 1 {
			passes = append(passes, pass.simplified(min(0.2, p.SpacingM/100)))
		}
	}
	return passes, nil
}

// beside returns the line that runs some way to the left of legs, whose ends may have heights.
func beside(legs []segment, heightsM [][2]float64, leftM float64) (pass Line) {
	const toleranceM = 1e-3
	for i, leg := range legs {
		along := r2.Unit(leg.way())
		aside := r2.Scale(leftM, left(along))
		moved := segment{r2.Add(leg.A, aside), r2.Add(leg.B, aside)}
		if i > 0 {
			moved.A = r2.Sub(moved.A, r2.Scale(mitreM(legs[i-1], leg, leftM), along))
		}
		if i+1 < len(legs) {
			moved.B = r2.Add(moved.B, r2.Scale(mitreM(leg, legs[i+1], leftM), along))
		}
		near := adjoining(legs, i, 2*math.Pi*math.Abs(leftM))
		// What is nearer to another leg is that one's to see, unless it lies beyond an end of the line.
		own := func(at r2.Vec) bool {
			return !slices.ContainsFunc(near, func(l segment) bool {
				beyond := l == legs[0] && r2.Dot(r2.Sub(at, l.A), l.way()) < 0 || l == legs[len(legs)-1] && r2.Dot(r2.Sub(at, l.B), l.way()) > 0
				return !beyond && planar.DistanceFromSegment(orb.Point{l.A.X, l.A.Y}, orb.Point{l.B.X, l.B.Y}, orb.Point{at.X, at.Y}) < math.Abs(leftM)-toleranceM
			})
		}
		kept, ok := moved.trimmedTo(own)
		if !ok {
			continue
		}
		if pass.Path = append(pass.Path, kept.A, kept.B); heightsM != nil {
			if n := len(pass.HeightsM); n > 0 && pass.HeightsM[n-1] != heightsM[i][0] {
				pass.Path[n] = r2.Add(kept.A, r2.Scale(stepM, along)) // progress is counted over the ground
			}
			pass.HeightsM = append(pass.HeightsM, heightsM[i][:]...)
		}
	}
	return pass
}

// mitreM is how far a pass runs on outside the turn between two legs. A sharp turn is squared off.
func mitreM(in, out segment, leftM float64) float64 {
	turn := math.Atan2(r2.Cross(in.way(), out.way()), r2.Dot(in.way(), out.way()))
	if turn*leftM > 0 {
		return 0
	}
	return math.Abs(leftM) * min(1, math.Tan(math.Abs(turn)/2))
}

// adjoining returns the legs that begin or end within some length, along the line, of one of them.
func adjoining(legs []segment, i int, withinM float64) []segment {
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
func (s segment) trimmedTo(holds func(r2.Vec) bool) (trimmed segment, ok bool) {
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
	return segment{at(from), at(to)}, ok
}
