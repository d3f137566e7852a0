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
// every other, by their margins. The zero value is the whole plane.
//
// It indexes its zones when it is first asked, and keeps what it learns of the ways
// around them, so it is worth keeping. It is safe for concurrent use.
type Airspace struct {
	// The second set has a few zones that were added to the first, which it shares
	// with other airspaces. Either may be nil, but not the first alone.
	sets   [2]*zoneSet
	stop   func() bool
	effort int
}

// With returns what is left of a by further zones. One with no outline is ignored.
// Where they are few, the result shares what a has learnt.
func (a Airspace) With(zones ...Zone) Airspace {
	var shapes []*shape
	if a.sets[1] != nil {
		shapes = slices.Clip(a.sets[1].shapes)
	}
	for _, z := range zones {
		if len(z.Outline) > 0 {
			shapes = append(shapes, newShape(z))
		}
	}
	switch first, added := a.sets[0], newZoneSet(shapes); {
	case first == nil:
		a.sets[0] = added
	case added != nil && added.vertices > first.vertices:
		a.sets = [2]*zoneSet{newZoneSet(slices.Concat(first.shapes, shapes))}
	default:
		a.sets[1] = added
	}
	return a
}

// Until returns the same airspace, whose searches give up soon after stop first
// returns true. Path and Connects may then find no way where there is one.
func (a Airspace) Until(stop func() bool) Airspace {
	a.stop = stop
	return a
}

// Hurried returns the same airspace, whose Path gives up the very shortest way where that would
// take over about so many steps to find, each of a few microseconds. It settles for a longer one,
// the same every time: by under 1% among buildings, but by a tenth or more in a maze. With 0 it never does.
func (a Airspace) Hurried(steps int) Airspace {
	a.effort = steps
	return a
}

func (a Airspace) stopped() bool { return a.stop != nil && a.stop() }

// Zones is how many zones bound a.
func (a Airspace) Zones() (n int) {
	for _, set := range a.sets {
		if set != nil {
			n += len(set.shapes)
		}
	}
	return n
}

// RoomM is the radius, up to limitM, of the largest disk around p that is in the
// airspace. It is negative if p is not.
func (a Airspace) RoomM(p r2.Vec, limitM float64) float64 {
	roomM := limitM
	a.near(Segment{p, p}, limitM, func(_ int, s *shape) bool {
		roomM = min(roomM, s.edgeM(p, s.MarginM+roomM+1)-s.MarginM)
		return roomM >= 0
	})
	return roomM
}

// Contains reports whether p is in the airspace.
func (a Airspace) Contains(p r2.Vec) bool { return a.RoomM(p, 0) >= 0 }

// Breach returns a zone that rules p out, and whether p is on its wrong side
// rather than in its margin; it prefers one of the first kind. Zones count from 0
// as they were given to With, less those ignored. It is -1 for a point in the airspace.
func (a Airspace) Breach(p r2.Vec) (zone int, inside bool) {
	zone, worstM := -1, math.Inf(1)
	a.near(Segment{p, p}, 0, func(i int, s *shape) bool {
		if edgeM := s.edgeM(p, s.MarginM); edgeM < s.MarginM && (edgeM < worstM || edgeM == worstM && i < zone) {
			zone, worstM = i, edgeM
		}
		return true
	})
	return zone, worstM < 0
}

// Clear reports whether the whole of a leg is in the airspace.
func (a Airspace) Clear(leg Segment) bool {
	return a.near(leg, 0, func(_ int, s *shape) bool { return !s.blocks(leg, s.MarginM) && !s.forbids(leg.A) })
}

// Leaves reports whether a leg is clear but for the zones and margins that it
// begins in, and makes those no worse.
func (a Airspace) Leaves(leg Segment) bool {
	return a.Eased(func(marginM float64) float64 { return marginM }).Leaves(leg)
}

// Clip returns the stretches of a leg that are in the airspace, in order, as
// shares of the way.
func (a Airspace) Clip(leg Segment) [][2]float64 {
	shares := []float64{0, 1}
	a.near(leg, spareM, func(_ int, s *shape) bool {
		shares = s.cuts(shares, leg, s.MarginM+spareM)
		return true
	})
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
	a.near(Segment{p, p}, 0, func(_ int, s *shape) bool {
		exits = s.exits(exits, p, s.MarginM+spareM, withinM)
		return true
	})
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
