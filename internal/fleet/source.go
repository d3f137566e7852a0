package fleet

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

const (
	// A channel that is silent for lingering gives way to another, and one that is
	// silent for forgotten is dropped.
	lingering = 2 * time.Second
	forgotten = 10 * time.Minute
	// A channel up to promptLag behind the quickest is as good as that, and over
	// longLag behind no copter can be steered by it. Over longestLag behind, it is not
	// the same copter that is heard there.
	promptLag  = 400 * time.Millisecond
	longLag    = 2 * time.Second
	longestLag = 30 * time.Second
)

// source is the channels on which a copter is heard.
// A frame that a radio delayed, or that took the slower of two links, would look like
// a pilot changing the mode back. A copy of a command that took it would act late.
type source struct {
	channels []*channel
	// current is the one that is believed, and spoken the one that we send by.
	current, spoken *channel
	// answeredAt is when a parameter last came, which shows that spoken gets through.
	answeredAt time.Time
}

type channel struct {
	number   int
	sequence uint8
	// sinceBeat is how many frames the latest is ahead of the latest heartbeat.
	sinceBeat int
	heardAt   time.Time
	// fixAt is when a position last came by it, and uptime the copter's clock in that.
	fixAt  time.Time
	uptime time.Duration
	// lag is how far it is behind the quickest, on the copter's clock, once it is timed.
	lag   time.Duration
	timed bool
}

// arrival is how a packet stands to those before it.
type arrival int

const (
	inOrder     arrival = iota
	reconnected         // in order, and the first by a channel that has taken over
	overtaken           // a little late: it may answer a question, but is no news
	stale               // by a channel that lags
)

func (s *source) admit(now time.Time, p mavlink.Packet, clockRate float64) arrival {
	// Half of all sequence numbers count as behind. A router may merge two links.
	const behind = 128
	ch := s.channel(now, p.Channel)
	_, isBeat := p.Message.(*common.MessageHeartbeat)
	if late := ch.sequence - p.Sequence; now.Sub(ch.heardAt) >= lingering || late >= behind {
		ch.sinceBeat += int(p.Sequence - ch.sequence)
		if ch.sequence, ch.heardAt = p.Sequence, now; isBeat {
			ch.sinceBeat = 0
		}
	} else if isBeat && int(late) < ch.sinceBeat {
		ch.sinceBeat = int(late) // a takeover must not wait for a heartbeat that is in order
	} else {
		return overtaken
	}
	switch m := p.Message.(type) {
	case *common.MessageGlobalPositionInt:
		s.time(now, ch, time.Duration(m.TimeBootMs)*time.Millisecond, clockRate)
	case *common.MessageParamValue:
		s.answeredAt = now
	}
	switch was := s.current; {
	case was == ch:
		return inOrder
	case was == nil:
		s.current, s.spoken = ch, ch
		return inOrder
	case ch.timed && ch.lag+promptLag < was.lag,
		// One that lags must first have told all that is known already.
		now.Sub(was.heardAt) >= lingering && now.Sub(was.heardAt) > ch.lag:
		s.current, s.spoken = ch, ch
		return reconnected
	case ch == s.spoken:
		return overtaken
	}
	return stale
}

func (s *source) channel(now time.Time, number int) *channel {
	if i := slices.IndexFunc(s.channels, func(ch *channel) bool { return ch.number == number }); i >= 0 {
		return s.channels[i]
	}
	ch := &channel{number: number}
	s.channels = append(slices.DeleteFunc(s.channels, func(old *channel) bool { return now.Sub(old.heardAt) > forgotten }), ch)
	return ch
}

// time sets the clock in a position against the latest by the current channel. A
// channel that is left alone shows only how much it catches up.
func (s *source) time(now time.Time, ch *channel, uptime time.Duration, clockRate float64) {
	const recent = time.Second
	switch cur := s.current; {
	case cur == ch:
		if gained := uptime - ch.uptime - now.Sub(ch.fixAt); ch.lag > 0 && gained.Abs() < longestLag {
			ch.lag = max(0, ch.lag-gained)
		}
	case cur != nil && now.Sub(cur.fixAt) <= recent:
		// The current channel's clock has run on since, and so at least must this one's have.
		since := time.Duration(float64(now.Sub(cur.fixAt)) * clockRate)
		if behind := cur.uptime + since - uptime; behind.Abs() < longestLag {
			ch.lag, cur.lag = max(0, behind), max(0, -behind)
			ch.timed, cur.timed = true, true
		}
	}
	ch.fixAt, ch.uptime = now, uptime
}

// lag is how old all news of the copter is, beyond what its best link took.
func (s *source) lag() time.Duration {
	if s.current == nil {
		return 0
	}
	return s.current.lag
}

func (s *source) lagging() bool { return s.lag() > longLag }

// untimed reports whether a second channel is alive, and has brought no position lately.
func (s *source) untimed(now time.Time) bool {
	const every = 5 * time.Second
	return slices.ContainsFunc(s.channels, func(ch *channel) bool {
		return ch != s.current && now.Sub(ch.heardAt) < lingering && now.Sub(ch.fixAt) > every
	})
}

// watchAnswers moves our speaking to the next channel that is prompt when the polling
// of parameters goes unanswered. A link may carry frames one way only.
func (s *source) watchAnswers(now time.Time) {
	const patience = 4 * time.Second
	if len(s.channels) < 2 || now.Sub(s.answeredAt) < patience {
		return
	}
	s.answeredAt = now
	from := slices.Index(s.channels, s.spoken)
	for i := range s.channels {
		if ch := s.channels[(from+1+i)%len(s.channels)]; ch == s.current || ch.timed && ch.lag <= promptLag && now.Sub(ch.heardAt) < lingering {
			s.spoken = ch
			return
		}
	}
}

// sendTo passes a message to a copter by one channel. Copies that took two could
// arrive out of turn.
func (c *Coordinator) sendTo(k *copter, m message.Message) {
	if ch := k.seen.source.spoken; ch != nil {
		c.ports.SendOn(ch.number, uint8(k.id), m)
	}
}
