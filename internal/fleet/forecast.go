package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
)

// forecast is where a copter will be when a new mission can reach it.
type forecast struct {
	vehicle mission.Vehicle
	// done is the work that it does on the way, up to the active block's step.
	done []mission.Work
	step int
}

// leadM is how far a copter flies while a plan is made and sent to it.
func (k *copter) leadM() float64 {
	// Writes slow the copter down, so a long transfer takes it little further.
	const longestTransfer = 8 * time.Second
	transfer := min(longestTransfer, k.PerItem*time.Duration(len(k.Active().Rest())))
	return (k.job.config.Settings.Budget + transfer).Seconds() * k.ClockRate * k.airframe().SpeedMPS
}

// foresee flies a copter ahead along its active block. One that will be landing
// by then is reserved.
func (k *copter) foresee() forecast {
	b := k.Active()
	f := forecast{vehicle: k.vehicle()}
	v := &f.vehicle
	// A plan takes a copter whose next leg follows the terrain to be at that height already.
	if w := k.wanted; k.Waiting() && w != nil && (v.Terrain.AboveM > 0 || w.Landing() || !w.Steps[w.WaypointFrom(w.Cursor)].OnTerrain()) {
		v.Current, v.Aim = w.Rest(), w.AimAt(w.Cursor).Item
	}
	if b == nil || k.Rewriting || k.Waiting() {
		return f
	}
	beforeM, _ := mission.Cost(*v, b.Rest())
	leadM := k.leadM()
	if k.mustStop() {
		leadM = 0
	}
	for f.step = b.Cursor; f.step < len(b.Steps); f.step++ {
		s := b.Steps[f.step]
		if f.step == b.Cursor && b.TakingOff() {
			v.At, v.AtAMSL = k.Home, k.pad.amsl+float64(s.Item.AltM)
		}
		if !s.IsWaypoint() {
			continue
		}
		// A climb takes the time in which it would cruise much further.
		ahead, riseM := mission.NewLeg(v.At, s.Place()), k.pad.amsl+float64(s.Item.AltM)-v.AtAMSL
		if s.OnTerrain() || k.followsTerrain() {
			riseM = 0
		}
		costM := v.SpeedMPS * max(ahead.LengthM/v.Air.GroundMPS(ahead.Direction(), cmp.Or(s.SpeedMPS, v.SpeedMPS)), riseM/k.Limits().ClimbMPS, -riseM/k.Limits().DescentMPS)
		if costM > leadM {
			v.At, v.AtAMSL = ahead.At(ahead.LengthM*leadM/costM), v.AtAMSL+riseM*leadM/costM
			v.Current = f.split(b)
			v.DropM, v.Aim = v.DropOn(v.Current), b.AimAt(f.step).Item
			afterM, _ := mission.Cost(*v, v.Current)
			v.RangeM = max(0, v.RangeM-max(0, beforeM-afterM))
			return f
		}
		v.At, v.AtAMSL, leadM = s.Place(), v.AtAMSL+riseM, leadM-costM
		f.done = append(f.done, s.Work...)
	}
	v.Role, v.Current = mission.Reserved, b.Steps[b.HomeStep():]
	return f
}

// split cuts the step that the forecast ends in: the stretch of line behind the
// copter is done, and the steps returned are what is left.
func (f *forecast) split(b *ardupilot.Block) []mission.Step {
	rest := slices.Clone(b.Steps[f.step:])
	l, isLeg := b.Leg(f.step)
	if !isLeg || !rest[0].FollowsLine() {
		return rest
	}
	alongM, offM := l.Nearest(f.vehicle.At)
	if offM > progress.OnLineM || alongM == 0 {
		return rest
	}
	rest[0].Work = slices.Clone(rest[0].Work)
	for i, w := range rest[0].Work {
		if w.IsStretch() {
			f.done = append(f.done, l.Part(w, 0, alongM))
			rest[0].Work[i] = l.Part(w, alongM, l.LengthM)
		}
	}
	return rest
}
