package ardupilot

import "time"

// Reachable is how recently a copter must have been heard to be spoken to.
const Reachable = 3 * time.Second

// Contact is how well we and an autopilot hear each other. Where several hold, it is
// the last of them.
type Contact int

// The kinds of contact.
const (
	Good Contact = iota
	// Deaf is heard, but answers nothing. DeafCauses lists why that may be.
	Deaf
	// Lagging answers too late to be steered or written to.
	Lagging
	// Twinned is two copters with one system id.
	Twinned
	// Silent has not been heard for Station.SilentAfter.
	Silent
)

// updateContact doubts the active block after any spell of poor contact, since the copter
// may have been given another meanwhile.
func (a *Autopilot) updateContact() {
	was := a.Contact
	switch {
	case a.since(a.HeardAt) > a.station.SilentAfter:
		a.Contact = Silent
	case a.twins.Found(a.now()):
		a.Contact = Twinned
	case a.RoundTrip() > longTrip:
		a.Contact = Lagging
	case a.Reader.Deaf(a.now()) || was == Deaf && a.since(a.HeardAt) > Reachable:
		a.Contact = Deaf
	default:
		a.Contact = Good
	}
	if a.Contact == was {
		return
	}
	if was != Good {
		a.Doubt(DoubtRest)
	}
	if was == Silent || was == Lagging {
		a.Reader.Refresh()
	}
	a.on.Contact(was)
}

// Unheard reports whether its last heartbeat is too old for it to be spoken to.
func (a *Autopilot) Unheard() bool { return a.since(a.BeatAt) > Reachable }

// OutOfEarshot reports whether nothing has come by its current channel of late.
func (a *Autopilot) OutOfEarshot() bool {
	return a.channels.current == nil || a.since(a.channels.current.heardAt) > Reachable
}

// RoundTrip is that of its current channel, or 0 before that is timed.
func (a *Autopilot) RoundTrip() time.Duration { return a.channels.current.roundTrip() }
