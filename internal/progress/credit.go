package progress

import (
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
)

// Work is credited from two kinds of evidence. Where position reports are close
// together, the track itself must enter the disk or keep to the line. Across a gap
// in them, the autopilot's word that it has passed a step is taken, if the mission
// still reads back as ours and there was time to fly it.
const (
	// OnLineM is how far from a line a copter still follows it.
	OnLineM = 3.0
	// CornerM is the most that the track may seem to cut off a corner.
	CornerM = 4.0
	// LagM is how far the autopilot's cursor and its last fix can be apart.
	LagM = 30.0
	// lastM is the end of a leg that is credited only once the autopilot has gone on to the next.
	lastM = 1.0
	// nearestM is the closest that a copter can be expected to come to a point.
	nearestM = 1.0
)

// audit is one look at the evidence of a flight.
type audit struct {
	Flight
	ledger Ledger
	missed *[]string
	shots  *shotLog
	news   News
}

// steered reports whether it is the mission that moves the copter, or our hold that stops it.
func (a *audit) steered() bool { return a.OnMission || a.Ours }

// creditTrack credits what a short straight flight did.
func (a *audit) creditTrack(from geo.Position, to ardupilot.Fix) {
	b := a.Block
	for i := b.Settled; i <= b.Cursor; i++ {
		for _, w := range b.Steps[i].Work {
			switch {
			case !a.ledger.Owed(w):
			case w.IsStretch():
				if a.atHeight(i, to) {
					a.creditStretch(i, w, from, to.At)
				}
			default:
				a.creditPoint(i, w, from, to.At)
			}
		}
	}
}

// atHeight reports whether a fix is at the height that a step's leg has there. One above terrain is taken to be.
func (a *audit) atHeight(step int, f ardupilot.Fix) bool {
	b := a.Block
	l, isLeg := b.Leg(step)
	if !isLeg || l.LengthM == 0 {
		return true
	}
	from, to := b.Steps[b.WaypointBefore(step)], b.Steps[step]
	alongM, _ := l.Nearest(f.At)
	slope := float64(to.Item.AltM-from.Item.AltM) / l.LengthM
	offM := math.Abs(f.AboveHomeM-float64(from.Item.AltM)-slope*alongM) / math.Hypot(1, slope)
	return offM <= OnLineM || from.OnTerrain() || to.OnTerrain()
}

func (a *audit) creditPoint(step int, w mission.Work, from, to geo.Position) {
	t := a.ledger.targets[w.Target]
	if t.Hover > 0 && step == a.Block.Cursor {
		return // it has not stayed its time yet
	}
	if _, offM := mission.NewLeg(from, to).Nearest(t.Path[0]); offM <= max(t.RadiusM, nearestM) {
		a.credit(step, w)
	}
}

func (a *audit) creditStretch(step int, w mission.Work, from, to geo.Position) {
	l, ok := a.Block.Leg(step)
	if !ok {
		return
	}
	fromM, fromOffM := l.Nearest(from)
	toM, toOffM := l.Nearest(to)
	// A fix beyond either end is off the leg, yet the flight to it was on it.
	flown := mission.NewLeg(from, to)
	if fromM == 0 {
		_, fromOffM = flown.Nearest(l.At(0))
	}
	if toM == l.LengthM {
		_, toOffM = flown.Nearest(l.At(toM))
	}
	if max(fromOffM, toOffM) > OnLineM {
		return
	}
	// A corner is rounded, more so in a wind. Between fixes that are far apart, it looks rounder than it was.
	passes := func(alongM float64) bool {
		_, offM := flown.Nearest(l.At(alongM))
		return offM <= min(CornerM, 0.9*OnLineM+flown.LengthM/4)
	}
	if passes(0) {
		fromM = 0
	}
	if passes(l.LengthM) {
		if toM = max(toM, l.LengthM-lastM); step < a.Block.Cursor {
			toM = l.LengthM
		}
	}
	if toM > fromM {
		a.credit(step, l.Part(w, fromM, toM))
	}
}

// creditGap credits the steps that the autopilot passed between two fixes.
func (a *audit) creditGap(from, to ardupilot.Fix) {
	const tailwind = 1.3
	b := a.Block
	at, leastM := from.At, 0.0
	for _, s := range b.Steps[b.Settled:b.Cursor] {
		if a.ledger.Owes(s) {
			at, leastM = s.Place(), leastM+geo.DistanceM(at, s.Place())
		}
	}
	leastM += geo.DistanceM(at, to.At)
	if leastM > tailwind*a.SpeedMPS*(to.Uptime-from.Uptime).Seconds()+2*LagM {
		return
	}
	// A leg that was begun anew may have ended early, so its work is not taken on trust.
	doubted := b.Restarted
	for i := b.Settled; i <= b.Cursor; i++ {
		if doubted && i < b.Cursor && a.ledger.Owes(b.Steps[i]) {
			doubted = false
			continue
		}
		l, isLeg := b.Leg(i)
		// Nor is what lay behind the copter when the gap began, which it may have flown beside the line.
		beganM, beganOffM := l.Nearest(from.At)
		if !isLeg || !doubted || beganM == 0 || beganOffM > LagM {
			beganM, beganOffM = 0, 0
		}
		for _, w := range b.Steps[i].Work {
			if i < b.Cursor {
				a.credit(i, w)
			} else if alongM, offM := l.Nearest(to.At); isLeg && w.IsStretch() && max(offM, beganOffM) <= OnLineM && alongM > beganM && a.steered() {
				a.credit(i, l.Part(w, beganM, alongM))
			}
		}
	}
}

// credit records some of a step's work as done, or as claimed if its photographs are still to be heard of.
func (a *audit) credit(step int, w mission.Work) {
	s, b := a.shots, a.Block
	claimed, part := !a.CameraMute && b.Photographs(step), &w
	if step == b.Cursor && b.ShootsAfter(step) { // its end is not done until the shutter has been passed
		part, _ = atShutter(b, step+1).from.split(b, step, w)
	}
	if claimed && part != nil {
		_, part = s.spoilt.split(b, step, *part)
	}
	if part == nil || !a.ledger.credit(*part) {
		return
	}
	w, t := *part, a.ledger.targets[w.Target]
	if a.news.Work = append(a.news.Work, w); claimed {
		c := &claim{work: w, block: b, step: step}
		s.claims, t.claims = append(s.claims, c), append(t.claims, c)
	} else {
		a.confirm(w)
	}
}

func (a *audit) confirm(w mission.Work) {
	a.news.Credited, a.news.Completed = true, a.ledger.confirm(w) || a.news.Completed
}

// settle closes the steps before a given one. Work that they did not achieve is missed, and
// may be counted against its target.
func (a *audit) settle(before int, counted bool) {
	for b := a.Block; b.Settled < before; b.Settled++ {
		l, isLeg := b.Leg(b.Settled)
		for _, w := range b.Steps[b.Settled].Work {
			if isLeg && w.IsStretch() && l.LengthM > CornerM && !a.ledger.Owed(l.Part(w, 0, l.LengthM-lastM)) {
				a.credit(b.Settled, w) // it turned for the next waypoint just short of this one
			}
			if a.ledger.Owed(w) && a.Ours {
				a.miss(a.ledger.targets[w.Target], counted, &a.news.Retried)
			}
		}
	}
}

// miss has a target planned again, and adds it to some names unless it is given up.
func (a *audit) miss(t *target, counted bool, retried *[]string) {
	if a.news.Missed = true; slices.Contains(*a.missed, t.ID) {
		return
	}
	*a.missed = append(*a.missed, t.ID)
	if counted {
		t.misses++
	}
	if t.open() {
		*retried = append(*retried, t.Name)
	} else {
		a.news.GivenUp = append(a.news.GivenUp, t.Name)
	}
}
