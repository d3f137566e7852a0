package ardupilot

import (
	"time"

	"github.com/onboard/onboard/internal/airtime"
)

// pace is how sparingly a copter uses a channel that it shares: 0 is freely. It picks each
// stream's interval, and spreads out the questions that are asked in passing.
type pace int

const paces = 4

// spread lengthens the time between two such questions.
func (p pace) spread(d time.Duration) time.Duration { return d * time.Duration(p+1) }

// bytesPerS is what a copter takes of its channel at this pace.
func (p pace) bytesPerS() float64 {
	// The polls of its parameters, mission, fence and version, and its pings, both ways.
	const heartbeats, questions = 1, 3.5
	frames := heartbeats + questions/float64(p+1)
	for _, stream := range wantedStreams {
		if stream.id != windID { // which few send
			frames += 1 / stream.interval(p).Seconds()
		}
	}
	return frames * airtime.FrameBytes
}

// adjustPace keeps the copter within its allowance. A change costs a dozen frames, so it
// speeds up only now and then, and with some to spare.
func (a *Autopilot) adjustPace() {
	const calm, margin = 20 * time.Second, 1.1
	a.share = a.station.Airtime.Share(a.now(), a.channels.current.number, uint8(a.ID))
	allowance, next := a.share.BytesPerS, pace(0)
	for ; next < paces-1; next++ {
		if next >= a.pace && next.bytesPerS() <= allowance || a.since(a.pacedAt) > calm && next.bytesPerS()*margin <= allowance {
			break
		}
	}
	if next != a.pace {
		a.pace, a.pacedAt, a.Reader.hearing.pace = next, a.now(), next
	}
}

// Crowded reports whether it contends with other copters for a slow channel.
func (a *Autopilot) Crowded() bool { return a.share.Copters > 1 }

// These are about the bytes a second that a transfer takes on a radio. A write waits for
// each item to be asked for, where a read keeps several questions open.
const writeBytesPerS, readBytesPerS, paramBytesPerS = 600, 1200, 500

// HasTurn reports whether a write may begin now, as far as the channel goes. It must be asked
// at each tick until one may.
func (a *Autopilot) HasTurn() bool { return a.hasTurn(writeBytesPerS) }

// hasTurn keeps a turn for long enough to read an item first.
func (a *Autopilot) hasTurn(bytesPerS float64) bool {
	const lasts = 2 * time.Second
	if a.since(a.turnAt) > lasts && a.admitted(uint8(a.ID), bytesPerS) {
		a.turnAt = a.now()
	}
	return a.since(a.turnAt) <= lasts
}

func (a *Autopilot) admitted(system uint8, bytesPerS float64) bool {
	slack, ch := a.on.Slack(), a.channels.current
	return slack <= 0 || ch == nil ||
		a.station.Airtime.Begin(a.now(), ch.number, airtime.Turn{System: system, BytesPerS: bytesPerS, Slack: slack})
}

// AskTerrain asks the questions about terrain that are due. They have no address, so on a
// shared channel every copter answers each.
func (a *Autopilot) AskTerrain() {
	answers := max(1, a.share.Copters)
	a.Terrain.tick(a.now(), time.Duration(answers*answers)*recheckEvery, func(questions int) bool {
		return !a.Crowded() || a.admitted(0, float64(questions*(1+answers)*airtime.FrameBytes))
	})
}
