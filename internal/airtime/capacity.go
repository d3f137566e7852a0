package airtime

import (
	"cmp"
	"slices"
	"time"
)

// A planner seldom sees its radio: an autopilot between passes on neither the radio's rate nor
// its RADIO_STATUS. So a channel on which copters answer more slowly than on a network is taken
// for a radio at 57,600 baud, and that guess then follows the queues that show.

const (
	// radioBytesPerS is what 57,600 baud carry without long queues, and leastBytesPerS is the lowest guess.
	radioBytesPerS, leastBytesPerS = 4300, 1200
	// networkTrip is the longest round trip of a channel that is not slow.
	networkTrip = 60 * time.Millisecond
	// The guess shrinks while pings wait for over longQueue. It grows briskly once
	// leastIdleReviews in a row have waited for less than shortQueue.
	shortQueue, longQueue    = 40 * time.Millisecond, 300 * time.Millisecond
	leastIdleReviews         = 3
	cut, growth, briskGrowth = 0.8, 1.04, 1.25
	// answersWithin is how long the answers to one ping are gathered, and copterLasts how long a
	// copter counts as on the channel after one.
	answersWithin, copterLasts = time.Second, 30 * time.Second
	// A radio's report holds for reportLasts, and it counts as there for radioLasts.
	reportLasts, radioLasts = 1500 * time.Millisecond, time.Minute
	// Bulk waits while less than roomyPercent of the radio's buffer is free. Under crampedPercent the guess shrinks.
	roomyPercent, crampedPercent = 80, 50
)

// capacity is what a channel is thought to carry.
type capacity struct {
	bytesPerS float64
	cutAt     time.Time
	// usualLoad is the bytes a second over the last several reviews.
	usualLoad   float64
	idleReviews int

	copters []pinged
	// distant is set while most of them answer later than on a network.
	distant bool
	// reviewAt, unless it is zero, is when the answers that have come are looked at.
	reviewAt time.Time

	// reportedAt is when our own radio last said that freePercent of its buffer is free, or zero if there is none.
	reportedAt  time.Time
	freePercent uint8
}

// pinged is a copter's round trips: the least of all, and the latest ones from the newest on.
type pinged struct {
	system uint8
	at     time.Time
	least  time.Duration
	latest [3]time.Duration
}

func (k pinged) longest() time.Duration { return slices.Max(k.latest[:]) }

func (k pinged) middle() time.Duration {
	slices.Sort(k.latest[:])
	return k.latest[1]
}

// slow reports whether the channel is to be shared out at all.
func (c *capacity) slow() bool { return c.distant || !c.reportedAt.IsZero() }

// backedUp reports whether frames are waiting in our own radio.
func (c *capacity) backedUp(now time.Time) bool {
	return now.Sub(c.reportedAt) < reportLasts && c.freePercent < roomyPercent
}

// wired reports whether a system is the copter that carries us, which takes nothing of the radio.
func (c *capacity) wired(system uint8) bool {
	return c.distant && slices.ContainsFunc(c.copters, func(k pinged) bool { return k.system == system && k.longest() <= networkTrip })
}

// typical is the upper median, so that a copter on a wire does not speak for the radio.
func (c *capacity) typical(of func(pinged) time.Duration) time.Duration {
	values := make([]time.Duration, len(c.copters))
	for i, k := range c.copters {
		values[i] = of(k)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (c *capacity) timed(now time.Time, system uint8, trip time.Duration) {
	c.copters = slices.DeleteFunc(c.copters, func(k pinged) bool { return now.Sub(k.at) > copterLasts })
	i := slices.IndexFunc(c.copters, func(k pinged) bool { return k.system == system })
	if i < 0 {
		i, c.copters = len(c.copters), append(c.copters, pinged{system: system, least: trip, latest: [3]time.Duration{trip, trip}})
	}
	k := &c.copters[i]
	k.at, k.least, k.latest = now, min(k.least, trip), [3]time.Duration{trip, k.latest[0], k.latest[1]}
	// One ping that is late does not make a network slow, nor two that are quick a radio fast.
	// Nor is a channel a radio that has ever been quicker than any can be: it is the computer that is busy.
	c.distant = (c.typical(pinged.middle) > networkTrip || c.distant && c.typical(pinged.longest) > networkTrip) &&
		c.typical(func(k pinged) time.Duration { return k.least }) > networkTrip/4
	c.reviewAt = cmp.Or(c.reviewAt, now.Add(answersWithin))
}

// queue is how much longer than on an empty channel the last ping took.
func (c *capacity) queue() time.Duration {
	trip := c.typical(func(k pinged) time.Duration { return k.latest[0] })
	least := trip
	for _, k := range c.copters {
		if !c.wired(k.system) {
			least = min(least, k.least)
		}
	}
	return trip - least
}

// review moves the guess, once the answers to a ping are in. It returns to a radio's rate
// while the queues are not long. It goes beyond while there are none, as far as is of use.
func (c *channel) review(now time.Time) {
	if c.reviewAt.IsZero() || now.Before(c.reviewAt) {
		return
	}
	if c.reviewAt = (time.Time{}); now.Sub(c.reportedAt) > radioLasts {
		c.reportedAt = time.Time{}
	}
	const ampleLoads = 3
	c.usualLoad += (c.load(now) - c.usualLoad) / 8
	ample, queue := max(radioBytesPerS, ampleLoads*c.usualLoad), c.queue()
	if c.idleReviews++; queue >= shortQueue {
		c.idleReviews = 0
	}
	switch {
	case !c.slow():
		c.bytesPerS = ample
	case queue > longQueue:
		c.shrink(now)
	case c.backedUp(now):
	case c.idleReviews >= leastIdleReviews:
		c.bytesPerS = max(c.bytesPerS, min(c.bytesPerS*briskGrowth, ample))
	default:
		c.bytesPerS = max(c.bytesPerS, min(c.bytesPerS*growth, radioBytesPerS))
	}
}

func (c *channel) heedRadio(now time.Time, freePercent uint8) {
	if c.reportedAt, c.freePercent = now, freePercent; freePercent < crampedPercent {
		c.shrink(now)
	}
}

// shrink lowers the guess, unless the last cut has had no time to tell.
func (c *channel) shrink(now time.Time) {
	const tells = 2 * time.Second
	if now.Sub(c.cutAt) >= tells {
		c.cutAt, c.bytesPerS = now, max(leastBytesPerS, cut*min(c.bytesPerS, max(c.load(now), radioBytesPerS)))
	}
}
