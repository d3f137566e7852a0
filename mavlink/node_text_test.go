package mavlink_test

import (
	"slices"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

func TestATextGoesToEachStationByOneWay(t *testing.T) {
	var (
		beat      = &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID}
		autopilot = encode(copter, &common.MessageHeartbeat{Type: common.MAV_TYPE_QUADROTOR, Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA})
		heard     = encode(station, beat)
		another   = encode(mavlink.Address{System: 253, Component: 190}, beat)
		asks      = encode(station, &common.MessageParamRequestList{TargetSystem: planner.System})
		asksOther = encode(station, &common.MessageParamRequestList{TargetSystem: copter.System})
	)
	for name, c := range map[string]struct {
		channels [][][]byte
		want     []bool
	}{
		"one station behind three autopilots": {[][][]byte{{autopilot, heard}, {autopilot, heard}, {autopilot, heard}}, []bool{true, false, false}},
		"by the way that it spoke to us":      {[][][]byte{{heard}, {autopilot, heard, asks}, {autopilot, heard, asksOther}}, []bool{false, true, false}},
		"a second station on a way not taken": {[][][]byte{{heard, asks}, {autopilot, heard, another}}, []bool{true, true}},
		"two laptops with one address":        {[][][]byte{{heard, asks}, {heard}}, []bool{true, true}},
		"a listener that says nothing":        {[][][]byte{{heard, asks}, {autopilot}}, []bool{true, true}},
	} {
		node := open(t, planner, "udpin:127.0.0.1:0")
		var wires []wire
		for _, frames := range c.channels {
			w := dial(t, node, 0)
			w.put(frames...)
			for range frames {
				next(t, node)
			}
			wires = append(wires, w)
		}
		for _, m := range []message.Message{&common.MessageStatustext{Text: "Start"}, numbered(1)} {
			node.Send(0, m)
		}
		var got []bool
		for _, w := range wires {
			const idAt, statustext = 7, 253
			got = append(got, w.get()[idAt] == statustext)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: sent on %v, want %v", name, got, c.want)
		}
	}
}
