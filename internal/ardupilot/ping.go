package ardupilot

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

func (a *Autopilot) ping() {
	p := &a.station.pinger
	if p.pingedAt == nil {
		*p = pinger{epoch: a.now().Add(-time.Second), pingedAt: map[int]time.Time{}}
	}
	for _, ch := range a.channels.all {
		every := pingEvery
		if ch.trips == nil && a.since(ch.firstAt) < longestLag {
			every = a.pace.spread(firstPings)
		}
		if a.since(ch.heardAt) < lingering && a.since(p.pingedAt[ch.number]) >= every {
			maps.DeleteFunc(p.pingedAt, func(_ int, at time.Time) bool { return a.since(at) > pingEvery })
			p.pingedAt[ch.number] = a.now()
			stamp := a.since(p.epoch).Microseconds()*stampChannels + int64(ch.number%stampChannels)
			a.station.SendOn(ch.number, 0, &common.MessageTimesync{Ts1: stamp})
		}
	}
}

// timeEcho times a channel by the answer to a ping that left by it.
func (a *Autopilot) timeEcho(p mavlink.Packet) {
	const kept = 3
	m, ok := p.Message.(*common.MessageTimesync)
	if !ok || m.Tc1 == 0 || m.Ts1%stampChannels != int64(p.Channel%stampChannels) {
		return
	}
	if trip := a.since(a.station.pinger.epoch) - time.Duration(m.Ts1/stampChannels)*time.Microsecond; trip >= 0 && trip < 2*longestLag {
		ch := a.channels.find(a.now(), p.Channel)
		ch.trips, ch.echoedAt = append(ch.trips[max(0, len(ch.trips)-kept+1):], trip), a.now()
		a.station.Airtime.Timed(a.now(), p.Channel, p.From.System, trip)
	}
}
