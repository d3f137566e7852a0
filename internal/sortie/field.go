package sortie

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/deconflict"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// furthestM is the furthest from home that anything is planned: beyond it one
// plane no longer serves.
const furthestM = 200e3

// field is a request laid out in one plane.
type field struct {
	Settings
	site   *mission.Site
	origin geo.Position
	// radiusM is how far from the origin any copter can get.
	radiusM float64
	// zones are those of the site's airspace, and ownFences is set if some copter has more.
	zones     []task.Zone
	ownFences bool
	copters   deconflict.Fleet
}

// newField lays a request out near a place, with each vehicle on its own Layer. Once ctx
// is cancelled, the ways around its zones are no longer found.
func newField(ctx context.Context, r Request, near geo.Position) *field {
	radiusM := 0.0
	for _, v := range r.Vehicles {
		if v.Role == mission.Reserved {
			continue
		}
		outM := min(max(v.RangeM, v.FullRangeM), 2*furthestM)
		if v.InAir() {
			outM += geo.DistanceM(v.At, v.Home)
		}
		radiusM = max(radiusM, geo.DistanceM(near, v.Home)+outM)
	}
	l := r.Airspaces.layOut(r.Zones, r.Settings.MarginM, near, radiusM)
	s := r.Settings
	inTime := func(space geo.Airspace) geo.Airspace {
		return space.Hurried(pathEffort(s, len(l.near))).Until(func() bool { return errors.Is(ctx.Err(), context.Canceled) })
	}
	f := &field{Settings: s, origin: l.origin, radiusM: radiusM + geo.DistanceM(l.origin, near), zones: l.near}
	f.site = &mission.Site{
		Plane: l.plane, Airspace: inTime(l.airspace), DatumAMSL: r.DatumAMSL,
		AltitudeM: s.AltitudeM, LayerGapM: s.LayerGapM, CeilingM: s.CeilingM, ReservePercent: s.ReservePercent, TransitLayers: s.TransitLayers,
		Roaming: slices.ContainsFunc(r.Vehicles, func(v mission.Vehicle) bool { return v.MayRally || v.Disputed }),
	}
	if s.Terrain != nil {
		f.site.LayGround(s.Terrain, s.ClearanceM, r.Vehicles)
	}
	for _, v := range r.Vehicles {
		v.Camera.Absent = v.Camera.Absent || s.Photos == NoPhotos
		c := f.site.NewCopter(v, inTime(l.airspaceOf(v)))
		f.copters, f.ownFences = append(f.copters, c), f.ownFences || c.HasOwnFence
	}
	f.site.FitBand(f.copters, r.Targets)
	return f
}

// pathEffort is how many steps the search for one detour may take, or 0 for any number.
// Among thousands of zones the very shortest way across town can take a tenth of a second,
// and a plan needs hundreds.
func pathEffort(s Settings, zones int) int {
	const manyZones, stepsPerSecond = 500, 1000
	if zones <= manyZones || s.Iterations > 0 {
		return 0
	}
	return int(stepsPerSecond * min(max(1, s.Budget.Seconds()), 3600))
}

// chooseOrigin returns the home, of a vehicle that may work, nearest to the work.
func chooseOrigin(r Request) geo.Position {
	const samples = 16
	var origin geo.Position
	bestM := math.Inf(1)
	for _, v := range r.Vehicles {
		nearestM := math.MaxFloat32
		for i := 0; i < len(r.Targets) && v.Role != mission.Reserved; i += 1 + len(r.Targets)/samples {
			if path := r.Targets[i].Path; len(path) > 0 && path[0].Check() == nil {
				nearestM = min(nearestM, geo.DistanceM(v.Home, path[0]))
			}
		}
		// The first of several homes on one field stays the origin from plan to plan.
		if nearestM < bestM-sameFieldM || bestM == math.MaxFloat32 && v.Role != mission.Reserved {
			origin, bestM = v.Home, nearestM
		}
	}
	return origin
}
