package cluster

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/station"
	"github.com/onboard/onboard/mavlink"
)

const (
	// longestBehind is how long planning waits for what a standby may have that is later.
	longestBehind = time.Minute
	// A leader whose copter has landed looks for a moment to hand over for handOverFor.
	handOverFor = 2 * time.Minute
)

// leader is a member's spell in the lead.
type leader struct {
	*fleet.Coordinator
	// fromLatest is set if it began from the last edition that its predecessor announced.
	fromLatest bool
	// cancelPlan ends the latest plan.
	cancelPlan context.CancelFunc
	// save is the coordinator's, until it is answered.
	save *save
	// publishedAt is when a state was last published, and failing is set while none can be saved.
	publishedAt time.Time
	failing     bool
	// evenAt is when no standby last seemed to have anything later.
	evenAt time.Time
	// armedHost is its copter while that is armed, and landedAt is when that ended.
	armedHost int
	landedAt  time.Time
	// strangerSince and strangerAt are the first and the last of a run of packets from our own address.
	strangerSince, strangerAt time.Time
}

func (m *Member) beginLead(takeover bool) {
	l := &leader{cancelPlan: func() {}, evenAt: m.now}
	ports := m.ports.Fleet
	ports.Send = func(system uint8, msg message.Message) {
		if !m.election.Withholds(system) {
			m.ports.Fleet.Send(system, msg)
		}
	}
	ports.SendOn = func(channel int, system uint8, msg message.Message) {
		if !m.election.Withholds(system) {
			m.ports.Fleet.SendOn(channel, system, msg)
		}
	}
	ports.Plan = func(ctx context.Context, r sortie.Request) {
		ctx, l.cancelPlan = context.WithCancel(ctx)
		m.ports.Plan(ctx, r, func(now time.Time, result sortie.Result, err error) {
			if l.cancelPlan(); m.leader == l {
				m.now = now
				l.Planned(now, result, err)
			}
		})
	}
	ports.Save, ports.Stamped, ports.Describe = m.beginSave, m.election.Stamped, m.describe
	m.leader = l
	l.fromLatest, _ = m.replica.Standing()
	s := m.replica.Lead()
	l.Coordinator = fleet.New(m.now, m.config.Fleet, s, ports)
	l.SetLead(m.now, m.lead())
	if takeover && m.election.HandedOver() {
		l.Say(fmt.Sprintf("The %s now leads", m.name()))
	} else if takeover {
		l.Warn(fmt.Sprintf("The leading planner is not heard: the %s has taken over", m.name()))
	}
	for _, text := range m.warnings {
		l.Warn(text)
	}
	m.warnings = nil
}

// endLead drops the coordinator, and keeps its last state.
func (m *Member) endLead() {
	l := m.leader
	// An upload that is published stands. The coordinator's older list would count as a later one.
	if v := l.save; v != nil && v.upload && v.edition != 0 {
		l.Saved(m.now, nil)
	}
	l.cancelPlan()
	s := m.replica.Edited(m.now, l.Close(m.now))
	m.leader = nil
	m.replica.Publish(s)
	m.disk.put(m.forDisk(s), nil)
}

func (m *Member) resign(to *election.Peer, why string) {
	m.leader.Say(fmt.Sprintf("The %s hands over, since %s", m.name(), why))
	m.leader.Tick(m.now)
	m.election.Resign(to)
	m.act()
}

func (m *Member) tickLeader() {
	l := m.leader
	if !slices.ContainsFunc(m.election.Standbys(), func(p *election.Peer) bool { return m.replica.MayHaveLater(p.Replica()) }) {
		l.evenAt = m.now
	}
	l.SetLead(m.now, m.lead())
	l.Tick(m.now)
	m.answerSaves()
	if l.failing && l.save == nil && m.now.Sub(l.publishedAt) >= time.Second {
		m.publish(m.replica.Edited(m.now, l.State()))
	}
	m.handOverIfLanded()
}

func (m *Member) lead() fleet.Lead {
	behindFor := m.now.Sub(m.leader.evenAt)
	lead := fleet.Lead{Term: uint32(m.election.Own()), Contested: m.election.Contested(), Behind: behindFor > 0 && behindFor < longestBehind}
	switch edits := m.replica.State().History.Edits; {
	case edits[state.Fence].Superseded != 0:
		lead.Superseded = "fence"
	case edits[state.TaskList].Superseded != 0:
		lead.Superseded = "task list"
	}
	return lead
}

// handOverIfLanded passes the lead on before the battery of its copter is pulled, if others still fly.
func (m *Member) handOverIfLanded() {
	l := m.leader
	host, armed := m.election.Host()
	if armed {
		l.armedHost = host
	} else if host != 0 && host == l.armedHost {
		l.armedHost, l.landedAt = 0, m.now
	}
	if armed || m.now.Sub(l.landedAt) > handOverFor || !m.election.AnyArmed() || m.election.RivalHeard() {
		return
	}
	if to := m.election.Successor(); to != nil && to.Differs == 0 && !to.HostDown && m.replica.UpToDate(to.Replica()) && l.Settled() {
		m.resign(to, "its copter has landed")
	}
}

// isPeers reports whether a packet from our own address is from a planner that holds elections.
// The coordinator takes any other for a rival's, and stops. Release 0.1.0 shows by its heartbeat,
// or, where an autopilot does not pass that on, by speaking for seconds with no beacon.
func (m *Member) isPeers(p mavlink.Packet) bool {
	const beaconWithin = 6 * time.Second
	l := m.leader
	if p.From != (mavlink.Address{System: m.config.Fleet.System, Component: 1}) || station.IsUnelected(p) {
		return false
	}
	if m.now.Sub(l.strangerAt) > beaconWithin/2 || m.election.RivalHeard() {
		l.strangerSince = m.now
	}
	l.strangerAt = m.now
	return m.now.Sub(l.strangerSince) < beaconWithin
}
