package task

import (
	"errors"
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task/outline"
	"github.com/onboard/onboard/mavlink"
)

// ZonesFromItems reads a fence upload. Its return point is ignored. An exclusion
// polygon that crosses itself becomes plain ones around all that it encloses, and
// such an inclusion polygon is refused. Errors are worded as those of FromItems.
func ZonesFromItems(items []mavlink.Item) ([]Zone, error) {
	if len(items) > MaxItems {
		return nil, fmt.Errorf("fence item %d: over the limit of %[1]d items", MaxItems)
	}
	place := func(i int) string { return "fence " + itemPlace(i) }
	for i, item := range items {
		if roleOf(item.Command) != roleFence {
			return nil, fmt.Errorf("%s: not a fence shape: %s; remove it", place(i), commandName(item.Command))
		}
	}
	drawn, err := readFence(items, place)
	var zones []Zone
	for i, zone := range drawn {
		if !zone.KeepIn {
			zones = append(zones, zone.Untangled()...)
		} else if err := outline.Check(zone.Path); err != nil {
			return nil, fmt.Errorf("fence shape %d: %w", i+1, err)
		} else {
			zones = append(zones, zone)
		}
	}
	return zones, err
}

// Untangled returns keep-out zones that do not cross themselves, and cover all
// that z encloses.
func (z Zone) Untangled() []Zone {
	var zones []Zone
	for _, ring := range outline.Enclosed(z.Path) {
		if ring = TidyRing(ring); len(ring) >= 3 {
			zones = append(zones, Zone{Name: z.Name, Path: ring})
		}
	}
	if zones == nil {
		return []Zone{z}
	}
	return zones
}

// readFence returns the zones among items, and passes over everything else.
func readFence(items []mavlink.Item, place func(int) string) ([]Zone, error) {
	var zones []Zone
	for i := 0; i < len(items); {
		command := items[i].Command
		if roleOf(command) != roleFence || command == common.MAV_CMD_NAV_FENCE_RETURN_POINT {
			i++
			continue
		}
		zone, err := zoneAt(items[i:])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", place(i), err)
		}
		for _, at := range zone.Path {
			if err := at.Check(); err != nil {
				return nil, fmt.Errorf("%s: %w", place(i), err)
			}
			i++
		}
		if zone.RadiusM == 0 {
			if zone.Path = TidyRing(zone.Path); len(zone.Path) < 3 {
				return nil, fmt.Errorf("%s: polygon needs 3 different corners", place(i-1))
			}
		}
		zones = append(zones, zone)
	}
	return zones, nil
}

// zoneAt reads the zone that items begin with: one position for each item.
func zoneAt(items []mavlink.Item) (Zone, error) {
	command, size := items[0].Command, widen(items[0].Params[0])
	zone := Zone{KeepIn: command == common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION ||
		command == common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION}
	if command == common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION || command == common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION {
		zone.Path, zone.RadiusM = []geo.Position{positionOf(items[0])}, size
		return zone, CheckCircle(size)
	}
	if !(size >= 3) {
		return Zone{}, errors.New("polygon needs 3 corners, counted in param1")
	}
	for _, item := range items {
		if item.Command != command || item.Params[0] != items[0].Params[0] {
			break
		}
		if zone.Path = append(zone.Path, positionOf(item)); float64(len(zone.Path)) == size {
			return zone, nil
		}
	}
	return Zone{}, fmt.Errorf("polygon has %d of its %g corners", len(zone.Path), size)
}

// CheckCircle says why a zone cannot have a radius, or returns nil.
func CheckCircle(radiusM float64) error {
	const maxRadiusM = 1_000_000
	if !(radiusM > 0 && radiusM <= maxRadiusM) {
		return fmt.Errorf("radius %g is not above 0 and at most %d m", radiusM, maxRadiusM)
	}
	return nil
}

// ZonesToItems is the inverse of ZonesFromItems, but for names.
func ZonesToItems(zones []Zone) []mavlink.Item {
	var items []mavlink.Item
	for _, zone := range zones {
		command, size := common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, float64(len(zone.Path))
		switch {
		case zone.RadiusM > 0 && zone.KeepIn:
			command, size = common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, zone.RadiusM
		case zone.RadiusM > 0:
			command, size = common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION, zone.RadiusM
		case zone.KeepIn:
			command = common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
		}
		for _, at := range zone.Path {
			items = append(items, mavlink.Item{
				Command: command, Frame: common.MAV_FRAME_GLOBAL, Params: [4]float32{float32(size)},
				LatDeg: at.LatDeg, LonDeg: at.LonDeg,
			})
		}
	}
	return items
}
