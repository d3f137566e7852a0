package hil_test

import (
	"context"
	"io"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/outlet"
	"github.com/onboard/onboard/mavlink"
)

const (
	// The built-in copters slow down while something is done to them, so that it
	// still happens in flight on a loaded machine.
	simSpeedup, launchSpeedup, eventSpeedup = 100, 25, 6
	sitlSpeedup                             = 10
	fleetSize                               = 3
)

// observer is the judge's and the pilot's own address.
var observer = mavlink.Address{System: 250, Component: 190}

// site is where a scenario is flown.
type site struct {
	home    geo.Position
	copters []*aircraft
	// patience is the longest that anything may take.
	patience time.Duration
	// sim is set for the built-in copters.
	sim *hil.Sim
}

// aircraft is one autopilot, with the service's radio to it and an observer.
type aircraft struct {
	*radio
	peer *mavlink.Peer

	watching sync.Mutex
	recorder *hil.Recorder
	// errand, unless nil, is what the observer is asking of it.
	errand mavlink.Exchange
	// gpsErrorM is what it adds to its true altitude.
	gpsErrorM float64
}

func (a *aircraft) track() hil.Track {
	a.watching.Lock()
	defer a.watching.Unlock()
	return a.recorder.Track()
}

// latest is the zero Sample until there is a position.
func (a *aircraft) latest() hil.Sample {
	if samples := a.track().Samples; len(samples) > 0 {
		return samples[len(samples)-1]
	}
	return hil.Sample{}
}

func (a *aircraft) observe(p mavlink.Packet) {
	a.watching.Lock()
	defer a.watching.Unlock()
	a.recorder.Handle(time.Now(), p)
	if a.errand != nil {
		a.errand.Handle(time.Now(), p)
	}
}

// ask has the observer go through an exchange with it, again until that succeeds.
func ask[E mavlink.Exchange](t *testing.T, a *aircraft, what string, begin func(*mavlink.Peer) E) (errand E) {
	t.Helper()
	poll(t, time.Minute, what, func() bool {
		a.watching.Lock()
		defer a.watching.Unlock()
		if a.errand == nil {
			errand = begin(a.peer)
			a.errand = errand
		}
		errand.Tick(time.Now())
		done, err := errand.Result()
		if done {
			a.errand = nil
		}
		return done && err == nil
	})
	return errand
}

// order is a command from its pilot.
func (a *aircraft) order(t *testing.T, command common.MAV_CMD, params ...float32) {
	t.Helper()
	ask(t, a, command.String(), func(p *mavlink.Peer) *mavlink.Command { return p.Command(command, params...) })
}

// add connects an autopilot; the site's first is reached over a pseudo-terminal.
// The observer has the second port, or shares the first when second is nil.
func (s *site) add(t *testing.T, system uint8, first io.ReadWriteCloser, second func() io.ReadWriteCloser) {
	a := &aircraft{peer: &mavlink.Peer{Self: observer, Remote: mavlink.Address{System: system, Component: 1}}}
	a.recorder = hil.NewRecorder(a.peer)
	terminal := ""
	if len(s.copters) == 0 {
		terminal = filepath.Join(t.TempDir(), "serial")
	}
	if second == nil {
		a.radio = newRadio(t, first, terminal, a.observe)
		a.peer.Send = func(_ uint8, m message.Message) {
			a.locked(func() { a.toAutopilot(mavlink.Packet{From: observer, Message: m}) })
		}
	} else {
		a.radio = newRadio(t, first, terminal, func(mavlink.Packet) {})
		port, encoder := second(), mavlink.Encoder{From: observer}
		a.peer.Send = func(_ uint8, m message.Message) { _, _ = port.Write(encoder.Encode(m)) }
		background(t, func(ctx context.Context) {
			defer context.AfterFunc(ctx, func() { port.Close() })()
			outlet.Read(port, a.observe)
		})
	}
	background(t, func(ctx context.Context) {
		ticker := time.NewTicker(20 * time.Millisecond)
		defer ticker.Stop()
		for ; ctx.Err() == nil; <-ticker.C {
			a.watching.Lock()
			a.recorder.Tick(time.Now())
			a.watching.Unlock()
		}
	})
	s.copters = append(s.copters, a)
}

func (s *site) addAll(t *testing.T, specs []hil.CopterSpec, ports []hil.Ports) *site {
	s.home = specs[0].Home
	for i, p := range ports {
		s.add(t, specs[i].System, dial(t, p.First), func() io.ReadWriteCloser { return dial(t, p.Second) })
		s.copters[i].gpsErrorM = specs[i].GPSAltitudeErrorM
	}
	return s
}

func simSite(t *testing.T, flown scenario) *site {
	specs := flown.specs()
	sim := startSim(t, hil.SimOptions{Copters: specs, Ground: flown.ground, Speedup: simSpeedup, Record: true})
	return (&site{patience: 2 * time.Minute, sim: sim}).addAll(t, specs, sim.Ports())
}

func sitlSite(t *testing.T, flown scenario) *site {
	specs := flown.specs()
	s := (&site{patience: 10 * time.Minute}).addAll(t, specs, startSITL(t, specs, sitlSpeedup))
	for i, spec := range specs {
		if spec.Rally != nil {
			ask(t, s.copters[i], "the rally points", func(p *mavlink.Peer) mavlink.Exchange { return p.Upload(rallyList, spec.Rally) })
		}
	}
	return s
}

// pace sets the speed-up of the built-in copters. The others keep their own.
func (s *site) pace(speedup float64) {
	if s.sim != nil {
		s.sim.SetSpeedup(speedup)
	}
}
