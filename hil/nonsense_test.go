package hil_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// nonsense is a well-formed message that a careless station might send at any time.
func nonsense(r *rand.Rand) message.Message {
	number := func() float32 { return pick(r, 0, 0, 1, 1, 3, 4, -1, 33, 1e30, float32(math.NaN())) }
	index := func() int { return r.IntN(8) - 1 }
	item := pick(r, takeoff(number()), waypoint(100*r.Float64(), 0, number()), trigger(number()), rtl,
		mavlink.Item{Command: common.MAV_CMD_NAV_LAND}, mavlink.Item{Command: common.MAV_CMD_DO_CHANGE_SPEED, Params: [4]float32{1, number()}})
	return pick[message.Message](r, count(index()), partial(index(), index()), itemAt(index(), item), itemAt(index(), item), itemAt(index(), item),
		&common.MessageMissionClearAll{}, &common.MessageMissionRequestInt{Seq: uint16(index())},
		&common.MessageMissionRequest{Seq: uint16(index())}, &common.MessageMissionSetCurrent{Seq: uint16(index())},
		&common.MessageParamSet{ParamId: pick(r, "WPNAV_SPEED", "WPNAV_JERK", "WPNAV_ACCEL", "MIS_RESTART", "X"), ParamValue: number()},
		command(pick(r, common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_COMPONENT_ARM_DISARM, common.MAV_CMD_MISSION_START,
			common.MAV_CMD_DO_SET_MISSION_CURRENT, common.MAV_CMD_SET_MESSAGE_INTERVAL, common.MAV_CMD_REQUEST_MESSAGE,
			common.MAV_CMD_DO_CHANGE_SPEED, common.MAV_CMD_DO_PAUSE_CONTINUE), number(), number()))
}

func TestNonsenseNeverLosesACopter(t *testing.T) {
	for seed := range uint64(100) {
		r, s := rand.New(rand.NewPCG(seed, 0)), newNaive(t, 1, nil)
		s.launch(1, takeoff(10), waypoint(0, 100, 10), waypoint(50, 100, 10), rtl)
		s.Step(15 * time.Second)
		for range 300 {
			s.Send(1, nonsense(r))
			s.Step(200 * time.Millisecond)
		}
		if now := s.Copters[0].State(); now.Position.Check() != nil || !(math.Abs(now.AltitudeM) < 1e3) {
			t.Errorf("seed %d: %+v", seed, now)
		}
	}
}
