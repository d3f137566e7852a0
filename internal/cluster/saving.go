package cluster

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/election"
	"github.com/onboard/onboard/internal/state"
)

// replicateWithin is how long an upload's acknowledgement waits for the standbys. QGroundControl
// gives up after 1.5 s.
const replicateWithin = time.Second

// disk saves one state at a time.
type disk struct {
	save func(state.State, func(time.Time, error))
	busy bool
	// next waits for the save under way. A later one takes its place.
	next func()
	// savedAt is when the last save began, and edition is what a standby then had.
	savedAt time.Time
	edition uint32
	edits   [3]uint32
}

// put saves a state, and calls done, if that is not nil, unless a later state takes its place or nothing is kept.
func (d *disk) put(s state.State, done func(time.Time, error)) {
	if done == nil {
		done = func(time.Time, error) {}
	}
	switch {
	case d.save == nil:
	case d.busy:
		d.next = func() { d.put(s, done) }
	default:
		d.busy = true
		d.save(s, func(now time.Time, err error) {
			next := d.next
			if d.busy, d.next = false, nil; next != nil {
				next()
			}
			done(now, err)
		})
	}
}

// save is one that the coordinator has asked for.
type save struct {
	state   state.State
	beganAt time.Time
	// An upload is published only once it is on the disk, since it is refused if that fails.
	upload bool
	// edition is 0 until it is published.
	edition uint32
	written bool
	err     error
}

func (m *Member) beginSave(s state.State) {
	was := m.replica.State().Given
	v := &save{state: m.replica.Edited(m.now, s), beganAt: m.now, written: m.disk.save == nil}
	v.upload = s.Given[state.TaskList] != was[state.TaskList] || s.Given[state.Fence] != was[state.Fence]
	if m.leader.save = v; !v.upload {
		v.edition = m.publish(v.state)
	}
	m.disk.put(m.forDisk(v.state), func(now time.Time, err error) {
		m.now, v.written, v.err = now, true, err
		m.answerSaves()
	})
}

// answerSaves tells the coordinator of a save that has ended. An upload also waits for the standbys.
func (m *Member) answerSaves() {
	for m.leader != nil && m.leader.save != nil && m.leader.save.written {
		l, v := m.leader, m.leader.save
		if v.upload && v.err == nil {
			if v.edition == 0 {
				v.edition = m.publish(v.state)
			}
			lacks := func(p *election.Peer) bool { return !m.replica.Holds(p.Replica(), v.edition) }
			if m.now.Sub(v.beganAt) < replicateWithin && slices.ContainsFunc(m.election.Standbys(), lacks) {
				return
			}
		}
		l.save, l.failing = nil, v.err != nil
		l.Saved(m.now, v.err)
	}
}

// publish has a state replicated. The standbys hear at once that there is a new edition, so that
// they know when they lack one.
func (m *Member) publish(s state.State) (edition uint32) {
	m.election.Announce()
	m.leader.publishedAt = m.now
	return m.replica.Publish(s)
}

// keepReplica saves a standby's replica: soon after the operator has changed something, and
// otherwise as rarely as a leader saves progress.
func (m *Member) keepReplica(leader *election.Peer) {
	const every = 30 * time.Second
	d, edits := &m.disk, [...]uint32{leader.Tasks, leader.Fence, leader.Order.ID}
	upToDate, _ := m.replica.Standing()
	edition := m.replica.Summary(m.now).Edition
	if d.save != nil && !d.busy && edition != d.edition && (upToDate && edits != d.edits || m.now.Sub(d.savedAt) >= every) {
		if d.savedAt, d.edition = m.now, edition; upToDate {
			d.edits = edits
		}
		d.put(m.forDisk(m.replica.State()), func(_ time.Time, err error) { m.complain("Cannot save the standby's state", err) })
	}
}
