package mavlink

import (
	"context"
	"reflect"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	// routeLife is how long a system counts as present on a channel, when it has
	// been heard on another since.
	routeLife = 5 * time.Second
	// echoLife is how long a frame that was sent is recognised if it comes back, which
	// an autopilot that is on two links does by the slower too.
	echoLife  = 20 * time.Second
	maxEchoes = 4096
)

// presence is when a system was last heard on a channel, and in which version.
type presence struct {
	at time.Time
	v1 bool
}

// Send passes a message to the channels where a system is heard, or to all when
// it is 0 or unknown. A text for all goes to each ground station by one channel. It
// never blocks: a channel that cannot keep up loses frames.
func (n *Node) Send(system uint8, m message.Message) {
	now := time.Now()
	n.mu.Lock()
	defer n.mu.Unlock()
	if _, isText := m.(*common.MessageStatustext); isText && system == 0 {
		n.send(now, n.self, system, m, func(c *channel) bool { return !n.wouldRepeat(now, c) })
		return
	}
	var latest time.Time
	for _, c := range n.channels {
		if at := c.heard[system].at; at.After(latest) {
			latest = at
		}
	}
	n.send(now, n.self, system, m, func(c *channel) bool {
		at := c.heard[system].at
		return at.Equal(latest) || now.Sub(at) <= routeLife
	})
}

// SendOn is Send on one channel only, numbered as in Packet. It is for a system
// that is also heard on a link so slow that a copy sent there would do harm.
func (n *Node) SendOn(number int, system uint8, m message.Message) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.send(time.Now(), n.self, system, m, func(c *channel) bool { return c.number == number })
}

// BroadcastAs sends a message to all, as another component of the node's system.
func (n *Node) BroadcastAs(component uint8, m message.Message) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.components[component] = true
	n.send(time.Now(), Address{n.self.System, component}, 0, m, func(*channel) bool { return true })
}

// sendsAs reports whether the node has sent from an address, or is about to.
func (n *Node) sendsAs(a Address) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return a == n.self || a.System == n.self.System && n.components[a.Component]
}

func (n *Node) send(now time.Time, from Address, system uint8, m message.Message, chosen func(*channel) bool) {
	recorded := false
	for _, c := range n.channels {
		if n.isGuest(c.link) || !chosen(c) {
			continue
		}
		encoder := c.encoder(from)
		encoder.V1 = c.wantsV1(system) && !needsV2(m)
		var s *seal
		if c.key != nil {
			s = n.guard.seal(now, c.key, c.link)
		}
		f := encoder.frame(m, s)
		if f == nil {
			n.log.Error("cannot send a message that is not of the common dialect", "id", m.GetID())
			return
		}
		if !n.queue(now, c, f) {
			continue
		}
		n.echoes.add(now, f)
		if !recorded {
			n.recorder.add(now, f)
			recorded = true
		}
	}
}

// wantsV1 says whether a message for a system, or for all, must be MAVLink 1.
func (c *channel) wantsV1(system uint8) bool {
	if p, known := c.heard[system]; known {
		return p.v1
	}
	for _, p := range c.heard {
		if p.v1 && c.heardAt.Sub(p.at) <= routeLife {
			return true
		}
	}
	return false
}

// needsV2 says whether m is about a fence or rally points. MAVLink 1 has no field
// to say so, and the peer would take it to be about its mission.
func needsV2(m message.Message) bool {
	kind := reflect.Indirect(reflect.ValueOf(m)).FieldByName("MissionType")
	return kind.IsValid() && !kind.IsZero()
}

// receive takes a frame whose checksum is good, and whose signature is, if it needs one.
func (n *Node) receive(ctx context.Context, c *channel, r received) {
	now := time.Now()
	if n.isEcho(now, r) {
		return
	}
	n.mu.Lock()
	n.states[c.link].Frames++
	// A radio reports on itself in MAVLink 1, whatever it carries.
	if _, radio := r.Message.(*common.MessageRadioStatus); !radio && r.From.System != 0 {
		_, v1 := r.frame.(*frame.V1Frame)
		c.heard[r.From.System], c.heardAt = presence{now, v1}, now
		c.audience.note(now, n.self, r.Packet)
	}
	n.mu.Unlock()
	n.recorder.add(now, r.frame)
	r.Link, r.Channel = c.link, c.number
	select {
	case n.inbox <- r.Packet:
	case <-ctx.Done():
	}
}

func (n *Node) isEcho(now time.Time, r received) bool {
	if r.From.System != n.self.System {
		return false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.echoes.has(now, r.frame)
}

// echoes remembers the frames that were sent lately. Routers and autopilots pass
// frames on unchanged, so one that comes back by another link is known too.
type echoes struct {
	newer, older map[fingerprint]struct{}
	turnedAt     time.Time
}

type fingerprint struct {
	id       uint32
	checksum uint16
	sequence uint8
}

func fingerprintOf(f frame.Frame) fingerprint {
	return fingerprint{f.GetMessage().GetID(), f.GetChecksum(), f.GetSequenceNumber()}
}

func (e *echoes) age(now time.Time) {
	since := now.Sub(e.turnedAt)
	if since < echoLife && len(e.newer) < maxEchoes {
		return
	}
	e.older, e.newer, e.turnedAt = e.newer, map[fingerprint]struct{}{}, now
	if since >= 2*echoLife {
		e.older = nil
	}
}

func (e *echoes) add(now time.Time, f frame.Frame) {
	e.age(now)
	e.newer[fingerprintOf(f)] = struct{}{}
}

func (e *echoes) has(now time.Time, f frame.Frame) bool {
	e.age(now)
	_, inNewer := e.newer[fingerprintOf(f)]
	_, inOlder := e.older[fingerprintOf(f)]
	return inNewer || inOlder
}
