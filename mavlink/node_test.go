package mavlink_test

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/tlog"

	"github.com/onboard/onboard/mavlink"
)

func TestEachKindOfSocketCarriesBothWays(t *testing.T) {
	for listens, dials := range map[string]string{"udpin": "udpout", "tcpin": "tcp"} {
		server := open(t, planner, listens+":127.0.0.1:0")
		client := open(t, station, dials+":"+server.Links()[0].Bound)
		if p := reach(t, client, server, 1); p.From != station {
			t.Errorf("%s: from %v", listens, p.From)
		}
		server.Send(station.System, numbered(2))
		expect(t, client, 2)
	}
}

// bluenviron/gomavlib 245
func TestPackedAndSplitDatagramsLoseNothing(t *testing.T) {
	node := open(t, planner, "udpin:127.0.0.1:0")
	a, b := dial(t, node, 0), dial(t, node, 0)
	var packed [][]byte
	for i := range 500 {
		packed = append(packed, encode(copter, numbered(i)))
	}
	a.put(packed...)
	for i := range packed {
		expect(t, node, i)
	}
	a.put(packed[7][:5])
	b.put(packed[8])
	fromB := expect(t, node, 8)
	a.put(packed[7][5:])
	if fromA := expect(t, node, 7); fromA.Channel == fromB.Channel {
		t.Error("two peers share a channel")
	}
}

// bluenviron/gomavlib 181
func TestAPeerThatComesLateOrComesBackIsFound(t *testing.T) {
	for listens, dials := range map[string]string{"udpin": "udpout", "tcpin": "tcp"} {
		server := open(t, copter, listens+":127.0.0.1:0")
		address := server.Links()[0].Bound
		server.Close()
		node := open(t, planner, dials+":"+address)
		node.Send(0, numbered(0))
		var channels []int
		for i := range 2 {
			server = open(t, copter, listens+":"+address)
			reach(t, node, server, 1+i)
			channels = append(channels, reach(t, server, node, 1+i).Channel)
			server.Close()
		}
		if dials == "tcp" && channels[0] == channels[1] {
			t.Errorf("a new connection kept channel %d", channels[0])
		}
	}
}

func TestATakenPortIsAnError(t *testing.T) {
	taken := "tcpin:" + open(t, planner, "tcpin:127.0.0.1:0").Links()[0].Bound
	if _, err := mavlink.Open(t.Context(), mavlink.Config{Self: planner, Links: []mavlink.Link{link(t, taken)}}); !errors.Is(err, syscall.EADDRINUSE) {
		t.Errorf("got %v", err)
	}
}

func TestAMessageGoesWhereItsSystemIsHeard(t *testing.T) {
	node := open(t, planner, "udpin:127.0.0.1:0", "tcpin:127.0.0.1:0")
	one := open(t, copter, "udpout:"+node.Links()[0].Bound)
	two := open(t, station, "tcp:"+node.Links()[1].Bound)
	if a, b := reach(t, one, node, 1), reach(t, two, node, 2); a.Link != 0 || b.Link != 1 {
		t.Errorf("links %d and %d", a.Link, b.Link)
	}
	node.Send(copter.System, numbered(3))
	node.Send(station.System, numbered(4))
	node.Send(77, numbered(5))
	expect(t, one, 3)
	expect(t, one, 5)
	expect(t, two, 4)
	expect(t, two, 5)
}

func TestSendOnUsesOneOfTheChannelsWhereASystemIsHeard(t *testing.T) {
	node := open(t, planner, "udpin:127.0.0.1:0", "tcpin:127.0.0.1:0")
	one := open(t, copter, "udpout:"+node.Links()[0].Bound)
	two := open(t, copter, "tcp:"+node.Links()[1].Bound)
	reach(t, one, node, 1)
	node.SendOn(reach(t, two, node, 2).Channel, copter.System, numbered(3))
	node.Send(copter.System, numbered(4))
	expect(t, one, 4)
	expect(t, two, 3)
	expect(t, two, 4)
}

func TestAMAVLink1PeerIsAnsweredInMAVLink1UntilItChanges(t *testing.T) {
	node := open(t, planner, "udpin:127.0.0.1:0")
	w := dial(t, node, 0)
	for _, c := range []struct {
		v1     bool
		to     uint8
		answer message.Message
		magic  byte
	}{
		{true, station.System, numbered(1), 0xfe},
		{true, 0, numbered(1), 0xfe},
		{true, station.System, count(fence, 0), 0xfd},
		{true, station.System, &common.MessageProtocolVersion{}, 0xfd},
		{false, 0, numbered(1), 0xfd},
	} {
		w.put((&mavlink.Encoder{From: station, V1: c.v1}).Encode(numbered(0)))
		expect(t, node, 0)
		if node.Send(c.to, c.answer); w.get()[0] != c.magic {
			t.Errorf("%+v: wrong version", c)
		}
	}
}

func TestEchoesAreDroppedButASecondPlannerIsHeard(t *testing.T) {
	node := open(t, planner, "udpin:127.0.0.1:0", "udpin:127.0.0.1:0")
	a, b := dial(t, node, 0), dial(t, node, 1)
	a.put(encode(copter, numbered(1)))
	expect(t, node, 1)
	node.Send(0, numbered(2))
	b.put(a.get(), encode(planner, numbered(3)))
	if p := expect(t, node, 3); p.From != planner {
		t.Errorf("from %v", p.From)
	}
}

func TestAClientThatDoesNotReadStallsNoOther(t *testing.T) {
	node := open(t, planner, "tcpin:127.0.0.1:0")
	stuck := dial(t, node, 0)
	stuck.put(encode(copter, numbered(1)))
	expect(t, node, 1)
	live := open(t, station, "tcp:"+node.Links()[0].Bound)
	reach(t, live, node, 2)
	bulky := &common.MessageV2Extension{Payload: [249]byte{248: 1}}
	for sent := 0; node.Links()[0].Dropped == 0; sent++ {
		if node.Send(copter.System, bulky); sent > 1_000_000 {
			t.Fatal("the queue has no end")
		}
	}
	node.Send(station.System, numbered(3))
	expect(t, live, 3)
}

func TestOldClientsMakeRoomForNewOnes(t *testing.T) {
	node := open(t, planner, "udpin:127.0.0.1:0")
	for i := range 200 {
		w := dial(t, node, 0)
		w.put(encode(station, numbered(i)))
		expect(t, node, i)
		node.Send(station.System, numbered(i))
		w.get()
	}
	if got := node.Links()[0].Channels; got > 32 {
		t.Errorf("%d channels", got)
	}
}

func TestTheTlogIsCappedAndKeepsTheLatest(t *testing.T) {
	const limit, total = 8000, 1000
	dir := t.TempDir()
	node := openConfig(t, mavlink.Config{
		Self: planner, Links: []mavlink.Link{link(t, "udpin:127.0.0.1:0")}, Tlog: filepath.Join(dir, "flight.tlog"), TlogMaxBytes: limit,
	})
	w := dial(t, node, 0)
	for i := range total {
		w.put(encode(copter, numbered(i)))
		expect(t, node, i)
	}
	node.Send(0, numbered(total))
	node.Close()
	var data []byte
	for _, name := range []string{"flight.1.tlog", "flight.tlog"} {
		part, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		data = append(data, part...)
	}
	reader := tlog.Reader{ByteReader: bytes.NewReader(data)}
	if err := reader.Initialize(); err != nil {
		t.Fatal(err)
	}
	var last *tlog.Entry
	for entry, err := reader.Read(); !errors.Is(err, io.EOF); entry, err = reader.Read() {
		if last = entry; err != nil {
			t.Fatal(err)
		}
	}
	if len(data) > limit || len(data) < limit/3 || last.Frame.GetSystemID() != planner.System {
		t.Errorf("%d bytes, ending in %+v", len(data), last.Frame)
	}
}

func TestTrafficGoesOnWhenNothingCanBeWritten(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "state")
	signed := link(t, "udpin:127.0.0.1:0")
	signed.Key = secret
	var logged bytes.Buffer
	node := openConfig(t, mavlink.Config{
		Self: planner, Links: []mavlink.Link{signed}, Log: slog.New(slog.NewTextHandler(&logged, nil)),
		Tlog: filepath.Join(dir, "flight.tlog"), TlogMaxBytes: 400, SigningState: filepath.Join(dir, "signing.json"),
	})
	if err := errors.Join(os.RemoveAll(dir), os.WriteFile(dir, nil, 0o600)); err != nil {
		t.Fatal(err)
	}
	w := dial(t, node, 0)
	for i := range 50 {
		w.put(sign(t, secret, station, stampNow()+uint64(i), numbered(i)))
		expect(t, node, i)
	}
	if node.Close(); strings.Count(logged.String(), "level=WARN") != 2 {
		t.Errorf("want one warning for each file, got\n%s", &logged)
	}
}
