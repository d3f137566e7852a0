package fleet

import (
	"errors"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// onOrder carries out a command that the operator sent to the planner. Each one
// may be repeated, as a station does when it misses the acknowledgement.
func (c *Coordinator) onOrder(_ mavlink.Address, command common.MAV_CMD, params [7]float32) common.MAV_RESULT {
	var err error
	switch command {
	case common.MAV_CMD_MISSION_START:
		err = c.orderStart()
	case common.MAV_CMD_DO_PAUSE_CONTINUE:
		if params[0] == 0 {
			err = c.orderHold()
		} else {
			err = c.orderResume()
		}
	case common.MAV_CMD_NAV_LOITER_UNLIM: // the nearest that Mission Planner's actions have
		err = c.orderHold()
	case common.MAV_CMD_NAV_RETURN_TO_LAUNCH:
		c.orderRecall()
	case common.MAV_CMD_USER_1:
		err = c.orderHandBack(params[0])
	case common.MAV_CMD_USER_2:
		c.sayStatus()
	default:
		return common.MAV_RESULT_UNSUPPORTED
	}
	if err != nil {
		c.warn("Refused: %v", err)
		return common.MAV_RESULT_DENIED
	}
	c.saveIfDue()
	for _, k := range c.copters {
		c.steer(k)
	}
	if command != common.MAV_CMD_USER_1 && command != common.MAV_CMD_USER_2 && command != common.MAV_CMD_MISSION_START && !c.reachesFleet() {
		return common.MAV_RESULT_FAILED
	}
	return common.MAV_RESULT_ACCEPTED
}

var errRival = errors.New("another planner is on the link")

func (c *Coordinator) orderStart() error {
	switch {
	case c.rivalled():
		return errRival
	case len(c.job.entries) == 0:
		return errors.New("there are no tasks: upload some first")
	case !c.job.anyOpen():
		return errors.New("no task is left to fly: clear the mission to fly them again")
	}
	if c.start == nil {
		c.say("Start")
	}
	c.release()
	c.beginStart()
	return nil
}

func (c *Coordinator) orderHold() error {
	if c.rivalled() {
		return errRival
	}
	cancelsStart := c.start != nil
	c.endStart()
	c.holding, c.orderedAt = true, c.now
	if c.recalled {
		c.recalled = false
		for _, k := range c.copters {
			k.homebound = false
		}
	}
	c.saveSoon()
	c.say("Hold: %s", c.sayWho("holding", cancelsStart))
	return nil
}

func (c *Coordinator) orderResume() error {
	if c.rivalled() {
		return errRival
	}
	c.release()
	c.say("Resume: %s", c.sayWho("flying on", false))
	return nil
}

// release ends a hold or a recall.
func (c *Coordinator) release() {
	if !c.holding && !c.recalled {
		return
	}
	for _, k := range c.copters {
		k.homebound = k.homebound && !c.recalled
	}
	c.holding, c.recalled = false, false
	c.saveSoon()
	c.replan()
}

func (c *Coordinator) orderRecall() {
	cancelsStart := c.start != nil
	c.endStart()
	c.holding, c.recalled, c.orderedAt = false, true, c.now
	for _, k := range c.copters {
		c.sendHome(k)
	}
	c.saveSoon()
	c.say("Recall: %s", c.sayWho("coming home", cancelsStart))
}
