package ardupilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

const (
	// A channel that is silent for lingering gives way to another, and one that is
	// silent for forgotten is dropped.
	lingering = 2 * time.Second
	forgotten = 10 * time.Minute
	// No copter can be steered by a channel whose round trip is over longTrip, and
	// nothing is expected by one after longestLag.
	longTrip   = 4500 * time.Millisecond
	longestLag = 30 * time.Second
)

// channels are those on which a copter is heard. Only the quickest is believed and
// spoken by. A frame that took a slower one would look like a pilot changing the mode
// back, and a copy of a command that took it would act late.
type channels struct {
	all     []*channel
	current *channel
	// wary is set after a restart, until a channel is timed. What it brings before
	// then may be older than the saved state.
	wary bool
}

type channel struct {
	number           int
	firstAt, heardAt time.Time
	sequence         uint8
	// sinceBeat is how many frames the latest is ahead of the latest heartbeat.
	sinceBeat int
	// trips are the latest round trips, of which the last ended at echoedAt.
	trips    []time.Duration
	echoedAt time.Time
}

// arrival is how a packet stands to those before it.
type arrival int

const (
	inOrder     arrival = iota
	reconnected         // in order, and the first by a channel that has taken over
	overtaken           // a little late: it may answer a question, but is no news
	stale               // by a channel that is not believed
)

func (s *channels) admit(now time.Time, p mavlink.Packet) arrival {
	ch := s.find(now, p.Channel)
	news := ch.admit(now, p)
	switch was := s.current; {
	case s.wary && ch.trips == nil && now.Sub(ch.firstAt) < longestLag:
		return stale
	case was == nil || was == ch:
		if s.current, s.wary = ch, false; news {
			return inOrder
		}
		return overtaken
	case news && ch.displaces(now, was):
		s.current = ch
		return reconnected
	}
	return stale
}

func (s *channels) find(now time.Time, number int) *channel {
	if i := slices.IndexFunc(s.all, func(ch *channel) bool { return ch.number == number }); i >= 0 {
		return s.all[i]
	}
	ch := &channel{number: number, firstAt: now}
	s.all = append(slices.DeleteFunc(s.all, func(old *channel) bool { return now.Sub(old.heardAt) > forgotten }), ch)
	return ch
}

// admit reports whether a packet is newer than all before it. A heartbeat need only be
// newer than the last one, so that no takeover waits to be seen.
func (ch *channel) admit(now time.Time, p mavlink.Packet) (news bool) {
	const behind = 128 // half of all sequence numbers, since a router may merge two links
	_, isBeat := p.Message.(*common.MessageHeartbeat)
	late := int(ch.sequence - p.Sequence)
	if late >= behind || now.Sub(ch.heardAt) >= lingering {
		ch.sinceBeat += int(p.Sequence - ch.sequence)
		ch.sequence, ch.heardAt, late, news = p.Sequence, now, 0, true
	}
	if isBeat && (news || late < ch.sinceBeat) {
		ch.sinceBeat, news = late, true
	}
	return news
}

// displaces reports whether a channel should take the place of the current one.
func (ch *channel) displaces(now time.Time, current *channel) bool {
	const clearly, quick, oneWay = 400 * time.Millisecond, time.Second, 4 * pingEvery
	trip := ch.roundTrip()
	if ch.trips == nil {
		trip = longestLag
	}
	switch {
	case now.Sub(current.heardAt) >= lingering:
		return now.Sub(current.heardAt) > trip // it must first have told all that is known
	case now.Sub(ch.echoedAt) > oneWay:
		return false
	case current.trips == nil || trip < quick && now.Sub(current.echoedAt) > oneWay:
		return true
	}
	return trip+clearly < current.roundTrip()
}

// roundTrip is the least of the latest, so that a passing queue does not count.
func (ch *channel) roundTrip() time.Duration {
	if ch == nil || ch.trips == nil {
		return 0
	}
	return slices.Min(ch.trips)
}
