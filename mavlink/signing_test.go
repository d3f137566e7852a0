package mavlink_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

const stampsPerSecond = 100_000

var secret = mavlink.KeyFromPassphrase("field day")

func stampNow() uint64 {
	return uint64(time.Since(time.Date(2015, 1, 1, 0, 0, 0, 0, time.UTC)) / (10 * time.Microsecond))
}

// sign makes a signed frame with gomavlib alone.
func sign(t *testing.T, key *mavlink.Key, from mavlink.Address, stamp uint64, m message.Message) []byte {
	t.Helper()
	var out bytes.Buffer
	layout, writer := message.ReadWriter{Message: m}, frame.Writer{ByteWriter: &out}
	if err := errors.Join(layout.Initialize(), writer.Initialize()); err != nil {
		t.Fatal(err)
	}
	f := &frame.V2Frame{
		IncompatibilityFlag: frame.V2FlagSigned, SystemID: from.System, ComponentID: from.Component,
		Message: layout.Write(m, true), SignatureTimestamp: stamp,
	}
	f.Checksum = f.GenerateChecksum(layout.CRCExtra())
	f.Signature = f.GenerateSignature((*frame.V2Key)(key))
	if err := writer.Write(f); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// openSigned opens a node with two signed links and one that is not.
func openSigned(t *testing.T, state string) *mavlink.Node {
	t.Helper()
	plain := link(t, "udpin:127.0.0.1:0")
	signed := plain
	signed.Key = secret
	return openConfig(t, mavlink.Config{Self: planner, Links: []mavlink.Link{signed, signed, plain}, SigningState: state})
}

var startOrder = &common.MessageCommandLong{TargetSystem: 200, Command: common.MAV_CMD_MISSION_START}

func TestOnlyNewWellSignedFramesPass(t *testing.T) {
	node, now := openSigned(t, ""), stampNow()
	w := dial(t, node, 0)
	first := sign(t, secret, station, now, numbered(1))
	w.put(first)
	expect(t, node, 1)

	dial(t, node, 1).put(
		first,
		encode(station, numbered(2)),
		(&mavlink.Encoder{From: station, V1: true}).Encode(numbered(3)),
		sign(t, mavlink.KeyFromPassphrase("another"), station, now+1, numbered(4)),
		sign(t, secret, station, now-1, numbered(5)),
		sign(t, secret, copter, now-120*stampsPerSecond, numbered(6)),
		sign(t, secret, copter, now-5*stampsPerSecond, numbered(7)), // each sender has its own time
	)
	if expect(t, node, 7); node.Links()[1].Rejected != 6 {
		t.Errorf("%d rejected, want 6", node.Links()[1].Rejected)
	}
	dial(t, node, 2).put(encode(copter, numbered(8)))
	expect(t, node, 8)
}

// The senders here are a year ahead of this computer, as they are of a Pi with no clock.
func TestNothingCanBeReplayedAfterARestart(t *testing.T) {
	for _, crash := range []bool{false, true} {
		state, now := filepath.Join(t.TempDir(), "signing.json"), stampNow()+365*86400*stampsPerSecond
		node := openSigned(t, state)
		w := dial(t, node, 0)
		var recorded [][]byte
		for i, m := range []message.Message{numbered(1), startOrder, startOrder, numbered(2), startOrder} {
			now += uint64(i) * stampsPerSecond / 4
			recorded = append(recorded, sign(t, secret, station, now, m))
			w.put(recorded[i])
			next(t, node)
		}
		node.Send(0, numbered(3))
		ours := w.get()

		// A crash leaves the file as it is at this moment.
		onDisk, err := os.ReadFile(state)
		node.Close()
		wait := uint64(1)
		if crash {
			err, wait = errors.Join(err, os.WriteFile(state, onDisk, 0o600)), stampsPerSecond+1
		}
		if err != nil {
			t.Fatal(err)
		}

		node = openSigned(t, state)
		w = dial(t, node, 1)
		w.put(append(recorded, ours, sign(t, secret, station, now+wait, count(mission, 9)))...)
		if p := next(t, node); p.Message.GetID() != count(mission, 9).GetID() {
			t.Errorf("crash %v: %+v passed", crash, p.Message)
		}
		stampOf := func(f []byte) uint64 { return binary.LittleEndian.Uint64(f[len(f)-12:]) << 16 }
		if node.Send(0, numbered(4)); stampOf(w.get()) <= stampOf(ours) {
			t.Errorf("crash %v: our time went back", crash)
		}
	}
}

func TestTelemetrySeldomWritesTheSigningState(t *testing.T) {
	state, now := filepath.Join(t.TempDir(), "signing.json"), stampNow()
	node := openSigned(t, state)
	w, versions := dial(t, node, 0), map[string]bool{}
	for i := range 600 { // a minute at 10 Hz
		w.put(sign(t, secret, copter, now+uint64(i)*stampsPerSecond/10, numbered(i)))
		expect(t, node, i)
		data, err := os.ReadFile(state)
		if err != nil {
			t.Fatal(err)
		}
		versions[string(data)] = true
	}
	if len(versions) > 5 {
		t.Errorf("written %d times", len(versions))
	}
}

// An autopilot refuses frames whose time is behind its own, as that of a Pi with no clock is.
func TestOurTimestampsCatchUpWithAPeers(t *testing.T) {
	node, ahead := openSigned(t, ""), stampNow()+365*86400*stampsPerSecond
	w := dial(t, node, 0)
	w.put(sign(t, secret, copter, ahead, numbered(1)))
	expect(t, node, 1)
	node.Send(copter.System, numbered(2))
	f, err := (&frame.Reader{BufByteReader: bufio.NewReader(bytes.NewReader(w.get())), InKey: (*frame.V2Key)(secret)}).Read()
	if err != nil {
		t.Fatal(err)
	}
	if got := f.(*frame.V2Frame).SignatureTimestamp; got <= ahead {
		t.Errorf("signed at %d, before the peer's %d", got, ahead)
	}
}

func TestTwoSignedNodesTalk(t *testing.T) {
	server := openSigned(t, filepath.Join(t.TempDir(), "signing.json"))
	out := link(t, "udpout:"+server.Links()[0].Bound)
	out.Key = secret
	client := openConfig(t, mavlink.Config{Self: station, Links: []mavlink.Link{out}})
	reach(t, client, server, 1)
	reach(t, server, client, 2)
}

func TestTheSigningStateIsVersioned(t *testing.T) {
	state := filepath.Join(t.TempDir(), "signing.json")
	write := func(content string) {
		if err := os.WriteFile(state, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const newer = `{"version":2,"streams":"other"}`
	write(newer)
	signed := mavlink.Link{Kind: mavlink.UDPIn, Address: "127.0.0.1:0", Key: secret}
	_, err := mavlink.Open(t.Context(), mavlink.Config{Self: planner, Links: []mavlink.Link{signed}, SigningState: state})
	if kept, _ := os.ReadFile(state); err == nil || string(kept) != newer {
		t.Errorf("a newer file: %v, and it is now %s", err, kept)
	}

	write(`{"vers`)
	openSigned(t, state).Close()
	if kept, _ := os.ReadFile(state + ".damaged"); string(kept) != `{"vers` {
		t.Errorf("a damaged file was kept as %q", kept)
	}

	write(`{"version":1,"link_id":7,"own":200000000000000,"streams":[
		{"key":1119488957,"system":255,"component":190,"link_id":0,"orders":200000000000000,"others":200000000000000}]}`)
	node := openSigned(t, state)
	dial(t, node, 0).put(sign(t, secret, station, 2e14, numbered(1)), sign(t, secret, station, 2e14+1, numbered(2)))
	expect(t, node, 2)
}
