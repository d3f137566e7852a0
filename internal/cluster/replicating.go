package cluster

import (
	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/replica"
	"github.com/onboard/onboard/internal/state"
)

const (
	pageFrameBytes = 250
	// unitingBytesPerS is what two states that differ get of a busy radio, since plans wait for that.
	unitingBytesPerS = 1000
	// pagesPerTick bounds what a network is sent: 80 kB a second.
	pagesPerTick = 16
)

// replicate sends the pages that are due, as far as the link has room.
func (m *Member) replicate() {
	switch leader := m.election.Leader(); {
	case m.role >= election.Leader:
		var standbys []replica.Peer
		for _, p := range m.election.Standbys() {
			standbys = append(standbys, p.Replica())
		}
		m.complain("Cannot replicate the state", m.replica.Serve(standbys))
	case m.role == election.Standby && leader != nil:
		m.complain("Cannot offer the state", m.replica.Offer(m.now))
		m.keepReplica(leader)
	}
	frame := airtime.Frame{Class: airtime.Replication, Bytes: pageFrameBytes}
	if m.leader == nil || m.leader.evenAt.Before(m.now) {
		frame.LeastBytesPerS = unitingBytesPerS
	}
	for range pagesPerTick {
		if !m.replica.Pending() || !m.ports.Fleet.Airtime.Admit(m.now, 0, frame) {
			return
		}
		m.election.SendPage(m.replica.NextPage(m.now))
	}
}

func (m *Member) hearPage(p replica.Page, from *election.Peer) {
	switch {
	case m.role == election.Standby && !p.Offer && from == m.election.Leader():
		m.replica.Follow(from.Replica())
		answer, err := m.replica.TakePage(p)
		if m.complain("Cannot read the leader's state", err); answer {
			m.election.Announce()
		}
	case m.leader != nil && p.Offer && from.Other == m.election.ID && !m.uploading():
		offered, whole, err := m.replica.TakeOffer(from.Replica(), p)
		if m.complain("Cannot read a standby's state", err); whole {
			m.unite(offered)
		}
	}
}

// uploading reports whether an upload is being saved. Nothing is united meanwhile, and the
// standby will say it again.
func (m *Member) uploading() bool { return m.leader.save != nil && m.leader.save.upload }

func (m *Member) unite(offered state.State) {
	l := m.leader
	s, gains := m.replica.Unite(m.replica.Edited(m.now, l.State()), offered)
	if m.publish(s); gains.Any() {
		l.Unite(m.now, s, gains.Edits)
	}
}

// takeOrder obeys the order in another planner's beacon, if that is the later one.
func (m *Member) takeOrder(from *election.Peer) {
	if m.uploading() {
		return
	}
	if told, later := m.replica.LaterOrder(from.Replica()); later {
		s, gains := m.replica.Unite(m.replica.Edited(m.now, m.leader.State()), told)
		if m.publish(s); gains.Edits[state.Order] {
			m.leader.TakeOrder(m.now, s)
		}
	}
}
