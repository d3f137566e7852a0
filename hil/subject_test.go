package hil_test

import (
	"context"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/hil/internal/autopilot"
	"github.com/onboard/onboard/hil/internal/outlet"
	"github.com/onboard/onboard/mavlink"
)

// subject is an autopilot under test. Packet.Link is its port.
type subject interface {
	// send passes packets for one port in one piece.
	send(...mavlink.Packet)
	// next waits for the next packet from either port.
	next() mavlink.Packet
}

// simulated is the built-in autopilot on virtual time.
type simulated struct {
	pilot *autopilot.Autopilot
	queue []mavlink.Packet
}

func newSimulated(firmware autopilot.Firmware, spec hil.CopterSpec) *simulated {
	s := &simulated{}
	s.pilot = autopilot.New(autopilot.Config{
		System: 1, Plane: plane, Ground: r3.Vector{Z: fieldAltitudeM}, Endurance: 2000 * time.Second, Storage: 650,
		Firmware: firmware, AltitudeErrorM: spec.GPSAltitudeErrorM, AirspeedMS: spec.AirspeedMPS, YieldsToUploads: true,
		Emit: func(p mavlink.Packet) { s.queue = append(s.queue, p) },
	})
	for name, value := range spec.Params {
		s.pilot.Configure(name, value)
	}
	return s
}

func (s *simulated) send(packets ...mavlink.Packet) {
	for _, p := range packets {
		s.pilot.Receive(p)
	}
}

func (s *simulated) next() mavlink.Packet {
	for len(s.queue) == 0 {
		s.pilot.Step(50 * time.Millisecond)
	}
	p := s.queue[0]
	s.queue = s.queue[1:]
	return p
}

// background runs f until the test has ended or stop is called, and waits for it.
func background(t *testing.T, f func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { f(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// sitlVariables name the binary of each firmware.
var sitlVariables = map[string]string{"": "ARDUCOPTER", "4.4": "ARDUCOPTER_4_4"}

// startSITL skips the test unless there is a binary of the first copter's firmware.
func startSITL(t *testing.T, specs []hil.CopterSpec, speedup float64) []hil.Ports {
	t.Helper()
	for _, variable := range []string{sitlVariables[""], sitlVariables[specs[0].Firmware]} {
		if os.Getenv(variable) == "" {
			t.Skipf("skipped: %s does not name an ArduCopter SITL binary", variable)
		}
	}
	binary := os.Getenv(sitlVariables[specs[0].Firmware])
	sitl, err := hil.NewSITL(hil.SITLOptions{Binary: binary, Dir: t.TempDir(), Copters: specs, Speedup: speedup})
	if err != nil {
		t.Fatal(err)
	}
	background(t, func(ctx context.Context) {
		if err := sitl.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	return sitl.Ports()
}

// dial connects to a TCP link as soon as it listens.
func dial(t *testing.T, link string) net.Conn {
	t.Helper()
	retry := time.NewTicker(20 * time.Millisecond)
	defer retry.Stop()
	for deadline := time.Now().Add(time.Minute); ; <-retry.C {
		conn, err := net.Dial("tcp", strings.TrimPrefix(link, "tcp:"))
		if err == nil {
			t.Cleanup(func() { conn.Close() })
			return conn
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

// wired is an autopilot at two TCP ports.
type wired struct {
	t       *testing.T
	conns   [2]net.Conn
	framer  outlet.Framer
	packets chan mavlink.Packet
}

func newWired(t *testing.T, ports hil.Ports) *wired {
	w := &wired{t: t, packets: make(chan mavlink.Packet, 1<<16)}
	for port, link := range []string{ports.First, ports.Second} {
		conn := dial(t, link)
		w.conns[port] = conn
		background(t, func(ctx context.Context) {
			defer context.AfterFunc(ctx, func() { conn.Close() })()
			outlet.Read(conn, func(p mavlink.Packet) {
				p.Link = port
				select {
				case w.packets <- p:
				case <-ctx.Done():
				}
			})
		})
	}
	return w
}

func (w *wired) send(packets ...mavlink.Packet) {
	var data []byte
	for _, p := range packets {
		data = append(data, w.framer.Frame(p)...)
	}
	if _, err := w.conns[packets[0].Link].Write(data); err != nil {
		w.t.Error(err)
	}
}

func (w *wired) next() mavlink.Packet {
	select {
	case p := <-w.packets:
		return p
	case <-time.After(time.Minute):
		w.t.Fatal("the autopilot has fallen silent")
		return mavlink.Packet{}
	}
}
