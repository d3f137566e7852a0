package autopilot

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// port is one MAVLink port.
type port struct {
	sequence uint8
	// streams holds only the heartbeat until a station asks for more.
	streams []stream
	// active is set once anyone but a radio has been heard on it.
	active bool
	// slowdown is added to the intervals of its streams.
	slowdown time.Duration
}

// heedRadio takes how much of a radio's transmit buffer is free, from RADIO_STATUS.
func (p *port) heedRadio(freePercent uint8) {
	const step, brisk, most = 20 * time.Millisecond, 200 * time.Millisecond, 2 * time.Second
	switch {
	case freePercent < 20 && p.slowdown < most:
		p.slowdown += 3 * step
	case freePercent < 50 && p.slowdown < most:
		p.slowdown += step
	case freePercent > 95 && p.slowdown > brisk:
		p.slowdown -= 2 * step
	case freePercent > 90:
		p.slowdown = max(0, p.slowdown-step)
	}
}

type stream struct {
	id            uint32
	interval, due time.Duration
}

func (a *Autopilot) stream(port int) {
	for i := range a.ports[port].streams {
		s := &a.ports[port].streams[i]
		if a.uptime < s.due {
			continue
		}
		if interval := a.slowedInterval(port, s); a.uptime >= s.due+interval-s.interval {
			if s.due += interval; s.due <= a.uptime {
				s.due = a.uptime + s.interval
			}
			a.sendReport(port, s.id)
		}
	}
}

// slowedInterval is the interval that a stream has just now. The heartbeat is never slowed.
func (a *Autopilot) slowedInterval(port int, s *stream) time.Duration {
	if s.id == heartbeatID {
		return s.interval
	}
	interval := s.interval + a.ports[port].slowdown
	if a.config.YieldsToUploads && slices.ContainsFunc(a.uploads[:], func(u upload) bool { return u.open && u.from.port == port }) {
		interval *= 4
	}
	return min(interval, time.Minute)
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
