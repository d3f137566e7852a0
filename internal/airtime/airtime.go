// Package airtime shares out the channels that are too slow for all that there is to send.
// It does no I/O and reads no clock.
//
// Nothing is queued here, since a frame that has waited may no longer be right. Orders
// and heartbeats are sent at once. Everything larger asks first, and is admitted only
// while the channel has room, so that an order never finds a radio's buffer full.
package airtime

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

// Class is a kind of traffic. Each gives way to those before it.
type Class int

// The classes. Order and routine traffic never ask.
const (
	order Class = iota
	transfer
	// Replication is what one planner tells the others, but for its beacons.
	Replication
	// Console is what keeps an operator informed: the feed and its reports.
	Console
	routine
	classes
)

const (
	// FrameBytes is what a frame is taken to cost, unless it carries a payload of bulk. The
	// usual ones are within a half of that, and the capacity is learnt in the same measure.
	FrameBytes = 40
	// A channel counts for broadcasts until it has been silent for quiet, and is dropped after forgotten.
	quiet, forgotten = 10 * time.Second, time.Minute
)

// Budget is what is known of each channel. The zero value is ready, and is safe for
// concurrent use. Channels are numbered as in a mavlink.Packet.
type Budget struct {
	mu       sync.Mutex
	channels []*channel
}

// Heard counts a packet, whomever it is for, and takes in a radio's report on itself.
func (b *Budget) Heard(now time.Time, p mavlink.Packet) {
	b.mu.Lock()
	defer b.mu.Unlock()
	c := b.find(now, p.Channel)
	if status, is := p.Message.(*common.MessageRadioStatus); is {
		c.heedRadio(now, status.Txbuf)
		return
	}
	c.heardAt, c.systems[p.From.System] = now, true
	c.count(now, p.From.System, p.Message)
	c.review(now)
}

// Sent counts a message for a system, or for all given 0, on one channel or, given 0, on
// those where the system was heard. What Admit has let through is counted already.
func (b *Budget) Sent(now time.Time, number int, system uint8, m message.Message) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, c := range b.channels {
		if c.number == number || number == 0 && (system == 0 || c.systems[system]) {
			c.count(now, system, m)
		}
	}
}

// Timed takes the round trip of a ping that a copter has answered.
func (b *Budget) Timed(now time.Time, number int, system uint8, trip time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.find(now, number).timed(now, system, trip)
}

// Share is a copter's part of a channel.
type Share struct {
	// BytesPerS is what it may take with its telemetry and the questions that it is asked in
	// passing. It is +Inf on a channel that is not slow, and for the copter that carries us.
	BytesPerS float64
	// Copters is how many contend for the channel, or 0 if that is not slow.
	Copters int
}

// Share returns that of the copter with a system id.
func (b *Budget) Share(now time.Time, number int, system uint8) Share {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.find(now, number).share(system)
}

// Turn is a copter's wish to begin a transfer.
type Turn struct {
	// System is 0 for questions that all copters answer.
	System uint8
	// BytesPerS is what the transfer will take.
	BytesPerS float64
	// Slack is how long the copter can do without it.
	Slack time.Duration
}

// Begin reports whether a transfer may begin now. One that may not is asked for again at
// least every 50 ms, or loses its place. The copter with the least slack goes first.
func (b *Budget) Begin(now time.Time, number int, t Turn) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.find(now, number).begin(now, t)
}

// Frame is one frame of bulk.
type Frame struct {
	Class Class
	Bytes int
	// LeastBytesPerS is what its class gets however busy the channel is. The default is 250.
	LeastBytesPerS float64
}

// Admit reports whether a frame may be sent now on a channel, or on all given 0, and counts it if so.
func (b *Budget) Admit(now time.Time, number int, f Frame) bool {
	const trickle = 250
	b.mu.Lock()
	defer b.mu.Unlock()
	f.LeastBytesPerS = cmp.Or(f.LeastBytesPerS, trickle)
	used := slices.DeleteFunc(slices.Clone(b.channels), func(c *channel) bool {
		return c.number != number && (number != 0 || now.Sub(c.heardAt) > quiet)
	})
	if slices.ContainsFunc(used, func(c *channel) bool { return now.Before(c.nextAt[f.Class]) }) {
		return false
	}
	for _, c := range used {
		c.admit(now, f)
	}
	return true
}

func (b *Budget) find(now time.Time, number int) *channel {
	for _, c := range b.channels {
		if c.number == number {
			return c
		}
	}
	c := &channel{number: number, heardAt: now, capacity: capacity{bytesPerS: radioBytesPerS}}
	b.channels = append(slices.DeleteFunc(b.channels, func(old *channel) bool { return now.Sub(old.heardAt) > forgotten }), c)
	return c
}
