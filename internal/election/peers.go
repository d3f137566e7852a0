package election

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/replica"
)

const (
	// These are the pauses between beacons. Once two in a row are missed, by patience, one is asked for.
	leaderEvery, aloneEvery, standbyEvery = time.Second, 2 * time.Second, 4 * time.Second
	askEvery, answerAfter                 = 250 * time.Millisecond, 100 * time.Millisecond
	patience                              = 500 * time.Millisecond
	// A planner is missing when it has been silent for missingAfter, and then forgotten.
	missingAfter   = 12 * time.Second
	forgottenAfter = 30 * time.Minute
	mostPeers      = 32
)

// Peer is another planner, as its last beacon showed it.
type Peer struct {
	Beacon
	HeardAt time.Time
	// firstAt is when it was first heard, and roleAt when first in its present role.
	firstAt, roleAt time.Time
}

// Replica is what its replica was.
func (p *Peer) Replica() replica.Peer {
	return replica.Peer{ID: p.ID, Summary: p.Summary, HeardAt: p.HeardAt}
}

// Peers are all that were heard and are not forgotten, in the order of their coming.
func (e *Election) Peers() []*Peer { return e.peers }

// Missing reports whether a peer has been silent for too long to be counted on.
func (e *Election) Missing(p *Peer) bool {
	return !e.hears(p) || leads(p) && e.since(p.HeardAt) >= takeOverAfter
}

func (e *Election) hears(p *Peer) bool { return e.since(p.HeardAt) < missingAfter }

func (e *Election) follows(p *Peer) bool { return p.Role == Standby && p.Other == e.ID }

func leads(p *Peer) bool { return p.Role == Leader || p.Role == Resigning }

// Standbys are the peers that follow this planner.
func (e *Election) Standbys() (standbys []*Peer) {
	for _, p := range e.peers {
		if e.hears(p) && e.follows(p) {
			standbys = append(standbys, p)
		}
	}
	return standbys
}

// Leader returns the other planner with the highest term that is heard to lead, or nil. One that
// resigns counts only while no other leads.
func (e *Election) Leader() (leader *Peer) {
	for _, p := range e.peers {
		if !leads(p) || e.Missing(p) {
			continue
		}
		if leader == nil || p.Role < leader.Role || p.Role == leader.Role && (p.Term > leader.Term || p.Term == leader.Term && p.ID > leader.ID) {
			leader = p
		}
	}
	return leader
}

// lastEdition is that of the leader that was last heard.
func (e *Election) lastEdition() (edition uint32) {
	var at time.Time
	for _, p := range e.peers {
		if leads(p) && p.HeardAt.After(at) {
			edition, at = p.Edition, p.HeardAt
		}
	}
	return edition
}

func (e *Election) peer(id uint32) *Peer {
	if i := slices.IndexFunc(e.peers, func(p *Peer) bool { return p.ID == id }); i >= 0 {
		return e.peers[i]
	}
	return nil
}

// hearPeer returns nil for a beacon that a later one has overtaken.
func (e *Election) hearPeer(b Beacon) *Peer {
	p := e.peer(b.ID)
	if p == nil {
		p = &Peer{firstAt: e.now, roleAt: e.now}
		e.peers = append(e.peers[max(0, len(e.peers)+1-mostPeers):], p)
	} else if b.UptimeMS < p.UptimeMS {
		return nil
	}
	if b.Role != p.Role {
		p.roleAt = e.now
	}
	p.Beacon, p.HeardAt = b, e.now
	e.Term = max(e.Term, b.Term)
	e.meet(b.Role == Leader && !b.Term.Provisional() || b.Tasks != 0)
	e.countPlanners(int(b.Planners))
	// A leader that hears no planner, and fewer copters than we do, has lost its receiver.
	if deaf := b.Peers == 0 && int(b.Copters) < e.countCopters(); leads(p) && !deaf {
		e.ledAt = e.now
	}
	if b.Role == Leader && e.role == Leader {
		e.rivalAt, e.answer = e.now, true
	}
	// A standby that is behind says so at each of its leader's beacons, and is then sent what it lacks.
	behind := p == e.Leader() && e.role == Standby && b.Edition != e.Summary(e.now).Edition
	e.answer = e.answer || behind || b.Asking && (leads(p) || b.Role == Listening || e.role >= Leader)
	return p
}

// meet notes that there is another planner. If that leads or may have, a leader that thought itself alone has
// taken copters unclaimed that may be the other's.
func (e *Election) meet(leading bool) {
	if !e.Shared && leading {
		e.dropClaims()
		e.contestedAt = e.now
	}
	e.Shared = true
}

// countPlanners counts only those that were heard well after the newest came, which may be one of
// the others under a new id. As many as there are too many are forgotten, the quietest first.
func (e *Election) countPlanners(told int) {
	newest, together := e.peers[len(e.peers)-1], 1
	for _, p := range e.peers {
		if (p == newest || p.HeardAt.Sub(newest.firstAt) > leaderEvery) && e.hears(p) {
			together++
		}
	}
	e.planners = min(max(e.planners, together, told), mostPeers)
	quietest := slices.MinFunc(e.peers, func(a, b *Peer) int { return a.HeardAt.Compare(b.HeardAt) })
	if len(e.peers) >= e.planners && !e.hears(quietest) || e.since(quietest.HeardAt) > forgottenAfter {
		e.peers = slices.DeleteFunc(e.peers, func(p *Peer) bool { return p == quietest })
	}
}

// Announce sends a beacon at the next tick.
func (e *Election) Announce() { e.answer = e.answer || e.Shared }

func (e *Election) beacon() Beacon {
	b := Beacon{
		ID: e.ID, Role: e.role, Term: e.term, Asking: e.asking(),
		Copters: uint8(e.countCopters()), Planners: uint8(e.planners), Summary: e.Summary(e.now),
	}
	for _, p := range e.peers {
		if e.hears(p) {
			b.Peers++
		}
	}
	if leader := e.Leader(); e.role == Resigning {
		b.Other = e.successor
	} else if e.role == Standby && leader != nil {
		b.Other = leader.ID
	}
	if host := e.host(); host != nil {
		b.Host, b.HostDown = uint8(host.id), !host.armed
	}
	return b
}

// asking reports whether the planner is waiting to hear from another.
func (e *Election) asking() bool {
	switch e.role {
	case Standby:
		silence := e.since(e.ledAt)
		return silence > 2*leaderEvery+patience && silence < missingAfter
	case Leader:
		// One that has just begun to hear copters may have come within reach of their leader too.
		return e.Shared && e.since(e.roleAt) < time.Second || e.term.Provisional() && e.countCopters() > 0 ||
			e.anyPeer(func(p *Peer) bool { return e.follows(p) && e.since(p.HeardAt) > 2*standbyEvery+patience })
	}
	return true
}

func (e *Election) beaconIfDue() {
	every := leaderEvery
	switch {
	case e.answer:
		every = answerAfter
	case e.asking():
		every = askEvery
	case e.role == Standby:
		every = standbyEvery
	case !e.Shared:
		every = aloneEvery
	}
	if e.since(e.beaconAt) >= every {
		e.beaconAt, e.answer = e.now, false
		e.Send(wrap(beaconType, e.beacon()))
	}
}
