package fleet

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

var (
	heartbeatID = (*common.MessageHeartbeat)(nil).GetID()
	homeID      = (*common.MessageHomePosition)(nil).GetID()
	versionID   = (*common.MessageAutopilotVersion)(nil).GetID()
)

// wantedStreams come to about 300 bytes a second from each copter.
var wantedStreams = [...]struct {
	id    uint32
	every time.Duration
}{
	{(*common.MessageGlobalPositionInt)(nil).GetID(), 250 * time.Millisecond},
	{(*common.MessageMissionCurrent)(nil).GetID(), 500 * time.Millisecond},
	{(*common.MessageSysStatus)(nil).GetID(), time.Second},
	{(*common.MessageGpsRawInt)(nil).GetID(), 2 * time.Second},
}

// streams is when each wanted message was last asked for and last heard.
type streams struct {
	askedAt, heardAt  [len(wantedStreams)]time.Time
	homeAt, versionAt time.Time // last asked for
	homeSinceArming   bool
	nextBeatRequestAt time.Time
}

func (s *streams) note(now time.Time, id uint32) {
	for i, stream := range wantedStreams {
		if stream.id == id {
			s.heardAt[i] = now
		}
	}
}

// askForTelemetry asks for whatever is not coming. ArduPilot sends nothing until
// asked, and forgets at a reboot. The message itself is the acknowledgement.
func (c *Coordinator) askForTelemetry(k *copter) {
	const (
		patience     = 500 * time.Millisecond
		versionEvery = 10 * time.Second
	)
	s := &k.seen.streams
	for i, stream := range wantedStreams {
		overdue := s.askedAt[i].IsZero() || c.since(s.heardAt[i]) > 4*stream.every
		if overdue && c.since(s.askedAt[i]) > patience {
			s.askedAt[i] = c.now
			c.askEverywhere(k, common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(stream.id), float32(stream.every.Microseconds()))
		}
	}
	if !k.seen.armed {
		s.homeSinceArming = false
	}
	if (!k.seen.hasHome || k.seen.armed && !s.homeSinceArming) && c.since(s.homeAt) > patience {
		s.homeAt = c.now
		c.askEverywhere(k, common.MAV_CMD_REQUEST_MESSAGE, float32(homeID), 0)
	}
	if !k.seen.armed && c.since(s.versionAt) > versionEvery {
		s.versionAt = c.now
		c.askEverywhere(k, common.MAV_CMD_REQUEST_MESSAGE, float32(versionID), 0)
	}
}

// askEverywhere asks for telemetry on every link where a copter is heard, so that a
// second link, or a second copter with its id, shows itself.
func (c *Coordinator) askEverywhere(k *copter, command common.MAV_CMD, param1, param2 float32) {
	c.ports.Send(k.peer.Remote.System, k.commandLong(command, param1, param2))
}

// tell sends a command once and awaits nothing.
func (k *copter) tell(command common.MAV_CMD, param1, param2 float32) {
	k.peer.Send(k.peer.Remote.System, k.commandLong(command, param1, param2))
}

func (k *copter) commandLong(command common.MAV_CMD, param1, param2 float32) *common.MessageCommandLong {
	return &common.MessageCommandLong{
		TargetSystem: k.peer.Remote.System, TargetComponent: k.peer.Remote.Component,
		Command: command, Param1: param1, Param2: param2,
	}
}
