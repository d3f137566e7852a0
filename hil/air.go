package hil

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// Radio describes one half-duplex channel that all copters and computers share. Each
// transceiver packs the frames in its buffer into packets, and listens before it talks.
// Two that begin together, or do not hear each other, collide wherever both are heard.
// Nothing is acknowledged or repeated.
type Radio struct {
	// BytesPerS is the rate on the air, which packet headers and the pauses between
	// packets come out of. The default is 5760, or 57,600 baud.
	BytesPerS int
	// Loss is the chance, from 0 to 1, that a receiver misses a packet that did not collide.
	Loss float64
	// RangeM is how far a transceiver is heard, unless it is 0.
	RangeM float64
	// Signed adds the bytes of a signature to each frame.
	Signed bool
}

func (r Radio) check() error {
	switch {
	case r.BytesPerS < 0 || r.BytesPerS > 1e8:
		return fmt.Errorf("its rate of %d bytes a second must be from 0 to 100 million", r.BytesPerS)
	case !(r.Loss >= 0 && r.Loss <= 1):
		return fmt.Errorf("its loss of %g must be from 0 to 1", r.Loss)
	case !(r.RangeM >= 0):
		return fmt.Errorf("its range of %g m must be 0 or more", r.RangeM)
	}
	return nil
}

// RadioUse is what a shared Radio has carried so far.
type RadioUse struct {
	// Bytes are those of the frames that each address has put on the air.
	Bytes map[mavlink.Address]int
	// Collided is how many of the Packets overlapped another.
	Packets, Collided int
	// Overflowed counts the frames for which a transmit buffer had no room.
	Overflowed int
}

// RadioUse is empty on a hub.
func (w *World) RadioUse() RadioUse {
	if w.air == nil {
		return RadioUse{}
	}
	use := w.air.use
	use.Bytes = maps.Clone(use.Bytes)
	return use
}

const (
	// headerBytes are a packet's preamble, header and checksum.
	headerBytes = 13
	// A transceiver waits for fewer than backoffSlots, at random, before it talks. A slot
	// lasts for slotBytes, and is how long it takes to notice that another has begun.
	backoffSlots, slotBytes = 32, 2
)

// air is the channel of a shared radio. It has a clock of its own, which runs from one
// packet's beginning or end to the next within a step of the world.
type air struct {
	Radio
	world        *World
	random       *rand.Rand
	now          time.Duration
	transceivers []*transceiver
	use          RadioUse
}

func newAir(w *World, radio Radio) *air {
	const stream = 1 << 32 // beyond those of the links
	radio.BytesPerS = cmp.Or(radio.BytesPerS, 5760)
	return &air{Radio: radio, world: w, random: rand.New(rand.NewPCG(w.options.Seed, stream)), use: RadioUse{Bytes: map[mavlink.Address]int{}}}
}

func (a *air) addCopter(c *Copter) *transceiver {
	t := &transceiver{air: a, owner: c.party(), link: &c.Link, serial: func(t transit) { c.hear(stationPort, t) }}
	t.place = func() r3.Vector { return c.pilot.Truth().Position }
	a.transceivers = append(a.transceivers, t)
	return t
}

// addComputer puts a computer's transceiver at the height of the first copter's home.
func (a *air) addComputer(c *Computer, at geo.Position) *transceiver {
	var place r3.Vector
	if w := a.world; len(w.Copters) > 0 {
		place = w.Copters[0].pilot.Truth().Position
		flat := w.plane.Project(cmp.Or(at, w.Copters[0].spec.Home))
		place.X, place.Y = flat.X, flat.Y
	}
	t := &transceiver{air: a, owner: c.party(), link: &Link{}, serial: c.hear, place: func() r3.Vector { return place }}
	a.transceivers = append(a.transceivers, t)
	return t
}

func (a *air) airtime(bytes int) time.Duration {
	return time.Duration(bytes) * time.Second / time.Duration(a.BytesPerS)
}

func (a *air) backoff() time.Duration {
	return time.Duration(a.random.IntN(backoffSlots)) * a.airtime(slotBytes)
}

func (a *air) runUntil(end time.Duration) {
	for {
		var next *transceiver
		for _, t := range a.transceivers {
			// At one instant, a packet ends before another begins.
			if t.active() && t.dueAt <= end && (next == nil || t.dueAt < next.dueAt || t.dueAt == next.dueAt && t.talking() && !next.talking()) {
				next = t
			}
		}
		if next == nil {
			a.now = end
			return
		}
		if a.now = next.dueAt; next.talking() {
			a.endPacket(next)
		} else {
			a.contend(next)
		}
	}
}

// reaches reports whether one transceiver's signal is heard by another.
func (a *air) reaches(from, to *transceiver) bool {
	return !from.link.Cut && !to.link.Cut && !a.world.cuts[from.owner][to.owner] &&
		(a.RangeM == 0 || from.place().Distance(to.place()) <= a.RangeM)
}

// contend begins a transceiver's packet, unless it hears one.
func (a *air) contend(t *transceiver) {
	for _, other := range a.transceivers {
		if other.talking() && a.now-other.beganAt >= a.airtime(slotBytes) && a.reaches(other, t) {
			t.dueAt = other.dueAt + a.backoff()
			return
		}
	}
	t.rivals = t.rivals[:0]
	for _, other := range a.transceivers {
		if other.talking() {
			t.rivals, other.rivals = append(t.rivals, other), append(other.rivals, t)
		}
	}
	t.beginPacket()
}

func (a *air) endPacket(from *transceiver) {
	if a.use.Packets++; len(from.rivals) > 0 {
		a.use.Collided++
	}
	for _, to := range a.transceivers {
		drowned := slices.ContainsFunc(from.rivals, func(rival *transceiver) bool { return rival == to || a.reaches(rival, to) })
		if to == from || drowned || !a.reaches(from, to) || a.random.Float64() >= (1-a.Loss)*(1-from.link.Loss)*(1-to.link.Loss) {
			continue
		}
		for _, f := range from.packet {
			to.serial(f.transit)
		}
	}
	from.packet, from.dueAt = from.packet[:0], a.now+a.backoff()
}
