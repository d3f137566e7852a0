package ardupilot

import (
	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
)

// A jump, a stop and any write to the mission all make ArduCopter brake straight
// ahead. Its next leg begins where it can stop.

// Limits are the copter's own. Until they are read, it is taken to brake poorly.
func (a *Autopilot) Limits() airframe.Limits {
	if a.Setup != nil {
		return a.Setup.Limits
	}
	l := airframe.Stock()
	l.LevelMPS2 = 1
	return l
}

// RestingPlace is where it would stand if it had begun to brake at its last fix.
func (a *Autopilot) RestingPlace() geo.Position {
	return a.Fix.Ahead(a.Limits().StoppingM(a.Fix.GroundMPS()))
}

// RestingUpM is about how high above home it would then be.
func (a *Autopilot) RestingUpM() float64 {
	return a.Fix.AboveHomeM + a.Limits().CoastM(a.Fix.climbMPS)
}

// StoppingM is the furthest that it gets from its last fix, if it is told something now.
func (a *Autopilot) StoppingM() float64 {
	const commandS = 0.2 // for a command to act, beyond a round trip
	speedMPS := a.Fix.GroundMPS()
	return a.Limits().StoppingM(speedMPS) + a.Air.OverrunM(speedMPS, a.Limits().LevelMPS2) + speedMPS*(commandS+(a.RoundTrip()+a.since(a.FixAt)).Seconds()*a.ClockRate)
}

// AtRest reports whether it has been seen to stand since it entered its mode.
func (a *Autopilot) AtRest() bool {
	return a.FixAt.After(a.Control.enteredAt) && a.since(a.FixAt) < BlindAfter && a.Fix.SpeedMPS() < RestingMPS
}
