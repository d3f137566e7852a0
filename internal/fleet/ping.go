package fleet

import (
	"maps"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// Each channel is timed with TIMESYNC, whose stamp an autopilot sends back. All that
// hear one answer it, so it is sent once for each channel and not for each copter.

const (
	pingEvery = 3 * time.Second
	// firstPings is the pause while a copter on the channel has not answered one.
	firstPings = 400 * time.Millisecond
	// stampChannels is how many channels a stamp tells apart, in its lowest digits.
	stampChannels = 1000
)

// pinger is when each channel was last pinged, by its number.
type pinger struct {
	// epoch is what stamps count from. The wall clock of a Pi may jump.
	epoch    time.Time
	pingedAt map[int]time.Time
}

func (c *Coordinator) ping(k *copter) {
	p := &c.pinger
	for _, ch := range k.seen.source.channels {
		every := pingEvery
		if ch.trips == nil && c.since(ch.firstAt) < longestLag {
			every = firstPings
		}
		if c.since(ch.heardAt) < lingering && c.since(p.pingedAt[ch.number]) >= every {
			maps.DeleteFunc(p.pingedAt, func(_ int, at time.Time) bool { return c.since(at) > pingEvery })
			p.pingedAt[ch.number] = c.now
			stamp := c.since(p.epoch).Microseconds()*stampChannels + int64(ch.number%stampChannels)
			c.ports.SendOn(ch.number, 0, &common.MessageTimesync{Ts1: stamp})
		}
	}
}

// observeEcho times a channel by the answer to a ping that left by it.
func (c *Coordinator) observeEcho(k *copter, p mavlink.Packet) {
	const kept = 3
	m, ok := p.Message.(*common.MessageTimesync)
	if !ok || m.Tc1 == 0 || m.Ts1%stampChannels != int64(p.Channel%stampChannels) {
		return
	}
	if trip := c.since(c.pinger.epoch) - time.Duration(m.Ts1/stampChannels)*time.Microsecond; trip >= 0 && trip < 2*longestLag {
		ch := k.seen.source.channel(c.now, p.Channel)
		ch.trips, ch.echoedAt = append(ch.trips[max(0, len(ch.trips)-kept+1):], trip), c.now
	}
}
