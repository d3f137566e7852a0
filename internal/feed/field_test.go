package feed

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/ground/groundtest"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

const step = 50 * time.Millisecond

var (
	planner = mavlink.Address{System: 200, Component: 1}
	laptop  = mavlink.Address{System: 254, Component: 40}
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// field is a server and its mirrors on one radio, on virtual time.
type field struct {
	t       *testing.T
	now     time.Time
	radio   groundtest.Radio
	status  func() status.Snapshot
	server  *Server
	mirrors []*Mirror
	// snapshots counts those that the server has taken.
	snapshots int
	// everyStep, when set, runs whatever else is in the field.
	everyStep func()
}

func newField(t *testing.T, seed uint64, loss float64, s func() status.Snapshot) *field {
	f := &field{t: t, now: time.Unix(1.8e9, 0), status: s, radio: groundtest.Radio{Loss: loss, Random: rand.New(rand.NewPCG(seed, 0))}}
	f.boot()
	return f
}

func (f *field) boot() {
	f.server = &Server{
		Self: planner, Airtime: &airtime.Budget{},
		SendOn: func(_ int, _ uint8, m message.Message) {
			f.radio.Send(f.now, mavlink.Packet{From: planner, Message: m}, func(p mavlink.Packet) {
				for _, mirror := range f.mirrors {
					mirror.Handle(f.now, p)
				}
			})
		},
		Snapshot: func() (status.Snapshot, error) {
			f.snapshots++
			return f.status(), nil
		},
	}
}

// open starts a console. All have one address, which is the harder case.
func (f *field) open() *Mirror {
	m := &Mirror{Self: laptop, Planner: planner, Session: f.radio.Random.Uint32(), Baud: 57_600, Send: func(_ uint8, m message.Message) {
		f.radio.Send(f.now, mavlink.Packet{From: laptop, Channel: 1, Message: m}, func(p mavlink.Packet) {
			f.server.Airtime.Heard(f.now, p)
			f.server.Handle(f.now, p)
		})
	}}
	f.mirrors = append(f.mirrors, m)
	return m
}

func (f *field) close(m *Mirror) {
	f.mirrors = slices.DeleteFunc(f.mirrors, func(other *Mirror) bool { return other == m })
}

func (f *field) step() {
	f.now = f.now.Add(step)
	if f.everyStep != nil {
		f.everyStep()
	}
	f.radio.Tick(f.now)
	check(f.t, f.server.Tick(f.now))
	for _, m := range f.mirrors {
		m.Tick(f.now)
	}
}

// run returns the share of the radio that is used in some time.
func (f *field) run(d time.Duration) float64 {
	before := f.radio.Airtime
	for range d / step {
		f.step()
	}
	return float64(f.radio.Airtime-before) / float64(d)
}

// until returns how long it takes for something to hold.
func (f *field) until(limit time.Duration, what string, holds func() bool) time.Duration {
	f.t.Helper()
	began := f.now
	for ; !holds(); f.step() {
		if f.now.Sub(began) > limit {
			f.t.Fatalf("not within %v: %s", limit, what)
		}
	}
	return f.now.Sub(began)
}

// agree waits until every mirror has the status, which must stand still.
func (f *field) agree(limit time.Duration) {
	f.t.Helper()
	var want Mirror
	for lane := range lanes {
		e, err := editionOf(lane, f.status(), f.now)
		check(f.t, err)
		check(f.t, want.decode(lane, e.doc))
	}
	f.until(limit, "the mirrors have the status", func() bool {
		return !slices.ContainsFunc(f.mirrors, func(m *Mirror) bool {
			return !reflect.DeepEqual(m.vitals.Snapshot, want.vitals.Snapshot) || !reflect.DeepEqual(m.geometry, want.geometry)
		})
	})
}
