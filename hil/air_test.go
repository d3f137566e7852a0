package hil_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

// sized is a message whose unsigned frame has so many bytes.
func sized(bytes int) *common.MessageV2Extension {
	const envelope = 12 + 5
	m := &common.MessageV2Extension{}
	m.Payload[bytes-envelope-1] = 1
	return m
}

// flood has some computers offer 4,000 bytes a second each for a minute. It returns the bytes a
// second that the last computer gets of them.
func (n network) flood(senders int) (bytesPerS int) {
	got := n.run(time.Minute, func(int) {
		for i := range senders {
			n.Computers[i].Send(computerAddress(i), 0, 0, sized(200))
		}
	})
	return 200 * len(got[len(got)-1]) / 60
}

func TestASharedRadioCarriesNoMoreThanItsRate(t *testing.T) {
	for _, c := range []struct {
		name                 string
		radio                hil.Radio
		senders, least, most int
		crowded              bool
	}{
		{"one sender", hil.Radio{}, 1, 3990, 4000, false},
		{"with loss", hil.Radio{Loss: 0.1}, 1, 3500, 3700, false},
		{"five senders", hil.Radio{}, 5, 4500, 5200, true},
		{"five on a radio of twice the rate", hil.Radio{BytesPerS: 11520}, 5, 9000, 10400, true},
	} {
		n := newNetwork(t, 0, &c.radio, make([]hil.ComputerSpec, c.senders+1)...)
		got, use := n.flood(c.senders), n.RadioUse()
		if got < c.least || got > c.most || use.Collided > 0 != c.crowded || use.Overflowed > 0 != c.crowded {
			t.Errorf("%s: %d bytes a second, want %d to %d; %+v", c.name, got, c.least, c.most, use)
		}
	}
}

func TestAFrameTakesItsEncodedSize(t *testing.T) {
	for signed, want := range map[bool]int{false: 100, true: 113} {
		n := newNetwork(t, 0, &hil.Radio{Signed: signed})
		n.Computers[0].Send(computerAddress(0), 0, 0, sized(100))
		if n.Step(time.Second); n.RadioUse().Bytes[computerAddress(0)] != want {
			t.Errorf("signed %t: %+v, want %d bytes", signed, n.RadioUse(), want)
		}
	}
}

func TestSendersThatDoNotHearEachOtherCollideBetweenThem(t *testing.T) {
	carried := func(rangeM float64) int {
		ends := []hil.ComputerSpec{{Position: at(-400, 0)}, {Position: at(400, 0)}, {}}
		n := newNetwork(t, 1, &hil.Radio{RangeM: rangeM}, ends...)
		n.Copters[0].Link.Cut = true
		return n.flood(2)
	}
	if near, hidden, beyond := carried(900), carried(500), carried(300); near < 4500 || hidden > near/10 || beyond != 0 {
		t.Errorf("%d bytes a second in range of each other, %d when hidden, and %d out of range", near, hidden, beyond)
	}
}

func TestARadioLinkCanBeOneWay(t *testing.T) {
	const radio = '3'
	n := newNetwork(t, 1, &hil.Radio{}, make([]hil.ComputerSpec, 2)...)
	n.Cut(n.Computers[0], n.Computers[1])
	n.wantHeard(t, "cut one way", []uint8{1, 101, radio}, []uint8{1, radio})
}

func TestAFullBufferIsReportedAndSlowsACoptersStreams(t *testing.T) {
	n := newNetwork(t, 1, &hil.Radio{BytesPerS: 600})
	n.Send(1, command(common.MAV_CMD_SET_MESSAGE_INTERVAL, 33, 50e3))
	n.Step(time.Minute)
	lost := n.RadioUse().Overflowed
	if n.Step(time.Minute); n.RadioUse().Overflowed > lost {
		t.Errorf("the copter still overflows its radio: %+v", n.RadioUse())
	}

	n = newNetwork(t, 0, &hil.Radio{})
	free := func(frames int) (percent uint8) {
		n.Send(0, stationBeat)
		for range frames {
			n.Send(0, sized(250))
		}
		for _, p := range n.Step(time.Second) {
			percent = p.Message.(*common.MessageRadioStatus).Txbuf
		}
		return percent
	}
	if idle, busy := free(0), free(4); idle != 100 || busy != 45 {
		t.Errorf("%d%% is free when it is idle, and %d%% with 1,000 bytes waiting", idle, busy)
	}
}

func TestASharedRadioRepeatsItselfForASeed(t *testing.T) {
	heard := func() [][]mavlink.Packet {
		n := newNetwork(t, 4, &hil.Radio{Loss: 0.2}, hil.ComputerSpec{Host: 2}, hil.ComputerSpec{})
		return n.run(20*time.Second, func(int) { n.Send(0, command(common.MAV_CMD_REQUEST_MESSAGE, 33, 0)) })
	}
	if first := heard(); len(first[0]) < 1000 || !reflect.DeepEqual(first, heard()) {
		t.Errorf("two runs differ, or %d packets are too few", len(first[0]))
	}
}
