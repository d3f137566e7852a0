package mavlink

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

// maxSlots is the most items that every mission message can number.
const maxSlots = math.MaxInt16

func tooMany(count int) Exchange {
	return ended(fmt.Errorf("%d items are more than MAVLink can number: %w", count, ErrNoSpace))
}

// Upload replaces all that the peer holds, and trusts its acknowledgement. It
// reads back only when that was lost for good.
func (p *Peer) Upload(kind common.MAV_MISSION_TYPE, items []Item) Exchange {
	return p.replace(kind, items, false)
}

// WriteMission replaces all that the peer holds, then reads it back and compares
// it. That allows for what ArduPilot does not store: the frame and place of a
// command that has no place, most parameters of a waypoint, parts of a second in a
// hold, and parts of a centimetre in an altitude. Item 0 of a mission stands for
// home and is not compared. ArduPilot overwrites in place, so a copter that is
// flying its mission needs WriteBlock.
func (p *Peer) WriteMission(kind common.MAV_MISSION_TYPE, items []Item) Exchange {
	return p.replace(kind, items, true)
}

func (p *Peer) replace(kind common.MAV_MISSION_TYPE, items []Item, readBack bool) Exchange {
	if len(items) > maxSlots {
		return tooMany(len(items))
	}
	most := len(items)
	if kind == common.MAV_MISSION_TYPE_MISSION && most == 0 {
		most = 1 // home stays
	}
	s := &script{}
	var attempt func(last bool)
	attempt = func(last bool) {
		sender := p.sendAll(kind, items)
		s.then(sender, func() {
			if !readBack && !sender.unsure {
				s.finish(nil)
				return
			}
			size := &countQuery{peer: p, kind: kind, least: len(items), most: most, writer: true}
			s.run(p.verify(size, 0, items), func(err error) {
				// A stale or a lost ACK can hide a transfer that was cut short.
				if errors.Is(err, ErrMismatch) && !last {
					attempt(true)
					return
				}
				s.finish(err)
			})
		})
	}
	attempt(false)
	return s
}

// WriteBlock puts block into the mission from slot start on, and reads it back.
// held is all that the autopilot holds, slot 0 included, and start is at most
// its length. At no moment is the mission shortened or another slot altered, so
// the copter can go on flying those, even if the link is cut half way.
//
// Slots that exist are overwritten by a partial write. New ones are appended by
// one partial write each, unless sending held again with block behind it is
// cheaper, or the autopilot refuses. It ends in ErrMismatch, with nothing
// written, when the mission no longer reaches start, and in ErrDenied when
// another station is uploading.
func (p *Peer) WriteBlock(held []Item, start int, block []Item) Exchange {
	switch {
	case start < 0 || start > len(held):
		return ended(fmt.Errorf("a block cannot start at slot %d of a mission of %d items", start, len(held)))
	case start+len(block) > maxSlots:
		return tooMany(start + len(block))
	case len(block) == 0:
		return ended(nil)
	}
	w := &blockWriter{peer: p, held: held, start: start, block: block}
	w.measure(w.write)
	return w
}

type blockWriter struct {
	script
	peer        *Peer
	held, block []Item
	start       int
	// count is the number of items on the autopilot when it was last asked.
	count  int
	mended int
	// redone is the last slot that was appended again.
	redone  int
	retries int
}

func (w *blockWriter) end() int { return w.start + len(w.block) }

// measure learns the real count, which an abandoned write may have raised.
func (w *blockWriter) measure(next func()) {
	size := &countQuery{peer: w.peer, kind: common.MAV_MISSION_TYPE_MISSION, least: len(w.held), most: math.MaxUint16, writer: true}
	if len(w.held) == 1 {
		size.least = 0 // an empty mission may or may not count home
	}
	w.then(size, func() {
		if w.count = size.count; max(w.count, 1) < w.start {
			w.finish(wrongCount(w.count, len(w.held)))
			return
		}
		next()
	})
}

func (w *blockWriter) write() {
	// Opening a write costs about half as much as sending an item.
	if appends := w.end() - w.count - 1; w.count == 0 || appends > 2*w.start {
		w.writeWhole(nil)
		return
	}
	// ArduPilot lets a partial write reach one slot past the end.
	w.writePart(w.start, min(w.end(), w.count+1))
}

func (w *blockWriter) writePart(from, to int) {
	w.run(w.peer.sendPart(from, w.block[from-w.start:to-w.start]), func(err error) {
		switch {
		case errors.Is(err, errTangled) || errors.Is(err, ErrRefused) && !errors.Is(err, ErrDenied):
			w.measure(func() { w.mend(from, to, err) })
		case err != nil:
			w.finish(err)
		case to < w.end():
			w.writePart(to, to+1)
		default:
			w.readBack()
		}
	})
}

// mend goes on after a partial write has failed. Where the mission does not reach
// it, a stale ACK was taken for an append, which is done again. A slot that is then still
// missing is probably beyond the storage.
func (w *blockWriter) mend(from, to int, cause error) {
	w.mended++
	switch hopeful := w.mended <= len(w.block); {
	case hopeful && w.count >= w.start && w.count < from && w.count != w.redone:
		w.redone = w.count
		w.writePart(w.count, w.count+1)
	case hopeful && errors.Is(cause, errTangled):
		w.writePart(from, to)
	default:
		w.writeWhole(cause)
	}
}

// writeWhole sends the mission from slot 0. If that would cut off slots whose
// content is not known, it ends with refusal, which is why it was tried.
func (w *blockWriter) writeWhole(refusal error) {
	items := slices.Concat(w.held[:w.start], w.block, w.held[min(w.end(), len(w.held)):])
	if len(items) < w.count {
		w.finish(refusal)
		return
	}
	w.then(w.peer.sendAll(common.MAV_MISSION_TYPE_MISSION, items), w.readBack)
}

func (w *blockWriter) readBack() {
	size := &countQuery{peer: w.peer, kind: common.MAV_MISSION_TYPE_MISSION, least: w.end(), most: math.MaxUint16, writer: true}
	w.run(w.peer.verify(size, w.start, w.block), func(err error) {
		if errors.Is(err, ErrMismatch) && w.retries < 2 { // a stale ACK can hide a lost item
			w.retries++
			w.measure(w.write)
			return
		}
		w.finish(err)
	})
}
