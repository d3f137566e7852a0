package geo

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// isBarred reports whether margins that overlap form a ring with one end of a leg inside and
// the other outside, so that no way joins two allowed points. It looks only at the walls
// that hang together with those on the leg, where a search would look at all the airspace.
//
// A ring parts the ends if it crosses the leg an odd number of times. Each wall is marked
// with whether the line by which it was reached has done so, and there is such a ring if
// another line to it disagrees.
func isBarred(graphs []*graph, leg Segment) bool {
	crosses := func(a, b r2.Vec) bool {
		line := Segment{a, b}
		return (leg.side(a) > 0) != (leg.side(b) > 0) && (line.side(leg.A) > 0) != (line.side(leg.B) > 0)
	}
	along := func(s Segment, withinM float64, yield func(*wall) bool) bool {
		return !slices.ContainsFunc(graphs, func(g *graph) bool { return !g.walls.along(s, withinM, yield) })
	}
	odd := map[*wall]bool{}
	var open []*wall
	agrees := func(w *wall, isOdd bool) bool {
		was, marked := odd[w]
		if !marked {
			if odd[w] = isOdd; w != nil {
				open = append(open, w)
			}
		}
		return !marked || was == isOdd
	}
	spread := func(w *wall) bool {
		for _, g := range graphs {
			for _, bowl := range g.bowls {
				for _, end := range [...]r2.Vec{w.A, w.B} {
					// All that is outside the keep-in circles counts as one wall, nil.
					out := Segment{bowl.Outline[0], end}
					if out.LengthM()+w.radiusM > bowl.RadiusM-bowl.MarginM && out.LengthM() > 0 &&
						!agrees(nil, odd[w] != crosses(w.A, end) != crosses(end, out.At(1+bowl.RadiusM/out.LengthM()))) {
						return false
					}
				}
			}
		}
		return along(w.Segment, w.radiusM, func(o *wall) bool {
			if !w.within(o.Segment, w.radiusM+o.radiusM) {
				return true
			}
			shared := w.bridge(o.Segment).At(w.radiusM / (w.radiusM + o.radiusM))
			return agrees(o, odd[w] != crosses(w.A, shared) != crosses(shared, o.A))
		})
	}
	return !along(leg, 0, func(first *wall) bool {
		if _, marked := odd[first]; marked || !first.blocks(leg) {
			return true
		}
		delete(odd, nil) // the marks of one group of walls say nothing of another's
		for agrees(first, false); len(open) > 0; {
			w := open[0]
			if open = open[1:]; !spread(w) {
				return false
			}
		}
		return true
	})
}
