package ardupilot

import (
	"cmp"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

var (
	heartbeatID = (*common.MessageHeartbeat)(nil).GetID()
	cursorID    = (*common.MessageMissionCurrent)(nil).GetID()
	windID      = (*ardupilotmega.MessageWind)(nil).GetID()
	homeID      = (*common.MessageHomePosition)(nil).GetID()
	versionID   = (*common.MessageAutopilotVersion)(nil).GetID()
)

// stream is a message that an autopilot is to send, with the milliseconds between two at each pace.
type stream struct {
	id      uint32
	everyMS [paces]int
	// An optional one may never come, and is asked for less often. One that follows the
	// flight keeps its full rate in a write, during which ArduPilot sends a quarter.
	optional, followsFlight bool
}

func (s stream) interval(p pace) time.Duration { return time.Duration(s.everyMS[p]) * time.Millisecond }

// wantedStreams come to about 380 bytes a second from each copter at the full pace. At the
// slowest, BlindAfter still bridges a position that is lost, a lean finds a position on either
// side, and DoubtAfter bridges a cursor.
var wantedStreams = [...]stream{
	{id: (*common.MessageGlobalPositionInt)(nil).GetID(), everyMS: [paces]int{250, 250, 400, 600}, followsFlight: true},
	{id: cursorID, everyMS: [paces]int{500, 500, 750, 1000}, followsFlight: true},
	{id: (*common.MessageSysStatus)(nil).GetID(), everyMS: [paces]int{1000, 2000, 2000, 3000}},
	{id: (*common.MessageGpsRawInt)(nil).GetID(), everyMS: [paces]int{2000, 2000, 3000, 4000}},
	{id: (*common.MessageAttitude)(nil).GetID(), everyMS: [paces]int{500, 1000, 1500, 2000}, optional: true},
	{id: windID, everyMS: [paces]int{2000, 2000, 2000, 2000}, optional: true},
}

// streams is how the asking for each wanted message stands.
type streams struct {
	wanted [len(wantedStreams)]struct {
		askedAt, heardAt time.Time
		// asked is the interval in the latest batch of requests, or 0 if it was not in that.
		asked, granted time.Duration
	}
	// unanswered is how many of that batch have not been acknowledged.
	unanswered                   int
	homeAt, versionAt, terrainAt time.Time // last asked for
	homeSinceArming              bool
	nextBeatRequestAt            time.Time
}

func (s *streams) note(now time.Time, id uint32) {
	for i, stream := range wantedStreams {
		if stream.id == id {
			s.wanted[i].heardAt = now
		}
	}
}

// acknowledge takes an answer to a request for a stream. It does not say to which, so
// a batch counts only once all of it is answered.
func (s *streams) acknowledge() {
	if s.unanswered--; s.unanswered == 0 {
		for i := range s.wanted {
			s.wanted[i].granted = cmp.Or(s.wanted[i].asked, s.wanted[i].granted)
		}
	}
}

const askAgainAfter = 500 * time.Millisecond

// askForStreams asks for whatever is not coming, or may be coming at another rate. ArduPilot
// sends nothing until asked, and forgets at a reboot. It asks on every link, so that a second
// link, or a second copter with this id, shows itself.
func (a *Autopilot) askForStreams() {
	const optionalAgainAfter, missed = 5 * time.Second, 4
	s, batch, size := &a.streams, [len(wantedStreams)]time.Duration{}, 0
	for i, stream := range wantedStreams {
		w, interval, patience := &s.wanted[i], stream.interval(a.pace), askAgainAfter
		silence := missed * interval
		if a.RecentlyWritten() {
			if silence *= 4; stream.followsFlight && a.Armed {
				interval = stream.interval(0)
			}
		}
		if stream.optional {
			patience = optionalAgainAfter
		}
		if (w.granted != interval || a.since(w.heardAt) > silence) && a.since(w.askedAt) > a.pace.spread(patience) {
			w.askedAt, w.granted, batch[i], size = a.now(), 0, interval, size+1
			a.tell(a.station.Send, common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(stream.id), float32(interval.Microseconds()))
		}
	}
	if size > 0 {
		s.unanswered = size
		for i := range s.wanted {
			s.wanted[i].asked = batch[i]
		}
	}
}

// askForTelemetry asks for the streams, and for home and the version when they are due.
func (a *Autopilot) askForTelemetry() {
	const versionEvery = 10 * time.Second
	a.adjustPace()
	a.askForStreams()
	s, everywhere := &a.streams, a.station.Send
	s.homeSinceArming = s.homeSinceArming && a.Armed
	if (!a.toldHome || a.Armed && !s.homeSinceArming) && a.since(s.homeAt) > askAgainAfter {
		s.homeAt = a.now()
		a.tell(everywhere, common.MAV_CMD_REQUEST_MESSAGE, float32(homeID), 0)
	}
	if !a.Armed && a.since(s.versionAt) > a.pace.spread(versionEvery) {
		s.versionAt = a.now()
		a.tell(everywhere, common.MAV_CMD_REQUEST_MESSAGE, float32(versionID), 0)
	}
}
