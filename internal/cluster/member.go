// Package cluster makes the planners on one link act as one. A Member runs a coordinator
// while it leads, and holds a replica of the leader's state while it does not. It takes over
// as a planner restarts, with the replica for its state file.
//
// It does no I/O, starts no goroutine and reads no clock.
package cluster

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/fleet"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/replica"
	"github.com/onboard/onboard/internal/sortie"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/mavlink"
)

// Config is how a member is set up.
type Config struct {
	Fleet fleet.Config
	// Settings are those that all planners should share, by the names that the operator knows.
	Settings map[string]string
	// Random gives ids. It must differ from planner to planner, and from start to start.
	Random *rand.Rand
	// Listen and Local are as in election.Config.
	Listen time.Duration
	Local  func(link int) bool
}

// Ports are a member's ways out. None may block, or call back into it before it has returned.
type Ports struct {
	// Fleet are for its coordinator, but for Plan, Save and those that the member serves itself.
	Fleet fleet.Ports
	// Broadcast sends to all, as election.Component.
	Broadcast func(message.Message)
	// Plan begins a plan, and Save a save. Each is answered by a call of done, from the member's
	// goroutine. One save is asked at a time. When Save is nil, nothing is kept.
	Plan func(ctx context.Context, r sortie.Request, done func(time.Time, sortie.Result, error))
	Save func(s state.State, done func(time.Time, error))
}

// Member is one planner. It is not safe for concurrent use.
type Member struct {
	config Config
	ports  Ports
	log    *slog.Logger
	now    time.Time

	election *election.Election
	replica  *replica.Replica
	// role is the one that the member has acted on.
	role election.Role
	// leader is nil unless it leads.
	leader *leader
	disk   disk
	// overheard is, by copter, the latest that it sent while it was not ours.
	overheard map[uint8]overheard
	// leaving is set once it is to stop.
	leaving bool
	// warnings wait for a coordinator to give them.
	warnings []string
	told     told
	dating   dating
}

// New returns a member that carries on from a saved state, which may be empty.
func New(now time.Time, config Config, saved state.State, ports Ports) *Member {
	m := &Member{config: config, ports: ports, log: ports.Fleet.Log, now: now, overheard: map[uint8]overheard{}}
	m.disk.save, m.dating.askAt = ports.Save, now.Add(time.Second)
	m.replica = replica.New(now, saved, config.Settings, config.Random)
	m.election = election.New(now, election.Config{
		System: config.Fleet.System, ID: max(1, config.Random.Uint32()), Listen: config.Listen, Local: config.Local,
		Term: election.Term(saved.History.Term), Shared: saved.History.Shared, Stale: saved.Stale,
		Send: ports.Broadcast, Summary: m.replica.Summary, Reclaimed: m.reclaim,
	})
	m.election.Tick(now)
	m.act()
	return m
}

// HasRole reports whether the member has done listening, and leads or stands by.
func (m *Member) HasRole() bool { return m.role != election.Listening }

// Leads reports whether the member is the vehicle that ground stations see.
func (m *Member) Leads() bool { return m.leader != nil }

// Standing is the coordinator's, or nil unless the member leads.
func (m *Member) Standing(now time.Time) *record.List {
	if m.leader == nil {
		return nil
	}
	return new(m.leader.Standing(now))
}

// Term is the one under which it leads, or last followed.
func (m *Member) Term() election.Term { return m.election.Own() }

// Handle takes a packet from any link.
func (m *Member) Handle(now time.Time, p mavlink.Packet) {
	m.now = now
	m.ports.Fleet.Airtime.Heard(now, p)
	peer := m.election.Handle(now, p)
	m.act()
	if clock, ok := p.Message.(*common.MessageSystemTime); ok && m.election.IsCopter(p.From) {
		m.hearTime(clock)
	}
	switch page, sender := m.election.PageOf(p); {
	case peer != nil:
		m.hearPeer(peer)
	case sender != nil:
		m.hearPage(page, sender)
	case m.election.Withholds(p.From.System):
		m.overhear(p)
	case m.leader != nil && !m.isPeers(p):
		m.leader.Handle(now, p)
	}
	m.answerSaves()
}

// Tick does what is due. Call it at least every 50 ms.
func (m *Member) Tick(now time.Time) {
	m.now = now
	m.election.Tick(now)
	m.act()
	if m.leader != nil {
		m.tickLeader()
	}
	m.replicate()
	m.askTime()
	m.tell()
}

// Warn tells the operator of a fault outside the member, as soon as it leads.
func (m *Member) Warn(text string) {
	if m.leader != nil {
		m.leader.Warn(text)
		return
	}
	m.log.Warn(text)
	m.warnings = append(m.warnings, text)
}

// Leave begins a stop. A leader hands over first, if it has a standby. Go on with Handle and
// Tick until Gone.
func (m *Member) Leave(now time.Time) {
	m.now, m.leaving = now, true
	if successor := m.election.Successor(); m.leader != nil && successor != nil {
		m.resign(successor, "it is stopped")
	}
}

// Gone reports whether a member that is leaving has nothing left to do.
func (m *Member) Gone() bool { return m.leaving && m.role != election.Resigning }

// State returns what a restart must know.
func (m *Member) State(now time.Time) state.State {
	if m.now = now; m.leader != nil {
		return m.forDisk(m.replica.Edited(now, m.leader.State()))
	}
	return m.forDisk(m.replica.State())
}

func (m *Member) forDisk(s state.State) state.State {
	s.History.Term, s.History.Shared = uint32(m.election.Term), m.election.Shared
	return m.replica.ForDisk(m.now, s)
}

// act follows a change of role.
func (m *Member) act() {
	was := m.role
	if m.role = m.election.Role(); m.role == was {
		return
	}
	if m.leader != nil {
		m.endLead()
	}
	if was >= election.Leader && m.role == election.Standby {
		m.replica.StepDown()
	}
	if m.role == election.Leader {
		m.beginLead(was == election.Standby)
	}
}

func (m *Member) hearPeer(p *election.Peer) {
	m.replica.Hear(p.Replica())
	if m.role == election.Standby && p == m.election.Leader() {
		m.replica.Follow(p.Replica())
	} else if m.leader != nil {
		m.takeOrder(p)
	}
}
