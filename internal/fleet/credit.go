package fleet

import (
	"slices"
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/mission"
)

// Work is credited from two kinds of evidence. Where position reports are close
// together, the track itself must enter the disk or keep to the line. Across a gap
// in them, the autopilot's word that it has passed a step is taken, if the mission
// still reads back as ours and there was time to fly it.
const (
	// blindAfter is the longest time between fixes that a straight line bridges.
	blindAfter = 1300 * time.Millisecond
	// doubtAfter is the gap in which someone could have replaced the mission unseen.
	doubtAfter = 3 * time.Second
	// settleAfter is how long the track may take to show what a passed step did.
	settleAfter = 2 * time.Second
	// onLineM is how far from a line a copter still follows it.
	onLineM = 3.0
	// cornerM is how much of a leg's ends rounding the corners may cut off.
	cornerM = 4.0
	// nearestM is the closest that a copter can be expected to come to a point.
	nearestM = 1.0
	// lagM is how far the autopilot's cursor and its last fix can be apart.
	lagM = 30.0
	// padM is how near its home a copter lands.
	padM = 10.0
	// longestTrail bounds the fixes kept while a mission is in doubt.
	longestTrail = 1000
)

// creditTrail credits what the trail shows of the steps not yet settled.
func (c *Coordinator) creditTrail(k *copter) {
	if k.seen.gps == gpsNoFix {
		return // its track is only the autopilot's guess
	}
	blind := false
	for i := 1; i < len(k.trail); i++ {
		from, to := k.trail[i-1], k.trail[i]
		if to.uptime-from.uptime > blindAfter {
			blind = true
		} else if k.steered() {
			c.creditTrack(k.active, from.at, to.at)
		}
	}
	if blind && !k.active.strayed && !k.mayHaveJumped {
		c.creditGap(k, k.trail[0], k.trail[len(k.trail)-1])
	}
	if k.mayHaveJumped && len(k.trail) > 1 {
		k.mayHaveJumped = false
		c.settle(k, k.active.cursor)
	}
}

// steered reports whether it is the mission that moves the copter, or our hold
// that stops it.
func (k *copter) steered() bool { return k.seen.mode == modeAuto || k.phase == flying }

// creditTrack credits what a short straight flight did.
func (c *Coordinator) creditTrack(b *block, from, to geo.Position) {
	for i := b.settled; i <= b.cursor; i++ {
		for _, w := range b.steps[i].Work {
			switch {
			case !c.job.owed(w):
			case isStretch(w):
				c.creditStretch(b, i, w, from, to)
			default:
				c.creditPoint(b, i, w, from, to)
			}
		}
	}
}

func (c *Coordinator) creditPoint(b *block, step int, w mission.Work, from, to geo.Position) {
	t := c.job.targets[w.Target]
	if t.Hover > 0 && step == b.cursor {
		return // it has not stayed its time yet
	}
	if _, offM := newLeg(from, to).nearest(t.Path[0]); offM <= max(t.RadiusM, nearestM) {
		c.credit(w)
	}
}

func (c *Coordinator) creditStretch(b *block, step int, w mission.Work, from, to geo.Position) {
	l, ok := b.leg(step)
	if !ok {
		return
	}
	fromM, fromOffM := l.nearest(from)
	toM, toOffM := l.nearest(to)
	// A fix beyond either end is off the leg, yet the flight to it was on it.
	flown := newLeg(from, to)
	if fromM == 0 {
		_, fromOffM = flown.nearest(l.at(0))
	}
	if toM == l.lengthM {
		_, toOffM = flown.nearest(l.at(toM))
	}
	if max(fromOffM, toOffM) > onLineM {
		return
	}
	if fromM <= cornerM {
		fromM = 0
	}
	if step < b.cursor && toM >= l.lengthM-cornerM {
		toM = l.lengthM
	}
	if toM > fromM {
		c.credit(l.part(w, fromM, toM))
	}
}

// creditGap credits the steps that the autopilot passed between two fixes.
func (c *Coordinator) creditGap(k *copter, from, to fix) {
	const tailwind = 1.3
	b := k.active
	at, leastM := from.at, 0.0
	for _, s := range b.steps[b.settled:b.cursor] {
		if c.job.owes(s) {
			at, leastM = place(s), leastM+geo.DistanceM(at, place(s))
		}
	}
	leastM += geo.DistanceM(at, to.at)
	if leastM > tailwind*c.airframe(k).SpeedMPS*(to.uptime-from.uptime).Seconds()+2*lagM {
		return
	}
	// A leg that was begun anew may have ended early, so its work is not taken on trust.
	doubted := b.restarted
	for i := b.settled; i <= b.cursor; i++ {
		if doubted && i < b.cursor && c.job.owes(b.steps[i]) {
			doubted = false
			continue
		}
		l, isLeg := b.leg(i)
		for _, w := range b.steps[i].Work {
			if isStretch(w) && isLeg {
				c.creditBlindStretch(k, l, w, i < b.cursor, to.at)
			} else if i < b.cursor {
				c.credit(w)
			}
		}
	}
}

func (c *Coordinator) creditBlindStretch(k *copter, l leg, w mission.Work, passed bool, at geo.Position) {
	if passed {
		c.credit(w)
	} else if alongM, offM := l.nearest(at); offM <= onLineM && alongM > 0 && k.steered() {
		c.credit(l.part(w, 0, alongM))
	}
}

func (c *Coordinator) credit(w mission.Work) {
	if c.job.credit(w) {
		c.saveProgress()
		c.words.progressed = c.words.progressed || c.job.targets[w.Target].done
	}
}

// settle closes the steps before a given one. Work that they did not achieve is
// planned again.
func (c *Coordinator) settle(k *copter, before int) {
	b := k.active
	for ; b.settled < before; b.settled++ {
		for _, w := range b.steps[b.settled].Work {
			if l, ok := b.leg(b.settled); ok && isStretch(w) && !c.job.owed(l.part(w, 0, l.lengthM-cornerM)) && l.lengthM > cornerM {
				c.credit(w) // it turned for the next waypoint just short of this one
			}
			if c.job.owed(w) && k.phase == flying {
				c.missed(k, c.job.targets[w.Target])
			}
		}
	}
}

func (c *Coordinator) missed(k *copter, t *target) {
	c.saveProgress()
	c.replan()
	if slices.Contains(k.active.missed, t.ID) {
		return
	}
	k.active.missed = append(k.active.missed, t.ID)
	if t.misses++; t.open() {
		c.say("Copter %d was not seen to cover %s: planning it again", k.id, t.Name)
	} else {
		c.warn("%s was missed %d times and is given up", t.Name, mostMisses)
	}
}
