package cluster

import (
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

// overheard is the latest that shows a copter's work: a minute of it, or more on a slow link.
type overheard struct {
	packets []mavlink.Packet
	lastAt  time.Time
}

// recent leaves out what came before a silence in which the copter may have been restarted and launched again.
func (o overheard) recent(now time.Time) []mavlink.Packet {
	const relaunchTakes = 30 * time.Second
	if now.Sub(o.lastAt) > relaunchTakes {
		return nil
	}
	return o.packets
}

func (m *Member) overhear(p mavlink.Packet) {
	const kept = 400
	if ardupilot.ShowsWork(p) {
		packets := m.overheard[p.From.System].recent(m.now)
		m.overheard[p.From.System] = overheard{append(packets[max(0, len(packets)+1-kept):], p), m.now}
	}
}

func (m *Member) reclaim(id int, straight bool) {
	m.act()
	m.leader.Reclaim(m.now, id, !straight || !m.leader.fromLatest, m.overheard[uint8(id)].recent(m.now))
	delete(m.overheard, uint8(id))
}
