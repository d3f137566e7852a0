package mavlink_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

func TestTheHeartbeatIsOneASecond(t *testing.T) {
	beats := only[*common.MessageHeartbeat](newDesk(t).wait(time.Minute))
	if len(beats) != 60 || beats[0].Type != common.MAV_TYPE_QUADROTOR || beats[0].BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0 {
		t.Errorf("%d heartbeats like %+v", len(beats), beats[0])
	}
}

func TestACommandActsOnceHoweverOftenItIsRepeated(t *testing.T) {
	unused := float32(math.NaN())
	for seed := range uint64(30) {
		d, calls := newDesk(t), 0
		d.OnCommand = func(from mavlink.Address, _ common.MAV_CMD, params [7]float32) common.MAV_RESULT {
			if from == station && params[0] == 3 {
				calls++
			}
			return common.MAV_RESULT_ACCEPTED
		}
		err := d.talk(seed, 0.3, func(p *mavlink.Peer) mavlink.Exchange { return p.Command(common.MAV_CMD_USER_1, 3, unused) })
		if err != nil || calls != 1 {
			t.Fatalf("seed %d: %v after %d calls", seed, err, calls)
		}
		d.hear(&common.MessageCommandInt{TargetSystem: 200, Command: common.MAV_CMD_USER_1, Param1: 3})
		d.hear(&common.MessageCommandLong{Command: common.MAV_CMD_MISSION_START, Param1: 3})
		if calls != 2 {
			t.Fatalf("%d calls: a new command must count, and a broadcast must not", calls)
		}
	}
}

func TestARepeatNeverUndoesAnotherStationsStop(t *testing.T) {
	other := mavlink.Address{System: station.System - 1, Component: station.Component}
	start := common.MessageCommandLong{TargetSystem: 200, Command: common.MAV_CMD_MISSION_START}
	hold := common.MessageCommandLong{TargetSystem: 200, Command: common.MAV_CMD_DO_PAUSE_CONTINUE}
	resume := common.MessageCommandLong{TargetSystem: 200, Command: common.MAV_CMD_DO_PAUSE_CONTINUE, Param1: 1}
	for name, c := range map[string]struct {
		first, between common.MessageCommandLong
		by             mavlink.Address
		wantCalls      int
	}{
		"a start": {start, hold, other, 2}, "a resume": {resume, hold, other, 2},
		// Each of these may be a new order whose first try was lost.
		"a hold": {hold, resume, other, 3}, "a start after the station's own hold": {start, hold, station, 3},
	} {
		d, calls := newDesk(t), 0
		d.OnCommand = func(mavlink.Address, common.MAV_CMD, [7]float32) common.MAV_RESULT {
			calls++
			return common.MAV_RESULT_ACCEPTED
		}
		d.hear(&c.first)
		d.Handle(d.now, mavlink.Packet{From: c.by, Message: &c.between})
		d.wait(time.Second)
		c.first.Confirmation++
		if acks := only[*common.MessageCommandAck](d.hear(&c.first)); len(acks) != 1 || calls != c.wantCalls {
			t.Errorf("%s: %d calls, want %d; %d ACKs", name, calls, c.wantCalls, len(acks))
		}
	}
}

func TestAParameterIsSetOrItsOldValueEchoed(t *testing.T) {
	d, rangeM := newDesk(t), float32(5000)
	d.Params = func() []mavlink.Param {
		return []mavlink.Param{{Name: "GAP", Value: 5}, {Name: "RANGE", Value: rangeM}}
	}
	d.OnParam = func(_ string, value float32) error {
		if value < 0 {
			return errors.New("RANGE must be above 0")
		}
		rangeM = value
		return nil
	}
	for _, c := range []struct {
		ask  message.Message
		want float32
		said string
	}{
		{&common.MessageParamRequestRead{TargetSystem: 200, ParamIndex: 1}, 5000, ""},
		{&common.MessageParamSet{TargetSystem: 200, ParamId: "RANGE", ParamValue: 7000}, 7000, ""},
		{&common.MessageParamSet{TargetSystem: 200, ParamId: "RANGE", ParamValue: -1}, 7000, "RANGE must be above 0"},
		{&common.MessageParamRequestRead{TargetSystem: 200, ParamIndex: -1, ParamId: "RANGE"}, 7000, ""},
	} {
		out := d.hear(c.ask)
		if got := only[*common.MessageParamValue](out); len(got) != 1 || got[0].ParamValue != c.want || got[0].ParamCount != 2 || words(out) != c.said {
			t.Errorf("%+v: got %+v and %q", c.ask, got, words(out))
		}
	}
}

func TestAReportIsOfOneMomentThroughLoss(t *testing.T) {
	for seed, size := range []int{0, 1, 235, 236, 470, 20_000} {
		d, calls := newDesk(t), byte(0)
		d.Report = func() []byte {
			calls++
			return bytes.Repeat([]byte{calls}, size)
		}
		var read *mavlink.ReportRead
		err := d.talk(uint64(seed), 0.3, func(p *mavlink.Peer) mavlink.Exchange {
			read = p.ReadReport()
			return read
		})
		if err != nil || !bytes.Equal(read.Bytes(), bytes.Repeat([]byte{1}, size)) {
			t.Errorf("%d bytes: read %d, %v", size, len(read.Bytes()), err)
		}
	}
}

func TestLongTextsBreakBetweenWordsAndComeTogetherAgain(t *testing.T) {
	for _, text := range []string{
		"short", strings.Repeat("x", 50), strings.Repeat("x", 100), strings.Repeat("é", 70),
		"task Zürich Süd needs 12.4 km of range, and the best copter has 8.0 km left above its reserve",
	} {
		d := newDesk(t)
		d.Say(common.MAV_SEVERITY_INFO, text)
		out := d.wait(time.Second)
		if words(out) != text {
			t.Errorf("%q came out as %q", text, words(out))
		}
		for _, chunk := range only[*common.MessageStatustext](out) {
			if len(chunk.Text) > 50 || !utf8.ValidString(chunk.Text) ||
				strings.Contains(text, " ") && !strings.Contains(" "+text+" ", " "+strings.TrimSpace(chunk.Text)+" ") {
				t.Errorf("chunk %q cannot be read alone", chunk.Text)
			}
		}
	}
}

func TestLostChunksAreMarkedAndRepeatedOnesDropped(t *testing.T) {
	d := newDesk(t)
	a, b, c := strings.Repeat("a", 40), strings.Repeat("b", 40), strings.Repeat("c", 40)
	d.Say(common.MAV_SEVERITY_INFO, a+" "+b+" "+c)
	d.Say(common.MAV_SEVERITY_INFO, "next")
	m := only[*common.MessageStatustext](d.wait(time.Second))
	for want, out := range map[string][]message.Message{
		a + " ... " + c:            {m[0], m[2]},
		a + " " + b + " ...\nnext": {m[0], m[1], m[3]},
		a + " " + b + " " + c:      {m[0], m[0], m[1], m[2], m[2]},
	} {
		if words(out) != want {
			t.Errorf("got %q, want %q", words(out), want)
		}
	}
}

func TestTextsArePacedAndWarningsOutliveAFlood(t *testing.T) {
	d := newDesk(t)
	d.Say(common.MAV_SEVERITY_WARNING, "copter 2 is silent")
	for i := range 1000 {
		d.Say(common.MAV_SEVERITY_INFO, fmt.Sprint("task ", i))
	}
	first := d.wait(time.Second)
	said := strings.Split(words(append(first, d.wait(time.Minute)...)), "\n")
	if len(only[*common.MessageStatustext](first)) > 20 || len(said) > 64 || said[0] != "copter 2 is silent" || said[len(said)-1] != "task 999" {
		t.Errorf("%d messages in the first second; said %q", len(first), said)
	}
}
