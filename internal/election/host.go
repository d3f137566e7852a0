package election

import (
	"math/bits"
	"slices"
	"time"
)

// No setting says which copter carries a planner, since all cards are alike. It is the one
// that is reached by a wire, and the others by radio.

// timedTrips is how many round trips to a copter tell how it is reached.
const timedTrips = 8

func (k *copter) timeTrip(trip time.Duration) {
	if k.trips < timedTrips {
		k.trips++
		k.meanTrip += (trip - k.meanTrip) / time.Duration(k.trips)
	}
}

// timing reports whether a copter that answers has yet to be timed. Only among several planners does it matter.
func (e *Election) timing() bool {
	return e.Shared && slices.ContainsFunc(e.all, func(k *copter) bool { return k.trips > 0 && k.trips < timedTrips && e.heard(k) })
}

// host returns the copter that carries the planner, or nil if none stands out: the only one
// that has a local link to itself, or else one that answers far sooner than all the others.
func (e *Election) host() *copter {
	const radioTakes = 10 * time.Millisecond
	only := func(is func(*copter) bool) *copter {
		i := slices.IndexFunc(e.all, is)
		if i < 0 || slices.ContainsFunc(e.all[i+1:], is) {
			return nil
		}
		return e.all[i]
	}
	wired := only(func(k *copter) bool {
		own := k.links
		for _, other := range e.all {
			if other != k {
				own &^= other.links
			}
		}
		return own != 0 && e.Local != nil && e.Local(bits.TrailingZeros64(own))
	})
	if wired != nil || len(e.all) < 2 {
		return wired
	}
	return only(func(k *copter) bool {
		return k.trips == timedTrips && !slices.ContainsFunc(e.all, func(other *copter) bool {
			return other != k && other.trips > 0 && other.meanTrip < k.meanTrip*9/8+radioTakes
		})
	})
}

// Host returns the system id of the copter that carries the planner, or 0, and whether it is armed.
func (e *Election) Host() (id int, armed bool) {
	if k := e.host(); k != nil {
		return k.id, k.armed
	}
	return 0, false
}

// AnyArmed reports whether a copter that is heard is armed.
func (e *Election) AnyArmed() bool {
	return slices.ContainsFunc(e.all, func(k *copter) bool { return k.armed && e.heard(k) })
}
