package ardupilot

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

var (
	heartbeatID = (*common.MessageHeartbeat)(nil).GetID()
	homeID      = (*common.MessageHomePosition)(nil).GetID()
	versionID   = (*common.MessageAutopilotVersion)(nil).GetID()
)

// wantedStreams come to about 380 bytes a second from each copter. One that is optional
// may never come, and is asked for less often.
var wantedStreams = [...]struct {
	id       uint32
	every    time.Duration
	optional bool
}{
	{(*common.MessageGlobalPositionInt)(nil).GetID(), 250 * time.Millisecond, false},
	{(*common.MessageMissionCurrent)(nil).GetID(), 500 * time.Millisecond, false},
	{(*common.MessageSysStatus)(nil).GetID(), time.Second, false},
	{(*common.MessageGpsRawInt)(nil).GetID(), 2 * time.Second, false},
	{(*common.MessageAttitude)(nil).GetID(), 500 * time.Millisecond, true},
	{(*ardupilotmega.MessageWind)(nil).GetID(), 2 * time.Second, true},
}

// streams is when each wanted message was last asked for and last heard.
type streams struct {
	askedAt, heardAt             [len(wantedStreams)]time.Time
	homeAt, versionAt, terrainAt time.Time // last asked for
	homeSinceArming              bool
	nextBeatRequestAt            time.Time
}

func (s *streams) note(now time.Time, id uint32) {
	for i, stream := range wantedStreams {
		if stream.id == id {
			s.heardAt[i] = now
		}
	}
}

// askForTelemetry asks for whatever is not coming. ArduPilot sends nothing until
// asked, and forgets at a reboot. The message itself is the acknowledgement. It asks on
// every link, so that a second link, or a second copter with this id, shows itself.
func (a *Autopilot) askForTelemetry() {
	const (
		patience         = 500 * time.Millisecond
		optionalPatience = 5 * time.Second
		versionEvery     = 10 * time.Second
	)
	s, everywhere := &a.streams, a.station.Send
	for i, stream := range wantedStreams {
		overdue := s.askedAt[i].IsZero() || a.since(s.heardAt[i]) > 4*stream.every
		if overdue && a.since(s.askedAt[i]) > patience && (!stream.optional || a.since(s.askedAt[i]) > optionalPatience) {
			s.askedAt[i] = a.now()
			a.tell(everywhere, common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(stream.id), float32(stream.every.Microseconds()))
		}
	}
	s.homeSinceArming = s.homeSinceArming && a.Armed
	if (!a.toldHome || a.Armed && !s.homeSinceArming) && a.since(s.homeAt) > patience {
		s.homeAt = a.now()
		a.tell(everywhere, common.MAV_CMD_REQUEST_MESSAGE, float32(homeID), 0)
	}
	if !a.Armed && a.since(s.versionAt) > versionEvery {
		s.versionAt = a.now()
		a.tell(everywhere, common.MAV_CMD_REQUEST_MESSAGE, float32(versionID), 0)
	}
}
