package airtime

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/mavlink"
)

const (
	radio = 1 // the channel
	ms    = time.Millisecond
)

var recall = &common.MessageCommandLong{Command: common.MAV_CMD_NAV_RETURN_TO_LAUNCH}

// field is a budget, and copters that send 400 bytes a second each and answer a ping every 3 s.
type field struct {
	Budget
	now   time.Time
	ticks int
	// trips are the copters' round trips, from system 1 on.
	trips []time.Duration
}

func newField(trips ...time.Duration) *field {
	f := &field{now: time.Unix(1.8e9, 0), trips: trips}
	f.run(5*time.Second, func() {})
	return f
}

func (f *field) hear(system uint8, m message.Message) {
	f.Heard(f.now, mavlink.Packet{From: mavlink.Address{System: system, Component: 1}, Channel: radio, Message: m})
}

func (f *field) run(d time.Duration, each func()) {
	for range d / tick {
		for i, trip := range f.trips {
			if f.ticks%2 == 0 {
				f.hear(uint8(i+1), &common.MessageGlobalPositionInt{})
			}
			if f.ticks%60 == 0 {
				f.Timed(f.now, radio, uint8(i+1), trip)
			}
		}
		each()
		f.now, f.ticks = f.now.Add(tick), f.ticks+1
	}
}

// bulk offers frames of both classes, up to 20,000 bytes a second of each, and returns
// the bytes a second that are admitted.
func (f *field) bulk(each func(), offered ...Class) (bytesPerS [classes]int) {
	const seconds, frameBytes = 10, 250
	f.run(seconds*time.Second, func() {
		each()
		for _, class := range offered {
			for n := 0; n < 4 && f.Admit(f.now, 0, Frame{Class: class, Bytes: frameBytes}); n++ {
				bytesPerS[class] += frameBytes / seconds
			}
		}
	})
	return bytesPerS
}

func (f *field) allowance() float64 { return f.Share(f.now, radio, 2).BytesPerS }

func TestANetworkIsNotSharedOut(t *testing.T) {
	f := newField(slices.Repeat([]time.Duration{5 * ms}, 20)...)
	f.Sent(f.now, radio, 1, recall)
	for system := range uint8(20) {
		if !f.Begin(f.now, radio, Turn{System: system + 1, BytesPerS: 1e4, Slack: time.Hour}) {
			t.Fatalf("copter %d must wait", system+1)
		}
	}
	if got := f.bulk(func() { f.hear(1, &common.MessageMissionRequest{}) }, Replication); got[Replication] != 20_000 || !math.IsInf(f.allowance(), 1) {
		t.Errorf("replication gets %d bytes a second, and a copter %g", got[Replication], f.allowance())
	}
	f.trips = slices.Repeat([]time.Duration{time.Second}, 20)
	if f.run(30*time.Second, func() {}); !math.IsInf(f.allowance(), 1) {
		t.Errorf("a busy computer leaves a copter %g bytes a second", f.allowance())
	}
}

func TestCoptersShareARadioButForTheOneOnTheWire(t *testing.T) {
	for copters, want := range map[int]float64{2: 2150, 5: 537.5, 11: 215} {
		f := newField(append([]time.Duration{5 * ms}, slices.Repeat([]time.Duration{120 * ms}, copters-1)...)...)
		if host := f.Share(f.now, radio, 1); f.allowance() != want || !math.IsInf(host.BytesPerS, 1) || host.Copters != copters-1 {
			t.Errorf("of %d, each gets %g and the host %+v, want %g", copters, f.allowance(), host, want)
		}
	}
}

func TestEachClassGivesWayToThoseBeforeIt(t *testing.T) {
	const trickle, plenty = 300, 1300
	for _, c := range []struct {
		name    string
		each    func(*field)
		offered []Class
		// free is the class that gets plenty, if any. The others get a trickle.
		free Class
	}{
		{"a console alone", func(*field) {}, []Class{Console}, Console},
		{"replication and a console", func(*field) {}, []Class{Console, Replication}, Replication},
		{"a transfer", func(f *field) { f.hear(2, &common.MessageMissionRequest{}) }, []Class{Console, Replication}, order},
		{"a transfer to the host", func(f *field) { f.hear(1, &common.MessageMissionRequest{}) }, []Class{Replication}, Replication},
		{"a recall", func(f *field) { f.Sent(f.now, radio, 2, recall) }, []Class{Console, Replication}, order},
		{"a radio that is backed up", func(f *field) { f.hear('3', &common.MessageRadioStatus{Txbuf: 70}) }, []Class{Replication}, order},
	} {
		f := newField(5*ms, 120*ms, 120*ms, 120*ms)
		f.run(time.Second, func() { c.each(f) })
		got := f.bulk(func() { c.each(f) }, c.offered...)
		for _, class := range c.offered {
			if class == c.free && (got[class] < plenty || got[class] > 2500) || class != c.free && (got[class] > trickle || got[class] < 200) {
				t.Errorf("%s: the classes get %v", c.name, got)
			}
		}
	}
}

func TestTheCopterWithTheLeastSlackIsServedFirst(t *testing.T) {
	f := newField(slices.Repeat([]time.Duration{120 * ms}, 6)...)
	slacks := []time.Duration{time.Hour, 30 * time.Second, time.Second, time.Minute, 2 * time.Hour, 5 * time.Second}
	var served []uint8
	ask := func() {
		for i, slack := range slacks {
			system := uint8(i + 1)
			if !slices.Contains(served, system) && f.Begin(f.now, radio, Turn{System: system, BytesPerS: 800, Slack: slack}) {
				served = append(served, system)
			}
		}
	}
	f.Sent(f.now, radio, 1, recall)
	if f.run(giveWay, ask); len(served) > 0 {
		t.Errorf("%v began beside a recall", served)
	}
	f.run(10*time.Second, func() {
		for range served { // each takes 800 bytes a second
			f.hear(2, &common.MessageMissionRequest{})
		}
		ask()
	})
	if !slices.Equal(served, []uint8{3, 6}) {
		t.Errorf("%v began, where two fit", served)
	}
	if f.run(10*time.Second, ask); !slices.Equal(served, []uint8{3, 6, 2, 4, 1, 5}) {
		t.Errorf("they were served in the order %v", served)
	}
}

func TestATurnThatIsNoLongerAskedForHoldsNobodyUp(t *testing.T) {
	f, began := newField(120*ms, 120*ms), false
	f.Begin(f.now, radio, Turn{System: 1, Slack: time.Second})
	if f.run(time.Second/2, func() { began = began || f.Begin(f.now, radio, Turn{System: 2, Slack: time.Hour}) }); !began {
		t.Error("the other copter still waits")
	}
}

func TestTheGuessFollowsTheQueues(t *testing.T) {
	for name, congested := range map[string]func(*field){
		"RADIO_STATUS": func(f *field) { f.hear('3', &common.MessageRadioStatus{Txbuf: 30}) },
		"pings":        func(f *field) { f.trips = slices.Repeat([]time.Duration{900 * ms}, 4) },
	} {
		f := newField(slices.Repeat([]time.Duration{80 * ms}, 4)...)
		f.trips = slices.Repeat([]time.Duration{180 * ms}, 4)
		f.run(5*time.Second, func() {})
		before := f.allowance()
		f.run(10*time.Second, func() { congested(f) })
		soon := f.allowance()
		f.run(time.Minute, func() { congested(f) })
		least := f.allowance()
		f.trips = slices.Repeat([]time.Duration{180 * ms}, 4)
		f.run(3*time.Minute, func() {})
		if soon > 0.7*before || least != 150 || f.allowance() != before {
			t.Errorf("%s: a copter gets %g, soon %g, at least %g, and afterwards %g", name, before, soon, least, f.allowance())
		}
	}
}

func TestAFarChannelWithoutQueuesIsFoundToBeWide(t *testing.T) {
	f := newField(slices.Repeat([]time.Duration{150 * ms}, 20)...)
	at := f.allowance()
	if f.run(40*time.Second, func() {}); at > 150 || f.allowance() < 450 {
		t.Errorf("a copter gets %g at first, and then %g", at, f.allowance())
	}
}

func TestARadioThatReportsIsSharedOutHoweverQuick(t *testing.T) {
	f := newField(40*ms, 40*ms)
	if f.hear('3', &common.MessageRadioStatus{Txbuf: 100}); f.allowance() != 1075 {
		t.Errorf("a copter gets %g", f.allowance())
	}
}
