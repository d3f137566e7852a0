package fleet

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
)

// An order stands until it ends, and a copter obeys it when it can. But the operator
// is never left to think that one is being carried out when it is not.

const (
	// obeyedWithin is how long a copter may take to be seen stopping or turning home.
	obeyedWithin = 15 * time.Second
	notHeard     = "is not heard"
)

// whyBeyondReach says what keeps our commands from the copter, or "" if nothing does.
func (k *copter) whyBeyondReach() string {
	switch {
	case k.Contact == ardupilot.Twinned:
		return "shares its system id with another"
	case k.OutOfEarshot():
		return notHeard
	case k.Contact == ardupilot.Deaf:
		return "does not hear us"
	case k.Contact == ardupilot.Lagging && k.job.order != recalled:
		return "is heard only by a link that lags"
	}
	return ""
}

// whyDisobedient says why a copter that is in the air on our account cannot carry out
// the present order, or "" if it can.
func (k *copter) whyDisobedient() string {
	if k.custody != flying && (k.custody != piloted || k.Contact != ardupilot.Twinned) {
		return ""
	}
	why, b := k.whyBeyondReach(), k.Active()
	if why == "" && k.job.order == recalled && b != nil && b.WorksOn() &&
		(k.blindAmongZones() || k.Contact == ardupilot.Lagging && k.Entering() == nil && !k.clearFromAfar()) {
		return "keeps to its route, since its place among the zones is not known"
	}
	return why
}

// obeys reports whether the copter was last seen carrying out the hold or the recall.
func (k *copter) obeys() bool {
	if b := k.Active(); k.job.order == recalled {
		return b != nil && (!b.WorksOn() || b.TakingOff()) && !k.Waiting() && k.Mode == ardupilot.MissionMode
	}
	// One whose wait has just run out is about to be stopped again, or sent home with a reason.
	return !k.held() || k.Waiting() || k.Mode == ardupilot.StopMode || k.Active().IsRefuge() && k.whyBeyondReach() == ""
}

// announceReach names the copters that a new order does not reach, and reports whether it
// counts as carried out. One that is out of earshot does not undo that for the others.
func (r *reporter) announceReach() bool {
	reached, unheard, refused := 0, 0, 0
	for _, k := range r.copters {
		switch why := k.whyDisobedient(); {
		case why == notHeard:
			unheard++
		case why != "":
			refused++
		case k.custody == flying:
			reached++
		}
	}
	r.disobeyed = nil
	r.announceDisobedience((*copter).whyDisobedient)
	return refused == 0 && (unheard == 0 || reached > 0)
}

// followUpOrder names the copters that have had time to obey a hold or a recall, and have not.
func (r *reporter) followUpOrder() {
	if !r.order.interrupts() {
		r.disobeyed = nil
	} else if r.since(r.orderedAt) > obeyedWithin {
		r.announceDisobedience(func(k *copter) string {
			switch {
			case k.custody != flying:
				return k.whyDisobedient()
			case k.obeys():
				return ""
			}
			return cmp.Or(k.whyDisobedient(), "has not yet obeyed")
		})
	}
}

func (r *reporter) announceDisobedience(reason func(*copter) string) {
	told := r.disobeyed
	r.disobeyed = nil
	for _, k := range r.copters {
		if why := reason(k); why != "" {
			text := fmt.Sprintf("The order is not being carried out by copter %d, which %s", k.ID, why)
			if r.disobeyed = append(r.disobeyed, text); !slices.Contains(told, text) {
				r.warn("%s", text)
			}
		}
	}
}

// whomItReaches counts the copters that will be doing what an order says, and those that will not.
func (r *reporter) whomItReaches(doing string) string {
	reached, low, landing, beyond := 0, 0, 0, 0
	for _, k := range r.copters {
		switch {
		case !k.airborne():
		case k.custody != flying || k.whyDisobedient() != "":
			beyond++
		case k.homebound && r.order != recalled:
			low++
		case r.order == noOrder && k.foresee().vehicle.Role == mission.Reserved:
			landing++
		default:
			reached++
		}
	}
	text := "no copter is flying our mission"
	if r.anyCopter(func(k *copter) bool { return k.custody == flying }) {
		text = task.Count(reached, "copter") + " " + doing
	}
	if low > 0 {
		text += fmt.Sprintf("; %d must come home", low)
	}
	if landing > 0 {
		text += fmt.Sprintf("; %d already landing", landing)
	}
	if beyond > 0 {
		text += fmt.Sprintf("; %d silent or with a pilot", beyond)
	}
	return text
}
