package mission

import "gonum.org/v1/gonum/spatial/r2"

// TraceTransit returns the waypoints of one transit of a sortie, as a route would
// have them, and whether the fence allows it. It leads from a place in one piece to a
// place in another; with no piece it begins the sortie, or ends it above the pad.
// The first waypoint is where it begins, after any takeoff. They are good only until
// the next call for a copter of the site.
func (c *Copter) TraceTransit(sortie int, from *Piece, a r2.Vec, to *Piece, b r2.Vec) ([]Waypoint, bool) {
	t := tracer{copter: c, Track: Track{Points: c.Site.scratch[:0], Grounded: !c.Flying(sortie)}}
	first := 1
	switch {
	case from != nil:
		// A tracer takes its first point for the start of the sortie.
		t.Points = append(t.Points, Waypoint{}, Waypoint{At: a, UpM: c.UpM(from.Height), Terrain: from.Height.Terrain})
	case to != nil:
		t.begin(&Route{Visits: []Visit{{Piece: to}}})
	default:
		t.begin(&Route{})
	}
	if from == nil && !t.Grounded {
		first = 0
	}
	if to == nil {
		t.home(cruise{})
	} else {
		t.transit(Waypoint{At: b, UpM: c.UpM(to.Height), Terrain: to.Height.Terrain}, cruise{})
	}
	if first == 0 && t.Points[1].Terrain {
		t.Points[0].UpM = t.Points[1].UpM // its height above the terrain is not known
	}
	c.Site.scratch = t.Points
	return t.Points[first:], !t.cutOff
}
