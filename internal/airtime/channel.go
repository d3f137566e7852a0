package airtime

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

const (
	// These are the parts of a slow channel that the copters' telemetry may take, and one class of bulk.
	telemetryShare, bulkShare = 0.5, 0.35
	// giveWay is how long after an order the other classes wait.
	giveWay = time.Second
	// A class is under way while it takes busyBytesPerS. The odd item that is read takes less.
	busyBytesPerS = 150
	// tick is the longest time between two askings, and lapse that after which a turn is given up.
	tick, lapse = 50 * time.Millisecond, 300 * time.Millisecond
)

// channel is the traffic of one channel, in both directions together.
type channel struct {
	number  int
	heardAt time.Time
	systems [256]bool
	capacity

	// loads are the bytes a second of each class, as of loadsAt. They fade by e each second.
	loads     [classes]float64
	loadsAt   time.Time
	orderedAt time.Time
	waiting   []waiter
	// nextAt is when the next frame of a class of bulk may go.
	nextAt [classes]time.Time
}

// waiter is a turn that was first asked for at since, and last at askedAt.
type waiter struct {
	Turn
	since, askedAt time.Time
}

// classify tells what a message is part of, and what it costs. Others' bulk counts as routine.
func classify(m message.Message) (Class, int) {
	const envelopeBytes = 17
	switch m := m.(type) {
	case *common.MessageCommandLong:
		if m.Command != common.MAV_CMD_SET_MESSAGE_INTERVAL && m.Command != common.MAV_CMD_REQUEST_MESSAGE {
			return order, FrameBytes
		}
	case *common.MessageCommandInt, *common.MessageSetMode:
		return order, FrameBytes
	case *common.MessageMissionItem, *common.MessageMissionItemInt, *common.MessageMissionRequest, *common.MessageMissionRequestInt:
		return transfer, FrameBytes
	case *common.MessageV2Extension:
		return routine, envelopeBytes + len(bytes.TrimRight(m.Payload[:], "\x00"))
	case *common.MessageTunnel:
		return routine, envelopeBytes + int(m.PayloadLength)
	}
	return routine, FrameBytes
}

func (c *channel) count(now time.Time, system uint8, m message.Message) {
	if c.wired(system) {
		return
	}
	class, bytes := classify(m)
	if class == order {
		c.orderedAt = now
	}
	c.fade(now)
	c.loads[class] += float64(bytes)
}

func (c *channel) fade(now time.Time) {
	if passed := now.Sub(c.loadsAt); passed > 0 {
		left := math.Exp(-passed.Seconds())
		for class := range c.loads {
			c.loads[class] *= left
		}
		c.loadsAt = now
	}
}

func (c *channel) load(now time.Time) (bytesPerS float64) {
	c.fade(now)
	for _, part := range c.loads {
		bytesPerS += part
	}
	return bytesPerS
}

func (c *channel) share(system uint8) Share {
	s := Share{BytesPerS: math.Inf(1)}
	for _, k := range c.copters {
		if c.slow() && !c.wired(k.system) {
			s.Copters++
		}
	}
	if c.slow() && !c.wired(system) {
		s.BytesPerS = telemetryShare * c.bytesPerS / float64(max(1, s.Copters))
	}
	return s
}

// outranked reports whether a class before the given one is under way or waits.
func (c *channel) outranked(now time.Time, class Class) bool {
	c.fade(now)
	c.waiting = slices.DeleteFunc(c.waiting, func(w waiter) bool { return now.Sub(w.askedAt) > lapse })
	return now.Sub(c.orderedAt) < giveWay || class > transfer && len(c.waiting) > 0 ||
		slices.ContainsFunc(c.loads[transfer:class], func(bytesPerS float64) bool { return bytesPerS >= busyBytesPerS })
}

// begin lets a transfer begin if it fits beside the telemetry and the other transfers, or if
// there is no other. Bulk gives way to it. Each waits for a tick, so that all have asked.
func (c *channel) begin(now time.Time, t Turn) bool {
	if !c.slow() || c.wired(t.System) {
		return true
	}
	outranked := c.outranked(now, transfer)
	i := slices.IndexFunc(c.waiting, func(w waiter) bool { return w.System == t.System })
	if i < 0 {
		i, c.waiting = len(c.waiting), append(c.waiting, waiter{since: now})
	}
	c.waiting[i].Turn, c.waiting[i].askedAt = t, now
	first := slices.MinFunc(c.waiting, func(a, b waiter) int { return cmp.Compare(a.Slack, b.Slack) })
	fits := c.loads[transfer] < busyBytesPerS || !c.backedUp(now) && c.loads[routine]+c.loads[transfer]+t.BytesPerS <= c.bytesPerS
	if outranked || !fits || first.System != t.System || now.Sub(first.since) < tick {
		return false
	}
	// That fades as the transfer's own traffic is counted.
	c.loads[transfer] += t.BytesPerS
	c.waiting = slices.Delete(c.waiting, i, i+1)
	return true
}

// admit counts a frame of bulk, and sets when the next may go. A console gives way on any
// channel, since it may be behind a radio that no copter is timed through.
func (c *channel) admit(now time.Time, f Frame) {
	bytesPerS := math.Inf(1)
	switch {
	case (c.slow() || f.Class == Console) && c.outranked(now, f.Class), c.backedUp(now):
		bytesPerS = 0
	case c.slow():
		bytesPerS = min(c.bytesPerS-c.load(now)+c.loads[f.Class], bulkShare*c.bytesPerS)
	}
	c.fade(now)
	c.loads[f.Class] += float64(f.Bytes)
	next := &c.nextAt[f.Class]
	if earliest := now.Add(-tick); next.Before(earliest) {
		*next = earliest
	}
	*next = next.Add(time.Duration(float64(f.Bytes) / max(bytesPerS, f.LeastBytesPerS) * float64(time.Second)))
}
