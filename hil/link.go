package hil

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

// Link describes a radio, which treats both directions alike. The zero Link is perfect.
type Link struct {
	// Loss and Duplication are the chances, from 0 to 1, for each frame.
	Loss, Duplication float64
	// Each frame takes Delay and up to Jitter more, which reorders frames.
	Delay, Jitter time.Duration
	// BytesPerS limits the rate, unless it is 0: 5760 is 57,600 baud. A frame
	// that would wait for over two seconds is dropped.
	BytesPerS int
	// Cut loses every frame, those on their way too.
	Cut bool
}

const longestBacklog = 2 * time.Second

// transit is a frame on its way.
type transit struct {
	mavlink.Packet
	// origin is the party that sent it, whoever has passed it on since.
	origin int
	sentAt time.Time
	due    time.Duration
}

// route is both directions of one link to a copter.
type route struct {
	up, down channel
	// link is the Link of the packets that come by it. Their Channel is one more.
	link int
}

func newRoute(link int, seed, stream uint64) route {
	return route{
		up:   channel{random: rand.New(rand.NewPCG(seed, 2*stream))},
		down: channel{random: rand.New(rand.NewPCG(seed, 2*stream+1))},
		link: link,
	}
}

// channel is one direction of a link.
type channel struct {
	random *rand.Rand
	// queue is in the order of arrival.
	queue     []transit
	busyUntil time.Duration
}

func (c *channel) put(l Link, now time.Duration, t transit) {
	if l.Cut {
		return
	}
	t.due = now
	if l.BytesPerS > 0 {
		if c.busyUntil-now > longestBacklog {
			return
		}
		t.due = max(now, c.busyUntil) + time.Duration(frameBytes(t.Message))*time.Second/time.Duration(l.BytesPerS)
		c.busyUntil = t.due
	}
	if c.random.Float64() < l.Loss {
		return
	}
	c.schedule(l, t)
	if c.random.Float64() < l.Duplication {
		c.schedule(l, t)
	}
}

func (c *channel) schedule(l Link, t transit) {
	t.due += l.Delay + time.Duration(c.random.Float64()*float64(l.Jitter))
	i := len(c.queue)
	for i > 0 && c.queue[i-1].due > t.due {
		i--
	}
	c.queue = slices.Insert(c.queue, i, t)
}

// deliver hands over the frames that have arrived.
func (c *channel) deliver(l Link, now time.Duration, to func(transit)) {
	if l.Cut {
		c.queue = c.queue[:0]
	}
	n := 0
	for ; n < len(c.queue) && c.queue[n].due <= now; n++ {
		to(c.queue[n])
	}
	c.queue = slices.Delete(c.queue, 0, n)
}

// payloadBytes caches sizes by message id, since encoding is slow.
var payloadBytes sync.Map

// frameBytes is the size of an unsigned MAVLink 2 frame, taking the base fields
// as full and the extensions as empty.
func frameBytes(m message.Message) int {
	const overhead = 12
	if raw, ok := m.(*message.MessageRaw); ok {
		return overhead + len(raw.Payload)
	}
	if size, ok := payloadBytes.Load(m.GetID()); ok {
		return overhead + size.(int)
	}
	codec := message.ReadWriter{Message: m}
	if err := codec.Initialize(); err != nil {
		return overhead
	}
	size := len(codec.Write(m, false).Payload)
	payloadBytes.Store(m.GetID(), size)
	return overhead + size
}
