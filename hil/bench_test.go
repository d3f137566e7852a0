package hil_test

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"go.bug.st/serial"

	"github.com/onboard/onboard/hil/internal/outlet"
	"github.com/onboard/onboard/mavlink"
)

// outputMask exists only in firmware that flies a simulation in place of its
// sensors. At 0 that firmware drives no output.
const outputMask = "SIM_OH_MASK"

// interlock is a link to a bench autopilot. Nothing can be written to it until
// it has shown that it cannot turn a motor, or once a second autopilot is heard.
type interlock struct {
	port    io.ReadWriteCloser
	decoder mavlink.Decoder

	mu     sync.Mutex
	system uint8
	safe   bool
	// tripped is why it has shut for good.
	tripped error
}

// openInterlock sends only requests for one parameter. It closes the port when it fails.
func openInterlock(port io.ReadWriteCloser, patience time.Duration) (*interlock, error) {
	l := &interlock{port: port}
	defer time.AfterFunc(patience, func() { port.Close() }).Stop()
	encoder, buffer := mavlink.Encoder{From: observer}, make([]byte, 4096)
	// Heartbeats are awaited after the answer too, so that another autopilot is heard in time.
	for beats := 0; !l.safe || beats < 3; {
		n, err := port.Read(buffer)
		beat := l.inspect(buffer[:n])
		if beat && l.safe {
			beats++
		} else if beat && err == nil {
			_, err = port.Write(encoder.Encode(&common.MessageParamRequestRead{
				TargetSystem: l.system, TargetComponent: 1, ParamId: outputMask, ParamIndex: -1,
			}))
		}
		if l.tripped == nil && err != nil {
			l.tripped = fmt.Errorf("no autopilot showed the parameter %s, so this may be a real aircraft: "+
				"flash ArduPilot's simulation-on-hardware firmware (%w)", outputMask, err)
		}
		if l.tripped != nil {
			port.Close()
			return nil, l.tripped
		}
	}
	return l, nil
}

// inspect says whether the bytes complete an autopilot's heartbeat.
func (l *interlock) inspect(data []byte) (beat bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range l.decoder.Decode(data) {
		switch m := p.Message.(type) {
		case *common.MessageHeartbeat:
			if m.Autopilot == common.MAV_AUTOPILOT_INVALID {
				continue
			}
			if beat = true; l.system == 0 {
				l.system = p.From.System
			} else if p.From.System != l.system {
				l.tripped = fmt.Errorf("systems %d and %d are both on the link: wire it to the bench autopilot alone", l.system, p.From.System)
			}
		case *common.MessageParamValue:
			if m.ParamId != outputMask || p.From.System != l.system {
				continue
			}
			if l.safe = m.ParamValue == 0; !l.safe {
				l.tripped = fmt.Errorf("%s is %g, so real outputs would move: set it to 0", outputMask, m.ParamValue)
			}
		}
	}
	return beat
}

func (l *interlock) Read(data []byte) (int, error) {
	n, err := l.port.Read(data)
	l.inspect(data[:n])
	return n, err
}

func (l *interlock) Write(data []byte) (int, error) {
	if err := l.err(); err != nil {
		return 0, err
	}
	return l.port.Write(data)
}

func (l *interlock) Close() error { return l.port.Close() }

func (l *interlock) err() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.tripped
}

// benchSite skips the test unless BENCH is set. Its home is where the autopilot says it is.
func benchSite(t *testing.T, flown scenario) *site {
	if flown.copters != nil {
		t.Skip("skipped: it needs copters that are not stock")
	}
	if os.Getenv("BENCH") == "" {
		t.Skip("skipped: BENCH does not name a serial link, such as /dev/ttyACM0,115200")
	}
	link, err := mavlink.ParseLink(os.Getenv("BENCH"))
	if err != nil || link.Kind != mavlink.Serial {
		t.Fatalf("BENCH must be a serial link, such as /dev/ttyACM0,115200: %v", err)
	}
	port, err := serial.Open(link.Address, &serial.Mode{BaudRate: link.Baud})
	if err != nil {
		t.Fatalf("%s: %v", link.Address, err)
	}
	lock, err := openInterlock(port, 20*time.Second)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := lock.err(); err != nil {
			t.Error(err)
		}
	})
	s := &site{patience: 20 * time.Minute}
	s.add(t, lock.system, lock, nil)
	poll(t, time.Minute, "the bench autopilot's position", func() bool { return !s.copters[0].latest().At.IsZero() })
	s.home = s.copters[0].track().Home
	return s
}

// mockBench is an autopilot that answers for outputMask with mask, unless that
// is negative. sent returns what it was sent, once the link is closed.
func mockBench(mask float32, systems ...uint8) (link net.Conn, say func(uint8, message.Message), sent func() []message.Message) {
	link, far := net.Pipe()
	write := func(system uint8, m message.Message) error {
		_, err := far.Write((&mavlink.Encoder{From: mavlink.Address{System: system, Component: 1}}).Encode(m))
		return err
	}
	var heard []message.Message
	var running sync.WaitGroup
	running.Go(func() { outlet.Read(far, func(p mavlink.Packet) { heard = append(heard, p.Message) }) })
	running.Go(func() {
		for i := 0; write(systems[i%len(systems)], &common.MessageHeartbeat{Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA}) == nil; i++ {
			if mask >= 0 {
				_ = write(systems[0], &common.MessageParamValue{ParamId: outputMask, ParamValue: mask})
			}
		}
	})
	say = func(system uint8, m message.Message) { running.Go(func() { _ = write(system, m) }) }
	return link, say, func() []message.Message { running.Wait(); return heard }
}

func TestTheInterlockRefusesWhatMightBeARealAircraft(t *testing.T) {
	for _, c := range []struct {
		want     string
		mask     float32
		systems  []uint8
		patience time.Duration
	}{
		{"may be a real aircraft", -1, []uint8{1}, 50 * time.Millisecond},
		{"real outputs would move", 15, []uint8{1}, time.Minute},
		{"both on the link", 0, []uint8{1, 2}, time.Minute},
	} {
		link, _, sent := mockBench(c.mask, c.systems...)
		if _, err := openInterlock(link, c.patience); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Fatalf("got %v, want %q", err, c.want)
		}
		for _, m := range sent() {
			if _, ok := m.(*common.MessageParamRequestRead); !ok {
				t.Errorf("%s: it was sent %T", c.want, m)
			}
		}
	}
}

func TestTheInterlockShutsWhenAnotherAutopilotAppears(t *testing.T) {
	link, say, sent := mockBench(0, 1)
	defer sent()
	lock, err := openInterlock(link, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	defer lock.Close()
	if _, err := lock.Write([]byte{0}); err != nil {
		t.Fatal(err)
	}
	say(7, &common.MessageHeartbeat{Autopilot: common.MAV_AUTOPILOT_ARDUPILOTMEGA})
	poll(t, time.Minute, "the interlock to trip", func() bool {
		_, err := lock.Read(make([]byte, 300))
		return errors.Join(err, lock.err()) != nil
	})
	if _, err := lock.Write([]byte{0}); err == nil {
		t.Error("it still writes")
	}
}
