package replica

import (
	"maps"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/state"
)

const (
	// keptEditions is how many a leader remembers, besides those that a standby holds or is getting.
	keptEditions = 4
	// answerTakes is how long after its last page a change is not repeated, since what a standby
	// says until then may be older than that.
	answerTakes = 300 * time.Millisecond
)

// leading is the leader's side.
type leading struct {
	// latest is the id of the edition that held is. They count up from a random one.
	latest uint32
	// editions are those that were encoded, the newest last.
	editions []edition
	// changes has one for each edition that a standby is behind on.
	changes []*outgoing
	// offers are by standby.
	offers map[uint32]*incoming
}

// Lead makes this the leader's replica, and returns the state to lead from. A task list or a
// fence that the last leader is known to have replaced is marked as superseded.
func (r *Replica) Lead() state.State {
	f, s := r.following, r.State()
	for subject, id := range map[state.Subject]uint32{state.TaskList: f.leader.Tasks, state.Fence: f.leader.Fence} {
		if e := &s.History.Edits[subject]; !knows(*e, id) {
			e.Superseded = id
		}
	}
	s.Given = [state.Subjects]int{}
	r.held, r.following, r.leading = s, nil, &leading{latest: r.newID(), offers: map[uint32]*incoming{}}
	if f.copy.doc != nil {
		r.leading.editions = append(r.leading.editions, f.copy) // the other standbys may hold it too
	}
	return s
}

// Edited returns the leader's state with its history, which has an edit for all that the
// operator has given since the last was published.
func (r *Replica) Edited(now time.Time, s state.State) state.State {
	s.History = r.held.History
	for subject, was := range s.History.Edits {
		if s.Given[subject] != r.held.Given[subject] {
			if was.Superseded != 0 { // the operator replaces the edit that never arrived, too
				was.Lineage = append([]uint32{was.Superseded}, was.Lineage...)
			}
			e := editOf(s, state.Subject(subject), r.newID())
			e.AtMS, e.Timed = r.clock.uptimeMS(now), true
			s.History.Edits[subject] = replacing(e, was)
		}
	}
	if s.Given[state.TaskList] != r.held.Given[state.TaskList] {
		listed := entries(r.held)
		s.History.Since = make([]uint32, len(s.Tasks))
		for i, t := range s.Tasks {
			since, known := listed[t.Key()]
			if s.History.Since[i] = since; !known {
				s.History.Since[i] = s.History.Edits[state.TaskList].ID()
			}
		}
	}
	return s
}

// Publish makes a state that Edited or Unite returned the latest edition, and returns its id.
func (r *Replica) Publish(s state.State) uint32 {
	r.held, r.leading.latest = s, max(1, r.leading.latest+1)
	return r.leading.latest
}

// Holds reports whether a standby has an edition of this leader's, or a later one.
func (r *Replica) Holds(standby Peer, id uint32) bool {
	return standby.Edition-id <= r.leading.latest-id
}

// UpToDate reports whether a standby has the latest edition.
func (r *Replica) UpToDate(standby Peer) bool { return standby.Edition == r.leading.latest }

// MayHaveLater reports whether a standby has a task list or a fence that the leader knows nothing of.
func (r *Replica) MayHaveLater(standby Peer) bool {
	edits := r.held.History.Edits
	return !knows(edits[state.TaskList], standby.Tasks) || !knows(edits[state.Fence], standby.Fence)
}

// Serve makes due whatever the standbys lack. Each is sent one change at a time.
func (r *Replica) Serve(standbys []Peer) error {
	l := r.leading
	held := func(id uint32) bool {
		return slices.ContainsFunc(standbys, func(p Peer) bool { return p.Edition == id })
	}
	l.changes = slices.DeleteFunc(l.changes, func(o *outgoing) bool { return !held(o.Base) })
	maps.DeleteFunc(l.offers, func(id uint32, _ *incoming) bool {
		return !slices.ContainsFunc(standbys, func(p Peer) bool { return p.ID == id })
	})
	for _, p := range standbys {
		if r.UpToDate(p) {
			continue
		}
		if i := slices.IndexFunc(l.changes, func(o *outgoing) bool { return o.Base == p.Edition }); i >= 0 {
			o := l.changes[i]
			if len(o.due) > 0 || p.HeardAt.Sub(o.sentAt) < answerTakes {
				continue
			}
			if o.Edition == l.latest || slices.ContainsFunc(standbys, func(p Peer) bool { return p.Lack.Edition == o.Edition }) {
				o.repeat(p.Lack)
				continue
			}
			l.changes = slices.Delete(l.changes, i, i+1)
		}
		if l.find(l.latest).doc == nil {
			e, err := r.encode(l.latest)
			if err != nil {
				return err
			}
			l.remember(e, held)
		}
		l.changes = append(l.changes, r.packer.pack(l.find(p.Edition), l.find(l.latest)))
	}
	return nil
}

// find returns an edition, with no document if it is not remembered.
func (l *leading) find(id uint32) edition {
	if i := slices.IndexFunc(l.editions, func(e edition) bool { return e.id == id }); i >= 0 {
		return l.editions[i]
	}
	return edition{id: id}
}

func (l *leading) remember(e edition, held func(id uint32) bool) {
	old := max(0, len(l.editions)-keptEditions)
	kept := slices.DeleteFunc(slices.Clone(l.editions[:old]), func(e edition) bool {
		return !held(e.id) && !slices.ContainsFunc(l.changes, func(o *outgoing) bool { return o.Edition == e.id })
	})
	l.editions = append(append(kept, l.editions[old:]...), e)
}

// TakeOffer takes a page of what a standby offers, and returns its state once that is whole.
func (r *Replica) TakeOffer(from Peer, p Page) (s state.State, whole bool, err error) {
	l := r.leading
	if l.offers[from.ID] == nil {
		l.offers[from.ID] = &incoming{}
	}
	in := l.offers[from.ID]
	if !in.add(p) {
		return s, false, nil
	}
	delete(l.offers, from.ID)
	if l.find(p.Base).doc == nil {
		return s, false, nil // it will be made anew, from a later edition
	}
	e, err := in.unpack(l.find(p.Base).doc)
	if err == nil {
		s, _, err = r.decode(e, from)
	}
	return s, err == nil, err
}

// Unite returns the leader's state, as Edited returned it, with what a standby's adds to it.
func (r *Replica) Unite(s, offered state.State) (state.State, Gains) {
	return r.clock.unite(s, offered)
}

// LaterOrder returns a state for Unite if a standby tells of a later order than the leader's.
func (r *Replica) LaterOrder(standby Peer) (state.State, bool) {
	var s state.State
	s.History.Edits[state.Order] = r.held.History.Edits[state.Order]
	return r.withOrder(s, standby)
}
