package geo

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// spareM is how far outside a margin the points that an Airspace returns lie, so
// that they are still outside it when rounded to the 1e-7° of a mission item.
const spareM = 0.05

// Airspace is the part of a Plane that is inside every keep-in zone and outside
// every other, by their margins. The zero value is the whole plane. It is not
// safe for concurrent use.
type Airspace struct {
	shapes []*shape
}

// With returns what is left of a by further zones. One with no outline is ignored.
func (a Airspace) With(zones ...Zone) Airspace {
	shapes := slices.Clip(a.shapes)
	for _, z := range zones {
		if len(z.Outline) > 0 {
			shapes = append(shapes, newShape(z))
		}
	}
	return Airspace{shapes}
}

// RoomM is the radius, up to limitM, of the largest disk around p that is in the
// airspace. It is negative if p is not.
func (a Airspace) RoomM(p r2.Vec, limitM float64) float64 {
	roomM := limitM
	for _, s := range a.shapes {
		if s.matters(Segment{p, p}, roomM) {
			if edgeM := s.edgeM(p, s.MarginM+roomM+1); edgeM-s.MarginM < roomM {
				roomM = edgeM - s.MarginM
			}
			if roomM < 0 {
				break
			}
		}
	}
	return roomM
}

// Contains reports whether p is in the airspace.
func (a Airspace) Contains(p r2.Vec) bool { return a.RoomM(p, 0) >= 0 }

// Breach returns a zone that rules p out, and whether p is on its wrong side
// rather than in its margin; it prefers one of the first kind. Zones count from 0
// as they were given to With, less those ignored. It is -1 for a point in the airspace.
func (a Airspace) Breach(p r2.Vec) (zone int, inside bool) {
	zone, worstM := -1, math.Inf(1)
	for i, s := range a.shapes {
		if !s.matters(Segment{p, p}, 0) {
			continue
		}
		if edgeM := s.edgeM(p, s.MarginM); edgeM < s.MarginM && edgeM < worstM {
			zone, worstM = i, edgeM
		}
	}
	return zone, worstM < 0
}

// Clear reports whether the whole of a leg is in the airspace.
func (a Airspace) Clear(leg Segment) bool {
	return a.Contains(leg.A) && blocker(a.shapes, leg) == nil
}

// Leaves reports whether a leg is clear but for the zones and margins that it
// begins in, and makes those no worse.
func (a Airspace) Leaves(leg Segment) bool {
	const slipM = 0.25
	for _, s := range a.shapes {
		if !s.matters(leg, 0) {
			continue
		}
		switch edgeM := s.edgeM(leg.A, math.MaxFloat32); {
		case edgeM >= s.MarginM:
			if s.blocks(leg, s.MarginM) {
				return false
			}
		case edgeM > 0:
			if s.blocks(leg, max(edgeM-slipM, edgeM/2)) {
				return false
			}
		case s.edgeM(leg.B, math.MaxFloat32) < edgeM-slipM:
			return false
		}
	}
	return true
}

// Clip returns the stretches of a leg that are in the airspace, in order, as
// shares of the way.
func (a Airspace) Clip(leg Segment) [][2]float64 {
	shares := []float64{0, 1}
	for _, s := range a.shapes {
		if s.matters(leg, spareM) {
			shares = s.cuts(shares, leg, s.MarginM+spareM)
		}
	}
	slices.Sort(shares)
	shares = slices.Compact(shares)
	var stretches [][2]float64
	for i, to := range shares[1:] {
		from := shares[i]
		if a.RoomM(leg.At((from+to)/2), spareM) < spareM {
			continue
		}
		if last := len(stretches) - 1; last >= 0 && stretches[last][1] == from {
			stretches[last][1] = to
		} else {
			stretches = append(stretches, [2]float64{from, to})
		}
	}
	return stretches
}

// Nearest returns the point of the airspace nearest to p, if it finds one
// within withinM. Where margins meet it may be a little further than the nearest.
func (a Airspace) Nearest(p r2.Vec, withinM float64) (r2.Vec, bool) {
	return a.nearest(p, withinM, func(r2.Vec) bool { return true })
}

func (a Airspace) nearest(p r2.Vec, withinM float64, accept func(r2.Vec) bool) (r2.Vec, bool) {
	if a.Contains(p) {
		return p, true
	}
	good := func(q r2.Vec) bool { return a.RoomM(q, spareM) > spareM/2 && accept(q) }
	distanceM := func(q r2.Vec) float64 { return Segment{p, q}.LengthM() }
	var exits []r2.Vec
	for _, s := range a.shapes {
		if s.matters(Segment{p, p}, 0) {
			exits = s.exits(exits, p, s.MarginM+spareM, withinM)
		}
	}
	slices.SortStableFunc(exits, func(q, r r2.Vec) int { return cmp.Compare(distanceM(q), distanceM(r)) })
	best, found := p, false
	if i := slices.IndexFunc(exits, good); i >= 0 && distanceM(exits[i]) <= withinM {
		if i == 0 {
			return exits[0], true
		}
		best, found, withinM = exits[i], true, distanceM(exits[i])
	}
	// The way straight out of one margin leads into another: try widening rings.
	const directions, growth = 32, 1.15
	for radiusM := 0.5; radiusM < withinM*growth; radiusM *= growth {
		for i := range directions {
			if q := r2.Add(p, r2.Scale(min(radiusM, withinM), heading(2*math.Pi*float64(i)/directions))); good(q) {
				return q, true
			}
		}
	}
	return best, found
}

// blocker returns a shape whose margin is entered by a leg from an allowed point.
func blocker(shapes []*shape, leg Segment) *shape {
	for _, s := range shapes {
		if s.blocks(leg, s.MarginM) {
			return s
		}
	}
	return nil
}

// Zones is how many zones bound a.
func (a Airspace) Zones() int { return len(a.shapes) }

// Eased returns the airspace of the same zones with narrower margins: ease gives
// each new one from the old, and is ignored where it gives more.
func (a Airspace) Eased(ease func(marginM float64) float64) Airspace {
	eased := make([]*shape, len(a.shapes))
	for i, s := range a.shapes {
		eased[i] = &shape{Zone: s.Zone, box: s.box, runs: s.runs}
		eased[i].MarginM = max(min(ease(s.MarginM), s.MarginM), leastMarginM)
	}
	return Airspace{eased}
}
