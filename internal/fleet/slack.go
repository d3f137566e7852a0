package fleet

import (
	"time"

	"github.com/onboard/onboard/geo"
)

// slack is how long the copter can wait for a transfer on a slow channel. One that must come
// home or stop, or whose route may lead into a zone, cannot wait at all. Next are those in the
// air, by how soon they run out of work, and last those on the ground, in the order of their launch.
func (k *copter) slack() time.Duration {
	const onGround = 24 * time.Hour
	b := k.Active()
	switch {
	case !k.airborne() && !k.Armed && k.loaded() == nil:
		return onGround
	case !k.airborne() && !k.Armed:
		return onGround - time.Duration(1+k.loaded().Layer)*time.Second
	case k.homebound || k.mustStop() || b != nil && b.Outdated:
		return 0
	case b == nil || k.Waiting():
		return time.Second
	}
	at, flownM, usefulM := k.Fix.At, 0.0, 0.0
	for _, s := range b.Rest() {
		if s.IsWaypoint() {
			at, flownM = s.Place(), flownM+geo.DistanceM(at, s.Place())
		}
		if k.job.ledger.Owes(s) {
			usefulM = flownM
		}
	}
	return time.Second + time.Duration(usefulM/k.airframe().SpeedMPS*float64(time.Second))
}
