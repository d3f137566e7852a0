package geo

import (
	"sync/atomic"

	"gonum.org/v1/gonum/spatial/r2"
)

// corner is a place where a shortest path may turn: a vertex of a polygon drawn
// just outside a margin.
type corner struct {
	at r2.Vec
	// turn runs from the direction of that polygon's edge into it to that of the edge out
	// of it, with the zone on the left.
	turn fan
	// id numbers it among its graph's, in the order in which they were found.
	id    int32
	beams atomic.Pointer[[3]beam]
}

// fans returns the directions in which a path may leave: grazing the polygon with the
// zone on the left, into the polygon, and grazing it with the zone on the right. A leg
// may cut through the polygon, as long as it keeps out of the margin.
func (c *corner) fans() [3]fan {
	return [3]fan{c.turn, c.inward(), {c.turn.from + halfTurn, c.turn.to + halfTurn}}
}

func (c *corner) inward() fan { return fan{c.turn.to, c.turn.from + halfTurn} }

// facing reports whether a leg arrives pointing into the polygon. No shortest path does.
func (c *corner) facing(arrival bearing) bool { return c.inward().has(arrival) }

// taut returns the directions in which a path bends around the zone. Any other could be
// shortened by missing the corner.
func (c *corner) taut(arrival bearing) fan {
	switch b := arrival.after(c.turn.from); {
	case b <= c.turn.to:
		return fan{b - hair, c.turn.to - hair/2}
	case b <= c.turn.to+halfTurn:
		return fan{c.turn.from + halfTurn + hair/2, b + hair}
	}
	return allAround
}
