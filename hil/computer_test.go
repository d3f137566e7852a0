package hil_test

import (
	"maps"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

// network is a world whose copters are ready. Computer i speaks as system 100+i.
type network struct{ *hil.World }

func newNetwork(t *testing.T, copters int, radio *hil.Radio, computers ...hil.ComputerSpec) network {
	t.Helper()
	specs := hil.Row(copters, field)
	for i := range specs {
		specs[i].PowerOn = -time.Minute
	}
	w, err := hil.NewWorld(hil.WorldOptions{Seed: 1, Copters: specs, Computers: computers, Radio: radio})
	if err != nil {
		t.Fatal(err)
	}
	return network{w}
}

func computerAddress(i int) mavlink.Address {
	return mavlink.Address{System: uint8(100 + i), Component: 1}
}

// run calls each before every step, and returns all that each computer received.
func (n network) run(d time.Duration, each func(step int)) [][]mavlink.Packet {
	got := make([][]mavlink.Packet, len(n.Computers))
	for step := range int(d / (50 * time.Millisecond)) {
		each(step)
		n.Step(50 * time.Millisecond)
		for i, c := range n.Computers {
			got[i] = append(got[i], c.Inbox()...)
		}
	}
	return got
}

// wantHeard has every computer send heartbeats, and checks whose each one hears.
func (n network) wantHeard(t *testing.T, when string, want ...[]uint8) {
	t.Helper()
	for i, packets := range n.run(6*time.Second, func(step int) {
		if i := step % 10; i < len(n.Computers) {
			n.Computers[i].Send(computerAddress(i), 0, 0, stationBeat)
		}
	}) {
		got, wanted := map[uint8]bool{}, map[uint8]bool{}
		for _, p := range packets {
			got[p.From.System] = true
		}
		for _, system := range want[i] {
			wanted[system] = true
		}
		if !maps.Equal(got, wanted) {
			t.Errorf("%s, computer %d hears %v, want %v", when, i, got, want[i])
		}
	}
}

func TestAnyDirectionOnAHubCanBeCutAndRestored(t *testing.T) {
	n := newNetwork(t, 2, nil, make([]hil.ComputerSpec, 3)...)
	all := [][]uint8{{1, 2, 101, 102}, {1, 2, 100, 102}, {1, 2, 100, 101}}
	n.wantHeard(t, "at first", all...)
	n.Cut(n.Computers[0], n.Computers[1])
	n.Cut(n.Copters[1], n.Computers[2])
	n.wantHeard(t, "with two cuts", all[0], []uint8{1, 2, 102}, []uint8{1, 100, 101})
	n.Restore(n.Computers[0], n.Computers[1])
	n.Restore(n.Copters[1], n.Computers[2])
	n.wantHeard(t, "restored", all...)

	n.Cut(n.Computers[1], n.Copters[0])
	n.Computers[1].Send(computerAddress(1), 0, 0, modeCommand(hil.Guided))
	n.Step(time.Second)
	if first, second := n.Copters[0].State().Mode, n.Copters[1].State().Mode; first == hil.Guided || second != hil.Guided {
		t.Errorf("an order that was cut off from the first copter left them in %v and %v", first, second)
	}
}

func TestEachAddressOfAComputerCountsItsOwnFrames(t *testing.T) {
	n := newNetwork(t, 0, nil, make([]hil.ComputerSpec, 2)...)
	for _, sender := range []int{0, 1, 0} {
		n.Computers[0].Send(computerAddress(sender), 0, 0, stationBeat)
	}
	n.Step(50 * time.Millisecond)
	var got [][2]uint8
	for _, p := range n.Computers[1].Inbox() {
		got = append(got, [2]uint8{p.From.System, p.Sequence})
	}
	if want := [][2]uint8{{100, 0}, {101, 0}, {100, 1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got the systems and numbers %v, want %v", got, want)
	}
}

func TestOnlyAComputerThatHadTheNewsAnswersForATakeover(t *testing.T) {
	for sender, blamed := range []bool{true, false} {
		n := newNetwork(t, 1, nil, make([]hil.ComputerSpec, 2)...)
		naive(n).launch(1, takeoff(30), waypoint(0, 500, 30), rtl)
		n.Step(20 * time.Second)
		n.Cut(n.Copters[0], n.Computers[1])
		n.Copters[0].PilotMode(hil.Brake)
		n.Step(3 * time.Second)
		n.Computers[sender].Send(computerAddress(sender), 0, 1, modeCommand(hil.Auto))
		n.Step(time.Second)
		orders := n.Tracks()[0].Orders
		if by := orders[len(orders)-1].By; by != sender {
			t.Errorf("computer %d's order is put down to %d", sender, by)
		}
		if verdict := hil.Judge(hil.Job{}, n.Tracks()); strings.Contains(verdict.String(), string(hil.RulePilot)) != blamed {
			t.Errorf("after an order of computer %d: %v", sender, verdict)
		}
	}
}

func TestAHostedComputerIsReachedOnlyByItsAutopilot(t *testing.T) {
	const radio = '3'
	n := newNetwork(t, 2, &hil.Radio{}, hil.ComputerSpec{Host: 1}, hil.ComputerSpec{})
	n.wantHeard(t, "at first", []uint8{1, 2, 101}, []uint8{1, 2, 100, radio})
	n.Computers[0].Send(computerAddress(0), 0, 2, &common.MessageCommandLong{TargetSystem: 2, Command: common.MAV_CMD_DO_SET_MODE, Param1: 1, Param2: float32(hil.Guided)})
	if n.Step(time.Second); n.Copters[1].State().Mode != hil.Guided || n.Copters[0].State().Mode == hil.Guided {
		t.Error("its order did not reach the other copter alone")
	}
	n.Copters[0].Link.Cut = true
	n.wantHeard(t, "with its host's radio dead", []uint8{1}, []uint8{2, radio})
	n.Copters[0].Link.Cut = false
	n.Cut(n.Copters[1], n.Computers[0])
	n.Cut(n.Computers[0], n.Computers[1])
	n.wantHeard(t, "with cuts of its own", []uint8{1, 101}, []uint8{1, 2, radio})
	n.Cut(n.Copters[0], n.Computers[0])
	n.wantHeard(t, "with its wire cut", nil, []uint8{1, 2, radio})
}

func TestALayoutThatCannotBeIsRefused(t *testing.T) {
	for want, options := range map[string]hil.WorldOptions{
		"only on a shared radio": {Computers: []hil.ComputerSpec{{Host: 1}}},
		"no copter 2":            {Radio: &hil.Radio{}, Computers: []hil.ComputerSpec{{Host: 2}}},
		"carries a computer":     {Radio: &hil.Radio{}, Computers: []hil.ComputerSpec{{Host: 1}, {Host: 1}}},
		"loss of 10":             {Radio: &hil.Radio{Loss: 10}},
		"rate of -1":             {Radio: &hil.Radio{BytesPerS: -1}},
		"range of -1":            {Radio: &hil.Radio{RangeM: -1}},
	} {
		options.Copters = hil.Row(1, field)
		if _, err := hil.NewWorld(options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
