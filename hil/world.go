// Package hil tests a fleet without aircraft. It has simulated copters with
// ArduCopter's habits, on virtual time (World) or on sockets (Sim), a launcher
// for ArduPilot's own simulator (SITL), and one Judge of the tracks flown by
// any of them.
package hil

import (
	"cmp"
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
	// SharedLink gives every packet Link 0, as behind one router. Otherwise
	// Link is the copter's place in Copters. Backup links are numbered likewise,
	// after the others. A packet's Channel is its Link plus 1.
	SharedLink bool
	// Ground gives the height of the ground above sea level. With nil, each
	// copter's is flat at the height of its home.
	Ground func(geo.Position) float64
}

// World is a field of simulated copters, each behind its own link to one
// station, on virtual time. The same options and calls give the same flight.
// It is not safe for concurrent use.
type World struct {
	// Copters are in the order of their specs.
	Copters []*Copter

	options WorldOptions
	plane   geo.Plane
	elapsed time.Duration
	// now stamps the tracks. In a Sim it is the wall clock, which runs speedup times slower than elapsed.
	now      time.Time
	speedup  float64
	sequence uint8
	inbox    []mavlink.Packet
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
	return nil
}

// Now is the virtual time.
func (w *World) Now() time.Time { return w.now }

// Send is the station's mavlink.Send. The message must not be changed afterwards.
func (w *World) Send(system uint8, m message.Message) { w.SendOn(0, system, m) }

// SendOn is Send on the one channel that a packet came by, or on all given 0.
func (w *World) SendOn(channel int, system uint8, m message.Message) {
	t := transit{Packet: mavlink.Packet{From: w.options.Station, Sequence: w.sequence, Message: m}, sentAt: w.now}
	w.sequence++
	for _, c := range w.Copters {
		if system != 0 && system != c.spec.System {
			continue
		}
		for r, link := range c.routes {
			if channel == 0 || channel == r.link+1 {
				r.up.put(link, w.elapsed, t)
			}
		}
	}
}

// Step lets time pass, and returns what the station received meanwhile. The
// next Step reuses the slice.
func (w *World) Step(d time.Duration) []mavlink.Packet {
	w.inbox = w.inbox[:0]
	for d > 0 {
		dt := min(d, longestStep)
		d -= dt
		w.elapsed += dt
		w.now = w.now.Add(time.Duration(float64(dt) / w.speedup))
		for _, c := range w.Copters {
			c.step(dt)
		}
	}
	return w.inbox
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
