package task

import (
	"errors"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task/outline"
)

// findAreas makes an area, or a hole in the last one, of each unbroken row of
// three or more spline waypoints that no line has used.
func (d *drawing) findAreas() error {
	free := func(i int) bool {
		return i < len(d.stops) && !d.stops[i].used && d.stops[i].command == common.MAV_CMD_NAV_SPLINE_WAYPOINT
	}
	areaEnd := -1 // the stop after the last outline or hole
	var end int
	for first := 0; first < len(d.stops); first = end {
		end = first + 1
		for free(first) && free(end) && d.stops[end].item == d.stops[end-1].item+1 {
			end++
		}
		head := d.stops[first]
		if head.hole && (first != areaEnd || end-first < 3) {
			return d.fault(head.item, errors.New("a hole needs 3 spline waypoints, just after its area"))
		}
		if !free(first) {
			continue
		}
		if end-first < 3 {
			d.note(head.item, "under 3 spline waypoints are points, not an area")
			continue
		}
		path, altitude, err := d.trace(d.stops[first:end])
		if err != nil {
			return err
		}
		if slices.ContainsFunc(d.stops[first:end], func(s stop) bool { return s.asked.Altitude.M != 0 && s.asked.Altitude != altitude }) {
			d.note(head.item, "altitudes differ within the area; flown at the highest")
		}
		if err := outline.Check(path); err != nil {
			return d.fault(head.item, err)
		}
		if path = TidyRing(path); len(path) < 3 {
			return d.fault(head.item, errors.New("an area needs 3 different corners"))
		}
		if areaEnd = end; head.hole {
			area := &d.found[len(d.found)-1]
			area.Holes = append(area.Holes, path)
			continue
		}
		d.found = append(d.found, found{Task{
			Kind: Area, Path: path, PitchesDeg: head.pitchOnArrival, Altitude: altitude,
			Priority: head.asked.Priority, SpacingM: head.asked.SpacingM, TriggerM: head.asked.TriggerM,
			Survey: Survey{BearingDeg: head.asked.Survey.BearingDeg, CrossHatch: head.asked.Survey.CrossHatch, ShotInterval: head.asked.Survey.ShotInterval},
		}, head.item})
	}
	return nil
}
