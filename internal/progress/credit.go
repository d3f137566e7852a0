package progress

import (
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
	news   News
}

// steered reports whether it is the mission that moves the copter, or our hold that stops it.
func (a *audit) steered() bool { return a.OnMission || a.Ours }

// creditTrack credits what a short straight flight did.
func (a *audit) creditTrack(from, to geo.Position) {
	b := a.Block
	for i := b.Settled; i <= b.Cursor; i++ {
		for _, w := range b.Steps[i].Work {
			switch {
			case !a.ledger.Owed(w):
			case w.IsStretch():
				a.creditStretch(i, w, from, to)
			default:
				a.creditPoint(i, w, from, to)
			}
		}
	}
}

func (a *audit) creditPoint(step int, w mission.Work, from, to geo.Position) {
	t := a.ledger.targets[w.Target]
	if t.Hover > 0 && step == a.Block.Cursor {
		return // it has not stayed its time yet
	}
	if _, offM := mission.NewLeg(from, to).Nearest(t.Path[0]); offM <= max(t.RadiusM, nearestM) {
		a.credit(w)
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
		a.credit(l.Part(w, fromM, toM))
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
		for _, w := range b.Steps[i].Work {
			if i < b.Cursor {
				a.credit(w)
			} else if alongM, offM := l.Nearest(to.At); isLeg && w.IsStretch() && offM <= OnLineM && alongM > 0 && a.steered() {
				a.credit(l.Part(w, 0, alongM))
			}
		}
	}
}

func (a *audit) credit(w mission.Work) {
	if a.ledger.credit(w) {
		a.news.Credited, a.news.Work = true, append(a.news.Work, w)
		a.news.Completed = a.news.Completed || a.ledger.targets[w.Target].done
	}
}

// settle closes the steps before a given one. Work that they did not achieve is missed.
func (a *audit) settle(before int) {
	for b := a.Block; b.Settled < before; b.Settled++ {
		l, isLeg := b.Leg(b.Settled)
		for _, w := range b.Steps[b.Settled].Work {
			if isLeg && w.IsStretch() && l.LengthM > CornerM && !a.ledger.Owed(l.Part(w, 0, l.LengthM-lastM)) {
				a.credit(w) // it turned for the next waypoint just short of this one
			}
			if a.ledger.Owed(w) && a.Ours {
				a.miss(a.ledger.targets[w.Target])
			}
		}
	}
}

func (a *audit) miss(t *target) {
	if a.news.Missed = true; slices.Contains(*a.missed, t.ID) {
		return
	}
	*a.missed = append(*a.missed, t.ID)
	if t.misses++; t.open() {
		a.news.Retried = append(a.news.Retried, t.Name)
	} else {
		a.news.GivenUp = append(a.news.GivenUp, t.Name)
	}
}
