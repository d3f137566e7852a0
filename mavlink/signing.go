package mavlink

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"log/slog"
	"math/rand/v2"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// Signing timestamps count 10 µs from the start of 2015.
const (
	stampEpochMicros = 1_420_070_400_000_000
	stampsPerSecond  = 100_000
	// staleAfter is how far a sender's first frame may be behind our own time.
	staleAfter = 60 * stampsPerSecond
	// The leases are how far the file's marks are put ahead of the traffic. That is
	// the time between writes, and the longest that a crash shuts a sender out.
	// Orders are rare and urgent. Telemetry never stops, and autopilots move their
	// time up to ours as soon as they hear us.
	orderLease = 1 * stampsPerSecond
	otherLease = 20 * stampsPerSecond
)

func stampOf(t time.Time) uint64 { return uint64(max(t.UnixMicro()-stampEpochMicros, 0) / 10) }

// guard keeps replayed frames out.
//
// While it runs, each sender's timestamps must rise. For a restart, it writes
// ahead: a frame is passed on only when the file holds a mark at or above its
// timestamp, and after a restart nothing at or below the mark is taken. So there
// is no moment at which a crash leaves a frame that can be played again.
type guard struct {
	path  string
	log   *slog.Logger
	inbox chan signedFrame
	// linkID is the signing link id of link 0. It is kept in the file, so that our
	// own frames are known when they are played back to us.
	linkID atomic.Uint32
	// own is the latest timestamp that was sent or taken. With no clock it still
	// rises, from the file and from the peers.
	own atomic.Uint64

	// These belong to the goroutine of watchSigned.
	streams map[streamID]*stream
	ownMark uint64
	failing bool
	// formerID is the link id that was ours up to the timestamp formerUntil.
	formerID    uint8
	formerUntil uint64
}

type signedFrame struct {
	channel *channel
	received
}

// streamID names one sender's run of timestamps. It leaves out our link, so that
// a frame from one link cannot be replayed on another.
type streamID struct {
	// Key tells keys apart without giving them away.
	Key       uint32 `json:"key"`
	System    uint8  `json:"system"`
	Component uint8  `json:"component"`
	LinkID    uint8  `json:"link_id"`
}

// marks are a timestamp for orders, and one for all other frames.
type marks struct {
	Orders uint64 `json:"orders"`
	Others uint64 `json:"others"`
}

func (m *marks) of(order bool) *uint64 {
	if order {
		return &m.Orders
	}
	return &m.Others
}

type stream struct {
	// taken is what may have been passed on, and saved what the file says.
	taken, saved marks
	// latest is the last timestamp of this run, or 0.
	latest uint64
}

// isOrder says whether a message is part of a command, a transfer or the
// parameter protocol: one with a target, less the chatter of time and reports.
func isOrder(m message.Message) bool {
	switch m.(type) {
	case *common.MessageV2Extension, *common.MessageTimesync, *common.MessagePing, *common.MessageRequestDataStream,
		*common.MessageManualControl, *common.MessageRcChannelsOverride:
		return false
	}
	return reflect.Indirect(reflect.ValueOf(m)).FieldByName("TargetSystem").IsValid()
}

// raise lifts our own time to at least stamp, and by at least step, and returns it.
func (g *guard) raise(stamp, step uint64) uint64 {
	for {
		old := g.own.Load()
		if next := max(old+step, stamp); g.own.CompareAndSwap(old, next) {
			return next
		}
	}
}

func (g *guard) seal(now time.Time, key *Key, link int) *seal {
	return &seal{key: key, linkID: uint8(g.linkID.Load()) + uint8(link), stamp: g.raise(stampOf(now), 1)}
}

// sealed says whether a frame from our own address was signed by us, however long ago. One with
// our link id and a time that we have not reached is from a node whose file is a copy of ours, as
// on cloned cards. Receivers would take the two for one sender, so we take another id.
func (g *guard) sealed(f *frame.V2Frame, links int) bool {
	id, own := uint8(g.linkID.Load()), g.own.Load()
	if int(f.SignatureLinkID-id) >= links {
		return int(f.SignatureLinkID-g.formerID) < links && f.SignatureTimestamp <= g.formerUntil
	}
	if f.SignatureTimestamp > own {
		g.formerID, g.formerUntil = id, own
		g.linkID.Store(uint32(id + uint8(links+rand.IntN(max(1, 256-2*links)))))
		g.renew()
	}
	return f.SignatureTimestamp <= own
}

// admit says whether a well-signed frame is new, and if so makes sure that it
// will never be again.
func (g *guard) admit(now time.Time, key *Key, f *frame.V2Frame, order bool) bool {
	sum := sha256.Sum256(key[:])
	id := streamID{binary.BigEndian.Uint32(sum[:]), f.SystemID, f.ComponentID, f.SignatureLinkID}
	s := cmp.Or(g.streams[id], &stream{})
	stamp := f.SignatureTimestamp
	if stamp <= s.latest || stamp <= *s.taken.of(order) || s.latest == 0 && stamp+staleAfter < g.raise(stampOf(now), 0) {
		return false
	}
	g.streams[id], s.latest, *s.taken.of(order) = s, stamp, stamp
	g.raise(stamp, 0)
	if stamp > *s.saved.of(order) {
		if order {
			s.saved.Orders = stamp + orderLease
		}
		g.renew()
	}
	return true
}

// renew moves the marks ahead of every sender that is talking, and writes them.
func (g *guard) renew() {
	for _, s := range g.streams {
		if s.latest != 0 {
			s.saved.Others = max(s.saved.Others, s.latest+otherLease)
		}
	}
	g.ownMark = g.own.Load() + otherLease
	g.save()
}

// close writes the marks as they truly are, so that a clean restart shuts no one out.
func (g *guard) close() {
	for _, s := range g.streams {
		s.saved = s.taken
	}
	g.ownMark = g.own.Load()
	g.save()
}

// watchSigned passes on the signed frames that are new. It is apart from the
// readers because it may wait for the disk.
func (n *Node) watchSigned(ctx context.Context) {
	g := n.guard
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if g.own.Load()+2*stampsPerSecond > g.ownMark {
				g.renew()
			}
		case in := <-g.inbox:
			f := in.frame.(*frame.V2Frame)
			switch {
			case in.From.System == n.self.System && n.sendsAs(in.From) && g.sealed(f, len(n.states)):
			case g.admit(time.Now(), in.channel.key, f, isOrder(in.Message)):
				n.receive(ctx, in.channel, in.received)
			default:
				n.reject(in.channel.link, in.received, "it is a repeat, or its sender's clock is behind")
			}
		}
	}
}
