package cluster

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/election"
)

// What the operator gives is dated by the copters' GPS. A planner that has just started does not
// know how long it was off, so it asks before it takes the lead. A standby is told by its leader.

// dating is how far that has come.
type dating struct {
	askAt time.Time
	asked int
	known bool
}

func (m *Member) askTime() {
	const every, mostAsked = 500 * time.Millisecond, 10
	d := &m.dating
	if !d.known && d.asked < mostAsked && m.election.Shared && m.role != election.Standby && !m.now.Before(d.askAt) {
		d.askAt, d.asked = m.now.Add(every), d.asked+1
		m.ports.Broadcast(&common.MessageCommandLong{
			Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: float32((*common.MessageSystemTime)(nil).GetID()),
		})
	}
}

// hearTime also has the disk's dates corrected, the first time.
func (m *Member) hearTime(clock *common.MessageSystemTime) {
	utc, valid := ardupilot.TimeOf(clock)
	if !valid {
		return
	}
	if m.replica.SetTime(m.now, utc); !m.dating.known && m.leader != nil && !m.leader.publishedAt.IsZero() {
		m.leader.SaveSoon()
	}
	m.dating.known = true
}
