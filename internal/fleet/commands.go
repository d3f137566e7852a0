package fleet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/state"
	"github.com/onboard/onboard/internal/station"
)

var errRival = errors.New("another planner is on the link")

// obey carries out an order. Each one may be repeated, as a station does when it misses
// the acknowledgement.
func (c *Coordinator) obey(o station.Order) (err error) {
	switch o.Verb {
	case station.Start:
		err = c.orderStart()
	case station.Hold:
		err = c.orderAloft(holdGiven, "Hold", "holding")
	case station.Resume:
		err = c.orderAloft(resumeGiven, "Resume", "flying on")
	case station.Recall:
		err = c.orderAloft(recallGiven, "Recall", "coming home")
	case station.HandBack:
		err = c.orderHandBack(o.Copter)
	}
	if err != nil {
		return err
	}
	if o.Verb != station.HandBack {
		c.given[state.Order]++
		c.saveSoon()
	}
	c.saves.flush(c.now)
	for _, k := range c.copters {
		k.steer()
	}
	if o.Verb != station.Start && o.Verb != station.HandBack && !c.reporter.announceReach() {
		return station.ErrUnreached
	}
	return nil
}

func (c *Coordinator) orderStart() error {
	switch {
	case c.rivalled():
		return errRival
	case c.lead.Superseded != "":
		return fmt.Errorf("the last %s did not reach this planner: upload it again", c.lead.Superseded)
	case c.ledger.Len() == 0:
		return errors.New("there are no tasks: upload some first")
	case !c.ledger.AnyOpen():
		return errors.New("no task is left to fly: clear the mission to fly them again")
	case c.order != starting:
		c.say("Start")
	}
	c.changeOrder(startGiven)
	return nil
}

// orderAloft gives an order that is for the copters in the air, and says whom it reaches.
// Only a recall is taken while another planner is on the link.
func (c *Coordinator) orderAloft(event orderEvent, name, doing string) error {
	if c.rivalled() && event != recallGiven {
		return errRival
	}
	was := c.order
	c.changeOrder(event)
	whom := c.reporter.whomItReaches(doing)
	if was == starting && c.order != starting {
		whom += "; the start is cancelled"
	}
	c.say("%s: %s", name, whom)
	return nil
}

// changeOrder moves the order on. It undoes what the old one had
// set going, and sets going what the new one needs.
func (c *Coordinator) changeOrder(event orderEvent) {
	was := c.order
	c.order = was.after(event)
	if event == startGiven || event == holdGiven || event == recallGiven {
		c.orderedAt = c.now
	}
	for _, k := range c.copters {
		switch {
		case was == starting && c.order != starting:
			k.leaveStart()
		case was != starting && c.order == starting:
			k.joinStart()
		}
		if c.order == recalled {
			k.sendHome()
		} else if was == recalled {
			k.homebound = false
		}
	}
	if was.interrupts() || c.order.interrupts() {
		c.saveSoon()
	}
	if was.interrupts() && !c.order.interrupts() && event != allDown {
		c.replan()
	}
	if was != starting && c.order == starting {
		c.start = launchSequence{said: map[string]bool{}}
		if c.plans.standby || c.plans.failure != "" {
			c.replan()
		}
	}
}

// watchOrder lets a hold or a recall end when every copter is down. It stands for a moment
// first, for one whose takeoff has not been heard of yet.
func (c *Coordinator) watchOrder() {
	if c.since(c.orderedAt) > ardupilot.Reachable && !c.anyCopter(func(k *copter) bool { return !k.custody.onGround() || k.Armed }) {
		c.changeOrder(allDown)
	}
	c.reporter.followUpOrder()
}

// orderHandBack returns one copter to the fleet, or with id 0 all that were taken.
func (c *Coordinator) orderHandBack(id float32) error {
	if c.rivalled() {
		return errRival
	}
	if id == 0 {
		taken := slices.DeleteFunc(slices.Clone(c.copters), func(k *copter) bool { return !k.custody.taken() && !k.cameraStopped || k.silent() })
		if len(taken) == 0 {
			c.say("No copter needs handing back")
		}
		var refusal error
		for _, k := range taken {
			refusal = cmp.Or(k.handBack(), refusal)
		}
		return refusal
	}
	i := slices.IndexFunc(c.copters, func(k *copter) bool { return float32(k.ID) == id })
	switch {
	case i < 0:
		return fmt.Errorf("there is no copter %g", id)
	case c.copters[i].silent():
		c.say("Copter %g is forgotten, and its layer is free", id)
		c.copters = slices.Delete(c.copters, i, i+1)
		c.saveSoon()
		c.replan()
		return nil
	}
	return c.copters[i].handBack()
}
