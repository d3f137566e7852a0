package sortie

import (
	"math"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/deconflict"
	"github.com/onboard/onboard/internal/mission"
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
	// fence has the request's zones, and ownFences is set if some copter has more.
	fence     *fence
	ownFences bool
	copters   deconflict.Fleet
}

// newField lays a request out around origin, with each vehicle on its own Layer.
func newField(r Request, origin geo.Position) *field {
	f := &field{Settings: r.Settings, origin: origin}
	f.site = &mission.Site{
		Plane: geo.NewPlane(origin), DatumAMSL: r.DatumAMSL,
		AltitudeM: f.AltitudeM, LayerGapM: f.LayerGapM, CeilingM: f.CeilingM, ReservePercent: f.ReservePercent,
	}
	for _, v := range r.Vehicles {
		c := f.site.NewCopter(v)
		f.copters = append(f.copters, c)
		if v.Role != mission.Reserved {
			outM := min(c.FullRangeM, 2*furthestM) + distanceM(c.Start, c.Pad)
			f.radiusM = max(f.radiusM, geo.DistanceM(origin, v.Home)+outM)
		}
	}
	f.fence = f.narrowed(&fence{}, r.Zones, f.MarginM)
	for _, c := range f.copters {
		own := f.narrowed(f.fence, c.Fence, f.ownMarginM())
		c.Confine(own.Airspace, own != f.fence)
		f.ownFences = f.ownFences || c.HasOwnFence()
	}
	f.site.FitBand(f.copters, r.Targets)
	return f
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
		if nearestM < bestM-10e3 || bestM == math.MaxFloat32 && v.Role != mission.Reserved {
			origin, bestM = v.Home, nearestM
		}
	}
	return origin
}
