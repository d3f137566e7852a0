package mission

import (
	"cmp"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// Where layers are used only in transit, a visit may be lowered: flown as on layer 0, at the
// height that it asks for. The copter leaves its layer, and comes back to it, straight up and down.

// onLayerZero returns the copter as it flies what is lowered.
func (c *Copter) onLayerZero() *Copter {
	twin := *c
	twin.PlannedLayer, twin.DropM = 0, 0
	return &twin
}

// MayLower reports whether its own limits let it fly a piece lowered in a sortie.
func (c *Copter) MayLower(p *Piece, sortie int) bool { return c.onLayerZero().mayFlyAt(p, sortie) }

// LoweringM is about the most range that it takes to leave its layer once, and come back.
func (c *Copter) LoweringM() float64 {
	if !c.Site.TransitLayers || c.OffsetM() == 0 {
		return 0
	}
	return c.Limits.UpAndDownS(c.OffsetM())*c.HoverMPS() + 2*c.StopM
}

// BelowLayerM is how far an airborne copter that is away from its pad is below its layer, if that matters.
func (c *Copter) BelowLayerM() float64 {
	belowM := c.DropM
	if upM := c.AtAMSL - c.HomeAMSL; c.Site.Ground == nil && c.followedTerrainM() == 0 {
		belowM = max(belowM, c.levelM(upM, task.AboveHome)-upM)
	}
	if belowM <= offLayerM || c.PlannedLayer <= 0 || c.AtHome(c.Start) {
		return 0
	}
	return belowM
}

// DropOn returns the DropM of a vehicle that flies some steps from At.
func (v Vehicle) DropOn(steps []Step) float64 {
	i := slices.IndexFunc(steps, Step.IsWaypoint)
	if i < 0 || !steps[i].LeavesLayer() {
		return 0
	}
	to := steps[i]
	dropM := to.LayerM - float64(to.Item.AltM)
	if !to.OnTerrain() && (dropM < StillM || geo.DistanceM(v.At, to.Place()) <= onLineM) {
		return max(0, to.LayerM-(v.AtAMSL-v.HomeAMSL)) // it is on its way up or down
	}
	return dropM
}

// LeavesLayer reports whether some of the leg to the step is below the copter's layer.
func (s Step) LeavesLayer() bool { return s.LayerM != 0 }

// IsLowered reports whether the step itself is.
func (s Step) IsLowered() bool { return s.LeavesLayer() && s.LayerM-float64(s.Item.AltM) > StillM }

// RestoreLayerM gives back their LayerM to steps that were read from a copter at some place, whose layer is
// offsetM up. They end on that layer, and leave and regain it only by vertical legs of that height.
func RestoreLayerM(steps []Step, offsetM float64, at geo.Position) {
	const toleranceM = 1
	var way []*Step
	for i := range steps {
		if steps[i].IsWaypoint() || steps[i].IsTakeoff() {
			way = append(way, &steps[i])
		}
	}
	if len(way) == 0 || offsetM == 0 {
		return
	}
	lowered := false
	for i := len(way) - 1; i > 0; i-- {
		from, to := way[i-1], way[i]
		upM, riseM := float64(to.Item.AltM), float64(to.Item.AltM-from.Item.AltM)
		vertical := from.IsWaypoint() && from.OnTerrain() == to.OnTerrain() && geo.DistanceM(from.Place(), to.Place()) <= onLineM
		switch {
		case lowered:
			to.LayerM, lowered = layerAt(upM+offsetM), !vertical || math.Abs(riseM+offsetM) > toleranceM
		case vertical && math.Abs(riseM-offsetM) <= toleranceM:
			to.LayerM, lowered = layerAt(upM), true
		case vertical && i == 1 && riseM > offLayerM && riseM < offsetM: // it was stopped on its way up or down
			from.LayerM, to.LayerM = layerAt(upM), layerAt(upM)
			return
		}
	}
	switch first := way[0]; {
	case first.IsTakeoff():
	case lowered:
		first.LayerM = layerAt(float64(first.Item.AltM) + offsetM)
	case geo.DistanceM(at, first.Place()) <= 2*onLineM: // it may be climbing to there
		first.LayerM = layerAt(float64(first.Item.AltM))
	}
}

// DropM is how far it is below the copter's layer.
func (w *Waypoint) DropM() float64 {
	if dropM := w.LayerM - w.Up.M; w.LayerM != 0 && dropM > StillM {
		return dropM
	}
	return 0
}

// FollowsLine reports whether the leg to it covers part of a line.
func (w *Waypoint) FollowsLine() bool { return slices.ContainsFunc(w.Work, Work.IsStretch) }

// InAir reports whether a track begins in flight.
func (t Track) InAir() bool { return !t.grounded }

// Part returns the visit that flies a stretch of v, by the same transit if it begins where v does.
func (v Visit) Part(s Span) Visit {
	part := v.Piece.Along(s)
	if s.FromM == v.Span.FromM {
		part.cruise = v.cruise
	}
	return part
}

// layerAt is the LayerM for an altitude, which in a valley may be that of home.
func layerAt(upM float64) float64 { return cmp.Or(upM, 0.01) }

// setLayer has the tracer lay down a visit, and climbs back to the layer first if its transit is flown there.
func (t *tracer) setLayer(v Visit) {
	t.copter, t.lowWay = t.own, v.WayLowered
	if len(t.Points) > 0 && t.last().DropM() > 0 && !v.WayLowered {
		t.climbTo(t.last().LayerM)
	}
	if v.Lowered {
		t.copter = t.own.onLayerZero()
	}
}

// climbTo adds the leg straight up to the copter's layer.
func (t *tracer) climbTo(upM float64) {
	upM = centimetresUp(upM)
	t.add(Waypoint{At: t.last().At, Up: task.Altitude{M: upM, Datum: t.last().Up.Datum}, LayerM: layerAt(upM), ownM: t.last().ownM})
}

// transit flies to a waypoint: if that is lowered and the way to it is not, on the layer to above it.
func (t *tracer) transit(to Waypoint, at cruise) {
	twin := t.copter
	if twin == t.own || t.lowWay {
		t.flyTo(to, at)
		return
	}
	above := Waypoint{At: to.At, Up: task.Altitude{M: centimetresUp(to.Up.M + t.own.OffsetM()), Datum: to.Up.Datum}, ownM: to.ownM}
	if t.copter = t.own; !t.isAt(above, joinM) {
		t.flyTo(above, at)
	}
	t.copter = twin
	t.add(to)
}
