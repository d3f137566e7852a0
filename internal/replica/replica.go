// Package replica keeps the planners of one fleet in the same state. The leader sends what it
// saves to its standbys, as patches. A standby that holds more than that, as it does after
// it has led, offers the difference back. docs/standby.md has the protocol.
//
// It does no I/O and reads no clock.
package replica

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/state"
)

// Summary is what a planner tells the others of its replica. A standby leaves out the edits
// that it knows its leader to have.
type Summary struct {
	// Edition is the latest that it has published or received.
	Edition uint32
	// EpochS is the fleet's time when its uptime was 0.
	EpochS   uint32
	UptimeMS int64
	// Differs has a bit for each of the leader's settings, by name, that a standby has otherwise.
	Differs uint64
	// Tasks and Fence are the ids of its edits.
	Tasks, Fence uint32
	// Order is whole, so that a hold or a recall never waits for a patch.
	Order Order
	Lack  Lack
}

// Order is the edit of the order, and what it says.
type Order struct {
	ID                       uint32
	Holding, Recalled, Timed bool
	AtMS                     int64
}

// Peer is another planner, as it was last heard.
type Peer struct {
	ID uint32
	Summary
	HeardAt time.Time
}

// Replica is what one planner holds. It is not safe for concurrent use.
type Replica struct {
	settings map[string]string
	random   *rand.Rand
	clock    clock
	packer   packer
	// held is the state, but for an edition that a standby has yet to read.
	held state.State
	// Exactly one of these is set.
	leading   *leading
	following *following
}

// document is an edition's JSON.
type document struct {
	Settings map[string]string `json:"settings"`
	State    json.RawMessage   `json:"state"`
}

// New returns the replica of a planner that has just started, and follows nobody yet. Its
// settings are those that all should share, by name.
func New(now time.Time, saved state.State, settings map[string]string, random *rand.Rand) *Replica {
	// What was saved by a release that kept no history is older than any edit.
	const unrecorded = 1
	given := [...]bool{len(saved.Tasks) > 0, len(saved.Zones) > 0, len(saved.Params) > 0, saved.Holding || saved.Recalled}
	for subject, e := range saved.History.Edits {
		if given[subject] && e.ID() == 0 {
			saved.History.Edits[subject] = editOf(saved, state.Subject(subject), unrecorded)
		}
	}
	return &Replica{settings: settings, random: random, clock: clock{now, saved.History.ClockMS}, held: saved, following: &following{}}
}

// SetTime takes the time by a copter's GPS.
func (r *Replica) SetTime(now, utc time.Time) { r.clock.advance(now, utc.UnixMilli()) }

// Hear takes the time by another planner.
func (r *Replica) Hear(p Peer) { r.clock.advance(p.HeardAt, int64(p.EpochS)*1000+p.UptimeMS) }

// ForDisk returns a state that means the same after a restart.
func (r *Replica) ForDisk(now time.Time, s state.State) state.State {
	s.History.ClockMS = r.clock.epochMS + r.clock.uptimeMS(now)
	for subject, e := range s.History.Edits {
		e.AtMS, e.Timed = r.clock.timeOf(e), false
		s.History.Edits[subject] = e
	}
	return s
}

// Summary is what to tell the others now.
func (r *Replica) Summary(now time.Time) Summary {
	s := Summary{EpochS: uint32(r.clock.epochMS / 1000), UptimeMS: r.clock.uptimeMS(now)}
	if f := r.following; f == nil {
		s.Edition = r.leading.latest
	} else if s.Edition, s.Differs, s.Lack = f.copy.id, f.differs, f.incoming.lack(); f.covered {
		return s
	}
	edits := r.held.History.Edits
	order := edits[state.Order]
	s.Tasks, s.Fence = edits[state.TaskList].ID(), edits[state.Fence].ID()
	s.Order = Order{order.ID(), order.Holding, order.Recalled, order.Timed, order.AtMS}
	return s
}

// NextPage takes a page that is due. Call it only if Pending.
func (r *Replica) NextPage(now time.Time) Page { return r.mostUrgent().next(now) }

// Pending reports whether a page is due.
func (r *Replica) Pending() bool { return r.mostUrgent() != nil }

// mostUrgent is the change that is nearest to being through, so that a standby that has just
// joined does not hold up the others.
func (r *Replica) mostUrgent() (urgent *outgoing) {
	changes := []*outgoing{}
	if r.leading != nil {
		changes = r.leading.changes
	} else if r.following.offer != nil {
		changes = append(changes, r.following.offer)
	}
	for _, o := range changes {
		if len(o.due) > 0 && (urgent == nil || len(o.due) < len(urgent.due)) {
			urgent = o
		}
	}
	return urgent
}

// Differences names the settings for which Differs has a bit, if the leader is this planner.
func (r *Replica) Differences(differs uint64) (names []string) {
	for bit, name := range slices.Sorted(maps.Keys(r.settings)) {
		if differs>>bit&1 == 1 {
			names = append(names, name)
		}
	}
	return names
}

// withOrder returns a state with another planner's order, and whether that is the later one.
func (r *Replica) withOrder(s state.State, p Peer) (state.State, bool) {
	o := p.Order
	theirs := imported(state.Edit{Lineage: []uint32{o.ID}, AtMS: o.AtMS, Timed: o.Timed, Holding: o.Holding, Recalled: o.Recalled}, r.leadOver(p))
	ours := s.History.Edits[state.Order]
	if !r.clock.later(theirs, ours) {
		return s, false
	}
	s.History.Edits[state.Order], s.Holding, s.Recalled = replacing(theirs, ours), o.Holding, o.Recalled
	return s, true
}

// leadOver is by how much our uptime leads another planner's.
func (r *Replica) leadOver(p Peer) (ms int64) { return r.clock.uptimeMS(p.HeardAt) - p.UptimeMS }

func (r *Replica) newID() uint32 { return max(2, r.random.Uint32()) }

func (r *Replica) encode(id uint32) (edition, error) {
	body, err := state.Marshal(r.held)
	if err != nil {
		return edition{}, err
	}
	doc, err := json.Marshal(document{r.settings, body})
	return edition{id, doc}, err
}

// decode reads another planner's edition.
func (r *Replica) decode(e edition, from Peer) (s state.State, settings map[string]string, err error) {
	var doc document
	if err := json.Unmarshal(e.doc, &doc); err != nil {
		return s, nil, err
	}
	s, err = state.Unmarshal(doc.State)
	for subject, e := range s.History.Edits {
		s.History.Edits[subject] = imported(e, r.leadOver(from))
	}
	return s, doc.Settings, err
}
