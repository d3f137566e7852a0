package fleet

import (
	"slices"
	"time"

	"github.com/onboard/onboard/internal/mission"
)

// forecast is where a copter will be when a new mission can reach it.
type forecast struct {
	vehicle mission.Vehicle
	// done is the work that it does on the way, up to the active block's step.
	done []mission.Work
	step int
}

// leadM is how far a copter flies while a plan is made and sent to it.
func (c *Coordinator) leadM(k *copter) float64 {
	// Writes slow the copter down, so a long transfer takes it little further.
	const longestTransfer = 8 * time.Second
	transfer := min(longestTransfer, k.storage.perItem*time.Duration(len(k.active.rest())))
	return (c.config.Settings.Budget + transfer).Seconds() * k.seen.clockRate * c.airframe(k).SpeedMPS
}

// foresee flies a copter ahead along its active block. One that will be landing
// by then is reserved.
func (c *Coordinator) foresee(k *copter) forecast {
	b := k.active
	f := forecast{vehicle: c.describe(k)}
	v := &f.vehicle
	if k.waiting() && k.wanted != nil {
		v.Current = k.wanted.rest()
	}
	if b == nil || k.parked || k.waiting() {
		return f
	}
	beforeM, _ := mission.Cost(*v, b.rest())
	leadM := c.leadM(k)
	if c.wantsGuided(k) {
		leadM = 0
	}
	for f.step = b.cursor; f.step < len(b.steps); f.step++ {
		s := b.steps[f.step]
		if f.step == b.cursor && b.takingOff() {
			v.At, v.AtAMSL = k.home, k.pad.amsl+float64(s.Item.AltM)
		}
		if !isWaypoint(s) {
			continue
		}
		// A climb takes the time in which it would cruise much further.
		ahead, riseM := newLeg(v.At, place(s)), k.pad.amsl+float64(s.Item.AltM)-v.AtAMSL
		if onTerrain(s) || k.followsTerrain() {
			riseM = 0
		}
		costM := max(ahead.lengthM, v.SpeedMPS*max(riseM/k.limits().ClimbMPS, -riseM/k.limits().DescentMPS))
		if costM > leadM {
			v.At, v.AtAMSL = ahead.at(ahead.lengthM*leadM/costM), v.AtAMSL+riseM*leadM/costM
			v.Current = f.split(b)
			afterM, _ := mission.Cost(*v, v.Current)
			v.RangeM = max(0, v.RangeM-max(0, beforeM-afterM))
			return f
		}
		v.At, v.AtAMSL, leadM = place(s), v.AtAMSL+riseM, leadM-costM
		f.done = append(f.done, s.Work...)
	}
	v.Role, v.Current = mission.Reserved, b.steps[b.homeStep():]
	return f
}

// split cuts the step that the forecast ends in: the stretch of line behind the
// copter is done, and the steps returned are what is left.
func (f *forecast) split(b *block) []mission.Step {
	rest := slices.Clone(b.steps[f.step:])
	l, isLeg := b.leg(f.step)
	if !isLeg || !followsLine(rest[0]) {
		return rest
	}
	alongM, offM := l.nearest(f.vehicle.At)
	if offM > onLineM || alongM == 0 {
		return rest
	}
	rest[0].Work = slices.Clone(rest[0].Work)
	for i, w := range rest[0].Work {
		if isStretch(w) {
			f.done = append(f.done, l.part(w, 0, alongM))
			rest[0].Work[i] = l.part(w, alongM, l.lengthM)
		}
	}
	return rest
}
