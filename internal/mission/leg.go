package mission

import (
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// Leg is a straight flight between two places.
type Leg struct {
	LengthM float64
	plane   geo.Plane // around its beginning
	line    geo.Segment
}

// NewLeg returns the leg from one place to another.
func NewLeg(from, to geo.Position) Leg {
	plane := geo.NewPlane(from)
	line := geo.Segment{B: plane.Project(to)}
	return Leg{LengthM: line.LengthM(), plane: plane, line: line}
}

// Nearest returns how far along the leg it comes closest to p, and how close.
func (l Leg) Nearest(p geo.Position) (alongM, offM float64) {
	v := l.plane.Project(p)
	return l.line.Nearest(v) * l.LengthM, l.line.DistanceM(v)
}

// At returns the place some distance along the leg, which may be beyond its end.
func (l Leg) At(alongM float64) geo.Position {
	return l.plane.Unproject(l.line.At(alongM / max(l.LengthM, EpsilonM)))
}

// Part returns the share of a leg's work that lies between two distances along it.
func (l Leg) Part(w Work, fromM, toM float64) Work {
	share := func(alongM float64) float64 {
		if alongM >= l.LengthM {
			return 1
		}
		return max(0, alongM/l.LengthM)
	}
	w.Span = w.Span.Part(share(fromM), share(toM))
	return w
}

// IsStretch reports whether w is part of a line, and not a point.
func (w Work) IsStretch() bool { return w.Span != Span{} }

// IsWaypoint reports whether the step flies to its Place.
func (s Step) IsWaypoint() bool { return s.Item.Command == common.MAV_CMD_NAV_WAYPOINT }

// IsTakeoff reports whether the step climbs from the pad.
func (s Step) IsTakeoff() bool { return s.Item.Command == common.MAV_CMD_NAV_TAKEOFF }

// OnTerrain reports whether the step's altitude is above the terrain.
func (s Step) OnTerrain() bool { return onTerrain(s.Item) }

// Place is where a waypoint is.
func (s Step) Place() geo.Position { return geo.Position{LatDeg: s.Item.LatDeg, LonDeg: s.Item.LonDeg} }

// HasWork reports whether the step does more than move the copter.
func (s Step) HasWork() bool { return len(s.Work) > 0 }

// FollowsLine reports whether the leg to the step covers part of a line.
func (s Step) FollowsLine() bool { return slices.ContainsFunc(s.Work, Work.IsStretch) }

// ItemsOf returns what an autopilot stores of some steps.
func ItemsOf(steps []Step) []mavlink.Item {
	items := make([]mavlink.Item, len(steps))
	for i, s := range steps {
		items[i] = s.Item
	}
	return items
}
