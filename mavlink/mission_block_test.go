package mavlink_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

func TestABlockIsWrittenWithFewItems(t *testing.T) {
	for _, c := range []struct {
		name                     string
		held, start, size, items int
	}{
		{"inside", 30, 10, 8, 8},
		{"across the end", 30, 25, 10, 10},
		{"behind a long mission", 30, 30, 10, 10},
		{"behind a short one", 3, 3, 40, 43},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := newField(t, 1, hil.Link{})
			held, block := f.load(route(c.held, 0)), route(c.size, 1)
			f.must(f.peer.WriteBlock(held, c.start, block))
			f.holds(slices.Concat(held[:c.start], block, held[min(c.start+c.size, c.held):]))
			if asked := len(only[*common.MessageMissionRequestInt](f.sent)); f.itemsSent() != c.items || asked != c.size {
				t.Errorf("sent %d items and read %d, want %d and %d", f.itemsSent(), asked, c.items, c.size)
			}
		})
	}
}

// mavlink/mavros 1538: what is being flown must stay as it is.
func TestBlocksLeaveTheRestAloneWhereverTheyAreAbandoned(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		f := newField(t, seed, wildRadio)
		flown := f.load(route(3+random.IntN(15), 0))
		longest := 0
		steps := 0
		f.watch = func() {
			if steps++; steps%5 != 0 { // no write is undone as quickly as that
				return
			}
			f.holds(flown)
			count := len(f.copter.Mission())
			if count < longest {
				t.Fatalf("seed %d: the mission shrank from %d items to %d", seed, longest, count)
			}
			longest = count
		}
		for variant := 1; variant <= 2; variant++ {
			frames := len(f.sent) + 1 + random.IntN(25)
			write := f.peer.WriteBlock(f.copter.Mission(), len(flown), route(1+random.IntN(20), variant))
			if err := f.runUntil(write, func() bool { return len(f.sent) >= frames }); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		block := route(1+random.IntN(20), 3)
		if err := f.run(f.peer.WriteBlock(f.copter.Mission(), len(flown), block)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		f.holds(slices.Concat(flown, block))
	}
}

func TestAnAbandonedUploadLocksNothingOut(t *testing.T) {
	held := route(20, 0)
	for name, c := range map[string]struct {
		next   func(*mavlink.Peer) mavlink.Exchange
		within time.Duration
	}{
		"whole":  {func(p *mavlink.Peer) mavlink.Exchange { return p.WriteMission(mission, route(9, 2)) }, time.Second},
		"block":  {func(p *mavlink.Peer) mavlink.Exchange { return p.WriteBlock(held, 15, route(5, 2)) }, time.Second},
		"verify": {func(p *mavlink.Peer) mavlink.Exchange { return p.VerifyBlock(0, held) }, 9 * time.Second},
	} {
		f := newField(t, 1, hil.Link{})
		f.load(held)
		if err := f.runUntil(f.peer.Upload(mission, held), func() bool { return f.itemsSent() >= 4 }); err != nil {
			t.Fatal(err)
		}
		if took := f.must(c.next(f.peer)); took > c.within {
			t.Errorf("%s took %v", name, took)
		}
	}
}

// ArduPilot queues its first request, and drops it if the item has come meanwhile.
func TestAnAppendNeedsNoRequest(t *testing.T) {
	f := newField(t, 1, hil.Link{})
	f.lose = losing(1000, func(*common.MessageMissionRequest) bool { return true })
	held, block := f.load(route(20, 0)), route(10, 1)
	f.must(f.peer.WriteBlock(held, 20, block))
	if f.holds(slices.Concat(held, block)); f.itemsSent() != 10 {
		t.Errorf("sent %d items", f.itemsSent())
	}
}

func TestAnAppendThatAStaleAckHidIsDoneAgain(t *testing.T) {
	f := newField(t, 1, hil.Link{})
	held, block := f.load(route(20, 0)), route(10, 1)
	write, fooled := f.peer.WriteBlock(held, 20, block), false
	f.lose = losing(1, func(m *common.MessageMissionItemInt) bool { return m.Seq == 23 })
	f.watch = func() {
		if !fooled && f.itemsSent() == 4 {
			fooled = true
			write.Handle(f.world.Now(), mavlink.Packet{From: copter, Message: &common.MessageMissionAck{}})
		}
	}
	f.must(write)
	if f.holds(slices.Concat(held, block)); !fooled || f.itemsSent() >= 20 {
		t.Errorf("fooled %v, sent %d items", fooled, f.itemsSent())
	}
}

func TestABlockFallsBackWhenPartialWritesAreRefused(t *testing.T) {
	f := newField(t, 1, hil.Link{})
	f.lose = func(m message.Message) bool {
		if partial, ok := m.(*common.MessageMissionWritePartialList); ok {
			partial.EndIndex = 9999
		}
		return false
	}
	held, block := f.load(route(20, 0)), route(5, 1)
	f.must(f.peer.WriteBlock(held, 10, block))
	f.holds(slices.Concat(held[:10], block, held[15:]))
}

func TestABlockThatCannotBeWrittenSaysWhy(t *testing.T) {
	f := newField(t, 1, hil.Link{})
	held := f.load(route(645, 0))
	if err := f.run(f.peer.WriteBlock(held, 645, route(10, 1))); !errors.Is(err, mavlink.ErrNoSpace) {
		t.Errorf("past the storage: got %v", err)
	}
	f.holds(held)

	theirs := f.load(route(6, 2))
	f.sent = nil
	if err := f.run(f.peer.WriteBlock(held, 645, route(3, 1))); !errors.Is(err, mavlink.ErrMismatch) || f.itemsSent() > 0 {
		t.Errorf("behind a mission that was replaced: got %v after %d items", err, f.itemsSent())
	}

	f.lose = func(m message.Message) bool { // as while another station uploads
		_, isList := m.(*common.MessageMissionRequestList)
		return isList
	}
	write := f.peer.WriteBlock(theirs, 6, route(3, 1))
	f.watch = func() {
		write.Handle(f.world.Now(), mavlink.Packet{From: copter, Message: &common.MessageMissionAck{Type: common.MAV_MISSION_DENIED}})
	}
	if err := f.run(write); !errors.Is(err, mavlink.ErrDenied) {
		t.Errorf("denied: got %v", err)
	}
	f.holds(theirs)
}

func TestVerifyingOnlyReads(t *testing.T) {
	f := newField(t, 1, wildRadio)
	held := f.load(route(20, 0))
	f.must(f.peer.VerifyBlock(5, held[5:]))
	for name, e := range map[string]mavlink.Exchange{
		"other items": f.peer.VerifyBlock(5, route(20, 1)[5:]), "too short": f.peer.VerifyBlock(6, held[5:]),
	} {
		if err := f.run(e); !errors.Is(err, mavlink.ErrMismatch) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if reads := len(only[*common.MessageMissionRequestList](f.sent)) + len(only[*common.MessageMissionRequestInt](f.sent)); reads != len(f.sent) {
		t.Errorf("%d of %d messages were not requests", len(f.sent)-reads, len(f.sent))
	}
}

// A stopped copter has no refuge while it lasts.
func TestFullStorageIsFoundOutAsSoonWhateverTheBlock(t *testing.T) {
	tries := func(items int) int {
		f := newField(t, 1, hil.Link{})
		if err := f.run(f.peer.WriteBlock(f.load(route(648, 0)), 648, route(items, 1))); !errors.Is(err, mavlink.ErrNoSpace) {
			t.Errorf("%d items: got %v", items, err)
		}
		return len(only[*common.MessageMissionWritePartialList](f.sent))
	}
	if short, long := tries(5), tries(40); long > short {
		t.Errorf("%d partial writes for a long block, and %d for a short one", long, short)
	}
}
