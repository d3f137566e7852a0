package fleet

import (
	"fmt"
	"math"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
)

// landingWatch is the height at which a landing last made progress, and when, in the copter's uptime.
type landingWatch struct {
	heightM float64
	since   time.Duration
	told    bool
}

// watchLanding tells of a landing that does not end. ArduCopter does not know that it is down while it
// leans against a strong wind. We cannot be sure of it either, so stopping the motors is left to a person.
func (k *copter) watchLanding() {
	const progressM, lowM, patience = 1, 5, 30 * time.Second
	w, b := &k.landing, k.Active()
	landing := k.Mode == ardupilot.LandMode || k.awayM() < ardupilot.PadM && k.Fix.AboveHomeM < lowM &&
		(k.Mode == ardupilot.ReturnMode || k.Mode == ardupilot.MissionMode && b != nil && b.Landing())
	switch {
	case !k.Armed || !landing || math.Abs(k.Fix.AboveHomeM-w.heightM) > progressM || k.Fix.Uptime < w.since:
		*w = landingWatch{heightM: k.Fix.AboveHomeM, since: k.Fix.Uptime}
	case !w.told && k.Fix.Uptime-w.since > patience:
		w.told = true
		k.job.alarm(fmt.Sprintf("Copter %d does not finish its landing: if it is on the ground, disarm it by hand", k.ID))
	}
}
