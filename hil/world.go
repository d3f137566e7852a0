// Package hil tests a fleet without aircraft. It has simulated copters with
// ArduCopter's habits, on virtual time (World) or on sockets (Sim), a launcher
// for ArduPilot's own simulator (SITL), and one Judge of the tracks flown by
// any of them.
package hil

import (
	"cmp"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// longestStep keeps flight accurate however far a caller steps at once.
const longestStep = 50 * time.Millisecond

// epoch is when virtual time begins.
var epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// WorldOptions describe a World.
type WorldOptions struct {
	// Seed decides what the links lose.
	Seed uint64
	// Station is the sender of what is passed to Send. The default is 200/1.
	Station mavlink.Address
	Copters []CopterSpec
	// Computers are the planners and ground stations. The default is one. The first is the
	// station of Send and Step.
	Computers []ComputerSpec
	// Radio, unless nil, puts everyone on one shared radio, whose packets have Link 0.
	// Otherwise each copter's link leads to a hub, which the computers are on.
	Radio *Radio
	// SharedLink gives every packet Link 0, as behind one router. Otherwise
	// Link is the copter's place in Copters. Backup links are numbered likewise,
	// after the others, and last comes the link between computers. A packet's Channel is its Link plus 1.
	SharedLink bool
	// Ground gives the height of the ground above sea level. With nil, each
	// copter's is flat at the height of its home.
	Ground func(geo.Position) float64
}

// World is a field of simulated copters, the computers that talk to them and the
// links between, on virtual time. The same options and calls give the same flight.
// It is not safe for concurrent use.
type World struct {
	// Copters and Computers are in the order of their specs.
	Copters   []*Copter
	Computers []*Computer

	options WorldOptions
	plane   geo.Plane
	elapsed time.Duration
	// now stamps the tracks. In a Sim it is the wall clock, which runs speedup times slower than elapsed.
	now     time.Time
	speedup float64
	// air is nil on a hub.
	air *air
	// cuts says, by the parties' numbers, whether the first is cut off from the second.
	cuts [][]bool
	// unrecorded keeps tracks from growing.
	unrecorded bool
}

// NewWorld returns a world whose copters stand at their homes.
func NewWorld(options WorldOptions) (*World, error) {
	w := &World{options: options, now: epoch, speedup: 1}
	if err := w.populate(); err != nil {
		return nil, err
	}
	return w, nil
}

func (w *World) populate() error {
	w.options.Station = cmp.Or(w.options.Station, mavlink.Address{System: 200, Component: 1})
	if radio := w.options.Radio; radio != nil {
		if err := radio.check(); err != nil {
			return fmt.Errorf("the radio: %w", err)
		}
		w.air = newAir(w, *radio)
	}
	for i, spec := range w.options.Copters {
		if i == 0 {
			w.plane = geo.NewPlane(spec.Home)
		}
		c, err := newCopter(w, i, spec)
		if err != nil {
			return err
		}
		w.Copters = append(w.Copters, c)
	}
	if len(w.options.Computers) == 0 {
		w.options.Computers = []ComputerSpec{{}}
	}
	for i, spec := range w.options.Computers {
		c, err := newComputer(w, i, spec)
		if err != nil {
			return fmt.Errorf("computer %d: %w", i+1, err)
		}
		w.Computers = append(w.Computers, c)
	}
	w.cuts = make([][]bool, len(w.Copters)+len(w.Computers))
	for i := range w.cuts {
		w.cuts[i] = make([]bool, len(w.cuts))
	}
	return nil
}

// Now is the virtual time.
func (w *World) Now() time.Time { return w.now }

// Send is the station's mavlink.Send. The message must not be changed afterwards.
func (w *World) Send(system uint8, m message.Message) { w.SendOn(0, system, m) }

// SendOn is Send on the one channel that a packet came by, or on all given 0.
func (w *World) SendOn(channel int, system uint8, m message.Message) {
	w.Computers[0].Send(w.options.Station, channel, system, m)
}

// Step lets time pass, and returns what the station received meanwhile. The
// next Step reuses the slice.
func (w *World) Step(d time.Duration) []mavlink.Packet {
	for d > 0 {
		dt := min(d, longestStep)
		d -= dt
		w.elapsed += dt
		w.now = w.now.Add(time.Duration(float64(dt) / w.speedup))
		if w.air != nil {
			w.air.runUntil(w.elapsed)
		}
		for _, c := range w.Copters {
			c.step(dt)
		}
		for _, c := range w.Computers {
			c.giveOut()
		}
	}
	for _, c := range w.Computers {
		c.inbox, c.arriving = c.arriving, c.inbox[:0]
	}
	return w.Computers[0].inbox
}

// Tracks returns what each copter has really done so far, for Judge.
func (w *World) Tracks() []Track {
	tracks := make([]Track, len(w.Copters))
	for i, c := range w.Copters {
		c.sample()
		tracks[i] = c.track
	}
	return tracks
}
