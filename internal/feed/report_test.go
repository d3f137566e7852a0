package feed

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data) // it never fails
	return data
}

// offer has the server answer for a report after some time, and returns a fetcher on its radio.
func (f *field) offer(data []byte, after time.Duration) *Fetcher {
	fetcher := &Fetcher{Self: laptop, Planner: planner, Session: 7, Baud: 57_600, Patience: 10 * time.Second, Send: func(_ uint8, m message.Message) {
		f.radio.Send(f.now, mavlink.Packet{From: laptop, Channel: 1, Message: m}, func(p mavlink.Packet) { f.server.Handle(f.now, p) })
	}}
	f.serve(fetcher, data, after)
	return fetcher
}

func (f *field) serve(fetcher *Fetcher, data []byte, after time.Duration) {
	made, readyAt := make(chan []byte, 1), f.now.Add(after)
	f.server.Report = func(uint16) <-chan []byte { return made }
	f.server.SendOn = func(_ int, _ uint8, m message.Message) {
		f.radio.Send(f.now, mavlink.Packet{From: planner, Message: m}, func(p mavlink.Packet) {
			fetcher.Handle(f.now, p)
			for _, mirror := range f.mirrors {
				mirror.Handle(f.now, p)
			}
		})
	}
	f.everyStep = func() {
		if fetcher.Tick(f.now); !f.now.Before(readyAt) && len(made) == 0 {
			made <- data
		}
	}
}

func (f *field) await(fetcher *Fetcher, want []byte) time.Duration {
	f.t.Helper()
	took := f.until(10*time.Minute, "the report comes", func() bool {
		done, err := fetcher.Result()
		check(f.t, err)
		return done
	})
	if !bytes.HasPrefix(fetcher.Data, want) {
		f.t.Fatal("it is not the report that was sent")
	}
	return took
}

func idle() status.Snapshot { return status.Snapshot{State: status.Idle} }

func TestAReportCrossesALossyRadioWithinItsShare(t *testing.T) {
	for _, size := range []int{1, 30_000} {
		var times []time.Duration
		for seed := range uint64(20) {
			f, data := newField(t, seed, 0.1, idle), noise(1, size)
			took := f.await(f.offer(data, 0), data)
			if share := float64(f.radio.Airtime) / float64(took); size > 1 && share > peakShare+0.02 || f.snapshots > 0 {
				t.Errorf("%.0f%% of the link, and %d snapshots", 100*share, f.snapshots)
			}
			f.run(lease + time.Second)
			if share := f.run(10 * time.Second); share > 0 {
				t.Error("something is sent after it")
			}
			times = append(times, took)
		}
		slices.Sort(times)
		if t.Logf("%d bytes at 10%% loss: median %v, worst %v", size, times[10], times[19]); times[19] > 40*time.Second {
			t.Error("that is too slow")
		}
	}
}

func TestAReportGivesWayToOrdersAndToAConsolesStatus(t *testing.T) {
	f, data := newField(t, 1, 0, idle), noise(1, 200_000)
	mirror := f.open()
	fetcher := f.offer(data, 0)
	f.run(3 * time.Second)
	for range 200 {
		if f.step(); f.now.Sub(mirror.View().TakenAt) > 1600*time.Millisecond {
			t.Fatalf("the status is %v old", f.now.Sub(mirror.View().TakenAt))
		}
	}
	f.close(mirror)
	fetching := f.everyStep
	f.everyStep = func() {
		f.server.Airtime.Heard(f.now, mavlink.Packet{Channel: 1, Message: &common.MessageMissionItemInt{}})
		fetching()
	}
	if share := f.run(20 * time.Second); share > steadyShare+0.03 {
		t.Errorf("it takes %.0f%% beside a mission transfer", 100*share)
	}
	f.everyStep = fetching
	f.await(fetcher, data)
}

func TestAReportOutlastsASlowPlannerAnOutageAndARestart(t *testing.T) {
	f, data := newField(t, 1, 0.1, idle), noise(2, 40_000)
	fetcher := f.offer(noise(1, 40_000), 2*time.Minute)
	f.run(2*time.Minute + 5*time.Second)
	f.radio.Loss = 1
	f.run(20 * time.Second)
	f.radio.Loss = 0.1
	f.run(5 * time.Second)
	f.boot()
	f.serve(fetcher, data, time.Second)
	f.await(fetcher, data)
}

func TestAPlannerWithoutReportsIsNamedAsSuch(t *testing.T) {
	f := newField(t, 1, 0, idle)
	fetcher := f.offer(nil, 0)
	f.server.Report = nil
	f.run(11 * time.Second)
	if _, err := fetcher.Result(); err == nil || !strings.Contains(err.Error(), "keeps no record") {
		t.Errorf("%v", err)
	}
}
