package sortie

import (
	"math"
	"sync"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// furthestM is the furthest from home that anything is planned: beyond it one
// plane no longer serves.
const furthestM = 200e3

// field is a request laid out in one plane.
type field struct {
	Settings
	datumAMSL float64
	origin    geo.Position
	plane     geo.Plane
	// radiusM is how far from the origin any copter can get.
	radiusM float64
	zones   []task.Zone // those that a copter can get to, as indexed by fence
	fence   geo.Airspace
	// firmFence allows for rounding, and looseFence for a copter off its track.
	firmFence, looseFence func() geo.Airspace
	copters               []*copter
	// lowM and highM bound the heights that are flown on layer 0.
	lowM, highM float64
	scratch     []waypoint // the last track that was only measured
}

// newField lays a request out around origin, with each vehicle on its own Layer.
func newField(r Request, origin geo.Position) *field {
	f := &field{Settings: r.Settings, datumAMSL: r.DatumAMSL, origin: origin, plane: geo.NewPlane(origin)}
	for _, v := range r.Vehicles {
		v = v.withDefaults()
		c := &copter{Vehicle: v, field: f, home: f.plane.Project(v.Home), baseM: v.HomeAMSL - r.DatumAMSL, layer: max(v.Layer, NoLayer), stretch: 1}
		c.stopM = v.Limits.StopM(v.SpeedMPS)
		c.current = readTrack(f.plane, v, v.Current)
		c.at = c.current.points[0].at
		f.copters = append(f.copters, c)
		if v.Role != Reserved {
			outM := min(v.FullRangeM, 2*furthestM) + distanceM(c.at, c.home)
			f.radiusM = max(f.radiusM, geo.DistanceM(origin, v.Home)+outM)
		}
	}
	for _, z := range r.Zones {
		if len(z.Path) > 0 && (z.KeepIn || mayBeNear(z, origin, f.radiusM+f.MarginM)) {
			f.zones = append(f.zones, z)
		}
	}
	f.fence = f.fenceWith(f.MarginM)
	f.firmFence = sync.OnceValue(func() geo.Airspace { return f.fenceWith(max(f.MarginM-joinM, f.MarginM/2)) })
	f.looseFence = sync.OnceValue(func() geo.Airspace { return f.fenceWith(min(1, f.MarginM/2)) })
	f.setBand(r.Targets)
	return f
}

// chooseOrigin returns the home, of a vehicle that may work, nearest to the work.
func chooseOrigin(r Request) geo.Position {
	const samples = 16
	var origin geo.Position
	bestM := math.Inf(1)
	for _, v := range r.Vehicles {
		nearestM := math.MaxFloat32
		for i := 0; i < len(r.Targets) && v.Role != Reserved; i += 1 + len(r.Targets)/samples {
			if path := r.Targets[i].Path; len(path) > 0 && path[0].Check() == nil {
				nearestM = min(nearestM, geo.DistanceM(v.Home, path[0]))
			}
		}
		// The first of several homes on one field stays the origin from plan to plan.
		if nearestM < bestM-10e3 || bestM == math.MaxFloat32 && v.Role != Reserved {
			origin, bestM = v.Home, nearestM
		}
	}
	return origin
}

// mayBeNear is a test without trigonometry for each vertex that is false only
// if a zone is further than withinM from p.
func mayBeNear(z task.Zone, p geo.Position, withinM float64) bool {
	const leastMetresPerDegree = 110e3
	south, north, west, east := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, v := range z.Path {
		lon := v.LonDeg - p.LonDeg
		if math.Abs(lon) > 180 {
			lon -= math.Copysign(360, lon)
		}
		south, north = min(south, v.LatDeg-p.LatDeg), max(north, v.LatDeg-p.LatDeg)
		west, east = min(west, lon), max(east, lon)
	}
	// A long edge bows towards the pole, by less than a quarter of its length.
	withinDeg := (withinM+z.RadiusM)/leastMetresPerDegree + (east-west)/4
	if south > withinDeg || north < -withinDeg {
		return false
	}
	poleward := math.Abs(p.LatDeg) + withinDeg
	if poleward >= 89 {
		return true
	}
	withinDeg /= math.Cos(poleward * math.Pi / 180)
	// A zone on the far side of the Earth straddles ±180° from here.
	opposite := east-west > 180 && geo.DistanceM(z.Path[0], p) > 10000e3
	return west <= withinDeg && east >= -withinDeg && !opposite
}

func (f *field) fenceWith(marginM float64) geo.Airspace {
	zones := make([]geo.Zone, len(f.zones))
	for i, z := range f.zones {
		zones[i] = geo.Zone{Outline: project(f.plane, z.Path), RadiusM: z.RadiusM, KeepIn: z.KeepIn, MarginM: marginM}
	}
	return geo.Airspace{}.With(zones...)
}
