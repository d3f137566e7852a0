package fleet

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/onboard/onboard/internal/mission"
)

// orderHandBack returns one copter to the fleet, or with id 0 all that were taken.
func (c *Coordinator) orderHandBack(id float32) error {
	if c.rivalled() {
		return errRival
	}
	if id == 0 {
		taken := slices.DeleteFunc(slices.Clone(c.copters), func(k *copter) bool { return k.taken == "" || k.silent })
		if len(taken) == 0 {
			c.say("No copter needs handing back")
		}
		var refusal error
		for _, k := range taken {
			refusal = cmp.Or(c.handBack(k), refusal)
		}
		return refusal
	}
	i := slices.IndexFunc(c.copters, func(k *copter) bool { return float32(k.id) == id })
	switch {
	case i < 0:
		return fmt.Errorf("there is no copter %g", id)
	case c.copters[i].silent:
		c.say("Copter %g is forgotten, and its layer is free", id)
		c.copters = slices.Delete(c.copters, i, i+1)
		c.saveSoon()
		c.replan()
		return nil
	}
	return c.handBack(c.copters[i])
}

func (c *Coordinator) handBack(k *copter) error {
	inTheAir := k.phase == foreign && k.seen.aloft()
	switch {
	case k.identity.shared(c.now):
		return fmt.Errorf("two copters have system id %d", k.id)
	case inTheAir && c.whyBeyondReach(k) != "":
		return fmt.Errorf("copter %d %s", k.id, c.whyBeyondReach(k))
	case inTheAir && (!k.hasHome() || k.seen.fixes == 0 || k.seen.whyLost() != ""):
		return fmt.Errorf("the position or home of copter %d is not known: try again, or fly it home", k.id)
	}
	c.say("Copter %d is back in the fleet", k.id)
	k.taken, k.unfit, k.stranded = "", "", false
	c.saveSoon()
	if inTheAir {
		c.adopt(k)
	} else if k.phase == grounded && k.battery.percent == noReading && k.battery.UsedM > 0 {
		c.freshBattery(k)
	}
	return nil
}

// adopt holds a copter where its pilot left it, to be given a mission from there.
func (c *Coordinator) adopt(k *copter) {
	c.levelPads(k)
	air := c.airspace()
	air.Vehicles = slices.DeleteFunc(air.Vehicles, func(v mission.Vehicle) bool {
		i, _ := c.find(v.ID)
		return c.copters[i].phase == grounded // its mission will be planned again
	})
	k.layer = air.FreeLayer(k.id)
	k.active, k.entering, k.mode = nil, nil, watching(k.seen.mode)
	c.enter(k, flying)
	c.park(k)
	if c.recalled {
		c.sendHome(k)
	}
	c.replan()
}
