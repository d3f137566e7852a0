package task

import (
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// A gimbal item holds until the next, as it does on an autopilot: for the photographs, the lines
// and the waypoints that follow it.

// CaptureRadiusM keeps a survey that stops for each photograph on its grid.
const CaptureRadiusM = 3

// mostPitches bounds the photographs of one point.
const mostPitches = 15

// CheckPitch says why a gimbal cannot have a pitch, or returns nil.
func CheckPitch(deg float64) error {
	if !(math.Abs(deg) <= 90) {
		return fmt.Errorf("gimbal pitch %g is not between -90 (straight down) and 90 degrees", deg)
	}
	return nil
}

// WithPitch returns a point's pitches and one more, unless it has that or too many.
func WithPitch(pitchesDeg []float64, deg float64) []float64 {
	if slices.Contains(pitchesDeg, deg) || len(pitchesDeg) == mostPitches {
		return pitchesDeg
	}
	return append(slices.Clip(pitchesDeg), deg)
}

// PitchAfter returns the pitch that holds after an item, given that before it: one, or none. lost
// says what of a gimbal item cannot be kept.
func PitchAfter(item mavlink.Item, before []float64) (after []float64, lost string) {
	otherAxes := param(item, 2) != 0
	switch item.Command {
	case common.MAV_CMD_DO_SET_ROI_NONE:
		return nil, ""
	case common.MAV_CMD_DO_MOUNT_CONTROL:
		if mode := common.MAV_MOUNT_MODE(item.AltM); mode == common.MAV_MOUNT_MODE_NEUTRAL || mode > common.MAV_MOUNT_MODE_MAVLINK_TARGETING {
			return nil, ""
		}
		otherAxes = otherAxes || param(item, 3) != 0
	case common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW:
	default:
		return before, ""
	}
	deg := widen(item.Params[0])
	if math.IsNaN(deg) {
		return before, "a gimbal item with no pitch is left out"
	}
	if err := CheckPitch(deg); err != nil {
		return before, err.Error() + "; left out"
	}
	if otherAxes {
		lost = "only the gimbal's pitch is kept; it faces the way that the copter flies"
	}
	return []float64{deg}, lost
}

func (d *drawing) takeGimbal(i int) {
	var lost string
	if d.pitch, lost = PitchAfter(d.Items[i], d.pitch); lost != "" {
		d.warn(i, lost)
	}
}

// takePhoto has a photograph taken at the last stop, at the pitch that holds.
func (d *drawing) takePhoto(i int) {
	if len(d.stops) == 0 {
		d.warn(i, "a photograph before any waypoint is left out")
		return
	}
	s, item := &d.stops[len(d.stops)-1], d.Items[i]
	if item.Command == common.MAV_CMD_IMAGE_START_CAPTURE && param(item, 3) != 1 && param(item, 2) > 0 {
		d.warn(s.item, "photographs by time are not kept; take them by distance")
	}
	if !s.photo {
		s.photo, s.asked.PitchesDeg = true, nil
	}
	for _, deg := range d.pitch {
		s.asked.PitchesDeg = WithPitch(s.asked.PitchesDeg, deg)
	}
}

// pitchAlong is that of a line or an area: the first that holds on a leg between its stops.
func (d *drawing) pitchAlong(stops []stop) []float64 {
	pitch := stops[1].pitchOnArrival
	if i := slices.IndexFunc(stops[1:], func(s stop) bool { return !slices.Equal(s.pitchOnArrival, pitch) }); i >= 0 {
		d.warn(stops[1+i].item, "the gimbal's pitch changes within a line; the first is kept")
	}
	return pitch
}

// appendPitch appends the item that makes a task's first pitch hold, unless it does.
func appendPitch(items []mavlink.Item, holding, wanted []float64) (_ []mavlink.Item, nowHolding []float64) {
	switch wanted = wanted[:min(1, len(wanted))]; {
	case slices.Equal(holding, wanted):
	case len(wanted) == 0:
		items = append(items, doItem(common.MAV_CMD_DO_SET_ROI_NONE, [4]float32{}))
	default:
		items = append(items, doItem(common.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, [4]float32{float32(wanted[0])}))
	}
	return items, wanted
}

// appendPhotos appends a photograph at each pitch of a point that has several.
func appendPhotos(items []mavlink.Item, holding, pitchesDeg []float64) (_ []mavlink.Item, nowHolding []float64) {
	for i := 0; i < len(pitchesDeg) && len(pitchesDeg) > 1; i++ {
		items, holding = appendPitch(items, holding, pitchesDeg[i:])
		items = append(items, doItem(common.MAV_CMD_IMAGE_START_CAPTURE, [4]float32{0, 0, 1}))
	}
	return items, holding
}
