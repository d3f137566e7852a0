package mavlink_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

// MessageMeminfo is ArduPilot's, and not of the common dialect.
type MessageMeminfo struct{ Brkval, Freemem uint16 }

func (*MessageMeminfo) GetID() uint32 { return 152 }

func TestAGuestSharesASignedLinkAndSignsForItself(t *testing.T) {
	console := mavlink.Address{System: 254, Component: 40}
	own := link(t, "udpin:127.0.0.1:0")
	own.Key = secret
	node := openConfig(t, mavlink.Config{Self: console, Links: []mavlink.Link{own}, Guests: []mavlink.Link{link(t, "udpin:127.0.0.1:0")}})
	radio, guest, now := dial(t, node, 0), dial(t, node, 1), stampNow()
	passes := func(from, to wire, frame []byte) {
		t.Helper()
		from.put([]byte("noise"), frame[:4])
		from.put(frame[4:])
		if got := to.get(); !bytes.Equal(got, frame) {
			t.Fatalf("% x came as % x", frame, got)
		}
	}
	radio.put(sign(t, secret, planner, now, numbered(1)))
	expect(t, node, 1)

	passes(guest, radio, encode(station, startOrder)) // and so stays unsigned
	for i, m := range []message.Message{numbered(2), &MessageMeminfo{1, 2}} {
		passes(guest, radio, sign(t, secret, station, now+uint64(i), m))
	}
	node.Send(0, numbered(3))
	radio.get()
	for i, m := range []message.Message{&MessageMeminfo{3, 4}, numbered(4)} {
		passes(radio, guest, sign(t, secret, planner, now+uint64(1+i), m))
	}
	passes(radio, guest, (&mavlink.Encoder{From: copter, V1: true}).Encode(numbered(5)))
	radio.put(sign(t, secret, planner, now+3, numbered(6)))
	expect(t, node, 4)
	expect(t, node, 6)
}

func TestAGuestLinkThatLeadsBackIsRefused(t *testing.T) {
	_, err := mavlink.Open(t.Context(), mavlink.Config{
		Self: station, Links: []mavlink.Link{link(t, "udpin:127.0.0.1:14550")}, Guests: []mavlink.Link{link(t, "udpout:localhost:14550")},
	})
	if err == nil || !strings.Contains(err.Error(), "lead back") {
		t.Errorf("got %v", err)
	}
}

func TestAWebPageCannotPostFramesToAListener(t *testing.T) {
	node := open(t, planner, "tcpin:127.0.0.1:0")
	browser, frame := dial(t, node, 0), encode(station, numbered(1))
	browser.put(fmt.Appendf(nil, "POST / HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: %d\r\n\r\n", len(frame)), frame)
	_ = browser.SetReadDeadline(time.Now().Add(patience))
	if _, err := io.ReadAll(browser); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal("the connection stays open")
	}
	dial(t, node, 0).put([]byte("Init ArduCopter\n"), encode(station, numbered(2)))
	expect(t, node, 2)
}
