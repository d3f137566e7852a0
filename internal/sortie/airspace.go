package sortie

import (
	"slices"
	"sync"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

const (
	// sameFieldM is how far apart two homes may be for one plane to serve both.
	sameFieldM = 10e3
	// geodesicShare makes up for geo.DistanceM, which may be 7% short across the globe.
	geodesicShare = 1.1
)

// AirspaceCache keeps the zones of requests laid out and indexed, with the ways that have
// been found around them, for later requests with the same zones. Those must not be changed
// in place. The zero value is ready, and it is safe for concurrent use.
type AirspaceCache struct {
	mu      sync.Mutex
	layouts []*layout // the latest first
}

// layout is a request's zones in a plane.
type layout struct {
	origin           geo.Position
	plane            geo.Plane
	zones            []task.Zone
	marginM, radiusM float64
	// near are the zones that matter within radiusM of the origin, as the airspace numbers them.
	near     []task.Zone
	airspace geo.Airspace

	mu  sync.Mutex
	own map[int]ownFence // by the copter's id
}

// ownFence is a copter's own zones, and what they leave of a layout's airspace.
type ownFence struct {
	zones    []task.Zone
	airspace geo.Airspace
}

// layOut returns a layout that reaches at least radiusM from a place, with its origin
// within sameFieldM of there. A nil cache keeps nothing.
func (c *AirspaceCache) layOut(zones []task.Zone, marginM float64, around geo.Position, radiusM float64) *layout {
	const mostKept = 3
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
	l := &layout{origin: around, plane: geo.NewPlane(around), zones: zones, marginM: marginM, radiusM: 2*radiusM + sameFieldM, own: map[int]ownFence{}}
	l.airspace, l.near = l.narrowed(zones, marginM)
	c.layouts = slices.Insert(c.layouts[:min(len(c.layouts), mostKept-1)], 0, l)
	return l
}

// airspaceOf returns what a vehicle's own zones leave of the layout's airspace.
func (l *layout) airspaceOf(v mission.Vehicle) geo.Airspace {
	if len(v.Fence) == 0 {
		return l.airspace
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !sameZones(l.own[v.ID].zones, v.Fence) {
		space, _ := l.narrowed(v.Fence, ownMarginM(l.marginM))
		l.own[v.ID] = ownFence{v.Fence, space}
	}
	return l.own[v.ID].airspace
}

// narrowed returns what more zones leave of the airspace, and those of them that it took:
// the ones that matter within the radius, and that it does not keep to already.
func (l *layout) narrowed(more []task.Zone, marginM float64) (space geo.Airspace, taken []task.Zone) {
	var planar []geo.Zone
	for _, z := range more {
		if len(z.Path) > 0 && (z.KeepIn || mayBeNear(z, l.origin, l.radiusM+marginM)) && (marginM > l.marginM || !slices.ContainsFunc(l.near, z.SameShape)) {
			taken, planar = append(taken, z), append(planar, z.In(l.plane, marginM))
		}
	}
	return l.airspace.With(planar...), taken
}

func sameZones(a, b []task.Zone) bool {
	return len(a) > 0 && len(a) == len(b) && &a[0] == &b[0] ||
		slices.EqualFunc(a, b, func(a, b task.Zone) bool { return a.Name == b.Name && a.SameShape(b) })
}

// mayBeNear is false only if a zone is further than withinM from p.
func mayBeNear(z task.Zone, p geo.Position, withinM float64) bool {
	// No part of a polygon is further from one vertex than all the others are.
	beyondM := geo.DistanceM(p, z.Path[0]) - z.RadiusM - withinM
	return slices.ContainsFunc(z.Path, func(v geo.Position) bool { return beyondM <= 0 || geodesicShare*geo.DistanceM(z.Path[0], v) >= beyondM })
}
