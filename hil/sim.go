package hil

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil/internal/outlet"
	"github.com/onboard/onboard/mavlink"
)

const (
	// fastestTimeouts is the speed-up beyond which the timeouts that wait for a
	// station shrink no further, since the station is not sped up.
	fastestTimeouts = 2
	highestSpeedup  = 1000
	tick            = 5 * time.Millisecond
	// longestCatchUp is the most real time made good at once. A machine that
	// cannot keep up gets a slower flight.
	longestCatchUp = 4 * tick
	// Copter i has the ports Port+portStride×i and, secondOffset above, its second.
	portStride   = 10
	secondOffset = 2
)

// SimOptions describe a Sim.
type SimOptions struct {
	// Copters' links, on the simulated clock, lie before their first ports.
	Copters []CopterSpec
	Seed    uint64
	// Ground is as in WorldOptions.
	Ground func(geo.Position) float64
	// Speedup is simulated seconds per real second. The default is 1.
	Speedup float64
	// Host is the address to listen on. The default is 127.0.0.1.
	Host string
	// Port gives copter i, from 0, the ports Port+10i and Port+10i+2. With 0, free ports are taken.
	Port int
	// Terminals are paths for the first copters, whose first ports are then pseudo-terminals.
	Terminals []string
	// Record keeps the tracks, which grow for as long as it runs.
	Record bool
}

// Ports are a copter's two MAVLink ports, spelled as links.
type Ports struct {
	First, Second string
}

// Sim is a World in real time, whose copters speak MAVLink 2 on TCP ports as
// SITL does. Its clock, and that of its tracks, is the wall clock.
type Sim struct {
	mu    sync.Mutex
	world *World
	// wires has the two ports of each copter in turn.
	wires []*wire
}

// wire gathers what a port sends, so that a step costs one write.
type wire struct {
	*outlet.Outlet
	framer  outlet.Framer
	pending []byte
}

func (w *wire) put(t transit) { w.pending = append(w.pending, w.framer.Frame(t.Packet)...) }

// NewSim opens the ports. Run serves them, and closes them at its end.
func NewSim(options SimOptions) (*Sim, error) {
	speedup := cmp.Or(options.Speedup, 1)
	if !(speedup > 0 && speedup <= highestSpeedup) {
		return nil, fmt.Errorf("a speed-up of %g is not above 0 and at most %d", speedup, highestSpeedup)
	}
	s := &Sim{world: &World{
		options: WorldOptions{Seed: options.Seed, Copters: options.Copters, Ground: options.Ground},
		now:     time.Now(), speedup: speedup, unrecorded: !options.Record,
	}}
	if err := s.world.populate(); err != nil {
		return nil, err
	}
	for i, c := range s.world.Copters {
		for port := range 2 {
			o, err := options.open(i, port)
			if err != nil {
				for _, w := range s.wires {
					w.Close()
				}
				return nil, fmt.Errorf("copter %d: %w", i+1, err)
			}
			s.wires = append(s.wires, &wire{Outlet: o})
		}
		s.wires[2*i].Greeting = []byte("\n\nInit ArduCopter (simulated)\n\nFree RAM: 524288\n")
		c.first = func(t transit) {
			c.noteNews(0, t)
			s.wires[2*i].put(t)
		}
		c.second = s.wires[2*i+1].put
	}
	return s, nil
}

func (o SimOptions) open(copter, port int) (*outlet.Outlet, error) {
	if port == stationPort && copter < len(o.Terminals) {
		return outlet.Terminal(o.Terminals[copter])
	}
	number := 0
	if o.Port != 0 {
		number = o.Port + portStride*copter + secondOffset*port
	}
	return outlet.TCP(net.JoinHostPort(cmp.Or(o.Host, "127.0.0.1"), strconv.Itoa(number)))
}

// Ports are in the order of the copters.
func (s *Sim) Ports() []Ports {
	ports := make([]Ports, len(s.world.Copters))
	for i := range ports {
		ports[i] = Ports{s.wires[2*i].Link, s.wires[2*i+1].Link}
	}
	return ports
}

// Run flies the copters until ctx ends. It is called once.
func (s *Sim) Run(ctx context.Context) {
	var servers sync.WaitGroup
	defer servers.Wait()
	for i, w := range s.wires {
		c, port := s.world.Copters[i/2], i%2
		servers.Go(func() {
			w.Serve(ctx, func(p mavlink.Packet) { s.Do(func(*World) { c.plugIn(port, p) }) })
		})
	}
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			s.Do(func(*World) {})
		}
	}
}

// Do brings the world up to now, and holds it still for f to read it or to make
// things happen to its copters. f must not step it.
func (s *Sim) Do(f func(*World)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	behind := min(now.Sub(s.world.now), longestCatchUp)
	s.world.now = now.Add(-behind)
	s.world.Step(time.Duration(float64(behind) * s.world.speedup))
	s.world.now = now
	f(s.world)
	for _, w := range s.wires {
		if len(w.pending) > 0 {
			w.Write(w.pending)
			w.pending = nil
		}
	}
}

// SetSpeedup changes the pace from now on. Values that NewSim would refuse are ignored.
func (s *Sim) SetSpeedup(speedup float64) {
	if speedup > 0 && speedup <= highestSpeedup {
		s.Do(func(w *World) { w.speedup = speedup })
	}
}

// plugIn takes a packet from a socket, and answers at once where the link allows.
func (c *Copter) plugIn(port int, p mavlink.Packet) {
	p.Link = port
	if port == stationPort {
		for r, link := range c.routes {
			r.up.put(link, c.world.elapsed, transit{Packet: p, origin: c.world.Computers[0].party(), sentAt: c.world.now})
		}
		c.takeIn()
	} else if c.powered() {
		before := c.pilot.Truth()
		c.pilot.Receive(p)
		c.noteSecondPort(before)
	}
	c.giveOut()
}
