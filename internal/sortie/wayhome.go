package sortie

import (
	"context"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// WayHome returns, at once, the mission that takes the airborne vehicle with an
// ID home from At: trigger off, on its layer, around the zones and the pads. If
// the zones leave no way it flies straight. An unknown ID gives no steps.
func (r Request) WayHome(vehicle int) Mission { return r.wayHome(vehicle, false) }

// WayHomeApart is WayHome, but over known ground at a height that keeps it from the Current of
// the others, if one does. Layers do not see to that where ways climb and descend.
func (r Request) WayHomeApart(vehicle int) Mission {
	return r.wayHome(vehicle, r.Settings.Terrain != nil)
}

func (r Request) wayHome(vehicle int, evade bool) Mission {
	f, c := r.around(vehicle)
	if c == nil {
		return Mission{Vehicle: vehicle}
	}
	home := mission.Route{Copter: c}
	if home.Measure(); evade {
		home = f.copters.Evade(home)
	}
	return missionOf(&home)
}

// Clear reports whether the vehicle with an ID may fly a straight leg, as
// mission.Copter.MayFly judges it.
func (r Request) Clear(vehicle int, from, to geo.Position) bool {
	f, c := r.around(vehicle)
	return c != nil && c.MayFly(geo.Segment{A: f.site.Plane.Project(from), B: f.site.Plane.Project(to)})
}

// KeepsHeight reports whether the Current of the vehicle with an ID keeps the clearance and the
// ceiling, as mission.Copter.KeepsHeight judges it.
func (r Request) KeepsHeight(vehicle int) bool {
	_, c := r.around(vehicle)
	return c != nil && c.KeepsHeight()
}

// ReturnMeetsGround reports whether the own return to launch of the vehicle with an ID would
// come within a few metres of known ground, from At.
func (r Request) ReturnMeetsGround(vehicle int) bool {
	_, c := r.around(vehicle)
	if c == nil {
		return false
	}
	_, meets := c.ReturnFrom(c.Start, c.AtAMSL-c.HomeAMSL)
	return meets
}

// Meets reports whether the vehicle with an ID, on the first aheadM of its Current,
// could come too close to another in the air on the first aheadM of that one's. A plan
// keeps its routes apart, but not from those that they replace.
func (r Request) Meets(vehicle int, aheadM float64) bool {
	f, c := r.around(vehicle)
	return c != nil && f.copters.Meets(c, aheadM)
}

// Crowder returns the ID of a vehicle in the air that keeps the one with an ID from its Current, as
// deconflict.Fleet.Crowder judges it, or 0.
func (r Request) Crowder(vehicle int) int {
	i := slices.IndexFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.ID == vehicle })
	if i < 0 {
		return 0
	}
	f := newField(context.Background(), r, r.Vehicles[i].Home)
	if other := f.copters.Crowder(f.copters[i]); other != nil {
		return other.ID
	}
	return 0
}

// FreeLayer returns the Layer of the vehicle with an ID if that is clear of all
// the others that have one, and else the lowest that is. An unknown ID gives NoLayer.
func (r Request) FreeLayer(vehicle int) int {
	f := newField(context.Background(), Request{Vehicles: r.Vehicles, Settings: r.Settings}, geo.Position{})
	for _, c := range f.copters {
		if c.ID == vehicle {
			return f.copters.FreeLayer(c)
		}
	}
	return mission.NoLayer
}

// around lays the request out around one vehicle, taken to be airborne.
func (r Request) around(id int) (*field, *mission.Copter) {
	i := slices.IndexFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.ID == id })
	if i < 0 {
		return nil, nil
	}
	r.Vehicles = slices.Clone(r.Vehicles)
	v := &r.Vehicles[i]
	if v.Role != mission.Airborne && v.At == (geo.Position{}) {
		v.At, v.AtAMSL = v.Home, v.HomeAMSL
	}
	v.Role, v.Layer = mission.Airborne, max(v.Layer, 0)
	f := newField(context.Background(), r, v.Home)
	for _, c := range f.copters {
		if c.OnGround() && len(c.Current) == 0 {
			c.PlannedLayer = mission.NoLayer
		}
	}
	if len(r.Targets) == 0 && len(v.Current) == 0 {
		f.site.GuessBand(f.copters, f.copters[i])
	}
	f.copters[i].Avoid(f.copters.Pads(f.copters[i]))
	return f, f.copters[i]
}
