package task

import "github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

const structureUnseen = "a Structure Scan is flown as plain lines, with the camera not turned, and copters " +
	"may cross the structure on their way: put an exclusion fence around it"

// findStructures warns of each QGroundControl Structure Scan, and marks the waypoints by
// which it is entered and left. It turns the camera aside at one corner, flies closed
// layers from there, and turns the camera back before it leaves by the same corner.
func (d *drawing) findStructures() {
	var corner *stop
	for _, r := range d.runs {
		if r.last <= r.first || !samePlace(d.stops[r.first].at, d.stops[r.last].at) {
			continue
		}
		if first := d.stops[r.first].item; r.first > 0 && d.Items[first-1].Command == common.MAV_CMD_DO_SET_ROI_WPNEXT_OFFSET {
			corner = &d.stops[r.first]
			d.warn(d.stops[r.first-1].item, structureUnseen)
		}
		for _, i := range []int{r.first - 1, r.last + 1} {
			if corner != nil && i < len(d.stops) && samePlace(d.stops[i].at, corner.at) {
				d.stops[i].used = true
			}
		}
	}
}
