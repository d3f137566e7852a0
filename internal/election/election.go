// Package election decides which of the planners on a link leads, and which copters it may
// command. It needs no majority: where planners cannot hear each other, each side has a
// leader, and a copter that both hear goes to the higher term. docs/standby.md has the protocol.
//
// It does no I/O and reads no clock.
package election

import (
	"cmp"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/replica"
	"github.com/onboard/onboard/mavlink"
)

const (
	// Listen is how long a planner that has never met another listens for a leader when it starts.
	// One that has, listens so many times as long.
	Listen = time.Second
	warier = 3
	// A leader that is silent for takeOverAfter is replaced. Each standby waits rankStep longer
	// than the one that is fitter, up to lastRank.
	takeOverAfter = 5 * time.Second
	rankStep      = 500 * time.Millisecond
	lastRank      = 4
	// handOverWithin is how long a successor waits for the last edition.
	handOverWithin = 2500 * time.Millisecond
)

// Role is what a planner is to the others.
type Role uint8

// The roles.
const (
	Listening Role = iota // it has just started
	Standby
	Leader
	Resigning // it commands no more, and sends its last edition to its successor
)

// Config is what an election is held with.
type Config struct {
	System uint8
	ID     uint32
	// Listen is the constant of that name, or 0 for a planner that is known to be alone.
	Listen time.Duration
	// Term, Shared and Stale are as the state has them. What a stale one lacks is as unknown as
	// what another planner has done.
	Term          Term
	Shared, Stale bool
	// Send sends to all, as Component.
	Send func(message.Message)
	// Summary is that of the planner's replica.
	Summary func(now time.Time) replica.Summary
	// Local, unless nil, reports whether a link stays within the computer or ends at a wire.
	Local func(link int) bool
	// Reclaimed is told when a copter that another planner may have commanded becomes ours. It is
	// straight if this one has just replaced a leader, and the copter has shown no term since that fell silent.
	Reclaimed func(copter int, straight bool)
}

// Election is one planner's part in it. It is not safe for concurrent use.
type Election struct {
	Config
	now, bootAt time.Time

	role Role
	// term is its own, or the one that it last followed. Config.Term is the highest heard of.
	term Term
	// ledAt is when a leader was last heard, and roleAt when the role began.
	ledAt, roleAt time.Time
	// silentSince is when a leader's predecessor was last heard.
	silentSince time.Time
	// successor is whom it resigns to.
	successor uint32
	// handedOver is set if it leads from its predecessor's very last edition.
	handedOver bool

	peers []*Peer
	// planners is the most that have been on the link at once.
	planners int
	beaconAt time.Time
	answer   bool

	copters
}

// New returns the election of a planner that has just started.
func New(now time.Time, config Config) *Election {
	e := &Election{Config: config, now: now, bootAt: now, ledAt: now, roleAt: now, planners: 1}
	if e.Shared {
		e.planners, e.Listen = 2, warier*e.Listen
	}
	return e
}

// Role is the planner's.
func (e *Election) Role() Role { return e.role }

// Own is the term of a leader, and else the one that it last followed.
func (e *Election) Own() Term { return e.term }

// Handle takes any packet. If it is another planner's beacon, that planner is returned.
func (e *Election) Handle(now time.Time, p mavlink.Packet) *Peer {
	e.setTime(now)
	if p.From.System != e.System {
		e.hearCopter(p)
	} else if b, ok := unwrap[Beacon](p, beaconType); ok && b.valid() && b.ID != e.ID {
		peer := e.hearPeer(b)
		e.advance()
		return peer
	}
	return nil
}

// Tick does what is due. Call it at least every 50 ms.
func (e *Election) Tick(now time.Time) {
	e.setTime(now)
	e.advance()
	e.watchClaims()
	e.beaconIfDue()
	e.pingIfDue()
}

// setTime allows for a stall of the planner itself. That is no silence of its leader's. And a
// leader that may have been replaced meanwhile must not act on the packets that have piled up.
func (e *Election) setTime(now time.Time) {
	stall := now.Sub(e.now)
	replaced := stall >= takeOverAfter-leaderEvery && e.role == Leader && e.anyPeer(e.follows)
	if e.now = now; replaced {
		e.become(Standby)
	} else if stall > leaderEvery {
		e.ledAt = e.ledAt.Add(stall)
	}
}

// advance is the one place where the role changes, but for Resign and a stall.
func (e *Election) advance() {
	leader := e.Leader()
	switch e.role {
	case Listening:
		if leader != nil || e.allServed() || e.anyPeer(func(p *Peer) bool { return p.Role == Standby }) {
			e.become(Standby)
		} else if e.since(e.roleAt) >= e.Listen+e.rankWait() {
			e.lead(false)
		}
	case Standby:
		named := leader != nil && leader.Role == Resigning && leader.Other == e.ID
		whole := named && leader.Edition == e.Summary(e.now).Edition
		if e.allServed() {
			e.ledAt = e.now
		}
		silence := e.since(e.ledAt)
		silent := silence >= takeOverAfter && silence >= takeOverAfter+e.rankWait()
		if whole || named && e.since(leader.roleAt) >= handOverWithin || silent {
			e.lead(whole)
		} else if leader != nil {
			e.term = leader.Term
		}
	case Leader:
		if leader != nil && leader.Role == Leader && e.outrankedBy(leader) || e.allServed() {
			e.become(Standby)
		} else if e.term.Provisional() && e.hasCopters() {
			e.raise()
		}
	case Resigning:
		if leader != nil && leader.Role == Leader || e.since(e.roleAt) > handOverWithin+rankStep {
			e.become(Standby)
		} else if e.since(e.roleAt) >= leaderEvery {
			e.replaceSilentSuccessor()
		}
	}
}

func (e *Election) become(role Role) {
	e.role, e.roleAt, e.ledAt, e.answer = role, e.now, e.now, true
	e.dropClaims()
}

func (e *Election) lead(handedOver bool) {
	e.silentSince = e.ledAt
	e.become(Leader)
	if e.handedOver = handedOver; e.Shared || e.Stale {
		e.contestedAt = e.now
	}
	if e.term = e.lot(); e.hasCopters() {
		e.raise()
	}
}

// raise takes a term above all that were heard of. Each copter must be claimed under it anew.
func (e *Election) raise() {
	e.term = e.Term.after(e.lot(), ardupilot.StampTerms)
	e.Term, e.answer = e.term, true
	e.restartClaims()
}

func (e *Election) lot() Term { return Term(1 + e.ID%(lots-1)) }

func (e *Election) outrankedBy(p *Peer) bool {
	return cmp.Or(cmp.Compare(p.Term, e.term), cmp.Compare(p.ID, e.ID)) > 0
}

// rankWait is how much longer this planner waits than the fittest: one with the leader's
// settings and its latest edition, which is in the air and hears many copters. Among those
// that start together, the ids decide.
func (e *Election) rankWait() time.Duration {
	if len(e.peers) == 0 {
		return 0
	}
	own, rank := e.beacon(), 0
	for _, p := range e.peers {
		if e.hears(p) && p.Role == e.role && (e.role == Listening && p.ID > e.ID || e.role == Standby && fitter(p.Beacon, own, e.lastEdition())) {
			rank++
		}
	}
	return time.Duration(min(rank, lastRank)) * rankStep
}

func fitter(a, b Beacon, edition uint32) bool {
	merits := func(b Beacon) []bool { return []bool{b.Differs == 0, b.Edition == edition, !b.HostDown} }
	of, than := merits(a), merits(b)
	for i := range of {
		if of[i] != than[i] {
			return of[i]
		}
	}
	return cmp.Or(cmp.Compare(a.Copters, b.Copters), cmp.Compare(a.ID, b.ID)) > 0
}

// Successor returns the fittest standby, or nil.
func (e *Election) Successor() *Peer { return e.fittest(e.Standbys()) }

// replaceSilentSuccessor names a standby that has answered the resignation, unless the successor
// has. That may have been stopped, or restarted under a new id.
func (e *Election) replaceSilentSuccessor() {
	answered := slices.DeleteFunc(e.Standbys(), func(p *Peer) bool { return !p.HeardAt.After(e.roleAt) })
	if len(answered) > 0 && !slices.ContainsFunc(answered, func(p *Peer) bool { return p.ID == e.successor }) {
		e.successor, e.answer = e.fittest(answered).ID, true
	}
}

func (e *Election) fittest(standbys []*Peer) (best *Peer) {
	edition := e.Summary(e.now).Edition
	for _, p := range standbys {
		if best == nil || fitter(p.Beacon, best.Beacon, edition) {
			best = p
		}
	}
	return best
}

// Resign hands the lead to a standby.
func (e *Election) Resign(to *Peer) {
	e.successor = to.ID
	e.become(Resigning)
}

// HandedOver reports whether a leader began from its predecessor's very last edition.
func (e *Election) HandedOver() bool { return e.handedOver }

// Contested reports whether another planner may be leading, unheard: one that has been on the
// link does not follow this one, a copter has just echoed another term, or such echoes may have been missed.
func (e *Election) Contested() bool {
	following := 1
	for _, p := range e.peers {
		// After a hand-over, the others need a moment to follow.
		if e.hears(p) && (e.follows(p) || e.handedOver && e.since(e.roleAt) < takeOverAfter && p.Role != Leader) {
			following++
		}
	}
	return following < e.planners || e.RivalHeard() || e.since(e.unsureAt) < takeOverAfter
}

func (e *Election) since(t time.Time) time.Duration { return e.now.Sub(t) }

func (e *Election) anyPeer(is func(*Peer) bool) bool {
	return slices.ContainsFunc(e.peers, func(p *Peer) bool { return e.hears(p) && is(p) })
}
