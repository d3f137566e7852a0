package replica

import (
	"maps"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/state"
)

const (
	// An offer is repeated until an edition covers it, with pauses that double up to longestPause.
	// It stays the same for offerRounds, so that the leader can gather its pages.
	firstPause   = time.Second
	longestPause = 30 * time.Second
	offerRounds  = 4
)

// following is a standby's side.
type following struct {
	leader   Peer
	incoming incoming
	// copy is the leader's edition. If unread, it is newer than the state that is held.
	copy   edition
	unread bool
	// covered is set once an edition of this leader's has had all that the standby held.
	covered bool
	// compared is set once any has been read, and differs is then as in Summary.
	compared bool
	differs  uint64
	names    []string

	offer  *outgoing
	rounds int
}

// StepDown makes the leader's replica a standby's, with what it last published.
func (r *Replica) StepDown() {
	r.following, r.leading = &following{copy: r.leading.find(r.leading.latest)}, nil
	if r.following.copy.doc == nil {
		r.following.copy.id = 0
	}
}

// Follow takes the summary of the leader that a standby follows.
func (r *Replica) Follow(leader Peer) {
	if r.following.leader.ID != leader.ID {
		r.State()
		r.following = &following{copy: r.following.copy}
	}
	r.following.leader = leader
}

// TakePage takes one of the leader's pages. It reports whether the leader should hear of that
// at once: it ended a change, whole or not.
func (r *Replica) TakePage(p Page) (answer bool, err error) {
	f := r.following
	if p.Base != f.copy.id {
		return false, nil
	}
	if !f.incoming.add(p) {
		return p.Number == p.Count-1, nil
	}
	f.copy, err = f.incoming.unpack(f.copy.doc)
	if f.incoming, f.unread = (incoming{}), err == nil; f.unread && !f.covered {
		err = r.read()
	}
	return err == nil, err
}

// State returns all that the planner holds.
func (r *Replica) State() state.State {
	if f := r.following; f != nil {
		if f.unread {
			_ = r.read() // a whole edition is then asked for, and its fault told
		}
		r.held, _ = r.withOrder(r.held, f.leader)
	}
	return r.held
}

// read takes the leader's edition for the state that is held. Until the leader has all that
// the standby had, the two are united. An edition that cannot be read is given up.
func (r *Replica) read() error {
	f := r.following
	s, settings, err := r.decode(f.copy, f.leader)
	if f.unread = false; err != nil {
		f.copy, f.covered = edition{}, false
		return err
	}
	if !f.covered {
		var gains Gains
		s, gains = r.clock.unite(s, r.held)
		if f.covered = !gains.Any(); f.covered {
			f.offer = nil
		}
	}
	r.held, f.compared, f.differs, f.names = s, true, 0, nil
	for bit, name := range slices.Sorted(maps.Keys(settings)) {
		if r.settings[name] != settings[name] {
			f.differs, f.names = f.differs|1<<min(bit, 63), append(f.names, name)
		}
	}
	return nil
}

// Standing reports whether a standby has its leader's latest edition, and names the settings
// in which the two differ.
func (r *Replica) Standing() (upToDate bool, differs []string) {
	f := r.following
	return f.compared && f.copy.id == f.leader.Edition, f.names
}

// Offer makes due what a standby holds and its leader lacks.
func (r *Replica) Offer(now time.Time) error {
	f := r.following
	if !f.compared || f.covered || f.copy.doc == nil {
		return nil
	}
	if o := f.offer; o != nil {
		if len(o.due) > 0 || now.Sub(o.sentAt) < min(firstPause<<min(f.rounds/2, 8), longestPause) {
			return nil
		}
		if f.rounds++; f.rounds%offerRounds != 0 {
			o.repeat(Lack{})
			return nil
		}
	}
	e, err := r.encode(r.newID())
	if err == nil {
		f.offer = r.packer.pack(f.copy, e)
		f.offer.offer = true
	}
	return err
}
