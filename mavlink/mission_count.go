package mavlink

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// deniedTries is how often a writer is denied before it believes that another
// station is uploading.
const deniedTries = 6

// countQuery asks how many items the peer holds.
type countQuery struct {
	outcome
	peer *Peer
	kind common.MAV_MISSION_TYPE
	// least and most bound the answers that are expected. Another may be left
	// over from an earlier exchange, so it counts only when it comes again.
	least, most int
	// writer is set when the exchange may close an upload that we left open.
	// A reader waits for the peer to give up on it.
	writer bool

	count     int
	timer     question
	refused   refusals
	doubtedAt int  // the try that had an unexpected answer
	delayed   bool // by a denial, so that its time says nothing of the link
}

func (q *countQuery) Tick(now time.Time) {
	p := q.peer
	denied := q.refused.of(common.MAV_MISSION_DENIED) > 0
	switch {
	case q.done:
	case q.timer.expired(now, transferPatience+lockOut):
		q.finish(&MissionError{Result: common.MAV_MISSION_DENIED})
	case q.timer.expired(now, transferPatience) && !q.delayed:
		q.finish(fmt.Errorf("asking for the number of items: %w", ErrTimeout))
	case q.timer.due(now, &p.trip):
		if denied && q.writer {
			p.closeUpload(now, q.kind)
		}
		q.timer.asked(now)
		p.send(&common.MessageMissionRequestList{
			TargetSystem: p.Remote.System, TargetComponent: p.Remote.Component, MissionType: q.kind,
		})
	}
}

func (q *countQuery) Handle(now time.Time, pk Packet) {
	if q.done || q.timer.tries == 0 {
		return
	}
	switch m := pk.Message.(type) {
	case *common.MessageMissionCount:
		if m.MissionType == q.kind && q.peer.mine(pk, m.TargetSystem, m.TargetComponent) {
			q.onCount(now, int(m.Count))
		}
	case *common.MessageMissionAck:
		if m.MissionType == q.kind && q.peer.mine(pk, m.TargetSystem, m.TargetComponent) {
			q.onAck(m.Type)
		}
	}
}

func (q *countQuery) onCount(now time.Time, count int) {
	confirmed := q.doubtedAt != 0 && q.doubtedAt != q.timer.tries && count == q.count
	q.count = count
	if (count < q.least || count > q.most) && !confirmed {
		q.doubtedAt = q.timer.tries
		return
	}
	if q.doubtedAt == 0 && !q.delayed {
		q.timer.answered(now, &q.peer.trip)
	}
	q.peer.uploadOpen = false
	q.finish(nil)
}

func (q *countQuery) onAck(result common.MAV_MISSION_RESULT) {
	switch result {
	case common.MAV_MISSION_DENIED:
		q.delayed = true
		if q.refused.add(result, q.timer.tries) >= deniedTries && q.writer && !q.peer.uploadOpen {
			q.finish(&MissionError{Result: result})
		}
	case common.MAV_MISSION_NO_SPACE:
		q.refused = refusals{} // the upload that was in the way was ours, and is closed
	case common.MAV_MISSION_UNSUPPORTED:
		if q.refused.add(result, q.timer.tries) >= 2 {
			q.finish(&MissionError{Result: result})
		}
	}
}

// CloseUpload ends an upload that was abandoned, if the autopilot may still be waiting
// on one. It changes no item. No other upload may begin until it is over, or abandoned.
func (p *Peer) CloseUpload(kind common.MAV_MISSION_TYPE) Exchange {
	if !p.uploadOpen {
		return ended(nil)
	}
	return &uploadCloser{peer: p, kind: kind}
}

type uploadCloser struct {
	outcome
	peer  *Peer
	kind  common.MAV_MISSION_TYPE
	timer question
}

func (c *uploadCloser) Tick(now time.Time) {
	switch {
	case c.done:
	case c.timer.expired(now, lockOut):
		c.finish(fmt.Errorf("closing an upload: %w", ErrTimeout))
	case c.timer.due(now, &c.peer.trip):
		c.timer.asked(now)
		c.peer.closeUpload(now, c.kind)
	}
}

func (c *uploadCloser) Handle(_ time.Time, pk Packet) {
	m, ok := pk.Message.(*common.MessageMissionAck)
	if ok && !c.done && m.MissionType == c.kind && m.Type == common.MAV_MISSION_NO_SPACE && c.peer.mine(pk, m.TargetSystem, m.TargetComponent) {
		c.peer.uploadOpen = false
		c.finish(nil)
	}
}

// closeUpload ends an upload of ours that ArduPilot still waits on, and for
// whose sake it denies reads and partial writes. It has no message for that,
// but a new count from the same sender drops the old upload, and one too large
// to store is then refused before it changes anything.
func (p *Peer) closeUpload(now time.Time, kind common.MAV_MISSION_TYPE) {
	p.closingUntil = now.Add(3 * p.trip.timeout(1))
	p.send(&common.MessageMissionCount{
		TargetSystem: p.Remote.System, TargetComponent: p.Remote.Component, MissionType: kind, Count: math.MaxUint16,
	})
}
