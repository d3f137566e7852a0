package fleet

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/task"
)

// An order stands until it ends, and a copter obeys it when it can. But the operator
// is never left to think that one is being carried out when it is not.

// obeyedWithin is how long a copter may take to be seen stopping or turning home.
const obeyedWithin = 15 * time.Second

// whyBeyondReach says what keeps our commands from a copter, or "" if nothing does.
func (c *Coordinator) whyBeyondReach(k *copter) string {
	switch {
	case k.identity.shared(c.now):
		return "shares its system id with another"
	case k.seen.source.current == nil || c.since(k.seen.source.current.heardAt) > reachable:
		return notHeard
	case k.deaf:
		return "does not hear us"
	case k.lagging && !c.recalled:
		return "is heard only by a link that lags"
	}
	return ""
}

const notHeard = "is not heard"

// whyDisobedient says why a copter that is in the air on our account cannot carry out
// the present order, or "" if it can.
func (c *Coordinator) whyDisobedient(k *copter) string {
	if k.phase != flying && (!k.airborne() || k.taken != "" || !k.identity.shared(c.now)) {
		return ""
	}
	why := c.whyBeyondReach(k)
	if why == "" && c.recalled && k.active != nil && k.active.worksOn() && (c.blindAmongZones(k) || k.lagging && k.entering == nil && !c.clearFromAfar(k)) {
		return "keeps to its route, since its place among the zones is not known"
	}
	return why
}

// reachesFleet names the copters that an order does not reach, and reports whether it
// counts as carried out. One that is out of earshot does not undo that for the others.
func (c *Coordinator) reachesFleet() bool {
	reached, unheard, refused := 0, 0, 0
	for _, k := range c.copters {
		switch why := c.whyDisobedient(k); {
		case why == notHeard:
			unheard++
		case why != "":
			refused++
		case k.phase == flying:
			reached++
		}
	}
	c.words.disobeyed = nil
	c.announceDisobedience(false)
	return refused == 0 && (unheard == 0 || reached > 0)
}

func (c *Coordinator) announceDisobedience(overdue bool) {
	told := c.words.disobeyed
	c.words.disobeyed = nil
	for _, k := range c.copters {
		why := c.whyDisobedient(k)
		if overdue && k.phase == flying && !c.obeys(k) {
			why = cmp.Or(why, "has not yet obeyed")
		} else if overdue && k.phase == flying {
			continue
		}
		if why == "" {
			continue
		}
		text := fmt.Sprintf("The order is not being carried out by copter %d, which %s", k.id, why)
		if c.words.disobeyed = append(c.words.disobeyed, text); !slices.Contains(told, text) {
			c.warn("%s", text)
		}
	}
}

// obeys reports whether a copter was last seen carrying out the hold or the recall.
func (c *Coordinator) obeys(k *copter) bool {
	if c.recalled {
		return k.active != nil && (!k.active.worksOn() || k.active.takingOff()) && !k.waiting() && k.seen.mode == modeAuto
	}
	return !c.held(k) || k.waiting() || k.seen.mode == modeGuided
}

// watchOrders follows a hold or a recall up, and lets it end when every copter is down.
// It stands for a moment first, for one whose takeoff has not been heard of yet.
func (c *Coordinator) watchOrders() {
	switch {
	case !c.holding && !c.recalled:
		c.words.disobeyed = nil
	case c.since(c.orderedAt) > reachable && !c.anyCopter(func(k *copter) bool { return k.phase != grounded || k.seen.armed }):
		c.holding, c.recalled = false, false
		c.saveSoon()
	case c.since(c.orderedAt) > obeyedWithin:
		c.announceDisobedience(true)
	}
}

// sayWho tells which copters an order reaches.
func (c *Coordinator) sayWho(doing string, cancelsStart bool) string {
	reached, low, beyond := 0, 0, 0
	for _, k := range c.copters {
		switch {
		case !k.airborne():
		case k.phase != flying || c.whyDisobedient(k) != "":
			beyond++
		case k.homebound && !c.recalled:
			low++
		default:
			reached++
		}
	}
	text := "no copter is flying our mission"
	if reached > 0 || c.anyCopter(func(k *copter) bool { return k.phase == flying }) {
		text = task.Count(reached, "copter") + " " + doing
	}
	if low > 0 {
		text += fmt.Sprintf("; %d must come home", low)
	}
	if beyond > 0 {
		text += fmt.Sprintf("; %d silent or with a pilot", beyond)
	}
	if cancelsStart {
		text += "; the start is cancelled"
	}
	return text
}
