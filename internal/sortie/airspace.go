package sortie

import (
	"math"
	"slices"
	"sync"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

const (
	// sameFieldM is how far apart two homes may be for one plane to serve both.
	sameFieldM = 10e3
	// A cache keeps the latest few layouts, and in each the latest own fences.
	keptLayouts   = 3
	keptOwnFences = 64
)

// AirspaceCache keeps the zones of requests laid out and indexed, with the ways that have
// been found around them, for later requests with the same zones. Those must not be changed
// in place. The zero value is ready, and it is safe for concurrent use.
type AirspaceCache struct {
	mu      sync.Mutex
	layouts []*layout // the latest first
}

// layout is a request's zones in a plane, but for the keep-out zones beyond radiusM.
type layout struct {
	origin           geo.Position
	plane            geo.Plane
	zones            []task.Zone
	marginM, radiusM float64
	fence            *fence

	mu  sync.Mutex
	own []ownFence // the latest first
}

// ownFence is a copter's own zones, and what they leave of a layout's airspace.
type ownFence struct {
	zones []task.Zone
	*fence
}

// layOut returns a layout that reaches at least radiusM from a place, with its origin
// within sameFieldM of there. A nil cache keeps nothing.
func (c *AirspaceCache) layOut(zones []task.Zone, marginM float64, around geo.Position, radiusM float64) *layout {
	if c == nil {
		c = new(AirspaceCache)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, l := range c.layouts {
		if offM := geo.DistanceM(l.origin, around); offM < sameFieldM && offM+radiusM <= l.radiusM && l.marginM == marginM && sameZones(l.zones, zones) {
			return l
		}
	}
	// The radius has room for a copter to fly its whole range from as far out as it can get.
	l := &layout{origin: around, plane: geo.NewPlane(around), zones: zones, marginM: marginM, radiusM: 2*radiusM + sameFieldM}
	l.fence = l.narrowed(&fence{}, zones, marginM)
	c.layouts = slices.Insert(c.layouts[:min(len(c.layouts), keptLayouts-1)], 0, l)
	return l
}

// within returns the fence of a copter that has its own zones besides.
func (l *layout) within(zones []task.Zone, marginM float64) *fence {
	if len(zones) == 0 {
		return l.fence
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, own := range l.own {
		if sameZones(own.zones, zones) {
			return own.fence
		}
	}
	own := ownFence{zones, l.narrowed(l.fence, zones, marginM)}
	l.own = slices.Insert(l.own[:min(len(l.own), keptOwnFences-1)], 0, own)
	return own.fence
}

// narrowed returns a fence with those of more zones that are within the radius, or
// base itself if they add nothing.
func (l *layout) narrowed(base *fence, more []task.Zone, marginM float64) *fence {
	known := map[geo.Position][]task.Zone{} // by their first vertices
	if marginM == l.marginM {
		for _, z := range base.zones {
			known[z.Path[0]] = append(known[z.Path[0]], z)
		}
	}
	var zones []task.Zone
	var planar []geo.Zone
	for _, z := range more {
		if len(z.Path) > 0 && (z.KeepIn || mayBeNear(z, l.origin, l.radiusM+marginM)) &&
			!slices.ContainsFunc(known[z.Path[0]], func(o task.Zone) bool { return o.SameShape(z) }) {
			zones = append(zones, z)
			planar = append(planar, geo.Zone{Outline: project(l.plane, z.Path), RadiusM: z.RadiusM, KeepIn: z.KeepIn, MarginM: marginM})
		}
	}
	if len(zones) == 0 {
		return base
	}
	return &fence{base.With(planar...), zones}
}

func sameZones(a, b []task.Zone) bool {
	return len(a) > 0 && len(a) == len(b) && &a[0] == &b[0] ||
		slices.EqualFunc(a, b, func(a, b task.Zone) bool { return a.Name == b.Name && a.SameShape(b) })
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
