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

	// The datums of a ceiling or a floor that are as good as the height of home.
	aboveHome, aboveOrigin = 1, 2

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
	radiusM, ceilingM, floorM float64
	polygons, union           bool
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
		f.ceilingM = max(r.value(fenceCeiling)-marginM, leastFenceM)
	}
	if kinds.has(floorBit) {
		f.floorM = max(r.value(fenceFloor)+marginM, 0)
	}
	f.polygons = kinds.has(polygonBit)
	f.union = f.polygons && r.params.setting(fenceOptions).has(unionBit)
	return f
}

// Fence returns what the copter enforces, or will once it flies, from a home.
func (s *Setup) Fence(home geo.Position) Fence {
	f := Fence{CeilingM: s.fence.ceilingM, FloorM: s.fence.floorM}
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
	plane := geo.NewPlane(home)
	best, bestRoomM := -1, math.Inf(-1)
	for i, zone := range zones {
		if !zone.KeepIn {
			continue
		}
		outline := make([]r2.Vec, len(zone.Path))
		for j, at := range zone.Path {
			outline[j] = plane.Project(at)
		}
		inside := geo.Airspace{}.With(geo.Zone{Outline: outline, RadiusM: zone.RadiusM, KeepIn: true})
		const farM = 100_000
		if roomM := inside.RoomM(r2.Vec{}, farM); inside.Contains(r2.Vec{}) && roomM > bestRoomM {
			best, bestRoomM = i, roomM
		}
	}
	if best < 0 {
		return zones
	}
	var kept []task.Zone
	for i, zone := range zones {
		if i == best || !zone.KeepIn {
			kept = append(kept, zone)
		}
	}
	return kept
}
