package autopilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// port is the sending side of one MAVLink port.
type port struct {
	sequence uint8
	// streams holds only the heartbeat until a station asks for more.
	streams []stream
}

type stream struct {
	id            uint32
	interval, due time.Duration
}

func (a *Autopilot) stream(port int) {
	for i := range a.ports[port].streams {
		if s := &a.ports[port].streams[i]; a.uptime >= s.due {
			if s.due += s.interval; s.due <= a.uptime {
				s.due = a.uptime + s.interval
			}
			a.sendReport(port, s.id)
		}
	}
}

// setInterval stops a stream given -1 µs, and restores its default given 0.
func (a *Autopilot) setInterval(port int, id uint32, interval time.Duration) common.MAV_RESULT {
	if _, known := reports[id]; !known || interval < -time.Microsecond {
		return common.MAV_RESULT_DENIED
	}
	if id == heartbeatID && interval == 0 {
		interval = time.Second
	}
	p := &a.ports[port]
	p.streams = slices.DeleteFunc(p.streams, func(s stream) bool { return s.id == id })
	if interval > 0 {
		p.streams = append(p.streams, stream{id: id, interval: min(interval, time.Minute), due: a.uptime})
	}
	return common.MAV_RESULT_ACCEPTED
}

// handleDataStream serves the older request for groups of messages, which
// desktop ground stations still use.
func (a *Autopilot) handleDataStream(port int, m *common.MessageRequestDataStream) {
	var interval time.Duration
	if m.StartStop == 1 && m.ReqMessageRate > 0 {
		interval = time.Second / time.Duration(m.ReqMessageRate)
	}
	group := m.ReqStreamId
	if group == common.MAV_DATA_STREAM_ALL || group == common.MAV_DATA_STREAM_POSITION {
		a.setInterval(port, globalPositionID, interval)
	}
	if group == common.MAV_DATA_STREAM_ALL || group == common.MAV_DATA_STREAM_EXTENDED_STATUS {
		for _, id := range []uint32{sysStatusID, gpsRawID, missionCurrentID} {
			a.setInterval(port, id, interval)
		}
	}
}

// sendReport says whether it knows the message, even when it has none to send yet.
func (a *Autopilot) sendReport(port int, id uint32) bool {
	report, known := reports[id]
	if !known {
		return false
	}
	if m := report(a); m != nil {
		a.send(port, m)
	}
	return true
}
