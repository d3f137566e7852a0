package cluster

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/progress"
	"github.com/onboard/onboard/internal/status"
)

// behindAfter is how long a standby may lack the latest edition and still be up to date, since
// one is on its way much of the time.
const behindAfter = 5 * time.Second

// told is what the operator, or a standby's log, has been told.
type told struct {
	// peers are by id.
	peers     map[uint32]*peerNews
	following uint32
	differs   string
	complaint string
}

type peerNews struct {
	// upToDateAt is when it last had the latest edition.
	upToDateAt time.Time
	missing    bool
	differs    uint64
}

func nameOf(id uint32, host int) string {
	if host != 0 {
		return fmt.Sprintf("planner on copter %d", host)
	}
	return fmt.Sprintf("planner %04x", id>>16)
}

func (m *Member) name() string {
	host, _ := m.election.Host()
	return nameOf(m.election.ID, host)
}

func differing(name string, settings []string) string {
	return fmt.Sprintf("The %s differs from the leader in: %s", name, strings.Join(settings, ", "))
}

// Snapshot describes the job and the fleet. A standby knows the job as it was last sent it, and no copters.
func (m *Member) Snapshot(now time.Time, geometry bool) status.Snapshot {
	if m.now = now; m.leader != nil {
		return m.leader.Snapshot(now, geometry)
	}
	s := status.Snapshot{State: status.StandingBy, Summary: "This is a standby, which hears no leader", Copters: []status.Copter{}}
	if leader := m.election.Leader(); leader != nil {
		s.Summary = "This is a standby: the " + nameOf(leader.ID, int(leader.Host)) + " leads"
	}
	held := m.replica.State()
	ledger := progress.NewLedger(held.Tasks, m.config.Fleet.Settings)
	ledger.Resume(held.Progress)
	for _, t := range ledger.Status(nil, nil) {
		if s.Counts.Add(t); geometry {
			s.Tasks = append(s.Tasks, t)
		}
	}
	for _, z := range held.Zones {
		if geometry {
			s.Zones = append(s.Zones, status.Zone(z))
		}
	}
	m.describe(&s)
	return s
}

// describe adds the planners to a status, if there have been others.
func (m *Member) describe(s *status.Snapshot) {
	e := m.election
	for i, k := range s.Copters {
		if e.Served(k.ID) {
			s.Copters[i].Note = "commanded by another planner, which this one does not hear"
		}
	}
	if len(e.Peers()) == 0 {
		return
	}
	host, _ := e.Host()
	own := status.Planner{Name: m.name(), Role: status.Leader, Term: uint32(e.Own()), Copter: host, UpToDate: true}
	if m.leader == nil && m.role < election.Leader {
		own.Role, own.Term = status.Standby, 0
		if own.UpToDate, own.Differs = m.replica.Standing(); own.Differs != nil {
			s.Warnings = append(s.Warnings, differing(own.Name, own.Differs))
		}
	}
	s.Planners = append(s.Planners, own)
	for _, p := range e.Peers() {
		other := status.Planner{Name: nameOf(p.ID, int(p.Host)), Role: status.Standby, Copter: int(p.Host)}
		switch news := m.told.peers[p.ID]; {
		case e.Missing(p):
			other.Role = status.Silent
		case p.Role == election.Leader || p == e.Leader() && m.leader == nil:
			other.Role, other.Term, other.UpToDate = status.Leader, uint32(p.Term), true
		case m.leader == nil:
			other.UpToDate = e.Leader() != nil && p.Edition == e.Leader().Edition
		case news != nil:
			other.UpToDate = m.now.Sub(news.upToDateAt) < behindAfter && (p.Tasks == 0 || m.replica.UpToDate(p.Replica()))
			if other.Differs = m.replica.Differences(p.Differs); other.Differs != nil {
				s.Warnings = append(s.Warnings, differing(other.Name, other.Differs))
			}
		}
		s.Planners = append(s.Planners, other)
	}
}

// tell says what has changed among the planners.
func (m *Member) tell() {
	e, t := m.election, &m.told
	if m.leader == nil {
		t.peers = nil
		m.tellOfLeader()
		return
	}
	t.following = 0
	if t.peers == nil || len(t.peers) > 2*len(e.Peers()) {
		t.peers = map[uint32]*peerNews{}
	}
	for _, p := range e.Peers() {
		if t.peers[p.ID] == nil {
			t.peers[p.ID] = &peerNews{missing: true}
		}
		news, name := t.peers[p.ID], nameOf(p.ID, int(p.Host))
		follows := slices.Contains(e.Standbys(), p)
		if follows && m.replica.UpToDate(p.Replica()) {
			if news.upToDateAt = m.now; news.missing {
				news.missing = false
				m.leader.Say(fmt.Sprintf("The %s stands by, and is up to date", name))
			}
		}
		if e.Missing(p) && !news.missing {
			news.missing = true
			m.leader.Say(fmt.Sprintf("The %s is no longer heard", name))
		}
		if follows && p.Differs != news.differs {
			if news.differs = p.Differs; p.Differs != 0 {
				m.leader.Warn(differing(name, m.replica.Differences(p.Differs)))
			}
		}
	}
}

func (m *Member) tellOfLeader() {
	leader, t := m.election.Leader(), &m.told
	if leader == nil || m.role != election.Standby {
		return
	}
	if leader.ID != t.following {
		t.following, t.differs = leader.ID, ""
		m.log.Info(fmt.Sprintf("Standing by: the %s leads", nameOf(leader.ID, int(leader.Host))))
	}
	if _, names := m.replica.Standing(); names != nil && t.differs == "" {
		t.differs = differing(m.name(), names)
		m.log.Warn(t.differs)
	}
}

// complain logs an error, if it is one and is not the last again.
func (m *Member) complain(what string, err error) {
	if err != nil && err.Error() != m.told.complaint {
		m.told.complaint = err.Error()
		m.log.Error(what, "error", err)
	}
}
