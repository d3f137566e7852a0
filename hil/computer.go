package hil

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// ComputerSpec says where a computer is on a shared Radio. On a hub it is left empty.
type ComputerSpec struct {
	// Host is the system id of the copter that carries it. It is then wired to that
	// autopilot's second port, and reaches the radio only by the autopilot's forwarding.
	// With 0 it has a radio of its own.
	Host uint8
	// Position is that of its own radio. The default is the first copter's home.
	Position geo.Position
}

// Computer is a planner or a ground station in a World. It hears the copters and the
// other computers, but not itself.
type Computer struct {
	// Link is, on a hub, the way from it to the other computers. It may be changed at any time.
	Link Link

	world *World
	index int
	// inbox is what came in the last step, and arriving what has come since.
	inbox, arriving []mavlink.Packet
	// sequences has the frame counter of each address that it has sent under.
	sequences map[mavlink.Address]uint8
	// On a hub it has toOthers. On a shared radio it has a host or a transceiver.
	toOthers    route
	host        *Copter
	transceiver *transceiver
}

// Party is a *Copter or a *Computer.
type Party interface {
	// party is its number in its World, in which the copters come first.
	party() int
}

func (c *Copter) party() int   { return c.index }
func (c *Computer) party() int { return len(c.world.Copters) + c.index }

// Cut loses all that one party sends to another, and what is on its way, until Restore.
// The other direction is left as it is. On a shared radio, a computer is also cut off
// from whom its host is.
func (w *World) Cut(from, to Party) { w.cuts[from.party()][to.party()] = true }

// Restore ends a Cut.
func (w *World) Restore(from, to Party) { w.cuts[from.party()][to.party()] = false }

func newComputer(w *World, index int, spec ComputerSpec) (*Computer, error) {
	c := &Computer{world: w, index: index, sequences: map[mavlink.Address]uint8{}}
	switch {
	case w.air == nil && spec != ComputerSpec{}:
		return nil, errors.New("it can have a host or a position only on a shared radio")
	case w.air == nil:
		link := 2 * len(w.Copters)
		if w.options.SharedLink {
			link = 0
		}
		c.toOthers = newRoute(link, w.options.Seed, uint64(2*len(w.Copters)+index))
	case spec.Host == 0:
		if err := spec.Position.Check(); err != nil {
			return nil, err
		}
		c.transceiver = w.air.addComputer(c, spec.Position)
	default:
		i := slices.IndexFunc(w.Copters, func(k *Copter) bool { return k.spec.System == spec.Host })
		if i < 0 {
			return nil, fmt.Errorf("there is no copter %d to be its host", spec.Host)
		}
		if c.host = w.Copters[i]; c.host.guest != nil {
			return nil, fmt.Errorf("copter %d carries a computer already", spec.Host)
		}
		c.host.guest = c
	}
	return c, nil
}

// Send sends a message under an address, towards a system or to all given 0, on the channel
// that a packet came by or on all given 0. Other computers overhear it whatever its
// system and channel. The message must not be changed afterwards.
func (c *Computer) Send(from mavlink.Address, channel int, system uint8, m message.Message) {
	w := c.world
	t := transit{Packet: mavlink.Packet{From: from, Sequence: c.sequences[from], Message: m}, origin: c.party(), sentAt: w.now}
	c.sequences[from]++
	switch {
	case c.host != nil:
		c.host.hear(secondPort, t)
	case c.transceiver != nil:
		c.transceiver.put(t)
	default:
		c.sendOnHub(channel, system, t)
	}
}

func (c *Computer) sendOnHub(channel int, system uint8, t transit) {
	w := c.world
	for _, k := range w.Copters {
		if system != 0 && system != k.spec.System || w.cuts[t.origin][k.party()] {
			continue
		}
		for r, link := range k.routes {
			if channel == 0 || channel == r.link+1 {
				r.up.put(link, w.elapsed, t)
			}
		}
	}
	if len(w.Computers) > 1 {
		t.Link = c.toOthers.link
		c.toOthers.up.put(c.Link, w.elapsed, t)
	}
}

// giveOut hands the other computers on a hub what has arrived from this one.
func (c *Computer) giveOut() { c.toOthers.up.deliver(c.Link, c.world.elapsed, c.world.spread) }

// spread hands a frame that has reached the hub to the computers.
func (w *World) spread(t transit) {
	for _, c := range w.Computers {
		if t.origin != c.party() {
			c.hear(t)
		}
	}
}

func (c *Computer) hear(t transit) {
	w := c.world
	if w.cuts[t.origin][c.party()] {
		return
	}
	if t.origin < len(w.Copters) {
		w.Copters[t.origin].noteNews(c.index, t)
	}
	t.Channel = t.Link + 1
	c.arriving = append(c.arriving, t.Packet)
}

// Inbox is what it received in the last Step of its World. The next Step reuses the slice.
func (c *Computer) Inbox() []mavlink.Packet { return c.inbox }
