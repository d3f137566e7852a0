package ardupilot

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// The bits of FENCE_TYPE.
const (
	ceilingBit = 1 << iota
	circleBit
	polygonBit
	floorBit
)

const (
	// unionBit, in FENCE_OPTIONS, allows a copter in any inclusion zone, and not only in all.
	unionBit = 1 << 1

	// The datums of a ceiling or a floor. The origin is taken to be as high as home.
	aboveSea, aboveHome, aboveGround = 0, 1, 3

	leastFenceMarginM = 2
	// leastFenceM stands in for a radius or a ceiling that leaves no room, since 0 means none.
	leastFenceM = 0.1
)

// Fence is where an autopilot lets its copter fly.
type Fence struct {
	// Zones are as the autopilot has them, without a margin.
	Zones []task.Zone
	// CeilingM and FloorM are above home, and inside the limits by a margin. 0 is none.
	CeilingM, FloorM float64
}

// fenceSetup is the parts of a fence that are enforced. The others are zero.
type fenceSetup struct {
	radiusM         float64
	ceiling, floor  heightLimit
	polygons, union bool
}

// heightLimit is a ceiling or a floor, with the margin taken off.
type heightLimit struct {
	enforced, aboveSea bool
	m                  float64
}

// aboveHomeM is at least leastM, and 0 only if the limit is not enforced.
func (l heightLimit) aboveHomeM(homeAMSL, leastM float64) float64 {
	switch {
	case !l.enforced:
		return 0
	case l.aboveSea:
		l.m -= homeAMSL
	}
	return cmp.Or(max(l.m, leastM), 0.01)
}

// fenceEnforced says whether the fence is on, or will come on by itself.
func (r *Reader) fenceEnforced() bool {
	return r.fenceSwitchedOn || r.value(fenceEnable) != 0 || r.value(fenceAutoEnable) != 0
}

func (r *Reader) fenceSetup() fenceSetup {
	var f fenceSetup
	if !r.fenceEnforced() {
		return f
	}
	kinds, marginM := r.params.setting(fenceType), max(r.value(fenceMargin), leastFenceMarginM)
	if kinds.has(circleBit) {
		f.radiusM = max(r.value(fenceRadius), leastFenceM)
	}
	if kinds.has(ceilingBit) {
		f.ceiling = heightLimit{true, r.value(fenceCeilingFrame) == aboveSea, r.value(fenceCeiling) - marginM}
	}
	if kinds.has(floorBit) {
		f.floor = heightLimit{true, r.value(fenceFloorFrame) == aboveSea, r.value(fenceFloor) + marginM}
	}
	f.polygons = kinds.has(polygonBit)
	f.union = f.polygons && r.params.setting(fenceOptions).has(unionBit)
	return f
}

// Fence returns what the copter enforces, or will once it flies, from a home.
// homeAMSL is the height that the copter itself gives that home, right or wrong.
func (s *Setup) Fence(home geo.Position, homeAMSL float64) Fence {
	f := Fence{CeilingM: s.fence.ceiling.aboveHomeM(homeAMSL, leastFenceM), FloorM: s.fence.floor.aboveHomeM(homeAMSL, math.Inf(-1))}
	if s.fence.polygons {
		f.Zones = slices.Clone(s.HeldZones)
	}
	if s.fence.union {
		f.Zones = withOneInclusion(f.Zones, home)
	}
	for i := range f.Zones {
		f.Zones[i].Name = cmp.Or(f.Zones[i].Name, "its own fence")
	}
	if s.fence.radiusM > 0 {
		f.Zones = append(f.Zones, task.Zone{Name: "its own FENCE_RADIUS", KeepIn: true, Path: []geo.Position{home}, RadiusM: s.fence.radiusM})
	}
	return f
}

// withOneInclusion drops every inclusion zone but the one with the most room around
// home, since a plan keeps inside all that it is given. If none holds home, all stay.
func withOneInclusion(zones []task.Zone, home geo.Position) []task.Zone {
	const farM = 100_000
	best, bestRoomM := -1, math.Inf(-1)
	for i, zone := range zones {
		if zone.KeepIn {
			inside := geo.Airspace{}.With(zone.In(geo.NewPlane(home), 0))
			if roomM := inside.RoomM(r2.Vec{}, farM); inside.Contains(r2.Vec{}) && roomM > bestRoomM {
				best, bestRoomM = i, roomM
			}
		}
	}
	if best < 0 {
		return zones
	}
	kept := zones[best]
	return slices.DeleteFunc(zones, func(z task.Zone) bool { return z.KeepIn && !z.SameShape(kept) })
}
