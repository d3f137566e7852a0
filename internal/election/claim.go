package election

import (
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

// While the lead is contested, a copter is commanded only after it has echoed our term several
// times, and no higher one. Whoever commanded it hears those echoes too: a lower term lets go of
// it, and a higher one answers with a claim of its own.
const (
	claimEchoes = 6
	// Claims go every pingEvery while one is being made, and every renewEvery to keep them. One
	// lapses when the copter has not echoed for lapseAfter, or is not heard.
	pingEvery, renewEvery, lapseAfter = 250 * time.Millisecond, 2 * time.Second, 5 * time.Second
	// A copter that has not echoed for deafAfter is no longer asked quickly.
	deafAfter = 10 * time.Second
	// servedFor is how long a copter is left to a higher term that it has shown.
	servedFor = 10 * time.Second
	// contactPings are sent to a copter that is newly heard, contested or not. They show us to a
	// planner that we have never met, and time the way to it.
	contactPings = 3
)

// copters are those that have been heard, and our claims to them.
type copters struct {
	all []*copter
	// heardSince is from when some copter has been heard without a break.
	heardSince time.Time
	// rivalAt is when another leader last showed, and contestedAt when one last may have led.
	rivalAt, contestedAt time.Time
	// unsureAt is when a copter last came back that one may have claimed meanwhile.
	unsureAt time.Time
	pingedAt time.Time
	pingsDue int
}

type copter struct {
	id      int
	armed   bool
	heardAt time.Time
	// links has a bit for each that it was heard on. meanTrip is that of the first round trips.
	links    uint64
	trips    int
	meanTrip time.Duration

	// held is set while it may be commanded, and heldAt is when it last was, and was heard.
	held   bool
	heldAt time.Time
	// echoes counts those of the claim that is being made. The last came at echoAt.
	echoes int
	echoAt time.Time
	// rival is the highest term of another's that it has shown, last at rivalAt.
	rival   Term
	rivalAt time.Time
}

func (e *Election) copter(id int) *copter {
	if i := slices.IndexFunc(e.all, func(k *copter) bool { return k.id == id }); i >= 0 {
		return e.all[i]
	}
	return nil
}

// Withholds reports whether a system is a copter that this planner must neither command nor count on.
func (e *Election) Withholds(system uint8) bool {
	k := e.copter(int(system))
	return k != nil && !k.held
}

// Served reports whether a copter is left to a higher term.
func (e *Election) Served(id int) bool {
	k := e.copter(id)
	return k != nil && e.heard(k) && e.served(k)
}

// Stamped takes the term that a copter's mission shows, as far as a stamp holds it.
func (e *Election) Stamped(id int, stamp uint32) {
	if k, term := e.copter(id), e.term.nearest(Term(stamp), ardupilot.StampTerms); k != nil && term > e.term {
		e.seeRival(k, term)
	}
}

func (e *Election) heard(k *copter) bool { return e.since(k.heardAt) <= ardupilot.Reachable }

func (e *Election) served(k *copter) bool { return k.rival > e.term && e.since(k.rivalAt) < servedFor }

func (e *Election) countCopters() (n int) {
	for _, k := range e.all {
		if e.heard(k) {
			n++
		}
	}
	return n
}

// hasCopters reports whether copters have been heard for long enough for their leader to be, too.
// A planner that has never led, and finds one in flight, makes sure of that.
func (e *Election) hasCopters() bool {
	wait := e.Listen
	if !e.Shared && e.Term == 0 && e.AnyArmed() {
		wait *= warier
	}
	return e.countCopters() > 0 && e.since(e.heardSince) >= wait
}

// allServed reports whether there are copters, and a higher term has them all.
func (e *Election) allServed() bool {
	return e.countCopters() > 0 && !slices.ContainsFunc(e.all, func(k *copter) bool { return e.heard(k) && !e.served(k) })
}

func (e *Election) hearCopter(p mavlink.Packet) {
	beat, isBeat := p.Message.(*common.MessageHeartbeat)
	k := e.copter(int(p.From.System))
	if p.From.Component != 1 || k == nil && (!isBeat || !ardupilot.IsCopter(beat)) {
		return
	}
	if k == nil {
		k = &copter{id: int(p.From.System)}
		e.all = append(e.all, k)
	}
	if !e.heard(k) {
		if e.countCopters() == 0 {
			e.heardSince = e.now
		}
		k.held, k.echoes, k.echoAt, e.pingsDue = false, 0, e.now, contactPings
		// A standby that was out of reach with it may have claimed it, unheard.
		if e.anyPeer(func(p *Peer) bool { return e.follows(p) && e.since(p.HeardAt) >= takeOverAfter }) {
			e.unsureAt = e.now
		}
	}
	if k.heardAt, k.links = e.now, k.links|1<<p.Link; isBeat {
		k.armed = beat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0
	} else if m, ok := p.Message.(*common.MessageTimesync); ok {
		if echoed, ok := echoOf(m); ok && echoed.system == e.System {
			e.hearEcho(k, echoed)
		}
	}
	if !k.held && e.role == Leader {
		e.advance()
		e.watchClaim(k, e.Contested())
	}
}

func (e *Election) hearEcho(k *copter, echoed echo) {
	own := e.claim()
	if echoed.tag != own.tag {
		// One that does not lead is asking who does.
		e.meet(!echoed.term.Provisional())
		e.planners = max(e.planners, 2)
		if echoed.term != 0 {
			e.rivalAt = e.now
			e.seeRival(k, echoed.term)
		}
		if e.role == Leader && echoed.term < e.term {
			e.pingsDue = max(e.pingsDue, 1)
		}
		return
	}
	k.timeTrip(time.Duration(low(uint64(own.sentMS-echoed.sentMS), timeBits)) * time.Millisecond)
	if k.echoAt = e.now; echoed.term == e.term && !e.served(k) {
		k.echoes++
	}
}

func (e *Election) seeRival(k *copter, term Term) {
	if term == e.term && e.role == Leader { // both drew the same lot, so both draw again
		e.Term, k.held = e.Term+Term(e.ID>>8%lots)*lots, false
		e.raise()
	}
	if e.Term = max(e.Term, term); term >= k.rival || !e.served(k) {
		k.rival, k.rivalAt = term, e.now
	}
	if e.served(k) {
		k.held, k.echoes = false, 0
	}
}

func (e *Election) dropClaims() {
	for _, k := range e.all {
		k.held, k.heldAt = false, time.Time{}
	}
	e.restartClaims()
}

func (e *Election) restartClaims() {
	for _, k := range e.all {
		k.echoes, k.echoAt = 0, e.now
	}
}

func (e *Election) watchClaims() {
	if e.role != Leader {
		return
	}
	contested := e.Contested()
	if contested {
		e.contestedAt = e.now
	}
	for _, k := range e.all {
		e.watchClaim(k, contested)
	}
}

// watchClaim grants a claim, or lets it lapse.
func (e *Election) watchClaim(k *copter, contested bool) {
	if !contested {
		k.echoAt = e.now
	} else if !e.heard(k) || e.since(k.echoAt) > lapseAfter {
		k.held, k.echoes = false, 0
	}
	switch {
	case e.role != Leader || e.term.Provisional() || e.served(k) || !e.heard(k):
	case k.held:
		k.heldAt = e.now
	case contested && k.echoes < claimEchoes:
	case k.rival > e.term:
		e.raise() // its leader is gone, and its next mission must show a higher term
	default:
		if k.held = true; contested || !e.contestedAt.IsZero() && !e.contestedAt.Before(k.heldAt) {
			e.Reclaimed(k.id, k.heldAt.IsZero() && k.rivalAt.Before(e.silentSince.Add(leaderEvery)) && e.since(e.roleAt) < deafAfter)
		}
	}
}

// claim is what the planner would send now.
func (e *Election) claim() echo {
	own := echo{system: e.System, tag: uint32(low(uint64(e.ID), tagBits)), sentMS: uint32(e.since(e.bootAt).Milliseconds())}
	if e.role == Leader {
		own.term = e.term
	}
	return own
}

func (e *Election) pingIfDue() {
	claiming := e.role == Leader && e.Contested()
	wanting := claiming && slices.ContainsFunc(e.all, func(k *copter) bool {
		silence := e.since(k.echoAt)
		return e.heard(k) && !e.served(k) && silence < deafAfter && (!k.held || silence > renewEvery+pingEvery)
	})
	if pause := e.since(e.pingedAt); pause >= pingEvery && (wanting || e.pingsDue > 0) || pause >= renewEvery && (claiming || e.timing()) {
		e.pingedAt, e.pingsDue = e.now, max(0, e.pingsDue-1)
		e.Send(&common.MessageTimesync{Ts1: e.claim().stamp()})
	}
}

// IsCopter reports whether an address is that of a copter's autopilot.
func (e *Election) IsCopter(a mavlink.Address) bool {
	return a.Component == 1 && e.copter(int(a.System)) != nil
}

// RivalHeard reports whether another leader has shown of late, by a beacon or an echo.
func (e *Election) RivalHeard() bool { return e.since(e.rivalAt) < servedFor }
