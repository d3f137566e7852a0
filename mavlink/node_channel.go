package mavlink

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
)

const (
	outboxSize = 512
	// maxQueued is how long a frame may wait to be written. Its sender has
	// repeated or given up on an older one, and a late command is a danger.
	maxQueued = 2 * time.Second
	// maxChannels is the most clients of one listener.
	maxChannels = 32
)

// channel is one connection, one opening of a device, or one UDP peer.
type channel struct {
	link, number int
	key          *Key
	outbox       chan outgoing
	// end stops the channel, and says why.
	end context.CancelCauseFunc

	// Node.mu guards these.
	// encoders are by the component that is sent as.
	encoders map[uint8]*Encoder
	heard    map[uint8]presence
	heardAt  time.Time
	audience audience
}

// encoder begins its count anywhere. Two nodes with one address must not send the same
// frames, or each would take the other for its echo.
func (c *channel) encoder(from Address) *Encoder {
	if c.encoders[from.Component] == nil {
		c.encoders[from.Component] = &Encoder{From: from, sequence: uint8(rand.Uint32())}
	}
	return c.encoders[from.Component]
}

type outgoing struct {
	frame frame.Frame
	at    time.Time
}

// attach adds a channel to a link. It lasts as long as the returned context.
func (n *Node) attach(ctx context.Context, link int, write func([]byte) error) (context.Context, *channel) {
	c := &channel{link: link, outbox: make(chan outgoing, outboxSize), heard: map[uint8]presence{}, encoders: map[uint8]*Encoder{}}
	ctx, c.end = context.WithCancelCause(ctx)
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.states[link].Channels >= maxChannels {
		n.evict(link)
	}
	n.lastChannel++
	c.number, c.key = n.lastChannel, n.states[link].Link.Key
	n.channels = append(n.channels, c)
	n.states[link].Channels++
	n.workers.Go(func() {
		n.drain(ctx, c, write)
		n.mu.Lock()
		defer n.mu.Unlock()
		n.detach(c)
	})
	return ctx, c
}

// evict ends the channel of a link that has been quiet for longest, so that dead
// or idle clients never keep a live one out. n.mu is held.
func (n *Node) evict(link int) {
	var quietest *channel
	for _, c := range n.channels {
		if c.link == link && (quietest == nil || c.heardAt.Before(quietest.heardAt)) {
			quietest = c
		}
	}
	quietest.end(errors.New("too many clients"))
	n.detach(quietest)
}

// detach takes a channel out of the routes. n.mu is held.
func (n *Node) detach(c *channel) {
	if i := slices.Index(n.channels, c); i >= 0 {
		n.channels = slices.Delete(n.channels, i, i+1)
		n.states[c.link].Channels--
	}
}

// queue has a frame written to a channel, and reports whether there was room. n.mu is held.
func (n *Node) queue(now time.Time, c *channel, f frame.Frame) bool {
	select {
	case c.outbox <- outgoing{f, now}:
		return true
	default:
		n.states[c.link].Dropped++
		return false
	}
}

// drain writes a channel's frames until it ends.
func (n *Node) drain(ctx context.Context, c *channel, write func([]byte) error) {
	for {
		select {
		case <-ctx.Done():
			return
		case out := <-c.outbox:
			if time.Since(out.at) > maxQueued {
				n.update(c.link, func(s *LinkState) { s.Dropped++ })
			} else if err := write(marshal(out.frame)); err != nil {
				c.end(err)
				return
			}
		}
	}
}

// take decodes what a link read. It calls source for the channel only when a
// frame is good, so that noise and strangers never become UDP peers.
func (n *Node) take(ctx context.Context, link int, d *Decoder, data []byte, source func() *channel) {
	var key *Key
	n.update(link, func(s *LinkState) {
		s.Bytes += int64(len(data))
		key, d.foreign = s.Link.Key, len(n.states) > n.ownLinks
	})
	d.scan(data, func(r received) {
		if d.foreign {
			n.passOn(link, r.frame)
		}
		switch {
		case n.isGuest(link):
			n.noteGuest(source())
		case r.Message == nil:
		case key == nil:
			n.receive(ctx, source(), r)
		case key.signed(r.frame):
			select {
			case n.guard.inbox <- signedFrame{source(), r}:
			case <-ctx.Done():
			}
		default:
			n.reject(link, r, "it is not signed with this link's key")
		}
	})
}

// reject counts a frame that signing keeps out, and logs ever fewer of them.
func (n *Node) reject(link int, r received, why string) {
	if _, radio := r.Message.(*common.MessageRadioStatus); radio {
		return // radios cannot sign
	}
	var state LinkState
	n.update(link, func(s *LinkState) {
		s.Rejected++
		state = *s
	})
	if count := state.Rejected; count&(count-1) == 0 {
		n.log.Warn("ignored a frame: "+why, "link", state.Link.String(), "system", r.From.System, "so_far", count)
	}
}

// serveStream runs a connection or a device as a channel until it fails, and
// closes it. It calls attached once frames can be sent.
func (n *Node) serveStream(ctx context.Context, link int, stream io.ReadWriteCloser, attached func()) error {
	ctx, c := n.attach(ctx, link, func(b []byte) error {
		_, err := stream.Write(b)
		return err
	})
	attached()
	n.workers.Go(func() {
		var d Decoder
		buf := make([]byte, readSize(stream))
		for {
			count, err := stream.Read(buf)
			n.take(ctx, link, &d, buf[:count], func() *channel { return c })
			if err != nil {
				c.end(err)
				return
			}
		}
	})
	<-ctx.Done()
	stream.Close()
	if err := context.Cause(ctx); !errors.Is(err, io.EOF) {
		return err
	}
	return errors.New("the other end has gone")
}

// readSize is a buffer's size: what a read leaves of a datagram is lost.
func readSize(stream io.Reader) int {
	if _, datagrams := stream.(udpStream); datagrams {
		return maxDatagram
	}
	return 4096
}
